"""Clauses, parities and memberships."""

from itertools import pairwise

from mzn_kcsat.constraints.basic import Clause, Member, Parity
from mzn_kcsat.encoding.lazy.context import Context
from mzn_kcsat.model.constraint import FALSE, TRUE
from mzn_kcsat.model.domain import Domain

_MOST_LISTED_VALUES = 64


def encode_clause(context: Context, c: Clause) -> None:
    context.clause(~c.control, *c.literals)
    if c.equivalent and c.control != TRUE:
        context.implies_all(~c.control, [~literal for literal in c.literals])


def encode_parity(context: Context, c: Parity) -> None:
    literals = [*c.literals, FALSE, FALSE][: max(2, len(c.literals))]
    while len(literals) > 2:
        partial = context.new_boolean()
        _differ(context, literals.pop(), literals.pop(), partial, True)
        literals.append(partial)
    _differ(context, literals[0], literals[1], c.control, c.equivalent)


def _differ(context: Context, one: int, other: int, control: int, equivalent: bool) -> None:
    context.clause(~control, one, other)
    context.clause(~control, ~one, ~other)
    if equivalent:
        context.clause(control, ~one, other)
        context.clause(control, one, ~other)


def encode_member(context: Context, c: Member) -> None:
    x, domain = c.variable, context.domains[c.variable]
    inside, outside = domain & c.allowed, domain - c.allowed
    if c.equivalent and inside and outside:
        for part, literal in ((inside, c.control), (outside, ~c.control)):
            rest = outside if part is inside else inside
            if part.min > rest.max:
                return context.define_at_least(literal, x, part.min)
            if part.size == 1:
                context.use_values_of([x])
                return context.define_equals(literal, x, part.min)
    _confine(context, x, inside, outside, c.control)
    if c.equivalent:
        _confine(context, x, outside, inside, ~c.control)
    return None


def _confine(context: Context, x: int, inside: Domain, outside: Domain, control: int) -> None:
    """control -> x is inside"""
    if not inside:
        context.clause(~control)
        return
    domain = context.domains[x]
    if inside.min > domain.min:
        context.clause(~control, context.at_least(x, inside.min))
    if inside.max < domain.max:
        context.clause(~control, context.at_most(x, inside.max))
    holes = outside & Domain.between(inside.min, inside.max)
    if holes.size <= _MOST_LISTED_VALUES:
        context.implies_all(control, [~context.equals(x, value) for value in holes])
        context.use_values_of([x] if holes else [])
        return
    for (_, below), (above, _) in pairwise(inside.ranges):
        context.clause(~control, context.at_most(x, below), context.at_least(x, above))
