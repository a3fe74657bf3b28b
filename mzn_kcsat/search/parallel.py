"""Several portfolios in threads, sharing solutions, bounds and short clauses."""

from __future__ import annotations

import threading
from array import array
from collections import deque
from collections.abc import Sequence
from functools import partial
from queue import Empty, SimpleQueue

from mzn_kcsat.backends.base import Engine, Step
from mzn_kcsat.backends.builtin import BuiltinEngine
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.portfolio import Portfolio
from mzn_kcsat.search.portfolio.lineup import Role
from mzn_kcsat.search.portfolio.tactic import Turn, Workbench
from mzn_kcsat.search.threads import search_thread
from mzn_kcsat.system.limits import MAX_VALUE

_WAIT_SECONDS = 0.02
_ROLES = (Role.PROVER, Role.IMPROVER, Role.ALL_ROUND)
_ADDITIVE = ("nodes", "failures", "restarts", "backjumps", "nogoods", "propagations")


class Parallel(Engine):
    """Finds a first solution, or ever better ones. It cannot enumerate.

    A shared clause may cut off solutions that are no better than the best one, and that one was
    queued before the clause was learnt. So any thread's refutation ends the search for all.
    """

    def __init__(
        self, engine: BuiltinEngine, model: Model, problem: Presolved, seed: int, threads: int
    ) -> None:
        self._first = engine
        self._events: SimpleQueue[Step | array[int] | BaseException] = SimpleQueue()
        self._lock = threading.Lock()
        self._best: array[int] | None = None
        self._reported = array("q")
        self._cost_floor = -MAX_VALUE
        self._inboxes: list[deque[bytes]] = [deque() for _ in range(threads)]
        self._statistics = [engine.statistics()] * threads
        self._is_closed = False
        # The first step starts them, so an engine that nobody holds yet has none running.
        self._threads = [
            search_thread(self._work, n, model, problem, seed + n) for n in range(threads)
        ]

    def _work(self, number: int, model: Model, problem: Presolved, seed: int) -> None:
        try:
            engine = self._first.sibling(seed) if number else self._first
            engine.kernel.start_sharing()
            role, exchange = _ROLES[number % len(_ROLES)], partial(self._exchange, number)
            portfolio = Portfolio(engine, model, seed, problem, role, exchange)
            while not self._is_closed:
                step = portfolio.step()
                self._statistics[number] = engine.statistics()
                if step is Step.SOLUTION:
                    solution = portfolio.solution()
                    self._offer(solution)
                    if engine.cost is None:
                        return
                    portfolio.improve_on(solution)
                elif step is not Step.UNDECIDED:
                    self._events.put(step)
                    return
        except BaseException as error:
            self._events.put(error)

    def _offer(self, solution: array[int]) -> None:
        cost_of = self._first.cost_of
        with self._lock:
            best = self._best
            if best is None or (self._first.cost is not None and cost_of(solution) < cost_of(best)):
                self._events.put(solution)
                self._best = solution

    def _exchange(self, number: int, bench: Workbench) -> Turn:
        engine, best = bench.engine, self._best
        if clauses := engine.kernel.take_shared():
            for inbox in self._inboxes[:number] + self._inboxes[number + 1 :]:
                inbox.append(clauses)
        if engine.cost is not None:
            if best is not None and bench.is_improved_by(best):
                yield from bench.adopt(best)
                if bench.is_improved_by(best):
                    bench.improve_on(best)
            with self._lock:
                self._cost_floor = max(self._cost_floor, bench.cost_floor)
            engine.require_at_least(engine.cost, self._cost_floor)
        while self._inboxes[number]:
            engine.kernel.add_shared(array("q", self._inboxes[number].popleft()))

    def step(self) -> Step:
        for thread in self._threads:
            if thread.ident is None:
                thread.start()
        try:
            event = self._events.get(timeout=_WAIT_SECONDS)
        except Empty:
            return Step.UNDECIDED
        if isinstance(event, BaseException):
            raise event
        if isinstance(event, Step):
            return event
        self._reported = event
        return Step.SOLUTION

    def solution(self) -> array[int]:
        return self._reported

    def exclude_solution(self, variables: Sequence[int]) -> None:
        raise NotImplementedError("enumeration runs in one thread")

    def improve_on(self, solution: array[int]) -> None:
        """The thread that found it has seen to that."""

    def objective_bound(self) -> int | None:
        cost, floor, best = self._first.cost, self._cost_floor, self._best
        if cost is None or floor == -MAX_VALUE:
            return None
        if best is not None:
            floor = min(floor, self._first.cost_of(best))
        return floor if cost >= 0 else -floor

    def statistics(self) -> dict[str, int]:
        each = self._statistics
        return each[0] | {key: sum(figures[key] for figures in each) for key in _ADDITIVE}

    def close(self) -> None:
        self._is_closed = True
        for thread in self._threads:
            if thread.is_alive() and thread is not threading.current_thread():
                thread.join()
