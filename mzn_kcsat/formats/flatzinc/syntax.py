"""FlatZinc as it is written, before names are resolved. Both readers give this."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple, TypeAlias

from mzn_kcsat.constraints.predicates import ItemError as ItemError
from mzn_kcsat.errors import out_of_range
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.system.limits import MAX_VALUE, MOST_DIGITS


class Float(NamedTuple):
    text: str  # a number, a range or a set


class Text(NamedTuple):
    content: str


class Access(NamedTuple):
    array: str
    position: int


class Annotation(NamedTuple):
    name: str
    arguments: list[Expression]


# A str is a name, `true`, `false`, or a numeral that has not been converted yet.
Expression: TypeAlias = str | int | Domain | Float | Text | Access | Annotation | list["Expression"]


class Type(NamedTuple):
    base: str  # bool, int, float or set
    is_variable: bool
    domain: Domain | None = None  # of an integer, or of a set's elements
    length: int | None = None  # of an array
    floats: Float | None = None  # the domain of a float


# Plain tuples, since a model may hold millions. The last field is the item's place.
Declaration: TypeAlias = tuple[str, Type, Sequence[Expression], Expression | None, int]
Call: TypeAlias = tuple[str, list[Expression], int]


class Goal(NamedTuple):
    method: str  # satisfy, minimize or maximize
    objective: Expression | None
    annotations: Sequence[Expression]
    place: int


class Source(NamedTuple):
    """A place is a line of text; in JSON, it is the number of a constraint, or else 0."""

    path: str
    place_prefix: str
    declarations: list[Declaration]
    calls: list[Call]
    goal: Goal
    # For JSON: the line of a constraint by its place, or of a declaration by its name.
    find_line: Callable[[int, str], int] | None = None
    thorough_places: Collection[int] = ()  # of the calls with `:: domain`
    # If so, calls may be switched off after lowering, and no variable's form may rest on one.
    has_optional_calls: bool = False
    text: str | None = None

    def locate(self, place: int) -> str:
        return f"{self.place_prefix}{place}" if place else self.path

    def locate_with_line(self, place: int, name: str) -> str:
        """For JSON, this reads the text again."""
        if self.find_line is None:
            return self.locate(place)
        return f"{self.path}:{self.find_line(place, name)}" + f": constraint {place}" * bool(place)


def asks_for_domains(annotations: Sequence[Expression]) -> bool:
    return "domain" in annotations or "domain_propagation" in annotations


NUMERAL = r"[-+]?(?:0x[0-9A-Fa-f]+|0o[0-7]+|[0-9]+)"
is_numeral = re.compile(NUMERAL).fullmatch


def integer_from(numeral: str | int) -> int:
    if isinstance(numeral, int):
        value = numeral
    elif len(numeral) > MOST_DIGITS:
        raise ItemError(out_of_range(numeral))
    else:
        value = int(numeral, 0 if "x" in numeral or "o" in numeral else 10)
    if abs(value) > MAX_VALUE:
        raise ItemError(out_of_range(str(numeral)))
    return value
