"""Only sums that cross are taken for a matrix."""

import pytest

from mzn_kcsat.constraints.basic import AT_MOST, Linear
from mzn_kcsat.costs.crossings import has_large_matrix
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve.simplify import presolve


def lines(rows, columns):
    across = [range(row * columns, (row + 1) * columns) for row in range(rows)]
    return across + [range(column, rows * columns, columns) for column in range(columns)]


@pytest.mark.parametrize(
    ("scopes", "expected"),
    [
        (lines(30, 30), True),
        (lines(3, 300), False),
        ([range(end) for end in range(30, 300)], False),
        ([range(start, start + 30) for start in range(300)], False),
    ],
    ids=["square", "strip", "running totals", "windows"],
)
def test_shapes(scopes, expected):
    model = Model()
    cells = [model.new_boolean() for _ in range(900)]
    for scope in scopes:
        model.add(Linear([1] * len(scope), [cells[at] for at in scope], AT_MOST, 2))
    assert has_large_matrix(presolve(model)) == expected
