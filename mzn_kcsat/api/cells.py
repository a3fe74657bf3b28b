"""Turns values under the modeller's names, such as {"duty[3,Mon]": "Off"}, into variables' values.

It is the reverse of `View.read`.
"""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from enum import Enum
from typing import Any

from mzn_kcsat.api.arguments import integer, items, string, wrong_type
from mzn_kcsat.api.values import ModelWithOutput, Solution, views_of
from mzn_kcsat.api.views import Axis, View
from mzn_kcsat.backends.base import Guess
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.listed_set import ListedSet
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve.simplify import presolve

Values = Mapping[str, Any]
# What it takes for one integer, Boolean or set to have its value.
Cell = list[Guess]

_NEVER: Guess = (TRUE, 0)
_INDEXED = re.compile(r"(.+?)\[(.*)\]\s*", re.DOTALL)
# A member of an enum may be quoted, and may then hold a comma.
_INDEX = re.compile(r"((?:'[^']*'|\([^()]*\)|[^,])*),")


class Cells:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._views = {view.name: view for view in views_of(model)}

    def by_key(self, values: Values | None, what: str) -> dict[str, list[Cell]]:
        """A key is a name, or a name with indices. An array's name stands for all its cells."""
        if values is None:
            return {}
        if not isinstance(values, Mapping):
            raise wrong_type(what, "a mapping from names to values", values)
        found = {}
        for key, value in values.items():
            string(key, f"a key of {what}")
            if (place := self._find(key, what, isinstance(values, Solution))) is not None:
                view, at = place
                label = f"{what}[{key!r}]"
                given = enumerate(_flat(value, view.axes, label)) if at is None else [(at, value)]
                found[key] = [_cell(view, at, each, label, what == "fix") for at, each in given]
        return found

    def each(self, values: Values | None, what: str) -> list[Cell]:
        return [cell for cells in self.by_key(values, what).values() for cell in cells]

    def of_solution(self, values: Sequence[int]) -> list[Cell]:
        """From the value of each of the model's variables."""
        return self.each({name: view.read(values) for name, view in self._views.items()}, "")

    def _find(self, key: str, what: str, may_skip: bool) -> tuple[View, int | None] | None:
        """The view, and the place of a cell in it unless the key is for all of it."""
        if key in self._views:
            return self._views[key], None
        indexed = _INDEXED.fullmatch(key)
        name = indexed[1].strip() if indexed else key
        if indexed and name in self._views:
            return self._views[name], _place(self._views[name], indexed[2], f"{what}[{key!r}]")
        model = self._model
        lacks_views = isinstance(model, ModelWithOutput) and not model.has_all_views
        # MiniZinc describes no variables once it has refuted a model, but then none matters.
        if lacks_views and (may_skip or (not self._views and presolve(model) is None)):
            return None
        close = get_close_matches(name, self._views, n=1)
        raise KcsatError(
            f"{what} names {name!r}, but a solution holds no "
            + ("integers, Booleans or sets" if lacks_views else "variable")
            + " of that name"
            + (f"; did you mean {close[0]}?" if close else "")
        )


def _place(view: View, indices: str, label: str) -> int:
    words = [word.strip() for word in _INDEX.findall(f"{indices},")]
    if len(words) != len(view.axes):
        takes = {0: "no index", 1: "one index"}.get(len(view.axes), f"{len(view.axes)} indices")
        raise KcsatError(f"{label}: {view.name} takes {takes}")
    place = 0
    for word, axis in zip(words, view.axes, strict=True):
        place = place * len(axis.indices) + _offset(word, axis, label)
    return place


def _offset(word: str, axis: Axis, label: str) -> int:
    indices, members = axis
    with suppress(ValueError):
        number = _position(word, members)
        return indices.index(int(word) if number is None else number)
    ends = [members[at - 1] if members else at for at in (indices.start, indices.stop - 1)]
    raise KcsatError(f"{label}: the index {word!r} is not in {ends[0]}..{ends[1]}")


def _position(word: str, members: Sequence[str] | None) -> int | None:
    for spelling in (word, word.strip("'"), f"'{word}'"):
        if members and spelling in members:
            return members.index(spelling) + 1
    return None


def _flat(value: Any, axes: Sequence[Axis], label: str) -> Iterator[Any]:
    if not axes:
        yield value
        return
    if isinstance(value, Mapping | set | frozenset):
        raise wrong_type(label, "a list, since it is for a whole array", value)
    rows = list(items(value, f"{label}, which is for a whole array,"))
    # An array without cells is read as [], whatever its shape.
    if len(rows) != len(axes[0].indices) and (rows or all(a.indices for a in axes)):
        raise KcsatError(f"{label} has a list of {len(rows)}, not of {len(axes[0].indices)}")
    for row in rows:
        yield from _flat(row, axes[1:], label)


def _cell(view: View, at: int, value: Any, label: str, is_binding: bool) -> Cell:
    if view.base == "set":
        wanted = {_number(view, each, f"an element of {label}") for each in items(value, label)}
        members = view.sets[at]
        if isinstance(members, ListedSet):
            return members.spelling(wanted) if len(wanted) <= len(members.filled) else [_NEVER]
        if not wanted <= members.keys():
            return [_NEVER]
        return [(x, int(element in wanted)) for element, x in members.items()]
    presence = [(view.presence[at], int(value is not None))] if view.presence else []
    if presence and value is None:
        return presence
    if view.base == "float":
        if (
            isinstance(value, bool)
            or not isinstance(value, numbers.Real)
            or not math.isfinite(value)
        ):
            raise wrong_type(label, "a finite number", value)
        real = view.reals[at]
        if real.is_fine and is_binding:
            raise KcsatError(f"{label} has too many digits to fix: fix the integers it depends on")
        if real.is_fine or (real.is_continuous and not is_binding):
            return presence
        number = real.nearest(float(value))
        return [_NEVER] if number is None else [*presence, (view.variables[at], number)]
    return [*presence, (view.variables[at], _number(view, value, label))]


def _number(view: View, value: Any, label: str) -> int:
    if view.base == "bool":
        if value not in (False, True):
            raise wrong_type(label, "True or False", value)
        return int(value)
    if view.members is not None and isinstance(value, str | Enum):
        word = value.name if isinstance(value, Enum) else value
        if (number := _position(word, view.members)) is None:
            close = get_close_matches(word, view.members, n=1)
            advice = f"; did you mean {close[0]}?" if close else ""
            raise KcsatError(f"{label} is {word!r}, which is no member of its enum{advice}")
        return number
    return integer(value, label)
