"""The ways to get a model from a file or from text."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence

from mzn_kcsat.api.arguments import Path, file_name, items, string
from mzn_kcsat.api.data import checked
from mzn_kcsat.api.recipe import TEXT, Recipe
from mzn_kcsat.api.values import ModelWithOutput, flattened
from mzn_kcsat.formats import reading
from mzn_kcsat.formats.flatzinc import reader
from mzn_kcsat.model.model import Model

Source = Path | Mapping[str, object]
Data = Source | Iterable[Source]


def read_model(path: Path, data: Data = (), definitions: Iterable[str] = ()) -> Model:
    """Read a file in any format that the commands take. Only a .mzn model takes data.

    `data` is a data file, a mapping from names to Python values, or a list of either.
    `definitions` are pieces of MiniZinc, such as "n = 8;".
    """
    name = file_name(path, "the model's path")
    sources, definitions = _sources(data), _definitions(definitions)
    if not reading.needs_flattening(name, sources, definitions):
        return _with_warning(ModelWithOutput(*reading.read_model(name)))
    files, values = _files_and_values(sources)
    recipe = Recipe(name, [os.path.abspath(name), *files], (), values, definitions)
    return _with_warning(flattened(recipe))


def parse_minizinc(text: str, data: Data = (), definitions: Iterable[str] = ()) -> Model:
    """Flatten MiniZinc from a string. It may include files from the working directory."""
    text = string(text, "the model")
    files, values = _files_and_values(_sources(data))
    recipe = Recipe(TEXT, files, [text], values, _definitions(definitions), os.getcwd())
    return _with_warning(flattened(recipe))


def parse_flatzinc(text: str) -> Model:
    """Read FlatZinc, as text or JSON, from a string."""
    return _with_warning(ModelWithOutput(*reader.parse_flatzinc(string(text, "the model"), TEXT)))


def _with_warning(model: Model) -> Model:
    if model.guidance.warning:
        warnings.warn(model.guidance.warning, stacklevel=3)
    return model


def _sources(data: Data) -> list[Source]:
    if isinstance(data, str | os.PathLike | Mapping):
        data = [data]
    return [
        each if isinstance(each, Mapping) else file_name(each, "a data file")
        for each in items(data, "data")
        if not isinstance(each, Mapping) or each
    ]


def _definitions(definitions: Iterable[str]) -> list[str]:
    return [string(each, "a definition") for each in items(definitions, "definitions")]


def _files_and_values(sources: Sequence[Source]) -> tuple[list[str], list[tuple[str, object]]]:
    files = [os.path.abspath(each) for each in sources if not isinstance(each, Mapping)]
    values = [
        (string(name, "a name in the data"), checked(value, f"the data for {name}"))
        for source in sources
        if isinstance(source, Mapping)
        for name, value in source.items()
    ]
    return files, values
