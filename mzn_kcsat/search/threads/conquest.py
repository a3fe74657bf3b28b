"""Cube and conquer on threads: the cluster's cubes and foreman, with each thread's own kernel.

Threads that search the whole model repeat much of each other's work, even while they share clauses.
In different cubes they cannot. So cubes list solutions, and take over a search that has long
brought no better solution, where a proof is likely to be all that is left.

A split should be one that search would make anyway. So the model's own search has one tree of
cubes, split in its order, and activity search has another, split on the most active variables.
Either tree covers the whole space.
"""

from __future__ import annotations

import threading
from collections.abc import Generator
from functools import partial

from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.strategy import Order, Strategy
from mzn_kcsat.search.cluster.cubes import MOST_PROBES, Cube, halves, split_order
from mzn_kcsat.search.cluster.foreman import Foreman
from mzn_kcsat.search.tactics.annotated import Annotated
from mzn_kcsat.search.tactics.local_search import LocalSearch
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.threads.bench import ThreadBench
from mzn_kcsat.search.workbench import Turn, Workbench

_LONGEST_SPELL = 15_000_000  # on one cube, before it may be split
_PROBE_FRACTION = 50
_MOST_CANDIDATES = 200
_WAIT_SECONDS = 0.005
# The parts of a strategy's turns that go to cubes: at most, and while there is no solution, when a
# cube that holds none could keep a thread from those that do.
_GREATEST_PART, _PART_WITHOUT_SOLUTION = 0.85, 0.4
_DELAY = 30_000_000
# A strategy whose turns all went to cubes would get this much more than its share.
_URGE = 5


class _Tree:
    def __init__(self, bench: Workbench) -> None:
        self.foreman = Foreman(bench.board, bench.model.shown)
        self.changed = threading.Condition()  # held by whoever speaks to the foreman


class _CubeTactic(Tactic):
    def __init__(self, bench: ThreadBench, strategy: Strategy) -> None:
        super().__init__(bench)
        self._seat, self._seat_count = bench.number, bench.commons.size
        self._strategy, self._is_annotated = strategy, strategy.order is Order.ANNOTATED
        self._tree = bench.once(f"{strategy.order.name} cubes", partial(_Tree, bench))
        self._assumed: Cube | None = None
        self._needs_range = False

    def _spell(self, bench: Workbench, work: int) -> Generator[None, None, bool]:
        """Search one cube, and hand back what is left of it. False if none is waiting."""
        changed, foreman = self._tree.changed, self._tree.foreman
        with changed:
            cube = foreman.lend(self._seat)
        if cube is None:
            return False
        self._needs_range, work = False, min(work, _LONGEST_SPELL)
        left = [] if (yield from self._closes(bench, cube, work)) else [cube]
        if left and foreman.open_count <= self._seat_count:
            left = yield from self._split(bench, cube, max(1, work // _PROBE_FRACTION))
        with changed:
            foreman.take_back(self._seat, left, self._needs_range)
            changed.notify()
        yield
        return True

    def _split(self, bench: Workbench, cube: Cube, work: int) -> Generator[None, None, list[Cube]]:
        """A half that is refuted at once is dropped, and the other is split again."""
        order = bench.once("splits", partial(split_order, bench.model, self.board.lists_solutions))
        if not self._is_annotated:
            order = bench.kernel.most_active(order, _MOST_CANDIDATES)
        left = [cube]
        for _ in range(MOST_PROBES):
            if len(left) != 1 or not (parts := halves(left[0], order, bench.backend.floor_of)):
                break
            left = []
            for part in parts:
                if not (yield from self._closes(bench, part, work)):
                    left.append(part)
        return left

    def _closes(self, bench: Workbench, cube: Cube, work: int) -> Generator[None, None, bool]:
        if cube != self._assumed:  # or else it goes on from where it was
            bench.backend.assume(cube)
            self._assumed = cube
        end = bench.work() + work
        while bench.work() < end:
            step = yield from bench.attempt(end - bench.work())
            if step in (Step.EXHAUSTED, Step.EXHAUSTED_IN_RANGE):
                self._needs_range |= step is Step.EXHAUSTED_IN_RANGE
                yield  # a run of probes must not delay a stop
                return True
        return False

    def statistics(self) -> dict[str, int]:
        closed = self._tree.foreman.counts["closedCubes"]
        return {"closedCubes": closed} if closed and not self._is_annotated else {}


class Conquest(_CubeTactic):
    """Stands for a tactic of complete search, and spends some of its turns in cubes."""

    delay = _DELAY

    def __init__(self, bench: ThreadBench, whole: Tactic, strategy: Strategy) -> None:
        super().__init__(bench, strategy)
        self.name, self._whole = whole.name, whole
        self._credit = 0.0
        self._solution_count = self._spent_at_solution = 0

    def turn(self, work: int) -> Turn:
        self._credit = min(2, self._credit + self._part())
        if self._credit >= 1 and (yield from self._turn_in_cubes(work)):
            self._credit -= 1
        else:
            yield from self._whole.turn(work)

    def _part(self) -> float:
        """It rises with the part of all work that has been done since the last solution."""
        spent = self.bench.spent
        if self._solution_count < self.board.solution_count:
            self._solution_count, self._spent_at_solution = self.board.solution_count, spent
        if spent < self.delay:
            return 0
        if self.board.best is None:
            return _PART_WITHOUT_SOLUTION
        return min(_GREATEST_PART, 1 - self._spent_at_solution / (spent + 1))

    def _turn_in_cubes(self, work: int) -> Generator[None, None, bool]:
        bench = self._whole.workplace() if isinstance(self._whole, Annotated) else self.bench
        yield from bench.catch_up()
        bench.backend.use(self._strategy)
        self._assumed, started = None, bench.work()
        while (left := started + work - bench.work()) > 0:
            if not (yield from self._spell(bench, max(left, work // 4))):
                break
        bench.backend.assume()
        return 2 * (bench.work() - started) > work

    def is_ready(self) -> bool:
        return self._whole.is_ready()

    def holds_backend(self) -> bool:
        return self._whole.holds_backend()

    def promise(self) -> float:
        # The rounds of local search are so long that a lull says little.
        is_stalled = self.board.best is not None and self.board.best_origin != LocalSearch.name
        return self._whole.promise() * (1 + is_stalled * _URGE * self._part() ** 2)

    def work(self) -> int:
        return self._whole.work()


class Listing(_CubeTactic):
    """Once it starts, its turn never ends: any other tactic would find the same solutions again."""

    name = "cubes"

    def __init__(self, bench: ThreadBench, strategy: Strategy | None) -> None:
        """Without a strategy, it leaves the first solution to free search."""
        super().__init__(bench, strategy or Strategy())
        self._is_alone = strategy is not None

    def is_ready(self) -> bool:
        return self._is_alone or self.board.best is not None

    def turn(self, work: int) -> Turn:
        bench, tree = self.bench, self._tree
        if self._is_annotated:
            bench.kernel.follow_annotations()
        bench.backend.use(self._strategy)
        while True:
            if (yield from self._spell(bench, work)):
                work = min(work + work // 4 + 1, _LONGEST_SPELL)
                continue
            with tree.changed:
                if not tree.foreman.has_waiting_cube:
                    tree.changed.wait(_WAIT_SECONDS)
            yield
