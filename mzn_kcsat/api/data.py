"""Writes Python values as MiniZinc's JSON data."""

import json
import math
from collections.abc import Mapping, Sequence, Set
from enum import Enum, EnumMeta
from typing import Any

from mzn_kcsat.api.arguments import integer, string, wrong_type
from mzn_kcsat.errors import KcsatError

_DEEPEST = 32
_MOST_ELEMENTS = 10_000_000  # of a range with gaps, which is written out


def data_as_json(values: Mapping[str, object]) -> str:
    data = {
        string(name, "a name in the data"): _plain(value, f"the data for {name}", 0)
        for name, value in values.items()
    }
    # MiniZinc does not read \u escapes.
    return json.dumps(data, ensure_ascii=False)


def _plain(value: Any, what: str, depth: int) -> object:
    if depth > _DEEPEST:
        raise KcsatError(f"{what} is nested over {_DEEPEST} deep, or contains itself")
    if isinstance(value, Enum):
        return {"e": value.name}
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, int):
        return integer(value, what)
    if isinstance(value, str):
        return string(value, what)
    if isinstance(value, float):
        if not math.isfinite(value):
            raise KcsatError(f"{what} must be finite, not {value}")
        return value
    if isinstance(value, range) and value and abs(value.step) == 1:
        return {"set": [sorted([integer(value[0], what), integer(value[-1], what)])]}
    if isinstance(value, range) and value[_MOST_ELEMENTS:]:
        raise KcsatError(f"{what} has over {_MOST_ELEMENTS:,} elements")
    if isinstance(value, Set | range):
        # Sorted, because the order of a set of strings changes from run to run.
        return {"set": sorted((_plain(each, what, depth + 1) for each in value), key=repr)}
    if isinstance(value, Mapping):
        return {string(key, what): _plain(each, what, depth + 1) for key, each in value.items()}
    if hasattr(type(value), "tolist"):  # NumPy's arrays and numbers
        return _plain(value.tolist(), what, depth + 1)
    if isinstance(value, Sequence | EnumMeta) and not isinstance(value, bytes):
        return [_plain(each, what, depth + 1) for each in value]
    raise wrong_type(what, "made of numbers, strings, lists, sets and enums", value)
