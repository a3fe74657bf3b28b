"""Finds the rows and columns among sums of Booleans that are at most 1.

An integer programmer writes a permutation as a matrix of 0s and 1s. Each row can become one
variable, whose value is the column of its 1. The columns then say that those variables all differ.
"""

from collections import defaultdict, deque
from collections.abc import Sequence
from typing import NamedTuple

from mzn_kcsat.model.constraint import Constraint, variable_of


class Count(NamedTuple):
    source: Constraint
    literals: Sequence[int]
    is_exact: bool


def rows_first(counts: Sequence[Count]) -> tuple[list[Count], list[Count]]:
    """Counts that share no variable, exact ones by preference, and the rest.

    The next row is sought among those that cross a refused count, so that it runs the same way.
    """
    crossing = defaultdict(list)
    for at, count in enumerate(counts):
        for literal in count.literals:
            crossing[variable_of(literal)].append(at)
    rows, others, taken, seen = [], [], set[int](), set[int]()
    for is_exact in (True, False):
        for first in range(len(counts)):
            waiting = deque([first])
            while waiting:
                if (at := waiting.popleft()) in seen or counts[at].is_exact != is_exact:
                    continue
                seen.add(at)
                variables = [*map(variable_of, counts[at].literals)]
                if taken.isdisjoint(variables):
                    taken.update(variables)
                    rows.append(counts[at])
                else:
                    others.append(counts[at])
                waiting.extend(each for x in variables for each in crossing.pop(x, ()))
    return rows, others


def columns_of(
    rows: Sequence[Count], others: Sequence[Count]
) -> list[tuple[list[Count], list[Count]]]:
    """Matrices, as exact rows and the columns that cover them, where "all differ" says it all."""
    row_of = {b: at for at, row in enumerate(rows) if row.is_exact for b in row.literals}
    column_of: dict[int, int] = {}
    for at, count in enumerate(others):
        met = {row_of.get(b) for b in count.literals}
        is_column = None not in met and len(met) == len(count.literals)
        if is_column and column_of.keys().isdisjoint(count.literals):
            column_of |= dict.fromkeys(count.literals, at)
    found, seen = [], set[int]()
    for first in dict.fromkeys(row_of[b] for b in column_of):
        members, places = [] if first in seen else [first], dict[int | None, None]()
        seen.add(first)
        for row in members:
            for place in map(column_of.get, rows[row].literals):
                if place is not None and place not in places:
                    fresh = [row_of[b] for b in others[place].literals if row_of[b] not in seen]
                    seen.update(fresh)
                    members += fresh
                places[place] = None
        columns = [others[place] for place in places if place is not None]
        needs_all = any(column.is_exact for column in columns)
        if members and None not in places and (len(columns) == len(members) or not needs_all):
            found.append(([rows[row] for row in members], columns))
    return found
