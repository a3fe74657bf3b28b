"""Maximum, minimum and absolute value.

The maximum is at least every argument, and at most one of them that reaches it. One propagator
serves all three, because min(x, y) = -max(-x, -y) and |x| = max(x, -x). Over Booleans, a maximum is
a disjunction and needs only clauses.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from mzn_kcsat.constraints.basic import AT_MOST
from mzn_kcsat.constraints.functions import Function, function
from mzn_kcsat.model.builders import GraphBuilder, LazyBuilder, PrimitiveBuilder, RowBuilder
from mzn_kcsat.model.constraint import FALSE, TRUE, Assignment, Domains, Narrowings
from mzn_kcsat.model.domain import INFINITY, Domain
from mzn_kcsat.model.model import Model


@dataclass(slots=True, eq=False)
class Extremum(Function):
    """The result is the greatest of the arguments, or the least."""

    arguments: Sequence[int]
    result: int
    greatest: bool

    variable_fields = ("result", "arguments")

    def holds(self, values: Assignment) -> bool:
        pick = max if self.greatest else min
        return pick((values[x] for x in self.arguments), default=None) == values[self.result]

    def mentions(self) -> Sequence[int]:
        return [*self.arguments, self.result]

    def make_total(self, model: Model) -> int:
        return TRUE if self.arguments else FALSE

    def narrow(self, domains: Domains) -> Narrowings:
        pick = max if self.greatest else min
        low = pick((domains[x].min for x in self.arguments), default=1)
        high = pick((domains[x].max for x in self.arguments), default=0)
        yield self.result, Domain.between(low, high)
        result = domains[self.result]
        limit = Domain.between(
            *((-INFINITY, result.max) if self.greatest else (result.min, INFINITY))
        )
        for x in self.arguments:
            yield x, limit

    def decompose(self, d: PrimitiveBuilder) -> None:
        if self.arguments and all(d.domains[x].is_boolean for x in self.mentions()):
            result, *arguments = (
                x if self.greatest else ~x for x in (self.result, *self.arguments)
            )
            d.clause(~result, *arguments)
            for literal in arguments:
                d.clause(result, ~literal)
            return
        sign = 1 if self.greatest else -1
        if len(self.arguments) == 2:
            first = d.new_boolean()
            reached = [first, ~first]
        else:
            reached = [d.new_boolean() for _ in self.arguments]
            d.clause(*reached)
        for x, literal in zip(self.arguments, reached, strict=True):
            d.linear(((sign, x), (-sign, self.result)), AT_MOST, 0)
            d.linear(((-sign, x), (sign, self.result)), AT_MOST, 0, literal)

    def encode(self, context: LazyBuilder) -> None:
        if all(context.domains[x].is_boolean for x in self.mentions()):
            result, *arguments = (
                x if self.greatest else ~x for x in (self.result, *self.arguments)
            )
            context.clause(~result, *arguments)
            context.implies_all(~result, [~x for x in arguments])
        elif self.greatest:
            context.record("maximum", self.result, self.arguments)
        else:
            context.record("maximum", ~self.result, [~x for x in self.arguments])

    def relax(self, rows: RowBuilder) -> None:
        sign, domains = 1 if self.greatest else -1, [rows.domains[x] for x in self.arguments]
        for x in self.arguments:
            rows.at_most([(sign, x), (-sign, self.result)], 0)
        # Measured from the weakest end of all, the result is at most the sum of the arguments.
        floor = min(domain.min if self.greatest else -domain.max for domain in domains)
        terms = [(sign, self.result), *[(-sign, x) for x in self.arguments]]
        rows.at_most(terms, (1 - len(self.arguments)) * floor)

    def compute(self, g: GraphBuilder) -> int:
        return g.apply("maximum" if self.greatest else "minimum", g.nodes_of(self.arguments))


@dataclass(slots=True, eq=False)
class Absolute(Function):
    argument: int
    result: int

    variable_fields = ("result", "argument")

    def holds(self, values: Assignment) -> bool:
        return abs(values[self.argument]) == values[self.result]

    def mentions(self) -> Sequence[int]:
        return (self.argument, self.result)

    def narrow(self, domains: Domains) -> Narrowings:
        yield self.result, absolute_domain(domains[self.argument])
        yield self.argument, Domain.between(-domains[self.result].max, domains[self.result].max)

    def decompose(self, d: PrimitiveBuilder) -> None:
        natural = d.at_least(self.argument, 0)
        for sign, literal in ((1, natural), (-1, ~natural)):
            d.linear(((sign, self.argument), (-1, self.result)), AT_MOST, 0)
            d.linear(((-sign, self.argument), (1, self.result)), AT_MOST, 0, literal)

    def encode(self, context: LazyBuilder) -> None:
        x, domain = self.argument, context.domains[self.argument]
        context.record("maximum", self.result, (x, ~x))
        # Branching on the sign lets a lower bound on the result move the argument.
        context.at_least(x, 0)
        if domain.size <= context.limits.function_rows and context.uses_values_of(self.result):
            context.record(
                "table", (x, self.result), [v for value in domain for v in (value, abs(value))]
            )

    def relax(self, rows: RowBuilder) -> None:
        for sign in (1, -1):
            rows.at_most([(sign, self.argument), (-1, self.result)], 0)

    def compute(self, g: GraphBuilder) -> int:
        return g.apply("absolute", (g.node_of(self.argument),))


def absolute_domain(argument: Domain) -> Domain:
    return Domain.between(max(0, argument.min, -argument.max), argument.magnitude)


def decomposed_size(d: PrimitiveBuilder, x: int) -> int:
    """A variable that equals |x|."""
    if d.domains[x].min >= 0:
        return x
    result = d.new_variable(absolute_domain(d.domains[x]))
    d.add(Absolute(x, result))
    return result


def encoded_size(context: LazyBuilder, x: int) -> int:
    """A variable that equals |x|."""
    if context.domains[x].min >= 0:
        return x
    result = context.new_variable(absolute_domain(context.domains[x]))
    Absolute(x, result).encode(context)
    return result


function("int_abs", "ii", Absolute)
function("int_max", "iii", lambda x, y, result: Extremum((x, y), result, True))
function("int_min", "iii", lambda x, y, result: Extremum((x, y), result, False))
function("array_int_maximum", "iI", lambda result, xs: Extremum(xs, result, True))
function("array_int_minimum", "iI", lambda result, xs: Extremum(xs, result, False))
