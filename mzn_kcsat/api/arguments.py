"""Checks what callers pass in. A wrong type is a TypeError, and a wrong value a KcsatError."""

import operator
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, TypeVar

from mzn_kcsat.errors import KcsatError
from mzn_kcsat.system.limits import MAX_VALUE

Path = str | os.PathLike[str]
_Item = TypeVar("_Item")


def wrong_type(what: str, expected: str, value: object) -> TypeError:
    return TypeError(f"{what} must be {expected}, not {type(value).__name__}")


def integer(value: Any, what: str, least: int = -MAX_VALUE, most: int = MAX_VALUE) -> int:
    """Anything that Python can use as an index counts, such as NumPy's integers."""
    try:
        number = operator.index(value)
    except TypeError:
        raise wrong_type(what, "an integer", value) from None
    if not -MAX_VALUE <= number <= most:
        raise KcsatError(f"{what} is beyond 64 bits")
    if number < least:
        raise KcsatError(f"{what} must be at least {least}, not {number}")
    return int(number)


def string(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise wrong_type(what, "a string", value)
    try:
        value.encode()
    except UnicodeEncodeError:
        raise KcsatError(f"{what} is not valid Unicode") from None
    if "\0" in value:
        raise KcsatError(f"{what} holds a null character")
    return value


def file_name(value: object, what: str) -> str:
    name = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(name, str):
        raise wrong_type(what, "a string or a path", name)
    with suppress(UnicodeEncodeError):
        if name and b"\0" not in os.fsencode(name):
            return name
    raise KcsatError(f"{what} is not a file name: {name!r}")


def items(values: Iterable[_Item], what: str) -> Iterator[_Item]:
    """A string is refused, though it is iterable: its letters are never what was meant."""
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise wrong_type(what, "a list or another iterable", values)
    return iter(values)
