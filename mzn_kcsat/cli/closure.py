"""`kcsat closure`."""

from collections.abc import Sequence

import click

from mzn_kcsat.cli.models import with_model
from mzn_kcsat.cli.outputs import protect_inputs
from mzn_kcsat.consistency import Closure, k_closure, singleton_closure, solve_by_closure
from mzn_kcsat.consistency.instance import Instance
from mzn_kcsat.consistency.network import constraints_up_to
from mzn_kcsat.formats.reading import read_named_model
from mzn_kcsat.model.model import Model
from mzn_kcsat.model.output import format_solution


@click.command()
@with_model
@click.option("-k", type=click.IntRange(0), metavar="K", help="The level; 1 is arc consistency.")
@click.option("--singleton", is_flag=True, help="Use singleton arc consistency instead.")
@click.option(
    "--proof",
    type=click.Path(dir_okay=False),
    metavar="FILE",
    help="If the closure is empty, write a refutation of width at most K.",
)
@click.option("--solve", is_flag=True, help="If it is not, build a solution by repeated closure.")
@click.option(
    "--show",
    type=click.IntRange(0),
    default=100,
    show_default=True,
    metavar="N",
    help="List at most N variables that lost values, and N nogoods.",
)
def closure(
    model: str,
    data: Sequence[str],
    definitions: Sequence[str],
    includes: Sequence[str],
    k: int | None,
    singleton: bool,
    proof: str | None,
    solve: bool,
    show: int,
) -> None:
    """Compute the K-consistency closure of MODEL, with no presolve."""
    if singleton == (k is not None):
        raise click.UsageError("give either -k K or --singleton")
    if singleton and (proof or solve):
        raise click.UsageError("--proof and --solve need -k K")
    protect_inputs("--proof", proof, [model, *data])
    parsed, outputs = read_named_model(model, data, definitions, includes)
    found = singleton_closure(parsed) if k is None else k_closure(parsed, k, proof)
    if found.is_empty:
        click.echo("closure: empty")
        return
    click.echo("closure: non-empty")
    _print_findings(parsed, found, show)
    if k is None:
        return
    if unseen := len(parsed.constraints) - len(constraints_up_to(Instance(parsed), k + 1)):
        click.echo(f"constraints on more than {k + 1} variables, which play no part: {unseen}")
    if proof:
        click.echo(f"{proof} was not written: only an empty closure has a refutation", err=True)
    if solve and (solution := solve_by_closure(parsed, k)) is not None:
        click.echo("solution:\n" + format_solution(outputs, solution), nl=False)


def _print_findings(model: Model, found: Closure, most: int) -> None:
    removed = found.removed_values()
    click.echo(f"values removed: {sum(domain.size for domain in removed.values())}")
    _print_some([f"{model.name_of(x)}: {removed[x]}" for x in list(removed)[:most]], len(removed))
    count = found.nogood_count()
    click.echo(f"nogoods: {count}")
    lines = [", ".join(f"{model.name_of(x)} = {v}" for x, v in f) for f in found.nogoods(most)]
    _print_some(lines, count)


def _print_some(lines: list[str], count: int) -> None:
    rest = [f"... and {count - len(lines)} more; see --show"] if count > len(lines) else []
    click.echo("".join(f"  {line}\n" for line in lines + rest), nl=False)
