"""The interface of a solver that knows only clauses."""

from __future__ import annotations

from abc import ABC, abstractmethod
from array import array
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple


class Attempt(NamedTuple):
    """One question to a SAT solver."""

    assumptions: Sequence[int] = ()
    conflict_limit: int | None = None
    near_last_model: bool = False  # try each variable's value in the last model first


class Answer(Enum):
    SATISFIABLE = auto()
    UNSATISFIABLE = auto()  # under the assumptions
    GAVE_UP = auto()  # at the conflict limit


class SatSolver(ABC):
    """It is made for one `Cnf`, to which its user may append between attempts.

    If it is given a `ProofDraft`, it logs its first attempt there.
    """

    # Whether what it learns in one attempt serves the next.
    is_incremental = True

    @abstractmethod
    def start(self, attempt: Attempt) -> None:
        """Take in the new clauses and begin. The attempt before must have been answered."""

    @abstractmethod
    def step(self) -> Answer | None:
        """Go on for some tens of milliseconds; None if there is no answer yet."""

    @abstractmethod
    def truths(self) -> array[int]:
        """After SATISFIABLE: 1 or 0 for each variable, by its number."""

    @abstractmethod
    def statistics(self) -> dict[str, int]:
        """Counts under MiniZinc's standard keys, where it has one."""

    def close(self) -> None:  # noqa: B027 - the built-in solver holds nothing but memory
        """Stop any process that it started. Any thread may call this."""
