"""Follows the model's search annotation, as one of free search's strategies.

It starts in the kernel that the others use, since they often gain from each other's clauses. But
where its clauses are far better than theirs, it does far worse among theirs than alone: they become
the reasons of its inferences, and its backjumps shorten. It then moves to a kernel of its own.
"""

from functools import partial

from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.backends.strategy import Strategy
from mzn_kcsat.search.tactics.descent import Descent
from mzn_kcsat.search.workbench import Turn, Workbench

_LEAD_TO_MOVE = 2


class Annotated(Descent):
    delay = 20_000_000

    def __init__(self, bench: Workbench, name: str, strategy: Strategy, dives_end: bool) -> None:
        super().__init__(bench, name, strategy, dives_end)
        self._descent_on = partial(Descent, name=name, strategy=strategy, dives_end=dives_end)
        self._apart: Descent | None = None

    def turn(self, work: int) -> Turn:
        self._settle()
        if self._apart is None:
            yield from super().turn(work)
        else:
            yield from self._apart.bench.catch_up()
            yield from self._apart.turn(work)

    def holds_backend(self) -> bool:
        return self._apart is None and super().holds_backend()

    def _should_move(self) -> bool:
        bench = self.bench
        # A second kernel would list solutions again, and could not say which assumptions clash.
        if self.board.lists_solutions or bench.given or not isinstance(bench.backend, Kernel):
            return False
        return self.has_waited() and bench.rivalry.lead_of(self.name) > _LEAD_TO_MOVE

    def _own_bench(self) -> Workbench:
        own = self.bench.annexe(self.name)
        own.origin, own.rivalry = self.name, self.bench.rivalry
        return own

    def _settle(self) -> None:
        if self._apart is None and self._should_move():
            self._apart = self._descent_on(self._own_bench())

    def workplace(self) -> Workbench:
        """Where its next turn would be."""
        self._settle()
        return self.bench if self._apart is None else self._apart.bench

    def work(self) -> int:
        return self.bench.work() if self._apart is None else self.bench.work() + self._apart.work()
