"""Integers without bounds, and values near 2^63: a proof if there is one, and else a warning."""

import pytest

from support.commands import refusal
from support.minizinc import Answer, answer, solve

TOP = 2**63 - 1


@pytest.mark.parametrize(
    ("model", "optimum"),
    [
        ("var int: x; constraint x >= 10; solve minimize x;", 10),
        ("var int: x; constraint x = 3 \\/ x = 5000000000000; solve maximize x;", 5 * 10**12),
        ("var int: x; constraint x mod 7 = 3 /\\ x > 1000000000000; solve minimize x;", 10**12 + 2),
        ("var int: x; var int: y; solve minimize abs(x - 123456789012) + abs(x + y);", 0),
        ("var 2..3: x; var 30..39: y; solve maximize pow(x, y);", 3**39),
        (
            "var 0..1000000000000: x; var 0..1000000000000: y;"
            "constraint x + y <= 1500000000000; solve maximize x + 2 * y;",
            25 * 10**11,
        ),
        (
            "var int: x; var int: y; constraint x >= 0 /\\ y >= 0;"
            "constraint 3 * x + 7 * y >= 1000000007; solve minimize 2 * x + 5 * y;",
            666666672,
        ),
        (f"var {TOP - 2}..{TOP}: x; solve maximize x;", TOP),
        (f"var {-TOP}..{2 - TOP}: x; solve minimize x;", -TOP),
    ],
)
def test_proven_optimum(model, optimum):
    found = answer(model)
    assert (found.objective, found.verdict) == (optimum, "==========")


@pytest.mark.parametrize(
    ("constraint", "count"),
    [
        ("2 * x + 4 * y = 7", 0),
        ("x + y = 10 /\\ x - y = 4", 1),
        ("x * y = 12", 12),
        ("100 div x = 3 /\\ y = x", 8),
        (f"int_lin_le([{2**62}, {2**62}], [x, y], {2**62}) /\\ min(x, y) >= 0", 3),
    ],
)
def test_proven_count(constraint, count):
    found = answer(f"var int: x; var int: y; constraint {constraint}; solve satisfy;", "-a")
    assert len(found.solutions) == count
    assert found.verdict == ("==========" if count else "=====UNSATISFIABLE=====")


@pytest.mark.parametrize(
    "model",
    [
        "constraint wide >= 10; solve maximize wide * wide;",
        "constraint int_times(4294967296, 4294967296, wide); solve satisfy;",
        "var 0..70: n; constraint int_pow(2, n, wide); solve maximize n;",
        "var 3037000500..3037000501: n; constraint int_times(n, n, wide); solve satisfy;",
    ],
)
def test_no_claim_that_rests_on_64_bits(model):
    done = solve(f"var int: wide; {model}")
    assert done.returncode == 0
    assert Answer.from_output(done.stdout).verdict in ("", "=====UNKNOWN=====")
    assert "declare bounds for wide" in done.stderr


@pytest.mark.parametrize(
    "model",
    [
        "constraint x >= 0 /\\ y >= 0 /\\ x - y <= 3; solve maximize 2 * x + y;",
        "var 1..3: k; constraint 3 * x = 7 * y + k /\\ (k = 1 \\/ x > 5); solve minimize x;",
        "var float: f; constraint f >= 0.5 /\\ f <= 1.5 * x; solve maximize f;",
    ],
)
def test_an_unbounded_objective_is_reported(model):
    assert solve(f"var int: x; var int: y; {model}").stdout.endswith("=====UNBOUNDED=====\n")


@pytest.mark.parametrize(
    ("choice", "constraint", "first"),
    [("min", "x + y = 10", 0), ("max", "x - y = 10", 0), ("min", "x = y /\\ x < -5", -12)],
)
def test_annotated_search_starts_an_open_end_near_zero(choice, constraint, first):
    search = f"int_search([x, y], input_order, indomain_{choice})"
    done = solve(f"var int: x; var int: y; constraint {constraint}; solve :: {search} satisfy;")
    assert done.stdout.startswith(f"x = {first};")


def test_a_product_of_continuous_variables_is_refused_by_name():
    model = "var 0.0..1.0: share; var 1.0..3.0: n; constraint share * n >= 2.0; solve satisfy;"
    message = refusal("minizinc", "--solver", "kcsat", "--input-from-stdin", input=model)
    assert "'share' is a continuous variable" in message
