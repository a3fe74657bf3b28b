"""Decompositions of the arithmetic constraints."""

from functools import lru_cache

from mzn_kcsat.constraints.basic import (
    AT_MOST,
    EQUAL,
    UNEQUAL,
    Absolute,
    Extremum,
    Linear,
    Power,
    Product,
    Quotient,
    Remainder,
)
from mzn_kcsat.encoding.primitives.decomposition import Decomposition, interval
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import BOOLEAN, INFINITY, Domain
from mzn_kcsat.presolve.inference import absolute_domain, quotient_domain, remainder_domain
from mzn_kcsat.presolve.simplify import solutions_of_unary

_ZERO, _ONE = interval(0, 0), interval(1, 1)
# Many variables are compared with the same few constants.
_solutions_of_unary = lru_cache(maxsize=4096)(solutions_of_unary)


def linear(d: Decomposition, c: Linear) -> None:
    terms = list(zip(c.coefficients, c.variables, strict=True))
    if not c.equivalent or c.control == TRUE:
        d.linear(terms, c.relation, c.constant, c.control)
        return
    domains = d.domains
    open_terms = [term for term in terms if domains[term[1]].size > 1]
    if len(open_terms) == 1:
        [(a, x)] = open_terms
        rest = c.constant
        for b, y in terms:
            rest -= b * domains[y].min if y != x else 0
        d.member(x, _solutions_of_unary(a, c.relation, rest), c.control, True)
        return
    d.linear(terms, c.relation, c.constant, c.control)
    if c.relation is AT_MOST:
        d.linear([(-a, x) for a, x in terms], AT_MOST, -c.constant - 1, ~c.control)
    else:
        d.linear(terms, UNEQUAL if c.relation is EQUAL else EQUAL, c.constant, ~c.control)


def extremum(d: Decomposition, c: Extremum) -> None:
    if c.arguments and all(d.domains[x].is_boolean for x in c.mentions()):
        result, *arguments = (x if c.greatest else ~x for x in (c.result, *c.arguments))
        d.clause(~result, *arguments)
        for literal in arguments:
            d.clause(result, ~literal)
        return
    sign = 1 if c.greatest else -1
    if len(c.arguments) == 2:
        first = d.new_boolean()
        reached = [first, ~first]
    else:
        reached = [d.new_boolean() for _ in c.arguments]
        d.clause(*reached)
    for x, literal in zip(c.arguments, reached, strict=True):
        d.linear(((sign, x), (-sign, c.result)), AT_MOST, 0)
        d.linear(((-sign, x), (sign, c.result)), AT_MOST, 0, literal)


def absolute(d: Decomposition, c: Absolute) -> None:
    natural = d.at_least(c.argument, 0)
    for sign, literal in ((1, natural), (-1, ~natural)):
        d.linear(((sign, c.argument), (-1, c.result)), AT_MOST, 0)
        d.linear(((-sign, c.argument), (1, c.result)), AT_MOST, 0, literal)


def _absolute_of(d: Decomposition, x: int) -> int:
    if d.domains[x].min >= 0:
        return x
    result = d.new_variable(absolute_domain(d.domains[x]))
    d.add(Absolute(x, result))
    return result


def product(d: Decomposition, c: Product) -> None:
    orders = ((c.left, c.right), (c.right, c.left))
    for x, y in orders:
        if d.domains[x].size == 1:
            d.linear(((d.domains[x].min, y), (-1, c.result)), EQUAL, 0)
            return
    for x, y in orders:
        if d.domains[x] == BOOLEAN:
            d.member(c.result, _ZERO, ~x)
            d.linear(((1, y), (-1, c.result)), AT_MOST, 0, x)
            d.linear(((-1, y), (1, c.result)), AT_MOST, 0, TRUE if d.domains[y].min >= 0 else x)
            return
    d.emit(c)


def division(d: Decomposition, c: Quotient | Remainder) -> None:
    """left = right * quotient + remainder, with a small remainder of the sign of left."""
    x, y = c.left, c.right
    wanted, other = (Quotient, Remainder) if isinstance(c, Quotient) else (Remainder, Quotient)
    if (wanted, x, y) in d.shared:
        d.same(d.shared[wanted, x, y], c.result)
        return
    left, right = d.domains[x], d.domains[y]
    infer = remainder_domain if wanted is Quotient else quotient_domain
    d.shared[wanted, x, y] = c.result
    d.shared[other, x, y] = d.new_variable(infer(left, right))
    quotient, remainder = d.shared[Quotient, x, y], d.shared[Remainder, x, y]
    if right.size == 1:
        d.linear(((right.min, quotient), (1, remainder), (-1, x)), EQUAL, 0)
        d.member(remainder, interval(1 - right.magnitude, right.magnitude - 1))
    else:
        multiple = d.new_variable(interval(min(left.min, 0), max(left.max, 0)))
        d.add(Product(quotient, y, multiple))
        d.linear(((1, multiple), (1, remainder), (-1, x)), EQUAL, 0)
        size = _absolute_of(d, y)
        for sign in (1, -1):
            d.linear(((sign, remainder), (-1, size)), AT_MOST, -1)
    d.member(remainder, interval(0, INFINITY), d.at_least(x, 0))
    d.member(remainder, interval(-INFINITY, 0), ~d.at_least(x, 1))


def power(d: Decomposition, c: Power) -> None:
    base, exponent = c.left, c.right
    if d.domains[exponent] == interval(2, 2):
        d.add(Product(base, base, c.result))
        return
    negative = ~d.at_least(exponent, 0)
    zero = d.equals(base, 0)
    d.clause(~zero, ~negative)
    d.member(c.result, _ONE, d.equals(exponent, 0))
    d.member(c.result, _ZERO, d.implied_by(zero, d.at_least(exponent, 1)))
    d.member(c.result, _ONE, d.equals(base, 1))
    if -1 in d.domains[base]:
        odd = _is_odd(d, exponent)
        d.linear(((1, c.result), (2, odd)), EQUAL, 1, d.equals(base, -1))
    grows = ~d.within(base, interval(-1, 1))
    d.member(c.result, _ZERO, d.implied_by(grows, negative))
    _repeated_product(d, c, grows)


def _is_odd(d: Decomposition, x: int) -> int:
    domain, odd = d.domains[x], d.new_boolean()
    half = d.new_variable(interval(domain.min // 2, domain.max // 2))
    d.linear(((2, half), (1, odd), (-1, x)), EQUAL, 0)
    return odd


def _repeated_product(d: Decomposition, c: Power, grows: int) -> None:
    """The case of a base beyond 1 in size, for which the result limits the exponent."""
    base, reach = d.domains[c.left], max(1, d.domains[c.result].magnitude)
    steps = min(d.domains[c.right].max, reach.bit_length())
    d.clause(~grows, ~d.at_least(c.right, steps + 1))
    so_far = TRUE
    for step in range(1, steps + 1):
        counts = d.at_least(c.right, step)
        factor = d.new_variable(base | _ONE)
        d.same(factor, c.left, d.implied_by(grows, counts))
        d.member(factor, _ONE, ~counts)
        size = min(reach, max(1, base.magnitude) ** step)
        following = d.new_variable(Domain.between(-size if base.min < 0 else 0, size))
        d.add(Product(so_far, factor, following))
        so_far = following
    d.same(so_far, c.result, d.implied_by(grows, d.at_least(c.right, 0)))
