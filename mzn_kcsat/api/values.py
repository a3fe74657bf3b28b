"""Gives a solution's values the names and shapes that the modeller wrote."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from mzn_kcsat.api.recipe import Recipe
from mzn_kcsat.api.views import View, from_json, view_of
from mzn_kcsat.consistency.instance import Instance
from mzn_kcsat.model.model import Model
from mzn_kcsat.model.output import Output, format_solution
from mzn_kcsat.toolchain.output_model import OutputModel


class ModelWithOutput(Model):
    """A model that knows what its solutions show."""

    def __init__(self, model: Model, outputs: list[Output]) -> None:
        vars(self).update(vars(model))
        self.outputs = outputs
        self.views = [*map(view_of, outputs)]
        # The rest is for a model from MiniZinc: see `recipe.Flat`.
        self.recipe: Recipe | None = None
        self.ozn: str | None = None
        self.has_all_views = True


def flattened(recipe: Recipe) -> ModelWithOutput:
    flat = recipe.flatten()
    model = ModelWithOutput(*flat.flat)
    model.recipe, model.ozn = recipe, flat.output_model
    model.views, model.has_all_views = flat.views, flat.has_all_views
    return model


def views_of(model: Model) -> list[View]:
    return model.views if isinstance(model, ModelWithOutput) else [*map(view_of, outputs_of(model))]


def outputs_of(model: Model) -> list[Output]:
    if isinstance(model, ModelWithOutput):
        return model.outputs
    names = Instance(model).unique_names()
    return [Output(name, "int", [x], (), None) for x, name in names.items()]


class Solution(Mapping[str, Any]):
    """Values by name. `str()` gives what the model's output item prints, if it has one."""

    def __init__(
        self,
        values: dict[str, Any],
        objective: float | None,
        text: str | Callable[[], str | None] | None,
    ) -> None:
        self._values = values
        self._objective = objective
        self._text = text

    @property
    def objective(self) -> float | None:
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
        text = self._printed()
        return repr(self) if text is None else text

    def __reduce__(self) -> tuple[Any, ...]:
        return Solution, (self._values, self._objective, self._printed())

    def _printed(self) -> str | None:
        """Only MiniZinc can evaluate an output item, so that waits until someone asks."""
        text = self._text
        self._text = text = text() if callable(text) else text
        return text


class SolutionReader:
    """It must be closed, because it may keep MiniZinc running between solutions."""

    def __init__(self, model: Model) -> None:
        self._objective, self._shown_objective = model.objective, model.shown_objective
        self._outputs, self._views = outputs_of(model), views_of(model)
        self._has_all_views, self._output_model = True, None
        if isinstance(model, ModelWithOutput) and model.ozn is not None:
            self._has_all_views, self._output_model = model.has_all_views, OutputModel(model.ozn)

    def read(self, values: Sequence[int]) -> Solution:
        value = None if self._objective is None else values[self._objective.variable]
        objective = self._shown_objective(value)
        if self._has_all_views:
            named = {view.name: view.read(values) for view in self._views}
            text = None if self._output_model is None else partial(self._text_of, values)
            return Solution(named, objective, text)
        shown = self._evaluate(values)
        printed = shown.pop("_output", None)
        return Solution({name: from_json(each) for name, each in shown.items()}, objective, printed)

    def _text_of(self, values: Sequence[int]) -> str | None:
        return self._evaluate(values).get("_output")

    def _evaluate(self, values: Sequence[int]) -> dict[str, Any]:
        assert self._output_model is not None
        return self._output_model.evaluate(format_solution(self._outputs, values))

    def close(self) -> None:
        if self._output_model is not None:
            self._output_model.close()


def read_solution(model: Model, values: Sequence[int]) -> Solution:
    reader = SolutionReader(model)
    try:
        return reader.read(values)
    finally:
        reader.close()
