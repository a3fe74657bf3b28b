"""One search to the end, with one strategy: what an annotation or an option asks for."""

from mzn_kcsat.backends.strategy import Order, Strategy
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.tactics.leaps import LEAP_CONFLICTS, Leaps
from mzn_kcsat.search.tactics.relaxation import look_for_shortage
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import UNLIMITED, Turn, Workbench

# An annotated search crawls once this many solutions in a row came easily, and each closed less
# than this part of the gap. Until then it is left exactly as the model wrote it.
_CRAWLING_SOLUTIONS = 20
_CRAWLING_FRACTION = 100


class Exhaustive(Tactic):
    name = "exhaustive"

    def __init__(
        self, bench: Workbench, strategy: Strategy, problem: Presolved | None = None
    ) -> None:
        """Given the problem, it may also be refuted by its relaxation."""
        super().__init__(bench)
        self._strategy, self._problem = strategy, problem

    def turn(self, work: int) -> Turn:
        """Its one turn never ends, since a new one would start the search again from its root."""
        self.bench.backend.use(self._strategy)
        is_annotated = self._strategy.order is Order.ANNOTATED
        if is_annotated and self._problem is not None:
            yield from look_for_shortage(self.bench, self._problem)
        else:
            yield from self.bench.attempt(UNLIMITED)
        if self.board.objective is not None and is_annotated:
            yield from self._improve()
        while True:
            yield from self.bench.attempt(UNLIMITED)

    def _improve(self) -> Turn:
        bench, board, leaps = self.bench, self.board, Leaps(self.bench)
        while True:
            small_steps = gain = 0
            while small_steps < _CRAWLING_SOLUTIONS:
                before, conflicts = board.best_cost, bench.backend.conflicts()
                yield from bench.attempt(UNLIMITED)
                gain = before - board.best_cost
                is_easy = bench.backend.conflicts() - conflicts < LEAP_CONFLICTS
                is_small = gain * _CRAWLING_FRACTION < before - bench.cost_floor
                small_steps = small_steps + 1 if is_easy and is_small else 0
            leaps.follow(gain)
            while leaps.is_due:
                yield from leaps.attempt(UNLIMITED)
