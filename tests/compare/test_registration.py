"""Other solvers through the real MiniZinc, and Minion's input where Minion is absent."""

import json
import os
import shutil
from pathlib import Path

import pytest

from mzn_kcsat.cli.comparators import COMPARATORS
from mzn_kcsat.compare.comparators.minion_format import MinionModel, is_native
from mzn_kcsat.compare.comparators.problem import prepare
from mzn_kcsat.formats.reading import read_model
from mzn_kcsat.options.settings import Settings
from support.commands import CHECKOUT, KCSAT, refusal, statistics, succeed

SAMPLES = Path(__file__).with_name("samples")
CHAIN = CHECKOUT / "examples" / "chain.mzn"
each_comparator = pytest.mark.parametrize("comparator", COMPARATORS, ids=lambda each: each.name)


def require(comparator):
    if comparator.find() is None:
        pytest.skip(comparator.absence())


@each_comparator
def test_the_configuration_is_up_to_date(comparator):
    stored = json.loads((CHECKOUT / "msc" / f"{comparator.name}.msc").read_text())
    assert stored == comparator.portable_configuration()


@each_comparator
def test_minizinc_runs_it(comparator, tmp_path):
    require(comparator)
    solve = ("minizinc", "--solver", comparator.name)
    best = succeed(*solve, "--save", tmp_path / "saved", SAMPLES / "mixed.mzn")
    assert best == "x = [2, 3, 1];\nbig = true;\n----------\n==========\n"
    assert (tmp_path / "saved").stat().st_size
    every = succeed(*solve, "-a", CHECKOUT / "tests/cases/duplicates-from-hidden-variables.mzn")
    assert every.count("----------") == 14


@each_comparator
def test_a_search_that_is_stopped_claims_nothing(comparator, tmp_path):
    require(comparator)
    (tmp_path / "pigeons.mzn").write_text(
        "array[1..30] of var 1..29: x; constraint forall(i, j in 1..30 where i < j)(x[i] != x[j]);"
    )
    answer = succeed("minizinc", "--solver", comparator.name, "-t", 1500, tmp_path / "pigeons.mzn")
    assert answer == "=====UNKNOWN=====\n"


def test_btd_exploits_the_chain():
    require(COMPARATORS[0])
    solve = ("minizinc", "--solver", "toulbar2", "-s", "-D", "w=2;d=6", CHAIN)
    plain, decomposed = succeed(*solve), succeed(*solve, "--btd")
    assert "=====UNSATISFIABLE=====" in decomposed
    assert int(statistics(decomposed)["nodes"]) < int(statistics(plain)["nodes"])


def test_minion_input():
    model = read_model(str(SAMPLES / "mixed.fzn")).model
    written = MinionModel(prepare("Minion", model, Settings(), is_native), free_search=False)
    assert written.text == (SAMPLES / "mixed.minion").read_text()


def test_register_says_what_it_did_not_find(tmp_path):
    home = os.environ | {"HOME": str(tmp_path), "MINION": "absent", "TOULBAR2": "true"}
    assert "Minion was not found" in succeed(KCSAT, "register", env=home)
    written = sorted(path.name for path in tmp_path.rglob("*.msc"))
    assert written == ["org.kcsat.kcsat.msc", "org.kcsat.toulbar2.msc"]


@pytest.mark.skipif(not shutil.which("fzn-gecode"), reason="Gecode is not installed")
def test_any_flatzinc_executable_can_be_added_and_removed(tmp_path):
    home = os.environ | {"HOME": str(tmp_path)}
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "fzn_all_different_int.mzn").write_text(
        "predicate all_different_int(array[int] of var int: x);\n"
        "predicate fzn_all_different_int(array[int] of var int: x) = all_different_int(x);\n"
    )
    other = ("--name", "other", "--command", "fzn-gecode -c-d 4", "--library", tmp_path / "lib")
    succeed(KCSAT, "register", *other, "--flags", "-a -s", env=home)
    solve = ("minizinc", "--solver", "other", SAMPLES / "mixed.mzn")
    assert succeed(*solve, env=home).startswith("x = [2, 3, 1];")
    assert "propagations" in statistics(succeed(*solve, "-s", env=home))
    flat = succeed(*solve, "-c", "--output-fzn-to-stdout", "--no-output-ozn", env=home)
    assert "constraint all_different_int" in flat
    succeed(KCSAT, "register", env=home)
    succeed(KCSAT, "unregister", env=home)
    assert not list(tmp_path.rglob("*.msc"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--name", "other"], "both --name and --command"),
        (["--name", "My Solver", "--command", "true"], "lower-case"),
        (["--name", "kcsat", "--command", "true"], "is taken"),
        (["--name", "other", "--command", "absent -x"], "absent was not found"),
        (["--name", "other", "--command", "true", "--library", "absent"], "not a folder"),
        (["--name", "other", "--command", "true", "--flags", "-z"], "standard flags"),
    ],
)
def test_bad_registrations_are_refused(arguments, message):
    assert message in refusal(KCSAT, "register", *arguments)
