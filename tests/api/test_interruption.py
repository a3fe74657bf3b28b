"""Time limits, Ctrl-C and close() keep the best solution, and leave nothing running."""

import gc
import signal
import sys
import threading
import time
from contextlib import contextmanager

import psutil
import pytest

import mzn_kcsat as kcsat
from mzn_kcsat.paper import partial_k_tree
from mzn_kcsat.search.solver import Solver
from mzn_kcsat.system.stopping import call_until
from support.commands import CHECKOUT, run
from support.endless import PIGEONS, RULER, is_ruler, swallow_one_interruption


@pytest.fixture(scope="module")
def ruler():
    return kcsat.parse_minizinc(RULER)


@pytest.fixture(autouse=True)
def nothing_is_left():
    def state():
        return threading.enumerate(), signal.getsignal(signal.SIGINT), gc.isenabled()

    before, children = state(), set(psutil.Process().children())
    yield
    assert state() == before
    # An engine that was killed may need a moment to die.
    _, alive = psutil.wait_procs(set(psutil.Process().children()) - children, timeout=10)
    assert alive == []


@contextmanager
def meanwhile(condition, act):
    """Act from another thread, once a frame of this one meets the condition."""
    main, done = threading.get_ident(), threading.Event()

    def watch():
        while not done.wait(0.01):
            frame = sys._current_frames()[main]
            while frame and not condition(frame):
                frame = frame.f_back
            if frame:
                del frame
                act()
                return

    thread = threading.Thread(target=watch)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def has_solution(frame):
    search = frame.f_locals.get("self") if frame.f_code is Solver._run.__code__ else None
    return search is not None and search.board.solution_count > 0


def is_in(function):
    return lambda frame: frame.f_code.co_name == function


def ctrl_c():
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)


def slow_to_encode():
    """Some minutes of evaluating tuples in Python, under the paper's preset."""
    csp = kcsat.Csp()
    csp.all_different([csp.variable(name, range(10)) for name in "abcdefgh"])
    return csp


@pytest.mark.parametrize("options", [{}, {"threads": 3, "free_search": True}])
def test_ctrl_c_in_search(ruler, options):
    with meanwhile(has_solution, ctrl_c), pytest.raises(KeyboardInterrupt) as caught:
        kcsat.solve(ruler, **options)
    result = caught.value.result
    assert result.status is kcsat.Status.SATISFIED
    assert is_ruler(result["mark"])
    assert result.objective == result["mark"][-1]


def test_ctrl_c_while_iterating_over_another_engine():
    search, seen = kcsat.solutions(kcsat.parse_minizinc(PIGEONS), engine="cadical"), []
    with meanwhile(lambda f: seen and has_solution(f), ctrl_c), pytest.raises(KeyboardInterrupt):
        seen.extend(search)
    assert search.result.objective == sum(map(any, search.result["sits"])) >= seen[-1].objective
    assert list(search) == []


@pytest.mark.parametrize(
    ("call", "function"),
    [
        (lambda: kcsat.encode(slow_to_encode(), preset="paper", size_limit=999), "encode_sparse"),
        (lambda: kcsat.solve(slow_to_encode(), preset="paper", size_limit=999), "encode_sparse"),
        (lambda: kcsat.closure(partial_k_tree(60, 8, 4, tightness=0.15), 4), "k_closure"),
    ],
)
def test_ctrl_c_outside_search(call, function):
    with meanwhile(is_in(function), ctrl_c), pytest.raises(KeyboardInterrupt):
        call()


def test_ctrl_c_in_flattening_leaves_not_even_a_zombie():
    before = set(psutil.Process().children())
    with meanwhile(is_in("communicate"), ctrl_c), pytest.raises(KeyboardInterrupt):
        kcsat.parse_minizinc("int: n = sum (i, j in 1..99999) (0);")
    assert set(psutil.Process().children()) <= before


def test_a_deadline_keeps_the_best_solution(ruler):
    search = kcsat.solutions(ruler, time_limit=1000, threads=2, free_search=True)
    first = next(search)
    # The limit falls now, however long the first solution took.
    search._deadline = search._solver._brake.deadline = time.monotonic()
    assert list(search) == []
    assert search.result.status is kcsat.Status.SATISFIED
    assert is_ruler(search.result["mark"])
    assert search.result.objective <= first.objective


def test_time_limit_in_encoding():
    result = kcsat.solve(slow_to_encode(), preset="paper", size_limit=999, time_limit=0.1)
    assert (result.status, result.solution) == (kcsat.Status.UNKNOWN, None)
    assert result.statistics["solveTime"] == 0


def test_a_dismissed_alarm_is_silent():
    deadline, finished = time.monotonic() + 0.3, []
    call_until(deadline, lambda: finished.append("early"))
    while time.monotonic() < deadline + 0.2:  # a late exception would arrive here
        time.sleep(0.01)
    assert finished == ["early"]


def test_the_alarm_ends_work_that_never_looks_at_the_clock():
    stages = []

    def work():
        try:
            while True:
                time.sleep(0.01)
        finally:
            stages.append("tidied")

    call_until(time.monotonic() + 0.3, work)
    assert stages == ["tidied"]


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_the_alarm_rings_again_if_a_finaliser_swallows_it():
    stages = []
    call_until(time.monotonic() + 0.5, lambda: swallow_one_interruption(stages))
    assert stages == ["swallowed", "tidied"]


def test_close_from_another_thread(ruler):
    search = kcsat.solutions(ruler)
    with meanwhile(has_solution, search.close):
        found = list(search)
    assert search.result.solution == found[-1]
    search.close()
    assert next(search, None) is None


def test_a_dropped_search_is_closed(ruler):
    for solution in kcsat.solutions(ruler, threads=2, free_search=True):
        assert is_ruler(solution["mark"])
        break


@pytest.mark.parametrize("is_in_checkout", [False, True])
def test_exit_with_a_search_still_open(is_in_checkout, tmp_path):
    program = (
        "import sys, mzn_kcsat as k; "
        "s = k.solutions(k.parse_minizinc(sys.argv[1]), threads=3, free_search=True); next(s)"
    )
    done = run(sys.executable, "-c", program, RULER, cwd=CHECKOUT if is_in_checkout else tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
