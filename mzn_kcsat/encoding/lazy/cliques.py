"""Finds the global constraints that a model states pair by pair.

Clause learning needs exponentially many steps to count that n tasks overfill a machine, or that n
variables lack values. The global's propagator is added beside the pairs, and sees it at once.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear
from mzn_kcsat.constraints.edge_finding import find_edges
from mzn_kcsat.encoding.lazy.context import Context
from mzn_kcsat.model.constraint import TRUE, Domains
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.presolve.simplify import resolve
from mzn_kcsat.system.limits import MAX_VALUE

_SMALLEST_CLIQUE = 5
_FEWEST_PAIRS = _SMALLEST_CLIQUE * (_SMALLEST_CLIQUE - 1) // 2
# More than this from one variable is the sign of a dense graph with no structure to find.
_MOST_CLIQUES_EACH = 3


class Order(NamedTuple):
    """The sum of `earlier`, a start and perhaps a duration, plus the gap is at most `later`."""

    earlier: list[int]
    gap: int
    later: int


def _neighbours(context: Context, pairs: Iterable[Sequence[int]]) -> dict[int, set[int]]:
    neighbours: dict[int, set[int]] = defaultdict(set)
    for pair in pairs:
        x, y = map(context.resolve, pair)
        if x != y and min(x, y) >= 0:
            neighbours[x].add(y)
            neighbours[y].add(x)
    return neighbours


def encode_hidden_all_differents(context: Context) -> None:
    for clique in cliques_of(_neighbours(context, context.unequal_pairs)):
        context.distinct_sets.append((None, TRUE, clique))
        domains = [context.domains[x] for x in clique]
        if all(domain.is_bounded for domain in domains):
            context.record("distinct_bounds", True, clique)
        if len(clique) == domains[0].size and all(domain == domains[0] for domain in domains):
            for value in domains[0]:
                context.clause(*[context.equals(x, value) for x in clique])


def find_conditional_all_differents(context: Context) -> None:
    """A short `b -> all_different(x)` comes pair by pair, and so do many by hand."""
    constraints = context.problem.constraints
    unequal = {
        context.resolve(~c.control if c.relation is EQUAL else c.control): c.variables
        for c in constraints
        if type(c) is Linear and c.relation is not AT_MOST and c.equivalent and not c.constant
        if tuple(c.coefficients) in ((1, -1), (-1, 1))
        if context.domains[c.variables[0]].size > 1 < context.domains[c.variables[1]].size
    }
    implied = defaultdict(list)
    for c in constraints if len(unequal) >= _FEWEST_PAIRS else ():
        if type(c) is Clause:
            for condition, literal in _implications(c):
                if pair := unequal.get(context.resolve(literal)):
                    implied[context.resolve(condition)].append(pair)
    for condition, pairs in implied.items():
        if len(pairs) >= _FEWEST_PAIRS:
            for clique in cliques_of(_neighbours(context, pairs)):
                context.distinct_sets.append((None, condition, clique))
                if all(context.domains[x].is_bounded for x in clique):
                    context.record("distinct_bounds_if", True, condition, clique)


def _implications(c: Clause) -> Iterator[tuple[int, int]]:
    literals = c.literals if c.control == TRUE else [~c.control, *c.literals]
    if len(literals) == 2:
        yield from ((~literals[0], literals[1]), (~literals[1], literals[0]))
    if c.equivalent and c.control != TRUE:
        yield from ((~c.control, ~literal) for literal in c.literals)


def encode_hidden_disjunctives(context: Context) -> None:
    gaps = _gaps_between_starts(context)
    for clique in cliques_of(gaps):
        lengths = [min(MAX_VALUE, *[gaps[x][y] for y in clique if y != x]) for x in clique]
        durations = [context.new_variable(Domain.between(length, length)) for length in lengths]
        find_edges(context, list(zip(clique, durations, strict=True)))


def cliques_of(neighbours: Mapping[int, Collection[int]]) -> Iterator[list[int]]:
    """Grows each greedily from one variable's edges that no earlier clique holds."""
    uncovered = {x: set(others) for x, others in neighbours.items()}
    for x in sorted(uncovered, key=lambda x: -len(uncovered[x])):
        for _ in range(_MOST_CLIQUES_EACH):
            if len(uncovered[x]) < _SMALLEST_CLIQUE - 1:
                break
            clique, candidates = [x], sorted(uncovered[x])
            while candidates:
                clique.append(candidates[0])
                adjacent = neighbours[candidates[0]]
                candidates = [y for y in candidates if y in adjacent]
            for y in clique:
                uncovered[y].difference_update(clique)
            if len(clique) >= _SMALLEST_CLIQUE:
                yield clique


def _gaps_between_starts(context: Context) -> dict[int, dict[int, int]]:
    """Either x + gaps[x][y] <= y, or y + gaps[y][x] <= x."""
    orders = dict(orders_among(context.conditional_inequalities, context.aliases))
    gaps: dict[int, dict[int, int]] = defaultdict(dict)
    choices = [
        c.literals
        for c in (context.problem.constraints if orders else ())
        if type(c) is Clause and c.control == TRUE and len(c.literals) == 2
    ]
    for literals in choices + [(literal, ~literal) for literal in orders if literal >= 0]:
        one, other = (orders.get(context.resolve(literal)) for literal in literals)
        if one is None or other is None or one.later == other.later:
            continue
        x, y = other.later, one.later
        there, back = least_gap(context.domains, one, x), least_gap(context.domains, other, y)
        if there > 0 and back > 0:
            gaps[x][y], gaps[y][x] = there, back
    return gaps


def least_gap(domains: Domains, order: Order, start: int) -> int:
    rest = [x for x in order.earlier if x != start]
    if len(rest) != len(order.earlier) - 1 or not all(domains[x].is_bounded for x in rest):
        return 0
    return order.gap + sum(domains[x].min for x in rest)


def orders_among(
    inequalities: Iterable[Linear], aliases: dict[int, int]
) -> Iterator[tuple[int, Order]]:
    """Literals, with what each implies."""
    for c in inequalities:
        terms = zip(c.coefficients, [resolve(aliases, x) for x in c.variables], strict=True)
        sides: dict[int, list[int]] = {1: [], -1: []}
        for a, x in terms:
            if a not in sides or x < 0:
                break
            sides[a].append(x)
        else:
            if len(sides[-1]) == 1:
                yield resolve(aliases, c.control), Order(sides[1], -c.constant, sides[-1][0])
            if len(sides[1]) == 1 and c.equivalent:
                yield resolve(aliases, ~c.control), Order(sides[-1], c.constant + 1, sides[1][0])
