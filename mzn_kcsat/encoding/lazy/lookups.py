"""Chooses the form of each lookup in an array of numbers, once every constraint has been seen.

If single values of the result matter elsewhere, the lookup is a table of index and result. If not,
a propagator on the result's bounds is enough. A large matrix is looked up in two steps, and a very
long array by the bounds of its index.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from mzn_kcsat.constraints.basic import Linear
from mzn_kcsat.encoding.lazy.context import Context
from mzn_kcsat.model.domain import Domain

if TYPE_CHECKING:
    from mzn_kcsat.constraints.element import Lookup

_MOST_POSITIONS = 10_000  # that get a literal each
# By row: its entries, and the columns in which it has none.
_Matrix = dict[int, tuple[tuple[int, ...], set[int]]]


def split_matrix_lookups(context: Context) -> None:
    """Look up a large matrix in two steps, by column and then by row.

    MiniZinc flattens its index to n*x + y, and a literal for each cell makes every decision slow.
    """
    aliases, domains = context.aliases, context.domains
    equations: dict[int, Linear] = {}
    # A result that goes on to index an array needs single values, which only the whole form gives.
    indexing = set(context.indices)
    for equation in context.short_equations if context.lookups else ():
        variables = [aliases.get(x, x) for x in equation.variables]
        if not context.indices.isdisjoint(variables):
            indexing.update(variables)
            if len(variables) == 3:
                equations[max(variables, key=lambda x: domains[x].size)] = equation
    rows: dict[tuple[int, tuple[int, ...]], int] = {}
    matrices: dict[object, _Matrix] = {}  # many lookups share one array
    whole = []
    for c in context.each_of(context.lookups):
        index, result = aliases.get(c.index, c.index), aliases.get(c.result, c.result)
        is_large = index in equations and domains[index].size > context.limits.matrix_cells
        if (
            is_large
            and result not in indexing
            and _split(context, c, equations[index], rows, matrices)
        ):
            continue
        if domains[index].size > _MOST_POSITIONS and not context.uses_values_of(result):
            context.record("long_lookup", c.index, c.result, c.entries)
        else:
            whole.append(c)
    context.use_values_of([c.index for c in whole])
    context.lookups = whole


def _rows_of(
    entries: Sequence[int],
    a: int,
    xs: Domain,
    b: int,
    ys: Domain,
    d: int,
    total: int,
    cells: Domain,
) -> _Matrix:
    """For an index z with a*x + b*y + d*z = total, where d is 1 or -1."""
    matrix = {}
    for first in xs:
        places = {second: d * (total - a * first - b * second) for second in ys}
        found = {second: entries[at - 1] for second, at in places.items() if at in cells}
        filler = max(found.values(), default=0)
        row = tuple(found.get(second, filler) for second in ys)
        matrix[first] = (row, places.keys() - found.keys())
    return matrix


def _split(
    context: Context,
    c: Lookup,
    equation: Linear,
    rows: dict[tuple[int, tuple[int, ...]], int],
    matrices: dict[object, _Matrix],
) -> bool:
    domains = context.domains
    terms = zip(equation.coefficients, equation.variables, strict=True)
    (a, x), (b, y), (d, z) = sorted(terms, key=lambda term: domains[term[1]].size)
    cells = domains[c.index]
    is_index = context.aliases.get(z, z) == context.aliases.get(c.index, c.index)
    if abs(d) != 1 or not is_index or domains[x].size * domains[y].size > 2 * cells.size:
        return False
    context.use_values_of([y])
    shape = (a, domains[x], b, domains[y], d, equation.constant, cells)
    if (id(c.entries), shape) not in matrices:
        matrices[id(c.entries), shape] = _rows_of(c.entries, *shape)
    option_at = {}
    for first, (row, missing) in matrices[id(c.entries), shape].items():
        for second in missing:
            context.clause(~context.equals(x, first), ~context.equals(y, second))
        key = (context.aliases.get(y, y), row)
        if key not in rows:
            rows[key] = context.new_variable(Domain.of(row))
            _choose(context, y, row, rows[key])
        option_at[first] = rows[key]
    context.use_values_of([x])
    selected = [context.equals(x, first) for first in option_at]
    context.record("element", c.result, selected, list(option_at.values()))
    return True


def finish_lookups(context: Context) -> None:
    """A result that is only ever added or compared, such as a cost, needs no value literals."""
    for c in context.each_of(context.lookups):
        positions = list(context.domains[c.index])
        entries = [c.entries[at - 1] for at in positions]
        if context.uses_values_of(c.result):
            cells = [v for row in zip(positions, entries, strict=True) for v in row]
            context.record("table", (c.index, c.result), cells)
        else:
            _choose(context, c.index, entries, c.result)


def _choose(context: Context, index: int, entries: Sequence[int], result: int) -> None:
    selected = [context.equals(index, at) for at in context.domains[index]]
    context.record("choice", result, selected, entries)
