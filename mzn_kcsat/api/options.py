"""Keyword options, checked against the table that the commands use."""

import math
from collections.abc import Mapping
from datetime import timedelta
from difflib import get_close_matches
from numbers import Real
from typing import Any, Literal, TypedDict

from mzn_kcsat.api.arguments import Path, file_name, integer, string, wrong_type
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.options.table import OPTIONS, Option

_LARGEST_SEED = 2**64 - 1
_LONGEST_SECONDS = 10**9


class EncodingOptions(TypedDict, total=False):
    encoding: Literal["auto", "lazy", "direct", "support", "order", "log"]
    no_amo: bool
    project_nogoods: bool
    size_limit: int
    consistency: int
    singleton: bool
    preset: Literal["default", "paper"]


class SolvingOptions(EncodingOptions, total=False):
    free_search: bool
    threads: int
    seed: int
    engine: Literal["builtin", "cadical", "kissat", "glucose", "minisat"]
    learning: Literal["1uip", "decision"]
    no_minimise: bool
    branching: Literal["auto", "activity", "random"]
    restarts: Literal["auto", "luby", "glue", "always", "never"]
    proof: Path | None
    certificate: Path | None
    check_explanations: bool
    gap: float | None
    target: float | None
    stall: float | timedelta | None
    scheduler: str | None


def settings_from(given: Mapping[str, Any], allowed: frozenset[str]) -> Settings:
    rows = {option.field: option for option in OPTIONS if option.field in allowed}
    for name in given:
        if name not in rows:
            close = get_close_matches(name, rows, n=1)
            hint = f"did you mean {close[0]}?" if close else f"they are {', '.join(rows)}"
            raise TypeError(f"{name} is not one of the options; {hint}")
    return Settings(**{name: _checked(rows[name], value) for name, value in given.items()})


def _checked(option: Option, value: object) -> Any:
    name = option.field
    if option.is_switch:
        if not isinstance(value, bool):
            raise wrong_type(name, "True or False", value)
        return value
    if option.choices:
        if string(value, name) not in option.choices:
            raise KcsatError(f"{name} must be one of {', '.join(option.choices)}, not {value!r}")
        return value
    if option.placeholder == "FILE":
        return None if value is None else file_name(value, name)
    if option.placeholder == "ADDRESS":
        return None if value is None else string(value, name) or None
    if option.placeholder == "TIME":
        seconds = seconds_of(value, name)
        return 0 if seconds == math.inf else math.ceil(1000 * seconds)
    if option.placeholder in ("FRACTION", "VALUE") and value is None:
        return option.default
    if option.placeholder == "FRACTION":
        return _fraction(value, name)
    if option.placeholder == "VALUE" and isinstance(value, float):
        if not math.isfinite(value):
            raise KcsatError(f"{name} must be finite")
        return value
    if isinstance(value, bool):
        raise wrong_type(name, "an integer", value)
    if option.least is None:
        return integer(value, name, most=_LARGEST_SEED)
    return integer(value, name, option.least)


def _fraction(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise wrong_type(name, "a number or None", value)
    if value < 0 or not value < 1:
        raise KcsatError(f"{name} must be a fraction from 0 to below 1, such as 0.05")
    return float(value)


def seconds_of(time_limit: object, name: str = "time_limit") -> float:
    """Infinity if there is no limit."""
    if time_limit is None:
        return math.inf
    seconds: Any = time_limit.total_seconds() if isinstance(time_limit, timedelta) else time_limit
    if isinstance(seconds, bool) or not isinstance(seconds, Real):
        raise wrong_type(name, "a number of seconds, a timedelta or None", seconds)
    if seconds <= 0 or seconds != seconds:
        raise KcsatError(f"{name} must be above 0; None is no limit")
    return float(seconds) if seconds < _LONGEST_SECONDS else math.inf
