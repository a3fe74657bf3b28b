"""The rows of a model's linear relaxation.

A relaxation drops the demand that values be integers, so that the simplex method can bound the
cost. Each constraint adds linear rows that all its solutions satisfy: the clause "a or not b" gives
a + (1 - b) >= 1. One with no good linear form adds none, which only weakens the bound.
"""

from collections.abc import Callable

from mzn_kcsat.encoding.program import Program
from mzn_kcsat.encoding.relaxation.rows import Rows, TooLargeError
from mzn_kcsat.model.constraint import variable_of
from mzn_kcsat.presolve.simplify import Presolved


def write_relaxation(
    program: Program,
    problem: Presolved,
    cost: int,
    most_numbers: int,
    add_more: Callable[[Rows], None] = lambda _: None,
) -> int:
    """Return how many numbers the rows took. If that would be too many, write none."""
    rows = Rows(program, problem, most_numbers)
    try:
        for constraint in problem.constraints:
            constraint.relax(rows)
        add_more(rows)
        rows.link_literals(variable_of(cost))
    except TooLargeError:
        return 0
    rows.write_record(cost)
    return rows.size
