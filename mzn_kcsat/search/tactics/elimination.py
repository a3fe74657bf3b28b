"""Solves a narrow model outright, by eliminating the variables of its cost network one by one.

This is dynamic programming over a tree decomposition (kernel/costs/buckets.hpp). If the network is
too wide for that, mini-buckets of growing size give bounds, and the network is left to the tactics
in `shifting` and `patches`. Nothing is read until search has run for a while.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

from mzn_kcsat.constraints.basic import Linear
from mzn_kcsat.presolve.simplify import Presolved, presolve
from mzn_kcsat.search.tactics.tactic import LongRun
from mzn_kcsat.search.workbench import Turn, Workbench

if TYPE_CHECKING:
    from mzn_kcsat.costs.network import CostNetwork
    from mzn_kcsat.costs.translation import Translation

_DELAY, _DELAY_PER_CONSTRAINT = 70_000_000, 8000
_DELAY_PER_MENTION = 2500
# The part of its delay for a model that looks narrow, and if conflicts are dear as well.
_PART_IF_LIKELY, _PART_IF_DEAR, _DEAR_CONFLICT = 0.45, 0.1, 20_000
_LONG, _MOST_LONG_SUMS = 50, 3
_STEP = 3_000_000
_WORK_PER_NODE, _WORK_PER_CELL = 2000, 3
# The factor for its share of the work. Once it knows how much it needs, it is the greatest if
# search has already done as much.
_LEAST_PROMISE, _GREATEST_PROMISE = 3, 100
_MINI_BUCKET_CELLS = (2**8, 2**12, 2**16, 2**20)
# This also bounds the memory of the messages, which are kept.
_MOST_MINI_BUCKET_WORK = 150_000_000


class Elimination(LongRun):
    name = "elimination"

    def __init__(self, bench: Workbench, problem: Presolved) -> None:
        super().__init__(bench)
        self.delay = _DELAY + _DELAY_PER_CONSTRAINT * len(problem.constraints)
        self.wide: CostNetwork | None = None  # once it is known to be too wide
        self._problem = problem
        self._work = 0
        self._needed: float | None = None  # the work of a complete elimination
        self._figures: dict[str, int] = {}

    def is_ready(self) -> bool:
        bench = self.bench
        part = _PART_IF_DEAR if bench.work_per_conflict > _DEAR_CONFLICT else _PART_IF_LIKELY
        if self._is_finished or bench.spent < part * self.delay:
            return False
        if not self.delay or self._is_likely_narrow:
            return True
        return self.has_waited() and bench.spent >= self._work_to_read

    @cached_property
    def _work_to_read(self) -> int:
        return _DELAY_PER_MENTION * sum(len(c.mentions()) for c in self._problem.constraints)

    @cached_property
    def _is_likely_narrow(self) -> bool:
        """A long model of short constraints, but for the sums of its objective."""
        long = (c for c in self._problem.constraints if len(c.mentions()) >= _LONG)
        found = [*islice(long, _MOST_LONG_SUMS + 1)]
        return 0 < len(found) <= _MOST_LONG_SUMS and all(type(c) is Linear for c in found)

    @property
    def has_given_up(self) -> bool:
        return self._is_finished or self.wide is not None

    def is_leading(self) -> bool:
        if self._steps is None:  # it goes before the others that are due to set themselves up
            return bool(self.delay) and self._is_likely_narrow
        return self._needed is not None and self._needed <= self.bench.spent

    def turn(self, work: int) -> Turn:
        return self._resume(self.work, work)

    def promise(self) -> float:
        if self._needed is None:
            return _LEAST_PROMISE if self.wide is None else 1
        return max(_LEAST_PROMISE, _GREATEST_PROMISE * min(1, self.bench.spent / self._needed))

    def work(self) -> int:
        return self._work

    def statistics(self) -> dict[str, int]:
        return self._figures

    def offer(self, network: CostNetwork, choice: Sequence[int], origin: str) -> bool:
        """Post a choice. False if it is no solution, which needs a relaxed network."""
        solution = network.solution_for(choice)
        if solution is None:
            return False
        if not self.board.lists_solutions:
            self.board.post(solution[: len(self.bench.model.domains)], origin)
        return True

    def _run(self) -> Turn:
        from mzn_kcsat.costs.network import CostNetwork
        from mzn_kcsat.costs.nodes import NoNetworkError

        cost = None if self.board.objective is None else self.board.cost
        try:
            translation = self._translate(cost)
            if translation is None:
                self.board.exhaust()
                return
            for may_relax in (True, False):
                network = CostNetwork(translation, cost, may_relax)
                self._work += _WORK_PER_NODE * len(translation.nodes)
                self._work += _WORK_PER_CELL * network.cell_count
                if _WORK_PER_CELL * network.cell_count > self.delay:
                    yield  # large tables are paid for before they are made
                self._work += network.order.effort
                self._figures["networkVariables"] = len(network.tables.sizes)
                self._figures["width"] = network.order.width
                if not network.is_narrow:
                    break
                if (yield from self._solve(network)):
                    return
        except (NoNetworkError, MemoryError):
            return
        # Added variables have no values on the board, so its solutions cannot be improved.
        if cost is not None and len(self._problem.domains) == len(self.bench.model.domains):
            self.wide = network
            yield from self._bound(network)

    def _translate(self, cost: int | None) -> Translation | None:
        """None if the call's assumptions contradict the model."""
        from mzn_kcsat.costs.translation import Translation

        problem: Presolved | None = self._problem
        if self.bench.given:
            model = self.bench.model.copy()
            model.constraints += self.bench.given
            problem = presolve(model)
        return problem and Translation(problem, self.bench.model.shown or (), cost)

    def _solve(self, network: CostNetwork) -> Generator[None, None, bool]:
        """False if the optimum of a relaxed network is no solution."""
        from mzn_kcsat.costs.network import MOST_MESSAGE_CELLS

        self._needed = network.order.work + 1
        is_solved = yield from self._eliminate(network, MOST_MESSAGE_CELLS, None)
        if is_solved:
            self._figures["eliminated"] = len(network.tables.sizes)
        self._needed = None
        yield
        return is_solved

    def _bound(self, network: CostNetwork) -> Turn:
        for cells in _MINI_BUCKET_CELLS:
            if cells * max(network.tables.sizes, default=1) > _MOST_MINI_BUCKET_WORK:
                return
            started = self._work
            yield
            yield from self._eliminate(network, cells, _MOST_MINI_BUCKET_WORK)
            if 8 * (self._work - started) > _MOST_MINI_BUCKET_WORK:
                return

    def _eliminate(
        self, network: CostNetwork, cells: int, most_work: int | None
    ) -> Generator[None, None, bool]:
        """True if it refutes the network, or finds a solution."""
        from mzn_kcsat.kernel import _costs

        buckets = _costs.Buckets(network.tables, network.order.variables, cells)
        started, is_done = self._work, False
        while not is_done:
            is_done = buckets.run(_STEP)
            self._work = started + buckets.work()
            if most_work is not None and buckets.work() > most_work:
                return False
            yield
        rest = buckets.rest()
        if rest.is_refuted:
            self.board.exhaust()
            return True
        floor = rest.constant + network.constant
        is_solved = self.offer(network, buckets.complete([0] * len(rest.sizes)), self.name)
        if self.board.objective is not None:
            self.board.raise_floor(floor, self.name)
        if most_work is not None:
            self._figures["miniBucketCells"] = cells
        return is_solved
