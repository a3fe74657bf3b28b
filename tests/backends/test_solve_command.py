"""`kcsat solve` on DIMACS, and how a run with a child process ends."""

import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

from mzn_kcsat.dimacs.drat import check_drat
from support.clauses import ENGINES, pigeonhole, satisfies, saved
from support.commands import KCSAT, refusal, run

needs_proc = pytest.mark.skipif(not Path("/proc/self/stat").exists(), reason="reads /proc")


def test_a_model_is_printed_in_full(tmp_path):
    clauses = pigeonhole(4)[1:]
    done = run(KCSAT, "solve", saved(tmp_path / "f.cnf", clauses, 23), "-s")
    lines = [line.split() for line in done.stdout.splitlines()]
    literals = [int(word) for line in lines if line[0] == "v" for word in line[1:]]
    assert done.returncode == 10
    assert {line[0] for line in lines} == {"c", "s", "v"}
    assert ["s", "SATISFIABLE"] in lines
    assert ["c", "variables=23"] in lines
    assert [abs(literal) for literal in literals] == [*range(1, 24), 0]
    assert satisfies([1] + [literal > 0 for literal in literals], clauses)


def test_a_refutation(tmp_path):
    path = saved(tmp_path / "f.cnf", pigeonhole(5))
    done = run(KCSAT, "solve", path, "--proof", "proof", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (20, "s UNSATISFIABLE\n")
    assert sorted(os.listdir(tmp_path)) == ["f.cnf", "proof"]
    assert (tmp_path / "proof").read_text().startswith("c kcsat drat 1\n")
    assert check_drat(path, tmp_path / "proof") > 0


@pytest.mark.parametrize("engine", ENGINES)
def test_time_limit(tmp_path, engine):
    path = saved(tmp_path / "f.cnf", pigeonhole(40))
    done = run(KCSAT, "solve", path, "--engine", engine, "-t", 300)
    assert (done.returncode, done.stdout, done.stderr) == (0, "s UNKNOWN\n", "")


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("p cnf 1 1\n2 0\n", [], "f.cnf:2: literal 2 is beyond"),
        ("p cnf 0 0\n", ["--encoding", "log"], "--encoding does not apply"),
        ("p cnf 0 0\n", ["--proof", "./f.cnf"], "would overwrite"),
        ("p cnf 0 0\n", ["--engine", "kissat", "--proof", "p"], "kissat writes no proofs"),
    ],
)
def test_refusals(tmp_path, content, options, words):
    (tmp_path / "f.cnf").write_text(content)
    assert words in refusal(KCSAT, "solve", "f.cnf", *options, cwd=tmp_path)


def state_of(pid):
    """The fields of a process from its state on, or none if it has ended."""
    try:
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return []
    return [] if fields[0] == "Z" else fields


def eventually(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@pytest.fixture
def searching(tmp_path):
    """A run of CaDiCaL with a proof, and its child, once that is deep in search."""
    command = [KCSAT, "solve", saved(tmp_path / "f.cnf", pigeonhole(20)), "--engine", "cadical"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [*command, "--proof", tmp_path / "proof"], start_new_session=True, **pipes
    ) as parent:

        def busy_children():
            states = {int(pid): state_of(pid) for pid in os.listdir("/proc") if pid.isdigit()}
            return [
                pid
                for pid, fields in states.items()
                if fields and int(fields[1]) == parent.pid and int(fields[11]) > 25
            ]

        try:
            [child] = eventually(busy_children)
            yield parent, child
        finally:
            parent.kill()
    eventually(lambda: not state_of(child))
    assert os.listdir(tmp_path) == ["f.cnf"]


@needs_proc
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_to_the_group_is_answered(searching, number):
    parent, _ = searching
    os.killpg(parent.pid, number)
    assert (*parent.communicate(), parent.returncode) == ("s UNKNOWN\n", "", 0)


@needs_proc
def test_the_child_does_not_outlive_a_killed_parent(searching):
    parent, child = searching
    parent.kill()
    eventually(lambda: not state_of(child))


@needs_proc
def test_a_killed_child_is_an_error(searching):
    parent, child = searching
    os.kill(child, signal.SIGKILL)
    output, complaint = parent.communicate()
    assert (output, parent.returncode) == ("", 1)
    assert "the engine cadical stopped (killed" in complaint
