"""What one call of the solver has established: solutions, a bound, and at last a verdict.

Tactics and threads know of each other only through the board. It speaks of costs, which are always
minimised: the cost is the objective, or its negation if that is maximised.
"""

from __future__ import annotations

import threading
from array import array
from collections import Counter, deque
from collections.abc import Callable, Sequence
from enum import Enum, auto

from mzn_kcsat.errors import InternalError
from mzn_kcsat.model.model import Objective
from mzn_kcsat.system.limits import MAX_VALUE

# Says what a solution violates, if anything.
Check = Callable[["array[int]"], str | None]


class Exhaustion(Enum):
    """There are no more solutions, or no better ones."""

    PROVED = auto()
    # Only among 64-bit values: an unbounded integer could go beyond them.
    IN_RANGE = auto()
    # There is no best solution, since the objective improves without end.
    UNBOUNDED = auto()


class Board:
    """Any thread may use it. An origin is the name of the tactic that an entry came from."""

    def __init__(self, check: Check, objective: Objective | None, most_solutions: int) -> None:
        """It takes no more than `most_solutions`, unless that is 0."""
        self._check, self._most_solutions = check, most_solutions
        self._lock = threading.Lock()
        self._news: deque[array[int]] = deque()
        self.objective = objective
        self.best: array[int] | None = None  # without an objective, the latest
        self.best_origin = ""
        self.solution_count = 0
        # No solution that is better than the best costs less. -MAX_VALUE is no bound at all.
        self.floor = -MAX_VALUE
        self.floor_origin = ""
        self.unheeded: Sequence[str] = ()  # origins whose floors are ignored
        self.exhaustion: Exhaustion | None = None
        # If several threads share it: the best solution that each tactic of each has come upon.
        self.pool: dict[tuple[int, str], array[int]] | None = None
        # By thread: how far it has raised the floor, and lowered the best cost.
        self._raised: Counter[int] = Counter()
        self._lowered: Counter[int] = Counter()
        self._shown: Sequence[int] | None = None
        self._listed: set[bytes] | None = None

    def share(self, shown: Sequence[int] | None) -> None:
        """Get ready for several searchers, which may come upon the same solution."""
        if self.objective is not None:
            self.pool = self.pool or {}
        elif self.lists_solutions and self._listed is None:
            self._shown = shown
            self._listed = set() if self.best is None else {self._key(self.best)}

    def _key(self, solution: array[int]) -> bytes:
        shown = self._shown
        return bytes(solution if shown is None else array("q", [solution[x] for x in shown]))

    @property
    def cost(self) -> int:
        """The signed variable to minimise."""
        assert self.objective is not None
        return self.objective.cost

    def cost_of(self, solution: Sequence[int]) -> int:
        cost = self.cost
        return solution[cost] if cost >= 0 else -solution[~cost]

    @property
    def best_cost(self) -> int:
        assert self.best is not None
        return self.cost_of(self.best)

    @property
    def is_full(self) -> bool:
        return 0 < self._most_solutions <= self.solution_count

    @property
    def lists_solutions(self) -> bool:
        """If so, only a tactic that never repeats a solution may post them, unless it is shared."""
        return self.objective is None and self._most_solutions != 1

    def is_improved_by(self, solution: Sequence[int]) -> bool:
        if self.best is None or self.objective is None:
            return not self.is_full
        return not self.is_full and self.cost_of(solution) < self.best_cost

    def post(self, solution: array[int], origin: str) -> bool:
        """Take a value for each of the model's variables, if that is news. Return whether it is."""
        thread = threading.get_ident()
        if self.pool is not None:
            rival = self.pool.get((thread, origin), solution)
            self.pool[thread, origin] = min(solution, rival, key=self.cost_of)
        key = b"" if self._listed is None else self._key(solution)
        if not self._is_news(solution, key):
            return False
        # Checking a large model takes long, and other threads must not wait for it.
        if fault := self._check(solution):
            raise InternalError(f"a solution was withheld because it violates {fault}")
        with self._lock:
            if not self._is_news(solution, key):
                return False
            if self.objective is not None and self.cost_of(solution) < self.floor:
                raise InternalError(f"the {self.floor_origin} tactic claimed a false bound")
            if self._listed is not None:
                self._listed.add(key)
            elif self.pool is not None and self.best is not None:
                self._lowered[thread] += self.best_cost - self.cost_of(solution)
            self.best, self.best_origin = solution, origin
            self.solution_count += 1
            self._news.append(solution)
            self._close_if_met()
            return True

    def _is_news(self, solution: array[int], key: bytes) -> bool:
        return self.is_improved_by(solution) and key not in (self._listed or ())

    def gains_of_others(self) -> tuple[int, int]:
        """How far all other threads have raised the floor so far, and lowered the best cost."""
        if self.pool is None:
            return 0, 0
        thread, raised, lowered = threading.get_ident(), self._raised, self._lowered
        with self._lock:
            return raised.total() - raised[thread], lowered.total() - lowered[thread]

    def break_tie(self, solution: array[int], origin: str) -> None:
        """Take a checked solution of the best cost that does better on later goals."""
        with self._lock:
            self.best, self.best_origin = solution, origin
            self.solution_count += 1

    def raise_floor(self, floor: int, origin: str) -> None:
        if floor > self.floor and origin not in self.unheeded:
            with self._lock:
                if floor > self.floor:
                    self._raised[threading.get_ident()] += floor - self.floor
                    self.floor, self.floor_origin = floor, origin
                    self._close_if_met()

    def _close_if_met(self) -> None:
        if self.best is not None and self.floor > -MAX_VALUE and self.floor >= self.best_cost:
            self.exhaustion = Exhaustion.PROVED

    def exhaust(self, exhaustion: Exhaustion = Exhaustion.PROVED) -> None:
        with self._lock:
            if self.exhaustion is not Exhaustion.PROVED:
                self.exhaustion = exhaustion

    @property
    def backlog(self) -> int:
        """How many solutions have not been asked for yet."""
        return len(self._news)

    def next_news(self) -> array[int] | None:
        """The oldest solution that has not been asked for yet."""
        return self._news.popleft() if self._news else None

    @property
    def best_objective(self) -> int | None:
        best = self.best
        return None if best is None or self.objective is None else best[self.objective.variable]

    @property
    def objective_bound(self) -> int | None:
        """No solution has a better objective."""
        if self.exhaustion is Exhaustion.PROVED:
            return self.best_objective
        floor, best = self.floor, self.best
        if floor == -MAX_VALUE:
            return None
        if best is not None:
            floor = min(floor, self.cost_of(best))
        return floor if self.cost >= 0 else -floor
