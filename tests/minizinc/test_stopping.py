"""However a run ends, the best solution so far is printed and nothing more is claimed."""

import os
import re
import signal
import subprocess
from itertools import combinations

import pytest

from support.commands import FZN_KCSAT, KCSAT, refusal, statistics, succeed
from support.minizinc import Answer

# A first ruler is found without a failure. Proving one the shortest would take years.
RULER = """include "all_different.mzn";
array [1..24] of var 0..2000: mark;
constraint forall (i in 2..24) (mark[i - 1] < mark[i]);
constraint all_different([mark[j] - mark[i] | i, j in 1..24 where i < j]);
solve :: int_search(mark, input_order, indomain_min) minimize mark[24];
"""
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ruler")
    (folder / "ruler.mzn").write_text(RULER)
    (folder / "many.fzn").write_text("var 1..1000000000: x :: output_var; solve satisfy;")
    succeed("minizinc", "--solver", "kcsat", "-c", folder / "ruler.mzn")
    return folder


def best_ruler(output):
    found = Answer.from_output(output)
    assert found.verdict in ("", "=====UNKNOWN=====")  # MiniZinc 2.10 may add the latter
    [solution] = found.solutions
    marks = [int(mark) for mark in re.search(r"\[([\d, ]+)\]", solution)[1].split(",")]
    assert len({b - a for a, b in combinations(marks, 2)}) == 24 * 23 // 2
    return marks


@pytest.mark.parametrize(
    ("command", "number"),
    [
        ([FZN_KCSAT, "-v", "ruler.fzn"], signal.SIGTERM),
        ([FZN_KCSAT, "-v", "ruler.fzn"], signal.SIGINT),
        (["minizinc", "--solver", "kcsat", "--verbose-solving", "ruler.mzn"], signal.SIGINT),
        ([KCSAT, "solve", "-v", "ruler.mzn"], signal.SIGINT),
        ([KCSAT, "solve", "-v", "ruler.mzn"], signal.SIGTERM),
    ],
)
def test_signal(folder, command, number):
    with subprocess.Popen(command, cwd=folder, **PIPES) as process:
        logged = next(filter(None, (re.search(r"objective (\d+)", ln) for ln in process.stderr)))
        process.send_signal(number)
        output, errors = process.communicate(timeout=60)
    assert best_ruler(output)[-1] <= int(logged[1])
    assert "Traceback" not in errors


def test_time_limit(folder):
    output = succeed("minizinc", "--solver", "kcsat", "-t", "3000", "-s", folder / "ruler.mzn")
    figures = statistics(output)
    assert int(figures["objectiveBound"]) < int(figures["objective"]) == best_ruler(output)[-1]


def test_time_limit_before_any_solution(folder):
    assert succeed(FZN_KCSAT, "-t", "1", folder / "ruler.fzn") == "=====UNKNOWN=====\n"


def test_closed_pipe(folder):
    with subprocess.Popen([FZN_KCSAT, "-a", folder / "many.fzn"], **PIPES) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == "Error: cannot write the results: Broken pipe\n"
    assert process.returncode == 1


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs Linux's full device")
@pytest.mark.parametrize(
    ("redirection", "cause"),
    [(">/dev/full", "No space left on device"), (">&-", "Bad file descriptor")],
)
def test_unwritable_output(folder, redirection, cause):
    command = ["sh", "-c", f'"$@" {redirection}', "sh", FZN_KCSAT, folder / "many.fzn"]
    assert refusal(*command) == f"Error: cannot write the results: {cause}\n"
