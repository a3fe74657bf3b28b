"""A model's variables as the modeller sees them: with their shapes, indices and enums.

FlatZinc keeps none of that reliably. So MiniZinc is given one more call for each variable that a
solution holds. The call means nothing, but its arguments come through flattening: the variable's
cells, and a line of JSON that describes them.
"""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from math import prod
from typing import Any, NamedTuple

from mzn_kcsat.formats.flatzinc.scope import Scope
from mzn_kcsat.formats.flatzinc.syntax import Call, Text
from mzn_kcsat.model.floats import Real
from mzn_kcsat.model.output import AnySet, Output, elements_of

PREDICATE_PREFIX = "kcsat_view_"
_CELL_TYPES = {"int": "var int", "float": "var float", "bool": "var bool", "set": "var set of int"}
_MOST_MEMBERS = 100_000
_MOST_DIMENSIONS = 6
_HELPERS = f"""
test kcsat_is_false(var bool: b) = if is_fixed(b) then not fix(b) else false endif;
function var int: kcsat_plain_int(var opt int: x) =
  if kcsat_is_false(occurs(x)) then 0 else deopt(x) endif;
function var float: kcsat_plain_float(var opt float: x) =
  if kcsat_is_false(occurs(x)) then 0.0 else deopt(x) endif;
function var bool: kcsat_plain_bool(var opt bool: x) =
  if kcsat_is_false(occurs(x)) then false else deopt(x) endif;
function string: kcsat_members(set of $$E: members) =
  if -1 in members then "null"
  elseif card(members) > {_MOST_MEMBERS} then "false"
  else showJSON([member | member in members]) endif;
function string: kcsat_axis(set of $$E: axis) =
  if card(axis) = 0 then "[1,0,null]"
  else "[\\(min(axis) + 0),\\(max(axis) + 0),"
    ++ kcsat_members(enum_of(axis)) ++ "]" endif;
"""
_ESCAPES = {"n": "\n", "t": "\t"}


class Axis(NamedTuple):
    indices: range
    members: Sequence[str] | None = None  # of the whole enum, which counts from 1


class View(NamedTuple):
    name: str
    base: str  # bool, int, float or set
    variables: Sequence[int]  # empty for sets
    sets: Sequence[AnySet]
    axes: Sequence[Axis]  # empty for a scalar
    members: Sequence[str] | None = None  # if the values are of an enum
    presence: Sequence[int] = ()  # a Boolean for each cell, if it is optional
    reals: Sequence[Real] = ()  # for floats: what the value of each variable stands for

    def read(self, values: Sequence[int]) -> Any:
        members = self.members
        cells: list[Any] = [values[x] for x in self.variables]
        if self.base == "set":
            cells = [set(elements_of(each, values)) for each in self.sets]
            if members is not None:
                cells = [{members[element - 1] for element in each} for each in cells]
        elif self.base == "float":
            cells = [real.shown(cell) for real, cell in zip(self.reals, cells, strict=True)]
        elif self.base == "bool":
            cells = [*map(bool, cells)]
        if self.presence:
            cells = [c if values[x] else None for c, x in zip(cells, self.presence, strict=True)]
        if members is not None and self.base == "int":
            cells = [None if cell is None else members[cell - 1] for cell in cells]
        return _nested(cells, [len(axis.indices) for axis in self.axes]) if self.axes else cells[0]


def _nested(cells: list[Any], sizes: Sequence[int]) -> list[Any]:
    if len(sizes) == 1 or not cells:
        return cells
    width = prod(sizes[1:])
    return [_nested(cells[at : at + width], sizes[1:]) for at in range(0, len(cells), width)]


def view_of(output: Output) -> View:
    axes = [Axis(range(indices.min, indices.max + 1)) for indices in output.index_sets or ()]
    return View(output.name, output.base, output.variables, output.sets, axes, reals=output.reals)


def request_views(types: Mapping[str, Mapping[str, Any]]) -> str:
    """MiniZinc text that asks for a view of each of these, if its type allows one."""
    lines = [
        f"predicate {PREDICATE_PREFIX}{base}(string: name, string: shape, "
        f"array [int] of {cell}: cells, array [int] of var bool: presence);"
        for base, cell in _CELL_TYPES.items()
    ]
    lines += filter(None, (_request(name, kind) for name, kind in types.items()))
    return "\n".join([_HELPERS, *lines, ""])


def _request(name: str, kind: Mapping[str, Any]) -> str | None:
    base, dimensions = kind["type"], kind.get("dim", 0)
    if kind.get("set"):
        base = "set" if base == "int" and not kind.get("optional") else None
    if base not in _CELL_TYPES or dimensions > _MOST_DIMENSIONS:
        return None
    x = f"'{name}'"
    shape = ['"null"' if base in ("bool", "float") else f"kcsat_members(enum_of({x}))"]
    for axis in range(1, dimensions + 1):
        shape.append(f"kcsat_axis(index_set{f'_{axis}of{dimensions}' * (dimensions > 1)}({x}))")
    cells, presence = f"array1d({x})" if dimensions else f"[{x}]", "[]"
    if kind.get("optional"):
        presence = f"[occurs(kcsat_cell) | kcsat_cell in {cells}]"
        cells = f"[kcsat_plain_{base}(kcsat_cell) | kcsat_cell in {cells}]"
    label, described = json.dumps(name, ensure_ascii=False), f'join(",", [{", ".join(shape)}])'
    return f"constraint {PREDICATE_PREFIX}{base}({label}, {described}, {cells}, {presence});"


def read_view(call: Call, scope: Scope) -> View | None:
    """None if it is of an enum that was too large to list."""
    predicate, (name, shape, cells, presence), _ = call
    assert isinstance(name, Text)
    assert isinstance(shape, Text)
    members, *axes = json.loads(f"[{_unescaped(shape)}]", strict=False)
    if members is False:
        return None
    base = predicate.removeprefix(PREDICATE_PREFIX)
    variables = {"int": scope.integers, "bool": scope.booleans}.get(base)
    reals = scope.reals(cells) if base == "float" else ()
    return View(
        _unescaped(name),
        base,
        [real.variable for real in reals] if variables is None else variables.many(cells),
        scope.sets.many(cells) if base == "set" else (),
        [Axis(range(low, high + 1), from_json(names) or None) for low, high, names in axes],
        from_json(members),
        scope.booleans.many(presence),
        reals,
    )


def _unescaped(text: Text) -> str:
    return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), text.content)


def from_json(value: Any) -> Any:
    """MiniZinc's JSON as Python values. A member of an enum becomes the way it is written."""
    match value:
        case list():
            return [from_json(each) for each in value]
        case {"set": list(parts), **rest} if not rest:
            return {each for part in parts for each in _elements(part)}
        case {"e": str(name), **rest} if not rest:
            return name
        case {"e": str(enum), "i": int(position), **rest} if not rest:
            return f"to_enum({enum},{position})"
        case {"c": str(constructor), "e": argument, **rest} if not rest:
            return f"{constructor}({from_json(argument)})"
        case dict():
            return {field: from_json(each) for field, each in value.items()}
    return value


def _elements(part: Any) -> Sequence[Any]:
    match part:
        case [int(low), int(high)]:
            return range(low, high + 1)
        case [low, high]:
            return [(low, high)]  # a range of floats
    return [from_json(part)]
