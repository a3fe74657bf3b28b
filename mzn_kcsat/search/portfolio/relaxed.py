"""Branch and bound on a linear relaxation, whose inferences are learnt from like any others."""

from math import inf

from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.builtin import Order, Strategy
from mzn_kcsat.model.constraint import variable_of
from mzn_kcsat.model.guidance import RestartKind, Restarts
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.portfolio.tactic import Tactic, Turn, Workbench

_STRATEGY = Strategy(Order.RELAXED, restarts=Restarts(RestartKind.LUBY, 100), relax=True)

_MOST_NUMBERS = 600_000
_WORK_PER_NUMBER = 50  # to write the rows
# It waits for this much work, so that an easy model never pays for the rows.
_DELAY, _DELAY_PER_CONSTRAINT = 8_000_000, 500
# Even a weak bound may guide a dive to a good solution.
_DIVE_CONFLICTS = 30
_LONGEST_DIVE = 20  # in turns
# Its promise until that dive has failed, and the work that halves it.
_FIRST_PROMISE, _PATIENCE = 3, 15_000_000


class Relaxed(Tactic):
    def __init__(self, bench: Workbench, problem: Presolved) -> None:
        super().__init__(bench)
        self._problem = problem
        self._size: int | None = None
        self._turns_work = 0
        self._fruitless = 0  # conflicts since it last found a solution

    def is_ready(self) -> bool:
        if self._size is not None:
            return self._size > 0 and self.promise() > 0
        delay = _DELAY + _DELAY_PER_CONSTRAINT * len(self._problem.constraints)
        costs = self._problem.domains[variable_of(self.bench.cost)]
        return self.bench.work() > delay and costs.is_bounded and not costs.is_boolean

    def promise(self) -> float:
        bench, kernel = self.bench, self.bench.engine.kernel
        bound = kernel.relaxed_bound()
        hope = _FIRST_PROMISE * _PATIENCE / (_PATIENCE + self._turns_work)
        has_dived = kernel.relaxation_has_left_root() and self._fruitless >= _DIVE_CONFLICTS
        if bound == -inf or has_dived:
            hope = 0
        if bound is None or bound <= bench.first_floor:
            return hope
        return max(hope, 1 if bench.best is None else bench.promise_of(bound))

    def turn(self, work: int) -> Turn:
        bench, engine = self.bench, self.bench.engine
        if self._size is None:
            from mzn_kcsat.encoding.relaxation import write_relaxation

            self._size = write_relaxation(engine.program, self._problem, bench.cost, _MOST_NUMBERS)
            engine.flush()
            engine.spend(_WORK_PER_NUMBER * (self._size or _MOST_NUMBERS))
        self._turns_work += work
        end = bench.work() + work
        engine.assume()
        engine.use(_STRATEGY)
        kernel, best, first_conflict = engine.kernel, bench.best, engine.kernel.conflicts()
        while self._size and bench.work() < end:
            conflicts = kernel.conflicts()
            step = yield from bench.attempt(end - bench.work())
            self._fruitless += kernel.conflicts() - conflicts
            if step is Step.SOLUTION:
                self._fruitless = 0
        # A dive that is cut short has learnt nothing, and would only be repeated.
        has_learnt = bench.best is not best or kernel.conflicts() > first_conflict
        if self._size and kernel.relaxation_has_left_root() and not has_learnt:
            yield from bench.attempt(_LONGEST_DIVE * work, _DIVE_CONFLICTS)
            self._fruitless += 0 if bench.best is not best else _DIVE_CONFLICTS
