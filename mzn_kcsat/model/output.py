"""What a solution shows, printed in the form that MiniZinc reads back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.listed_set import ListedSet
from mzn_kcsat.model.model import Model

if TYPE_CHECKING:
    from mzn_kcsat.model.floats import Real

# A set variable: for each possible element, in rising order, the Boolean that says it is in.
SetVariable = dict[int, int]
AnySet = SetVariable | ListedSet

_TRUTHS = ("false", "true")


class Output(NamedTuple):
    """A variable or array that the model wants printed."""

    name: str
    base: str  # bool, int, float or set
    variables: Sequence[int]  # empty for sets
    sets: Sequence[AnySet]
    index_sets: Sequence[Domain] | None  # None for a scalar
    reals: Sequence[Real] = ()  # for floats: what the value of each variable stands for

    def format(self, values: Sequence[int]) -> str:
        if self.base == "set":
            items = [_format_set(members, values) for members in self.sets]
        elif self.base == "bool":
            items = [_TRUTHS[values[x]] for x in self.variables]
        elif self.base == "float":
            cells = zip(self.reals, self.variables, strict=True)
            items = [repr(real.shown(values[x])) for real, x in cells]
        else:
            items = [str(values[x]) for x in self.variables]
        if self.index_sets is None:
            return f"{self.name} = {items[0]};\n"
        ranges = "".join(f"{indices.min}..{indices.max}, " for indices in self.index_sets)
        return f"{self.name} = array{len(self.index_sets)}d({ranges}[{', '.join(items)}]);\n"


class FlatModel(NamedTuple):
    """A model, with what its solutions show."""

    model: Model
    outputs: list[Output]


def elements_of(members: AnySet, values: Sequence[int]) -> list[int]:
    if isinstance(members, ListedSet):
        return members.read(values)
    return [element for element, x in members.items() if values[x]]


def variables_of_set(members: AnySet) -> list[int]:
    if isinstance(members, ListedSet):
        return [*members.elements, *members.filled]
    return list(members.values())


def _format_set(members: AnySet, values: Sequence[int]) -> str:
    return "{" + ", ".join(map(str, elements_of(members, values))) + "}"


def format_solution(outputs: Sequence[Output], values: Sequence[int]) -> str:
    return "".join([output.format(values) for output in outputs])
