"""The rows of a model with continuous variables, and the bounds that are known for them."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from mzn_kcsat.model.constraint import TRUE, variable_of
from mzn_kcsat.model.domain import INFINITY, Domain
from mzn_kcsat.model.floats import Bounds, FloatRow, Floats

# Far more than the relative rounding error of a sum of doubles.
_MARGIN = 1e-9
_PASSES = 8


class Cost(NamedTuple):
    """A variable, and 1 to minimise it or -1 to maximise it."""

    variable: int
    sign: int


class Whole(NamedTuple):
    """A row's weights, multiplied by a scale that makes them integers."""

    scale: int
    weights: list[tuple[int, int]]  # each after its variable


def as_doubles(bounds: Bounds) -> tuple[float, float]:
    low, high = bounds
    return -math.inf if low is None else float(low), math.inf if high is None else float(high)


def bounds_of(domain: Domain) -> Bounds:
    low, high = domain.min, domain.max
    return None if low <= -INFINITY else Fraction(low), None if high >= INFINITY else Fraction(high)


class MixedProblem:
    def __init__(
        self,
        floats: Floats,
        columns: dict[int, Bounds],
        domains: Sequence[Domain],
        cost: Cost | None,
    ) -> None:
        """`cost` is None unless the objective is continuous."""
        self.floats, self.columns, self.cost = floats, columns, cost
        self._domains = domains
        self.rows = list(floats.rows)
        self.choices: list[range] = []  # of numbers of rows
        for choice in floats.choices:
            self.choices.append(range(len(self.rows), len(self.rows) + len(choice)))
            self.rows += choice
        self.doubles = [{x: float(a) for x, a in row.terms.items()} for row in self.rows]
        self.integers = sorted({x for row in self.rows for x in row.terms if x not in columns})
        self.deciders = sorted({*self.integers, *(variable_of(row.control) for row in self.rows)})
        # As declared; but a missing bound is filled in if the rows imply one.
        self.bounds = columns | {x: bounds_of(domains[x]) for x in self.deciders}
        self.ranges = {x: as_doubles(bounds) for x, bounds in self.bounds.items()}
        for _ in range(_PASSES):
            if not sum(self._fill_bounds(at) for at in self.unconditional):
                break

    def below(self, ceiling: Fraction | None) -> "MixedProblem":
        """The same with a ceiling on the cost, which may give more variables bounds."""
        if ceiling is None or self.cost is None:
            return self
        x, sign = self.cost
        low, high = self.bounds[x]
        ends = (low, ceiling) if sign > 0 else (-ceiling, high)
        if ends[0] is not None and ends[1] is not None and ends[0] > ends[1]:
            return self
        return MixedProblem(self.floats, self.columns | {x: ends}, self._domains, self.cost)

    @cached_property
    def unconditional(self) -> list[int]:
        return [at for at, row in enumerate(self.rows) if row.control == TRUE]

    @cached_property
    def wholes(self) -> list[Whole]:
        scales = [math.lcm(*(a.denominator for a in row.terms.values())) for row in self.rows]
        return [
            Whole(scale, [(x, int(a * scale)) for x, a in row.terms.items()])
            for row, scale in zip(self.rows, scales, strict=True)
        ]

    def _least_terms(self, at: int, sign: int) -> dict[int, float]:
        ranges = self.ranges
        return {x: sign * a * ranges[x][sign * a < 0] for x, a in self.doubles[at].items()}

    def excess(self, at: int, sign: int) -> float:
        """No less than the most by which a row can pass its high end (1) or its low end (-1)."""
        end = as_doubles(self.rows[at][1:3])[sign > 0]
        terms = [*self._least_terms(at, -sign).values(), sign * end]
        return max(0, -sum(terms) + _MARGIN * sum(map(abs, terms)))

    def _fill_bounds(self, at: int) -> int:
        filled = 0
        for sign, end in sides_of(self.rows[at]):
            least = self._least_terms(at, sign)
            open_ended = [x for x, term in least.items() if term == -math.inf]
            if len(open_ended) > 1:
                continue
            known = [float(-sign * end), *(term for term in least.values() if term > -math.inf)]
            room = -sum(known) + _MARGIN * sum(map(abs, known))
            for x in open_ended or least:
                a = sign * self.doubles[at][x]
                if self.bounds[x][a > 0] is None:
                    filled += self._fill(x, (room + (0 if open_ended else least[x])) / a, a > 0)
        return filled

    def _fill(self, x: int, value: float, is_high: bool) -> bool:
        if not math.isfinite(value):
            return False
        end = Fraction(value)
        if x not in self.columns:
            end = Fraction(math.floor(end) if is_high else math.ceil(end))
        low, high = self.bounds[x]
        self.bounds[x] = (low, end) if is_high else (end, high)
        self.ranges[x] = as_doubles(self.bounds[x])
        return True


def sides_of(row: FloatRow) -> Iterable[tuple[int, Fraction]]:
    """Each end that it has: the high one with 1, and the low one with -1."""
    return [(sign, end) for sign, end in ((1, row.high), (-1, row.low)) if end is not None]
