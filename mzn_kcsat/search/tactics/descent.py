"""Complete search, by branch and bound: after each solution, ask or leap for a better one."""

from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.strategy import Phase, Strategy
from mzn_kcsat.search.tactics.leaps import Leaps
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import Turn, Workbench

_LEAST_CONFLICTS = 10


class Descent(Tactic):
    def __init__(
        self, bench: Workbench, name: str, strategy: Strategy, dives_end: bool = True
    ) -> None:
        """Among unbounded integers, a dive may go on for good without a conflict."""
        super().__init__(bench)
        self.name = name
        self._strategy = strategy
        self._leaps = Leaps(bench)
        self._least_conflicts = _LEAST_CONFLICTS if dives_end else 0

    def promise(self) -> float:
        return self.bench.rivalry.factor(self.name)

    def turn(self, work: int) -> Turn:
        bench, board, backend = self.bench, self.board, self.bench.backend
        started, worth = bench.work(), backend.learnt_worth()
        end = started + work
        strategy = self._strategy
        is_improving = board.objective is not None and board.best is not None
        if strategy.phase is Phase.TARGET and is_improving:
            strategy = strategy._replace(phase=Phase.SOLUTION)
        backend.assume()
        backend.use(strategy)
        conflicts, best = backend.conflicts() + self._least_conflicts, self._best_cost()
        # A turn that met no conflict has learnt nothing, and its dive would only be repeated.
        while bench.work() < end or (backend.conflicts() < conflicts and self._best_cost() == best):
            if self._leaps.is_due:
                yield from self._leaps.attempt(4 * work)
                continue
            before = self._best_cost()
            step = yield from bench.attempt(max(end - bench.work(), work // 4))
            if step is Step.SOLUTION and before is not None:
                self._leaps.follow(before - board.best_cost)
        bench.rivalry.note(self.name, backend.learnt_worth() - worth, bench.work() - started)

    def _best_cost(self) -> int | None:
        return None if self.board.best_objective is None else self.board.best_cost
