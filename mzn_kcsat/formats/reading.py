"""Reads a model from a file in any format, choosing the reader by the file's name."""

from collections.abc import Sequence, Sized

from mzn_kcsat.errors import KcsatError
from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc, read_flatzinc
from mzn_kcsat.model.output import FlatModel
from mzn_kcsat.toolchain.configuration import installed_configuration
from mzn_kcsat.toolchain.driver import (
    flatten,
    flatten_for_json,
    include_arguments,
    model_arguments,
    scratch_folder,
)


def needs_flattening(model: str, data: Sized, definitions: Sized) -> bool:
    if model.lower().endswith(".mzn"):
        return True
    if data or definitions:
        raise KcsatError(f"only a .mzn model takes data, and {model} is not one")
    return False


def is_dimacs(path: str) -> bool:
    return path.lower().endswith((".cnf", ".dimacs"))


def read_model(
    model: str,
    data: Sequence[str] = (),
    definitions: Sequence[str] = (),
    includes: Sequence[str] = (),
) -> FlatModel:
    """The model as parsed, with no presolve, from a file in any format that kcsat reads."""
    if not needs_flattening(model, data, definitions):
        if is_dimacs(model):
            from mzn_kcsat.dimacs.to_model import read_as_model

            return read_as_model(model)
        is_weighted = model.lower().endswith((".wcsp", ".cp"))
        return _read_weighted(model) if is_weighted else read_flatzinc(model)
    with scratch_folder() as folder:
        arguments = model_arguments([model, *data], definitions, folder)
        flatzinc = flatten(installed_configuration(), [*include_arguments(includes), *arguments])
    return parse_flatzinc(flatzinc, f"{model} (flattened)")


def read_named_model(
    model: str, data: Sequence[str], definitions: Sequence[str], includes: Sequence[str] = ()
) -> FlatModel:
    """The same, flattened as the Python API does it, so that a proof suits both.

    Variables that the output item leaves out then keep their names too.
    """
    if not needs_flattening(model, data, definitions):
        return read_model(model)
    with scratch_folder() as folder:
        arguments = model_arguments([model, *data], definitions, folder)
        arguments = [*include_arguments(includes), *arguments]
        flatzinc, _ = flatten_for_json(installed_configuration(), arguments)
    return parse_flatzinc(flatzinc, f"{model} (flattened)")


def _read_weighted(path: str) -> FlatModel:
    from mzn_kcsat.formats.wcsp.cp_format import read_cp
    from mzn_kcsat.formats.wcsp.to_model import to_model
    from mzn_kcsat.formats.wcsp.wcsp_format import read_wcsp

    return to_model(read_cp(path) if path.lower().endswith(".cp") else read_wcsp(path), path)
