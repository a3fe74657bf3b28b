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
from mzn_kcsat.model.constraint import TRUE, Condition
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import Turn, Workbench

if TYPE_CHECKING:
    from mzn_kcsat.backends.local import LocalKernel

_WORK_PER_CONSTRAINT = 2500  # to describe the model
_WORK_PER_VARIABLE = 25  # to pass a solution on
_LEAST_ROUND, _ROUND_PER_VARIABLE = 6_000_000, 10_000
_GROWTH = 1.8
_SHARE_OF_POSTING = 0.05
_SHARE_OF_PRICING = 0.15
_MOST_PROMISE = 80
_WORK_THAT_HALVES_PROMISE = 60_000_000
_HOT_WANDERING, _COLD_WANDERING = 0.7, 0.25
_MEMORY, _SECOND_CHOICE, _LEAST_PART = 0.6, 0.3, 0.1
# A model is large if loading it into the kernel takes more work than this.
_LARGE, _MEDIUM = 50_000_000, 10_000_000
_LOAD_PER_ITEM, _LOAD_PER_PAIR, _LOAD_PER_OPTION = 450, 600, 100
_DELAY = 130_000_000
# On a large model the kernel waits until this part of its loading has passed without a success.
_PATIENCE, _LONGEST_LEAD = 0.25, 200_000_000
_PROMISE_ON_A_LARGE_MODEL = 2  # while nobody has a solution
_PROMISE_WHILE_BEATEN = 10
_PROMISE_ON_TRIAL, _TRIAL_ROUNDS, _PART_ON_TRIAL = 50, 12, 0.12
_SLUGGISH, _PART_IF_SLUGGISH = 80_000, 0.3  # the kernel's work for a conflict
# On a large model the kernel misses the cache, so a unit of its work takes this much longer.
_SLOWDOWN = 2.5


def _work_to_load(problem: Presolved) -> int:
    """A global constraint on n variables tends to need a literal for each pair, or each value."""
    pairs = options = 0
    for c in problem.constraints:
        if isinstance(c, Condition):
            continue
        if hasattr(c, "result"):
            options += problem.domains[getattr(c, "index", TRUE)].size
        else:
            pairs += len(getattr(c, "starts", None) or c.mentions()) ** 2
    items = len(problem.constraints) + len(problem.domains)
    return _LOAD_PER_ITEM * items + _LOAD_PER_PAIR * pairs + _LOAD_PER_OPTION * options


class LocalSearch(Tactic):
    name = "local_search"
    needs_backend = False

    def __init__(self, bench: Workbench, problem: Presolved) -> None:
        super().__init__(bench)
        self._problem = problem
        self._kernel: LocalKernel | None = None
        self._steps: Turn | None = None
        self._is_finished = False
        self._other_work = 0
        self._first_round = _LEAST_ROUND
        self._next_post = 0
        self._own_best: array[int] | None = None
        self._work_at_success = 0  # on its own clock
        self._load_work = bench.once("work to load", partial(_work_to_load, problem))
        if self._load_work < _LARGE:
            self.delay = max(_DELAY, 2 * _WORK_PER_CONSTRAINT * len(problem.constraints))

    def is_leading(self) -> bool:
        """Whether the tactics that need the kernel should still wait for it."""
        if self._load_work < _LARGE or self.bench.loaded is not None:
            return False
        searched = self._searched()
        is_lively = searched - self._work_at_success < _PATIENCE * self._load_work
        return is_lively and searched < min(self._load_work, _LONGEST_LEAD)

    def is_ready(self) -> bool:
        is_wanted = self.board.best is None or self.bench.gains.go_on
        is_urgent = self._is_kernel_sluggish or (
            self._load_work > _MEDIUM and self.bench.gains.go_on
        )
        part = 0.2 if is_urgent else 0.5 if is_wanted else 1
        return not self._is_finished and self.has_waited(part)

    @property
    def _is_kernel_sluggish(self) -> bool:
        return self.bench.work_per_conflict > _SLUGGISH

    def work(self) -> int:
        return self._other_work + self._searched()

    def _searched(self) -> int:
        return 0 if self._kernel is None else self._kernel.work()

    def promise(self) -> float:
        """High while it holds the best solution and found it lately, for its rounds grow long."""
        searched = 1 + self._searched()
        idle = 1 / (1 + (searched - self._work_at_success) / _WORK_THAT_HALVES_PROMISE)
        if self._is_owed_a_trial(searched):
            idle = _PROMISE_ON_TRIAL
        elif self.board.best is None and self._load_work >= _LARGE:
            idle = _PROMISE_ON_A_LARGE_MODEL
        part = 1 if self.board.best_origin == self.name else self.bench.gains.part_of(self.name)
        most = max(_PROMISE_WHILE_BEATEN, _MOST_PROMISE * part)
        most *= _SLOWDOWN if self._load_work > _MEDIUM else 1
        return max(idle, most * min(1, 2.5 * self._work_at_success / searched) ** 4)

    def _is_owed_a_trial(self, searched: int) -> bool:
        """Others that still improve are far from done, and a whole round may well beat them."""
        bench, rounds = self.bench, _TRIAL_ROUNDS * self._first_round
        if bench.gains.go_on or (self._is_kernel_sluggish and self.board.best is None):
            part = _PART_IF_SLUGGISH if self._is_kernel_sluggish else _PART_ON_TRIAL
            return searched < rounds + part * bench.spent
        # They may also be stuck on a plateau, but then a proof comes first.
        return self.board.best is not None and searched < min(
            2 * rounds, _PART_ON_TRIAL * (bench.spent - self.delay)
        )

    def turn(self, work: int) -> Turn:
        if self._steps is None:
            self._steps = self._search()
            work = max(work, _WORK_PER_CONSTRAINT * len(self._problem.constraints))  # its set-up
        end = self._searched() + work
        while self._searched() < end and not self._is_finished:
            self._is_finished = next(self._steps, True) is not None
            yield

    def retire(self) -> None:
        self._steps, self._is_finished = None, True

    def _search(self) -> Turn:
        """It goes on from turn to turn."""
        if (kernel := self._load()) is None:
            return
        yield
        if not kernel.start():
            return
        if self.board.objective is not None and (floor := kernel.floor()) is not None:
            self.board.raise_floor(floor, self.name)
        length = self._first_round = max(_LEAST_ROUND, _ROUND_PER_VARIABLE * kernel.movable_count)
        yield from self._find_first(kernel, length)
        if self.board.objective is not None:
            yield from self._improve(kernel, length)

    def _load(self) -> LocalKernel | None:
        from mzn_kcsat.backends.local import LocalKernel
        from mzn_kcsat.encoding.graph import describe

        # Other constraints that were added are in the presolved problem already.
        given = [c for c in self.bench.given if isinstance(c, Condition)]
        problem = self._problem._replace(constraints=[*self._problem.constraints, *given])
        self._other_work += _WORK_PER_CONSTRAINT * len(problem.constraints)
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
