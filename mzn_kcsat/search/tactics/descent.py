"""Complete search, by branch and bound: after each solution, ask or leap for a better one."""

from typing import NamedTuple

from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.strategy import Phase, Strategy
from mzn_kcsat.search.tactics.leaps import Leaps
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import Turn, Workbench

_LEAST_CONFLICTS = 10
_LONGEST_OVERRUN = 10_000_000  # of a turn. A longer dive goes on in the next.


class _Dive(NamedTuple):
    least_conflicts: int
    best_cost: int | None


class Descent(Tactic):
    def __init__(
        self, bench: Workbench, name: str, strategy: Strategy, dives_end: bool = True
    ) -> None:
        """Among unbounded integers, a dive may go on for good without a conflict."""
        super().__init__(bench)
        self.name = name
        self._strategy = strategy
        self._leaps = Leaps(bench)
        self._dive: _Dive | None = None
        self._work_at_pause = 0  # if the clock has moved since, someone else has searched
        self._least_conflicts = _LEAST_CONFLICTS if dives_end else 0

    def promise(self) -> float:
        return self.bench.rivalry.factor(self.name)

    def holds_backend(self) -> bool:
        """A turn that met no conflict has learnt nothing, and its dive would only be repeated."""
        dive = self._dive
        if dive is None or self.bench.backend.conflicts() >= dive.least_conflicts:
            return False
        return self._best_cost() == dive.best_cost

    def turn(self, work: int) -> Turn:
        bench, board, backend = self.bench, self.board, self.bench.backend
        started, worth = bench.work(), backend.learnt_worth()
        end = started + work
        if started != self._work_at_pause or not self.holds_backend():
            self._begin_dive()
        while bench.work() < end + (_LONGEST_OVERRUN if self.holds_backend() else 0):
            if self._leaps.is_due:
                yield from self._leaps.attempt(4 * work)
                continue
            before = self._best_cost()
            step = yield from bench.attempt(max(end - bench.work(), work // 4))
            if step is Step.SOLUTION and before is not None:
                self._leaps.follow(before - board.best_cost)
        self._work_at_pause = bench.work()
        bench.rivalry.note(self.name, backend.learnt_worth() - worth, bench.work() - started)

    def _begin_dive(self) -> None:
        backend, strategy, best_cost = self.bench.backend, self._strategy, self._best_cost()
        if strategy.phase is Phase.TARGET and best_cost is not None:
            strategy = strategy._replace(phase=Phase.SOLUTION)
        backend.assume()
        backend.use(strategy)
        self._dive = _Dive(backend.conflicts() + self._least_conflicts, best_cost)

    def _best_cost(self) -> int | None:
        return None if self.board.best_objective is None else self.board.best_cost
