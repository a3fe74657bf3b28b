"""The wrapper of the kernel's local search, which speaks in the model's variables."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from mzn_kcsat.encoding.graph import Description
from mzn_kcsat.kernel import _local

# Its own units, in those of the clause-learning kernel, so that equal work takes about equal time.
_SCALE = 2


class Activity(NamedTuple):
    """What a spell of annealing saw."""

    proposals: float
    climbs: float
    mean_rise: float


class LocalKernel:
    def __init__(self, description: Description, seed: int) -> None:
        self._nodes, self._completions = description.nodes, description.completions
        self._node_count = description.node_count
        self.has_goals = description.has_goals
        pool, nodes, ranges, groups, mirrors, followers, tasks, goals = (
            array("q", each) for each in description.lists
        )
        self._native = native = _local.Search(
            pool, nodes, ranges, groups, mirrors, followers, tasks, goals, seed
        )
        self.is_scheduling = native.is_scheduling()
        self.movable_count = native.movable_count()

    def start(self) -> bool:
        """Take greedy values. Return False if there are none that keep the groups satisfied."""
        return self._native.start()

    def floor(self) -> int | None:
        """Of the cost, if that is a sum of parts that each depend on one variable."""
        return self._native.floor()

    def priced_floor(self) -> int | None:
        """Call it first before any ceiling is set."""
        return self._native.priced_floor()

    def improve_prices(self, target: int, work: int) -> bool:
        """Return whether more work might raise that floor. `target` is a solution's cost."""
        return self._native.improve_prices(target, int(work / _SCALE))

    def jump_to(self, solution: Sequence[int]) -> None:
        values = array("q", bytes(8 * self._node_count))
        for node, value in zip(self._nodes, solution, strict=False):
            values[node] = value
        for node, completion in self._completions.items():
            values[node] = completion(solution)
        self._native.jump_to(values)

    def beat(self, cost: int) -> None:
        self._native.set_cost_to_beat(cost)

    def take_solution(self) -> array[int] | None:
        """Its best, if that has improved since the last call."""
        if (news := self._native.take_news()) is None:
            return None
        return array("q", map(array("q", news).__getitem__, self._nodes))

    def reset_weights(self, weight: float) -> None:
        self._native.reset_weights(weight)

    def set_ceiling(self, is_on: bool) -> None:
        self._native.set_ceiling(is_on)

    def mend(self, work: int) -> bool:
        return self._native.mend(int(work / _SCALE))

    def wander(self, temperature: float, work: int) -> bool:
        return self._native.wander(temperature, int(work / _SCALE))

    def conclude(self, temperature: float, work: int) -> bool:
        return self._native.conclude(temperature, int(work / _SCALE))

    def anneal(self, temperature: float, tolerance: float, work: int) -> Activity:
        return Activity(*self._native.anneal(temperature, tolerance, int(work / _SCALE)))

    def cost(self) -> int:
        return self._native.cost()

    def violated_count(self) -> int:
        return self._native.violated_count()

    def is_consistent(self) -> bool:
        """Whether what it keeps up to date agrees with an evaluation from scratch."""
        return self._native.is_consistent()

    def work(self) -> int:
        return int(self._native.work() * _SCALE)
