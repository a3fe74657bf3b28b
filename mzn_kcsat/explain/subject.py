"""What the search for a clash needs from a model, whatever its format."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

from mzn_kcsat.model.model import Model

# A member is a constraint that can be left out, known by a number that its subject gives it.
Members = frozenset[int]
# Each loop index, with its value as MiniZinc shows it.
Indices = tuple[tuple[str, str], ...]

_STRING = re.compile(r'"((?:[^"\\]|\\.)*)"')


class Switchboard(NamedTuple):
    """A model in which some members hold only if their switch, a Boolean variable, is true."""

    model: Model
    switches: dict[int, int]


class Citation(NamedTuple):
    """The members that come from one piece of source text."""

    place: str
    lines: Sequence[str]
    # The name and the loop indices of each member. Either may be empty.
    instances: Sequence[tuple[str, Indices]]
    is_every_instance: bool = False


def plain_names(shown: str) -> tuple[str, ...]:
    """`"rest" / "nurse 3"` is two names, the outer one first."""
    return tuple(re.sub(r'\\(["\\])', r"\1", name) for name in _STRING.findall(shown))


class Subject(ABC):
    # Whether fewer members can only mean more solutions.
    is_monotone = True
    # Whether MiniZinc found by itself that the whole model has no solution.
    is_refuted_by_flattening = False
    # Where it found that the declarations alone have none.
    inconsistent_declaration: str | None = None
    # The names of the constraints that count as declarations.
    kept_names: Sequence[str] = ()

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
    def switchboard(self, members: Members, switched: Members) -> Switchboard:
        """The same, with a switch on each of `switched` that can have one."""

    def without_globals(self, members: Members) -> Members:
        """Those for which a switch is cheap."""
        return members

    def by_source(self, members: Members) -> list[Members]:
        """Grouped by the piece of source text that they come from."""
        return [members]

    @abstractmethod
    def names_of(self, member: int) -> tuple[str, ...]:
        """Those that the modeller gave it, or anything around it."""

    @abstractmethod
    def cite(self, members: Members) -> list[Citation]:
        """In the order of the source."""
