"""What the tactics of one thread share: the model, the board and, once they need it, a back end."""

from __future__ import annotations

import random
from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import TypeVar

from mzn_kcsat.backends.base import STEP_WORK, Backend, Step
from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.errors import InternalError
from mzn_kcsat.model.constraint import Constraint
from mzn_kcsat.model.model import Model
from mzn_kcsat.search.board import Board, Exhaustion
from mzn_kcsat.search.gains import Gains
from mzn_kcsat.search.rivalry import Rivalry

# A search that pauses every few tens of milliseconds, and after each solution, so that the solver
# can pass on news or stop. It is never resumed once the board is full or exhausted.
Turn = Generator[None, None, None]
Outcome = Generator[None, None, Step]

_Made = TypeVar("_Made")

UNLIMITED = 2**62
_ADOPTION_CONFLICTS = 1000
_GREATEST_PROMISE = 8
_FEW_CONFLICTS = 400


class Workbench:
    def __init__(
        self,
        model: Model,
        board: Board,
        seed: int,
        load: Callable[[], Backend],
        given: Sequence[Constraint] = (),
    ) -> None:
        self.model = model
        # The call's assumptions, and constraints that were added to the model. The back end obeys
        # them by itself, but they may be missing from a presolved problem.
        self.given = given
        self.board = board
        self.random = random.Random(seed)
        self.rivalry, self.gains = Rivalry(), Gains()
        self.origin = ""  # the name of the tactic whose turn it is
        self.spent = 0  # the work of all finished turns
        self.first_floor = 0  # of the cost, after the back end's first turn
        self.loaded: Backend | None = None
        self._load = load
        self._cost_to_beat: int | None = None  # as far as the back end knows

    @property
    def backend(self) -> Backend:
        """Loading a large model takes seconds, so that waits until a tactic asks."""
        if self.loaded is None:
            self.loaded = self._load()
        return self.loaded

    @property
    def kernel(self) -> Kernel:
        """For the tactics that are lined up only on the lazy encoding."""
        backend = self.backend
        assert isinstance(backend, Kernel)
        return backend

    def once(self, name: str, make: Callable[[], _Made]) -> _Made:
        """Something that is only read. Of several threads, the first to ask makes it for all."""
        return make()

    def annexe(self, name: str) -> Workbench:
        """A workbench with a fresh kernel, for the tactic of this name alone."""
        seed = self.random.getrandbits(64)
        return Workbench(self.model, self.board, seed, partial(self.kernel.sibling, seed))

    def work(self) -> int:
        return 0 if self.loaded is None else self.loaded.work()

    @property
    def cost_floor(self) -> int:
        if self.loaded is None:
            return self.board.floor
        return max(self.board.floor, self.loaded.floor_of(self.board.cost))

    @property
    def work_per_conflict(self) -> int:
        """Where conflicts are dear, learning from them has little chance. It starts out low."""
        conflicts = 0 if self.loaded is None else self.loaded.conflicts()
        return self.work() // (conflicts + _FEW_CONFLICTS)

    def promise_of(self, bound: float) -> float:
        """How much more work a tactic deserves for this bound on the cost.

        It rises steeply with the part of the first gap that the bound closes, because a bound
        helps only once it is close.
        """
        closed = (bound - self.first_floor) / max(1, self.board.best_cost - self.first_floor)
        return _GREATEST_PROMISE * min(1, max(0, closed)) ** 4

    def attempt(self, work: int, conflicts: int | None = None) -> Outcome:
        """Search under the present assumptions for one new solution, until either budget is spent.

        What it finds goes on the board, and the back end will not find it again.
        """
        step = yield from self.try_on(self.backend, work, conflicts)
        if step is Step.SOLUTION:
            yield from self._take_solution()
        return step

    def try_on(self, backend: Backend, work: int, conflicts: int | None = None) -> Outcome:
        """As `attempt`, on any back end for this model, but a solution is left to the caller."""
        end = backend.work() + work
        backend.limit(work, conflicts)
        while True:
            self._before_step(backend)
            step = backend.step(max(1, min(STEP_WORK, end - backend.work())))
            if step is Step.SOLUTION:
                return step
            if step is Step.UNDECIDED:
                self._post_floor()
            elif backend.core():
                return step
            else:
                is_proved = step is Step.EXHAUSTED
                self.board.exhaust(Exhaustion.PROVED if is_proved else Exhaustion.IN_RANGE)
            yield
            if step is not Step.UNDECIDED or backend.work() >= end or backend.is_at_limit():
                return step

    def _before_step(self, backend: Backend) -> None:
        """One of several threads takes in the others' news here."""

    def _post_floor(self) -> None:
        if self.board.objective is not None:
            self.board.raise_floor(self.cost_floor, self.origin)

    def _take_solution(self) -> Turn:
        board, model = self.board, self.model
        solution = self.backend.solution()
        board.post(solution, self.origin)
        self._post_floor()
        yield
        if board.objective is not None:
            self._require_below(board.cost_of(solution))
        else:
            shown = range(len(model.domains)) if model.shown is None else model.shown
            self.backend.exclude_solution(shown)

    def _require_below(self, cost: int) -> None:
        if self._cost_to_beat is not None and cost >= self._cost_to_beat:
            raise InternalError("a solution was withheld because it is no better than the last")
        self._cost_to_beat = cost
        self.backend.require_at_least(~self.board.cost, 1 - cost)

    def catch_up(self) -> Turn:
        """Tell the back end what others have put on the board.

        It is led to their best solution first, so that it learns values for the literals that only
        it has, and can search near that solution.
        """
        board, backend, best = self.board, self.backend, self.board.best
        if board.objective is None:
            return
        if best is not None and self._lags_behind(board.cost_of(best)):
            backend.assume(guesses=enumerate(best))
            yield from self.attempt(UNLIMITED, _ADOPTION_CONFLICTS)
            backend.assume()
            if self._lags_behind(board.cost_of(best)):
                self._require_below(board.cost_of(best))
        if board.floor > backend.floor_of(board.cost):
            backend.require_at_least(board.cost, board.floor)

    def _lags_behind(self, cost: int) -> bool:
        return self._cost_to_beat is None or cost < self._cost_to_beat
