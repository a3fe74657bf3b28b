"""`-p N`, with turns so short that every thread of a large team gets to search a tiny model."""

import gc
import sys
import threading
import time
import tracemalloc
from array import array
from collections import Counter
from itertools import combinations, islice
from unittest.mock import Mock

import pytest

from mzn_kcsat.backends import local
from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.kernel import Exchange, Kernel
from mzn_kcsat.constraints.all_different import AllDifferent
from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear
from mzn_kcsat.encoding import graph, lazy
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.guidance import Branching, Choice, Selection
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve.simplify import presolve
from mzn_kcsat.search.board import Board
from mzn_kcsat.search.lineup import STRATEGIES
from mzn_kcsat.search.planning import make_plan
from mzn_kcsat.search.solver import Solver
from mzn_kcsat.search.status import Status
from mzn_kcsat.search.tactics.descent import Descent
from mzn_kcsat.search.threads import conquest
from support.generators import mixed_model
from support.objectives import assignment_model, weighted_model
from support.oracle import brute_force, verdict_for
from support.pigeons import pigeons
from support.sums import two_sums
from support.tactics import Rehearsal

TEAMS = [2, 8, 32]


def ruler(marks, unit=1):
    """A Golomb ruler. With a large unit, literals for its bounds are made only during search."""
    model, places = Model(), Domain.between(0, marks * marks * unit)
    xs = [model.new_variable(places) for _ in range(marks)]
    gaps = []
    for low, high in combinations(xs, 2):
        gaps.append(model.new_variable(Domain.between(1, marks * marks)))
        model.add(Linear((1, -1, -unit), (high, low, gaps[-1]), EQUAL, 0))
    model.add(AllDifferent(gaps))
    model.objective = Objective(xs[-1], maximise=False)
    return model


def too_short_ruler(marks, length):
    """Refuting it would take hours."""
    model = ruler(marks)
    model.objective = None
    model.add(Linear((1,), (marks,), AT_MOST, length))
    return model


def sums(seed):
    model, xs = two_sums(seed, 4)
    if seed % 3 == 0:
        model.guidance.branchings = [Branching(xs, Selection.FIRST_FAIL, Choice.MAX)]
    return model


@pytest.mark.parametrize("threads", TEAMS)
def test_the_optimum_is_that_of_brute_force(threads):
    for seed in range(5):
        for model, best in (weighted_model(seed), assignment_model(seed, 7)):
            solver = Rehearsal(first_turn=100).solver(model, threads=threads, seed=seed)
            costs = [solver.board.cost_of(each) for each in solver.solutions()]
            assert costs == sorted(set(costs), reverse=True)
            assert solver.status is (Status.UNSATISFIABLE if best is None else Status.OPTIMAL)
            assert solver.board.best_objective == best, seed


@pytest.mark.parametrize("threads", [*TEAMS, 64])
def test_every_thread_joins_a_proof_and_clauses_are_shared(threads):
    solver = Rehearsal(first_turn=300).solver(ruler(7, 1000), threads=threads)
    assert solver.solve() is Status.OPTIMAL
    assert solver.board.best_objective == 25_000
    assert solver.statistics()["threads"] == threads
    assert solver.statistics()["sharedNogoods"] > 0


@pytest.mark.parametrize("threads", TEAMS)
def test_each_solution_is_listed_once(threads, monkeypatch):
    splits = Mock(wraps=conquest.halves)
    monkeypatch.setattr(conquest, "halves", splits)
    for seed in range(6):
        model = sums(seed)
        solver = Rehearsal(first_turn=300).solver(model, threads=threads, all_solutions=True)
        found = [tuple(each[x] for x in model.shown) for each in solver.solutions()]
        assert sorted(found) == sorted(
            {tuple(s[x] for x in model.shown) for s in brute_force(model)}
        )
        assert solver.status is verdict_for(model, found)
    assert splits.called


def test_all_kinds_of_constraint_keep_their_solutions():
    for seed in range(30):
        model, rehearsal = mixed_model(seed), Rehearsal(first_turn=50)
        solver = rehearsal.solver(model, threads=2 + seed % 7, all_solutions=True, seed=seed)
        assert sorted(map(tuple, solver.solutions())) == brute_force(model), seed


@pytest.mark.parametrize("threads", TEAMS)
def test_a_limit_on_solutions_is_kept_and_proves_nothing(threads):
    for most in (1, 7, 119):
        solver = Rehearsal(first_turn=200).solver(
            pigeons(5, 5), threads=threads, solution_limit=most
        )
        found = [bytes(each) for each in solver.solutions()]
        assert len(found) == len(set(found)) == most
        assert solver.status is Status.SATISFIED


@pytest.mark.parametrize("threads", TEAMS)
def test_threads_wait_for_a_reader_and_end_with_it(threads):
    before = threading.active_count(), sys.getswitchinterval()
    solver = Rehearsal(first_turn=200).solver(pigeons(12, 12), threads=threads, all_solutions=True)
    found = solver.solutions()
    assert len(list(islice(found, 300))) == 300
    time.sleep(0.1)
    assert solver.board.backlog <= 257 + threads
    found.close()
    assert (threading.active_count(), sys.getswitchinterval()) == before


def stopped_when(solver, condition):
    found = solver.solutions()
    solver.on_step = lambda _: condition() and solver.stop()
    assert not list(found)
    assert solver.status is Status.UNKNOWN


@pytest.mark.parametrize("threads", TEAMS)
def test_each_thread_stops_within_a_step(threads, monkeypatch):
    before, step, late = threading.active_count(), Kernel.step, Counter()
    solver = Rehearsal(first_turn=1000).solver(too_short_ruler(15, 150), threads=threads)

    def counted(kernel, work):
        late[threading.get_ident()] += solver._brake.is_pulled
        return step(kernel, work)

    monkeypatch.setattr(Kernel, "step", counted)
    stopped_when(solver, lambda: len(late) == threads)
    assert max(late.values()) <= 1
    assert threading.active_count() == before


@pytest.mark.parametrize("threads", [8, 32])
def test_threads_share_the_models_memory_and_give_their_own_back(threads, monkeypatch):
    """Python's memory: a further thread holds only a small part of what the first two do."""
    step, stepping = Kernel.step, set()

    def noted(kernel, work):
        stepping.add(threading.get_ident())
        return step(kernel, work)

    model = too_short_ruler(15, 150)
    switches = [model.new_boolean() for _ in range(120)]
    for pair in combinations(switches, 2):
        model.add(Clause([*pair, ~switches[0]]))

    def in_short_turns(*arguments):
        return make_plan(*arguments)._replace(first_turn=1000)

    def held_by(count):
        stepping.clear()
        start, held = tracemalloc.get_traced_memory()[0], []
        solver = Solver(model, Settings(threads=count), in_short_turns)

        def have_all_searched():
            held.append(tracemalloc.get_traced_memory()[0] - start)
            return len(stepping) == count

        stopped_when(solver, have_all_searched)
        solver.close()
        return held[-1]

    monkeypatch.setattr(Kernel, "step", noted)
    gc.collect()
    gc.disable()
    tracemalloc.start()
    try:
        kernels = sum(type(each) is Kernel for each in gc.get_objects())
        two, many = held_by(2), held_by(threads)
        assert sum(type(each) is Kernel for each in gc.get_objects()) == kernels
    finally:
        tracemalloc.stop()
        gc.enable()
    assert many - two < (threads - 2) * two / 20


def test_the_model_is_encoded_and_described_once(monkeypatch):
    spies = {}
    for module, name in ((lazy, "encode"), (graph, "describe"), (local, "LocalKernel")):
        spies[name] = Mock(wraps=getattr(module, name))
        monkeypatch.setattr(module, name, spies[name])
    solver = Rehearsal(first_turn=1000).solver(too_short_ruler(15, 150), threads=8)
    stopped_when(solver, lambda: spies["LocalKernel"].call_count == 3)
    assert spies["encode"].call_count == spies["describe"].call_count == 1


@pytest.mark.parametrize("threads", TEAMS)
def test_cubes_alone_reach_the_verdict(threads, monkeypatch):
    def only_waits(self, work):
        self.bench.backend.spend(work)
        time.sleep(0.001)
        yield

    monkeypatch.setattr(Descent, "turn", only_waits)
    rehearsal = Rehearsal(lambda name: name in STRATEGIES, first_turn=2000)
    annotated = ruler(6)
    annotated.guidance.branchings = [Branching(range(1, 7), Selection.INPUT_ORDER, Choice.MIN)]
    cases = [(ruler(6, 1000), 17_000), (annotated, 17), assignment_model(0, 7), weighted_model(1)]
    for model, best in cases:
        solver = rehearsal.solver(model, threads=threads, free_search=True)
        assert solver.solve() is (Status.UNSATISFIABLE if best is None else Status.OPTIMAL)
        assert solver.board.best_objective == best
    assert rehearsal.solver(pigeons(7, 6), threads=threads).solve() is Status.UNSATISFIABLE


def test_search_goes_on_with_the_threads_that_the_system_allows(monkeypatch):
    start, allowed = threading.Thread.start, iter([True] * 3)

    def start_few(thread):
        if not next(allowed, False):
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", start_few)
    solver = Rehearsal(first_turn=200).solver(pigeons(5, 5), threads=8, all_solutions=True)
    assert len(list(solver.solutions())) == 120
    assert solver.statistics()["threads"] == 3


def kernels_for(model, count):
    program = lazy.encode(presolve(model), "lazy")
    pattern, exchange = Kernel(model, program, 0, is_pattern=True), Exchange(100, 100)
    kernels = [pattern.sibling(seed) for seed in range(count)]
    for kernel in kernels:
        kernel.join(exchange)
    return kernels


def test_clauses_over_bounds_that_had_no_literal_shorten_the_next_proof():
    model = ruler(7, 1000)
    first, second = kernels_for(model, 2)
    for kernel in (first, second):
        kernel.assume([(model.objective.variable, 24_999)])
        assert kernel.step(10**10) is Step.EXHAUSTED
    assert second.conflicts() < first.conflicts() / 10
    second.assume([(model.objective.variable, 25_000)])
    assert second.step(10**10) is Step.SOLUTION


def test_kernels_of_unlike_models_cannot_share():
    exchange = Exchange(2, 10)
    one, other = (Kernel(m, lazy.encode(presolve(m), "auto"), 0) for m in (ruler(4), ruler(5)))
    one.join(exchange)
    with pytest.raises(ValueError, match="same records"):
        other.join(exchange)


def test_the_board_tells_a_threads_gains_from_those_of_others():
    board = Board(lambda _: None, Objective(1, maximise=False), 0)
    board.share(None)
    board.post(array("q", (1, 50)), "stable")
    board.raise_floor(0, "stable")
    other = threading.Thread(
        target=lambda: (board.post(array("q", (1, 40)), "cores"), board.raise_floor(3, "cores"))
    )
    other.start()
    other.join()
    board.post(array("q", (1, 35)), "stable")
    assert not board.post(array("q", (1, 45)), "local_search")
    assert board.gains_of_others() == (3, 10)
    assert sorted(each[1] for each in board.pool.values()) == [35, 40, 45]
