"""The MODEL, DATA and -D arguments that several commands share."""

from collections.abc import Sequence

import click

from mzn_kcsat.cli.configuration import installed_configuration
from mzn_kcsat.cli.options import Command
from mzn_kcsat.flatzinc.lower import FlatModel
from mzn_kcsat.flatzinc.reader import parse_flatzinc, read_flatzinc
from mzn_kcsat.toolchain.driver import flatten, model_arguments

_FILE = click.Path(exists=True, dir_okay=False)


def with_model(command: Command) -> Command:
    """Give a click command the arguments `model`, `data` and `definitions`."""
    command = click.option(
        "-D", "definitions", multiple=True, metavar="'NAME=VALUE;'", help="Give data inline."
    )(command)
    command = click.argument("data", nargs=-1, type=_FILE)(command)
    return click.argument("model", type=_FILE)(command)


def needs_flattening(model: str, data: Sequence[str], definitions: Sequence[str]) -> bool:
    if model.lower().endswith(".mzn"):
        return True
    if data or definitions:
        raise click.UsageError(f"only a .mzn model takes data, and {model} is not one")
    return False


def read_model(model: str, data: Sequence[str] = (), definitions: Sequence[str] = ()) -> FlatModel:
    """The model as parsed, with no presolve, from a file in any format that kcsat reads."""
    if not needs_flattening(model, data, definitions):
        is_weighted = model.lower().endswith((".wcsp", ".cp"))
        return _read_weighted(model) if is_weighted else read_flatzinc(model)
    arguments = model_arguments([model, *data], definitions)
    return parse_flatzinc(flatten(installed_configuration(), arguments), f"{model} (flattened)")


def _read_weighted(path: str) -> FlatModel:
    from mzn_kcsat.compare.wcsp.cp_format import read_cp
    from mzn_kcsat.compare.wcsp.to_model import to_model
    from mzn_kcsat.compare.wcsp.wcsp_format import read_wcsp

    return to_model(read_cp(path) if path.lower().endswith(".cp") else read_wcsp(path), path)
