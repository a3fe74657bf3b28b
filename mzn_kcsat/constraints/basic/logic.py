"""Clauses, parities and memberships, with FlatZinc's Boolean builtins.

A long parity is cut into short ones by naming partial results: a xor b xor c becomes p = a xor b
and p xor c (Tseitin, 1968). A membership that is one bound or one value, as in b <-> x >= 3, needs
no clause: b becomes the very literal of that bound.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product

from mzn_kcsat.constraints.predicates import Lowering, predicate, reifiable
from mzn_kcsat.model.builders import GraphBuilder, LazyBuilder, PrimitiveBuilder, RowBuilder
from mzn_kcsat.model.constraint import FALSE, TRUE, Assignment, Condition, is_true, variable_of
from mzn_kcsat.model.domain import INFINITY, Domain
from mzn_kcsat.model.model import Model

_MOST_LISTED_VALUES = 64
_WIDEST_PARITY = 3
_POSITIVE = Domain.between(1, INFINITY)
# Up to this size, the relaxation speaks of a domain value by value.
MOST_COMPARED_VALUES = 16


@dataclass(slots=True, eq=False)
class Clause(Condition):
    """Some literal is true."""

    literals: Sequence[int]
    control: int = TRUE
    equivalent: bool = False

    def is_met(self, values: Assignment) -> bool:
        return any(is_true(literal, values) for literal in self.literals)

    def operands(self) -> Sequence[int]:
        return [variable_of(literal) for literal in self.literals]

    def decompose(self, d: PrimitiveBuilder) -> None:
        d.clause(~self.control, *self.literals)
        if self.equivalent and self.control != TRUE:
            for literal in self.literals:
                d.clause(self.control, ~literal)

    def encode(self, context: LazyBuilder) -> None:
        context.clause(~self.control, *self.literals)
        if self.equivalent and self.control != TRUE:
            context.implies_all(~self.control, [~literal for literal in self.literals])

    def relax(self, rows: RowBuilder) -> None:
        rows.at_least_one([~self.control, *self.literals])
        if self.equivalent and self.control != TRUE:
            for literal in self.literals:
                rows.at_least_one((~literal, self.control))

    def met_when(self, g: GraphBuilder) -> tuple[int, Domain]:
        return g.sum([1] * len(self.literals), g.nodes_of(self.literals)), _POSITIVE

    def measure(self, g: GraphBuilder) -> None:
        literals = self.literals if self.control == TRUE else [~self.control, *self.literals]
        g.require_any(g.nodes_of(literals))
        for literal in self.literals if self.equivalent and self.control != TRUE else ():
            g.require_any(g.nodes_of((self.control, ~literal)))


@dataclass(slots=True, eq=False)
class Parity(Condition):
    """An odd number of the literals are true."""

    literals: Sequence[int]
    control: int = TRUE
    equivalent: bool = False

    def is_met(self, values: Assignment) -> bool:
        return sum(is_true(literal, values) for literal in self.literals) % 2 == 1

    def operands(self) -> Sequence[int]:
        return [variable_of(literal) for literal in self.literals]

    def decompose(self, d: PrimitiveBuilder) -> None:
        literals, control = list(self.literals), self.control
        if self.equivalent and control != TRUE:
            literals, control = [*literals, ~control], TRUE
        while len(literals) > _WIDEST_PARITY:
            either = d.new_boolean()
            _forbid_even(d, [literals.pop(), literals.pop(), ~either], TRUE)
            literals.append(either)
        _forbid_even(d, literals, control)

    @property
    def is_long(self) -> bool:
        return len(self.literals) > _WIDEST_PARITY

    def encode(self, context: LazyBuilder) -> None:
        is_equation = self.equivalent or self.control == TRUE
        if is_equation:
            context.parities.append(self)
        # A long equation waits, since elimination may do without its clauses.
        if not (is_equation and self.is_long):
            self.encode_as_clauses(context)

    def encode_as_clauses(self, context: LazyBuilder) -> None:
        literals = [*self.literals, FALSE, FALSE][: max(2, len(self.literals))]
        while len(literals) > 2:
            partial = context.new_boolean()
            _differ(context, literals.pop(), literals.pop(), partial, True)
            literals.append(partial)
        _differ(context, literals[0], literals[1], self.control, self.equivalent)

    def relax(self, rows: RowBuilder) -> None:
        if len(self.literals) != 2:
            return
        first, second = self.literals
        for one, other in ((first, second), (~first, ~second)):
            rows.at_least_one((~self.control, one, other))
            if self.equivalent:
                rows.at_least_one((self.control, ~one, other))

    def met_when(self, g: GraphBuilder) -> tuple[int, Domain]:
        count = len(self.literals)
        return g.sum([1] * count, g.nodes_of(self.literals)), Domain.of(range(1, count + 1, 2))


def _forbid_even(d: PrimitiveBuilder, literals: list[int], control: int) -> None:
    for truths in product((0, 1), repeat=len(literals)):
        if sum(truths) % 2 == 0:
            d.clause(~control, *[~x if t else x for x, t in zip(literals, truths, strict=True)])


def _differ(context: LazyBuilder, one: int, other: int, control: int, equivalent: bool) -> None:
    context.clause(~control, one, other)
    context.clause(~control, ~one, ~other)
    if equivalent:
        context.clause(control, ~one, other)
        context.clause(control, one, ~other)


@dataclass(slots=True, eq=False)
class Member(Condition):
    """The variable takes one of the allowed values."""

    variable: int
    allowed: Domain
    control: int = TRUE
    equivalent: bool = False

    def is_met(self, values: Assignment) -> bool:
        return values[self.variable] in self.allowed

    def operands(self) -> Sequence[int]:
        return (self.variable,)

    def decompose(self, d: PrimitiveBuilder) -> None:
        d.member(self.variable, self.allowed, self.control, self.equivalent)

    def encode(self, context: LazyBuilder) -> None:
        x, domain = self.variable, context.domains[self.variable]
        inside, outside = domain & self.allowed, domain - self.allowed
        if self.equivalent and inside and outside:
            for part, literal in ((inside, self.control), (outside, ~self.control)):
                rest = outside if part is inside else inside
                if part.min > rest.max:
                    return context.define_at_least(literal, x, part.min)
                if part.size == 1:
                    context.use_values_of([x])
                    return context.define_equals(literal, x, part.min)
        _confine(context, x, inside, outside, self.control)
        if self.equivalent:
            _confine(context, x, outside, inside, ~self.control)
        return None

    def relax(self, rows: RowBuilder) -> None:
        x, domain = self.variable, rows.domains[self.variable]
        inside, outside = domain & self.allowed, domain - self.allowed
        if not inside or not outside:
            return
        sides = [(inside, outside, self.control)] + [
            (outside, inside, ~self.control)
        ] * self.equivalent
        for part, _, control in sides:
            if self.equivalent and part.size == 1:
                rows.note_value(x, part.min, control)
                return
        for part, rest, control in sides:
            if self.equivalent and part.min > rest.max:
                rows.note_threshold(x, part.min, control)
                return
        for part, _, control in sides:
            if domain.size <= MOST_COMPARED_VALUES:
                literals = rows.literals_of(x)
                rows.at_least_one([~control, *[literals[value] for value in part]])
            else:
                rows.at_most([(1, x)], part.max, control)
                rows.at_most([(-1, x)], -part.min, control)

    def met_when(self, g: GraphBuilder) -> tuple[int, Domain]:
        return g.node_of(self.variable), self.allowed


def _confine(context: LazyBuilder, x: int, inside: Domain, outside: Domain, control: int) -> None:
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


def all_of(model: Model, literals: Sequence[int], control: int, equivalent: bool) -> None:
    if equivalent and control != TRUE:
        model.add(Clause([~literal for literal in literals], ~control, True))
    else:
        for literal in literals:
            model.add(Clause((literal,), control))


def _any_of(model: Model, literals: Sequence[int], control: int, equivalent: bool) -> None:
    model.add(Clause(literals, control, equivalent))


def _odd(model: Model, literals: Sequence[int], control: int, equivalent: bool) -> None:
    model.add(Parity(literals, control, equivalent))


@reifiable("bool_clause", "BB")
def _clause(
    model: Model, positive: list[int], negative: list[int], control: int, equivalent: bool
) -> None:
    model.add(Clause(positive + [~b for b in negative], control, equivalent))


def _on_pair(lower: Lowering, negate_first: bool = False) -> Lowering:
    def lower_pair(model: Model, a: int, b: int, control: int, equivalent: bool) -> None:
        lower(model, (~a if negate_first else a, b), control, equivalent)

    return lower_pair


reifiable("bool_eq", "bb")(_on_pair(_odd, negate_first=True))
reifiable("bool_le", "bb")(_on_pair(_any_of, negate_first=True))
reifiable("bool_lt", "bb")(_on_pair(all_of, negate_first=True))
reifiable("bool_not", "bb")(_on_pair(_odd))
reifiable("bool_ne", "bb")(_on_pair(_odd))


def _connective(name: str, operands: str, lower: Lowering) -> None:
    """Enter a connective, whose result is an optional last argument and is itself the control."""
    reifiable(name, operands)(lower)
    predicate(name, f"{operands}b", True)(lower)

    def lower_equation(model: Model, *arguments: int | list[int]) -> None:
        *operand_values, result, control, equivalent = arguments
        value = model.new_boolean()
        lower(model, *operand_values, value, True)
        _on_pair(_odd, negate_first=True)(model, value, result, control, equivalent)

    predicate(f"{name}_reif", f"{operands}bb", True)(lower_equation)
    predicate(f"{name}_imp", f"{operands}bb", False)(lower_equation)


_connective("bool_and", "bb", _on_pair(all_of))
_connective("bool_or", "bb", _on_pair(_any_of))
_connective("bool_xor", "bb", _on_pair(_odd))
_connective("array_bool_and", "B", all_of)
_connective("array_bool_or", "B", _any_of)
_connective("array_bool_xor", "B", _odd)
