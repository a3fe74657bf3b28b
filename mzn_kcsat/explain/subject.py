"""What the search for a clash needs from a model, whatever its format."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from mzn_kcsat.model.model import Model

# A member is a constraint that can be left out, known by a number that its subject gives it.
Members = frozenset[int]


class Switchboard(NamedTuple):
    """A model in which some members hold only if their switch, a Boolean variable, is true."""

    model: Model
    switches: dict[int, int]


class Citation(NamedTuple):
    """The members that come from one piece of source text."""

    place: str
    lines: Sequence[str]
    # The name and the loop indices of each member. Either may be empty.
    instances: Sequence[tuple[str, str]]
    is_every_instance: bool = False


class Subject(ABC):
    # Whether fewer members can only mean more solutions.
    is_monotone = True
    # Whether MiniZinc found by itself that the whole model has no solution.
    is_refuted_by_flattening = False
    # Where it found that the declarations alone have none.
    inconsistent_declaration: str | None = None

    def __init__(self) -> None:
        # Items that should count as several members but could not be divided, with the reason.
        self.undivided: dict[int, str] = {}

    @abstractmethod
    def whole(self) -> Model:
        """The model as it was given."""

    @abstractmethod
    def items(self) -> Members:
        """One member for each constraint item."""

    def divide(self, items: Members) -> Members:
        """Finer members that together say the same."""
        return items

    @abstractmethod
    def restricted_to(self, members: Members) -> Model:
        """The declarations and these members, with no trace of the others."""

    @abstractmethod
    def switchboard(self, members: Members) -> Switchboard:
        """The same, with as many switches as are cheap. It guides search, and proves nothing."""

    @abstractmethod
    def cite(self, members: Members) -> list[Citation]:
        """In the order of the source."""
