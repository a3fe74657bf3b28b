"""Multiplication of two variables.

The bounds of a product lie at the corners of its factors' ranges: -2..3 times 4..5 is within
-10..15. A fixed factor makes it linear, and a Boolean factor makes it a choice between 0 and the
other factor.
"""

from math import isqrt

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Linear
from mzn_kcsat.constraints.extremum import Extremum, encoded_size
from mzn_kcsat.constraints.functions import Operation, function
from mzn_kcsat.model.builders import LazyBuilder, PrimitiveBuilder, RowBuilder
from mzn_kcsat.model.constraint import TRUE, Domains, Narrowings
from mzn_kcsat.model.domain import BOOLEAN, NATURALS, Domain, interval

_MOST_CHORDS = 16
_ZERO = interval(0, 0)


class Product(Operation):
    __slots__ = ()

    @staticmethod
    def apply(left: int, right: int) -> int | None:
        return left * right

    def narrow(self, domains: Domains) -> Narrowings:
        yield self.result, product_domain(domains[self.left], domains[self.right])
        if self.left == self.right:
            yield self.result, NATURALS
            if domains[self.result].is_bounded:
                root = isqrt(max(domains[self.result].max, 0))
                yield self.left, Domain.between(-root, root)
        result = domains[self.result]
        for factor, other in ((self.left, self.right), (self.right, self.left)):
            if 0 not in domains[other] or 0 not in result:
                yield factor, Domain.between(-result.magnitude, result.magnitude)

    def decompose(self, d: PrimitiveBuilder) -> None:
        orders = ((self.left, self.right), (self.right, self.left))
        for x, y in orders:
            if d.domains[x].size == 1:
                d.linear(((d.domains[x].min, y), (-1, self.result)), EQUAL, 0)
                return
        for x, y in orders:
            if d.domains[x] == BOOLEAN:
                d.member(self.result, _ZERO, ~x)
                d.linear(((1, y), (-1, self.result)), AT_MOST, 0, x)
                d.linear(
                    ((-1, y), (1, self.result)), AT_MOST, 0, TRUE if d.domains[y].min >= 0 else x
                )
                return
        d.emit(self)

    def encode(self, context: LazyBuilder) -> None:
        domains = context.domains
        for x, y in ((self.left, self.right), (self.right, self.left)):
            if domains[x].size == 1:
                Linear((domains[x].min, -1), (y, self.result), EQUAL, 0).encode(context)
                return
        if all(domains[x].is_boolean for x in self.mentions()):
            Extremum((self.left, self.right), self.result, greatest=False).encode(context)
        elif self.left == self.right:
            size = encoded_size(context, self.left)
            context.record("product", size, size, self.result)
        else:
            context.record("product", self.left, self.right, self.result)
            for x, y in ((self.left, self.right), (self.right, self.left)):
                if domains[x].is_boolean and domains[y].min < 0:
                    Linear((1, -1), (y, self.result), EQUAL, 0, x).encode(context)

    def relax(self, rows: RowBuilder) -> None:
        """The envelope of McCormick (1976): (x - a)(y - b) has a known sign at each corner."""
        left, right = rows.domains[self.left], rows.domains[self.right]
        corners = [(left.min, right.min, 1), (left.max, right.max, 1)]
        corners += [(left.min, right.max, -1), (left.max, right.min, -1)]
        if self.left == self.right:
            # No integer lies between two neighbours, so (x - a)(x - a - 1) is never negative.
            step = 1 + left.size // _MOST_CHORDS
            corners += [(a, a + 1, 1) for a in range(left.min, left.max, step)]
        for a, b, sign in corners:
            rows.at_most(
                [(sign * b, self.left), (sign * a, self.right), (-sign, self.result)], sign * a * b
            )


def product_domain(left: Domain, right: Domain) -> Domain:
    corners = [x * y for x in (left.min, left.max) for y in (right.min, right.max)]
    return Domain.between(min(corners), max(corners))


function("int_times", "iii", Product)
