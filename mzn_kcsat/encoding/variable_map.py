"""The comments of a DIMACS file that say how its variables spell a model's solutions.

docs/encodings.md describes the format.
"""

import json
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, chain
from typing import Any, NamedTuple

from mzn_kcsat.encoding.cnf import FullEncoding, Layout
from mzn_kcsat.errors import InputError
from mzn_kcsat.model.domain import Domain, EmptyRange
from mzn_kcsat.model.floats import Real
from mzn_kcsat.model.listed_set import ListedSet
from mzn_kcsat.model.output import AnySet, FlatModel, Output, format_solution, variables_of_set
from mzn_kcsat.system.json_text import load_json

VERSION = 2  # adds listed sets and floats; a map without any is still written as version 1

_LINE = re.compile(r"^[^\S\n]*c[^\S\n]+kcsat-(map|variable|output)[^\S\n]+(.*)$", re.MULTILINE)
_FEWER_LITERALS_THAN_VALUES = {"direct": 0, "order": 1}
_MOST_BITS = 128


class VariableMap(NamedTuple):
    layouts: dict[int, Layout]
    outputs: list[Output]
    # If so, unsatisfiable clauses do not show that the model has no solution.
    assumes_ranges: bool

    def format_solution(self, truths: Sequence[int]) -> str:
        numbers = {x: at for at, x in enumerate(self.layouts)}
        values = [layout.read(truths) for layout in self.layouts.values()]
        outputs = [
            output._replace(
                variables=[numbers[x] for x in output.variables],
                sets=[_renumbered(members, numbers) for members in output.sets],
            )
            for output in self.outputs
        ]
        return format_solution(outputs, values)


def map_comments(flat: FlatModel, encoding: FullEncoding) -> Iterator[str]:
    model = flat.model
    has_lists = any(isinstance(each, ListedSet) for out in flat.outputs for each in out.sets)
    header: dict[str, Any] = {"version": VERSION if has_lists or model.floats else 1}
    header["assumes_ranges"] = encoding.range_assumption is not None
    mapped = {x for output in flat.outputs for x in _variables_of(output)}
    if model.objective is not None:
        header["maximize" if model.objective.maximise else "minimize"] = model.objective.variable
        mapped.add(model.objective.variable)
    yield _comment("map", header)
    for x, domain in enumerate(model.domains):
        if x in mapped or (model.names[x] and domain.size > 1):
            kind, values, literals = encoding.layout(x)
            entry = {"id": x, "name": model.names[x], "kind": kind}
            yield _comment(
                "variable", entry | {"values": _runs(values), "literals": _runs(literals)}
            )
    for name, base, variables, sets, index_sets, reals in flat.outputs:
        items = [*map(_written_set, sets)] if base == "set" else list(variables)
        indices = None if index_sets is None else [[each.min, each.max] for each in index_sets]
        entry = {"name": name, "type": base, "indices": indices, "items": items}
        if base == "float":
            entry["scales"] = [
                [*real.unit.as_integer_ratio(), *real.offset.as_integer_ratio(), float(real.error)]
                for real in reals
            ]
        yield _comment("output", entry)


def _variables_of(output: Output) -> Iterable[int]:
    return chain(output.variables, *map(variables_of_set, output.sets))


def _renumbered(members: AnySet, numbers: dict[int, int]) -> AnySet:
    if isinstance(members, ListedSet):
        return ListedSet(*([numbers[x] for x in part] for part in members))
    return {element: numbers[x] for element, x in members.items()}


def _written_set(members: AnySet) -> Any:
    return {"slots": members.slots()} if isinstance(members, ListedSet) else list(members.items())


def _read_set(item: Any) -> AnySet:
    if isinstance(item, dict):
        slots = [*map(_pair, _list(item["slots"]))]
        return ListedSet([x for x, _ in slots], [is_filled for _, is_filled in slots])
    return dict(map(_pair, _list(item)))


def _comment(kind: str, entry: dict[str, Any]) -> str:
    return f"kcsat-{kind} {json.dumps(entry, separators=(',', ':'))}"


def _runs(numbers: Iterable[int]) -> list[list[int]]:
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][1] + 1 == number:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return runs


class _Runs(Sequence[int]):
    """Numbers that stay in their runs, since a short line can name millions."""

    def __init__(self, pairs: Any) -> None:
        self.runs = [range(first, last + 1) for first, last in map(_pair, _list(pairs))]
        self._starts = [0, *accumulate(max(0, run.stop - run.start) for run in self.runs)]
        self.size = self._starts[-1]

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[int]:
        return chain(*self.runs)

    def __getitem__(self, position: Any) -> Any:
        at = bisect_right(self._starts, position) - 1
        return self.runs[at][position - self._starts[at]]


def read_map(text: str, path: str, variable_count: int) -> VariableMap:
    """The map in the text of a DIMACS file with so many variables."""
    found = None
    number, offset = 1, 0
    for line in _LINE.finditer(text):
        number += text.count("\n", offset, line.start())
        offset = line.start()
        try:
            entry = load_json(line[2].strip(), path)
            if not isinstance(entry, dict):
                raise ValueError("expected an object")
            found = _take(found, line[1], entry, variable_count)
        except (InputError, ValueError, KeyError) as error:
            cause = f"{error} is missing" if isinstance(error, KeyError) else error.args[-1]
            raise InputError(f"{path}:{number}", f"cannot read the variable map: {cause}") from None
    if found is None:
        raise InputError(path, "has no variable map; only `kcsat encode` writes one")
    return found


def _take(found: VariableMap | None, kind: str, entry: Any, variable_count: int) -> VariableMap:
    if kind == "map":
        if not 1 <= (version := _integer(entry["version"])) <= VERSION:
            raise ValueError(f"it has version {version}, and this kcsat reads up to {VERSION}")
        return VariableMap({}, [], bool(entry["assumes_ranges"]))
    if found is None:
        raise ValueError("it does not start with a kcsat-map line")
    if kind == "variable":
        found.layouts[_integer(entry["id"])] = _layout(entry, variable_count)
        return found
    output = _output(entry)
    for x in _variables_of(output):
        if x not in found.layouts:
            raise ValueError(f"variable {x} is not described above")
    found.outputs.append(output)
    return found


def _layout(entry: Any, variable_count: int) -> Layout:
    values, literals = _Runs(entry["values"]), _Runs(entry["literals"])
    for run in literals.runs:
        if 0 in run or max(-run.start, run.stop - 1) > variable_count:
            raise ValueError("a literal is not one of the file's")
    kind = entry["kind"]
    if kind not in ("log", *_FEWER_LITERALS_THAN_VALUES):
        raise ValueError("the kind of a variable must be direct, order or log")
    expected = 1 if kind == "log" else literals.size + _FEWER_LITERALS_THAN_VALUES[kind]
    if not expected or values.size != expected or (kind == "log" and literals.size > _MOST_BITS):
        raise ValueError("the values do not match the literals")
    return Layout(kind, values, literals)


def _output(entry: Any) -> Output:
    name, base, items, indices = (
        entry["name"],
        entry["type"],
        _list(entry["items"]),
        entry["indices"],
    )
    if not isinstance(name, str):
        raise ValueError("the name of an output must be a string")
    if base not in ("bool", "int", "float", "set"):
        raise ValueError("the type of an output must be bool, int, float or set")
    if indices is None and len(items) != 1:
        raise ValueError("an output without indices has one item")
    index_sets = None if indices is None else [_index_set(*_pair(x)) for x in _list(indices)]
    if base == "set":
        return Output(name, base, [], [*map(_read_set, items)], index_sets)
    variables = [*map(_integer, items)]
    scales = zip(variables, _list(entry["scales"]), strict=True) if base == "float" else ()
    return Output(name, base, variables, [], index_sets, [_real(*each) for each in scales])


def _real(x: int, scale: Any) -> Real:
    """A unit and an offset, each as a numerator and a denominator, and the error."""
    numbers = _list(scale)
    if [*map(type, numbers)] != [int] * 4 + [float] or not (numbers[1] and numbers[3]):
        raise ValueError("a scale must be two fractions and an error")
    return Real(x, Fraction(*numbers[:2]), Fraction(*numbers[2:4]), min(1, abs(numbers[4])))


def _index_set(low: int, high: int) -> Domain:
    return Domain.between(low, high) if low <= high else EmptyRange(low, high)


def _integer(value: Any) -> int:
    if type(value) is not int:
        raise ValueError("expected an integer")
    return value


def _list(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise ValueError("expected an array")
    return value


def _pair(value: Any) -> tuple[int, int]:
    if len(_list(value)) != 2:
        raise ValueError("expected a pair of integers")
    return _integer(value[0]), _integer(value[1])
