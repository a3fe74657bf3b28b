"""Searches a model with unbounded integers through full encodings over ever wider ranges.

Most such models have small solutions, and a small range encodes small. When a range is exhausted,
bounds are inferred again under all that has been required so far, and a wider one is encoded.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence

from mzn_kcsat.backends.base import STEP_WORK, Backend, Ceiling, Guess, Step, as_constraint
from mzn_kcsat.backends.clausal import ClausalBackend
from mzn_kcsat.backends.strategy import Strategy
from mzn_kcsat.encoding.full import encode_full
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve.ranges import assume_range, bound_by_cases, infer_again, unbounded_in
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.system.limits import MAX_VALUE

_REACHES = (2**4, 2**7, 2**10, 2**16, 2**32, MAX_VALUE)
_ADDITIVE = ("nodes", "failures", "restarts", "propagations")


class WideningBackend(Backend):
    def __init__(self, model: Model, problem: Presolved, settings: Settings) -> None:
        self._model, self._problem, self._settings = model, problem, settings
        self._reaches = list(_REACHES)
        self._excluded: list[list[Guess]] = []
        self._floors: dict[int, int] = {}
        self._strategy = Strategy()
        self._earlier_statistics: dict[str, int] = {}
        self._earlier_work = self._earlier_conflicts = 0
        self._present = self._encode_next_range()

    def _encode_next_range(self) -> Backend:
        encoding = encode_full(self._model, self._problem, self._settings, self._reaches.pop(0))
        for values in self._excluded:
            encoding.cnf.add(*[each for x, value in values for each in encoding.differs(x, value)])
        return ClausalBackend(self._model, encoding, self._settings)

    def step(self, work: int = STEP_WORK) -> Step:
        step = self._present.step(work)
        if step is not Step.EXHAUSTED_IN_RANGE or self._present.core():
            return step
        required = [as_constraint((~x, -floor)) for x, floor in self._floors.items()]
        problem = infer_again(self._problem, required)
        problem = problem and bound_by_cases(problem)
        if problem is None and required:
            return Step.EXHAUSTED
        self._problem = problem or self._problem
        if not all(assume_range(domain, 1) for domain in self._problem.domains):
            return step
        if not self._reaches:
            if unbounded_in(self._problem):
                return step
            self._reaches.append(MAX_VALUE)
        self._widen()
        return Step.UNDECIDED

    def _widen(self) -> None:
        if self._floors or self._excluded:
            # These clauses would no longer say that the model has no solution.
            self._settings = self._settings._replace(proof=None)
        self._earlier_statistics = self.statistics()
        self._earlier_work, self._earlier_conflicts = self.work(), self.conflicts()
        self._present.stop()
        self._present = self._encode_next_range()
        self._present.use(self._strategy)

    def use(self, strategy: Strategy) -> None:
        self._strategy = strategy
        self._present.use(strategy)

    def assume(self, ceilings: Iterable[Ceiling] = (), guesses: Iterable[Guess] = ()) -> None:
        self._present.assume(ceilings, guesses)

    def limit(self, work: int, conflicts: int | None) -> None:
        self._present.limit(work, conflicts)

    def is_at_limit(self) -> bool:
        return self._present.is_at_limit()

    def solution(self) -> array[int]:
        return self._present.solution()

    def core(self) -> list[int]:
        return self._present.core()

    def exclude_solution(self, variables: Sequence[int]) -> None:
        values = self.solution()
        self._excluded.append([(x, values[x]) for x in variables])
        self._present.exclude_solution(variables)

    def require_at_least(self, x: int, bound: int) -> None:
        self._floors[x] = max(bound, self._floors.get(x, bound))
        self._present.require_at_least(x, bound)

    def floor_of(self, x: int) -> int:
        return max(self._present.floor_of(x), self._floors.get(x, -MAX_VALUE))

    def work(self) -> int:
        return self._earlier_work + self._present.work()

    def spend(self, work: int) -> None:
        self._present.spend(work)

    def conflicts(self) -> int:
        return self._earlier_conflicts + self._present.conflicts()

    def statistics(self) -> dict[str, int]:
        figures, earlier = self._present.statistics(), self._earlier_statistics
        return figures | {k: figures[k] + earlier.get(k, 0) for k in _ADDITIVE if k in figures}

    def stop(self) -> None:
        self._present.stop()
