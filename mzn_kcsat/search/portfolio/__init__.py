"""Free search: several tactics take turns on one engine and share what it learns.

Turns are measured in the engine's work, never in time, so a seed fixes the whole run.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from mzn_kcsat.backends.base import Engine, Step
from mzn_kcsat.backends.builtin import BuiltinEngine
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.portfolio.lineup import Role, line_up
from mzn_kcsat.search.portfolio.tactic import Tactic, Turn, Workbench

_FIRST_TURN = 1_000_000
# A turn is this fraction of all work so far. Switching loses focus, so turns are short only where
# there is progress to react to.
_TURN_FRACTION_WITH_SOLUTION, _TURN_FRACTION_WITHOUT = 30, 5
# A tactic that has just made progress gets up to this much more than its idle share.
_GREATEST_BONUS = 4.0
_LEAST_SHARE = 0.02

_Gap = tuple[int, int] | None  # a floor of the cost and the best cost, once there is a solution


@dataclass(slots=True)
class _Entry:
    tactic: Tactic
    idle_share: float
    bonus: float = 0
    due: float = 0  # work done, over the share it had at the time


def _progress(before: _Gap, after: _Gap) -> float:
    """From 0 to 1: whether a turn narrowed the gap, and by how much."""
    if before is None or after is None:
        return 0
    gap = max(1, before[1] - before[0])
    found = 0.25 + 10 * (before[1] - after[1]) / gap if after[1] < before[1] else 0
    return min(1, found + 10 * max(0, after[0] - before[0]) / gap)


class Portfolio(Engine):
    def __init__(
        self,
        engine: BuiltinEngine,
        model: Model,
        seed: int,
        problem: Presolved | None = None,
        role: Role = Role.ALL_ROUND,
        between_turns: Callable[[Workbench], Turn] | None = None,
    ) -> None:
        self.engine = engine
        self._bench = Workbench(engine, model, seed)
        self._between_turns = between_turns
        self._entries = [_Entry(*entry) for entry in line_up(self._bench, problem, role)]
        self._steps = self._take_turns()

    def _take_turns(self) -> Iterator[Step]:
        bench = self._bench
        now, total = 0.0, 0
        while True:
            entry = min((e for e in self._entries if e.tactic.is_ready()), key=lambda e: e.due)
            now = max(now, entry.due)
            started, gap = entry.tactic.work(), self._gap(entry.tactic)
            fraction = _TURN_FRACTION_WITHOUT if gap is None else _TURN_FRACTION_WITH_SOLUTION
            yield from entry.tactic.turn(_FIRST_TURN + total // fraction)
            spent = entry.tactic.work() - started
            if not total and bench.engine.cost is not None:
                bench.first_floor = bench.cost_floor
            total += spent
            progress = _progress(gap, self._gap(entry.tactic))
            entry.bonus = (entry.bonus + _GREATEST_BONUS * progress) / 2
            share = entry.idle_share * entry.tactic.promise()
            entry.due = now + spent / (max(_LEAST_SHARE, share) + entry.bonus)
            if self._between_turns is not None:
                yield from self._between_turns(bench)
            yield Step.UNDECIDED

    def _gap(self, tactic: Tactic) -> _Gap:
        bench = self._bench
        return None if bench.best is None else (tactic.cost_floor(), bench.best_cost)

    def step(self) -> Step:
        return next(self._steps)

    def solution(self) -> array[int]:
        return self.engine.solution()

    def exclude_solution(self, variables: Sequence[int]) -> None:
        self.engine.exclude_solution(variables)

    def improve_on(self, solution: array[int]) -> None:
        self._bench.improve_on(solution)

    def objective_bound(self) -> int | None:
        return self.engine.objective_bound()

    def statistics(self) -> dict[str, int]:
        return self.engine.statistics()
