"""Local search on several threads.

Most of what annealing gains comes from its latest and longest round, and two rounds of one length
gain little more than one. So the threads climb one ladder of lengths, and each skips a rung that
another has taken. Mending under a ceiling is a race, which all start again when one has won it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.tactics.local_search import LocalSearch
from mzn_kcsat.search.threads.bench import ThreadBench
from mzn_kcsat.search.workbench import Turn

if TYPE_CHECKING:
    from mzn_kcsat.backends.local import LocalKernel

_PART_OF_DELAY = 0.15  # since other threads search on while it sets itself up
_PATIENCE = 4  # in loads of the kernel
_LONGEST_LEAD = 1_500_000_000


class _Party:
    def __init__(self, size: int) -> None:
        self.longest_round = 0
        self.promises = [0.0] * size
        self.has_won = False


class Walker(LocalSearch):
    def __init__(self, bench: ThreadBench, problem: Presolved, is_follower: bool) -> None:
        """A follower waits until another has had the best solution."""
        super().__init__(bench, problem)
        self._number, self._is_follower = bench.number, is_follower
        self._party = bench.once("walkers", lambda: _Party(bench.commons.size))
        self._is_improving = False
        self._cost_at_start: int | None = None  # of the race, if it is in one

    def is_ready(self) -> bool:
        self._party.has_won |= self.board.best_origin == self.name
        return (self._party.has_won or not self._is_follower) and super().is_ready()

    def has_waited(self, part: float = 1) -> bool:
        return super().has_waited(part * _PART_OF_DELAY)

    def is_leading(self) -> bool:
        """Once it has won, it can afford a long lead, since the second thread has the kernel."""
        if self._kernel is None or not self._work_at_success or self.bench.loaded is not None:
            return super().is_leading()
        return self._is_lively(_PATIENCE, _LONGEST_LEAD)

    def promise(self) -> float:
        """What pays on one thread would pay on the others."""
        self._party.promises[self._number] = super().promise()
        return max(self._party.promises)

    def _longer(self, length: int) -> int:
        party, longer = self._party, super()._longer
        length = min(longer(max(length, party.longest_round)), longer(longer(length)))
        party.longest_round = max(party.longest_round, length)
        return length

    def _improve(self, kernel: LocalKernel, length: int) -> Turn:
        self._is_improving = True
        return super()._improve(kernel, length)

    def _mend(self, kernel: LocalKernel, work: int) -> Turn:
        self._cost_at_start = self.board.best_cost if self._is_improving else None
        yield from super()._mend(kernel, work)
        self._cost_at_start = None

    def _pause(self, must_post: bool = False) -> Turn:
        board, kernel, start = self.board, self._kernel, self._cost_at_start
        is_won = start is not None and board.best_cost < start
        is_lost = is_won and board.best is not self._own_best
        yield from super()._pause(must_post or is_lost)
        if is_won:
            self._cost_at_start = board.best_cost
        if is_lost and kernel is not None and board.best is not self._own_best:
            self._return_to_best(kernel)
            kernel.set_ceiling(True)
