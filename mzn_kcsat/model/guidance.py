"""How a model would like to be searched. None of it changes the solutions."""

from collections.abc import Sequence
from typing import NamedTuple

from mzn_kcsat.kernel._native import Choice as Choice
from mzn_kcsat.kernel._native import RestartKind as RestartKind
from mzn_kcsat.kernel._native import Selection as Selection


class Branching(NamedTuple):
    """Branch on these variables until they are fixed.

    For sets, `variables` holds the membership Booleans of one set after another, `elements` the
    element of each, and `set_ends` where each set ends.
    """

    variables: Sequence[int]
    selection: Selection
    choice: Choice
    elements: Sequence[int] = ()
    set_ends: Sequence[int] = ()


class Restarts(NamedTuple):
    kind: RestartKind
    scale: float = 1  # in conflicts
    base: float = 1


class Guidance:
    def __init__(self) -> None:
        self.branchings: list[Branching] = []
        self.restarts: Restarts | None = None
        self.hints: dict[int, int] = {}  # values to try first
        self.thorough: set[object] = set()  # constraints that are to be propagated in full
        self.ignored: list[str] = []  # what the model asks for in vain, as the user is told

    def ignore(self, request: str) -> None:
        if request not in self.ignored:
            self.ignored.append(request)

    @property
    def warning(self) -> str | None:
        if not self.ignored:
            return None
        return f"kcsat ignores these search annotations: {', '.join(self.ignored)}"
