"""Solves a model through a full encoding, with any SAT solver."""

from __future__ import annotations

from array import array
from collections.abc import Generator, Sequence

from mzn_kcsat.backends.base import Engine, Step
from mzn_kcsat.backends.sat import Answer, Attempt
from mzn_kcsat.encoding.cnf import FullEncoding
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.clausal_descent import Descent
from mzn_kcsat.search.sat_solvers import open_proof, sat_solver


def clausal_engine(model: Model, encoding: FullEncoding, settings: Settings) -> Engine:
    """If the clauses are refuted and `settings.proof` is set, it writes that file and its CNF."""
    return _ClausalEngine(model, encoding, settings)


class _ClausalEngine(Engine):
    def __init__(self, model: Model, encoding: FullEncoding, settings: Settings) -> None:
        self._encoding = encoding
        self._proof = open_proof(settings)
        self._solver = sat_solver(encoding.cnf, settings, self._proof, is_encoding=True)
        self._descent = (
            None if model.objective is None else Descent(model, encoding, self._solver, settings)
        )
        self._solution = array("q")
        self._steps = self._search()

    def step(self) -> Step:
        return next(self._steps)

    def _search(self) -> Generator[Step, None, None]:
        verdict = yield from self._find_all()
        while True:
            yield verdict

    def _find_all(self) -> Generator[Step, None, Step]:
        assumed = self._encoding.range_assumption
        in_range = Attempt([] if assumed is None else [assumed])
        # A proof must assume nothing, and only the first attempt is logged.
        answer = yield from self._ask(in_range if self._proof is None else Attempt())
        if self._proof is not None:
            if answer is Answer.UNSATISFIABLE:
                self._proof.publish(self._encoding.cnf)
                return Step.EXHAUSTED
            if assumed is not None:
                answer = yield from self._ask(in_range)
        while answer is Answer.SATISFIABLE:
            yield self._take_solution()
            if self._descent is not None:
                yield from self._descend(self._descent)
                break
            answer = yield from self._ask(in_range)
        # The range was needed only if the clauses can hold without it.
        if assumed is not None and (yield from self._ask(Attempt())) is Answer.SATISFIABLE:
            return Step.EXHAUSTED_IN_RANGE
        return Step.EXHAUSTED

    def _descend(self, descent: Descent) -> Generator[Step, None, None]:
        attempts = descent.attempts()
        attempt = next(attempts)
        while True:
            answer = yield from self._ask(attempt)
            yield self._take_solution() if answer is Answer.SATISFIABLE else Step.UNDECIDED
            try:
                attempt = attempts.send(answer)
            except StopIteration:
                return

    def _ask(self, attempt: Attempt) -> Generator[Step, None, Answer]:
        self._solver.start(attempt)
        while (answer := self._solver.step()) is None:
            yield Step.UNDECIDED
        return answer

    def _take_solution(self) -> Step:
        self._solution = self._encoding.decode(self._solver.truths())
        return Step.SOLUTION

    def solution(self) -> array[int]:
        return self._solution

    def exclude_solution(self, variables: Sequence[int]) -> None:
        differs, values = self._encoding.differs, self._solution
        clause = [literal for x in variables for literal in differs(x, values[x])]
        self._encoding.cnf.add(*dict.fromkeys(clause))

    def improve_on(self, solution: array[int]) -> None:
        assert self._descent is not None
        self._descent.improve_on(solution)

    def objective_bound(self) -> int | None:
        return None if self._descent is None else self._descent.objective_bound()

    def statistics(self) -> dict[str, int]:
        return self._solver.statistics()

    def close(self) -> None:
        self._solver.close()
        if self._proof is not None:
            self._proof.abandon()
