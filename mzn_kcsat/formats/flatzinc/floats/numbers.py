"""Reads a decimal as the number that the modeller meant.

MiniZinc computes constants in doubles, so 0.1 + 0.2 arrives as 0.30000000000000004 and 1 / 3 as
0.3333333333333333. A long decimal that lies within rounding of a short one, or of a simple
fraction, is read as that. Any other is taken to be irrational, and carries an error.
"""

import math
from fractions import Fraction
from functools import lru_cache

from mzn_kcsat.errors import shortened
from mzn_kcsat.formats.flatzinc.syntax import Float, ItemError
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.floats import Real

# The relative error of a few operations on doubles, printed with 16 digits.
ROUNDING = 2.0**-48
# Digits, and how near they must be. The first allows for cancellation, as in 1000.1 - 1000.0.
_SHORT_DECIMALS = ((6, 1e-11), (10, ROUNDING))
_MOST_WRITTEN_DIGITS = 14
_RESIDUE = 1e-15  # what is left of 0.1 + 0.2 - 0.3 is less
_CHANCE_OF_COINCIDENCE = 1e-4


def constant(value: Fraction | int, error: float = 0) -> Real:
    return Real(TRUE, Fraction(0), Fraction(value), error)


@lru_cache(maxsize=4096)
def number(text: str) -> Real:
    try:
        value = float(text)
    except ValueError:
        raise ItemError(f"expected a number, found {shortened(text)}") from None
    if not math.isfinite(value):
        raise ItemError(f"the float {shortened(text)} is out of range")
    written, size = Fraction(repr(value)), abs(value)
    is_written = float(f"{value:.{_MOST_WRITTEN_DIGITS}g}") == value
    if value.is_integer() or float(f"{value:.10g}") == value:
        return constant(written)
    if size < _RESIDUE:
        return constant(written if is_written else 0)
    for digits, nearness in () if is_written else _SHORT_DECIMALS:
        if abs(float(short := f"{value:.{digits}g}") - value) <= nearness * size:
            return constant(Fraction(short))
    most = math.isqrt(int(_CHANCE_OF_COINCIDENCE / (ROUNDING * size)))
    simple = written.limit_denominator(max(1, most))
    if abs(simple - written) <= ROUNDING * size:
        return constant(simple)
    return constant(written, 0 if is_written else ROUNDING * size)


def ranges_of(domain: Float) -> list[tuple[str, str]]:
    """The ends of each range of a set of floats, as they are written."""
    parts = domain.text.replace("{", "").replace("}", "").replace(" union ", ",").split(",")
    return [(part.partition("..")[0], part.rpartition("..")[2]) for part in parts]


def is_least_double(text: str) -> bool:
    """MiniZinc writes this as a bound where a variable may not be zero."""
    return abs(float(text)) == math.ulp(0)
