"""The rows of a model's linear relaxation. A constraint with no good linear form is left out."""

from collections.abc import Callable
from typing import Any

from mzn_kcsat.constraints import basic as basic
from mzn_kcsat.constraints import globals as wide
from mzn_kcsat.encoding.program import Program
from mzn_kcsat.encoding.relaxation import arithmetic, combinatorial
from mzn_kcsat.encoding.relaxation.rows import Rows, TooLargeError
from mzn_kcsat.model.constraint import variable_of
from mzn_kcsat.presolve.simplify import Presolved

_WRITERS: dict[type, Callable[[Rows, Any], object]] = {
    basic.Linear: arithmetic.write_linear,
    basic.Member: arithmetic.write_member,
    basic.Extremum: arithmetic.write_extremum,
    basic.Absolute: arithmetic.write_absolute,
    basic.Product: arithmetic.write_product,
    basic.Clause: combinatorial.write_clause,
    basic.Parity: combinatorial.write_parity,
    basic.Element: combinatorial.write_element,
    basic.Lookup: combinatorial.write_lookup,
    wide.AllDifferent: lambda rows, c: combinatorial.write_distinct(rows, c.variables),
    wide.Table: combinatorial.write_table,
    wide.Inverse: combinatorial.write_inverse,
    wide.Circuit: combinatorial.write_circuit,
    wide.Reachable: combinatorial.write_reachable,
}


def write_relaxation(program: Program, problem: Presolved, cost: int, most_numbers: int) -> int:
    """Return how many numbers the rows took. If that would be too many, write none."""
    rows = Rows(program, problem, most_numbers)
    try:
        for constraint in problem.constraints:
            if write := _WRITERS.get(type(constraint)):
                write(rows, constraint)
        rows.link_literals(variable_of(cost))
    except TooLargeError:
        return 0
    program.record("relaxation", cost, rows.numbers, rows.tours, rows.graphs)
    return len(rows.numbers)
