"""Integer powers.

The decomposition settles the bases -1, 0 and 1 by cases. Any other base at least doubles the result
with each step, so a chain with one product for each bit of the result covers every exponent.
"""

from mzn_kcsat.constraints.basic import EQUAL, Clause
from mzn_kcsat.constraints.functions import Operation, function, guarded, is_in
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.model.builders import GraphBuilder, LazyBuilder, PrimitiveBuilder
from mzn_kcsat.model.constraint import TRUE, Domains, Narrowings
from mzn_kcsat.model.domain import NATURALS, Domain, interval
from mzn_kcsat.model.model import Model

_ZERO, _ONE = interval(0, 0), interval(1, 1)


class Power(Operation):
    """0^0 is 1, and a negative exponent gives 1 div left^-right."""

    __slots__ = ()

    @staticmethod
    def apply(left: int, right: int) -> int | None:
        if abs(left) == 1:
            return left if right % 2 else 1
        if right < 0:
            return None if left == 0 else 0
        return None if left != 0 and right >= 64 else int(left**right)

    def make_total(self, model: Model) -> int:
        defined = model.new_boolean()
        is_zero = is_in(model, self.left, _ZERO)
        model.add(Clause((~is_zero, is_in(model, self.right, NATURALS)), defined, True))
        self.left = guarded(model, self.left, defined)
        return defined

    def narrow(self, domains: Domains) -> Narrowings:
        yield self.result, power_domain(domains[self.left], domains[self.right])
        if domains[self.right].min > 0:
            reach = domains[self.result].magnitude
            yield self.left, Domain.between(-reach, reach)

    def decompose(self, d: PrimitiveBuilder) -> None:
        base, exponent = self.left, self.right
        if d.domains[exponent] == interval(2, 2):
            d.add(Product(base, base, self.result))
            return
        negative = ~d.at_least(exponent, 0)
        zero = d.equals(base, 0)
        d.clause(~zero, ~negative)
        d.member(self.result, _ONE, d.equals(exponent, 0))
        d.member(self.result, _ZERO, d.implied_by(zero, d.at_least(exponent, 1)))
        d.member(self.result, _ONE, d.equals(base, 1))
        if -1 in d.domains[base]:
            odd = _is_odd(d, exponent)
            d.linear(((1, self.result), (2, odd)), EQUAL, 1, d.equals(base, -1))
        grows = ~d.within(base, interval(-1, 1))
        d.member(self.result, _ZERO, d.implied_by(grows, negative))
        _repeated_product(d, self, grows)

    def encode(self, context: LazyBuilder) -> None:
        exponent = context.domains[self.right]
        if exponent.min == exponent.max == 2:
            Product(self.left, self.left, self.result).encode(context)
        elif not self.encode_as_table(context):
            context.clause(~context.equals(self.left, 0), context.at_least(self.right, 0))
            context.record("power", self.left, self.right, self.result)

    def compute(self, g: GraphBuilder) -> int:
        base, exponent = g.nodes_of((self.left, self.right))
        g.require_any((g.negation(g.test(base, _ZERO)), g.test(exponent, NATURALS)))
        return g.apply("power", (base, exponent))


def power_domain(base: Domain, exponent: Domain) -> Domain:
    reach = max(1, base.magnitude) ** max(0, min(exponent.max, 64))
    return Domain.between(0 if base.min >= 0 else -reach, reach)


def _is_odd(d: PrimitiveBuilder, x: int) -> int:
    domain, odd = d.domains[x], d.new_boolean()
    half = d.new_variable(interval(domain.min // 2, domain.max // 2))
    d.linear(((2, half), (1, odd), (-1, x)), EQUAL, 0)
    return odd


def _repeated_product(d: PrimitiveBuilder, c: Power, grows: int) -> None:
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


function("int_pow", "iii", Power)
function("int_pow_fixed", "iii", Power)
