"""The interface between the search for solutions and whatever finds them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from array import array
from collections.abc import Sequence
from enum import Enum, auto


class Step(Enum):
    UNDECIDED = auto()
    SOLUTION = auto()
    EXHAUSTED = auto()
    # No solution is left among 64-bit values, but an unbounded integer could go beyond them.
    EXHAUSTED_IN_RANGE = auto()


class Engine(ABC):
    """One model, encoded and ready to search. Variables are the model's."""

    @abstractmethod
    def step(self) -> Step:
        """Search on for a fixed amount of work, some tens of milliseconds."""

    @abstractmethod
    def solution(self) -> array[int]:
        """After a step that found a solution: the value of every variable."""

    @abstractmethod
    def exclude_solution(self, variables: Sequence[int]) -> None:
        """From now on, solutions must differ from the last one on these variables."""

    @abstractmethod
    def improve_on(self, solution: array[int]) -> None:
        """From now on, solutions must have a better objective value than this one."""

    @abstractmethod
    def objective_bound(self) -> int | None:
        """A value that no remaining solution is better than, if one is known."""

    @abstractmethod
    def statistics(self) -> dict[str, int]:
        """Counts under MiniZinc's standard keys, where it has one."""

    def close(self) -> None:  # noqa: B027 - most engines hold nothing but memory
        """Stop any thread or process that it started."""
