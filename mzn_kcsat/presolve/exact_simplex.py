"""The simplex method in exact fractions, for small systems whose variables may be unbounded.

Each row defines a variable as a sum of others, so all that is asked of a point is that variables
lie within their bounds: x + y <= 4 is s = x + y with s <= 4 (Dutertre and de Moura, "A fast
linear-arithmetic solver for DPLL(T)", 2006). Always choosing the lowest variable prevents cycling
(Bland, 1977). The kernel's simplex cannot serve here: it needs a bound on every variable.
"""

from collections.abc import Mapping
from fractions import Fraction
from math import inf

from mzn_kcsat.presolve.integer_systems import OutOfBudgetError

UP, DOWN = 1, -1

Number = int | Fraction


class ExactSimplex:
    """Add all variables and rows before asking anything. The sum of row r is the variable ~r."""

    def __init__(self, budget: float = inf) -> None:
        """The budget counts operations on fractions."""
        self._budget = budget
        self._limits: dict[tuple[int, int], Number] = {}  # by variable and direction
        self._rows: dict[int, dict[int, Fraction]] = {}
        self.values: dict[int, Fraction] = {}
        # If there is no point: a factor for each of some rows, such that their sum cannot be met
        # within the bounds. A positive one is for the row's high end.
        self.refutation: dict[int, Fraction] = {}

    def add_variable(self, x: int, low: Number | None, high: Number | None) -> None:
        ends = {(x, way): end for way, end in ((DOWN, low), (UP, high)) if end is not None}
        self._limits |= ends
        self.values[x] = Fraction(next(iter(ends.values()), 0))

    def add_row(
        self, number: int, terms: Mapping[int, Number], low: Number | None, high: Number | None
    ) -> None:
        self._spend(len(terms))
        self.add_variable(~number, low, high)
        self._rows[~number] = {y: Fraction(a) for y, a in terms.items()}
        self.values[~number] = sum((a * self.values[y] for y, a in terms.items()), Fraction())

    def find_point(self) -> bool:
        """False if there is none."""
        while True:
            self._spend(len(self._rows))
            broken = ((x, way) for x in self._rows for way in (UP, DOWN) if self._is_beyond(x, way))
            if (first := min(broken, default=None)) is None:
                return True
            x, way = first
            if (lever := self._lever(x, -way)) is None:
                equation = self._rows[x] | {x: Fraction(-1)}
                self.refutation = {~y: -way * a for y, a in equation.items() if y < 0}
                return False
            self._move(lever[0], (self._limits[first] - self.values[x]) / self._rows[x][lever[0]])
            self._pivot(x, lever[0])

    def extreme(self, x: int, way: int) -> Fraction | None:
        """How far x can go one way, or None if without end. A point must have been found."""
        while lever := self._lever(x, way):
            y, heading = lever
            rates = {y: Fraction(heading)}
            rates |= {z: heading * row[y] for z, row in self._rows.items() if y in row}
            self._spend(len(self._rows))
            stops = [
                ((limit - self.values[z]) / rate, z)
                for z, rate in rates.items()
                if (limit := self._limits.get((z, UP if rate > 0 else DOWN))) is not None
            ]
            if not stops:
                return None
            distance, stopped = min(stops)
            self._move(y, heading * distance)
            if stopped != y:
                self._pivot(stopped, y)
        return self.values[x]

    def _is_beyond(self, x: int, way: int) -> bool:
        return (x, way) in self._limits and way * (self.values[x] - self._limits[x, way]) > 0

    def _lever(self, x: int, way: int) -> tuple[int, int] | None:
        """A variable that is free to move so that x goes one way, and its own way."""
        row = self._rows.get(x, {x: Fraction(1)})
        levers = ((y, way if a > 0 else -way) for y, a in row.items())
        return min(
            (at for at in levers if self._limits.get(at) != self.values[at[0]]), default=None
        )

    def _move(self, x: int, change: Fraction) -> None:
        self.values[x] += change
        for y, row in self._rows.items():
            if x in row:
                self.values[y] += change * row[x]

    def _pivot(self, leaving: int, entering: int) -> None:
        old = self._rows.pop(leaving)
        scale = old.pop(entering)
        new = {leaving: 1 / scale} | {y: -a / scale for y, a in old.items()}
        size = len(new) * (1 + scale.denominator.bit_length() // 256)
        for row in self._rows.values():
            if factor := row.pop(entering, None):
                self._spend(size)
                for y, a in new.items():
                    if total := row.pop(y, 0) + factor * a:
                        row[y] = total
        self._rows[entering] = new

    def _spend(self, work: int) -> None:
        self._budget -= work
        if self._budget < 0:
            raise OutOfBudgetError
