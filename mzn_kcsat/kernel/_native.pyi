from array import array
from collections.abc import Callable
from typing import TypeAlias

_Buffer: TypeAlias = array[int]

class Engine:
    """Clause learning over Booleans and integers. Use each from one thread at a time.

    A bound is two numbers: a variable v and its least value, or ~v and the least value of -v.
    """

    def __init__(self, seed: int, audited: bool, /) -> None: ...
    @staticmethod
    def record_names() -> list[str]: ...
    def load(self, program: _Buffer, check_in: Callable[[], None], /) -> None:
        """Add variables and constraints; see program/records.cpp for the records."""

    def set_strategy(
        self,
        order: int,
        phase: int,
        restarts: int,
        restart_scale: float,
        restart_base: float,
        activity_decay: float,
        learn_decisions: bool,
        minimise: bool,
        manage_learnts: bool,
        relax: bool,
        /,
    ) -> None: ...
    def assume(self, bounds: _Buffer, guesses: _Buffer, /) -> None:
        """Replace the assumptions. A guess is a variable and a value, dropped if false when met."""

    def restrict(self, bounds: _Buffer, /) -> None: ...
    def solve(self, work: int, /) -> bool | None:
        """Search on; None if the work ran out first."""

    def limit_conflicts(self, count: int | None, /) -> None:
        """Make `solve` stop, as if out of work, after this many more conflicts."""

    def is_at_limit(self) -> bool: ...
    def spend(self, work: int, /) -> None: ...
    def solution(self, count: int, /) -> bytes:
        """The values of the first `count` variables, as 64-bit integers."""

    def exclude_solution(self, variables: _Buffer, /) -> None: ...
    def root_bounds(self, variable: int, /) -> tuple[int, int]: ...
    def relaxation_has_left_root(self) -> bool: ...
    def relaxed_bound(self) -> float | None:
        """The relaxation's best bound at the root: None until it has run, -inf if it gave up."""

    def core(self) -> list[int]:
        """After False: the numbers of the assumptions that cannot hold together."""

    def core_needs_range(self) -> bool:
        """After False: whether that rests on the range assumed for unbounded integers."""

    def start_sharing(self) -> None:
        """Keep short learnt clauses, for engines that were loaded with the very same records."""

    def take_shared(self) -> bytes: ...
    def add_shared(self, clauses: _Buffer, /) -> None: ...
    def start_proof(self) -> None:
        """Before loading nothing but `cnf` records: keep DRAT lines, short of the empty clause."""

    def take_proof(self) -> bytes:
        """The lines kept since the last call."""

    def statistics(self) -> dict[str, int]: ...
    def conflicts(self) -> int: ...
    def work(self) -> int: ...

class Evaluator:
    """Checks values against the records of check/evaluator.cpp."""

    def __init__(self, records: _Buffer, /) -> None: ...
    @staticmethod
    def record_names() -> list[str]: ...
    def first_violation(self, values: _Buffer, /) -> int | None: ...
