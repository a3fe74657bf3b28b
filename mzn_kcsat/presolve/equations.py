"""Finds the systems of equations on wide domains that propagation would be slow to solve.

A remainder by a constant counts as an equation too: t mod 4 = 1 is t = 4q + 1, for some q. Each
system is solved exactly, and so is refuted, or fixes variables, or is restated as a `Lattice`.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from mzn_kcsat.constraints.basic import EQUAL, Linear, Member
from mzn_kcsat.constraints.division import Division, Quotient
from mzn_kcsat.constraints.lattice import Lattice
from mzn_kcsat.model.constraint import TRUE, Constraint
from mzn_kcsat.model.domain import WIDE, interval
from mzn_kcsat.presolve.integer_systems import Equation, OutOfBudgetError, Solutions, SystemSolver
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.presolve.substitution import substituted
from mzn_kcsat.system.limits import MAX_VALUE

# While the model's variables are in this range, those that encodings add stay within 64 bits.
MODEST = interval(-(2**40), 2**40)

_BUDGET = 1_000_000
_MOST_EQUATIONS = 2000
_LARGEST_ROW = 2**58  # its sum over unbounded integers still fits the kernel's 124 bits


def implied_by_equations(problem: Presolved) -> list[Constraint] | None:
    """None if there is no solution."""
    domains, solver = problem.domains, SystemSolver(_BUDGET)
    implied: list[Constraint] = []
    equations = list(islice(_wide_equations(problem), _MOST_EQUATIONS))
    for system in _systems(_without_definitions(equations)):
        unknowns = {x for equation in system for x in equation.terms}
        # Search fixes narrow variables first, and then wide ones in the order of their numbers.
        variables = sorted(
            (x for x in unknowns if x >= 0), key=lambda x: (domains[x].size > WIDE, x)
        )
        try:
            solutions = solver.solve([*variables, *sorted(unknowns - {*variables})], system)
        except OutOfBudgetError:
            break
        if solutions is None:
            return None
        implied += _restated(variables, solutions)
    return implied


def _wide_equations(problem: Presolved) -> Iterator[Equation]:
    """Those with two wide unknowns. Results of division that have no variable are negative."""
    domains = problem.domains
    unnamed: dict[tuple[int, int, bool], int] = {}
    wide = {x for x, domain in enumerate(domains) if domain.size > WIDE}
    for c in problem.constraints:
        if type(c) is Linear:
            if (
                c.relation is EQUAL
                and c.control == TRUE
                and len(wide.intersection(c.variables)) > 1
            ):
                terms = zip(c.coefficients, c.variables, strict=True)
                yield Equation(*substituted(problem, terms, c.constant))
        elif isinstance(c, Division) and c.left in wide and domains[c.right].size == 1:
            x, divisor = problem.aliases.get(c.left, c.left), domains[c.right].min
            quotient, remainder = (
                unnamed.setdefault((x, divisor, which), ~len(unnamed)) for which in (True, False)
            )
            yield Equation({x: -1, quotient: divisor, remainder: 1}, 0)
            named, constant = substituted(problem, [(1, c.result)], 0)
            yield Equation({**named, quotient if type(c) is Quotient else remainder: -1}, constant)


def _without_definitions(equations: Sequence[Equation]) -> list[Equation]:
    """Drop each that only defines an unknown, which no other one has: it can always be met."""
    distinct = {(*sorted(e.terms.items()), e.constant): e for e in equations}
    left = dict(enumerate(distinct.values()))
    places = defaultdict(set)
    for number, equation in left.items():
        for x in equation.terms:
            places[x].add(number)
    pending = list(places)
    while pending:
        x = pending.pop()
        if len(places[x]) == 1 and abs(left[number := min(places[x])].terms[x]) == 1:
            for other in left.pop(number).terms:
                places[other].remove(number)
                pending.append(other)
    return list(left.values())


def _systems(equations: Sequence[Equation]) -> list[list[Equation]]:
    """Groups that share no unknown, smallest first."""
    places = defaultdict(list)
    for number, equation in enumerate(equations):
        for x in equation.terms:
            places[x].append(number)
    systems, seen = [], set()
    for first in range(len(equations)):
        pending, system = [first], []
        while pending:
            if (number := pending.pop()) not in seen:
                seen.add(number)
                system.append(equations[number])
                pending += [other for x in system[-1].terms for other in places.pop(x, ())]
        if system:
            systems.append(system)
    return sorted(systems, key=len)


def _restated(variables: Sequence[int], solutions: Solutions) -> Iterator[Constraint]:
    origin, directions = solutions
    moving = []
    for at, x in enumerate(variables):
        if any(direction[at] for direction in directions):
            moving.append(at)
        elif abs(origin[at]) < MAX_VALUE:
            yield Member(x, interval(origin[at], origin[at]))
    if moving and all(
        sum(abs(vector[at]) for vector in (origin, *directions)) < _LARGEST_ROW for at in moving
    ):
        origin, *directions = ([vector[at] for at in moving] for vector in (origin, *directions))
        lattice = Lattice([variables[at] for at in moving], origin, [*filter(any, directions)])
        if all(each.is_bounded for each in lattice.multiples([MODEST] * len(moving))):
            yield lattice
