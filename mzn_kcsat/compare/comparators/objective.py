"""Spreads an objective that is a sum over its terms, so that the sum needs no variable.

A weighted CSP solver minimises a sum of small cost functions, and does badly with one wide variable
for the total. So "minimise t, where t = 2x + 3y" becomes a cost of 2x on x and of 3y on y. The same
is then tried on x and y. A variable goes only if no other constraint uses it.
"""

from collections import defaultdict
from typing import NamedTuple

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear
from mzn_kcsat.encoding.primitives import Decomposer
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.model import Objective


class Definition(NamedTuple):
    variable: int
    terms: list[tuple[int, int]]  # coefficient and variable
    constant: int


class Costs(NamedTuple):
    """Minimise a weighted sum, which may not exceed `most`."""

    weights: dict[int, int]
    most: int
    removed: list[Definition]  # each mentions only those after it


def spread_objective(primitives: Decomposer, objective: Objective) -> Costs:
    """Takes the definitions of the removed variables out of the constraints."""
    root = primitives.integer(objective.variable)
    sign = -1 if objective.maximise else 1
    domains, constraints = primitives.domains, primitives.constraints
    uses = defaultdict(list)
    for number, constraint in enumerate(constraints):
        for x in constraint.scope():
            uses[x].append(number)
    weights = {root: sign}
    most = max(sign * domains[root].min, sign * domains[root].max)
    removed: list[Definition] = []
    spent: set[int] = set()
    waiting = [root]
    while waiting:
        x = waiting.pop()
        left = [number for number in uses[x] if number not in spent]
        definition = _definition(primitives, x, left[0]) if len(left) == 1 else None
        if definition is None:
            continue
        spent.add(left[0])
        removed.append(definition)
        weight = weights.pop(x)
        most -= weight * definition.constant
        for coefficient, y in definition.terms:
            weights[y] = weights.get(y, 0) + weight * coefficient
            waiting.append(y)
    for number in spent:
        constraints[number] = Clause([TRUE])
    _keep_bounds(primitives, removed, root, sign)
    return Costs(weights, most, removed)


def _definition(primitives: Decomposer, x: int, number: int) -> Definition | None:
    c = primitives.constraints[number]
    if type(c) is not Linear or c.relation is not EQUAL or c.control != TRUE:
        return None
    terms = dict(zip(c.variables, c.coefficients, strict=True))
    own = terms.pop(x)
    if abs(own) != 1 or primitives.domains[x].has_holes:
        return None
    return Definition(x, [(-own * a, y) for y, a in terms.items()], own * c.constant)


def _keep_bounds(primitives: Decomposer, removed: list[Definition], root: int, sign: int) -> None:
    """What the domains of the removed variables said, unless their terms' domains imply it."""
    sums: dict[int, tuple[dict[int, int], int]] = {}
    for x, terms, constant in reversed(removed):
        weights: dict[int, int] = defaultdict(int)
        for a, y in terms:
            inner, offset = sums.get(y, ({y: 1}, 0))
            constant += a * offset
            for z, b in inner.items():
                weights[z] += a * b
        sums[x] = weights, constant
        domain = primitives.domains[x]
        for side, limit in ((1, domain.max), (-1, domain.min)):
            # The objective's worst value becomes the upper bound on costs instead.
            if (x, side) != (root, sign):
                scaled = [(side * a, y) for y, a in weights.items()]
                primitives.linear(scaled, AT_MOST, side * (limit - constant))
