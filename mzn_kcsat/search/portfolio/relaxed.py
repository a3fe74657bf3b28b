"""Branch and bound on a linear relaxation, whose inferences are learnt from like any others."""

from math import inf

from mzn_kcsat.csp.constraints import variable_of
from mzn_kcsat.csp.guidance import RestartKind, Restarts
from mzn_kcsat.csp.presolve import Presolved
from mzn_kcsat.engines.builtin import Order, Strategy
from mzn_kcsat.search.portfolio.tactic import Tactic, Turn, Workbench

_STRATEGY = Strategy(Order.RELAXED, restarts=Restarts(RestartKind.LUBY, 100), relax=True)

_MOST_NUMBERS = 600_000
_WORK_PER_NUMBER = 50  # to write the rows
# It waits for this much work, so that an easy model never pays for the rows.
_DELAY, _DELAY_PER_CONSTRAINT = 8_000_000, 500
# Its promise while the root is unsolved, and the work that halves it.
_FIRST_PROMISE, _PATIENCE = 3, 15_000_000


class Relaxed(Tactic):
    def __init__(self, bench: Workbench, problem: Presolved) -> None:
        super().__init__(bench)
        self._problem = problem
        self._size: int | None = None
        self._turns_work = 0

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
        if bound == -inf or kernel.relaxation_has_left_root():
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
        while self._size and bench.work() < end:
            yield from bench.attempt(end - bench.work())
