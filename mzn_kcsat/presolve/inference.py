"""What single constraints say about the domains of their variables."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from mzn_kcsat.constraints import basic as basic
from mzn_kcsat.constraints import globals as wide
from mzn_kcsat.constraints.basic import EQUAL, UNEQUAL
from mzn_kcsat.model.constraint import TRUE, Constraint
from mzn_kcsat.model.domain import EMPTY, INFINITY, NATURALS, Domain

Domains = Sequence[Domain]
# Each variable takes a value in the domain beside it, in every solution.
Narrowings = Iterator[tuple[int, Domain]]

_ZERO = Domain.between(0, 0)


def hull(domains: Iterable[Domain]) -> Domain:
    ends = [end for domain in domains for end in (domain.min, domain.max)]
    return Domain.between(min(ends), max(ends)) if ends else EMPTY


def product_domain(left: Domain, right: Domain) -> Domain:
    corners = [x * y for x in (left.min, left.max) for y in (right.min, right.max)]
    return Domain.between(min(corners), max(corners))


def absolute_domain(argument: Domain) -> Domain:
    return Domain.between(max(0, argument.min, -argument.max), argument.magnitude)


def quotient_domain(left: Domain, right: Domain) -> Domain:
    reach = left.magnitude // max(1, absolute_domain(right).min)
    return Domain.between(0 if left.min >= 0 and right.min >= 0 else -reach, reach)


def remainder_domain(left: Domain, right: Domain) -> Domain:
    reach = right.magnitude - 1
    return Domain.between(max(min(left.min, 0), -reach), min(max(left.max, 0), reach))


def power_domain(base: Domain, exponent: Domain) -> Domain:
    reach = max(1, base.magnitude) ** max(0, min(exponent.max, 64))
    return Domain.between(0 if base.min >= 0 else -reach, reach)


def _linear(c: basic.Linear, domains: Domains) -> Narrowings:
    if c.control != TRUE or c.relation is UNEQUAL:
        return
    for sign in (1, -1) if c.relation is EQUAL else (1,):
        terms = [(sign * a, x) for a, x in zip(c.coefficients, c.variables, strict=True) if a]
        lows = [a * (domains[x].min if a > 0 else domains[x].max) for a, x in terms]
        slack = sign * c.constant - sum(lows)
        for (a, x), low in zip(terms, lows, strict=True):
            if not domains[x].is_bounded:
                limit = min((slack + low) // abs(a), INFINITY)
                yield x, Domain.between(*((-INFINITY, limit) if a > 0 else (-limit, INFINITY)))


def _element(c: basic.Element, domains: Domains) -> Narrowings:
    positions = domains[c.index] & Domain.between(1, len(c.options))
    yield c.index, positions
    yield c.result, hull(domains[c.options[at - 1]] for at in positions)


def _lookup(c: basic.Lookup, domains: Domains) -> Narrowings:
    positions = domains[c.index] & Domain.between(1, len(c.entries))
    yield c.index, positions
    yield c.result, Domain.of(c.entries[at - 1] for at in positions)


def _extremum(c: basic.Extremum, domains: Domains) -> Narrowings:
    pick = max if c.greatest else min
    low = pick((domains[x].min for x in c.arguments), default=1)
    high = pick((domains[x].max for x in c.arguments), default=0)
    yield c.result, Domain.between(low, high)
    result = domains[c.result]
    limit = Domain.between(*((-INFINITY, result.max) if c.greatest else (result.min, INFINITY)))
    for x in c.arguments:
        yield x, limit


def _absolute(c: basic.Absolute, domains: Domains) -> Narrowings:
    yield c.result, absolute_domain(domains[c.argument])
    yield c.argument, Domain.between(-domains[c.result].max, domains[c.result].max)


def _product(c: basic.Product, domains: Domains) -> Narrowings:
    yield c.result, product_domain(domains[c.left], domains[c.right])
    if c.left == c.right:
        yield c.result, NATURALS
    result = domains[c.result]
    for factor, other in ((c.left, c.right), (c.right, c.left)):
        if factor == other or 0 not in domains[other] or 0 not in result:
            yield factor, Domain.between(-result.magnitude, result.magnitude)


def _quotient(c: basic.Quotient, domains: Domains) -> Narrowings:
    yield c.right, _ZERO.complement()
    yield c.result, quotient_domain(domains[c.left], domains[c.right])
    reach = (domains[c.result].magnitude + 1) * domains[c.right].magnitude
    yield c.left, Domain.between(-reach, reach)


def _remainder(c: basic.Remainder, domains: Domains) -> Narrowings:
    yield c.right, _ZERO.complement()
    yield c.result, remainder_domain(domains[c.left], domains[c.right])


def _power(c: basic.Power, domains: Domains) -> Narrowings:
    yield c.result, power_domain(domains[c.left], domains[c.right])
    if domains[c.right].min > 0:
        reach = domains[c.result].magnitude
        yield c.left, Domain.between(-reach, reach)


def _table(c: wide.Table, _: Domains) -> Narrowings:
    for column, x in enumerate(c.variables):
        yield x, Domain.of(c.cells[column :: len(c.variables)])


def _each(variables: Iterable[int], domain: Domain) -> Narrowings:
    return ((x, domain) for x in variables)


def _inverse(c: wide.Inverse, _: Domains) -> Narrowings:
    yield from _each(c.forward, _indices(c.backward, c.backward_first))
    yield from _each(c.backward, _indices(c.forward, c.forward_first))


def _circuit(c: wide.Circuit, _: Domains) -> Narrowings:
    nodes = _indices(c.successors, c.first)
    for node, x in enumerate(c.successors, c.first):
        yield x, nodes if c.may_skip else nodes - Domain.between(node, node)


def _indices(items: Sequence[int], first: int) -> Domain:
    return Domain.between(first, first + len(items) - 1)


# Presolve applies each of these once, and encodings rely on that: for instance, that an index is
# in range, a divisor is not zero and a duration is not negative.
NARROWERS: dict[type, Callable[[Any, Domains], Narrowings]] = {
    basic.Element: _element,
    basic.Lookup: _lookup,
    basic.Extremum: _extremum,
    basic.Absolute: _absolute,
    basic.Product: _product,
    basic.Quotient: _quotient,
    basic.Remainder: _remainder,
    basic.Power: _power,
    wide.Table: _table,
    wide.Regular: lambda c, _: _each(c.word, Domain.of(c.alphabet)),
    wide.Inverse: _inverse,
    wide.Cumulative: lambda c, _: _each([*c.durations, *c.demands, c.capacity], NATURALS),
    wide.Disjunctive: lambda c, _: _each(c.durations, NATURALS),
    wide.Circuit: _circuit,
}


def infer_missing_bounds(
    constraints: Sequence[Constraint],
    domains: Domains,
    representative: Callable[[int], int],
    narrow: Callable[[int, Domain], None],
) -> None:
    """Bound as many unbounded variables as the constraints allow.

    `narrow` must update `domains`. A constraint is looked at again only when one of its variables
    gains a bound, so this ends however slowly bounds would converge.
    """
    narrowers = {**NARROWERS, basic.Linear: _linear}
    unbounded = {x for x, domain in enumerate(domains) if not domain.is_bounded}
    watching = defaultdict(list)
    waiting: dict[Constraint, None] = {}
    for constraint in constraints if unbounded else ():
        if type(constraint) in narrowers:
            for x in unbounded.intersection(constraint.mentions()):
                watching[representative(x)].append(constraint)
                waiting[constraint] = None
    queue = deque(waiting)
    while queue:
        constraint = queue.popleft()
        del waiting[constraint]
        for x, domain in narrowers[type(constraint)](constraint, domains):
            open_sides = _open_sides(domains[x])
            narrow(x, domain)
            if _open_sides(domains[x]) < open_sides:
                woken = [other for other in watching[representative(x)] if other not in waiting]
                waiting.update(dict.fromkeys(woken))
                queue.extend(dict.fromkeys(woken))


def _open_sides(domain: Domain) -> int:
    return (domain.min == -INFINITY) + (domain.max == INFINITY)
