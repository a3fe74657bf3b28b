"""Several threads on one board, each with a kernel and tactics of its own.

Between turns they also pass short learnt clauses to each other. Such a clause may cut off solutions
that are no better than the best one, but that one was on the board before the clause was learnt.
So any thread's refutation ends the search for all.
"""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable
from functools import partial

from mzn_kcsat.backends.base import ADDITIVE, Backend
from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.backends.threads import search_thread
from mzn_kcsat.model.model import Model
from mzn_kcsat.search.board import Board
from mzn_kcsat.search.plan import Plan
from mzn_kcsat.search.scheduler import Scheduler
from mzn_kcsat.search.workbench import Turn, Workbench

_WAIT_SECONDS = 0.02


class Threads:
    """It finds a first solution, or ever better ones. It cannot list solutions."""

    def __init__(
        self, model: Model, board: Board, seed: int, plan: Plan, load: Callable[[], Backend]
    ) -> None:
        self._model, self._board, self._seed, self._plan = model, board, seed, plan
        self._load_first = load
        self._first: Kernel | None = None
        self._loading = threading.Lock()
        self._inboxes: list[deque[bytes]] = [deque() for _ in range(plan.threads)]
        self._statistics: list[dict[str, int]] = [{} for _ in range(plan.threads)]
        self._works = [0] * plan.threads
        self._has_news = threading.Event()
        self._failure: BaseException | None = None
        self._is_stopped = False
        self._running: list[threading.Thread] = []

    def search(self) -> Turn:
        for number in range(self._plan.threads):
            self._running.append(search_thread(self._work, number))
            self._running[-1].start()
        while True:
            self._has_news.wait(_WAIT_SECONDS)
            self._has_news.clear()
            if self._failure is not None:
                raise self._failure
            yield

    def _work(self, number: int) -> None:
        board = self._board
        try:
            bench = Workbench(self._model, board, self._seed + number, partial(self._load, number))
            scheduler = Scheduler(bench, self._plan.line_up(bench, number), self._plan.first_turn)
            seen = board.solution_count
            for _ in scheduler.search(partial(self._exchange_clauses, number, bench)):
                self._statistics[number] = scheduler.statistics()
                self._works[number] = scheduler.work()
                if self._is_stopped or board.is_full or board.exhaustion is not None:
                    break
                if seen < board.solution_count:
                    seen = board.solution_count
                    self._has_news.set()
        except BaseException as error:
            self._failure = error
        self._has_news.set()

    def _load(self, number: int) -> Kernel:
        """The model is encoded once, and the other kernels load the same records."""
        with self._loading:
            if self._first is None:
                first = self._load_first()
                assert isinstance(first, Kernel)
                self._first = first
        kernel = self._first.sibling(self._seed + number) if number else self._first
        kernel.start_sharing()
        return kernel

    def _exchange_clauses(self, number: int, bench: Workbench) -> None:
        if bench.loaded is None:
            return
        if clauses := bench.kernel.take_shared():
            for inbox in self._inboxes[:number] + self._inboxes[number + 1 :]:
                inbox.append(clauses)
        while self._inboxes[number]:
            bench.kernel.add_shared(self._inboxes[number].popleft())

    def work(self) -> int:
        return sum(self._works)

    def statistics(self) -> dict[str, int]:
        each = self._statistics
        merged = {key: count for figures in reversed(each) for key, count in figures.items()}
        return merged | {key: sum(figures.get(key, 0) for figures in each) for key in ADDITIVE}

    def stop(self) -> None:
        self._is_stopped = True
        for thread in self._running:
            if thread.is_alive() and thread is not threading.current_thread():
                thread.join()
