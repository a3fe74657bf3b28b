"""`kcsat decode`."""

import click

from mzn_kcsat.dimacs.text import parse_dimacs
from mzn_kcsat.encoding.answers import read_answer
from mzn_kcsat.encoding.variable_map import read_map
from mzn_kcsat.errors import InputError
from mzn_kcsat.system.files import read_content

_FILE = click.Path(exists=True, dir_okay=False)


@click.command()
@click.argument("cnf_file", metavar="FILE.cnf", type=_FILE)
@click.argument("answer_file", metavar="ANSWER", type=_FILE)
def decode(cnf_file: str, answer_file: str) -> None:
    """Print a SAT solver's ANSWER to a CNF from `kcsat encode` as a solution of the model."""
    text = read_content(cnf_file)
    cnf = parse_dimacs(text, cnf_file)
    variable_map = read_map(text, cnf_file, cnf.variable_count)
    is_satisfiable, truths = read_answer(answer_file, cnf)
    if is_satisfiable:
        try:
            solution = variable_map.format_solution(truths)
        except (StopIteration, IndexError):
            raise InputError(cnf_file, "the variable map does not fit the clauses") from None
        click.echo(solution + "----------")
    elif is_satisfiable is None:
        click.echo("=====UNKNOWN=====")
    elif variable_map.assumes_ranges:
        click.echo("=====UNKNOWN=====")
        click.echo(
            "Warning: there is no solution within 64 bits, but there may be beyond", err=True
        )
    else:
        click.echo("=====UNSATISFIABLE=====")
