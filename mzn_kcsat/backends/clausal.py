"""A model's full encoding on a SAT back end, spoken to in terms of the model's variables.

An unbounded integer is encoded within a range, under a literal that is assumed. A refutation
counts for all integers only if it can be repeated without that literal.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence

from mzn_kcsat.backends.base import STEP_WORK, Backend, Ceiling, Guess, Step
from mzn_kcsat.backends.choice import sat_backend
from mzn_kcsat.backends.strategy import Strategy
from mzn_kcsat.encoding.cnf import FullEncoding
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.system.limits import MAX_VALUE


class ClausalBackend(Backend):
    def __init__(self, model: Model, encoding: FullEncoding, settings: Settings) -> None:
        """If the clauses are refuted and `settings.proof` is set, it writes that and its CNF."""
        self._domains, self._encoding = model.domains, encoding
        self._sat = sat_backend(encoding.cnf, settings, is_encoding=True)
        self._range = [] if encoding.range_assumption is None else [encoding.range_assumption]
        self._is_range_exhausted = False
        self._assumption_count = 0
        self._floors: dict[int, int] = {}
        self._guessed: dict[Guess, list[int]] = {}
        self._solution = array("q")
        self.assume()

    def assume(self, ceilings: Iterable[Ceiling] = (), guesses: Iterable[Guess] = ()) -> None:
        # A proof must assume nothing, and neither may the test of whether the range mattered.
        if self._sat.is_proving or self._is_range_exhausted:
            self._assumption_count = 0
            self._sat.assume_literals([])
            return
        each = [[self._at_least(~x, -ceiling)] for x, ceiling in ceilings]
        each += map(self._literals_of, guesses)
        self._assumption_count = len(each)
        self._sat.assume_literals(self._range + [one for literals in each for one in literals])

    def _at_least(self, x: int, bound: int) -> int:
        at_least = self._encoding.at_least
        return at_least(x, bound) if x >= 0 else -at_least(~x, 1 - bound)

    def _literals_of(self, guess: Guess) -> list[int]:
        if guess not in self._guessed:
            self._guessed[guess] = [-other for other in self._encoding.differs(*guess)]
        return self._guessed[guess]

    def step(self, work: int = STEP_WORK) -> Step:
        was_proving = self._sat.is_proving
        step = self._sat.step(work)
        if step is Step.SOLUTION:
            if self._is_range_exhausted:
                return Step.EXHAUSTED_IN_RANGE
            if was_proving and self._range:
                self.assume()
                return Step.UNDECIDED
            self._solution = self._encoding.decode(self._sat.solution())
        elif step is Step.EXHAUSTED and self._range and not was_proving:
            if self._assumption_count:
                return Step.EXHAUSTED_IN_RANGE
            if not self._is_range_exhausted:
                self._is_range_exhausted = True
                self.assume()
                return Step.UNDECIDED
        return step

    def solution(self) -> array[int]:
        return self._solution

    def core(self) -> list[int]:
        """Not every SAT solver can tell which assumptions it used, so all are blamed."""
        return list(range(self._assumption_count))

    def exclude_solution(self, variables: Sequence[int]) -> None:
        differs, values = self._encoding.differs, self._solution
        clause = [literal for x in variables for literal in differs(x, values[x])]
        self._encoding.cnf.add(*dict.fromkeys(clause))

    def require_at_least(self, x: int, bound: int) -> None:
        self._floors[x] = max(bound, self.floor_of(x))
        self._encoding.cnf.add(self._at_least(x, bound))

    def floor_of(self, x: int) -> int:
        declared = self._domains[x].min if x >= 0 else -self._domains[~x].max
        return self._floors.get(x, max(declared, -MAX_VALUE))

    def use(self, strategy: Strategy) -> None:
        self._sat.use(strategy)

    def limit(self, work: int, conflicts: int | None) -> None:
        self._sat.limit(work, conflicts)

    def is_at_limit(self) -> bool:
        return self._sat.is_at_limit()

    def work(self) -> int:
        return self._sat.work()

    def spend(self, work: int) -> None:
        self._sat.spend(work)

    def conflicts(self) -> int:
        return self._sat.conflicts()

    def statistics(self) -> dict[str, int]:
        return self._sat.statistics()

    def stop(self) -> None:
        self._sat.stop()
