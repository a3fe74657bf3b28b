"""Constraints that reason about single values: element, table, all_different and their kin."""

from collections.abc import Sequence

from mzn_kcsat.csp.constraints import Element, Lookup
from mzn_kcsat.csp.globals import AllDifferent, Circuit, Inverse, Regular, Table
from mzn_kcsat.encoding.lazy.context import Context


def encode_lookup(context: Context, c: Lookup) -> None:
    context.use_values_of([c.index])
    context.lookups.append(c)


def finish_lookups(context: Context) -> None:
    """A result that is only ever added or compared, such as a cost, needs no value literals."""
    for c in context.lookups:
        positions = list(context.domains[c.index])
        entries = [c.entries[at - 1] for at in positions]
        if context.uses_values_of(c.result):
            cells = [v for row in zip(positions, entries, strict=True) for v in row]
            context.record("table", (c.index, c.result), cells)
        else:
            context.record(
                "choice", c.result, [context.equals(c.index, at) for at in positions], *entries
            )


def encode_element(context: Context, c: Element) -> None:
    domains = context.domains
    positions = list(domains[c.index])
    options = [c.options[at - 1] for at in positions]
    if all(domains[x].size == 1 for x in options):
        encode_lookup(context, Lookup(c.index, [domains[x].min for x in c.options], c.result))
        return
    context.use_values_of([c.index])
    selected = [context.equals(c.index, at) for at in positions]
    if all(domains[x].is_boolean for x in (c.result, *options)):
        for literal, x in zip(selected, options, strict=True):
            context.clause(~literal, ~x, c.result)
            context.clause(~literal, x, ~c.result)
        return
    context.record("element", c.result, selected, *options)
    size = domains[c.result].size
    if size <= context.limits.compared_domain and (
        sum(max(size, domains[x].size) for x in options) <= context.limits.element_literals
    ):
        context.use_values_of([c.result, *options])
        for literal, x in zip(selected, options, strict=True):
            context.record("value_pair", literal, True, 1, x, -1, c.result, 0)


def encode_table(context: Context, c: Table) -> None:
    context.use_values_of(c.variables)
    context.record("table", c.variables, c.cells)


def encode_regular(context: Context, c: Regular) -> None:
    context.use_values_of(c.word)
    if c.word:
        context.record("regular", c.word, c.alphabet, c.transitions, c.start, c.accepting)
    elif c.start not in c.accepting:
        context.clause()


def encode_all_different(context: Context, c: AllDifferent) -> None:
    if len(c.variables) < 2:
        return
    if len({context.aliases.get(x, x) for x in c.variables}) < len(c.variables):
        context.clause()
        return
    literals = sum(context.domains[x].size for x in c.variables)
    by_value = literals <= context.limits.distinct_literals
    if by_value:
        _distinct_values(context, c.variables)
    if not by_value or len(c.variables) > 2:
        context.record("distinct_bounds", by_value, c.variables)


def _distinct_values(context: Context, variables: Sequence[int]) -> None:
    context.use_values_of(variables)
    context.record("distinct_values", variables)


def encode_inverse(context: Context, c: Inverse) -> None:
    if len(c.forward) != len(c.backward):
        context.clause()
        return
    context.use_values_of(c.mentions())
    for i, x in enumerate(c.forward, c.forward_first):
        for j, y in enumerate(c.backward, c.backward_first):
            there, back = context.equals(x, j), context.equals(y, i)
            context.clause(~there, back)
            context.clause(there, ~back)


def encode_circuit(context: Context, c: Circuit) -> None:
    if c.successors:
        _distinct_values(context, c.successors)
        context.record("single_cycle", c.first, c.successors)
