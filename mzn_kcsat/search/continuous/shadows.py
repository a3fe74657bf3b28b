"""Lets the kernel propagate rows that bound a difference, as in scheduling.

Each continuous variable in them gets a shadow: an integer that counts its whole steps. With steps
of 1/4, s + 1.5 <= t gives S + 6 <= T. Every solution has shadows that meet these constraints, so
they lose nothing, and the kernel can refute an order of tasks without a linear program. Other rows
get none, but for the objective's: on a grid, they would be hard problems of their own.
"""

import math
from fractions import Fraction

from mzn_kcsat.constraints.basic import AT_MOST, Linear
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.floats import FloatRow
from mzn_kcsat.model.model import Model
from mzn_kcsat.search.continuous.problem import MixedProblem, sides_of

_FINEST = 1000  # steps in one unit
_MOST_STEPS = 2**40
_LARGEST = 2**60


def add_shadows(problem: MixedProblem, model: Model) -> int | None:
    """The shadows take the place of the continuous variables. Return the steps in one unit."""
    weights = [{x: a for x, a in row.terms.items() if x in problem.columns} for row in problem.rows]
    pairs = zip(problem.rows, weights, strict=True)
    usable = [(row, its) for row, its in pairs if all(_fits(problem, x) for x in its)]
    differences = [row for row, its in usable if len(its) == 2 and not sum(its.values())]
    if all(row.control == TRUE and len(row.terms) == 2 for row in differences):
        return None
    ends = (end for row in differences for _, end in sides_of(row))
    steps = min(_FINEST, math.lcm(*{min(_FINEST, end.denominator) for end in ends}))
    for x in problem.columns:
        low, high = problem.bounds[x]
        if low is not None and high is not None and _fits(problem, x):
            model.domains[x] = Domain.between(math.floor(low * steps), math.floor(high * steps))
    for row, its in usable:
        is_simple = len(its) == 1 or (len(its) == 2 and not sum(its.values()))
        pull = 0 if problem.cost is None else its.get(problem.cost.variable, 0) * problem.cost.sign
        for sign, end in sides_of(row):
            if (is_simple or sign * pull < 0) and (c := _shadow(problem, row, sign, end, steps)):
                model.add(c)
    return steps


def _fits(problem: MixedProblem, x: int) -> bool:
    return max(map(abs, problem.ranges[x])) * _FINEST < _MOST_STEPS


def _shadow(
    problem: MixedProblem, row: FloatRow, sign: int, end: Fraction, steps: int
) -> Linear | None:
    """A variable is less than one step above its shadow."""
    terms = {x: sign * a / (steps if x in problem.columns else 1) for x, a in row.terms.items()}
    scale = math.lcm(*(a.denominator for a in terms.values()))
    weights = {x: int(a * scale) for x, a in terms.items()}
    slack = -sum(a for x, a in weights.items() if x in problem.columns and a < 0)
    bound = math.ceil(sign * end * scale + slack) - 1 if slack else math.floor(sign * end * scale)
    if max(abs(bound), sum(map(abs, weights.values()))) > _LARGEST:
        return None
    return Linear([*weights.values()], [*weights], AT_MOST, bound, row.control)
