"""The comments of a DIMACS file that say how its variables spell a model's solutions.

docs/encodings.md describes the format.
"""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from mzn_kcsat.csp.domain import Domain
from mzn_kcsat.encoding.cnf import FullEncoding, Layout
from mzn_kcsat.errors import InputError
from mzn_kcsat.flatzinc.lower import FlatModel
from mzn_kcsat.flatzinc.output import Output, format_solution

VERSION = 1

_LINE = re.compile(r"^[ \t]*c[ \t]+kcsat-(map|variable|output)[ \t]+(.*)$", re.MULTILINE)
_FEWER_LITERALS_THAN_VALUES = {"direct": 0, "order": 1}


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
                sets=[{e: numbers[x] for e, x in members.items()} for members in output.sets],
            )
            for output in self.outputs
        ]
        return format_solution(outputs, values)


def map_comments(flat: FlatModel, encoding: FullEncoding) -> Iterator[str]:
    model = flat.model
    header: dict[str, Any] = {"version": VERSION}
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
    for name, base, variables, sets, index_sets in flat.outputs:
        items = [list(members.items()) for members in sets] if base == "set" else list(variables)
        indices = None if index_sets is None else [[each.min, each.max] for each in index_sets]
        yield _comment("output", {"name": name, "type": base, "indices": indices, "items": items})


def _variables_of(output: Output) -> Iterable[int]:
    return chain(output.variables, *(members.values() for members in output.sets))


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


def read_map(text: str, path: str, variable_count: int) -> VariableMap:
    """The map in the text of a DIMACS file with so many variables."""
    found = None
    for line in _LINE.finditer(text):
        try:
            found = _take(found, line[1], json.loads(line[2]), variable_count)
        except (ValueError, TypeError, KeyError, RecursionError) as error:
            number = text.count("\n", 0, line.start()) + 1
            cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)
            raise InputError(f"{path}:{number}", f"cannot read the variable map: {cause}") from None
    if found is None:
        raise InputError(path, "has no variable map; only `kcsat encode` writes one")
    return found


def _take(found: VariableMap | None, kind: str, entry: Any, variable_count: int) -> VariableMap:
    if kind == "map":
        if entry["version"] != VERSION:
            raise ValueError(f"it has version {entry['version']}, and this kcsat reads {VERSION}")
        return VariableMap({}, [], bool(entry["assumes_ranges"]))
    if found is None:
        raise ValueError("it does not start with a kcsat-map line")
    if kind == "variable":
        found.layouts[entry["id"]] = _layout(entry, variable_count)
        return found
    output = _output(entry)
    for x in _variables_of(output):
        if x not in found.layouts:
            raise ValueError(f"variable {x} is not described above")
    found.outputs.append(output)
    return found


def _layout(entry: Any, variable_count: int) -> Layout:
    values, literals = (
        [range(first, last + 1) for first, last in entry[key]] for key in ("values", "literals")
    )
    for run in literals:
        if 0 in run or max(-run.start, run.stop - 1) > variable_count:
            raise ValueError("a literal is not one of the file's")
    kind, count = entry["kind"], sum(map(len, literals))
    if kind != "log" and kind not in _FEWER_LITERALS_THAN_VALUES:
        raise ValueError(f"{kind!r} is not a kind of variable")
    expected = 1 if kind == "log" else count + _FEWER_LITERALS_THAN_VALUES[kind]
    if not expected or sum(max(0, run.stop - run.start) for run in values) != expected:
        raise ValueError("the values do not match the literals")
    return Layout(kind, list(chain(*values)), list(chain(*literals)))


def _output(entry: Any) -> Output:
    base, items, indices = entry["type"], list(entry["items"]), entry["indices"]
    if base not in ("bool", "int", "set"):
        raise ValueError(f"{base!r} is not a type")
    if indices is None and len(items) != 1:
        raise ValueError("an output without indices has one item")
    index_sets = None if indices is None else [Domain.between(*pair) for pair in indices]
    if base == "set":
        return Output(entry["name"], base, [], [dict(members) for members in items], index_sets)
    return Output(entry["name"], base, items, [], index_sets)
