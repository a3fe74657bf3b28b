"""A kernel that writes its reasoning to a journal."""

from __future__ import annotations

from array import array
from collections.abc import Callable
from typing import TYPE_CHECKING

from mzn_kcsat.backends.base import STEP_WORK, Step
from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.model.domain import INFINITY
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.certifying.encoding import NamedContext
from mzn_kcsat.search.certifying.journal import Journal
from mzn_kcsat.search.certifying.lowering import NAMELESS
from mzn_kcsat.search.plan import CheckIn
from mzn_kcsat.system.limits import MAX_VALUE

if TYPE_CHECKING:
    from mzn_kcsat.kernel._native import Engine


class JournalledKernel(Kernel):
    def __init__(
        self,
        model: Model,
        program: NamedContext,
        settings: Settings,
        check_in: CheckIn,
        journal: Journal,
        state_target: Callable[[], None],
    ) -> None:
        """`state_target` tells the journal of the best cost, on which any bound may rest."""
        self.journal, self._state_target = journal, state_target
        self.names = array("q", program.names)  # of the program's variables
        self._model_names = self.names[:]
        self._range = _define_range(program, journal)
        super().__init__(model, program, settings.seed, settings.check_explanations, check_in)

    def _new_engine(self, seed: int) -> Engine:
        engine = super()._new_engine(seed)
        engine.start_certificate(self.journal.ledger)
        self.names = self._model_names[:]
        return engine

    def name(self, x: int, name: int) -> None:
        """For a variable that is about to be loaded."""
        self._make_room()
        self.names[x] = name

    def _make_room(self) -> None:
        self.names.extend([NAMELESS] * (len(self.program.domains) - len(self.names)))

    def _load(self, records: array[int]) -> None:
        super()._load(records)
        self._make_room()
        self._native.name_variables(self.names, self._range)
        self._drain()

    def step(self, work: int = STEP_WORK) -> Step:
        step = super().step(work)
        self._drain()
        return step

    def require_at_least(self, x: int, bound: int) -> None:
        self._state_target()
        super().require_at_least(x, bound)
        self._drain()

    def _drain(self) -> None:
        self._native.state_root()
        self.journal.drain()


def _define_range(program: NamedContext, journal: Journal) -> int:
    """The name of the assumption that unbounded integers fit in 64 bits."""
    beyond = [
        journal.define("at_most", [sign], [name], -MAX_VALUE)
        for name, domain in zip(program.names, program.domains, strict=True)
        if not domain.is_bounded
        for sign, end in ((1, domain.min), (-1, domain.max))
        if abs(end) == INFINITY
    ]
    return ~journal.define("any", *beyond)
