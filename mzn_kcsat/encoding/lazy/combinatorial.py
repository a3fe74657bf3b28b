"""Constraints that reason about single values: table, all_different and their kin."""

from collections.abc import Sequence

from mzn_kcsat.constraints.globals import AllDifferent, Circuit, Inverse, Reachable, Regular, Table
from mzn_kcsat.encoding.lazy.context import Context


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


def encode_reachable(context: Context, c: Reachable) -> None:
    context.record("reachable", c.nodes, c.tails, c.heads, c.arcs)
