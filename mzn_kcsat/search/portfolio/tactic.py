"""What the tactics of free search have in common."""

from __future__ import annotations

import random
from abc import ABC, abstractmethod
from array import array
from collections.abc import Generator

from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.builtin import STEP_WORK, BuiltinEngine
from mzn_kcsat.model.model import Model

# A turn yields each step of the whole search. One that ends an optimisation is never resumed.
Turn = Generator[Step, None, None]
_UNLIMITED = 2**62
_ADOPTION_CONFLICTS = 1000
_GREATEST_PROMISE = 8


class Workbench:
    """The engine, and what is known so far."""

    def __init__(self, engine: BuiltinEngine, model: Model, seed: int) -> None:
        self.engine = engine
        self.model = model
        self.random = random.Random(seed)
        self.best: array[int] | None = None
        self.first_floor = 0  # of the cost, from propagation and the first turn
        self.work = engine.kernel.work

    @property
    def cost(self) -> int:
        """The signed variable to minimise."""
        assert self.engine.cost is not None
        return self.engine.cost

    @property
    def best_cost(self) -> int:
        assert self.best is not None
        return self.engine.cost_of(self.best)

    @property
    def cost_floor(self) -> int:
        return self.engine.floor_of(self.cost)

    def promise_of(self, bound: float) -> float:
        """Rises steeply with the part of the first gap that a bound on the cost closes."""
        closed = (bound - self.first_floor) / max(1, self.best_cost - self.first_floor)
        return _GREATEST_PROMISE * min(1, max(0, closed)) ** 4

    def is_improved_by(self, solution: array[int]) -> bool:
        return self.best is None or self.engine.cost_of(solution) < self.best_cost

    def improve_on(self, solution: array[int]) -> None:
        self.best = solution
        self.engine.improve_on(solution)

    def attempt(self, work: int, conflicts: int | None = None) -> Generator[Step, None, Step]:
        """Search under the present assumptions, until either budget is spent.

        A refutation that rests on the assumptions is returned but not yielded.
        """
        end = self.work() + work
        self.engine.kernel.limit_conflicts(conflicts)
        while True:
            step = self.engine.step(max(1, min(STEP_WORK, end - self.work())))
            is_refuted = step is not Step.UNDECIDED and step is not Step.SOLUTION
            if is_refuted and self.engine.cost is not None and self.engine.core():
                return step
            yield step
            if step is not Step.UNDECIDED or self.work() >= end or self.engine.kernel.is_at_limit():
                return step

    def adopt(self, solution: array[int]) -> Turn:
        """Find another engine's better solution here too, so that search goes on from it."""
        self.engine.assume(guesses=enumerate(solution))
        yield from self.attempt(_UNLIMITED, _ADOPTION_CONFLICTS)
        self.engine.assume()


class Tactic(ABC):
    def __init__(self, bench: Workbench) -> None:
        self.bench = bench

    def is_ready(self) -> bool:
        return True

    def promise(self) -> float:
        """A factor for its idle share."""
        return 1

    def cost_floor(self) -> int:
        """The bound by which its progress is judged."""
        return self.bench.cost_floor

    def work(self) -> int:
        """A clock that runs during its turns."""
        return self.bench.work()

    @abstractmethod
    def turn(self, work: int) -> Turn:
        """Search for about this much work."""
