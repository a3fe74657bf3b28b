"""Solves systems of linear equations over the integers, exactly.

The solutions form a lattice: an origin plus any whole multiples of some directions. Those of
3x + 5y = 1 are (2, -1) + t(5, -3). Starting from all points, each equation runs Euclid's algorithm
on the directions until only one of them changes its sum. That one fixes the origin, and is dropped.
The rest are put in Hermite normal form (Schrijver, "Theory of linear and integer programming",
1986, chapters 4 and 5).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

Vector = list[int]


class Equation(NamedTuple):
    terms: dict[int, int]  # the coefficient of each unknown
    constant: int


class Solutions(NamedTuple):
    """Each direction starts later than the one before, with a positive entry."""

    origin: Vector
    directions: list[Vector]


class OutOfBudgetError(Exception):
    pass


class SystemSolver:
    def __init__(self, budget: int) -> None:
        """The budget is for all systems together, and counts operations on machine words."""
        self._budget = budget

    def solve(self, unknowns: Sequence[int], equations: Sequence[Equation]) -> Solutions | None:
        """None if there is no solution. Vectors follow the order of `unknowns`."""
        size, places = len(unknowns), {x: at for at, x in enumerate(unknowns)}
        self._spend(size * size)
        origin = [0] * size
        directions = [[int(at == axis) for at in range(size)] for axis in range(size)]
        for terms, constant in equations:
            total = _sum_of([(a, places[x]) for x, a in terms.items()])
            changing = self._take_changing(directions, total)
            missing = constant - total(origin)
            if missing % total(changing) if changing else missing:
                return None
            if changing:
                self._add(origin, missing // total(changing), changing)
        triangle: list[Vector] = []
        for at in range(size):
            if leading := self._take_changing(directions, _sum_of([(1, at)])):
                for earlier in (origin, *triangle):
                    self._add(earlier, -(earlier[at] // leading[at]), leading)
                triangle.append(leading)
        return Solutions(origin, triangle)

    def _take_changing(
        self, directions: list[Vector], total: Callable[[Vector], int]
    ) -> Vector | None:
        """Combine directions until only one changes the total, upwards, and take that one out."""
        self._spend(len(directions))
        changing = [each for each in directions if total(each)]
        while len(changing) > 1:
            least = min(changing, key=lambda each: abs(total(each)))
            step = total(least)
            for other in changing:
                if other is not least:
                    self._add(other, -((2 * total(other) + step) // (2 * step)), least)
            changing = [each for each in changing if total(each)]
        if not changing:
            return None
        directions.remove(changing[0])
        return changing[0] if total(changing[0]) > 0 else [-v for v in changing[0]]

    def _add(self, vector: Vector, multiple: int, direction: Vector) -> None:
        if multiple:
            vector[:] = [v + multiple * d for v, d in zip(vector, direction, strict=True)]
            self._spend(len(vector) * (1 + max(map(abs, vector)).bit_length() // 256))

    def _spend(self, work: int) -> None:
        self._budget -= work
        if self._budget < 0:
            raise OutOfBudgetError


def _sum_of(terms: Sequence[tuple[int, int]]) -> Callable[[Vector], int]:
    return lambda vector: sum([a * vector[at] for a, at in terms])
