"""`kcsat closure`, `width` and `check`, and `--consistency` through MiniZinc."""

import shutil
import sys
from pathlib import Path

import pytest

from mzn_kcsat import closure, read_model
from mzn_kcsat.consistency import check_refutation
from support.commands import CHECKOUT, KCSAT, refusal, run, statistics, succeed

TRIANGLE = Path(__file__).with_name("samples") / "triangle.fzn"
CHAIN = (CHECKOUT / "examples" / "chain.mzn", "-D", "w=2;d=2")


@pytest.fixture
def ladder(tmp_path):
    path = tmp_path / "ladder.fzn"
    declarations = [f"var 1..4: {name} :: output_var;" for name in "xyz"]
    path.write_text(
        "\n".join([*declarations, "constraint int_lt(x, y);constraint int_lt(y, z);solve satisfy;"])
    )
    return path


def test_a_refutation_from_the_closure_passes_for_its_own_model_only(tmp_path):
    proof = tmp_path / "chain.proof"
    assert succeed(KCSAT, "closure", *CHAIN, "-k", 3, "--proof", proof) == "closure: empty\n"
    assert succeed(KCSAT, "check", *CHAIN, "--proof", proof).startswith("proof: valid\nwidth: 3\n")
    assert f"{proof}:3: the model has no" in refusal(KCSAT, "check", TRIANGLE, "--proof", proof)


def test_the_commands_and_python_accept_each_others_refutations(tmp_path):
    path, proof = tmp_path / "hidden.mzn", tmp_path / "hidden.proof"
    path.write_text(
        "array [1..3] of var 1..2: x; var 1..3: y; output [show(y)];"
        "constraint x[1] != y /\\ forall (i, j in 1..3 where i < j) (x[i] != x[j]);"
    )
    succeed(KCSAT, "closure", path, "-k", 2, "--proof", proof)
    assert "x[3]" in proof.read_text()
    assert check_refutation(read_model(path), proof).width == 2
    proof.unlink()
    assert closure(read_model(path), 2, proof=proof).is_empty
    assert succeed(KCSAT, "check", path, "--proof", proof).startswith("proof: valid")


def test_a_non_empty_closure_lists_what_it_found(ladder):
    assert succeed(KCSAT, "closure", ladder, "-k", 2, "--solve", "--show", 2).splitlines() == [
        *("closure: non-empty", "values removed: 6", "  x: {3..4}", "  y: {1, 4}"),
        *("  ... and 1 more; see --show", "nogoods: 1", "  x = 2, z = 3"),
        *("solution:", "x = 1;", "y = 2;", "z = 3;"),
    ]


def test_levels_below_the_width_and_singleton_consistency():
    assert "which play no part: 3" in succeed(KCSAT, "closure", *CHAIN, "-k", 2)
    assert "not have width 1" in refusal(KCSAT, "closure", TRIANGLE, "-k", 1, "--solve")
    assert succeed(KCSAT, "closure", TRIANGLE, "--singleton") == "closure: empty\n"
    assert "either -k K or --singleton" in refusal(KCSAT, "closure", TRIANGLE)


def test_width_gives_the_bounds():
    # 6 Booleans; 6 + 12 nogoods of at most 2 variables; C(6, 2) = 15.
    lines = succeed(KCSAT, "width", TRIANGLE).splitlines()
    assert lines[:3] == ["width: 2", "bags: 1", "  1: u, v, w"]
    assert lines[3] == "cost network: 3 variables, width 2"
    assert lines[4].startswith("the solver eliminates it")
    bounds = [line.rsplit(": ", 1)[1] for line in lines[-4:]]
    assert bounds == [f"{18 * 6 * 4 * 15:,}", "270", "270", "270"]


def test_the_solver_does_what_width_foretells():
    model = CHECKOUT / "benchmarks" / "narrow" / "lamps.mzn"
    assert "cost network: 720 variables, width 12" in succeed(KCSAT, "width", model)
    done = run("minizinc", "--solver", "kcsat", "-f", "-s", "--verbose-solving", model)
    found = statistics(done.stdout)
    assert "==========" in done.stdout
    assert [found[key] for key in ("objective", "width", "eliminated")] == ["172", "12", "720"]
    assert "720 variables and width 12, solved by elimination" in done.stderr


def test_check_takes_drat_for_clauses_and_explains_a_mix_up():
    samples = CHECKOUT / "tests" / "dimacs" / "samples"
    cnf, drat = samples / "pigeons.cnf", samples / "pigeons.v1.drat"
    assert succeed(KCSAT, "check", cnf, "--proof", drat).startswith("proof: valid\n")
    assert f"kcsat check {drat}.cnf" in refusal(KCSAT, "check", TRIANGLE, "--proof", drat)
    derivation = TRIANGLE.with_name("triangle.v1.proof")
    assert "is not DRAT" in refusal(KCSAT, "check", cnf, "--proof", derivation)


def test_minizinc_passes_the_level_and_shows_the_statistics(ladder, tmp_path):
    solve = ("minizinc", "--solver", "kcsat", "-s", "--consistency")
    output = succeed(*solve, 2, "-a", ladder)
    assert output.count("----------") == 4
    found = statistics(output)
    assert [found[f"consistency{key}"] for key in ("Values", "Nogoods", "Complete")] == list("611")
    assert "UNSATISFIABLE" in succeed(*solve, 3, *CHAIN, "--proof", tmp_path / "proof")
    assert "valid" in succeed(KCSAT, "check", *CHAIN, "--proof", tmp_path / "proof")


def test_check_takes_either_name_for_clauses_and_a_proof_from_a_pipe(tmp_path):
    samples = CHECKOUT / "tests" / "dimacs" / "samples"
    cnf = shutil.copy(samples / "pigeons.cnf", tmp_path / "pigeons.dimacs")
    for model, proof in (
        (cnf, samples / "pigeons.v1.drat"),
        (TRIANGLE, TRIANGLE.with_name("triangle.v1.proof")),
    ):
        output = succeed(KCSAT, "check", model, "--proof", "/dev/stdin", input=proof.read_text())
        assert output.startswith("proof: valid\n")


@pytest.mark.parametrize(
    "command",
    [
        [KCSAT, "closure", "-k", 2, "--proof"],
        [KCSAT, "encode", "-o"],
        [KCSAT, "solve", "--proof"],
        [sys.executable, "-m", "mzn_kcsat.cli.comparators", "toulbar2", "--save"],
    ],
    ids=["closure", "encode", "solve", "comparator"],
)
def test_no_command_writes_over_its_model(command, tmp_path):
    model = Path(shutil.copy(TRIANGLE, tmp_path))
    assert "would overwrite" in refusal(*command, model.name, model, cwd=tmp_path)
    assert model.read_text() == TRIANGLE.read_text()
