"""The ways to get a model from a file or from text."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence

from mzn_kcsat.api.arguments import Path, file_name, items, string
from mzn_kcsat.api.data import data_as_json
from mzn_kcsat.api.values import ModelWithOutput
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.formats import reading
from mzn_kcsat.formats.flatzinc import reader
from mzn_kcsat.model.model import Model
from mzn_kcsat.system.files import write_whole
from mzn_kcsat.toolchain.configuration import installed_configuration
from mzn_kcsat.toolchain.driver import flatten_for_json, model_arguments, scratch_folder

Source = Path | Mapping[str, object]
Data = Source | Iterable[Source]

_TEXT = "<text>"


def read_model(path: Path, data: Data = (), definitions: Iterable[str] = ()) -> Model:
    """Read a file in any format that the commands take. Only a .mzn model takes data.

    `data` is a data file, a mapping from names to Python values, or a list of either.
    `definitions` are pieces of MiniZinc, such as "n = 8;".
    """
    name = file_name(path, "the model's path")
    sources, definitions = _sources(data), _definitions(definitions)
    if not reading.needs_flattening(name, sources, definitions):
        return _with_warning(ModelWithOutput(*reading.read_model(name)))
    with scratch_folder() as folder:
        arguments = model_arguments([name, *_files(sources, folder)], definitions)
        return _with_warning(_flatten(arguments, name))


def parse_minizinc(text: str, data: Data = (), definitions: Iterable[str] = ()) -> Model:
    """Flatten MiniZinc from a string. It may include files from the working directory."""
    text = string(text, "the model")
    sources, definitions = _sources(data), _definitions(definitions)
    with scratch_folder() as folder:
        path = _write(folder, "kcsat-text.mzn", text)
        arguments = model_arguments([path, *_files(sources, folder)], definitions)
        try:
            return _with_warning(_flatten(["-I", os.curdir, *arguments], _TEXT))
        except KcsatError as error:
            if path not in str(error):
                raise
            raise KcsatError(str(error).replace(path, _TEXT)) from None


def parse_flatzinc(text: str) -> Model:
    """Read FlatZinc, as text or JSON, from a string."""
    return _with_warning(ModelWithOutput(*reader.parse_flatzinc(string(text, "the model"), _TEXT)))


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


def _files(sources: Sequence[Source], folder: str) -> list[str]:
    return [
        _write(folder, f"data-{number}.json", data_as_json(source))
        if isinstance(source, Mapping)
        else os.fspath(source)
        for number, source in enumerate(sources, 1)
    ]


def _write(folder: str, name: str, text: str) -> str:
    path = os.path.join(folder, name)
    with write_whole(path) as file:
        file.write(text)
    return path


def _flatten(arguments: Sequence[str], name: str) -> Model:
    flatzinc, output_model = flatten_for_json(installed_configuration(), arguments)
    return ModelWithOutput(*reader.parse_flatzinc(flatzinc, f"{name} (flattened)"), output_model)
