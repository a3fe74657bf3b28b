"""The simplex method in fractions, for the cases that doubles leave open.

Each row gets a variable for its sum. While some such variable is out of its range, it swaps places
with one that can move it back. If none can, its equation is the proof: x + y >= 3 with x, y <= 1
(Dutertre and de Moura, "A fast linear-arithmetic solver for DPLL(T)", 2006). The least candidate is
always taken, so it cannot cycle (Bland, 1977). From a point that meets the rows, it goes on to
lower the cost.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from mzn_kcsat.model.floats import Bounds, FloatRow
from mzn_kcsat.search.continuous.problem import Cost

Vector = dict[int, Fraction]


class ExactAnswer(NamedTuple):
    point: Vector | None  # the cheapest, if there is one
    # If there is none: a factor for each row, such that their sum cannot be met within the bounds.
    # A positive one is for the row's high end.
    multiples: Vector
    is_unbounded: bool = False


def decide(
    rows: Mapping[int, FloatRow], columns: Mapping[int, Bounds], cost: Cost | None
) -> ExactAnswer:
    """The bounds of a column must not be crossed."""
    tableau = _Tableau(rows, columns)
    if (multiples := tableau.find_point()) is not None:
        return ExactAnswer(None, multiples)
    is_unbounded = cost is not None and not tableau.minimise(cost)
    return ExactAnswer({x: tableau.values[x] for x in columns}, {}, is_unbounded)


class _Tableau:
    """The variable for row r is ~r. Each basic variable is a sum of those that are not."""

    def __init__(self, rows: Mapping[int, FloatRow], columns: Mapping[int, Bounds]) -> None:
        self._bounds = {**columns, **{~at: (row.low, row.high) for at, row in rows.items()}}
        self._basic = {~at: dict(row.terms) for at, row in rows.items()}
        self.values = {
            x: next((end for end in ends if end is not None), Fraction(0))
            for x, ends in columns.items()
        }
        for x, terms in self._basic.items():
            self.values[x] = sum((a * self.values[y] for y, a in terms.items()), Fraction(0))

    def _shortfall(self, x: int) -> Fraction:
        (low, high), value = self._bounds[x], self.values[x]
        if low is not None and value < low:
            return low - value
        return high - value if high is not None and value > high else Fraction(0)

    def _first_to_move(self, terms: Vector, is_upwards: bool) -> int | None:
        values, bounds = self.values, self._bounds
        movable = (x for x, a in terms.items() if values[x] != bounds[x][(a > 0) == is_upwards])
        return min(movable, default=None)

    def _move(self, x: int, step: Fraction) -> None:
        self.values[x] += step
        for y, terms in self._basic.items():
            if x in terms:
                self.values[y] += terms[x] * step

    def _swap(self, leaving: int, entering: int) -> None:
        terms = self._basic.pop(leaving)
        pivot = terms.pop(entering)
        solved = {x: -a / pivot for x, a in terms.items()} | {leaving: 1 / pivot}
        for other in self._basic.values():
            if factor := other.pop(entering, None):
                _add_to(other, factor, solved)
        self._basic[entering] = solved

    def find_point(self) -> Vector | None:
        """None if it did, or else the multiples that prove there is none."""
        while (leaving := min(filter(self._shortfall, self._basic), default=None)) is not None:
            terms, change = self._basic[leaving], self._shortfall(leaving)
            if (entering := self._first_to_move(terms, change > 0)) is None:
                sign, equation = 1 if change > 0 else -1, terms | {leaving: Fraction(-1)}
                return {~x: sign * a for x, a in equation.items() if x < 0}
            self._move(entering, change / terms[entering])
            self._swap(leaving, entering)
        return None

    def minimise(self, cost: Cost) -> bool:
        """Return whether the cost has a least value."""
        while True:
            terms = self._basic.get(cost.variable, {cost.variable: Fraction(1)})
            if (entering := self._first_to_move(terms, cost.sign < 0)) is None:
                return True
            direction = Fraction(-1 if terms[entering] * cost.sign > 0 else 1)
            rates = {
                x: its[entering] * direction for x, its in self._basic.items() if entering in its
            }
            limits = [
                ((end - self.values[x]) / rate, x)
                for x, rate in (rates | {entering: direction}).items()
                if (end := self._bounds[x][rate > 0]) is not None
            ]
            if not limits:
                return False
            distance, leaving = min(limits)
            self._move(entering, direction * distance)
            if leaving != entering:
                self._swap(leaving, entering)


def _add_to(vector: Vector, factor: Fraction, other: Vector) -> None:
    for x, a in other.items():
        if total := vector.get(x, 0) + factor * a:
            vector[x] = total
        else:
            del vector[x]


def solve_equations(equations: list[tuple[Vector, Fraction]]) -> Vector | None:
    """Some solution, by Gaussian elimination, if there is one. The equations are used up."""
    pivots: list[tuple[int, Vector, Fraction]] = []
    for terms, total in sorted(equations, key=lambda equation: len(equation[0])):
        for x, others, value in pivots:
            if factor := terms.pop(x, None):
                _add_to(terms, -factor, others)
                total -= factor * value
        if terms:
            pivot = terms.pop(x := max(terms, key=lambda y: abs(terms[y])))
            pivots.append((x, {y: a / pivot for y, a in terms.items()}, total / pivot))
        elif total:
            return None
    solution: Vector = {}
    for x, others, value in reversed(pivots):
        solution[x] = value - sum(a * solution.get(y, 0) for y, a in others.items())
    return solution
