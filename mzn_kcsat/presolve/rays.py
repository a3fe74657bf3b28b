"""Proves that an objective is unbounded, by finding a ray from one solution.

From x = 3, y = 0, which meets x - y <= 3, steps of (1, 1) raise x for good and break nothing.
Each constraint gives linear rows on the steps, under which it stays met far enough along the ray: a
maximum keeps its greatest argument, and a product keeps one factor. The variables of any other
constraint stand still. The rows are solved in fractions, and a multiple of the answer is whole.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from mzn_kcsat.constraints.all_different import AllDifferent
from mzn_kcsat.constraints.basic import AT_MOST, Linear, Member
from mzn_kcsat.constraints.continuous import Continuous
from mzn_kcsat.constraints.cumulative import Cumulative
from mzn_kcsat.constraints.disjunctive import Disjunctive
from mzn_kcsat.constraints.division import Division, Quotient
from mzn_kcsat.constraints.element import Element
from mzn_kcsat.constraints.extremum import Absolute, Extremum
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.model.constraint import Constraint, is_true, variable_of
from mzn_kcsat.model.domain import INFINITY, Domain
from mzn_kcsat.model.floats import TOLERANCE, Floats
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve.exact_simplex import ExactSimplex
from mzn_kcsat.presolve.integer_systems import OutOfBudgetError

_BUDGET = 100_000


class _Row(NamedTuple):
    """A weighted sum of steps is zero, unless it may be less or more."""

    terms: Iterable[tuple[int | Fraction, int]]
    may_fall: bool = False
    may_rise: bool = False


def improving_ray(
    model: Model, further: Sequence[Constraint], solution: Sequence[int]
) -> dict[int, Fraction] | None:
    """Steps along which lie endlessly many solutions, ever better. None if it finds none."""
    assert model.objective is not None
    ways, cost = _open_ways(model), model.objective.cost
    if variable_of(cost) not in ways:
        return None
    columns = {} if model.floats is None else model.floats.columns
    rows = [] if model.floats is None else [*_float_rows(model.floats, solution)]
    for c in (*model.constraints, *further):
        if type(c) is Continuous or ways.keys().isdisjoint(c.mentions()):
            continue
        is_packed = not columns.keys().isdisjoint(c.mentions())
        rows += _still(c.mentions()) if is_packed else _rows_of(c, solution, ways)
    simplex = ExactSimplex(_BUDGET)
    try:
        for x, (may_fall, may_rise) in ways.items():
            simplex.add_variable(x, None if may_fall else 0, None if may_rise else 0)
        simplex.add_row(0, {variable_of(cost): 1 if cost >= 0 else -1}, None, -1)
        for number, (terms, may_fall, may_rise) in enumerate(rows, 1):
            weights: dict[int, Fraction] = defaultdict(Fraction)
            for a, x in terms:
                weights[x] += a
            moving = {x: a for x, a in weights.items() if a and x in ways}
            simplex.add_row(number, moving, None if may_fall else 0, None if may_rise else 0)
        is_found = simplex.find_point()
    except OutOfBudgetError:
        return None
    return {x: simplex.values[x] for x in ways} if is_found else None


def _open_ways(model: Model) -> dict[int, tuple[bool, bool]]:
    """For each variable that lacks a bound: whether it may fall without end, and rise."""
    ways = {x: _open_ends(domain) for x, domain in enumerate(model.domains)}
    for x, (low, high) in () if model.floats is None else model.floats.columns.items():
        ways[x] = (low is None, high is None)
    return {x: ends for x, ends in ways.items() if any(ends)}


def _open_ends(domain: Domain) -> tuple[bool, bool]:
    return domain.min == -INFINITY, domain.max == INFINITY


def _still(variables: Iterable[int]) -> list[_Row]:
    return [_Row([(1, x)]) for x in variables]


def _float_rows(floats: Floats, solution: Sequence[int]) -> Iterator[_Row]:
    rows = [row for row in floats.rows if is_true(row.control, solution)]
    for choice in floats.choices:
        if any(is_true(row.control, solution) for row in choice):
            rows += [row for row in choice if floats.meets(row, solution, TOLERANCE / 2)][
                :1
            ] or choice
    for row in rows:
        yield _Row([(a, x) for x, a in row.terms.items()], row.low is None, row.high is None)


def _rows_of(c: Constraint, solution: Sequence[int], moving: Container[int]) -> Iterator[_Row]:
    if isinstance(c, Linear | Member):
        if c.equivalent or is_true(c.control, solution):
            yield from _rows_of_condition(c, solution)
    elif type(c) is Extremum:
        chosen = next(x for x in c.arguments if solution[x] == solution[c.result])
        yield _Row([(1, chosen), (-1, c.result)])
        yield from (_Row([(1, x), (-1, chosen)], c.greatest, not c.greatest) for x in c.arguments)
    elif type(c) is Absolute:
        yield _Row([(-1 if solution[c.argument] < 0 else 1, c.argument), (-1, c.result)])
        yield _Row([(1, c.result)], may_rise=True)
    elif type(c) is Element:
        yield _Row([(1, c.options[solution[c.index] - 1]), (-1, c.result)])
        yield from _still([c.index])
    elif type(c) is Product:
        x, kept = sorted((c.left, c.right), key=lambda y: (y not in moving, abs(solution[y])))
        yield _Row([(solution[kept], x), (-1, c.result)])
        yield from _still([kept])
    elif isinstance(c, Division):
        # Far along, the dividend's step is a multiple of the divisor, so the remainder stays.
        is_negative = solution[c.left] < 0
        yield _Row([(1, c.left)], is_negative, not is_negative)
        yield from _still([c.right])
        dividend = [(-1, c.left)] if type(c) is Quotient else []
        yield _Row([(solution[c.right], c.result), *dividend])
    elif isinstance(c, Disjunctive | Cumulative):
        yield from (_Row([(1, x), (-1, y)]) for x, y in pairwise(c.starts))
        yield from _still(
            [*c.durations, *([*c.demands, c.capacity] if type(c) is Cumulative else ())]
        )
    elif type(c) is not AllDifferent:  # two lines that start apart meet once at most
        yield from _still(c.mentions())


def _rows_of_condition(c: Linear | Member, solution: Sequence[int]) -> Iterator[_Row]:
    """It stays met, or stays unmet."""
    is_met = c.is_met(solution)
    if isinstance(c, Member):
        yield _Row([(1, c.variable)], *_open_ends(c.allowed if is_met else c.allowed.complement()))
        return
    terms = [*zip(c.coefficients, c.variables, strict=True)]
    if c.relation is AT_MOST:
        yield _Row(terms, is_met, not is_met)
    elif sum(a * solution[x] for a, x in terms) == c.constant:
        yield _Row(terms)
