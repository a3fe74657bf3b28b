"""What threads have in common beside the board, and the workbench through which each uses it.

Kernels pass short clauses to each other by themselves (kernel/search/exchange.hpp). A kernel that
finds the best solution also leaves its phases here. Between two steps, each of the others takes
the new cost to beat and those phases, and so searches near the solution as if it were its own.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeVar, cast

from mzn_kcsat.backends.base import Backend
from mzn_kcsat.backends.kernel import Exchange, Kernel, Phases
from mzn_kcsat.model.model import Model
from mzn_kcsat.search.board import Board
from mzn_kcsat.search.plan import CheckIn
from mzn_kcsat.search.rivalry import Rivalry
from mzn_kcsat.search.workbench import Turn, Workbench

_Made = TypeVar("_Made")

# The greatest glue and length of a shared clause, by the most threads. Each must read them all.
_CLAUSE_LIMITS = {4: (6, 30), 16: (4, 16), 64: (2, 10)}
# The second thread starts once either is made.
_AWAITED = ("encoding", "description")


class _Guide(NamedTuple):
    cost: int
    phases: Phases


class _SharedRivalry(Rivalry):
    def __init__(self) -> None:
        super().__init__()
        self._lock = threading.Lock()

    def note(self, name: str, worth: float, work: int) -> None:
        with self._lock:
            super().note(name, worth, work)

    def _rates(self) -> dict[str, float]:
        with self._lock:
            return super()._rates()


class Commons:
    def __init__(
        self,
        model: Model,
        board: Board,
        size: int,
        load: Callable[[CheckIn], Backend],
        check_in: CheckIn,
        on_made: Callable[[Commons], None],
    ) -> None:
        self.model, self.board, self.size, self.check_in = model, board, size, check_in
        self.guide: _Guide | None = None
        self._load, self._on_made = load, on_made
        self._limits = next(each for most, each in _CLAUSE_LIMITS.items() if size <= most)
        self._locks: dict[str, threading.Lock] = {}
        self._made: dict[str, Any] = {}

    def once(self, name: str, make: Callable[[], _Made]) -> _Made:
        with self._locks.setdefault(name, threading.Lock()):
            if name not in self._made:
                self.check_in()  # another thread may have been dismissed while it made this
                self._made[name] = make()
                if name in _AWAITED:
                    self._on_made(self)
        return cast(_Made, self._made[name])

    def load(self, seed: int, circle: str) -> Kernel:
        """The model is encoded once, and all kernels load the same records side by side."""
        pattern = self.once("encoding", partial(self._load, self.check_in))
        assert isinstance(pattern, Kernel)
        kernel = pattern.sibling(seed)
        kernel.join(self.once(f"{circle} clauses", partial(Exchange, *self._limits)))
        return kernel


class ThreadBench(Workbench):
    def __init__(self, commons: Commons, number: int, seed: int, circle: str = "main") -> None:
        """Its kernel shares clauses with those of the same circle."""
        super().__init__(commons.model, commons.board, seed, partial(commons.load, seed, circle))
        self.commons, self.number = commons, number
        self.rivalry = commons.once("rivalry", _SharedRivalry)

    def once(self, name: str, make: Callable[[], _Made]) -> _Made:
        return self.commons.once(name, make)

    def annexe(self, name: str) -> Workbench:
        return ThreadBench(self.commons, self.number, self.random.getrandbits(64), name)

    def catch_up(self) -> Turn:
        self._before_step(self.backend)
        return super().catch_up()

    def _before_step(self, backend: Backend) -> None:
        guide = self.commons.guide
        if guide is not None and backend is self.loaded and self._lags_behind(guide.cost):
            self.kernel.set_solution_phases(guide.phases)
            self._require_below(guide.cost)

    def _take_solution(self) -> Turn:
        yield from super()._take_solution()
        cost, guide = self._cost_to_beat, self.commons.guide
        # Two threads may race here. The worse guide is still sound, and `catch_up` mends it.
        if cost is not None and (guide is None or cost < guide.cost):
            self.commons.guide = _Guide(cost, self.kernel.solution_phases())
