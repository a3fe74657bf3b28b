"""The MODEL, DATA and -D arguments that several commands share."""

import click

from mzn_kcsat.cli.options import Command

_FILE = click.Path(exists=True, dir_okay=False)


def with_model(command: Command) -> Command:
    """Give a click command the arguments `model`, `data` and `definitions`."""
    command = click.option(
        "-D", "definitions", multiple=True, metavar="'NAME=VALUE;'", help="Give data inline."
    )(command)
    command = click.argument("data", nargs=-1, type=_FILE)(command)
    return click.argument("model", type=_FILE)(command)
