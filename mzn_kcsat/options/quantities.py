"""Reads the values of options that are more than a count. A fault is a ValueError."""

import re
from collections.abc import Callable

_NUMBER = r"([0-9]{1,20})(?:\.([0-9]{1,20}))?"
_LONGEST = 10**30  # for ever, but it can still be a float
_MILLISECONDS = {"ms": 1, "s": 1000, "m": 60_000, "min": 60_000, "h": 3_600_000}


def milliseconds(word: str) -> int:
    if word.isdecimal():
        return min(int(word), _LONGEST)
    found = re.fullmatch(rf"{_NUMBER} ?({'|'.join(_MILLISECONDS)})", word)
    if found is None:
        raise ValueError(f"{word!r} is not a time such as 500ms, 90s, 5m or 1.5h")
    whole, decimals, unit = found.groups("")
    # Rounded up, because 0 would be no limit.
    return -(-int(whole + decimals) * _MILLISECONDS[unit] // int(10 ** len(decimals)))


def fraction(word: str) -> float:
    try:
        value = float(word[:-1]) / 100 if word.endswith("%") else float(word)
    except ValueError:
        value = -1
    if not 0 <= value < 1:
        raise ValueError(f"{word!r} is not a fraction below 1, such as 0.05 or 5%")
    return value


def number(word: str) -> float:
    """An integer stays one, since a float would round it."""
    if not (found := re.fullmatch(rf"[-+]?{_NUMBER}", word)):
        raise ValueError(f"{word!r} is not a number such as 120 or -0.5")
    return int(word) if found[2] is None else float(word)


# By the placeholder of the option.
READERS: dict[str | None, Callable[[str], float]] = {
    "TIME": milliseconds,
    "FRACTION": fraction,
    "VALUE": number,
}
