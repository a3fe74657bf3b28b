"""The solution check reads FlatZinc as it was written, so it sees faults in lowering."""

import pytest

from mzn_kcsat.constraints.predicates import BUILTINS
from mzn_kcsat.errors import InternalError
from mzn_kcsat.kernel._native import Evaluator
from support.families import all_predicates
from support.flatzinc import accepted_by_the_check, printed_solutions

X = "[a, b, c, d]"
GRAPH = "[1, 2, 3, 1], [2, 3, 1, 3], [p, q, r, s], [t, true, u], 1"
CALLS = [
    f"all_different({X})",
    f"all_different_reif({X}, p)",
    f"all_different_except({X}, {{0, 3}})",
    "table_int([a, b], [1, 2, 0, 0, 3, 1])",
    "table_bool([p, q], [true, false, false, false])",
    f"regular({X}, {{0, 2, 3}}, [1, 2, 0, 2, 1, 1], 1, {{2}})",
    "walk([a, b, c], [1, 1, 2], [0..1, 1..2, {1, 3}], [1, 2, 1], [0, 1, 2], 1, {2}, d)",
    "inverse([a, b], 0, [c, d], 2)",
    "cumulative([a, b, 1], [c, 2, 1], [1, d, 2], 3)",
    "disjunctive([a, b, 1], [c, d, 2])",
    "disjunctive_strict([a, b, 1], [c, d, 2])",
    f"circuit({X}, 0)",
    f"subcircuit({X}, 0)",
    "loads([a, b, c], [1, 2, 1], [0, 2], [d, 1])",
    f"load_limits({X}, [1, 2, 1, 1], [0, 2], [1, 0], [2, 1])",
    "lex_int([a, b], [c, d], 0)",
    "lex_int([a, b], [c, d, 0], 1)",
    "lex_bool([p, q], [r, s], 1)",
    f"value_precede(1, 2, {X})",
    *[f"{shape}({GRAPH}, a, {way})" for shape in ("reachable", "tree") for way in (0, 1)],
    *[f"path({GRAPH}, a, b, {way})" for way in (0, 1)],
]


def text_of(call):
    words = set(call.replace("[", " ").replace("]", " ").replace(",", " ").rstrip(")").split())
    lines = [f"var 0..3: {x} :: output_var;" for x in "abcd" if x in words]
    lines += [f"var bool: {x} :: output_var;" for x in "pqrstu" if x in words]
    return "\n".join([*lines, f"constraint kcsat_{call};", "solve satisfy;"])


@pytest.mark.parametrize("call", CALLS)
def test_a_global_is_accepted_exactly_where_the_solver_finds_it(call):
    found = sorted(each.replace(" ", "") for each in printed_solutions(text_of(call)))
    assert found
    assert sorted(accepted_by_the_check(text_of(call))) == found


def test_each_global_has_a_call_here():
    names = {name for name, _ in all_predicates() if name.startswith("kcsat_")}
    assert names == {f"kcsat_{call.partition('(')[0]}" for call in CALLS}


def test_the_check_knows_every_predicate():
    for name, count in all_predicates():
        Evaluator([(name, [0] * count, 1)], [])
    with pytest.raises(ValueError, match="does not know kcsat_nothing"):
        Evaluator([("kcsat_nothing", [0], 1)], [])


def test_a_fault_in_lowering_is_caught_and_placed(monkeypatch):
    key = ("int_lt", 2)
    monkeypatch.setitem(BUILTINS, key, BUILTINS["int_le", 2])
    text = "var 1..2: x :: output_var; var 1..2: y;\nconstraint int_lt(x, y); solve satisfy;"
    with pytest.raises(InternalError, match=r"the int_lt constraint at <text>:2"):
        printed_solutions(text)
