"""Integer division and its remainder.

Both are stated by one equation, left = right * quotient + remainder, where the remainder is smaller
in size than the divisor and has the sign of the dividend: -7 = 2 * -3 + -1. A model that asks for
both results of one division gets the equation once.
"""

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Linear
from mzn_kcsat.constraints.extremum import absolute_domain, decomposed_size, encoded_size
from mzn_kcsat.constraints.functions import Operation, function, guarded, is_in
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.model.builders import LazyBuilder, PrimitiveBuilder
from mzn_kcsat.model.constraint import Domains, Narrowings
from mzn_kcsat.model.domain import INFINITY, Domain, interval
from mzn_kcsat.model.model import Model

_ZERO = interval(0, 0)


class Division(Operation):
    __slots__ = ()

    def make_total(self, model: Model) -> int:
        defined = ~is_in(model, self.right, _ZERO)
        self.right = guarded(model, self.right, defined)
        return defined

    def decompose(self, d: PrimitiveBuilder) -> None:
        x, y = self.left, self.right
        wanted, other = (
            (Quotient, Remainder) if isinstance(self, Quotient) else (Remainder, Quotient)
        )
        if (wanted, x, y) in d.shared:
            d.same(d.shared[wanted, x, y], self.result)
            return
        left, right = d.domains[x], d.domains[y]
        infer = remainder_domain if wanted is Quotient else quotient_domain
        d.shared[wanted, x, y] = self.result
        d.shared[other, x, y] = d.new_variable(infer(left, right))
        quotient, remainder = d.shared[Quotient, x, y], d.shared[Remainder, x, y]
        if right.size == 1:
            d.linear(((right.min, quotient), (1, remainder), (-1, x)), EQUAL, 0)
            d.member(remainder, interval(1 - right.magnitude, right.magnitude - 1))
        else:
            multiple = d.new_variable(interval(min(left.min, 0), max(left.max, 0)))
            d.add(Product(quotient, y, multiple))
            d.linear(((1, multiple), (1, remainder), (-1, x)), EQUAL, 0)
            size = decomposed_size(d, y)
            for sign in (1, -1):
                d.linear(((sign, remainder), (-1, size)), AT_MOST, -1)
        d.member(remainder, interval(0, INFINITY), d.at_least(x, 0))
        d.member(remainder, interval(-INFINITY, 0), ~d.at_least(x, 1))

    def encode(self, context: LazyBuilder) -> None:
        x, y = self.left, self.right
        is_quotient = isinstance(self, Quotient)
        if not is_quotient and context.domains[y].size == 1 and context.domains[y].min % 2 == 0:
            context.same_parities.append((x, self.result))
        if self.encode_as_table(context):
            return
        if (x, y) in context.divisions:
            known = context.divisions[x, y][0 if is_quotient else 1]
            Linear((1, -1), (known, self.result), EQUAL, 0).encode(context)
            return
        left, right = context.domains[x], context.domains[y]
        quotient = (
            self.result if is_quotient else context.new_variable(quotient_domain(left, right))
        )
        remainder = (
            context.new_variable(remainder_domain(left, right)) if is_quotient else self.result
        )
        context.divisions[x, y] = quotient, remainder
        if right.size == 1:
            Linear((right.min, 1, -1), (quotient, remainder, x), EQUAL, 0).encode(context)
            context.clause(context.at_least(remainder, 1 - right.magnitude))
            context.clause(context.at_most(remainder, right.magnitude - 1))
        else:
            multiple = context.new_variable(Domain.between(min(left.min, 0), max(left.max, 0)))
            Product(quotient, y, multiple).encode(context)
            Linear((1, 1, -1), (multiple, remainder, x), EQUAL, 0).encode(context)
            size = encoded_size(context, y)
            for sign in (1, -1):
                Linear((sign, -1), (remainder, size), AT_MOST, -1).encode(context)
        context.clause(context.at_most(x, -1), context.at_least(remainder, 0))
        context.clause(context.at_least(x, 1), context.at_most(remainder, 0))


class Quotient(Division):
    """Division that rounds towards zero."""

    __slots__ = ()

    @staticmethod
    def apply(left: int, right: int) -> int | None:
        if right == 0:
            return None
        return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)

    def narrow(self, domains: Domains) -> Narrowings:
        yield self.right, _ZERO.complement()
        yield self.result, quotient_domain(domains[self.left], domains[self.right])
        reach = (domains[self.result].magnitude + 1) * domains[self.right].magnitude
        yield self.left, Domain.between(-reach, reach)


class Remainder(Division):
    """What `Quotient` leaves over, which has the sign of the dividend."""

    __slots__ = ()

    @staticmethod
    def apply(left: int, right: int) -> int | None:
        if right == 0:
            return None
        return abs(left) % abs(right) * (-1 if left < 0 else 1)

    def narrow(self, domains: Domains) -> Narrowings:
        yield self.right, _ZERO.complement()
        yield self.result, remainder_domain(domains[self.left], domains[self.right])


def quotient_domain(left: Domain, right: Domain) -> Domain:
    reach = left.magnitude // max(1, absolute_domain(right).min)
    return Domain.between(0 if left.min >= 0 and right.min >= 0 else -reach, reach)


def remainder_domain(left: Domain, right: Domain) -> Domain:
    reach = right.magnitude - 1
    return Domain.between(max(min(left.min, 0), -reach), min(max(left.max, 0), reach))


function("int_div", "iii", Quotient)
function("int_mod", "iii", Remainder)
