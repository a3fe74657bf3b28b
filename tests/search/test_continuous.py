"""Models with continuous variables."""

import random
import threading
from collections import Counter
from itertools import permutations

import pytest
from highspy import HighsModelStatus

import mzn_kcsat as kcsat
from mzn_kcsat.search.continuous import benders
from mzn_kcsat.search.continuous.program import LinearProgram
from support.commands import FZN_KCSAT, succeed
from support.mixed_models import FixedCharges, MixedModel

BLEND = """
    var 0.0..10.0: x; var 0.0..10.0: y; var 1..3: n; var float: half = n / 2;
    constraint x + 2.0 * y >= 4.0 * n /\\ 3.0 * x + y >= 6.0;
    solve minimize x + y;"""


def disagreements(seeds):
    return {seed: fault for seed in seeds if (fault := MixedModel(seed).disagreement())}


def test_verdicts_and_optima_agree_with_highs():
    assert disagreements(range(50)) == {}


def test_the_exact_simplex_decides_when_highs_cannot(monkeypatch):
    monkeypatch.setattr(LinearProgram, "_solve", lambda _: HighsModelStatus.kUnknown)
    assert disagreements(seed for seed in range(50, 90) if seed % 4) == {}


def test_a_false_claim_by_highs_refutes_nothing(monkeypatch):
    solve = LinearProgram._solve
    monkeypatch.setattr(
        LinearProgram, "_solve", lambda p: [solve(p), HighsModelStatus.kInfeasible][1]
    )
    assert disagreements(seed for seed in range(90, 110) if seed % 4) == {}


def test_proposals_change_no_answer_and_leave_no_thread(monkeypatch):
    monkeypatch.setattr(benders, "_WORK_BEFORE_PROPOSALS", -(10**9))
    threads = threading.active_count()
    assert disagreements(range(110, 130)) == {}
    assert threading.active_count() == threads


def test_the_kernel_relaxation_changes_no_answer_and_saves_linear_programs(monkeypatch):
    examined = Counter()
    examine = LinearProgram.examine
    monkeypatch.setattr(benders, "_SHARE_OF_PROPOSALS", 0)
    for delay in (10**12, -1):
        monkeypatch.setattr(benders, "_WORK_BEFORE_PROPOSALS", delay)
        monkeypatch.setattr(
            LinearProgram,
            "examine",
            lambda *given, key=delay: examined.update([key]) or examine(*given),
        )
        assert [FixedCharges(seed).disagreement() for seed in range(12)] == [None] * 12
    assert examined[-1] < examined[10**12] / 2
    assert disagreements(range(130, 160)) == {}


@pytest.mark.parametrize("seed", range(8))
def test_tasks_with_continuous_starts_get_their_best_order(seed):
    draw, tasks = random.Random(seed), range(5)
    takes, ready = ([round(draw.uniform(0.5, 6), seed % 5) for _ in tasks] for _ in range(2))
    sign = 1 if seed % 2 else -1
    lines = [f"var {ready[i]:.5f}..99.0: s{i};" for i in tasks] + ["var -999.0..999.0: cost;"]
    lines += [f"var bool: b{i}{j};" for i, j in permutations(tasks, 2)]
    for i, j in permutations(tasks, 2):
        lines.append(f"constraint float_lin_le_reif([1.0,-1.0],[s{i},s{j}],{-takes[i]},b{i}{j});")
        lines.append(f"constraint bool_clause([b{i}{j},b{j}{i}],[]);")
    lines.append(
        f"constraint float_lin_eq([1.0,2.0,1.0,1.0,0.5,{-sign}],[s0,s1,s2,s3,s4,cost],0.0);"
    )
    lines.append(f"solve {'minimize' if sign > 0 else 'maximize'} cost;")

    def cost_of(order):
        now = total = 0
        for i in order:
            total += (1, 2, 1, 1, 0.5)[i] * max(now, ready[i])
            now = max(now, ready[i]) + takes[i]
        return total

    result = kcsat.solve(kcsat.parse_flatzinc("\n".join(lines)))
    assert result.status is kcsat.Status.OPTIMAL
    assert sign * result.objective == pytest.approx(min(map(cost_of, permutations(tasks))))


def test_python_gets_floats_and_may_fix_them():
    model = kcsat.parse_minizinc(BLEND.replace("half =", "half :: add_to_output ="))
    assert kcsat.solve(model, fix={"half": 1.0}).objective == 4.4
    model = kcsat.parse_minizinc(BLEND)
    result = kcsat.solve(model)
    assert (result.objective, result.bound, result["x"], result["y"]) == (2.8, 2.8, 1.6, 1.2)
    assert kcsat.solve(model, fix={"x": 0.5}, hint={"n": 2}).objective == 5.0
    assert kcsat.solve(model, fix={"x": 0.5, "y": 1, "n": 1}).status is kcsat.Status.UNSATISFIABLE


def test_all_solutions_are_one_for_each_value_of_the_integers():
    text = """
        var 0..9: n :: output_var; var float: f; var 0.0..1.0: x :: output_var;
        constraint int2float(n,f); constraint float_lin_lt([1.0,-3.0],[f,x],0.0); solve satisfy;"""
    assert sorted(each["n"] for each in kcsat.solutions(kcsat.parse_flatzinc(text))) == [0, 1, 2]


def test_an_unbounded_objective_is_reported(tmp_path):
    path = tmp_path / "m.fzn"
    path.write_text("var float: x; var float: y; constraint float_le(y,x); solve maximize y;")
    assert succeed(FZN_KCSAT, path) == "=====UNBOUNDED=====\n"


@pytest.mark.parametrize("options", [{"encoding": "order"}, {"consistency": 2}])
def test_clauses_and_closures_refuse_a_continuous_variable_by_name(options):
    model = kcsat.parse_flatzinc("var 0.0..1.0: share; solve satisfy;")
    with pytest.raises(kcsat.KcsatError, match="'share' is a continuous variable"):
        kcsat.solve(model, **options)


@pytest.mark.parametrize("weight", ["1.0e-13", "1.0e25"])
def test_weights_beyond_what_highs_takes_are_solved(weight):
    text = f"var float: x; constraint float_lin_le([{weight}],[x],{weight}); solve maximize x;"
    result = kcsat.solve(kcsat.parse_flatzinc(text))
    assert (result.status, result.objective) == (kcsat.Status.OPTIMAL, 1.0)


def test_a_value_with_too_many_digits_is_not_fixed_to_a_wrong_one():
    model = kcsat.parse_minizinc("var 2..9: n; var float: r; constraint r = sqrt(n);")
    with pytest.raises(kcsat.KcsatError, match="fix the integers"):
        kcsat.solve(model, fix={"r": 2**0.5})


def test_diverse_solutions_differ_in_their_integers():
    with kcsat.Solver(kcsat.parse_minizinc(BLEND)) as solver:
        assert sorted(each["n"] for each in solver.diverse(3, tolerance=2)) == [1, 2]


def test_cuts_bound_integers_that_were_declared_without_bounds():
    text = """
        var float: x; var int: n; var int: m;
        constraint x >= 2.5 * n - m /\\ x >= 7.3 - 1.1 * n + m /\\ m >= n - 2 /\\ n >= 0;
        solve minimize x + 0.3 * n;"""
    result = kcsat.solve(kcsat.parse_minizinc(text))
    assert (result.status, result.objective) == (kcsat.Status.OPTIMAL, 5.3)
