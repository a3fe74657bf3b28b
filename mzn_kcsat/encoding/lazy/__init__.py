"""The `lazy` and `auto` encodings: propagators that explain themselves, and clauses where few."""

from collections.abc import Callable
from typing import Any

from mzn_kcsat.constraints import basic as basic
from mzn_kcsat.constraints import globals as wide
from mzn_kcsat.encoding.lazy import (
    arithmetic,
    cliques,
    combinatorial,
    elements,
    linear,
    logic,
    scheduling,
)
from mzn_kcsat.encoding.lazy.context import LIMITS, Context
from mzn_kcsat.presolve.simplify import Presolved

_ENCODERS: dict[type, Callable[[Context, Any], None]] = {
    basic.Clause: logic.encode_clause,
    basic.Parity: logic.encode_parity,
    basic.Member: logic.encode_member,
    basic.Linear: linear.encode_linear,
    basic.Element: elements.encode_element,
    basic.Lookup: elements.encode_lookup,
    basic.Extremum: arithmetic.encode_extremum,
    basic.Absolute: arithmetic.encode_absolute,
    basic.Product: arithmetic.encode_product,
    basic.Quotient: arithmetic.encode_division,
    basic.Remainder: arithmetic.encode_division,
    basic.Power: arithmetic.encode_power,
    wide.AllDifferent: combinatorial.encode_all_different,
    wide.Table: combinatorial.encode_table,
    wide.Regular: combinatorial.encode_regular,
    wide.Inverse: combinatorial.encode_inverse,
    wide.Circuit: combinatorial.encode_circuit,
    wide.Reachable: combinatorial.encode_reachable,
    wide.Cumulative: scheduling.encode_cumulative,
    wide.Disjunctive: scheduling.encode_disjunctive,
}


def encode(problem: Presolved, encoding: str) -> Context:
    context = Context(problem, LIMITS[encoding])
    for constraint in problem.constraints:
        _ENCODERS[type(constraint)](context, constraint)
    if len(context.unequal_pairs) <= context.limits.hidden_pairs:
        cliques.encode_hidden_all_differents(context)
    if len(context.conditional_inequalities) <= context.limits.hidden_pairs:
        cliques.encode_hidden_disjunctives(context)
    elements.split_matrix_lookups(context)
    linear.encode_long_sums(context)
    linear.link_values(context)
    elements.finish_lookups(context)
    return context
