"""How a model would like to be searched. None of it changes the solutions.

The numbers of these enums are the kernel's (search/annotated.hpp, search/restarts.hpp).
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple


class Selection(IntEnum):
    """Which variable to branch on."""

    INPUT_ORDER = 0
    FIRST_FAIL = 1
    ANTI_FIRST_FAIL = 2
    SMALLEST = 3
    LARGEST = 4
    MAX_REGRET = 5
    DOM_W_DEG = 6
    RANDOM = 7


class Choice(IntEnum):
    """What to try first on it."""

    MIN = 0
    MAX = 1
    MEDIAN = 2
    MIDDLE = 3
    RANDOM = 4
    SPLIT = 5
    REVERSE_SPLIT = 6
    RANDOM_SPLIT = 7
    INTERVAL = 8
    EXCLUDE_MIN = 9
    EXCLUDE_MAX = 10
    EXCLUDE_MEDIAN = 11
    EXCLUDE_RANDOM = 12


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


class RestartKind(IntEnum):
    NEVER = 0
    CONSTANT = 1
    LINEAR = 2
    GEOMETRIC = 3
    LUBY = 4
    GLUE = 5  # when recent learnt clauses are worse than usual


class Restarts(NamedTuple):
    kind: RestartKind
    scale: float = 1  # in conflicts
    base: float = 1


class Guidance:
    def __init__(self) -> None:
        self.branchings: list[Branching] = []
        self.restarts: Restarts | None = None
        self.hints: dict[int, int] = {}  # values to try first
        self.ignored: list[str] = []  # what the model asks for in vain, as the user is told

    def ignore(self, request: str) -> None:
        if request not in self.ignored:
            self.ignored.append(request)

    @property
    def warning(self) -> str | None:
        if not self.ignored:
            return None
        return f"kcsat ignores these search annotations: {', '.join(self.ignored)}"
