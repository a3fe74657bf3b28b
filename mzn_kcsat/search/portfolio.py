"""Free search: several strategies take turns on one engine and share what it learns."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from mzn_kcsat.csp.guidance import RestartKind, Restarts
from mzn_kcsat.csp.model import Model
from mzn_kcsat.engines.base import Engine, Step
from mzn_kcsat.engines.builtin import BuiltinEngine, Order, Phase, Strategy

FOCUSED = Strategy(restarts=Restarts(RestartKind.GLUE, 10), activity_decay=0.92)
STABLE = Strategy(phase=Phase.TARGET, restarts=Restarts(RestartKind.LUBY, 512))
GUIDED = Strategy(phase=Phase.SOLUTION)
ANNOTATED = Strategy(order=Order.ANNOTATED)


class Portfolio(Engine):
    def __init__(self, engine: BuiltinEngine, model: Model, seed: int) -> None:
        self._engine = engine
        self._strategies = [ANNOTATED] * bool(model.guidance.branchings) + [FOCUSED, STABLE]
        self._turn = -1
        self._turn_ends = 0

    def step(self) -> Step:
        engine = self._engine
        if engine.kernel.work() >= self._turn_ends:
            self._turn += 1
            engine.use(self._strategies[self._turn % len(self._strategies)])
            self._turn_ends = engine.kernel.work() + 1_000_000 * (1 + self._turn)
        return engine.step()

    def solution(self) -> array[int]:
        return self._engine.solution()

    def exclude_solution(self, variables: Sequence[int]) -> None:
        self._engine.exclude_solution(variables)

    def improve_on(self, solution: array[int]) -> None:
        self._strategies[-1] = GUIDED
        self._engine.improve_on(solution)

    def objective_bound(self) -> int | None:
        return self._engine.objective_bound()

    def statistics(self) -> dict[str, int]:
        return self._engine.statistics()
