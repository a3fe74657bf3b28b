"""Large-neighbourhood search (Shaw, CP 1998): keep most of the best solution, and redo the rest.

The values to keep are assumed, so the back end searches only the rest, and keeps what it learns.
What goes free is chosen in several ways, and a way that has just paid is chosen more often. Each
frees more after its neighbourhood was exhausted, and less after it was too hard.
"""

from dataclasses import dataclass
from functools import cached_property

from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.strategy import Order, Phase, Strategy
from mzn_kcsat.model.guidance import RestartKind, Restarts
from mzn_kcsat.search.tactics.regions import Chooser, Regions
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import Turn, Workbench

_CONFLICTS = 40
_GROWTH = 1.1
_LEAST_PROMISE = 0.4
_RESTARTS = Restarts(RestartKind.LUBY, 50)


@dataclass(slots=True)
class _Kind:
    choose: Chooser
    strategy: Strategy
    fraction: float = 0.15
    merit: float = 1.0


class Neighbourhoods(Tactic):
    name = "neighbourhoods"

    def __init__(self, bench: Workbench, regions: Regions) -> None:
        super().__init__(bench)
        self._regions, self._decisions = regions, regions.decisions
        self._fruitless = 0

    @cached_property
    def _kinds(self) -> list[_Kind]:
        strategies = [Strategy(phase=Phase.SOLUTION, restarts=_RESTARTS)]
        if self.bench.model.guidance.branchings:
            strategies.append(Strategy(Order.ANNOTATED, Phase.SOLUTION, _RESTARTS))
        return [_Kind(choose, each) for choose in self._regions.choosers() for each in strategies]

    def is_ready(self) -> bool:
        return self.board.best is not None and len(self._decisions) > 2

    def promise(self) -> float:
        """Low once nobody has improved for long, since then only a proof may be left."""
        return max(_LEAST_PROMISE, self.bench.freshness())

    def turn(self, work: int) -> Turn:
        bench, backend, rng = self.bench, self.bench.backend, self.bench.random
        end = bench.work() + work
        while bench.work() < end:
            best = self.board.best
            assert best is not None
            (kind,) = rng.choices(self._kinds, [kind.merit for kind in self._kinds])
            free = set(kind.choose(best, max(2, round(kind.fraction * len(self._decisions)))))
            backend.spend(self._regions.take_work())
            kept = [x for x in self._decisions if x not in free]
            rng.shuffle(kept)
            backend.assume(guesses=[(x, best[x]) for x in kept])
            backend.use(kind.strategy)
            # Once small searches stop paying, larger ones are worth their cost.
            step = yield from bench.attempt(20 * work, _CONFLICTS + self._fruitless // 4)
            backend.spend(10 * len(self._decisions) + 2000)
            self._fruitless = 0 if step is Step.SOLUTION else self._fruitless + 1
            kind.merit = 0.9 * kind.merit + (1 if step is Step.SOLUTION else 0.02)
            if step is Step.UNDECIDED:
                kind.fraction = max(kind.fraction / _GROWTH, 1 / len(self._decisions))
            elif step is not Step.SOLUTION:
                kind.fraction = min(kind.fraction * _GROWTH, 0.95)
