"""`kcsat encode`."""

from collections.abc import Sequence
from typing import Any

import click

from mzn_kcsat.cli.models import with_model
from mzn_kcsat.cli.options import with_options
from mzn_kcsat.cli.outputs import protect_inputs
from mzn_kcsat.dimacs.text import write_dimacs
from mzn_kcsat.encoding.variable_map import map_comments
from mzn_kcsat.formats.reading import read_model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.options.table import OPTIONS
from mzn_kcsat.search.planning import build_encoding
from mzn_kcsat.system.files import write_whole

_FIELDS = (
    *("encoding", "no_amo", "project_nogoods", "size_limit"),
    *("consistency", "singleton", "preset"),
)


@click.command()
@with_model
@with_options([option for option in OPTIONS if option.field in _FIELDS])
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(dir_okay=False),
    metavar="FILE.cnf",
    help="Where to write the clauses.",
)
def encode(
    model: str,
    data: Sequence[str],
    definitions: Sequence[str],
    includes: Sequence[str],
    output: str,
    **options: Any,
) -> None:
    """Write the constraints of a MODEL as DIMACS CNF, with a variable map in its comments.

    `kcsat decode` reads a SAT solver's answer back. An objective is mapped, but not optimised.
    """
    protect_inputs("-o", output, [model, *data])
    flat = read_model(model, data, definitions, includes)
    encoding = build_encoding(flat.model, Settings(**options))
    if encoding.range_assumption is not None:
        encoding.cnf.add(encoding.range_assumption)
        click.echo(
            "Warning: some integers have no bounds, and the clauses keep them within 64 bits",
            err=True,
        )
    with write_whole(output) as file:
        write_dimacs(file, encoding.cnf, map_comments(flat, encoding))
