"""Turns sums with fractional weights into sums of integers.

0.5 a + 0.25 b <= 1.1 is 2 a + b <= 4, in the unit 1/4: the greatest that divides each weight. That
is exact. If a weight is irrational, or the unit too fine for 64 bits, the weights are rounded to
multiples of 2^-36 instead. The error of that is carried along, and two values that are within it of
each other count as equal.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear
from mzn_kcsat.formats.flatzinc.syntax import ItemError
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import INFINITY, INTEGERS, Domain
from mzn_kcsat.model.floats import TOLERANCE, Real
from mzn_kcsat.model.model import Model

LARGEST = 2**62
GRID = Fraction(1, 2**36)
_COARSEST_GRID = TOLERANCE / 8
_MOST_STEPS_OF_ERROR = 1024  # in one rounded term
_ASSUMED_SIZE = 2**20  # of an unbounded variable, to estimate errors
_MOST_LISTED_VALUES = 20_000
_TOO_WIDE = (
    "its values are too far apart to be held within the tolerance; "
    "declare tighter bounds for the variables that it depends on"
)


class Affine(NamedTuple):
    terms: dict[int, Fraction]
    offset: Fraction = Fraction(0)
    error: float = 0

    def negated(self) -> "Affine":
        return Affine({x: -a for x, a in self.terms.items()}, -self.offset, self.error)

    @property
    def slack(self) -> Fraction:
        """How far from zero it may be and still count as zero."""
        return min(Fraction(self.error), TOLERANCE / 2)


def _common_unit(numbers: Iterable[Fraction]) -> Fraction | None:
    """None once it is sure to be too fine."""
    numerator, denominator = 0, 1
    for each in numbers:
        numerator = math.gcd(numerator, each.numerator)
        denominator = math.lcm(denominator, each.denominator)
        if denominator > LARGEST**20:
            return None
    return Fraction(numerator or 1, denominator)


class Scaler:
    def __init__(self, model: Model, domains: Sequence[Domain]) -> None:
        """`domains` are those of the model's variables so far, or tighter ones."""
        self.model = model
        self._tighter = domains

    def domain(self, x: int) -> Domain:
        return self._tighter[x] if x < len(self._tighter) else self.model.domains[x]

    def size(self, real: Real) -> float:
        """About the greatest absolute value."""
        domain = self.domain(real.variable)
        reach = domain.magnitude if domain.is_bounded and not real.is_continuous else _ASSUMED_SIZE
        return float(abs(real.unit) * reach + abs(real.offset))

    def sum_of(self, pairs: Iterable[tuple[Real | int, Real]]) -> Affine:
        """Each pair is a constant weight and what it multiplies."""
        terms: dict[int, Fraction] = {}
        offset, error = Fraction(0), 0.0
        for weight, real in pairs:
            a = Fraction(weight) if isinstance(weight, int) else weight.offset
            if not isinstance(weight, int) and weight.error:
                error += weight.error * self.size(real)
            if real.error:
                error += abs(a) * real.error
            if real.offset:
                offset += a * real.offset
            if real.unit and self.domain(real.variable).size == 1:
                offset += a * real.unit * self.domain(real.variable).min
            elif real.unit:
                terms[real.variable] = terms.get(real.variable, 0) + a * real.unit
        return Affine({x: a for x, a in terms.items() if a}, offset, error)

    def span(self, weights: dict[int, int]) -> tuple[int, int]:
        low = high = 0
        for x, a in weights.items():
            ends = (a * self.domain(x).min, a * self.domain(x).max)
            low, high = low + min(ends), high + max(ends)
        return low, high

    def _reach(self, total: Affine) -> Fraction:
        """An unbounded variable counts as 1, so that its weight is seen."""
        sizes = (
            abs(a) * (domain.magnitude if (domain := self.domain(x)).is_bounded else 1)
            for x, a in total.terms.items()
        )
        return sum(sizes, abs(total.offset))

    def _in_one_unit(self, sums: Sequence[Affine]) -> tuple[Sequence[Affine], Fraction]:
        """The sums, rounded if need be, and a unit that divides their weights and offsets."""
        unit = _common_unit(a for each in sums for a in (*each.terms.values(), each.offset))
        reach = max(map(self._reach, sums))
        is_exact = not any(each.error for each in sums)
        if unit is not None and reach <= unit * LARGEST and (is_exact or unit >= GRID):
            return sums, unit
        unit = GRID
        while 2 * reach > unit * LARGEST:
            unit *= 2
            if unit > _COARSEST_GRID:
                raise ItemError(_TOO_WIDE)
        return [self._rounded(each, unit) for each in sums], unit

    def _rounded(self, total: Affine, unit: Fraction) -> Affine:
        offset = round(total.offset / unit) * unit
        terms, error = {}, abs(offset - total.offset)
        for x, a in total.terms.items():
            near = round(a / unit) * unit
            moved = abs(near - a) * self.domain(x).magnitude
            if moved > _MOST_STEPS_OF_ERROR * GRID:
                terms[self._rounded_down(a / unit, x)] = unit
                error += 2 * unit
            else:
                terms[x] = near
                error += moved
        return Affine({x: a for x, a in terms.items() if a}, offset, total.error + float(error))

    def _rounded_down(self, factor: Fraction, x: int) -> int:
        """A variable for factor * x, where x is too wide for the factor to be rounded first."""
        domain = self.domain(x)
        if not domain.is_bounded:
            raise ItemError(_TOO_WIDE)
        factor = factor.limit_denominator(LARGEST // (math.ceil(abs(factor)) + 1))
        few = domain.size <= _MOST_LISTED_VALUES
        values = [math.floor(factor * v) for v in (domain if few else (domain.min, domain.max))]
        y = self.model.new_variable(
            Domain.of(values) if few else Domain.between(min(values), max(values))
        )
        p, q = factor.numerator, factor.denominator
        self.model.add(Linear((q, -p), (y, x), AT_MOST, 0))
        self.model.add(Linear((-q, p), (y, x), AT_MOST, q - 1))
        return y

    def aligned(self, sums: Sequence[Affine]) -> tuple[list[int], Fraction, float]:
        """An integer variable for each sum, the unit of them all, and the greatest error."""
        sums, unit = self._in_one_unit(sums)
        return [self._variable(each, unit) for each in sums], unit, max(s.error for s in sums)

    def numbers(self, sums: Sequence[Affine]) -> tuple[list[int], Fraction, float]:
        """As `aligned`, but for constants, which need no variables."""
        sums, unit = self._in_one_unit(sums)
        return [int(each.offset / unit) for each in sums], unit, max(s.error for s in sums)

    def real(self, total: Affine) -> Real:
        if len(total.terms) <= 1:
            x, unit = next(iter(total.terms.items()), (TRUE, Fraction(0)))
            return Real(x, unit, total.offset, total.error)
        (x,), unit, error = self.aligned([Affine(total.terms, error=total.error)])
        return Real(x, unit, total.offset, error)

    def _variable(self, total: Affine, unit: Fraction) -> int:
        weights = {x: int(a / unit) for x, a in total.terms.items()}
        offset = int(total.offset / unit)
        if not weights:
            return self.model.constant(offset)
        if not offset and list(weights.values()) == [1]:
            return next(iter(weights))
        y = self.model.new_variable(self._values(weights, offset))
        self.model.add(Linear([*weights.values(), -1], [*weights, y], EQUAL, -offset))
        return y

    def _values(self, weights: dict[int, int], offset: int) -> Domain:
        """They are listed if they are few and far apart, so that a function can be tabulated."""
        domains = [self.domain(x) for x in weights]
        if not all(domain.is_bounded for domain in domains):
            return INTEGERS
        low, high = self.span(weights)
        count = math.prod(domain.size for domain in domains)
        if count > _MOST_LISTED_VALUES or high - low < _MOST_LISTED_VALUES:
            return Domain.between(low + offset, high + offset)
        values = {offset}
        for a, domain in zip(weights.values(), domains, strict=True):
            values = {total + a * v for total in values for v in domain}
        return Domain.of(values)

    def compare(self, total: Affine, relation: str, control: int = TRUE) -> None:
        """Make a literal say whether a sum is `le`, `lt`, `eq` or `ne` to zero."""
        if relation in ("lt", "ne"):
            self.compare(total.negated(), "le" if relation == "lt" else "eq", ~control)
            return
        (scaled,), unit = self._in_one_unit([Affine(total.terms, error=total.error)])
        weights = {x: int(a / unit) for x, a in scaled.terms.items()}
        most = math.floor((scaled.slack - total.offset) / unit)
        least = math.ceil((-scaled.slack - total.offset) / unit) if relation == "eq" else -INFINITY
        self._between(weights, least, most, control)

    def _between(self, weights: dict[int, int], least: int, most: int, control: int) -> None:
        model, (low, high) = self.model, self.span(weights)
        sides = [] if high <= most else [(1, most)]
        sides += [] if least <= max(low, -INFINITY) else [(-1, -least)]
        if max(least, low) > min(most, high):
            model.add(Clause((~control,)))
        elif any(abs(bound) > LARGEST for _, bound in sides):
            raise ItemError(_TOO_WIDE)
        elif not sides:
            if control != TRUE:
                model.add(Clause((control,)))
        elif least == most:
            model.add(Linear([*weights.values()], [*weights], EQUAL, most, control, True))
        else:
            is_shared = len(sides) == 1 or control == TRUE
            literals = [control if is_shared else model.new_boolean() for _ in sides]
            for (sign, bound), literal in zip(sides, literals, strict=True):
                signed = [sign * a for a in weights.values()]
                model.add(Linear(signed, [*weights], AT_MOST, bound, literal, literal != TRUE))
            if not is_shared:
                model.add(Clause([~literal for literal in literals], ~control, True))
