"""Complete search, by branch and bound: after each solution, ask for a better one.

Asking for one unit less each time can take as many solutions as the objective has values. So while
improvements come easily it leaps: it assumes a cost that is lower by twice the last gain, as in
galloping search. A leap that is refuted raises the floor, and one that is too hard is shortened.
"""

from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.strategy import Phase, Strategy
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import Turn, Workbench
from mzn_kcsat.system.limits import MAX_VALUE

# A leap gets this many conflicts before a shorter one is tried.
_LEAP_CONFLICTS = 200
_LEAST_CONFLICTS = 10


class Descent(Tactic):
    def __init__(self, bench: Workbench, name: str, strategy: Strategy) -> None:
        super().__init__(bench)
        self.name = name
        self._strategy = strategy
        self._leap = 0

    def turn(self, work: int) -> Turn:
        bench, board, backend = self.bench, self.board, self.bench.backend
        end = bench.work() + work
        strategy = self._strategy
        is_improving = board.objective is not None and board.best is not None
        if strategy.phase is Phase.TARGET and is_improving:
            strategy = strategy._replace(phase=Phase.SOLUTION)
        backend.assume()
        backend.use(strategy)
        conflicts, best = backend.conflicts() + _LEAST_CONFLICTS, self._best_cost()
        # A turn that met no conflict has learnt nothing, and its dive would only be repeated.
        while bench.work() < end or (backend.conflicts() < conflicts and self._best_cost() == best):
            if self._leap > 1:
                yield from self._try_leap(work)
                continue
            before = self._best_cost()
            step = yield from bench.attempt(max(end - bench.work(), work // 4))
            if step is Step.SOLUTION and before is not None:
                self._leap = 2 * (before - board.best_cost)

    def _best_cost(self) -> int | None:
        return None if self.board.best_objective is None else self.board.best_cost

    def _try_leap(self, work: int) -> Turn:
        bench, board, backend = self.bench, self.board, self.bench.backend
        before = board.best_cost
        leap = min(self._leap, (before - bench.cost_floor) // 2, before + MAX_VALUE)
        if leap <= 1:
            self._leap = 0
            return
        backend.assume([(board.cost, before - leap)])
        step = yield from bench.attempt(4 * work, _LEAP_CONFLICTS)
        backend.assume()
        if step is Step.SOLUTION:
            self._leap = 2 * (before - board.best_cost)
        elif step is Step.EXHAUSTED:
            backend.require_at_least(board.cost, before - leap + 1)
        else:
            self._leap = leap // 8
