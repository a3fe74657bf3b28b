"""`kcsat encode`, an outside SAT solver, and `kcsat decode`."""

from pathlib import Path

import pytest
from click.testing import CliRunner
from pysat.formula import CNF
from pysat.solvers import Minisat22

from mzn_kcsat.cli.check import check
from mzn_kcsat.cli.decode import decode
from mzn_kcsat.cli.encode import encode
from mzn_kcsat.errors import InputError, KcsatError
from support.commands import CHECKOUT, FZN_KCSAT, KCSAT, succeed

SAMPLES = Path(__file__).with_name("samples")
SOLUTION = """x = -3;
b = true;
s = {1, 3};
grid = array2d(0..1, 1..2, [-3, 137, 7, -3]);
----------
"""
CONTRADICTION = "var 1..3: x :: output_var; constraint int_lt(x, 0); solve satisfy;"


def invoke(command, *words):
    done = CliRunner().invoke(command, [str(word) for word in words], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def round_trip(folder, model, *options):
    cnf, answer = folder / "model.cnf", folder / "answer.txt"
    invoke(encode, model, *options, "-o", cnf)
    with Minisat22(bootstrap_with=CNF(from_file=cnf).clauses) as solver:
        literals = " ".join(map(str, solver.get_model())) if solver.solve() else None
    answer.write_text(f"s SATISFIABLE\nv {literals} 0\n" if literals else "s UNSATISFIABLE\n")
    return invoke(decode, cnf, answer)


@pytest.mark.parametrize(
    "options",
    [
        *(f"--encoding {name}" for name in ("auto", "direct", "support", "order", "log")),
        "--encoding direct --no-amo --project-nogoods",
        "--encoding order --consistency 2",
        "--preset paper",
    ],
)
def test_round_trip(options, tmp_path):
    assert round_trip(tmp_path, SAMPLES / "mixed.fzn", *options.split()) == SOLUTION


def test_version_1_stays_readable():
    assert invoke(decode, SAMPLES / "mixed-v1.cnf", SAMPLES / "mixed-v1.answer") == SOLUTION


def test_a_refutation_is_a_verdict_only_without_assumed_ranges(tmp_path):
    model = tmp_path / "model.fzn"
    model.write_text(CONTRADICTION)
    assert round_trip(tmp_path, model) == "=====UNSATISFIABLE=====\n"
    model.write_text(
        "var int: x; var int: y; constraint int_lt(x, y); constraint int_lt(y, x); solve satisfy;"
    )
    assert round_trip(tmp_path, model).startswith("=====UNKNOWN=====\n")


def test_a_model_that_presolve_refutes_still_gets_a_proof(tmp_path):
    model, proof = tmp_path / "model.fzn", tmp_path / "proof"
    model.write_text(CONTRADICTION)
    assert "UNSATISFIABLE" in succeed(FZN_KCSAT, "--proof", proof, model)
    invoke(check, f"{proof}.cnf", "--proof", proof)


def test_lazy_has_no_cnf(tmp_path):
    with pytest.raises(KcsatError, match="choose a full one"):
        invoke(encode, SAMPLES / "mixed.fzn", "--encoding", "lazy", "-o", tmp_path / "model.cnf")


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ("", "holds no answer"),
        ("s SATISFIABLE\n", "holds no assignment"),
        ("SAT\n-1 0\n", "falsifies clause 1"),
        ("v 1 99999 0\n", ":1: the CNF has no variable 99999"),
        ("c fine\nv 1 x 0\n", ":2: expected a verdict or literals"),
        ("s UNSATISFIABLE\nv 1 0\n", "disagree"),
    ],
)
def test_bad_answers(answer, cause, tmp_path):
    (tmp_path / "answer").write_text(answer)
    with pytest.raises(InputError, match=cause):
        invoke(decode, SAMPLES / "mixed-v1.cnf", tmp_path / "answer")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version":1', '"version":3', ":1: .*version 3"),
        ("kcsat-", "other-", "has no variable map"),
        ('"kind"', '"sort"', "'kind' is missing"),
        ('"literals":[[', '"literals":[[9999,9999],[', "not one of the file's"),
        ('"values":[[', '"values":[[-99,-99],[', "do not match"),
        ('"items":[', '"items":[[', "cannot read the variable map"),
    ],
)
def test_bad_maps(old, new, cause, tmp_path):
    cnf = tmp_path / "model.cnf"
    cnf.write_text((SAMPLES / "mixed-v1.cnf").read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        invoke(decode, cnf, SAMPLES / "mixed-v1.answer")


def test_the_command_flattens_a_model(tmp_path):
    cnf = tmp_path / "chain.cnf"
    succeed(KCSAT, "encode", CHECKOUT / "examples/chain.mzn", "-D", "w=2;d=2;", "-o", cnf)
    with Minisat22(bootstrap_with=CNF(from_file=cnf).clauses) as solver:
        assert not solver.solve()


def test_round_trip_of_a_small_set_over_a_large_universe(tmp_path):
    model = tmp_path / "model.fzn"
    model.write_text(
        "var set of 1..9000000: s :: output_var; constraint set_card(s, 2);"
        "constraint set_in(17, s); constraint set_in(8000000, s); solve satisfy;"
    )
    assert round_trip(tmp_path, model) == "s = {17, 8000000};\n----------\n"
