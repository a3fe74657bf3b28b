"""Indexing an array, of variables or of numbers.

Each position gets the literal [index = i], which implies result = array[i]. The propagator keeps
the result between the least and the greatest option that can still be selected, and rules out
options that miss it. Lookups among numbers wait for encoding/lazy/lookups.py, since their best form
depends on how the rest of the model uses the result.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from mzn_kcsat.constraints.functions import Function, function, guarded, is_in
from mzn_kcsat.model.builders import GraphBuilder, LazyBuilder, PrimitiveBuilder, RowBuilder
from mzn_kcsat.model.constraint import FALSE, Assignment, Domains, Narrowings
from mzn_kcsat.model.domain import Domain, hull
from mzn_kcsat.model.model import Model


@dataclass(slots=True, eq=False)
class Element(Function):
    """result = options[index], counting from 1, over variables."""

    index: int
    options: Sequence[int]
    result: int

    variable_fields = ("index", "result", "options")

    def holds(self, values: Assignment) -> bool:
        at = values[self.index] - 1
        return 0 <= at < len(self.options) and values[self.options[at]] == values[self.result]

    def mentions(self) -> Sequence[int]:
        return [self.index, *self.options, self.result]

    def make_total(self, model: Model) -> int:
        self.index, defined = _safe_index(model, self.index, len(self.options))
        return defined

    def narrow(self, domains: Domains) -> Narrowings:
        positions = domains[self.index] & Domain.between(1, len(self.options))
        yield self.index, positions
        yield self.result, hull(domains[self.options[at - 1]] for at in positions)

    def decompose(self, d: PrimitiveBuilder) -> None:
        positions = d.domains[self.index]
        if all(d.domains[self.options[at - 1]].size == 1 for at in positions):
            d.add(Lookup(self.index, [d.domains[x].min for x in self.options], self.result))
            return
        for at in positions:
            d.same(self.options[at - 1], self.result, d.equals(self.index, at))

    def encode(self, context: LazyBuilder) -> None:
        domains = context.domains
        positions = list(domains[self.index])
        if all(domains[self.options[at - 1]].size == 1 for at in positions):
            Lookup(self.index, [domains[x].min for x in self.options], self.result).encode(context)
            return
        context.indices.add(context.aliases.get(self.index, self.index))
        context.use_values_of([self.index])
        options, result = [self.options[at - 1] for at in positions], self.result
        selected = [context.equals(self.index, at) for at in positions]
        size = domains[result].size
        if all(domains[x].is_boolean for x in (result, *options)):
            for literal, x in zip(selected, options, strict=True):
                context.clause(~literal, ~x, result)
                context.clause(~literal, x, ~result)
            return
        if size == 1:
            context.use_values_of(options)
            for literal, x in zip(selected, options, strict=True):
                context.clause(~literal, context.equals(x, domains[result].min))
            return
        context.record("element", result, selected, options)
        if size <= context.limits.compared_domain and (
            sum(max(size, domains[x].size) for x in options) <= context.limits.element_literals
        ):
            context.small_elements.append(self)

    def link_values(self, context: LazyBuilder) -> bool:
        """Pass holes between the options and the result, if any constraint makes or needs them."""
        options = {at: self.options[at - 1] for at in context.domains[self.index]}
        linked = [x for x in (self.result, *options.values()) if context.domains[x].size > 1]
        if not any(map(context.uses_values_of, linked)):
            return False
        context.use_values_of(linked)
        for at, x in options.items():
            literal = context.equals(self.index, at)
            context.record("value_pair", literal, True, 1, x, -1, self.result, 0)
        return True

    def relax(self, rows: RowBuilder) -> None:
        options = self._relax_result(rows)
        # With many options on wide domains, these rows are too weak to be worth their number.
        for x, b in options if min(len(options), rows.domains[self.result].size) <= 3 else ():
            for sign in (1, -1):
                rows.at_most([(sign, x), (-sign, self.result)], 0, b)

    def _relax_result(self, rows: RowBuilder) -> list[tuple[int, int]]:
        """Keep it within the selected option's bounds. Return each option with its literal."""
        if not rows.have_few_values([self.index]):
            return []
        options = [(self.options[at - 1], b) for at, b in rows.literals_of(self.index).items()]
        rows.at_most([(-1, self.result), *[(rows.domains[x].min, b) for x, b in options]], 0)
        rows.at_most([(1, self.result), *[(-rows.domains[x].max, b) for x, b in options]], 0)
        return options

    def compute(self, g: GraphBuilder) -> int:
        return g.apply("element", g.nodes_of((self.index, *self.options)))


@dataclass(slots=True, eq=False)
class Lookup(Function):
    """result = entries[index], counting from 1, over numbers."""

    index: int
    entries: Sequence[int]
    result: int

    variable_fields = ("index", "result")

    def holds(self, values: Assignment) -> bool:
        at = values[self.index] - 1
        return 0 <= at < len(self.entries) and self.entries[at] == values[self.result]

    def mentions(self) -> Sequence[int]:
        return (self.index, self.result)

    def make_total(self, model: Model) -> int:
        self.index, defined = _safe_index(model, self.index, len(self.entries))
        return defined

    def narrow(self, domains: Domains) -> Narrowings:
        positions = domains[self.index] & Domain.between(1, len(self.entries))
        yield self.index, positions
        yield (
            self.result,
            Domain.of(
                set().union(*[self.entries[low - 1 : high] for low, high in positions.ranges])
            ),
        )

    def decompose(self, d: PrimitiveBuilder) -> None:
        d.table(
            (self.index, self.result), [(at, self.entries[at - 1]) for at in d.domains[self.index]]
        )

    def encode(self, context: LazyBuilder) -> None:
        context.indices.add(context.aliases.get(self.index, self.index))
        context.lookups.append(self)

    def relax(self, rows: RowBuilder) -> None:
        if rows.have_few_values([self.index]):
            selected = rows.literals_of(self.index).items()
            rows.equation(
                [(-1, self.result), *[(self.entries[at - 1], b) for at, b in selected]], 0
            )

    def compute(self, g: GraphBuilder) -> int:
        return g.apply("lookup", (g.node_of(self.index),), self.entries)


def _safe_index(model: Model, index: int, size: int) -> tuple[int, int]:
    defined = is_in(model, index, Domain.between(1, size)) if size else FALSE
    return guarded(model, index, defined), defined


function("array_int_element", "iNi", Lookup)
function("array_bool_element", "iTb", Lookup)
function("array_var_int_element", "iIi", Element)
function("array_var_bool_element", "iBb", Element)
function("array_var_int_element_nonshifted", "iIi", Element)
function("array_var_bool_element_nonshifted", "iBb", Element)
