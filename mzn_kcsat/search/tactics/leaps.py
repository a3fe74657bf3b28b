"""Asks for much better solutions while improvements come easily.

Asking for one unit less each time can take as many solutions as the objective has values. A leap
assumes a cost that is lower by twice the last gain, as in galloping search. One that is refuted
raises the floor, and one that is too hard is shortened.
"""

from mzn_kcsat.backends.base import Step
from mzn_kcsat.search.workbench import Turn, Workbench
from mzn_kcsat.system.limits import MAX_VALUE

# A leap gets this many conflicts before a shorter one is tried.
LEAP_CONFLICTS = 200


class Leaps:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._length = 0

    @property
    def is_due(self) -> bool:
        return self._length > 1

    def follow(self, gain: int) -> None:
        """The cost has just fallen by this much."""
        self._length = 2 * gain

    def attempt(self, work: int) -> Turn:
        bench = self._bench
        board, backend = bench.board, bench.backend
        before = board.best_cost
        length = min(self._length, (before - bench.cost_floor) // 2, before + MAX_VALUE)
        if length <= 1:
            self._length = 0
            return
        backend.assume([(board.cost, before - length)])
        step = yield from bench.attempt(work, LEAP_CONFLICTS)
        backend.assume()
        if step is Step.SOLUTION:
            self.follow(before - board.best_cost)
        elif step is Step.EXHAUSTED:
            backend.require_at_least(board.cost, before - length + 1)
        else:
            self._length = length // 8
