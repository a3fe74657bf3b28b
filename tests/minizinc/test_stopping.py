"""However a run ends, the best solution so far is printed and nothing more is claimed."""

import os
import re
import signal
import subprocess
import sys

import psutil
import pytest

from support.commands import FZN_KCSAT, KCSAT, refusal, statistics, succeed
from support.endless import PIGEONS, RULER, is_ruler
from support.flatzinc import listed
from support.minizinc import Answer

PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ruler")
    (folder / "ruler.mzn").write_text(RULER)
    (folder / "many.fzn").write_text("var 1..1000000000: x :: output_var; solve satisfy;")
    succeed("minizinc", "--solver", "kcsat", "-c", folder / "ruler.mzn")
    (folder / "pigeons.mzn").write_text(PIGEONS)
    succeed("minizinc", "--solver", "kcsat", "-c", folder / "pigeons.mzn")
    (folder / "many.mzn").write_text("var 1..1000000000: x;")
    (folder / "one.cnf").write_text("p cnf 1 1\n1 0\n")
    return folder


def best_ruler(output):
    found = Answer.from_output(output)
    assert found.verdict in ("", "=====UNKNOWN=====")  # MiniZinc 2.10 may add the latter
    [solution] = found.solutions
    marks = [int(mark) for mark in re.search(r"\[([\d, ]+)\]", solution)[1].split(",")]
    assert is_ruler(marks)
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
    """However slow the machine: the limit is raised until there is a solution to judge."""
    for milliseconds in (1500, 6000, 24000, 96000):
        output = succeed(
            "minizinc", "--solver", "kcsat", "-t", milliseconds, "-s", folder / "ruler.mzn"
        )
        if "objective" in (figures := statistics(output)):
            break
    assert int(figures["objectiveBound"]) < int(figures["objective"]) == best_ruler(output)[-1]


def test_a_solutions_statistics_come_before_its_separator(folder):
    *solutions, _ = succeed(FZN_KCSAT, "-s", "-n", "2", folder / "many.fzn").split("----------\n")
    assert [statistics(each)["solutions"] for each in solutions] == ["1", "2"]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, None])
def test_it_stops_while_nobody_reads(folder, number):
    command = [FZN_KCSAT, "-a", *(() if number else ("-t", "1000")), folder / "many.fzn"]
    with subprocess.Popen(command, **PIPES) as process:
        try:
            if number:
                process.stdout.readline()
                process.send_signal(number)
            process.wait(timeout=60)
        finally:
            process.kill()
        assert "Traceback" not in process.stderr.read()


def test_a_slow_reader_misses_improvements_but_not_the_last(tmp_path):
    size = 300
    names = [f"x{at}" for at in range(size)]
    lines = [f"var 0..1: {name} :: output_var;" for name in names]
    lines += [f"var 0..{size}: total :: output_var;"]
    lines += [
        f"constraint int_lin_eq({listed([1] * size + [-1])}, {listed([*names, 'total'])}, 0);"
    ]
    lines += [f"solve :: int_search({listed(names)}, input_order, indomain_min) maximize total;"]
    (tmp_path / "climb.fzn").write_text("\n".join(lines))
    with subprocess.Popen([FZN_KCSAT, "-i", "-v", tmp_path / "climb.fzn"], **PIPES) as process:
        next(line for line in process.stderr if f"objective {size}" in line)
        found = Answer.from_output(process.communicate(timeout=60)[0])
    assert (found.verdict, f"total = {size};" in found.solutions[-1]) == ("==========", True)
    assert len(found.solutions) < size


@pytest.mark.skipif(sys.platform == "win32", reason="children have no guard there")
def test_no_child_outlives_a_killed_parent(folder):
    with subprocess.Popen([KCSAT, "solve", "-v", "ruler.mzn"], cwd=folder, **PIPES) as process:
        next(line for line in process.stderr if "objective" in line)
        family = psutil.Process(process.pid).children(recursive=True)
        process.kill()
        process.communicate(timeout=60)  # the log stays open while any of them lives
    assert len(family) >= 2


def test_flatzinc_that_minizinc_could_not_write_blames_the_folder(tmp_path):
    (tmp_path / "mznfileAb12.fzn").write_text("")
    assert "the temporary folder is full" in refusal(FZN_KCSAT, tmp_path / "mznfileAb12.fzn")


def test_time_limit_before_any_solution(folder):
    assert succeed(FZN_KCSAT, "-t", "1", folder / "ruler.fzn") == "=====UNKNOWN=====\n"


def test_ctrl_c_on_a_terminal_reaches_the_whole_group(folder):
    command = [KCSAT, "solve", "-v", "ruler.mzn"]
    with subprocess.Popen(command, cwd=folder, start_new_session=True, **PIPES) as process:
        next(line for line in process.stderr if "objective" in line)
        os.killpg(process.pid, signal.SIGINT)
        output, errors = process.communicate(timeout=60)
    best_ruler(output)
    assert "Traceback" not in errors


def starve(folder, *arguments):
    """Once there is a solution, allow whichever process searches no more memory."""
    # With more arenas, malloc would live on address space that it has reserved.
    options = {"cwd": folder, "env": os.environ | {"MALLOC_ARENA_MAX": "1"}, **PIPES}
    with subprocess.Popen([FZN_KCSAT, "-v", "-t", "60000", *arguments], **options) as process:
        next(line for line in process.stderr if "objective" in line)
        solver = psutil.Process(process.pid)
        [searcher] = solver.children() or [solver]
        searcher.rlimit(psutil.RLIMIT_AS, (1, 1))
        try:
            output, errors = process.communicate(timeout=90)
        finally:
            process.kill()
    assert process.returncode == 1
    assert "Traceback" not in errors
    return output, errors.splitlines()[-1]


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
@pytest.mark.parametrize("flags", [[], ["-f", "-p", "2"]])
def test_out_of_memory(folder, flags):
    output, cause = starve(folder, *flags, "ruler.fzn")
    best_ruler(output)
    assert cause == "Error: out of memory"


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_out_of_memory_in_another_engine(folder):
    output, cause = starve(folder, "--engine", "cadical", "pigeons.fzn")
    assert re.fullmatch(r"sits = .*\n-{10}\n", output)
    assert re.match(r"Error: the engine cadical .*[Mm]emory", cause)


@pytest.mark.parametrize(
    "command", [[FZN_KCSAT, "many.fzn"], [KCSAT, "solve", "many.fzn"], [KCSAT, "solve", "many.mzn"]]
)
def test_closed_pipe(folder, command):
    with subprocess.Popen([*command, "-a"], cwd=folder, **PIPES) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == "Error: cannot write the results: Broken pipe\n"
    assert process.returncode == 1


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs Linux's full device")
@pytest.mark.parametrize(
    ("command", "redirection", "cause"),
    [
        ([FZN_KCSAT, "many.fzn"], ">/dev/full", "No space left on device"),
        ([FZN_KCSAT, "many.fzn"], ">&-", "Bad file descriptor"),
        ([FZN_KCSAT, "--help"], ">/dev/full", "No space left on device"),
        ([KCSAT, "solve", "many.fzn"], ">/dev/full", "No space left on device"),
        ([KCSAT, "solve", "many.mzn"], ">/dev/full", "No space left on device"),
        ([KCSAT, "solve", "one.cnf"], ">/dev/full", "No space left on device"),
    ],
)
def test_unwritable_output(folder, command, redirection, cause):
    message = refusal("sh", "-c", f'"$@" {redirection}', "sh", *command, cwd=folder)
    assert message == f"Error: cannot write the results: {cause}\n"


def test_a_log_that_cannot_be_written_loses_no_answer(folder):
    output = succeed("sh", "-c", '"$@" 2>&-', "sh", FZN_KCSAT, "-v", folder / "many.fzn")
    assert re.fullmatch(r"x = \d+;\n-{10}\n", output)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ([FZN_KCSAT, "-p", "two", "many.fzn"], "'--parallel': 'two' is not a valid integer"),
        ([FZN_KCSAT, "--proof", "many.fzn", "many.fzn"], "--proof would overwrite many.fzn"),
        ([KCSAT, "solve", "--engine", "z3", "many.mzn"], "'--engine': 'z3' is not one of"),
        ([KCSAT, "solve", "-t", "-5", "many.fzn"], "'--time-limit': '-5' is not a time"),
        ([KCSAT, "solve", "-t", 10**20, "many.mzn"], "at most 2147483647 for a .mzn model"),
    ],
)
def test_bad_option_value(folder, command, message):
    [error] = re.findall(r"^Error: .*", refusal(*command, cwd=folder), re.M)
    assert message in error
