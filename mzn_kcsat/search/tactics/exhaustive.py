"""One search to the end, with one strategy: what an annotation or an option asks for."""

from mzn_kcsat.backends.strategy import Strategy
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import UNLIMITED, Turn, Workbench


class Exhaustive(Tactic):
    name = "exhaustive"

    def __init__(self, bench: Workbench, strategy: Strategy) -> None:
        super().__init__(bench)
        self._strategy = strategy

    def turn(self, work: int) -> Turn:
        """Its one turn never ends, since a new one would start the search again from its root."""
        self.bench.backend.use(self._strategy)
        while True:
            yield from self.bench.attempt(UNLIMITED)
