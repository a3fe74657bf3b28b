"""Solves a model in the caller's thread, at once or a solution at a time."""

from __future__ import annotations

import math
import threading
import time
import weakref
from array import array
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from typing import TYPE_CHECKING, Any, NamedTuple

from mzn_kcsat.api.by_hand import Csp, as_model
from mzn_kcsat.api.cells import Cells, Values
from mzn_kcsat.api.options import SolvingOptions, seconds_of, settings_from
from mzn_kcsat.api.values import Solution, SolutionReader, read_solution
from mzn_kcsat.api.watching import Watcher
from mzn_kcsat.backends.threads import prepare_thread
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.model import Model
from mzn_kcsat.search.inquiry import Inquiry, Question
from mzn_kcsat.search.patience import gap_between
from mzn_kcsat.search.solver import Budget
from mzn_kcsat.search.status import Status as Status
from mzn_kcsat.system.stopping import INTERRUPTED, OUT_OF_TIME, call_until

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Search sees a deadline by itself within this time. Only then is it cut short.
_GRACE_SECONDS = 0.2


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best or latest solution, and what was proved. `result[name]` is `solution[name]`."""

    status: Status
    solution: Solution | None
    objective: float | None  # an int, unless the objective is a float
    bound: float | None  # no solution has a better objective
    statistics: dict[str, float] = field(repr=False)
    warning: str | None = field(repr=False)  # why a search that ended has no verdict
    # If there is no solution: keys of `fix` that clash, none of which can be left out.
    core: list[str] | None = field(default=None, repr=False)

    @property
    def gap(self) -> float | None:
        """From the objective to the bound, as a fraction of the objective."""
        return gap_between(self.objective, self.bound)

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


class Request(NamedTuple):
    question: Question = Question()
    keys: Sequence[str] = ()  # one for each of its demands
    every: bool = False  # whether all solutions are wanted
    work: float = math.inf
    shrinks_core: bool = True


def request_of(cells: Cells, fix: Values | None, hint: Values | None) -> Request:
    fixed = cells.by_key(fix, "fix")
    demands = [[each for cell in its for each in cell] for its in fixed.values()]
    guesses = [each for cell in cells.each(hint, "hint") for each in cell]
    return Request(Question(demands, guesses), list(fixed))


class Search(Iterator[Solution]):
    """The iterator that `solutions` returns. Any exception closes it, and `result` stays."""

    def __init__(
        self, inquiry: Inquiry, request: Request, seconds: float, keeps_inquiry: bool = False
    ) -> None:
        self._started = time.monotonic()
        self._ended: float | None = None
        self._deadline = self._started + seconds
        self._inquiry: Inquiry | None = inquiry  # until it is closed
        self._request = request
        budget = Budget(request.work, self._deadline)
        self._solver, self._found = inquiry.ask(request.question, budget, request.every)
        self._watcher = Watcher(self._started)
        self._solver.on_step = self._watcher.look
        self._time_limit = self._deadline  # which `close` leaves as it is
        self._core: tuple[list[int], bool] | None = None  # with whether it is minimal
        self._reader = SolutionReader(inquiry.model)
        self._last_read: tuple[array[int], Solution] | None = None
        self._turn = threading.RLock()
        self._is_searching = False
        # Also runs at exit, when a thread that is still in the kernel would abort the process.
        self._release = weakref.finalize(
            self,
            _release,
            self._found,
            inquiry.stop if keeps_inquiry else inquiry.close,
            self._reader,
        )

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
        core, warning = None, self._solver.warning
        if status is Status.UNSATISFIABLE:
            keys = self._request.keys
            numbers, is_minimal = self._core or (range(len(keys)), not keys)
            core = [keys[number] for number in numbers]
            warning = None if is_minimal else "the core may hold keys that are not needed"
        return Result(
            status=status,
            solution=solution,
            objective=objective,
            bound=objective if status is Status.OPTIMAL else model.shown_objective(bound),
            statistics=self._statistics(),
            warning=warning,
            core=core,
        )

    @property
    def _values(self) -> array[int] | None:
        return self._solver.board.best

    def close(self) -> None:
        """End the search, with its threads and processes. Any thread may call this."""
        self._deadline = self._started
        if (inquiry := self._inquiry) is not None:
            inquiry.stop()
        with self._turn:
            # A signal handler can get here in the midst of a step, after which search will end.
            if not self._is_searching:
                is_first_close, self._ended = self._ended is None, self._ended or time.monotonic()
                self._release()
                # Its solver may go on to other questions.
                self._inquiry, self._solver = None, self._solver.snapshot()
                if is_first_close:
                    is_late = self._ended >= self._time_limit
                    self._watcher.sum_up(self._solver, OUT_OF_TIME if is_late else INTERRUPTED)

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
            if self._solver.status is Status.UNSATISFIABLE and self._inquiry is not None:
                demands, budget = self._request.question.demands, Budget(deadline=self._deadline)
                for core in self._inquiry.cores(demands, self._solver, budget):
                    self._core = core
                    if not self._request.shrinks_core:
                        break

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


def _release(
    found: Generator[Any, None, None], end: Callable[[], None], reader: SolutionReader
) -> None:
    try:
        with suppress(ValueError):  # at exit, it may be running in another thread
            found.close()
        end()
    finally:
        reader.close()


def finish(search: Search, to_the_end: bool = True) -> Result:
    """Search to the end, or else to the first solution, and close."""
    try:
        with search:
            search._search(to_the_end)
        return search.result
    except KeyboardInterrupt as interrupt:
        raise Interrupted(search.result).with_traceback(interrupt.__traceback__) from None


def solve(
    model: Model | Csp,
    *,
    fix: Values | None = None,
    hint: Values | None = None,
    time_limit: float | timedelta | None = None,
    **options: Unpack[SolvingOptions],
) -> Result:
    """Find one solution, or the best if there is an objective. A time limit is in seconds.

    `fix` maps names such as "x" or "duty[3,2]" to values that they must have. `hint` gives values
    to try first in the same way, and may be a `Solution`.
    """
    settings = settings_from(options, SolvingOptions.__optional_keys__)
    inquiry = Inquiry(as_model(model), settings)
    request = request_of(Cells(inquiry.model), fix, hint)
    return finish(Search(inquiry, request, seconds_of(time_limit)))


def solutions(
    model: Model | Csp,
    *,
    fix: Values | None = None,
    hint: Values | None = None,
    time_limit: float | timedelta | None = None,
    **options: Unpack[SolvingOptions],
) -> Search:
    """Iterate over all solutions, or ever better ones, searching for each when it is asked for."""
    settings = settings_from(options, SolvingOptions.__optional_keys__)
    inquiry = Inquiry(as_model(model), settings)
    request = request_of(Cells(inquiry.model), fix, hint)._replace(every=True)
    return Search(inquiry, request, seconds_of(time_limit))
