"""Parses JSON for every format that is made of it, within the limits on input."""

import json
import re
from collections import Counter
from collections.abc import Callable
from typing import Any

from mzn_kcsat.errors import InputError, out_of_range
from mzn_kcsat.system.files import line_at
from mzn_kcsat.system.limits import MAX_VALUE, MOST_DIGITS, MOST_NESTING

TOO_DEEP = f"the JSON is nested too deeply; the limit is {MOST_NESTING} levels"
_STRING = r'"[^"\\]*(?:\\.[^"\\]*)*"'
_skip_separators = re.compile(r"[\s,:]*").match


class _OutOfRangeError(Exception):
    pass


class _RepeatedKeyError(Exception):
    pass


def load_json(text: str, path: str, real: Callable[[str], Any] = float) -> Any:
    """Raise an InputError with the line of any fault. `real` is given each number with a point."""
    try:
        return json.loads(
            text,
            object_pairs_hook=_object,
            parse_int=_integer,
            parse_float=real,
            parse_constant=real,
        )
    except json.JSONDecodeError as error:
        offset, cause = error.pos, f"invalid JSON: {error.msg.removesuffix(' at')}"
        if not text[offset:].strip() or error.msg.startswith("Unterminated"):
            cause += "; is the file cut short?"
    except _OutOfRangeError as error:
        numeral = str(error)
        offset, cause = text.find(numeral), out_of_range(numeral)
    except _RepeatedKeyError as error:
        offset, cause = _repeated_key(text), f'"{error}" appears twice in one object'
    except RecursionError:
        offset, cause = _too_deep_at(text), TOO_DEEP
    raise InputError(f"{path}:{line_at(text, offset)}", cause)


def _integer(numeral: str) -> int:
    if len(numeral) > MOST_DIGITS or abs(value := int(numeral)) > MAX_VALUE:
        raise _OutOfRangeError(numeral)
    return value


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Left to itself, json would keep only the last of two declarations, without a word."""
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise _RepeatedKeyError(Counter(key for key, _ in pairs).most_common(1)[0][0])
    return fields


def _repeated_key(text: str) -> int:
    """Where the first object to close with a repeated key repeats it."""
    objects: list[tuple[set[str], list[int]]] = []
    for found in re.finditer(rf"({_STRING})(\s*:)?|[{{}}]", text):
        if found[0] == "{":
            objects.append((set(), []))
        elif found[0] == "}":
            if repeats := objects.pop()[1]:
                return repeats[0]
        elif found[2]:
            keys, repeats = objects[-1]
            if (key := json.loads(found[1])) in keys:
                repeats.append(found.start())
            keys.add(key)
    return 0


def _too_deep_at(text: str) -> int:
    depth = 0
    for found in re.finditer(rf"{_STRING}|[][{{}}]", text):
        depth += (found[0] in "[{") - (found[0] in "]}")
        if depth > MOST_NESTING:
            return found.start()
    return 0


def line_of(text: str, *steps: str | int) -> int:
    """The line of the value that keys and positions lead to, or of the last one that exists."""
    decode = json.JSONDecoder(parse_int=len).raw_decode

    def after(offset: int) -> int:
        found = _skip_separators(text, offset)
        return found.end() if found else offset

    start = after(0)
    for step in steps:
        if text[start] not in "[{":
            break
        at, position = after(start + 1), 0
        while text[at] not in "]}":
            key: str | int = position
            if text[start] == "{":
                key, at = decode(text, at)
                at = after(at)
            if key == step:
                break
            try:
                at, position = after(decode(text, at)[1]), position + 1
            except RecursionError:
                return line_at(text, start)
        else:
            break
        start = at
    return line_at(text, start)
