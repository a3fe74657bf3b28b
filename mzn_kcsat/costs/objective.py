"""Reads bounds on costs, as models in the style of linear programming have them, as definitions.

If only the objective keeps `late` down, then late >= 0 and late >= finish - due may as well say
late = max(0, finish - due). That loses solutions, but not the optimum. The objective itself may be
such a variable, as in cost >= a + b.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Linear
from mzn_kcsat.model.builders import LazyBuilder, PrimitiveBuilder
from mzn_kcsat.model.constraint import TRUE, Assignment, Constraint, Domains, variable_of
from mzn_kcsat.presolve.simplify import Presolved


class Floor(NamedTuple):
    weights: Sequence[int]
    variables: Sequence[int]
    constant: int


@dataclass(slots=True, eq=False)
class LeastSlack(Constraint):
    """The variable, times its sign, is the greatest of `least` and some sums."""

    variable: int
    sign: int
    least: int
    floors: Sequence[Floor]

    def holds(self, values: Assignment) -> bool:
        sums = (
            sum(a * values[x] for a, x in zip(weights, variables, strict=True)) + constant
            for weights, variables, constant in self.floors
        )
        return self.sign * values[self.variable] == max(self.least, *sums)

    def mentions(self) -> Sequence[int]:
        return [self.variable, *(x for floor in self.floors for x in floor.variables)]

    def definable(self, domains: Domains) -> Sequence[int]:
        return (self.variable,)

    def decompose(self, d: PrimitiveBuilder) -> None:
        raise TypeError("only a cost network holds this")

    def encode(self, context: LazyBuilder) -> None:
        raise TypeError("only a cost network holds this")


def with_tight_objective(problem: Presolved, cost: int) -> Presolved:
    x, sign = variable_of(cost), 1 if cost >= 0 else -1
    aliased = {*problem.aliases, *map(variable_of, problem.aliases.values())}
    users = [c for c in problem.constraints if x in c.mentions()]
    if x in aliased or len(users) != 1 or not _is_free_to_fall(total := users[0], x, sign, problem):
        return problem
    assert isinstance(total, Linear)
    # Each term, with the sign in which the cost grows with it.
    way = -sign * total.coefficients[total.variables.index(x)]
    terms = zip(total.coefficients, total.variables, strict=True)
    signs = {y: 1 if way * a > 0 else -1 for a, y in terms if a and y != x and y not in aliased}
    replaced: dict[Constraint, Constraint | None] = {total: replace(total, relation=EQUAL)}
    for y, floors in _floors_of(signs, total, problem).items():
        if not any(c in replaced for c in floors):
            replaced |= dict.fromkeys(floors)
            replaced[floors[0]] = _least_slack(y, signs[y], floors, problem.domains)
    kept = (replaced.get(c, c) for c in problem.constraints)
    return problem._replace(constraints=[c for c in kept if c is not None])


def _is_free_to_fall(c: Constraint, x: int, sign: int, problem: Presolved) -> bool:
    """Whether a sum bounds the cost from below, and the cost's domain has room for its least."""
    domains = problem.domains
    if type(c) is not Linear or c.control != TRUE or len({*c.variables}) < len(c.variables):
        return False
    way = -sign * c.coefficients[c.variables.index(x)]
    if domains[x].has_holes or (way, c.relation) not in ((1, AT_MOST), (1, EQUAL), (-1, EQUAL)):
        return False
    terms = [(way * a, y) for a, y in zip(c.coefficients, c.variables, strict=True) if y != x]
    least = sum(min(a * domains[y].min, a * domains[y].max) for a, y in terms)
    return least - way * c.constant >= min(sign * domains[x].min, sign * domains[x].max)


def _floors_of(signs: dict[int, int], total: Linear, problem: Presolved) -> dict[int, list[Linear]]:
    """The terms that other constraints only bound from below, each with those constraints."""
    floors: dict[int, list[Linear]] = defaultdict(list)
    excluded = {y for y in signs if problem.domains[y].has_holes or problem.domains[y].size <= 2}
    candidates = signs.keys() - excluded
    for c in problem.constraints:
        for y in candidates.intersection(c.mentions()) if c is not total else ():
            if (
                type(c) is Linear
                and (c.control, c.relation) == (TRUE, AT_MOST)
                and c.variables.count(y) == 1
                and c.coefficients[c.variables.index(y)] == -signs[y]
            ):
                floors[y].append(c)
            else:
                excluded.add(y)
    return {y: floors[y] for y in sorted(floors) if y not in excluded}


def _least_slack(y: int, sign: int, rows: Sequence[Linear], domains: Domains) -> LeastSlack:
    floors = []
    for c in rows:
        others = [at for at, x in enumerate(c.variables) if x != y]
        weights, variables = (
            [c.coefficients[at] for at in others],
            [c.variables[at] for at in others],
        )
        floors.append(Floor(weights, variables, -c.constant))
    return LeastSlack(y, sign, min(sign * domains[y].min, sign * domains[y].max), floors)
