"""Each fault that `kcsat doctor` knows, with the fix that it gives."""

import json
import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import mzn_kcsat
from mzn_kcsat.cli.main import main
from mzn_kcsat.system.extras import EXTRAS
from mzn_kcsat.toolchain import checks
from mzn_kcsat.toolchain.configuration import configuration_to_register
from mzn_kcsat.toolchain.library import library_folder
from support.commands import CHECKOUT, KCSAT, run, succeed

needs_toulbar2 = pytest.mark.skipif(not shutil.which("toulbar2"), reason="Toulbar2 is missing")


@pytest.fixture(autouse=True)
def solvers(tmp_path, monkeypatch):
    """The user's folder of solvers, with kcsat alone registered."""
    monkeypatch.setenv("HOME", str(tmp_path / "Zoë home"))
    monkeypatch.delenv("MZN_SOLVER_PATH", raising=False)
    monkeypatch.setenv("TOULBAR2", "absent")
    monkeypatch.setenv("MINION", "absent")
    kcsat("register")
    return tmp_path / "Zoë home" / ".minizinc" / "solvers"


def kcsat(*arguments, status=0):
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def fault_of(check, *arguments):
    with pytest.raises(checks.Fault) as caught:
        check(*arguments)
    return caught.value


def registration_fault():
    return fault_of(checks.check_registration, "kcsat", configuration_to_register())


def program(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return str(path)


def change(path, **fields):
    path.write_text(json.dumps(json.loads(path.read_text()) | fields, ensure_ascii=False))


def test_missing_comparators_are_only_notes():
    report = kcsat("doctor")
    assert "FAULT" not in report
    assert re.search(r"note +Toulbar2: not found.*\n +Fix: .*apt-get install toulbar2", report)
    assert re.search(r"ok +Solving: solves", report)


def test_without_registration_the_rest_is_still_checked_and_nothing_is_written(solvers):
    kcsat("unregister")
    report = kcsat("doctor", status=1)
    assert re.search(r"FAULT +Registration: kcsat is not registered\n +Fix: .* register\n", report)
    assert re.search(r"ok +Solving: solves", report)
    assert not list(solvers.iterdir())


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"executable": "/moved/fzn-kcsat"}, "runs /moved/fzn-kcsat, which is gone"),
        ({"mznlib": "/moved"}, "library /moved, which is gone"),
        ({"executable": sys.executable}, "belongs to another installation"),
        ({"mznlib": "/"}, "belongs to another installation"),
        ({"version": "0.0.1"}, "is for version 0.0.1"),
        ({"extraFlags": []}, "is out of date"),
        ({"executable": []}, "is damaged"),
        (b"", "is damaged"),
        (b"[1]", "is damaged"),
        (b"\0\xff", "is damaged"),
    ],
)
def test_registering_again_mends_a_stale_configuration(solvers, fields, cause):
    path = solvers / "org.kcsat.kcsat.msc"
    if isinstance(fields, bytes):
        path.write_bytes(fields)
    else:
        change(path, **fields)
    fault = registration_fault()
    assert cause in fault.cause
    assert fault.fix.endswith(" register")
    kcsat("register")
    assert checks.check_registration("kcsat", configuration_to_register()) == str(path)


def test_a_stale_registration_does_not_reach_kcsat_solve(solvers):
    change(solvers / "org.kcsat.kcsat.msc", executable="/moved/fzn-kcsat", mznlib="/moved")
    assert "finish = 32" in succeed(KCSAT, "solve", CHECKOUT / "examples" / "job-shop.mzn")


def test_a_configuration_that_hides_ours(solvers, tmp_path, monkeypatch):
    other = Path(shutil.copy(solvers / "org.kcsat.kcsat.msc", tmp_path / "other.msc"))
    monkeypatch.setenv("MZN_SOLVER_PATH", str(tmp_path))
    assert checks.check_registration("kcsat", configuration_to_register()) == str(other)
    change(other, executable=sys.executable)
    fault = registration_fault()
    assert fault.cause.startswith(f"{other} hides")
    assert "MZN_SOLVER_PATH" in fault.fix


def test_a_minizinc_with_another_home(solvers, tmp_path, monkeypatch):
    confined = program(tmp_path / "confined", f'HOME=/ exec "{shutil.which("minizinc")}" "$@"')
    monkeypatch.setenv("MINIZINC", confined)
    assert registration_fault().fix == f"add {solvers} to MZN_SOLVER_PATH"
    monkeypatch.setenv("MZN_SOLVER_PATH", str(solvers))
    checks.check_registration("kcsat", configuration_to_register())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "was not found"),
        ("echo 'no libgecode' >&2; exit 127", "does not run: no libgecode"),
        ("echo hello", "is not MiniZinc"),
        ("echo 'MiniZinc to FlatZinc converter, version 2.5.5'", "2.5.5, which is too old"),
    ],
)
def test_faults_of_minizinc(tmp_path, monkeypatch, text, cause):
    monkeypatch.setenv("MINIZINC", program(tmp_path / "minizinc", text) if text else "absent")
    fault = fault_of(checks.check_minizinc)
    assert cause in fault.cause
    assert "apt-get install minizinc" in fault.fix


def test_a_wrong_standard_library(tmp_path, monkeypatch):
    monkeypatch.setenv("MZN_STDLIB_DIR", str(tmp_path))
    assert fault_of(checks.check_minizinc).fix == "unset MZN_STDLIB_DIR"


@pytest.mark.parametrize(
    ("pattern", "content", "fault"),
    [
        ("kernel/_native.*.so", "damaged", "kcsat: a module does not load"),
        ("share/minizinc/kcsat/fzn_circuit.mzn", "predicate (", "Library: MiniZinc cannot read"),
        # MiniZinc warns if a library replaces a global's own file.
        ("share/minizinc/kcsat/knapsack.mzn", "", "Library: MiniZinc warns about"),
        ("share", None, "Library: kcsat's MiniZinc library is missing"),
    ],
)
def test_a_damaged_package(tmp_path, pattern, content, fault):
    package = shutil.copytree(Path(mzn_kcsat.__file__).parent, tmp_path / "mzn_kcsat")
    shutil.copytree(library_folder("kcsat"), package / "share/minizinc/kcsat", dirs_exist_ok=True)
    victim = next(package.glob(pattern), package / pattern)
    if content is None:
        shutil.rmtree(victim)
    else:
        victim.write_text(content)
    done = run(sys.executable, "-m", "mzn_kcsat.cli.main", "doctor", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (1, "Error: 1 fault found\n")
    assert re.search(f"FAULT +{fault}.*Fix: .*--force-reinstall", done.stdout, re.S)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("echo broken >&2; exit 1", "fails: broken"), ("echo =====UNSATISFIABLE=====", "instead of")],
)
def test_a_solver_that_fails_or_is_wrong(solvers, tmp_path, text, cause):
    change(solvers / "org.kcsat.kcsat.msc", executable=program(tmp_path / "solver", text))
    assert cause in fault_of(checks.check_solving, "kcsat", "a fix").cause


@needs_toulbar2
def test_a_comparator_from_arrival_to_removal(solvers, tmp_path, monkeypatch):
    # These two are slow, and have tests of their own.
    monkeypatch.setattr(checks, "check_package", str)
    monkeypatch.setattr(checks, "check_library", str)
    toulbar2 = tmp_path / "toulbar2"
    monkeypatch.setenv("TOULBAR2", program(toulbar2, 'exec toulbar2 "$@"'))
    assert re.search(r"note +Toulbar2: .* is not registered", kcsat("doctor"))
    kcsat("register")
    monkeypatch.delenv("TOULBAR2")
    assert f"({toulbar2})" in kcsat("register")
    assert f"Toulbar2: {toulbar2} solves" in kcsat("doctor")
    program(toulbar2, "exit 3")
    assert re.search(r"FAULT +Toulbar2: a tiny model fails", kcsat("doctor", status=1))
    toulbar2.unlink()
    monkeypatch.setenv("TOULBAR2", str(toulbar2))
    kcsat("register", "--name", "other", "--command", program(tmp_path / "other", ""))
    (tmp_path / "other").unlink()
    report = kcsat("doctor")
    assert re.search(r"note +Toulbar2: not found", report)
    assert re.search(r"note +other: its program .* was not found", report)
    assert "Removed" in kcsat("register")
    assert not (solvers / "org.kcsat.toulbar2.msc").exists()


def test_a_path_that_is_not_utf8_is_refused(tmp_path):
    (library := tmp_path / os.fsdecode(b"mod\xe8les")).mkdir()
    arguments = ("--name", "other", "--command", "true", "--library", str(library))
    assert "UTF-8" in kcsat("register", *arguments, status=1)


def test_the_advice_on_extras_matches_the_package():
    project = (CHECKOUT / "pyproject.toml").read_text()
    for extra, (_, requirement) in EXTRAS.items():
        assert f'\n{extra} = ["{requirement}"]\n' in project
