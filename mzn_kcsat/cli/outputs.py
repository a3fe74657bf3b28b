"""The options that say where a command writes."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

import click

from mzn_kcsat.cli.options import Command


def with_output_folder(description: str) -> Callable[[Command], Command]:
    """Give a click command `-o DIR`, as the argument `folder`."""
    kind = click.Path(file_okay=False, path_type=Path)
    return click.option(
        "-o", "--output", "folder", required=True, type=kind, metavar="DIR", help=description
    )


def protect_inputs(flag: str, output: str | None, inputs: Iterable[str]) -> None:
    """Refuse an output file that is one of the inputs, under whatever name."""
    if output is None or not os.path.exists(output):
        return
    for path in inputs:
        if os.path.exists(path) and os.path.samefile(path, output):
            raise click.UsageError(f"{flag} would overwrite {path}")
