"""Writes Python values as MiniZinc data, in one file for each name.

JSON is used where it can be, because MiniZinc then fits lists to the declared index sets. An array
that is given as a mapping needs MiniZinc's own syntax.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence, Set
from enum import Enum, EnumMeta
from typing import Any, NamedTuple

from mzn_kcsat.api.arguments import integer, string, wrong_type
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.toolchain.data_files import json_for_minizinc

_DEEPEST = 32
_MOST_ELEMENTS = 10_000_000  # of a range with gaps, which is written out
_ANONYMOUS = re.compile(r"to_enum\((\w+), ?(\d+)\)")
_CONSTRUCTED = re.compile(r"(\w+)\((.+)\)")
_OF_A_NUMBER = re.compile(r"(?:\w+\()+-?\d+\)+")
_NUMERAL = re.compile(r"-?\d+")


class _Member(NamedTuple):
    name: str


class _Set(NamedTuple):
    parts: list[Any]  # elements, and lists that hold the ends of a range


def checked(value: Any, what: str, depth: int = 0) -> Any:
    """A copy made of plain numbers, strings, lists and dicts, and of sets and members."""
    if depth > _DEEPEST:
        raise KcsatError(f"{what} is nested over {_DEEPEST} deep, or contains itself")
    if isinstance(value, Enum):
        return _Member(value.name)
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, int):
        return integer(value, what)
    if isinstance(value, str):
        return str(string(value, what))
    if isinstance(value, float):
        if not math.isfinite(value):
            raise KcsatError(f"{what} must be finite, not {value}")
        return value
    if isinstance(value, range) and value and abs(value.step) == 1:
        return _Set([sorted([integer(value[0], what), integer(value[-1], what)])])
    if isinstance(value, range) and value[_MOST_ELEMENTS:]:
        raise KcsatError(f"{what} has over {_MOST_ELEMENTS:,} elements")
    if isinstance(value, Set | range):
        # Sorted, because the order of a set of strings changes from run to run.
        return _Set(sorted((checked(each, what, depth + 1) for each in value), key=repr))
    if isinstance(value, Mapping):
        return {_key(key, what): checked(each, what, depth + 1) for key, each in value.items()}
    if hasattr(type(value), "tolist"):  # NumPy's arrays and numbers
        return checked(value.tolist(), what, depth + 1)
    if isinstance(value, Sequence | EnumMeta) and not isinstance(value, bytes):
        return [checked(each, what, depth + 1) for each in value]
    raise wrong_type(what, "made of numbers, strings, lists, sets and enums", value)


def _key(key: object, what: str) -> tuple[int | str, ...]:
    return tuple(
        part.name
        if isinstance(part, Enum)
        else string(part, what)
        if isinstance(part, str)
        else integer(part, f"a key in {what}")
        for part in (key if isinstance(key, tuple) else (key,))
    )


def may_define_an_enum(value: Any) -> bool:
    """If so, the model may not type-check without it, and it is written the same for any type."""
    names = value.parts if isinstance(value, _Set) else value
    return type(names) is list and all(
        isinstance(each, _Member) or (isinstance(each, str) and "(" not in each) for each in names
    )


def needs_index_types(value: Any) -> bool:
    """Whether places in its lists must be written as indices, which may be of an enum."""
    return _holds(list, value) and (_holds(dict, value) or _is_all_absent(value))


def words_in(value: Any) -> set[str]:
    """Its strings, and the names within them."""
    if isinstance(value, dict):
        value = list(value.items())
    if type(value) is list and value and type(value[0]) in (int, float, bool):
        return set()  # so that a large matrix is not walked
    if isinstance(value, list | tuple):
        return {word for each in value for word in words_in(each)}
    return {value, *re.findall(r"\w+", value)} if isinstance(value, str) else set()


def member_aliases(value: Any) -> str:
    """The JSON of MiniZinc 2.6 cannot say Day(3). So that becomes the name of a parameter."""
    members = sorted(filter(_OF_A_NUMBER.fullmatch, words_in(value)))
    return "".join(f"any: '{member}' = {member};\n" for member in members)


def data_file(name: str, value: Any, kind: Mapping[str, Any]) -> tuple[str, str]:
    """The file's suffix and text. `kind` is what MiniZinc says of the parameter, if it is known."""
    base, dimensions = kind.get("type"), kind.get("dim", 0)
    is_plain_array = dimensions and base not in ("record", "tuple")
    if is_plain_array and _holds(dict, value):
        return ".dzn", f"'{name}' = {_keyed_array(value, kind, name)};\n"
    if is_plain_array and _is_all_absent(value):
        return ".dzn", f"'{name}' = {_absent_array(value, kind, name)};\n"
    return ".json", json_for_minizinc({name: _as_json(value, base, name)})


def _holds(kind: type, value: Any) -> bool:
    parts = value.values() if type(value) is dict else value if type(value) is list else ()
    return type(value) is kind or any(_holds(kind, part) for part in parts)


def _is_all_absent(value: Any) -> bool:
    return value is None or (
        type(value) is list and bool(value) and all(map(_is_all_absent, value))
    )


def _absent_array(value: Any, kind: Mapping[str, Any], name: str) -> str:
    """MiniZinc refuses a literal in which nothing shows the type."""
    keys = [key for key, _ in _cells(value, (), kind["dim"], name)]
    sizes = [f"1..{size}" for size in keys[-1]]
    axes = [
        size if axis == "int" else _quoted(axis)
        for axis, size in zip(kind["dims"], sizes, strict=True)
    ]
    return f"array{len(axes)}d({', '.join(axes)}, [<> | kcsat_cell in 1..{len(keys)}])"


def _keyed_array(value: Any, kind: Mapping[str, Any], name: str) -> str:
    axes = kind.get("dims") or ["int"] * kind["dim"]
    items = []
    for key, cell in _cells(value, (), len(axes), name):
        indices = [
            f"to_enum({_quoted(axis)}, {part})"
            if isinstance(part, int) and axis != "int"
            else _literal(part, "int")
            for part, axis in zip(key, axes, strict=True)
        ]
        items.append(f"({', '.join(indices)}): {_literal(cell, kind['type'])}")
    return f"[{', '.join(items)}]"


def _as_json(value: Any, base: str | None, name: str) -> Any:
    if isinstance(value, _Member):
        return {"e": value.name}
    if isinstance(value, _Set):
        return {"set": [_as_json(part, "int", name) for part in value.parts]}
    if isinstance(value, list):
        return [_as_json(each, base, name) for each in value]
    if isinstance(value, dict):
        if not all(len(key) == 1 and isinstance(key[0], str) for key in value):
            raise KcsatError(f"the data for {name} is a mapping, but {name} is no array")
        return {key: _as_json(each, None, name) for (key,), each in value.items()}
    return _member_as_json(value) if isinstance(value, str) and base == "int" else value


def _member_as_json(text: str) -> dict[str, Any]:
    if found := _ANONYMOUS.fullmatch(text):
        return {"e": found[1], "i": int(found[2])}
    if (found := _CONSTRUCTED.fullmatch(text)) and not _OF_A_NUMBER.fullmatch(text):
        return {"c": found[1], "e": _member_as_json(found[2])}
    return {"e": text}


def _cells(
    value: Any, index: tuple[int | str, ...], dimensions: int, name: str
) -> Iterator[tuple[tuple[int | str, ...], Any]]:
    if len(index) == dimensions and type(value) not in (list, dict):
        yield index, value
    elif len(index) >= dimensions or type(value) not in (list, dict):
        raise KcsatError(f"the data for {name} must have {dimensions} indices for each value")
    elif isinstance(value, dict):
        for key, each in value.items():
            yield from _cells(each, index + key, dimensions, name)
    else:
        for position, each in enumerate(value, 1):
            yield from _cells(each, (*index, position), dimensions, name)


def _literal(value: Any, base: str | None) -> str:
    if isinstance(value, _Set):
        if value.parts and type(value.parts[0]) is list:
            return "{}..{}".format(*value.parts[0])
        return "{" + ", ".join(_literal(part, base) for part in value.parts) + "}"
    if isinstance(value, _Member):
        return _quoted(value.name)
    if isinstance(value, str) and base == "string":
        return '"' + re.sub(r'[\\"]', r"\\\g<0>", value).replace("\n", "\\n") + '"'
    if isinstance(value, str):
        return _member_as_literal(value)
    return "<>" if value is None else repr(value).lower()


def _member_as_literal(text: str) -> str:
    if _ANONYMOUS.fullmatch(text) or _NUMERAL.fullmatch(text):
        return text
    if found := _CONSTRUCTED.fullmatch(text):
        return f"{_quoted(found[1])}({_member_as_literal(found[2])})"
    return _quoted(text)


def _quoted(name: str) -> str:
    if not name or re.search(r"['\n\r]", name):
        raise KcsatError(f"{name!r} cannot be the name of a member of an enum")
    return f"'{name}'"
