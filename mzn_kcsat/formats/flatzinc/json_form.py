"""Reads FlatZinc's JSON form."""

from typing import Any

from mzn_kcsat.errors import InputError
from mzn_kcsat.formats.flatzinc.syntax import (
    Annotation,
    Call,
    Declaration,
    Expression,
    Float,
    Goal,
    ItemError,
    Source,
    Text,
    Type,
    asks_for_domains,
)
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.system.json_text import TOO_DEEP, line_of, load_json
from mzn_kcsat.system.limits import MOST_NESTING

_BASES = {"bool": "bool", "int": "int", "float": "float", "set of int": "set"}
_KINDS: dict[type, str] = {dict: "an object", list: "an array", str: "a string"}
_REQUIRED = object()


class _Place:
    """The keys and positions that lead to the item being read."""

    def __init__(self) -> None:
        self.steps: tuple[str | int, ...] = ()


def parse_json(text: str, path: str) -> Source:
    root = load_json(text, path, real=Float)
    calls: list[Call] = []
    thorough_places = set()
    place, number = _Place(), 0
    try:
        version = _field(root, "version", str, "1.0")
        if version.partition(".")[0] != "1":
            place.steps = ("version",)
            raise ItemError(f"version {version} of FlatZinc's JSON form is not supported, only 1.x")
        declarations = _declarations(root, place)
        place.steps = ("solve",)
        goal = _goal(_field(root, "solve", dict))
        place.steps = ("constraints",)
        for number, item in enumerate(_field(root, "constraints", list), 1):
            calls.append(
                (_field(item, "id", str), _expressions(_field(item, "args", list)), number)
            )
            if asks_for_domains(_field(item, "ann", list, [])):
                thorough_places.add(number)
    except ItemError as error:
        line = line_of(text, *place.steps, *[number - 1] * bool(number))
        raise InputError(
            f"{path}:{line}", f"constraint {number}: " * bool(number) + str(error)
        ) from None
    arrays = set(root.get("arrays", ()))

    def find_line(number: int, name: str) -> int:
        if number:
            return line_of(text, "constraints", number - 1)
        if name:
            return line_of(text, "arrays" if name in arrays else "variables", name)
        return line_of(text, "solve")

    return Source(
        path, f"{path}: constraint ", declarations, calls, goal, find_line, thorough_places
    )


def _field(item: Any, key: str, kind: type, default: Any = _REQUIRED) -> Any:
    if not isinstance(item, dict):
        raise ItemError(f'expected an object with "{key}"')
    value = item.get(key, default)
    if value is _REQUIRED:
        raise ItemError(f'"{key}" is missing')
    if value is not default and not isinstance(value, kind):
        raise ItemError(f'"{key}" must be {_KINDS[kind]}')
    return value


def _expressions(items: list[Any], depth: int = 1) -> list[Expression]:
    if depth > MOST_NESTING:
        raise ItemError(TOO_DEEP)
    return [item if type(item) in (str, int) else _expression(item, depth) for item in items]


def _expression(item: Any, depth: int = 0) -> Expression:
    if isinstance(item, bool):
        return "true" if item else "false"
    if isinstance(item, str | int | Float):
        return item
    if isinstance(item, list):
        return _expressions(item, depth + 1)
    if isinstance(item, dict) and "set" in item:
        return _set(_field(item, "set", list))
    if isinstance(item, dict) and "string" in item:
        return Text(_field(item, "string", str))
    name = _field(item, "id", str)
    return Annotation(name, _expressions(_field(item, "args", list, []), depth + 1))


def _set(ranges: list[Any]) -> Domain | Float:
    pairs = [item if isinstance(item, list) else [item, item] for item in ranges]
    if any(len(pair) != 2 for pair in pairs):
        raise ItemError("a range must have two ends")
    kinds = {type(end) for pair in pairs for end in pair}
    if Float in kinds:
        ends = [[getattr(end, "text", end) for end in pair] for pair in pairs]
        return Float(" union ".join(f"{low}..{high}" for low, high in ends))
    if kinds - {int}:
        raise ItemError("the ends of a range must be numbers")
    return Domain.union_of((low, high) for low, high in pairs)


def _declarations(root: Any, place: _Place) -> list[Declaration]:
    shown = {name for name in _field(root, "output", list, []) if isinstance(name, str)}
    bases: dict[str, str] = {"true": "bool", "false": "bool"}
    plain: list[Declaration] = []
    assigned: list[Declaration] = []
    for name, item in _field(root, "variables", dict, {}).items():
        try:
            declaration = _variable(name, item, name in shown)
        except ItemError as error:
            place.steps = ("variables", name)
            raise ItemError(f"variable {name}: {error}") from None
        bases[name] = declaration[1].base
        (plain if declaration[3] is None else assigned).append(declaration)
    for name, item in _field(root, "arrays", dict, {}).items():
        try:
            assigned.append(_array(name, item, name in shown, bases))
        except ItemError as error:
            place.steps = ("arrays", name)
            raise ItemError(f"array {name}: {error}") from None
    if unknown := shown - {declaration[0] for declaration in plain + assigned}:
        place.steps = ("output",)
        raise ItemError(f'"output" names {min(unknown)}, which is not declared')
    return plain + assigned


def _variable(name: str, item: Any, is_shown: bool) -> Declaration:
    base = _BASES.get(_field(item, "type", str))
    if base is None:
        raise ItemError(f'unknown type "{item["type"]}"')
    ranges = _field(item, "domain", list, None) if base != "bool" else None
    domain, floats = None if ranges is None else _set(ranges), None
    if base == "float" and ranges:
        written = " union ".join(f"{a}..{b}" for a, b in getattr(domain, "ranges", ()))
        domain, floats = None, domain if isinstance(domain, Float) else Float(written)
    if isinstance(domain, Float):
        raise ItemError("its domain must hold integers")
    value = _expression(item["rhs"]) if "rhs" in item else None
    return name, Type(base, True, domain, None, floats), ["output_var"] * is_shown, value, 0


def _array(name: str, item: Any, is_shown: bool, bases: dict[str, str]) -> Declaration:
    elements = _expressions(_field(item, "a", list))
    first = elements[0] if elements else 0
    base = "set" if isinstance(first, Domain) else "float" if isinstance(first, Float) else "int"
    if isinstance(first, str):
        base = bases.get(first, "int")
    annotations = _expressions(_field(item, "ann", list, []))
    if is_shown:
        annotations.append(Annotation("output_array", [[Domain.between(1, len(elements))]]))
    is_variable = is_shown or any(
        isinstance(element, str) and element not in ("true", "false") for element in elements
    )
    return name, Type(base, is_variable, None, len(elements)), annotations, elements, 0


def _goal(item: dict[str, Any]) -> Goal:
    method = _field(item, "method", str)
    if method not in ("satisfy", "minimize", "maximize"):
        raise ItemError(f'unknown solve method "{method}"')
    if method != "satisfy" and "objective" not in item:
        raise ItemError('"objective" is missing')
    objective = None if method == "satisfy" else _expression(item["objective"])
    return Goal(method, objective, _expressions(_field(item, "ann", list, [])), 0)
