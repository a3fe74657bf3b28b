"""`kcsat compare` with the real MiniZinc, and with solvers that misbehave."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from mzn_kcsat.compare.campaign import answers
from support.commands import KCSAT, refusal, run, succeed

PACKING = """
include "all_different.mzn"; include "parts/size.mzn";
var 0..n: x; var 0..n: y;
constraint x + y <= n;
solve maximize 2 * x + y;
"""


@pytest.fixture
def suite(tmp_path):
    (tmp_path / "suite" / "parts").mkdir(parents=True)
    (tmp_path / "suite" / "packing.mzn").write_text(PACKING)
    (tmp_path / "suite" / "parts" / "size.mzn").write_text("int: n;")
    (tmp_path / "suite" / "three.dzn").write_text("n = 3;")
    return tmp_path / "suite"


def fake_solver(folder, name, script):
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)
    fields = {"id": name, "name": name, "version": "1", "executable": str(folder / name)}
    (folder / f"{name}.msc").write_text(json.dumps(fields | {"stdFlags": ["-i", "-t"]}))
    return str(folder / f"{name}.msc")


def says(x, y, verdict=""):
    return f"printf 'x = {x};\\ny = {y};\\n----------\\n{verdict}\\n'"


def compare(suite, solvers, *options):
    flags = [word for solver in solvers for word in ("--solver", solver)]
    return [KCSAT, "compare", str(suite), *flags, "-o", str(suite.parent / "out"), *options]


def recorded(suite):
    path = suite.parent / "out" / "results.jsonl"
    return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def background(*command, **options):
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def is_gone(pid_file):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(int(pid_file.read_text())).status() == psutil.STATUS_ZOMBIE
    return True


def test_answers_are_checked_and_failures_survived(suite, tmp_path):
    scripts = {
        "infeasible": says(3, 3),
        "hasty": says(1, 1, "=========="),
        "denier": "echo =====UNSATISFIABLE=====",
        "crasher": "echo it broke >&2; exit 3",
    }
    solvers = ["kcsat --encoding lazy", *(fake_solver(tmp_path, *each) for each in scripts.items())]
    output = succeed(*compare(suite, solvers, "--jobs", "2"))
    assert (
        f"hasty.msc says 3 is optimal, but {solvers[0]} has a solution with objective 6" in output
    )
    rows = list(csv.DictReader((tmp_path / "out" / "runs.csv").read_text().splitlines()))
    assert [(row["status"], row["verdict"]) for row in rows] == [
        ("OPTIMAL", "ok"),
        ("SAT", "wrong"),
        ("OPTIMAL", "wrong"),
        ("UNSAT", "wrong"),
        ("ERROR", ""),
    ]
    assert "it broke" in rows[-1]["note"]
    assert (tmp_path / "out" / "report.html").read_text().count("<img") == 12

    assert "had time limit 60, not 5" in refusal(*compare(suite, solvers, "--seconds", "5"))
    (suite / "parts" / "size.mzn").write_text("1..9: n;")
    assert "files of packing/three have changed" in refusal(*compare(suite, solvers))


@pytest.mark.skipif(not shutil.which("fzn-gecode"), reason="Gecode is not installed")
def test_a_broken_library_is_replaced(suite, tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "fzn_all_different_int.mzn").write_text("int: broken = true + {};")
    fields = {"id": "old", "name": "old", "version": "1", "executable": shutil.which("fzn-gecode")}
    (tmp_path / "old.msc").write_text(json.dumps(fields | {"mznlib": str(tmp_path / "lib")}))
    output = succeed(*compare(suite, [str(tmp_path / "old.msc"), "gecode"]))
    assert "old.msc fails on include" in output
    assert [(r["status"], r["objective"]) for r in recorded(suite)] == [("OPTIMAL", 6)] * 2


def test_a_model_that_reads_its_bounds_is_not_called_wrong(tmp_path):
    model = tmp_path / "bounds.mzn"
    model.write_text(
        "array [0..1, 1..2] of var 1..9: x; var 1..9: y;\n"
        "constraint x[0, 1] > lb(x[0, 1]) /\\ y < ub(y); solve maximize y + sum(x);"
    )
    succeed(*compare(model, ["kcsat"]))
    [result] = recorded(model)
    assert (result["status"], result["objective"], result["check"]) == ("OPTIMAL", 44, "ok")


def test_a_solution_beyond_the_first_checkers_integers_is_not_called_wrong(tmp_path):
    model = tmp_path / "hidden.mzn"
    model.write_text(
        "var 100000..100001: x :: add_to_output; var int: y; var int: z;\n"
        "constraint y >= x /\\ z >= y * y;"
    )
    succeed(*compare(model, ["kcsat"]))
    [result] = recorded(model)
    assert result["status"] == "SAT"
    assert result["check"] in ("ok", "unchecked")


def test_a_configuration_that_a_registered_one_hides_is_refused(suite, tmp_path, private_home):
    other = shutil.copy(private_home / ".minizinc/solvers/org.kcsat.kcsat.msc", tmp_path)
    assert f"instead of {other}" in refusal(*compare(suite, [other]))


@pytest.mark.parametrize("limit", ["time", "memory"])
def test_a_solver_that_ignores_limits_is_killed(limit, suite, tmp_path, monkeypatch):
    hog = f"import time; hoard = b'x' * {300 * 2**20 * (limit == 'memory')}; time.sleep(600)"
    script = f"trap '' TERM; echo $$ > {tmp_path}/pid; {says(1, 1)}; sleep 0.5"
    solver = fake_solver(tmp_path, "deaf", f'{script}; exec {sys.executable} -c "{hog}"')
    # The watchdog comes first here, as it does when MiniZinc itself hangs.
    monkeypatch.setattr(answers, "_SECONDS_OF_GRACE", -596 if limit == "time" else 0)
    files = [str(suite / "packing.mzn"), str(suite / "three.dzn")]
    answer = answers.ask_minizinc(["--solver", solver, "-i", *files], 600, 250)
    assert (answer.status, answer.objective) == ("SAT", 3)
    assert answer.note == f"stopped for exceeding the {limit} limit"
    wait_until(lambda: is_gone(tmp_path / "pid"))


def stalling_solver(folder):
    """Its third run does not end until the file `stalled` is removed."""
    stall = "echo $$ > stalled; while [ -e stalled ]; do sleep 0.1; done; exit 1"
    script = f"cd {folder}; echo >> calls; if [ $(wc -l < calls) = 3 ]; then {stall}; fi"
    return fake_solver(folder, "staller", f"{script}; {says(3, 0, '==========')}")


def assert_each_run_once(suite):
    found = sorted((r["seed"], r["status"], r["check"]) for r in recorded(suite))
    assert found == [(seed, "OPTIMAL", "ok") for seed in range(1, 5)]
    assert (suite.parent / "calls").read_text().count("\n") == 5


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_a_campaign_resumes(how, suite, tmp_path):
    command = compare(suite, [stalling_solver(tmp_path)], "--seeds", "4")
    with background(*command) as process:
        wait_until(lambda: (tmp_path / "stalled").exists() and len(recorded(suite)) == 2)
        process.send_signal(how)
        assert process.wait() != 0
    assert how == signal.SIGKILL or is_gone(tmp_path / "stalled")
    (tmp_path / "stalled").unlink()
    assert "2 of 4 runs are already" in run(*command).stderr
    assert_each_run_once(suite)


def test_a_cluster_outlives_a_worker(suite, tmp_path):
    pytest.importorskip("distributed")
    dask, card = (sys.executable, "-m", "dask"), tmp_path / "scheduler.json"
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    local += ("--scheduler-file", str(card))
    worker = (*dask, "worker", *local, "--nthreads", "1", "--no-nanny")
    with (
        background(*dask, "scheduler", *local, "--port", "0"),
        background(*worker) as first,
        background(*worker) as second,
    ):
        wait_until(lambda: card.exists() and card.read_text().endswith("}"))
        options = ("--seeds", "4", "--scheduler", json.loads(card.read_text())["address"])
        with background(*compare(suite, [stalling_solver(tmp_path)], *options)) as campaign:
            stalled = tmp_path / "stalled"
            wait_until(lambda: stalled.exists() and stalled.read_text())
            # The workers have their own copies.
            shutil.rmtree(suite)
            above = {parent.pid for parent in psutil.Process(int(stalled.read_text())).parents()}
            (victim,) = above & {first.pid, second.pid}
            os.kill(victim, signal.SIGKILL)
            stalled.unlink()
            assert campaign.wait(120) == 0
    assert_each_run_once(suite)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent"], "knows no solver 'absent'"),
        (["kcsat --absent"], "Unrecognized option"),
        (["kcsat", "--only", "absent"], "no instance matches"),
        (["kcsat", "--solver", "kcsat"], "given twice"),
    ],
)
def test_mistakes_are_refused_before_any_run(arguments, message, suite):
    assert message in refusal(*compare(suite, arguments[:1], *arguments[1:]))
    assert not recorded(suite)
