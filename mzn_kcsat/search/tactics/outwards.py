"""Looks for solutions among small values of unbounded integers.

Plain search may go down x = 1 and try ever larger y for good, though x = 2, y = 7 is a solution. So
this assumes that all such integers lie near zero, and reaches further each time that is refuted.
"""

from mzn_kcsat.backends.base import Ceiling, Step
from mzn_kcsat.backends.strategy import Strategy
from mzn_kcsat.model.domain import INFINITY
from mzn_kcsat.presolve.ranges import assume_range, unbounded_in
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import Turn, Workbench

_FIRST_REACH, _GROWTH, _LAST_REACH = 16, 4, 2**48


class Outwards(Tactic):
    name = "outwards"

    def __init__(self, bench: Workbench, problem: Presolved) -> None:
        super().__init__(bench)
        self._unbounded = {x: problem.domains[x] for x in unbounded_in(problem)}
        self._reach = _FIRST_REACH

    def is_ready(self) -> bool:
        """Once there is a cost to beat, the other tactics search near its solution."""
        return self._reach <= _LAST_REACH and self.board.best_objective is None

    def turn(self, work: int) -> Turn:
        bench, backend = self.bench, self.bench.backend
        end = bench.work() + work
        backend.use(Strategy())
        backend.assume(self._ceilings())
        while bench.work() < end and self.is_ready():
            step = yield from bench.attempt(end - bench.work())
            if step in (Step.EXHAUSTED, Step.EXHAUSTED_IN_RANGE):
                self._reach *= _GROWTH
                backend.assume(self._ceilings())
        backend.assume()

    def _ceilings(self) -> list[Ceiling]:
        ceilings = []
        for x, domain in self._unbounded.items():
            near = assume_range(domain, self._reach)
            if near and domain.max == INFINITY:
                ceilings.append((x, near.max))
            if near and domain.min == -INFINITY:
                ceilings.append((~x, -near.min))
        return ceilings
