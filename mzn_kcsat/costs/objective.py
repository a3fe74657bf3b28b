"""Reads `cost >= a + b`, as models in the style of linear programming have it, as an equation."""

from dataclasses import replace

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Linear
from mzn_kcsat.model.constraint import TRUE, variable_of
from mzn_kcsat.presolve.simplify import Presolved


def with_tight_objective(problem: Presolved, cost: int) -> Presolved:
    """The optimum is the same, since nothing else keeps the cost above its sum."""
    x, sign = variable_of(cost), 1 if cost >= 0 else -1
    domains = problem.domains
    if domains[x].has_holes or x in problem.aliases or {x, ~x} & set(problem.aliases.values()):
        return problem
    users = [c for c in problem.constraints if x in c.mentions()]
    if len(users) != 1 or type(c := users[0]) is not Linear:
        return problem
    terms = list(zip(c.coefficients, c.variables, strict=True))
    if c.control != TRUE or c.relation is not AT_MOST or [a for a, y in terms if y == x] != [-sign]:
        return problem
    least = sum(min(a * domains[y].min, a * domains[y].max) for a, y in terms if y != x)
    if least - c.constant < min(sign * domains[x].min, sign * domains[x].max):
        return problem
    tight = replace(c, relation=EQUAL)
    return problem._replace(constraints=[tight if d is c else d for d in problem.constraints])
