"""What a model holds of floats, whose values travel in a solution's 64-bit integers.

A float that depends only on integers is an integer variable times a unit, plus an offset: with the
unit 1/4, the value 7 stands for 1.75. A continuous variable holds the bits of a double instead, in
such a way that order and negation are those of the integers.
"""

import math
import struct
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from mzn_kcsat.model.constraint import TRUE, Assignment

TOLERANCE = Fraction(1, 10**6)
# Above this size the tolerance grows in proportion, since a double has only 16 digits.
_LARGE = 1000
_FEWEST_DECIMALS, _MOST_DECIMALS = 7, 10  # of a value that was rounded on the way


def tolerance_at(size: Fraction) -> Fraction:
    return TOLERANCE * max(Fraction(1), abs(size) / _LARGE)


def packed(value: float) -> int:
    bits: int = struct.unpack("q", struct.pack("d", abs(value)))[0]
    return -bits if value < 0 else bits


def unpacked(bits: int) -> float:
    value: float = struct.unpack("d", struct.pack("q", abs(bits)))[0]
    return -value if bits < 0 else value


class Real(NamedTuple):
    """A float variable or constant."""

    variable: int
    unit: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)
    error: float = 0  # the most that rounding may have moved it
    is_continuous: bool = False

    @property
    def is_fine(self) -> bool:
        """If so, a printed value does not tell which value its variable has."""
        return 0 < abs(self.unit) < TOLERANCE / 10

    def exactly(self, value: int) -> Fraction:
        """What a value of its variable stands for."""
        return Fraction(unpacked(value)) if self.is_continuous else self.unit * value + self.offset

    def nearest(self, number: float) -> int | None:
        """The value of its variable that stands for a number, if any is within the tolerance."""
        if self.is_continuous:
            return packed(number)
        wanted = Fraction(number)
        value = round((wanted - self.offset) / self.unit) if self.unit else 1
        return value if abs(self.exactly(value) - wanted) <= TOLERANCE else None

    def limit(self, number: float, is_least: bool) -> int:
        """The least or greatest value of its variable that is not beyond a number."""
        if (near := self.nearest(number)) is not None or not self.unit:
            return 1 if near is None else near
        steps = (Fraction(number) - self.offset) / self.unit
        return math.ceil(steps) if is_least else math.floor(steps)

    def shown(self, value: int) -> float:
        number = float(self.exactly(value))
        if not self.error:
            return number
        sound = math.floor(-math.log10(2 * self.error))
        return round(number, min(max(sound, _FEWEST_DECIMALS), _MOST_DECIMALS)) + 0.0


Bounds = tuple[Fraction | None, Fraction | None]  # None for no bound


class FloatRow(NamedTuple):
    """If the control literal is true, a sum of integers and continuous variables is in a range."""

    terms: Mapping[int, Fraction]
    low: Fraction | None
    high: Fraction | None
    control: int = TRUE


class Switch(NamedTuple):
    """A literal that is best true, and that is made so afterwards if its comparison holds."""

    literal: int
    row: FloatRow
    is_inside: bool  # whether the literal says that the row is met, or that it is not


class Floats:
    def __init__(self) -> None:
        self.objective: Real | None = None
        # For the solution check: predicates, their arguments and their places.
        self.written: list[tuple[str, Sequence[Any], int]] = []
        # The continuous variables, and what constrains them.
        self.columns: dict[int, Bounds] = {}
        self.rows: list[FloatRow] = []
        # Each list has rows of which one must be met if any of their controls is true. Those
        # controls mean nothing else, so a solution may meet another row than the one they name.
        self.choices: list[list[FloatRow]] = []
        self.switches: list[Switch] = []

    def meets(self, row: FloatRow, values: Assignment, slack: Fraction) -> bool:
        """Whether the sum is within the slack of its range. The control is ignored."""
        total = sum(
            a * (Fraction(unpacked(values[x])) if x in self.columns else values[x])
            for x, a in row.terms.items()
        )
        return (row.low is None or total >= row.low - slack) and (
            row.high is None or total <= row.high + slack
        )
