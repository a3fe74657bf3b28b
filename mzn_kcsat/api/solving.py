"""Solves a model in the caller's thread, at once or a solution at a time."""

from __future__ import annotations

import threading
import time
import weakref
from array import array
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from mzn_kcsat.api.by_hand import Csp, as_model
from mzn_kcsat.api.options import SolvingOptions, seconds_of, settings_from
from mzn_kcsat.api.values import Solution, SolutionReader, read_solution
from mzn_kcsat.backends.threads import prepare_thread
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.solver import Budget, Solver
from mzn_kcsat.search.status import Status as Status
from mzn_kcsat.system.stopping import call_until

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Search sees a deadline by itself within this time. Only then is it cut short.
_GRACE_SECONDS = 0.2


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best or latest solution, and what was proved. `result[name]` is `solution[name]`."""

    status: Status
    solution: Solution | None
    objective: int | None
    bound: int | None  # no solution has a better objective
    statistics: dict[str, float] = field(repr=False)
    warning: str | None = field(repr=False)  # why a search that ended has no verdict

    def __getitem__(self, name: str) -> Any:
        if self.solution is None:
            raise KcsatError(f"there is no solution to read; the status is {self.status.name}")
        return self.solution[name]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`. Its `result` has the best solution so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return f"the status so far is {self.result.status.name}"


class Search(Iterator[Solution]):
    """The iterator that `solutions` returns. Any exception closes it, and `result` stays."""

    def __init__(self, model: Model, settings: Settings, seconds: float) -> None:
        self._started = time.monotonic()
        self._ended: float | None = None
        self._deadline = self._started + seconds
        self._solver = Solver(model, settings)
        self._found = self._solver.solutions(budget=Budget(deadline=self._deadline))
        self._reader = SolutionReader(model)
        self._last_read: tuple[array[int], Solution] | None = None
        self._turn = threading.RLock()
        self._is_searching = False
        # Also runs at exit, when a thread that is still in the kernel would abort the process.
        self._release = weakref.finalize(self, _release, self._found, self._solver, self._reader)

    def __next__(self) -> Solution:
        with self._turn:
            try:
                values = self._search(to_the_end=False)
                if values is None:
                    raise StopIteration
                self._last_read = (values, self._reader.read(values))
                return self._last_read[1]
            except BaseException:
                self.close()
                raise

    @property
    def result(self) -> Result:
        """What is known so far. Any thread may read it, at any time."""
        # The verdict first: the solution that it speaks of is then in place.
        status, board = self._solver.status, self._solver.board
        bound, values = board.objective_bound, board.best
        model, last_read = self._solver.model, self._last_read
        if values is not None and (last_read is None or last_read[0] is not values):
            self._last_read = last_read = (values, read_solution(model, values))
        solution = None if last_read is None else last_read[1]
        if status is Status.UNKNOWN and solution is not None:
            status = Status.SATISFIED
        objective = None if solution is None else solution.objective
        return Result(
            status=status,
            solution=solution,
            objective=objective,
            bound=objective if status is Status.OPTIMAL else bound,
            statistics=self._statistics(),
            warning=self._solver.warning,
        )

    def close(self) -> None:
        """End the search, with its threads and processes. Any thread may call this."""
        self._deadline = self._started
        self._solver.stop()
        with self._turn:
            # A signal handler can get here in the midst of a step, after which search will end.
            if not self._is_searching:
                self._ended = self._ended or time.monotonic()
                self._release()

    def __enter__(self) -> Search:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _search(self, to_the_end: bool) -> array[int] | None:
        """The solution that it stopped at, if it found one."""
        latest: array[int] | None = None

        def advance() -> None:
            nonlocal latest
            if self._solver.board.best is None:
                prepare_thread()
            while (latest := next(self._found, None)) is not None and to_the_end:
                pass

        if time.monotonic() < self._deadline:
            try:
                self._is_searching = True
                call_until(self._deadline + _GRACE_SECONDS, advance)
            finally:
                self._is_searching = False
        return latest

    def _statistics(self) -> dict[str, float]:
        now = self._ended or time.monotonic()
        search_started = self._solver.search_started or now
        times = {"initTime": search_started - self._started, "solveTime": now - search_started}
        return times | self._solver.statistics()


def _release(found: Generator[Any, None, None], solver: Solver, reader: SolutionReader) -> None:
    try:
        with suppress(ValueError):  # at exit, it may be running in another thread
            found.close()
        solver.close()
    finally:
        reader.close()


def solve(
    model: Model | Csp,
    *,
    time_limit: float | timedelta | None = None,
    **options: Unpack[SolvingOptions],
) -> Result:
    """Find one solution, or the best if there is an objective. A time limit is in seconds."""
    settings = settings_from(options, SolvingOptions.__optional_keys__)
    search = Search(as_model(model), settings, seconds_of(time_limit))
    try:
        with search:
            search._search(to_the_end=True)
        return search.result
    except KeyboardInterrupt as interrupt:
        raise Interrupted(search.result).with_traceback(interrupt.__traceback__) from None


def solutions(
    model: Model | Csp,
    *,
    time_limit: float | timedelta | None = None,
    **options: Unpack[SolvingOptions],
) -> Search:
    """Iterate over all solutions, or ever better ones, searching for each when it is asked for."""
    settings = settings_from(options, SolvingOptions.__optional_keys__)
    return Search(as_model(model), settings._replace(all_solutions=True), seconds_of(time_limit))
