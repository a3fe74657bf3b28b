"""Splits a sparse table whose columns follow from a few of them.

A step of an automaton with costs is a table of (state, letter, next, cost), which fills only a tiny
part of its space. It says the same as next = f(state, letter) and cost = g(state, letter).
"""

from collections.abc import Container, Iterator, Sequence
from math import prod

from mzn_kcsat.constraints.table import Table
from mzn_kcsat.model.constraint import Constraint, Domains
from mzn_kcsat.presolve.simplify import Presolved

_SMALL_SPACE = 200


class _Column(Table):
    """Its last variable follows from the others."""

    __slots__ = ()

    def definable(self, domains: Domains) -> Sequence[int]:
        return self.variables[-1:]


def with_split_tables(problem: Presolved, favoured: Container[int]) -> Presolved:
    """`favoured` variables are the last to be taken as following from others."""
    known: dict[tuple[int, ...], list[tuple[list[int], Sequence[int]]]] = {}
    constraints: list[Constraint] = []
    for c in problem.constraints:
        if type(c) is not Table or len(set(c.variables)) < len(c.variables):
            constraints.append(c)
            continue
        sizes = [problem.domains[x].size for x in c.variables]
        if prod(sizes) <= max(_SMALL_SPACE, len(c.cells)):
            constraints.append(c)
            continue
        ranks = [(x in favoured, -sizes[at], -at) for at, x in enumerate(c.variables)]
        order = sorted(range(len(ranks)), key=ranks.__getitem__)
        # Many tables share their rows.
        if (key := (id(c.cells), *order)) not in known:
            known[key] = list(_parts(c.cells, order))
        parts = [_Column([c.variables[at] for at in places], cells) for places, cells in known[key]]
        constraints += parts or [c]
    return problem._replace(constraints=constraints)


def _parts(cells: Sequence[int], order: list[int]) -> Iterator[tuple[list[int], Sequence[int]]]:
    """The places and the cells of each part."""
    columns = [cells[at :: len(order)] for at in range(len(order))]

    def count_rows(places: list[int]) -> int:
        return len(set(zip(*[columns[at] for at in places], strict=True)))

    keys = sorted(order)
    count = count_rows(keys)
    for at in order:
        others = [key for key in keys if key != at]
        if others and count_rows(others) == count:
            keys = others
    for at in sorted(set(order) - set(keys)):
        places = [*keys, at]
        if places == list(range(len(order))):
            yield places, cells
        else:
            yield (
                places,
                [v for row in zip(*[columns[p] for p in places], strict=True) for v in row],
            )
