"""Local search: change a whole assignment a little at a time, and learn nothing.

It proves nothing either. But a move costs about a microsecond whatever the size of the model, and
it needs no encoding, so on a large model it has good solutions before the kernel has loaded.

It first mends a greedy assignment until that is a solution. Then it works in rounds, each longer
than the last, of two kinds: annealing, and mending under a ceiling on the cost. The first suits
costs that most moves change, and the second flat ones, such as a maximum or a count of bins.
"""

from __future__ import annotations

from array import array
from functools import partial
from typing import TYPE_CHECKING

from mzn_kcsat.backends.base import STEP_WORK
from mzn_kcsat.model.constraint import Condition
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.tactics.local_effort import LEAST_ROUND, WORK_PER_CONSTRAINT, LocalEffort
from mzn_kcsat.search.workbench import Turn, Workbench

if TYPE_CHECKING:
    from mzn_kcsat.backends.local import LocalKernel

_WORK_PER_VARIABLE = 25  # to pass a solution on
_ROUND_PER_VARIABLE = 10_000
_GROWTH = 1.8
_SHARE_OF_POSTING = 0.05
_SHARE_OF_PRICING = 0.15
_HOT_WANDERING, _COLD_WANDERING = 0.7, 0.25
_MEMORY, _SECOND_CHOICE, _LEAST_PART = 0.6, 0.3, 0.1


class LocalSearch(LocalEffort):
    def __init__(self, bench: Workbench, problem: Presolved) -> None:
        super().__init__(bench, problem)
        self._problem = problem
        self._kernel: LocalKernel | None = None
        self._other_work = 0
        self._next_post = 0
        self._own_best: array[int] | None = None

    def work(self) -> int:
        return self._other_work + self._searched()

    def _searched(self) -> int:
        return 0 if self._kernel is None else self._kernel.work()

    def turn(self, work: int) -> Turn:
        if self._kernel is None:  # a first turn is as long as its set-up
            work = max(work, WORK_PER_CONSTRAINT * len(self._problem.constraints))
        return self._resume(self._searched, work)

    def _run(self) -> Turn:
        if (kernel := self._load()) is None:
            return
        yield
        if not kernel.start():
            return
        if self.board.objective is not None and (floor := kernel.floor()) is not None:
            self.board.raise_floor(floor, self.name)
        length = self._first_round = max(LEAST_ROUND, _ROUND_PER_VARIABLE * kernel.movable_count)
        yield from self._find_first(kernel, length)
        if self.board.objective is not None:
            yield from self._improve(kernel, length)

    def _load(self) -> LocalKernel | None:
        from mzn_kcsat.backends.local import LocalKernel
        from mzn_kcsat.encoding.graph import describe

        # Other constraints that were added are in the presolved problem already.
        given = [c for c in self.bench.given if isinstance(c, Condition)]
        problem = self._problem._replace(constraints=[*self._problem.constraints, *given])
        self._other_work += WORK_PER_CONSTRAINT * len(problem.constraints)
        make = partial(describe, self.bench.model, problem)
        if (description := self.bench.once("description", make)) is not None:
            self._kernel = LocalKernel(description, self.bench.random.getrandbits(64))
        return self._kernel

    def _find_first(self, kernel: LocalKernel, length: int) -> Turn:
        yield from self._pause(must_post=True)
        while self.board.best is None:
            yield from self._mend(kernel, length)
            length = int(length * _GROWTH)

    def _mend(self, kernel: LocalKernel, work: int) -> Turn:
        """To a solution, or under a ceiling, until so much work has brought nothing."""
        had_solution = self.board.best is not None
        for wanders in (False, True):
            kernel.reset_weights(1)
            began = kernel.work()
            while (progress := (kernel.work() - began) / work) < 1:
                spell = min(STEP_WORK, work // 8)
                temperature = _HOT_WANDERING * (_COLD_WANDERING / _HOT_WANDERING) ** progress
                has_solved = kernel.wander(temperature, spell) if wanders else kernel.mend(spell)
                began = kernel.work() if has_solved and kernel.has_goals else began
                yield from self._pause(must_post=not had_solution)
                if not kernel.violated_count() or (self.board.best and not had_solution):
                    return

    def _improve(self, kernel: LocalKernel, length: int) -> Turn:
        from mzn_kcsat.search.tactics.annealing import Annealing

        annealing = Annealing(kernel, self._pause)
        # By whether it mends. The kind that suits the cost less has to earn its work.
        credit = {kernel.has_goals: 1.0, not kernel.has_goals: 0.0}
        if kernel.is_scheduling:
            credit = {False: 1.0}
        kernel.priced_floor()
        may_price = True
        while True:
            for mends in credit:
                before = self._return_to_best(kernel)
                work = int(length * max(_LEAST_PART, credit[mends] / max(credit.values())))
                kernel.set_ceiling(mends)
                yield from self._mend(kernel, work // 2) if mends else annealing.run(work)
                yield from self._pause(must_post=True)
                has_won = self._own_best is self.board.best is not before
                credit[mends] = _MEMORY * credit[mends] + has_won * (
                    1 if mends == kernel.has_goals else _SECOND_CHOICE
                )
            for _ in range(-(-int(_SHARE_OF_PRICING * length) // STEP_WORK) * may_price):
                may_price = may_price and kernel.improve_prices(
                    self.board.best_cost, min(length, STEP_WORK)
                )
                if (floor := kernel.priced_floor()) is not None:
                    self.board.raise_floor(floor, self.name)
                yield
            length = self._longer(length)

    def _longer(self, length: int) -> int:
        return int(length * _GROWTH)

    def _return_to_best(self, kernel: LocalKernel) -> array[int]:
        best = self.board.best
        assert best is not None
        kernel.set_ceiling(False)
        kernel.beat(self.board.cost_of(best))
        kernel.jump_to(best)
        self._other_work += _WORK_PER_VARIABLE * len(best)
        return best

    def _pause(self, must_post: bool = False) -> Turn:
        """Checking a solution of a large model takes long, so not each one is passed on."""
        kernel = self._kernel
        assert kernel is not None
        if (must_post or self.work() >= self._next_post) and (solution := kernel.take_solution()):
            effort = _WORK_PER_VARIABLE * len(solution)
            self._other_work += effort
            self._next_post = self.work() + int(effort / _SHARE_OF_POSTING)
            if self.board.post(solution, self.name):
                self._own_best, self._work_at_success = solution, kernel.work()
        yield
