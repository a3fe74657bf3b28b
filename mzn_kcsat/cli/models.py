"""The MODEL, DATA, -D and -I arguments that several commands share."""

import click

from mzn_kcsat.cli.options import Command

_FILE = click.Path(exists=True, dir_okay=False)


def with_model(command: Command, is_required: bool = True) -> Command:
    """Give a click command the arguments `model`, `data`, `definitions` and `includes`."""
    command = click.option(
        "-I",
        "includes",
        multiple=True,
        type=click.Path(exists=True, file_okay=False),
        metavar="DIR",
        help="Also look for included files in DIR.",
    )(command)
    command = click.option(
        "-D", "definitions", multiple=True, metavar="'NAME=VALUE;'", help="Give data inline."
    )(command)
    command = click.argument("data", nargs=-1, type=_FILE)(command)
    return click.argument("model", type=_FILE, required=is_required)(command)
