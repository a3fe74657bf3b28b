"""Large-neighbourhood search (Shaw, CP 1998): keep most of the best solution, and redo the rest.

The values to keep are assumed, so the back end searches only the rest, and keeps what it learns.
What goes free is chosen in several ways, and a way that has just paid is chosen more often. Each
frees more after its neighbourhood was exhausted, and less after it was too hard.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product

from mzn_kcsat.backends.base import Guess, Step
from mzn_kcsat.backends.strategy import Order, Phase, Strategy
from mzn_kcsat.model.guidance import RestartKind, Restarts
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.tactics.keeping import Structure
from mzn_kcsat.search.tactics.regions import Chooser, Regions
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import Turn, Workbench

_CONFLICTS = 40
_WORK_PER_DECISION, _WORK_PER_COMPARISON = 80, 30
_GROWTH = 1.1
_LEAST_PROMISE, _MOST_PROMISE = 0.4, 10
_RECENT = 1.5
_MATURE_WORK = 300_000_000
_RESTARTS = Restarts(RestartKind.LUBY, 50)


@dataclass(slots=True)
class _Kind:
    choose: Chooser
    strategy: Strategy
    keeps_structure: bool
    fraction: float = 0.15
    merit: float = 1.0


class Neighbourhoods(Tactic):
    name = "neighbourhoods"

    def __init__(self, bench: Workbench, problem: Presolved, regions: Regions) -> None:
        super().__init__(bench)
        self._problem = problem
        self._regions, self._decisions = regions, regions.decisions
        self._fruitless = 0
        self._work = self._work_at_success = 0  # in its own turns

    @cached_property
    def _kinds(self) -> list[_Kind]:
        strategies = [Strategy(phase=Phase.SOLUTION, restarts=_RESTARTS)]
        if self.bench.model.guidance.branchings:
            strategies.append(Strategy(Order.ANNOTATED, Phase.SOLUTION, _RESTARTS))
        ways = (False, True) if self._structure.is_useful else (False,)
        return [_Kind(*each) for each in product(self._regions.choosers(), strategies, ways)]

    @cached_property
    def _structure(self) -> Structure:
        return self.bench.once("structure", partial(Structure, self._problem, self._decisions))

    def is_ready(self) -> bool:
        return self.board.best is not None and len(self._decisions) > 2

    def promise(self) -> float:
        """High while it has improved lately, on a model that is past closing quickly."""
        bench = self.bench
        recency = min(1, _RECENT * self._work_at_success / (1 + self._work)) ** 4
        maturity = min(1, bench.spent / _MATURE_WORK)
        merit = recency * maturity * min(1, 2 * bench.gains.part_of(self.name))
        return max(_LEAST_PROMISE, bench.gains.freshness, _MOST_PROMISE * merit)

    def turn(self, work: int) -> Turn:
        bench, backend, rng = self.bench, self.bench.backend, self.bench.random
        end = bench.work() + work
        while bench.work() < end:
            best, started = self.board.best, bench.work()
            assert best is not None
            (kind,) = rng.choices(self._kinds, [kind.merit for kind in self._kinds])
            free = set(kind.choose(best, max(2, round(kind.fraction * len(self._decisions)))))
            backend.spend(self._regions.take_work())
            if kind.keeps_structure:
                kept = self._structure.kept(best, free)
                backend.spend(_WORK_PER_COMPARISON * self._structure.size)
            else:
                kept = [(x, best[x]) for x in self._decisions if x not in free]
            rng.shuffle(kept)
            backend.assume(guesses=kept)
            backend.use(kind.strategy)
            # Once small searches stop paying, larger ones are worth their cost.
            step = yield from bench.attempt(20 * work, _CONFLICTS + self._fruitless // 4)
            if step is Step.SOLUTION:
                yield from self._leap(kept, self.board.cost_of(best), 20 * work)
            backend.spend(_WORK_PER_DECISION * len(self._decisions) + 4000)
            self._work += bench.work() - started
            if step is Step.SOLUTION:
                self._work_at_success = self._work
            self._fruitless = 0 if step is Step.SOLUTION else self._fruitless + 1
            kind.merit = 0.9 * kind.merit + (1 if step is Step.SOLUTION else 0.02)
            if step is Step.UNDECIDED:
                kind.fraction = max(kind.fraction / _GROWTH, 1 / len(self._decisions))
            elif step is not Step.SOLUTION:
                kind.fraction = min(kind.fraction * _GROWTH, 0.95)

    def _leap(self, kept: list[Guess], before: int, work: int) -> Turn:
        """A neighbourhood that gave a little often holds far more, which is cheaper to ask for."""
        bench, board = self.bench, self.board
        leap = 2 * (before - board.best_cost)
        while (leap := min(leap, (board.best_cost - bench.cost_floor) // 2)) > 0:
            before, best = board.best_cost, board.best
            assert best is not None
            bench.backend.assume([(board.cost, before - leap)], [(x, best[x]) for x, _ in kept])
            bench.backend.spend(_WORK_PER_DECISION * len(kept) // 2)
            if (yield from bench.attempt(work, _CONFLICTS)) is not Step.SOLUTION:
                return
            leap = 2 * (before - board.best_cost)
