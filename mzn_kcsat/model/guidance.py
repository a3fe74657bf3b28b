"""How a model would like to be searched. None of it changes what counts as a solution."""

from collections.abc import Sequence
from typing import NamedTuple

from mzn_kcsat.kernel._native import Choice as Choice
from mzn_kcsat.kernel._native import RestartKind as RestartKind
from mzn_kcsat.kernel._native import Selection as Selection


class Branching(NamedTuple):
    """Branch on these variables until they are fixed.

    For sets, `variables` holds the membership Booleans of one set after another, `elements` the
    element of each, and `set_ends` where each set ends.

    With `group_sizes`, it is a priority search: the branchings that follow it form groups of those
    sizes, and the selection picks among the groups by their variables here, one for each.
    """

    variables: Sequence[int]
    selection: Selection
    choice: Choice
    elements: Sequence[int] = ()
    set_ends: Sequence[int] = ()
    group_sizes: Sequence[int] = ()


class Restarts(NamedTuple):
    kind: RestartKind
    scale: float = 1  # in conflicts
    base: float = 1


class OnRestart(NamedTuple):
    """Variables that search sets or reads at each restart."""

    statuses: list[int]
    solution_values: list[tuple[int, int]]  # a variable, and the one that gets its value
    last_values: list[tuple[int, int]]
    draws: list[tuple[int, int, int]]  # a variable, and the ends of its range
    markers: list[int]  # search is complete once one is true


class Relaxed(NamedTuple):
    """A neighbourhood that the model asks for: each variable keeps its value with this chance."""

    variables: Sequence[int]
    percentage: int


class Guidance:
    def __init__(self) -> None:
        self.branchings: list[Branching] = []
        self.restarts: Restarts | None = None
        self.hints: dict[int, int] = {}  # values to try first
        self.relaxed: list[Relaxed] = []
        self.thorough: set[object] = set()  # constraints that are to be propagated in full
        self.goals: list[tuple[int, bool]] = []  # of a hierarchy, each as an `Objective`
        self.on_restart: OnRestart | None = None
        # The Boolean of each constraint that came from `assume`, and its name in the FlatZinc.
        self.assumptions: dict[object, int] = {}
        self.assumed_names: dict[int, str] = {}
        self.ignored: list[str] = []  # what the model asks for in vain, as the user is told

    def ignore(self, request: str) -> None:
        if request not in self.ignored:
            self.ignored.append(request)

    @property
    def warning(self) -> str | None:
        if not self.ignored:
            return None
        return f"kcsat ignores these search annotations: {', '.join(self.ignored)}"
