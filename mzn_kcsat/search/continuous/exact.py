"""Linear programs and equations in fractions, for the cases that doubles leave open."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from mzn_kcsat.model.floats import Bounds, FloatRow
from mzn_kcsat.presolve.exact_simplex import ExactSimplex
from mzn_kcsat.search.continuous.problem import Cost

Vector = dict[int, Fraction]


class ExactAnswer(NamedTuple):
    point: Vector | None  # the cheapest, if there is one
    multiples: Vector  # if there is none, the factors of rows that prove it
    is_unbounded: bool = False


def decide(
    rows: Mapping[int, FloatRow], columns: Mapping[int, Bounds], cost: Cost | None
) -> ExactAnswer:
    """The bounds of a column must not be crossed."""
    simplex = ExactSimplex()
    for x, bounds in columns.items():
        simplex.add_variable(x, *bounds)
    for at, row in rows.items():
        simplex.add_row(at, row.terms, row.low, row.high)
    if not simplex.find_point():
        return ExactAnswer(None, simplex.refutation)
    is_unbounded = cost is not None and simplex.extreme(cost.variable, -cost.sign) is None
    return ExactAnswer({x: simplex.values[x] for x in columns}, {}, is_unbounded)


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
