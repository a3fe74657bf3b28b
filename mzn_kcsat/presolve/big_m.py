"""Reads big-M rows as the implications that they stand for.

An integer programmer writes "if not b, then s + 5 <= t" as s + 5 <= t + 1000 b. As an implication
it propagates more cheaply, and it can be seen as one of a machine's pairs or an arc of a route.
"""

from mzn_kcsat.constraints.basic import AT_MOST, Linear
from mzn_kcsat.model.constraint import TRUE, Constraint, Domains
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.system.limits import MAX_VALUE

_SMALLEST_M = 8
_LENGTHS = (3, 4)


def with_implications(problem: Presolved) -> Presolved:
    """It has the same solutions."""
    replaced: dict[Constraint, list[Linear]] = {
        c: found
        for c in problem.constraints
        if type(c) is Linear and c.control == TRUE and len(c.variables) in _LENGTHS
        if c.relation is AT_MOST and (found := _implication(c, problem.domains))
    }
    if not replaced:
        return problem
    return problem._replace(
        constraints=[each for c in problem.constraints for each in replaced.get(c, (c,))]
    )


def _implication(c: Linear, domains: Domains) -> list[Linear]:
    """With what the row says when it is switched off, unless the domains say that too."""
    big = max(c.coefficients, key=abs)
    if abs(big) < _SMALLEST_M or abs(big) + abs(c.constant) > MAX_VALUE:
        return []
    weights, variables = list(c.coefficients), list(c.variables)
    switch = variables.pop(weights.index(big))
    weights.remove(big)
    ranges = [domains[x] for x in variables]
    is_difference = {*weights} == {1, -1} and all(d.is_bounded and d.size > 2 for d in ranges)
    if not is_difference or not domains[switch].is_boolean:
        return []
    if 2 * abs(big) < max(d.max - d.min for d in ranges):
        return []
    tight, loose = sorted((c.constant, c.constant - big))
    found = [Linear(weights, variables, AT_MOST, tight, switch if big > 0 else ~switch)]
    if sum(d.max if a > 0 else -d.min for a, d in zip(weights, ranges, strict=True)) > loose:
        found.append(Linear(weights, variables, AT_MOST, loose))
    return found
