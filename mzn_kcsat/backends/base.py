"""What a tactic may ask of a clause-learning solver, whichever one it is.

A signed variable is a variable v, or ~v, which stands for -v. So one kind of bound serves for both
directions: "~v is at most -3" says that v is at least 3.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from array import array
from collections.abc import Iterable, Sequence
from enum import Enum, auto

from mzn_kcsat.backends.strategy import Strategy
from mzn_kcsat.constraints.basic import Member
from mzn_kcsat.model.domain import INFINITY, Domain

# About 20 ms of the kernel's work.
STEP_WORK = 3_000_000
# The statistics that count events, and so add up over threads and over calls.
ADDITIVE = ("nodes", "failures", "restarts", "backjumps", "nogoods", "propagations")

Ceiling = tuple[int, int]  # a signed variable, and the most that it may be
Guess = tuple[int, int]  # a variable, and a value


def as_constraint(ceiling: Ceiling) -> Member:
    x, most = ceiling
    if x >= 0:
        return Member(x, Domain(((-INFINITY, most),)))
    return Member(~x, Domain(((-most, INFINITY),)))


class Step(Enum):
    UNDECIDED = auto()
    SOLUTION = auto()
    EXHAUSTED = auto()
    # No solution is left among 64-bit values, but an unbounded integer could go beyond them.
    EXHAUSTED_IN_RANGE = auto()


class Backend(ABC):
    """One model, encoded and ready to search. Use it from one thread, but for `stop`."""

    load_work = 0  # about what its loading took, if that is known

    @abstractmethod
    def use(self, strategy: Strategy) -> None:
        """Search in this way from now on, as far as it can be steered."""

    @abstractmethod
    def assume(self, ceilings: Iterable[Ceiling] = (), guesses: Iterable[Guess] = ()) -> None:
        """Search only where these hold, until the next call.

        A guess may be dropped if it is already false when its turn comes.
        """

    @abstractmethod
    def limit(self, work: int, conflicts: int | None) -> None:
        """Announce the budget of the steps that follow."""

    @abstractmethod
    def is_at_limit(self) -> bool:
        """Whether it has used up the conflicts of that budget."""

    @abstractmethod
    def step(self, work: int = STEP_WORK) -> Step:
        """Search on for a short while."""

    @abstractmethod
    def solution(self) -> array[int]:
        """After a step that found a solution: the value of each of the model's variables."""

    @abstractmethod
    def core(self) -> list[int]:
        """After an exhausted step: the numbers of the assumptions to blame, in rising order."""

    @abstractmethod
    def exclude_solution(self, variables: Sequence[int]) -> None:
        """From now on, solutions must differ from the last one on these variables."""

    @abstractmethod
    def require_at_least(self, x: int, bound: int) -> None:
        """From now on, a signed variable must be at least the bound."""

    @abstractmethod
    def floor_of(self, x: int) -> int:
        """A signed variable is at least this. -MAX_VALUE stands for no bound at all."""

    @abstractmethod
    def work(self) -> int:
        """A clock that counts effort rather than time, and so is the same on every run."""

    def learnt_worth(self) -> float:
        """It grows with each learnt clause, and the more the lower its glue. 0 if unknown."""
        return 0

    @abstractmethod
    def spend(self, work: int) -> None:
        """Put work that was done elsewhere on that clock."""

    @abstractmethod
    def conflicts(self) -> int: ...

    @abstractmethod
    def statistics(self) -> dict[str, int]:
        """Counts under MiniZinc's standard keys, where it has one."""

    def stop(self) -> None:  # noqa: B027 - the kernel holds nothing but memory
        """From any thread: end any process that it started, and remove any partial file."""
