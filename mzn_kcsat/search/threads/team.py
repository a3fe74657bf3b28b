"""Several threads on one board, each with a kernel and tactics of its own.

A clause that one of them learns may cut off solutions that are listed already, or are no better
than the best one. But those were on the board before the clause was learnt. So any thread may use
any other's clauses, and any thread's refutation ends the search for all.

The first thread starts alone, since until it has encoded or described the model a second could
only take the interpreter from it. The others join one by one, so an easy model pays for few.
"""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from typing import ClassVar

from mzn_kcsat.backends.base import ADDITIVE, Backend
from mzn_kcsat.backends.threads import search_thread
from mzn_kcsat.model.model import Model
from mzn_kcsat.search.board import Board
from mzn_kcsat.search.plan import CheckIn, Plan
from mzn_kcsat.search.scheduler import Scheduler
from mzn_kcsat.search.threads.bench import Commons, ThreadBench
from mzn_kcsat.search.workbench import Turn

_WAIT_SECONDS = 0.02
# A thread that comes back from the kernel waits this long for one that is running Python.
_SWITCH_SECONDS = 0.0002
# Threads rest while the reader is this many solutions behind.
_LONGEST_BACKLOG = 256


class _DismissedError(Exception):
    pass


class _QuickSwitching:
    """Shortens the interpreter's switch interval while any search thread runs."""

    _lock = threading.Lock()
    _before: ClassVar[list[float]] = []  # one for each thread

    def __enter__(self) -> None:
        with self._lock:
            self._before.append(sys.getswitchinterval())
            sys.setswitchinterval(min(_SWITCH_SECONDS, self._before[0]))

    def __exit__(self, *_: object) -> None:
        with self._lock:
            before = self._before.pop()
            if not self._before:
                sys.setswitchinterval(before)


class Threads:
    def __init__(
        self,
        model: Model,
        board: Board,
        seed: int,
        plan: Plan,
        load: Callable[[CheckIn], Backend],
        check_in: CheckIn,
    ) -> None:
        """`load` gives the pattern of the threads' kernels."""
        self._model, self._board, self._seed, self._plan = model, board, seed, plan
        self._load, self._check_in_with_solver = load, check_in
        self._statistics: list[dict[str, int]] = [{} for _ in range(plan.threads)]
        self._works = [0] * plan.threads
        self._has_news = threading.Event()
        self._may_go_on = threading.Event()
        self._failure: BaseException | None = None
        self._is_stopped = False
        self._recruiting = threading.Lock()
        self._running: list[threading.Thread] = []
        self._size = plan.threads

    def search(self) -> Turn:
        self._board.share(self._model.shown)
        commons = Commons(
            self._model, self._board, self._size, self._load, self._check_in, self._recruit
        )
        self._recruit(commons)
        while True:
            if not self._board.backlog:
                self._may_go_on.set()
                self._has_news.wait(_WAIT_SECONDS)
            self._has_news.clear()
            if self._failure is not None:
                raise self._failure
            yield

    def _recruit(self, commons: Commons) -> None:
        """Start the next thread, if it is due."""
        with self._recruiting:
            number = len(self._running)
            is_due = self.work() >= (number - 1) * self._plan.first_turn
            if number == self._size or self._is_stopped or not is_due:
                return
            thread = search_thread(self._work, commons, number)
            try:
                thread.start()
            except RuntimeError:  # the system allows no more, and the first can do without them
                if not number:
                    raise MemoryError from None
                self._size = number
            else:
                self._running.append(thread)

    def _check_in(self) -> None:
        if self._is_stopped or self._board.is_full or self._board.exhaustion is not None:
            raise _DismissedError
        self._check_in_with_solver()

    def _work(self, commons: Commons, number: int) -> None:
        try:
            with _QuickSwitching():
                self._take_turns(commons, number)
        except _DismissedError:
            pass
        except BaseException as error:
            self._failure = self._failure or error
        self._has_news.set()

    def _take_turns(self, commons: Commons, number: int) -> None:
        board, plan = self._board, self._plan
        bench = ThreadBench(commons, number, self._seed + number)
        scheduler = Scheduler(bench, plan.line_up(bench, number), plan.first_turn)
        # Waking the reader for each of many solutions would cost more than finding them.
        batch = _LONGEST_BACKLOG // 4 if board.lists_solutions else 0
        for _ in scheduler.search():
            self._statistics[number] = scheduler.statistics()
            self._works[number] = scheduler.work()
            self._check_in()
            if len(self._running) < self._size:
                self._recruit(commons)
            if board.backlog > batch:
                self._has_news.set()
            while board.backlog > _LONGEST_BACKLOG:
                self._may_go_on.clear()
                self._may_go_on.wait(_WAIT_SECONDS)
                self._check_in()

    def work(self) -> int:
        return sum(self._works)

    def statistics(self) -> dict[str, int]:
        each = self._statistics
        merged = {key: count for figures in reversed(each) for key, count in figures.items()}
        merged["threads"] = len(self._running)
        summed = (*ADDITIVE, "sharedNogoods")
        return merged | {key: sum(figures.get(key, 0) for figures in each) for key in summed}

    def stop(self) -> None:
        with self._recruiting:
            self._is_stopped = True
        self._may_go_on.set()
        for thread in self._running:
            if thread is not threading.current_thread():
                thread.join()
        self._failure = None  # its traceback holds a kernel, and this team
