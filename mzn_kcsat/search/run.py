"""One run of the solver on one model."""

from __future__ import annotations

import math
import time
from array import array
from collections.abc import Callable, Generator, Iterator
from enum import Enum, auto

from mzn_kcsat.backends.base import Engine, Step
from mzn_kcsat.check.solution import SolutionChecker
from mzn_kcsat.errors import InternalError
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve.simplify import presolve
from mzn_kcsat.search.setup import build_engine

Builder = Callable[[Model, Settings, dict[str, int]], Engine | None]

_MOST_NAMES = 5


class Status(Enum):
    UNKNOWN = auto()
    SATISFIED = auto()
    UNSATISFIABLE = auto()
    COMPLETE = auto()  # every solution was found, or the last one is optimal


class Run:
    """Its attributes may be read from another thread while it searches."""

    def __init__(self, model: Model, settings: Settings, build: Builder = build_engine) -> None:
        self._build = build
        self.model = model
        self.settings = settings
        self.status = Status.UNKNOWN
        self.deadline = math.inf  # on time.monotonic's clock; heeded between steps of search
        self.best: array[int] | None = None  # the latest solution
        self.solution_count = 0
        self.objective: int | None = None
        self.objective_bound: int | None = None
        self.engine_statistics: dict[str, int] = {}
        self.search_started: float | None = None  # on time.monotonic's clock
        self.warning: str | None = None  # why search ended without a verdict
        self._checker: SolutionChecker | None = None
        self._engine: Engine | None = None

    def solutions(self) -> Generator[array[int], None, None]:
        """Yield checked solutions: each different from, or better than, those before it."""
        try:
            self._engine = self._build(self.model, self.settings, self.engine_statistics)
            self.search_started = time.monotonic()
            if self._engine is None:
                self.status = Status.UNSATISFIABLE
            else:
                yield from self._search(self._engine)
        finally:
            self.abandon()

    def abandon(self) -> None:
        """Stop any thread or process that the run started."""
        if self._engine is not None:
            self._engine.close()

    def statistics(self) -> dict[str, int]:
        """Counts under MiniZinc's standard keys, where it has one."""
        figures = {"solutions": self.solution_count, "variables": len(self.model.domains) - 1}
        return figures | {"nodes": 0, "failures": 0, "restarts": 0} | self.engine_statistics

    def _search(self, engine: Engine) -> Iterator[array[int]]:
        model = self.model
        shown = array("q", range(len(model.domains)) if model.shown is None else model.shown)
        most_solutions = self.settings.most_solutions(model.objective is not None)
        while time.monotonic() < self.deadline:
            step = engine.step()
            self.engine_statistics = self.engine_statistics | engine.statistics()
            if step is Step.UNDECIDED:
                self._note_bound(engine.objective_bound())
                continue
            if step is not Step.SOLUTION:
                self._conclude(step)
                return
            solution = engine.solution()
            self._accept(solution)
            self._note_bound(engine.objective_bound())
            yield solution
            if self.solution_count == most_solutions:
                return
            if model.objective is None:
                engine.exclude_solution(shown)
            else:
                engine.improve_on(solution)

    def _accept(self, solution: array[int]) -> None:
        if self._checker is None:
            self._checker = SolutionChecker(self.model)
        if fault := self._checker.fault(solution):
            raise InternalError(f"a solution was withheld because it violates {fault}")
        if self.model.objective is not None:
            variable, maximise = self.model.objective
            value, last = solution[variable], self.objective
            if last is not None and (value <= last if maximise else value >= last):
                raise InternalError("a solution was withheld because it is no better than the last")
            self.objective = value
        self.best = solution
        self.solution_count += 1
        self.status = Status.SATISFIED

    def _note_bound(self, bound: int | None) -> None:
        """The engine's bound is on better solutions only, so it may be past the best one."""
        if bound is not None and self.objective is not None and self.model.objective is not None:
            bound = (max if self.model.objective.maximise else min)(bound, self.objective)
        self.objective_bound = bound

    def _conclude(self, step: Step) -> None:
        if step is Step.EXHAUSTED:
            self.status = Status.COMPLETE if self.solution_count else Status.UNSATISFIABLE
            self.objective_bound = self.objective
            return
        kind = "better" if self.objective is not None else "other"
        found = f"no {kind} solution" if self.solution_count else "no solution"
        self.warning = (
            f"there is {found} within 64 bits, but there may be beyond: "
            f"declare bounds for {self._unbounded_names()}"
        )

    def _unbounded_names(self) -> str:
        model = self.model
        problem = presolve(model)
        domains = model.domains if problem is None else problem.domains
        shown = set(model.shown or ())
        unbounded = [x for x, domain in enumerate(domains) if not domain.is_bounded]
        unbounded = [x for x in unbounded if x in shown] or unbounded
        names = ", ".join(map(model.name_of, unbounded[:_MOST_NAMES]))
        return names + (", ..." if len(unbounded) > _MOST_NAMES else "")
