"""When local search starts, and how much of the work it gets.

It pays on large models and on those where others creep, and only gets in the way of a quick proof.
Its first success takes a whole round of annealing, so it cannot be judged by a short turn: where it
is likely to pay it is owed a trial, and after that its share follows its gains.
"""

from abc import abstractmethod
from functools import partial

from mzn_kcsat.model.constraint import TRUE, Condition
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.tactics.tactic import LongRun
from mzn_kcsat.search.workbench import Workbench

WORK_PER_CONSTRAINT = 2500  # to describe the model
LEAST_ROUND = 6_000_000
_DELAY = 130_000_000
# Sizes of model, as the work of loading it into the kernel.
_LARGE, _MEDIUM = 50_000_000, 10_000_000
_LOAD_PER_ITEM, _LOAD_PER_PAIR, _LOAD_PER_OPTION = 450, 600, 100
# On a large model the kernel waits until this part of its loading has passed without a success.
_PATIENCE, _LONGEST_LEAD = 0.25, 200_000_000
_SLUGGISH = 80_000  # the kernel's work for a conflict
# A trial lasts for so many first rounds, and a part of all work.
_TRIAL_ROUNDS, _PART_ON_TRIAL, _PART_IF_SLUGGISH = 12, 0.12, 0.3
_MOST_PROMISE, _PROMISE_ON_TRIAL, _PROMISE_WHILE_BEATEN = 80, 50, 10
_PROMISE_ON_A_LARGE_MODEL = 2  # while nobody has a solution
_WORK_THAT_HALVES_PROMISE = 60_000_000
# On a medium model the kernel misses the cache, so a unit of its work takes this much longer.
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


class LocalEffort(LongRun):
    name = "local_search"

    def __init__(self, bench: Workbench, problem: Presolved) -> None:
        super().__init__(bench)
        self._first_round = LEAST_ROUND
        self._work_at_success = 0  # on the clock of `_searched`
        self._load_work = bench.once("work to load", partial(_work_to_load, problem))
        if self._load_work < _LARGE:
            self.delay = max(_DELAY, 2 * WORK_PER_CONSTRAINT * len(problem.constraints))

    @abstractmethod
    def _searched(self) -> int:
        """The work of its moves alone."""

    @property
    def _is_kernel_sluggish(self) -> bool:
        return self.bench.work_per_conflict > _SLUGGISH

    def is_leading(self) -> bool:
        """Whether the tactics that need the kernel should still wait for it."""
        if self._load_work < _LARGE or self.bench.loaded is not None:
            return False
        return self._is_lively(_PATIENCE, min(self._load_work, _LONGEST_LEAD))

    def _is_lively(self, patience: float, longest_lead: int) -> bool:
        """`patience` is how long it may go without a success, in loads of the kernel."""
        searched = self._searched()
        has_succeeded_lately = searched - self._work_at_success < patience * self._load_work
        return has_succeeded_lately and searched < longest_lead

    def is_ready(self) -> bool:
        is_improving = self.bench.gains.go_on
        if self._is_kernel_sluggish or (is_improving and self._load_work > _MEDIUM):
            part = 0.2
        else:
            part = 0.5 if is_improving or self.board.best is None else 1
        return not self._is_finished and self.has_waited(part)

    def promise(self) -> float:
        """High while it makes the gains and made one lately, for its rounds grow long."""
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
        bench, rounds = self.bench, _TRIAL_ROUNDS * self._first_round
        if bench.gains.go_on or (self._is_kernel_sluggish and self.board.best is None):
            part = _PART_IF_SLUGGISH if self._is_kernel_sluggish else _PART_ON_TRIAL
            return searched < rounds + part * bench.spent
        # The others may be stuck on a plateau, but they may also be near a proof.
        owed = min(2 * rounds, _PART_ON_TRIAL * (bench.spent - self.delay))
        return self.board.best is not None and searched < owed
