"""Cube and conquer on threads: the cluster's cubes and foreman, with each thread's own kernel.

Threads that search the whole model repeat much of each other's work, even while they share clauses.
In different cubes they cannot. So cubes list solutions, and take over a search that has long
brought no better solution, where a proof is likely to be all that is left.
"""

from __future__ import annotations

import threading
from collections.abc import Generator, Sequence
from functools import partial
from itertools import cycle

from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.strategy import Order, Strategy
from mzn_kcsat.search.cluster.cubes import MOST_PROBES, Cube, halves, split_order
from mzn_kcsat.search.cluster.foreman import Foreman
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.threads.bench import ThreadBench
from mzn_kcsat.search.workbench import Turn

_LONGEST_SPELL = 15_000_000  # on one cube, before it may be split
_PROBE_FRACTION = 50
_MOST_CANDIDATES = 200
_WAIT_SECONDS = 0.005


class _Account:
    def __init__(self, bench: ThreadBench) -> None:
        self.foreman = Foreman(bench.board, bench.model.shown)
        self.changed = threading.Condition()  # held by whoever speaks to the foreman


class Conquest(Tactic):
    name = "cubes"

    def __init__(self, bench: ThreadBench, strategies: Sequence[Strategy]) -> None:
        super().__init__(bench)
        self._seat, self._seat_count = bench.number, bench.commons.size
        self._account = bench.once("cubes", partial(_Account, bench))
        self._strategies = cycle(strategies)
        self._assumed: Cube | None = None
        self._needs_range = False

    def is_ready(self) -> bool:
        with self._account.changed:
            return self._account.foreman.has_waiting_cube

    def turn(self, work: int) -> Turn:
        bench = self.bench
        self._strategy = next(self._strategies)
        bench.backend.use(self._strategy)
        self._assumed, end = None, bench.work() + work
        while bench.work() < end and (yield from self._spell(min(work, _LONGEST_SPELL))):
            pass
        bench.backend.assume()

    def _spell(self, work: int) -> Generator[None, None, bool]:
        """Search one cube, and hand back what is left of it. False if none is waiting."""
        changed, foreman = self._account.changed, self._account.foreman
        with changed:
            cube = foreman.lend(self._seat)
        if cube is None:
            return False
        self._needs_range = False
        left = [] if (yield from self._closes(cube, work)) else [cube]
        if left and foreman.open_count <= self._seat_count:
            left = yield from self._split(cube, max(1, work // _PROBE_FRACTION))
        with changed:
            foreman.take_back(self._seat, left, self._needs_range)
            changed.notify()
        yield
        return True

    def _split(self, cube: Cube, work: int) -> Generator[None, None, list[Cube]]:
        """A half that is refuted at once is dropped, and the other is split again."""
        bench, left = self.bench, [cube]
        order = bench.once("splits", partial(split_order, bench.model, self.board.lists_solutions))
        if self._strategy.order is not Order.ANNOTATED:
            order = bench.kernel.most_active(order, _MOST_CANDIDATES)
        for _ in range(MOST_PROBES):
            if len(left) != 1 or not (parts := halves(left[0], order, bench.backend.floor_of)):
                break
            left = []
            for part in parts:
                if not (yield from self._closes(part, work)):
                    left.append(part)
        return left

    def _closes(self, cube: Cube, work: int) -> Generator[None, None, bool]:
        bench = self.bench
        if cube != self._assumed:  # or else it goes on from where it was
            bench.backend.assume(cube)
            self._assumed = cube
        end = bench.work() + work
        while bench.work() < end:
            step = yield from bench.attempt(end - bench.work())
            if step in (Step.EXHAUSTED, Step.EXHAUSTED_IN_RANGE):
                self._needs_range |= step is Step.EXHAUSTED_IN_RANGE
                return True
        return False

    def statistics(self) -> dict[str, int]:
        closed = self._account.foreman.counts["closedCubes"]
        return {"closedCubes": closed} if closed else {}


class Listing(Conquest):
    """Once it starts, its turn never ends: any other tactic would find the same solutions again."""

    def __init__(self, bench: ThreadBench, strategy: Strategy, is_alone: bool) -> None:
        super().__init__(bench, [strategy])
        self._is_alone = is_alone

    def is_ready(self) -> bool:
        return self._is_alone or self.board.best is not None

    def turn(self, work: int) -> Turn:
        bench, account = self.bench, self._account
        self._strategy = next(self._strategies)
        if self._strategy.order is Order.ANNOTATED and self._is_alone:
            bench.kernel.follow_annotations()
        bench.backend.use(self._strategy)
        while True:
            if (yield from self._spell(min(work, _LONGEST_SPELL))):
                work += work // 4 + 1 if work < _LONGEST_SPELL else 0
                continue
            with account.changed:
                if not account.foreman.has_waiting_cube:
                    account.changed.wait(_WAIT_SECONDS)
            yield
