"""`--scheduler`, on a real scheduler with one-thread workers on the loopback address."""

import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest

import mzn_kcsat as kcsat
from support.commands import KCSAT, refusal, succeed

distributed = pytest.importorskip("distributed")

QUEENS = """include "all_different.mzn"; int: n; array [1..n] of var 1..n: q;
constraint all_different(q) /\\ all_different(i in 1..n)(q[i] + i);
constraint all_different(i in 1..n)(q[i] - i);
"""
GOLOMB = """include "all_different.mzn"; int: n; array [1..n] of var 0..n * n: mark;
constraint mark[1] = 0 /\\ forall (i in 2..n) (mark[i - 1] < mark[i]);
constraint all_different(i, j in 1..n where i < j)(mark[j] - mark[i]);
solve minimize mark[n];
"""


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def background(*command, **options):
    with subprocess.Popen(list(map(str, command)), text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate() if command[0] == KCSAT else process.kill()


class Loopback:
    def __init__(self, folder, stack):
        self._stack, card = stack, folder / "scheduler.json"
        self._flags = ("--host", "127.0.0.1", "--no-dashboard", "--scheduler-file", card)
        self._flags += ("--dashboard-address", "127.0.0.1:0")
        self.scheduler = self._start("scheduler", "--port", "0")
        self.workers = [self.start_worker(), self.start_worker()]
        wait_until(lambda: card.exists() and card.read_text().endswith("}"))
        self.address = json.loads(card.read_text())["address"]

    def _start(self, *words):
        command = (sys.executable, "-m", "dask", *words, *self._flags)
        return self._stack.enter_context(background(*command, stderr=subprocess.DEVNULL))

    def start_worker(self):
        return self._start("worker", "--nthreads", "1", "--no-nanny")

    def command(self, folder, text, *flags):
        (folder / "model.mzn").write_text(text)
        return (KCSAT, "solve", folder / "model.mzn", "--scheduler", self.address, *flags)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with ExitStack() as stack:
        yield Loopback(tmp_path_factory.mktemp("cluster"), stack)


@pytest.fixture
def cluster(shared, tmp_path_factory):
    if shared.scheduler.poll() is None:
        yield shared
        return
    with ExitStack() as stack:
        yield Loopback(tmp_path_factory.mktemp("cluster"), stack)


def test_eleven_queens_are_listed_exactly_though_a_worker_is_killed(cluster, tmp_path):
    with distributed.Client(cluster.address, set_as_default=False) as client:
        client.wait_for_workers(2)
    command = cluster.command(tmp_path, QUEENS, "-D", "n=11", "-a")
    with background(*command, "-s", stdout=subprocess.PIPE) as search:
        lines = []
        while lines.count("----------\n") < 100:
            lines.append(search.stdout.readline())
            assert lines[-1]
        cluster.workers.pop().kill()
        cluster.workers.append(cluster.start_worker())
        lines += search.stdout
        assert search.wait() == 0
    boards = [line for line in lines if line.startswith("q = ")]
    assert len(boards) == len(set(boards)) == 2680
    assert "==========\n" in lines
    # MiniZinc would hide a repeat, but the solver's own count would not.
    assert [x for x in lines if "stat: solutions=" in x][-1] == "%%%mzn-stat: solutions=2680\n"


def test_the_optimum_is_proved_though_a_worker_is_killed(cluster, tmp_path):
    command = cluster.command(tmp_path, GOLOMB, "-D", "n=9", "-a")
    with background(*command, stdout=subprocess.PIPE) as search:
        first = search.stdout.readline()
        cluster.workers.pop(0).kill()
        cluster.workers.append(cluster.start_worker())
        assert (first + search.stdout.read()).endswith(", 44];\n----------\n==========\n")


def test_python_proves_an_optimum(cluster, tmp_path):
    (tmp_path / "ruler.mzn").write_text(f"{GOLOMB} n = 8;")
    result = kcsat.solve(kcsat.read_model(tmp_path / "ruler.mzn"), scheduler=cluster.address)
    assert (result.status, result.objective) == (kcsat.Status.OPTIMAL, 34)
    assert result.statistics["workerThreads"] > 0


def test_a_search_that_is_stopped_leaves_the_cluster_idle(cluster, tmp_path):
    flags = ("-D", "n=14", "--target", "196")
    assert "mark = " in succeed(*cluster.command(tmp_path, GOLOMB, *flags))
    with distributed.Client(cluster.address, set_as_default=False) as client:
        wait_until(lambda: not any([*client.processing().values(), *client.has_what().values()]))


def test_the_best_solution_outlives_the_scheduler(cluster, tmp_path):
    command = cluster.command(tmp_path, GOLOMB, "-D", "n=14", "-v")
    with background(*command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as search:
        assert any("objective" in line and "closed" in line for line in search.stderr)
        cluster.scheduler.kill()
        errors, output = search.stderr.read(), search.stdout.read()
        assert search.wait() == 1
    assert f"scheduler at {cluster.address} was lost" in errors
    assert "Traceback" not in errors
    assert "mark = " in output
    assert "==========" not in output


def test_what_cannot_work_is_refused(tmp_path):
    (tmp_path / "x.fzn").write_text("var 1..3: x :: output_var; solve satisfy;")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        command = (KCSAT, "solve", tmp_path / "x.fzn", "--scheduler", address)
        assert f"no Dask scheduler answers at {address}" in refusal(*command)
        assert "needs the builtin engine" in refusal(*command, "--encoding", "order")
