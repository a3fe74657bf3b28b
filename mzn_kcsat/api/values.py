"""Gives a solution's values the names and shapes that the modeller wrote."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from math import prod
from typing import Any

from mzn_kcsat.consistency.instance import Instance
from mzn_kcsat.model.model import Model
from mzn_kcsat.model.output import Output, format_solution
from mzn_kcsat.toolchain.output_model import OutputModel


class ModelWithOutput(Model):
    """A model that knows what its solutions show. One from MiniZinc has the text of its .ozn."""

    def __init__(self, model: Model, outputs: list[Output], ozn: str | None = None) -> None:
        vars(self).update(vars(model))
        self.outputs = outputs
        self.ozn = ozn


def outputs_of(model: Model) -> list[Output]:
    if isinstance(model, ModelWithOutput):
        return model.outputs
    names = Instance(model).unique_names()
    return [Output(name, "int", [x], (), None) for x, name in names.items()]


class Solution(Mapping[str, Any]):
    """Values by name. `str()` gives what the model's output item prints, if it has one."""

    def __init__(self, values: dict[str, Any], objective: int | None, text: str | None) -> None:
        self._values = values
        self._objective = objective
        self._text = text

    @property
    def objective(self) -> int | None:
        """None if the model has no objective."""
        return self._objective

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"Solution({self._values!r})"

    def __str__(self) -> str:
        return repr(self) if self._text is None else self._text


class SolutionReader:
    """It must be closed, because it may keep MiniZinc running between solutions."""

    def __init__(self, model: Model) -> None:
        self._objective = model.objective
        self._outputs = outputs_of(model)
        ozn = model.ozn if isinstance(model, ModelWithOutput) else None
        self._output_model = None if ozn is None else OutputModel(ozn)

    def read(self, values: Sequence[int]) -> Solution:
        objective = None if self._objective is None else values[self._objective.variable]
        if self._output_model is None:
            named = {output.name: _from_flatzinc(output, values) for output in self._outputs}
            return Solution(named, objective, None)
        shown = self._output_model.evaluate(format_solution(self._outputs, values))
        text = shown.pop("_output", None)
        return Solution({name: _from_json(value) for name, value in shown.items()}, objective, text)

    def close(self) -> None:
        if self._output_model is not None:
            self._output_model.close()


def read_solution(model: Model, values: Sequence[int]) -> Solution:
    reader = SolutionReader(model)
    try:
        return reader.read(values)
    finally:
        reader.close()


def _from_flatzinc(output: Output, values: Sequence[int]) -> Any:
    cells: list[Any]
    if output.base == "set":
        cells = [{element for element, x in each.items() if values[x]} for each in output.sets]
    else:
        kind = bool if output.base == "bool" else int
        cells = [kind(values[x]) for x in output.variables]
    if output.index_sets is None:
        return cells[0]
    return _nested(cells, [indices.size for indices in output.index_sets])


def _nested(cells: list[Any], sizes: Sequence[int]) -> list[Any]:
    if len(sizes) == 1 or not cells:
        return cells
    width = prod(sizes[1:])
    return [_nested(cells[at : at + width], sizes[1:]) for at in range(0, len(cells), width)]


def _from_json(value: Any) -> Any:
    """A member of an enum becomes the way it is written in a model."""
    match value:
        case list():
            return [_from_json(each) for each in value]
        case {"set": list(parts), **rest} if not rest:
            return {each for part in parts for each in _elements(part)}
        case {"e": str(name), **rest} if not rest:
            return name
        case {"e": str(enum), "i": int(position), **rest} if not rest:
            return f"to_enum({enum},{position})"
        case {"c": str(constructor), "e": argument, **rest} if not rest:
            return f"{constructor}({_from_json(argument)})"
        case dict():
            return {field: _from_json(each) for field, each in value.items()}
    return value


def _elements(part: Any) -> Sequence[Any]:
    match part:
        case [int(low), int(high)]:
            return range(low, high + 1)
        case [low, high]:
            return [(low, high)]  # a range of floats
    return [_from_json(part)]
