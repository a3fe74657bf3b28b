"""The public `Solver`: many questions about one model, which may change between them."""

from __future__ import annotations

import random
import time
from array import array
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from datetime import timedelta
from typing import TYPE_CHECKING

from mzn_kcsat.api.alternatives import Distances
from mzn_kcsat.api.arguments import integer, string, wrong_type
from mzn_kcsat.api.by_hand import Csp, Terms, as_model
from mzn_kcsat.api.cells import Cells, Values
from mzn_kcsat.api.options import SolvingOptions, seconds_of, settings_from
from mzn_kcsat.api.recipe import Recipe
from mzn_kcsat.api.solving import Interrupted, Request, Result, Search, finish, request_of
from mzn_kcsat.api.values import ModelWithOutput, Solution, flattened, read_solution
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.model import Model
from mzn_kcsat.search.inquiry import Inquiry, Question
from mzn_kcsat.search.status import Status
from mzn_kcsat.system.limits import MAX_VALUE

if TYPE_CHECKING:
    from typing_extensions import Unpack

# The work for each of the solutions that differ widely: a second or two. Proving that none
# differs more would seldom end.
_WORK_TO_DIFFER = 70_000_000


class Solver:
    """Keeps what it learns between calls. Use it from one thread, but any may `close` it."""

    def __init__(self, model: Model | Csp, **options: Unpack[SolvingOptions]) -> None:
        self._settings = settings_from(options, SolvingOptions.__optional_keys__)
        self._csp = model if isinstance(model, Csp) else None
        self._search: Search | None = None
        self._is_closed = False
        self._load(model)

    def _load(self, source: Model | Csp) -> None:
        self._state = None if self._csp is None else self._csp._state()
        model = as_model(source)
        self._inquiry, self._cells = Inquiry(model, self._settings), Cells(model)

    def solve(
        self,
        *,
        fix: Values | None = None,
        hint: Values | None = None,
        time_limit: float | timedelta | None = None,
    ) -> Result:
        """As `mzn_kcsat.solve`. What is fixed holds for this call alone."""
        seconds, request = seconds_of(time_limit), self._request(fix, hint)
        return finish(self._start(self._inquiry, request, seconds))

    def solutions(
        self,
        *,
        fix: Values | None = None,
        hint: Values | None = None,
        time_limit: float | timedelta | None = None,
    ) -> Search:
        """As `mzn_kcsat.solutions`. The next call on this solver closes the search."""
        seconds, request = seconds_of(time_limit), self._request(fix, hint)
        return self._start(self._inquiry, request._replace(every=True), seconds)

    def nearest(
        self,
        solution: Values,
        *,
        fix: Values | None = None,
        tolerance: int | None = None,
        time_limit: float | timedelta | None = None,
    ) -> Result:
        """The solution that changes the fewest of these values, and the best one of those.

        With a tolerance, its objective is at most that much worse than the best.
        """
        deadline = time.monotonic() + seconds_of(time_limit)
        tolerance = None if tolerance is None else integer(tolerance, "tolerance", 0)
        if solution is None:
            raise wrong_type("the solution", "a mapping from names to values", solution)
        request = self._request(fix, None)
        cells = self._cells.each(solution, "the solution")
        hinted = request.question._replace(hint=[each for cell in cells for each in cell])
        is_optimising = self._inquiry.model.objective is not None
        wants_best = is_optimising and tolerance is not None
        seconds = _share(deadline, 3 if wants_best else 1)
        start = self._start(self._inquiry, request._replace(question=hinted), seconds)
        first = finish(start, to_the_end=wants_best)
        if (values := start._values) is None:
            return first
        is_proved = not wants_best or first.status is Status.OPTIMAL

        def distance(values: array[int]) -> int:
            return sum(any(values[x] != value for x, value in cell) for cell in cells)

        def result(values: array[int]) -> Result:
            found = read_solution(self._inquiry.model, values)
            return replace(
                first,
                status=Status.OPTIMAL if is_proved else Status.SATISFIED,
                solution=found,
                objective=found.objective,
                statistics=first.statistics | {"distance": distance(values)},
            )

        distances = Distances(self._inquiry, hinted, self._worst(first, tolerance))
        distances.measure_from(cells)
        step = start
        try:
            for parts_left in (2, 1) if is_optimising else (1,):
                is_last = is_optimising and parts_left == 1
                inquiry = (
                    distances.best_within(distance(values)) if is_last else distances.nearest()
                )
                with self._detour(inquiry, values, _share(deadline, parts_left)) as step:
                    is_proved &= finish(step).status is Status.OPTIMAL
                values = min(step._values or values, values, key=distance)
        except KeyboardInterrupt:
            is_proved = False
            raise Interrupted(result(min(step._values or values, values, key=distance))) from None
        return result(values)

    def diverse(
        self,
        count: int,
        *,
        fix: Values | None = None,
        tolerance: int = 0,
        time_limit: float | timedelta | None = None,
    ) -> list[Solution]:
        """The best solution, then others that differ widely and are worse by at most `tolerance`.

        There are fewer than `count` only if no more exist, or if time ran out.
        """
        deadline = time.monotonic() + seconds_of(time_limit)
        count, tolerance = integer(count, "count", 1), integer(tolerance, "tolerance", 0)
        request = self._request(fix, None)
        is_optimising = self._inquiry.model.objective is not None
        seconds = _share(deadline, min(count, 2) if is_optimising else 1)
        search = self._start(self._inquiry, request, seconds)
        first, values = finish(search), search._values
        distances = Distances(self._inquiry, request.question, self._worst(first, tolerance))
        found: list[Solution] = []
        while values is not None:
            found.append(read_solution(self._inquiry.model, values))
            if len(found) == count:
                break
            distances.measure_from(self._cells.of_solution(values))
            try:
                values = self._farthest(distances, deadline, count - len(found))
            except Interrupted:  # its objective is a distance
                raise Interrupted(first) from None
        return found

    def _farthest(self, distances: Distances, deadline: float, parts: int) -> array[int] | None:
        hint = [(differs, 1) for differs in distances.differences()]
        random.Random(self._settings.seed + parts).shuffle(hint)
        request = Request(Question(hint=hint), work=_WORK_TO_DIFFER)
        with closing(distances.farthest()) as inquiry:
            search = self._start(inquiry, request, _share(deadline, parts))
            if finish(search).status is Status.UNKNOWN:
                search = self._start(inquiry, Request(), _share(deadline, 1))
                finish(search, to_the_end=False)
        return search._values

    @contextmanager
    def _detour(self, inquiry: Inquiry, start: array[int], seconds: float) -> Iterator[Search]:
        """A search of another model, from a solution of this one."""
        hint = [*enumerate(start[: len(self._inquiry.model.domains)])]
        with closing(inquiry):
            yield self._start(inquiry, Request(Question(hint=hint)), seconds)

    def _worst(self, best: Result, tolerance: int | None) -> int | None:
        model = self._inquiry.model
        if model.objective is None or best.objective is None or tolerance is None:
            return None
        worst = best.objective + (-tolerance if model.maximises else tolerance)
        if model.floats is not None and model.floats.objective is not None:
            worst = model.floats.objective.limit(worst, is_least=model.objective.maximise)
        return int(worst) if abs(worst) < MAX_VALUE else None

    def add(self, text: str) -> None:
        """Add MiniZinc items, such as "constraint x < y;". If they are faulty, nothing changes."""
        recipe = self._recipe()
        self._load(flattened(recipe._replace(texts=[*recipe.texts, string(text, "the text")])))

    def minimize(self, objective: Terms) -> None:
        """Replace the objective: by a MiniZinc expression, or as `Csp.minimize` does."""
        self._aim(objective, maximise=False)

    def maximize(self, objective: Terms) -> None:
        """As `minimize`, but greater is better."""
        self._aim(objective, maximise=True)

    def _aim(self, objective: Terms, maximise: bool) -> None:
        if self._csp is not None:
            self._end_last_call()
            self._csp._aim(objective, maximise)
        else:
            goal = (string(objective, "the objective"), maximise)
            self._load(flattened(self._recipe()._replace(goal=goal)))

    def _recipe(self) -> Recipe:
        self._end_last_call()
        model = self._inquiry.model
        if self._csp is not None:
            raise KcsatError("a Csp takes no MiniZinc text: add to it by its own methods")
        if not isinstance(model, ModelWithOutput) or model.recipe is None:
            raise KcsatError("only a model that was read from MiniZinc can take MiniZinc text")
        return model.recipe

    def close(self) -> None:
        """End any search, and give the memory back."""
        self._is_closed = True
        if (search := self._search) is not None:
            search.close()
        self._inquiry.close()

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _end_last_call(self) -> None:
        if self._is_closed:
            raise KcsatError("this Solver is closed")
        if self._search is not None:
            self._search.close()

    def _request(self, fix: Values | None, hint: Values | None) -> Request:
        self._end_last_call()
        if self._csp is not None and self._state is not None:
            state = self._csp._state()
            if (state.variable_count, state.goal) != (self._state.variable_count, self._state.goal):
                self._load(self._csp)
            else:
                for constraint in state.constraints[len(self._state.constraints) :]:
                    self._inquiry.add(constraint)
                self._state = state
        return request_of(self._cells, fix, hint)

    def _start(self, inquiry: Inquiry, request: Request, seconds: float) -> Search:
        self._search = search = Search(inquiry, request, seconds, keeps_inquiry=True)
        if self._is_closed:  # by another thread, meanwhile
            search.close()
        return search


def _share(deadline: float, parts: int) -> float:
    """Of the seconds that are left."""
    return (deadline - time.monotonic()) / parts
