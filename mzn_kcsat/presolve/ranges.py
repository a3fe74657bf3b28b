"""Finds bounds for unbounded integers by cases on Booleans, and else assumes a range.

From b -> x = 3 and not b -> x = 8, neither constraint bounds x alone. Presolving once with b and
once without gives x in 3..8, the hull of both cases. This is known as probing, or constructive
disjunction.
"""

from collections.abc import Sequence
from dataclasses import replace

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, UNEQUAL, Clause, Linear, Member
from mzn_kcsat.model.constraint import TRUE, Condition, Constraint, variable_of
from mzn_kcsat.model.domain import INFINITY, Domain, hull
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve.simplify import Presolved, presolve, resolve
from mzn_kcsat.system.limits import MAX_VALUE


def unbounded_in(problem: Presolved) -> list[int]:
    return [x for x, domain in enumerate(problem.domains) if not domain.is_bounded]


def infer_again(problem: Presolved, added: Sequence[Constraint] = ()) -> Presolved | None:
    """The problem with more constraints, and what presolve then finds; None if it is refuted."""
    model = Model()
    model.domains = problem.domains
    model.constraints = [*problem.constraints, *added]
    for alias, target in problem.aliases.items():
        weights, constant = ((1, -1), 0) if target >= 0 else ((1, 1), 1)
        model.add(Linear(weights, (alias, variable_of(target)), EQUAL, constant))
    return presolve(model)


def bound_by_cases(problem: Presolved, budget: int = 300_000) -> Presolved | None:
    """Try both values of each Boolean that controls a constraint on an unbounded variable.

    The budget is how many constraints all cases together may look at.
    """
    unbounded = set(unbounded_in(problem))
    controls = dict.fromkeys(
        variable_of(c.control)
        for c in (problem.constraints if unbounded else ())
        if isinstance(c, Condition) and not unbounded.isdisjoint(c.operands())
    )
    controls.pop(TRUE, None)
    for control in list(controls)[: -(-budget // (1 + 4 * len(problem.constraints)))]:
        cases = [case for literal in (control, ~control) if (case := _suppose(problem, literal))]
        limits = [Member(x, hull(case.domains[x] for case in cases)) for x in unbounded]
        if (narrowed := infer_again(problem, limits)) is None:
            return None
        problem = narrowed
        unbounded = set(unbounded_in(problem))
        if not unbounded:
            break
    return problem


def _suppose(problem: Presolved, literal: int) -> Presolved | None:
    """Presolve again, with the conditions that the literal switches on by unit propagation."""
    aliases, domains = problem.aliases, problem.domains
    known = {resolve(aliases, x if d.min else ~x) for x, d in enumerate(domains) if d.size == 1}
    known.add(resolve(aliases, literal))
    clauses = [
        [resolve(aliases, each) for each in clause]
        for c in problem.constraints
        if isinstance(c, Clause)
        for clause in _plain_clauses(c)
    ]
    size = 0
    while size < len(known):
        size = len(known)
        for clause in clauses:
            remaining = {each for each in clause if ~each not in known}
            if not remaining:
                return None
            if len(remaining) == 1:
                known |= remaining
    switched: list[Constraint] = []
    for c in problem.constraints:
        if isinstance(c, Linear | Member) and c.control != TRUE:
            if resolve(aliases, c.control) in known:
                switched.append(replace(c, control=TRUE))
            elif c.equivalent and ~resolve(aliases, c.control) in known:
                switched.append(_negation(c))
    return infer_again(problem, switched)


def _plain_clauses(c: Clause) -> list[tuple[int, ...]]:
    converse = [(c.control, ~each) for each in c.literals] if c.equivalent else []
    return [(~c.control, *c.literals), *converse]


def _negation(c: Linear | Member) -> Constraint:
    if isinstance(c, Member):
        return Member(c.variable, c.allowed.complement())
    if c.relation is AT_MOST:
        return Linear([-a for a in c.coefficients], c.variables, AT_MOST, -c.constant - 1)
    return Linear(
        c.coefficients, c.variables, UNEQUAL if c.relation is EQUAL else EQUAL, c.constant
    )


def assume_range(domain: Domain, reach: int) -> Domain:
    """Cut each open end off at a distance from 0 and from the domain's other ends."""
    if domain.is_bounded:
        return domain
    ends = [0, *(end for pair in domain.ranges for end in pair if abs(end) < INFINITY)]
    low, high = max(min(ends) - reach, -MAX_VALUE), min(max(ends) + reach, MAX_VALUE)
    return domain & Domain.between(low, high)
