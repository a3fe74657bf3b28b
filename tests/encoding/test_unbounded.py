"""Full encodings of integers without bounds claim only what holds for all integers."""

import pytest

from mzn_kcsat.errors import KcsatError
from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.solver import Solver
from mzn_kcsat.search.status import Status

ENCODINGS = ["direct", "support", "order", "log"]


def solve(text, encoding, **settings):
    """The solver, and the value of the first output in each solution."""
    model, outputs = parse_flatzinc("var int: x :: output_var;\n" + text)
    solver = Solver(model, Settings(encoding=encoding, **settings))
    return solver, [solution[outputs[0].variables[0]] for solution in solver.solutions()]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_optimum_at_the_one_bound(encoding):
    solver, found = solve("constraint int_le(10, x); solve minimize x;", encoding)
    assert (solver.status, found[-1]) == (Status.OPTIMAL, 10)


@pytest.mark.parametrize("encoding", ["order", "log"])
def test_bounds_are_inferred_again_under_the_best_solution(encoding):
    text = """var int: y; var int: z;
    constraint int_le(2, y); constraint int_le(2, z);
    constraint int_lin_eq([1, -3, -5], [x, y, z], 0); constraint int_ne(y, z);
    solve minimize x;"""
    solver, found = solve(text, encoding)
    assert (solver.status, found[-1]) == (Status.OPTIMAL, 19)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_bounds_are_inferred_by_cases(encoding):
    text = """var bool: a; var bool: b;
    constraint int_eq_reif(x, 700, a); constraint int_eq_reif(x, 705, b);
    constraint bool_clause([a, b], []); solve satisfy;"""
    solver, found = solve(text, encoding, all_solutions=True)
    assert (solver.status, sorted(found)) == (Status.ALL_SOLUTIONS, [700, 705])


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_refutation_that_needs_no_range(encoding):
    text = """var 1..2: a; var 1..2: b; var 1..2: c; constraint int_le(a, x);
    constraint int_ne(a, b); constraint int_ne(b, c); constraint int_ne(a, c); solve satisfy;"""
    assert solve(text, encoding)[0].status is Status.UNSATISFIABLE


def test_the_range_widens_to_reach_a_solution():
    text = """var int: y; constraint int_lin_eq([1, 1], [x, y], 10000000000);
    constraint int_lin_eq([1, -1], [x, y], 2); solve satisfy;"""
    assert solve(text, "log")[1] == [5000000001]
    with pytest.raises(KcsatError, match=r"no bounds.*too large.*--encoding log fits"):
        solve(text, "order", size_limit=1)


def test_solutions_are_not_repeated_in_a_wider_range():
    solver, found = solve("constraint int_le(0, x); solve satisfy;", "order", solution_limit=40)
    assert solver.status is Status.SATISFIED
    assert len(set(found)) == 40


@pytest.mark.parametrize(
    ("text", "status"),
    [
        (f"var 1..4: y; constraint int_times({2**62}, y, x); solve maximize y;", Status.SATISFIED),
        ("var int: y; constraint int_lt(x, y); constraint int_lt(y, x); solve satisfy;", None),
    ],
)
def test_no_verdict_rests_on_the_assumed_range(text, status):
    solver, _ = solve(text, "log")
    assert solver.status is (status or Status.UNKNOWN)
    assert "declare bounds for x" in solver.warning
