"""Plain complete search, which asks for ever larger improvements while they come easily."""

from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.builtin import Phase, Strategy
from mzn_kcsat.search.portfolio.tactic import Tactic, Turn, Workbench
from mzn_kcsat.system.limits import MAX_VALUE

# A leap gets this many conflicts before a shorter one is tried.
_LEAP_CONFLICTS = 200
_LEAST_CONFLICTS = 10


class Descent(Tactic):
    def __init__(self, bench: Workbench, strategy: Strategy) -> None:
        super().__init__(bench)
        self._strategy = strategy
        self._leap = 0

    def turn(self, work: int) -> Turn:
        bench, engine = self.bench, self.bench.engine
        end = bench.work() + work
        strategy = self._strategy
        if strategy.phase is Phase.TARGET and bench.best is not None:
            strategy = strategy._replace(phase=Phase.SOLUTION)
        if engine.cost is not None:  # otherwise the assumptions are the caller's
            engine.assume()
        engine.use(strategy)
        # A turn that met no conflict has learnt nothing, and its dive would only be repeated.
        conflicts, best = engine.kernel.conflicts() + _LEAST_CONFLICTS, bench.best
        while bench.work() < end or (engine.kernel.conflicts() < conflicts and bench.best is best):
            if self._leap > 1:
                yield from self._try_leap(work)
                continue
            before = None if bench.best is None else bench.best_cost
            step = yield from bench.attempt(max(end - bench.work(), work // 4))
            if step is Step.SOLUTION and before is not None:
                self._leap = 2 * (before - bench.best_cost)

    def _try_leap(self, work: int) -> Turn:
        bench, engine = self.bench, self.bench.engine
        before = bench.best_cost
        leap = min(self._leap, (before - bench.cost_floor) // 2, before + MAX_VALUE)
        if leap <= 1:
            self._leap = 0
            return
        engine.assume([(bench.cost, before - leap)])
        step = yield from bench.attempt(4 * work, _LEAP_CONFLICTS)
        engine.assume()
        if step is Step.SOLUTION:
            self._leap = 2 * (before - bench.best_cost)
        elif step is Step.EXHAUSTED:
            engine.require_at_least(bench.cost, before - leap + 1)
        else:
            self._leap = leap // 8
