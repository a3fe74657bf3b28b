"""`--certificate` from each way in, and `kcsat check`."""

import shutil
import sys
from itertools import count

import pytest

import mzn_kcsat as kcsat
from mzn_kcsat.certificate.checking import check_certificate
from support.certificates import knapsack
from support.commands import CHECKOUT, FZN_KCSAT, KCSAT, refusal, run, statistics, succeed
from support.minizinc import answer
from support.random_models import TEMPLATES, RandomModel

JOB_SHOP = CHECKOUT / "examples" / "job-shop.mzn"
PIGEONS = """
int: n;
array [0..n] of var 1..n: x;
constraint forall (i, j in 0..n where i < j) (x[i] != x[j]);
"""


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_from_minizinc():
    assert "==========" in succeed("minizinc", "--solver", "kcsat", "--certificate", "c", JOB_SHOP)
    best = kcsat.solve(kcsat.read_model(JOB_SHOP)).objective
    assert succeed(KCSAT, "check", JOB_SHOP, "--certificate", "c").splitlines()[:2] == [
        f"certificate: valid for the FlatZinc of {JOB_SHOP}",
        f"proved: its solution is optimal, with the objective {best}",
    ]


def test_other_data_is_another_model(tmp_path):
    (tmp_path / "m.mzn").write_text(PIGEONS)
    done = run(KCSAT, "solve", "m.mzn", "-D", "n=3;", "--certificate", "c")
    assert (done.stdout.strip(), done.stderr) == ("=====UNSATISFIABLE=====", "")
    command = (KCSAT, "check", "--certificate", "c")
    assert "there is no solution" in succeed(*command, "m.mzn", "-D", "n=3;")
    assert "is for other FlatZinc than that of m.mzn" in refusal(*command, "m.mzn", "-D", "n=4;")
    assert "valid for the FlatZinc that it carries" in succeed(*command)
    shown = succeed(*command, "--show")
    assert "constraint int_lin_ne" in shown
    assert shown.endswith("clause false\nconclusion unsatisfiable\n")


def test_from_python():
    model = kcsat.read_model(JOB_SHOP)
    best = kcsat.solve(model, certificate="c", free_search=True).objective
    assert f"with the objective {best}" in succeed(KCSAT, "check", JOB_SHOP, "--certificate", "c")
    with pytest.raises(kcsat.KcsatError, match="fixed values"):
        kcsat.solve(model, certificate="c", fix={"start[1,1]": 0})
    with kcsat.Solver(model, certificate="c") as solver:
        solver.maximize("start[Axle, 1]")
        with pytest.raises(kcsat.KcsatError, match="changed in Python"):
            solver.solve()


def test_a_time_limit_leaves_the_bound_that_was_reached(tmp_path):
    (tmp_path / "m.fzn").write_text(knapsack(0, items=300, rows=30))
    figures = statistics(succeed(FZN_KCSAT, "-fs", "-t", "1500", "--certificate", "c", "m.fzn"))
    if "objectiveBound" in figures:  # which a very busy machine may not reach
        claim = f"no solution has a better objective than {figures['objectiveBound']}"
        assert claim in succeed(KCSAT, "check", "m.fzn", "--certificate", "c")
    assert {path.name for path in tmp_path.iterdir()} <= {"m.fzn", "c"}


def test_names_and_annotations_do_not_matter(tmp_path):
    (tmp_path / "m.fzn").write_text(knapsack(0))
    succeed(FZN_KCSAT, "--certificate", "c", "m.fzn")
    (tmp_path / "m.fzn").write_text(knapsack(0).replace("x1", "y1").replace(");", ") :: domain;"))
    assert "optimal" in succeed(KCSAT, "check", "m.fzn", "--certificate", "c")


@pytest.mark.parametrize("template", TEMPLATES[1::8])
def test_random_minizinc_models(template, tmp_path):
    model = next(m for seed in count() if (m := RandomModel(template, seed)).optimises)
    found = answer(model.text, "-f", "--certificate", "c")
    if (tmp_path / "c").exists():
        assert check_certificate("c").objective == (found.objective if found.solutions else None)
    else:
        assert not found.solutions  # MiniZinc refuted it


def test_a_set_that_would_be_listed(tmp_path):
    (tmp_path / "m.fzn").write_text(
        "var set of 1..2000: s :: output_var; var 1..2000: x;\nconstraint set_card(s, 1);"
        "constraint set_in(7, s); constraint set_in(x, s); solve maximize x;"
    )
    assert "s = {7};" in succeed(FZN_KCSAT, "--certificate", "c", "m.fzn")
    assert check_certificate("c")[:2] == ("optimal", 7)


def test_a_refutation_by_minizinc_has_no_certificate(tmp_path):
    (tmp_path / "m.mzn").write_text("var 1..2: x; constraint x > 2;")
    assert "no certificate" in run(KCSAT, "solve", "m.mzn", "--certificate", "c").stderr
    assert not (tmp_path / "c").exists()


def test_files_that_cannot_be_written(tmp_path):
    shutil.copy(JOB_SHOP, "m.mzn")
    (tmp_path / "m.fzn").write_text(knapsack(0))
    assert "would overwrite m.mzn" in refusal(KCSAT, "solve", "m.mzn", "--certificate", "m.mzn")
    assert "would overwrite m.fzn" in refusal(FZN_KCSAT, "--certificate", "m.fzn", "m.fzn")
    assert "cannot be written" in refusal(FZN_KCSAT, "--certificate", "no/c", "m.fzn")
    assert "either --proof or --certificate" in refusal(KCSAT, "check", "m.mzn")


def test_nothing_is_imported_without_the_flag(tmp_path):
    (tmp_path / "m.fzn").write_text(knapsack(0))
    done = run(sys.executable, "-X", "importtime", FZN_KCSAT, "-f", "m.fzn")
    assert "mzn_kcsat.search.solver" in done.stderr
    assert "certif" not in done.stderr
