"""Bounds unbounded integers by how far they can go in a linear relaxation.

No single constraint of x + y <= 10, x - y <= 4 and y - 3x <= 2 bounds a variable, but together they
leave a triangle. A square lies above each line through two of its neighbouring values, so
x * x = 5x - 6 bounds x too.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import ceil, floor

from mzn_kcsat.constraints.basic import EQUAL, UNEQUAL, Linear, Member
from mzn_kcsat.constraints.division import Quotient
from mzn_kcsat.constraints.extremum import Absolute, Extremum
from mzn_kcsat.constraints.power import Power
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.model.builders import Term
from mzn_kcsat.model.constraint import TRUE, Constraint
from mzn_kcsat.model.domain import INFINITY, Domain
from mzn_kcsat.presolve.exact_simplex import DOWN, UP, ExactSimplex
from mzn_kcsat.presolve.integer_systems import OutOfBudgetError
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.presolve.substitution import substituted

_BUDGET = 50_000
_CHORD_STARTS = [sign * 16**power for power in range(8) for sign in (1, -1)]

_Row = tuple[Sequence[Term], int, bool]  # a sum is at most a constant; or, if so marked, equal


def implied_by_relaxation(problem: Presolved) -> list[Constraint] | None:
    """None if there is no solution."""
    implied: list[Constraint] = []
    with suppress(OutOfBudgetError):
        simplex, variables = _relaxation(problem)
        if not simplex.find_point():
            return None
        for x in variables:
            domain = problem.domains[x]
            if domain.min == -INFINITY and (low := simplex.extreme(x, DOWN)) is not None:
                implied.append(Member(x, Domain.between(ceil(low), max(ceil(low), INFINITY))))
            if domain.max == INFINITY and (high := simplex.extreme(x, UP)) is not None:
                implied.append(Member(x, Domain.between(min(floor(high), -INFINITY), floor(high))))
    return implied


def _relaxation(problem: Presolved) -> tuple[ExactSimplex, list[int]]:
    """Over the constraints on unbounded variables."""
    simplex, variables, count = ExactSimplex(_BUDGET), dict[int, None](), 0
    unbounded = {x for x, domain in enumerate(problem.domains) if not domain.is_bounded}
    for c in problem.constraints:
        for written, bound, is_equation in _rows_of(c, problem):
            if unbounded.isdisjoint(x for _, x in written):
                continue
            terms, constant = substituted(problem, written, bound)
            for x in terms.keys() - variables.keys():
                variables[x] = None
                ends = (problem.domains[x].min, problem.domains[x].max)
                simplex.add_variable(x, *[None if abs(end) == INFINITY else end for end in ends])
            simplex.add_row(count, terms, constant if is_equation else None, constant)
            count += 1
    return simplex, sorted(variables)


def _rows_of(c: Constraint, problem: Presolved) -> Iterator[_Row]:
    domains = problem.domains
    if type(c) is Linear:
        if c.control == TRUE and c.relation is not UNEQUAL:
            yield [*zip(c.coefficients, c.variables, strict=True)], c.constant, c.relation is EQUAL
    elif type(c) is Extremum:
        sign = 1 if c.greatest else -1
        yield from (([(sign, x), (-sign, c.result)], 0, False) for x in c.arguments)
    elif type(c) is Absolute:
        yield from (([(sign, c.argument), (-1, c.result)], 0, False) for sign in (1, -1))
    elif type(c) is Quotient and domains[c.right].size == 1:
        divisor = domains[c.right].min
        for sign in (1, -1):
            yield [(sign, c.left), (-sign * divisor, c.result)], abs(divisor) - 1, False
    elif isinstance(c, Product | Power) and _is_square(c, problem):
        for a in _CHORD_STARTS:
            yield [(2 * a + 1, c.left), (-1, c.result)], a * (a + 1), False


def _is_square(c: Product | Power, problem: Presolved) -> bool:
    """Or a higher even power, which is no less."""
    if isinstance(c, Product):
        return problem.aliases.get(c.left, c.left) == problem.aliases.get(c.right, c.right)
    exponent = problem.domains[c.right]
    return exponent.size == 1 and exponent.min > 0 and exponent.min % 2 == 0
