"""Solves a model with unbounded integers through full encodings over ever wider ranges."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from mzn_kcsat.backends.base import Engine, Step
from mzn_kcsat.constraints.basic import Member
from mzn_kcsat.encoding.full import encode_full
from mzn_kcsat.model.domain import INFINITY, Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve.ranges import assume_range, bound_by_cases, infer_again, unbounded_in
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.clausal import clausal_engine
from mzn_kcsat.system.limits import MAX_VALUE

_REACHES = (2**4, 2**7, 2**10, 2**16, 2**32, MAX_VALUE)


class WideningEngine(Engine):
    """When a range is exhausted, it infers bounds again under the best solution and starts anew."""

    def __init__(self, model: Model, problem: Presolved, settings: Settings) -> None:
        self._model, self._problem, self._settings = model, problem, settings
        self._reaches = list(_REACHES)
        self._excluded: list[list[tuple[int, int]]] = []
        self._better: list[Member] = []
        self._earlier_statistics: dict[str, int] = {}
        self._engine = self._next_engine()

    def _next_engine(self) -> Engine:
        encoding = encode_full(self._model, self._problem, self._settings, self._reaches.pop(0))
        for values in self._excluded:
            encoding.cnf.add(*[each for x, value in values for each in encoding.differs(x, value)])
        return clausal_engine(self._model, encoding, self._settings)

    def step(self) -> Step:
        step = self._engine.step()
        if step is not Step.EXHAUSTED_IN_RANGE:
            return step
        problem = infer_again(self._problem, self._better)
        problem = problem and bound_by_cases(problem)
        if problem is None and self._better:
            return Step.EXHAUSTED
        self._problem = problem or self._problem
        if not all(assume_range(domain, 1) for domain in self._problem.domains):
            return step
        if not self._reaches:
            if unbounded_in(self._problem):
                return step
            self._reaches.append(MAX_VALUE)
        if self._better or self._excluded:
            # These clauses would no longer say that the model has no solution.
            self._settings = self._settings._replace(proof=None)
        self._earlier_statistics = self.statistics()
        self._engine.close()
        self._engine = self._next_engine()
        return Step.UNDECIDED

    def solution(self) -> array[int]:
        return self._engine.solution()

    def exclude_solution(self, variables: Sequence[int]) -> None:
        values = self.solution()
        self._excluded.append([(x, values[x]) for x in variables])
        self._engine.exclude_solution(variables)

    def improve_on(self, solution: array[int]) -> None:
        assert self._model.objective is not None
        x, maximise = self._model.objective
        better = (solution[x] + 1, INFINITY) if maximise else (-INFINITY, solution[x] - 1)
        self._better = [Member(x, Domain((better,)))]
        self._engine.improve_on(solution)

    def objective_bound(self) -> int | None:
        return self._engine.objective_bound()

    def statistics(self) -> dict[str, int]:
        figures = self._engine.statistics()
        for key in ("nodes", "failures", "restarts", "propagations"):
            if key in figures:
                figures[key] += self._earlier_statistics.get(key, 0)
        return figures

    def close(self) -> None:
        self._engine.close()
