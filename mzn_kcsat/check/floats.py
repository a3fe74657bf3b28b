"""Checks a solution against the float calls as they were written, within the tolerance.

A comparison that is said to hold may be off by the tolerance, and so may one that is said to fail.
A strict comparison or a disequation gets no such slack.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from mzn_kcsat.model.floats import Floats, Real, tolerance_at

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "float_plus": lambda x, y: x + y,
    "float_times": lambda x, y: x * y,
    "float_div": lambda x, y: x / y,
    "float_abs": abs,
    "float_min": min,
    "float_max": max,
    "float_pow": math.pow,
    "float_ln": math.log,
    "int2float": lambda x: x,
}


def float_fault(floats: Floats, values: Sequence[int]) -> tuple[str, int] | None:
    """The first call that the values violate, and its place."""

    def value_of(argument: Any) -> Any:
        if isinstance(argument, Real):
            return argument.exactly(values[argument.variable])
        return values[argument] if isinstance(argument, int) else [*map(value_of, argument)]

    for name, arguments, place in floats.written:
        try:
            holds = _holds(name, [*map(value_of, arguments)])
        except (ArithmeticError, ValueError):
            holds = False
        if not holds:
            return name, place
    return None


def _holds(name: str, arguments: list[Any]) -> bool:
    if name.endswith("_reif"):
        return _compares(name.removesuffix("_reif"), arguments[:-1], bool(arguments[-1]))
    if name.endswith(("_eq", "_ne", "_le", "_lt")):
        return _compares(name, arguments, True)
    if name in ("array_float_maximum", "array_float_minimum"):
        claimed, truth = arguments[0], (max if name.endswith("maximum") else min)(arguments[1])
    elif "element" in name:
        position, options, claimed = arguments
        if not 1 <= position <= len(options):
            return False
        truth = options[position - 1]
    else:
        function = _FUNCTIONS.get(name) or getattr(math, name.removeprefix("float_"))
        claimed, truth = arguments[-1], Fraction(function(*arguments[:-1]))
    return bool(abs(claimed - truth) <= tolerance_at(truth))


def _compares(name: str, arguments: list[Any], is_claimed: bool) -> bool:
    if "_lin_" in name:
        weights, variables, constant = arguments
        terms = [a * x for a, x in zip(weights, variables, strict=True)] + [-constant]
    else:
        terms = [arguments[0], -arguments[1]]
    excess, slack = sum(terms), tolerance_at(max(map(abs, terms)))
    verdicts: dict[str, tuple[bool, bool]] = {
        "eq": (excess != 0, abs(excess) <= slack),
        "ne": (abs(excess) <= slack, excess != 0),
        "le": (excess > 0, excess <= slack),
        "lt": (excess >= -slack, excess < 0),
    }
    return verdicts[name[-2:]][is_claimed]
