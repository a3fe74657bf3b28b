"""`kcsat width`."""

from collections.abc import Sequence

import click

from mzn_kcsat.cli.models import with_model
from mzn_kcsat.consistency import (
    theorem_2_bound,
    theorem_3_bound,
    theorem_4_bound,
    tree_decomposition,
)
from mzn_kcsat.consistency.instance import Instance, roughly
from mzn_kcsat.consistency.limits import assignment_count
from mzn_kcsat.costs.forecast import forecast
from mzn_kcsat.formats.reading import read_named_model


@click.command()
@with_model
@click.option(
    "-k", type=click.IntRange(1), metavar="K", help="Give the bounds for K, and not for the width."
)
def width(
    model: str,
    data: Sequence[str],
    definitions: Sequence[str],
    includes: Sequence[str],
    k: int | None,
) -> None:
    """Find a tree decomposition of MODEL, its use to the solver, and the paper's bounds."""
    parsed = read_named_model(model, data, definitions, includes).model
    decomposition = tree_decomposition(parsed)
    click.echo(f"width: {decomposition.width}")
    click.echo(f"bags: {len(decomposition.bags)}")
    for number, (bag, parent) in enumerate(zip(*decomposition, strict=True), 1):
        place = "" if parent is None else f" (below {parent + 1})"
        click.echo(f"  {number}{place}: {', '.join(map(parsed.name_of, bag))}")
    click.echo(forecast(parsed))
    _print_bounds(Instance(parsed), k or max(decomposition.width, 1))


def _print_bounds(instance: Instance, k: int) -> None:
    sizes = [instance.domains[x].size for x in instance.variables]
    if name := instance.unbounded_among(instance.variables):
        click.echo(f"the theorems do not apply: {name} has no bounds")
        return
    if not sizes or not all(sizes):
        click.echo("no restart is needed: there is no variable, or one has no value")
        return
    n, d, booleans = len(sizes), max(sizes), sum(sizes)
    k = min(k, n)
    length = assignment_count(sizes, k)
    click.echo(f"variables: {n}\nlargest domain: {d}\nBooleans: {booleans}")
    click.echo(f"nogoods of at most {k} variables: {roughly(length)}")
    click.echo(f"if the closure at k = {k} is empty, the expected restarts are fewer than:")
    bounds = {
        "Theorem 2 (direct, any asserting scheme)": theorem_2_bound(booleans, k, length),
        "Theorem 3 (direct, Decision scheme)": theorem_3_bound(booleans, k, length),
        "Theorem 4 (direct, Decision scheme, from n and d alone)": theorem_4_bound(n, d, k),
    }
    for title, bound in bounds.items():
        click.echo(f"  {title}: {roughly(bound)}")
    if any(len(instance.scope_of(c)) > 2 for c in instance.model.constraints):
        click.echo("  Corollary 2 (support): does not apply, as the instance is not binary")
    else:
        # A closure that is empty at 1 is empty at 2, where the corollary starts.
        bound = theorem_4_bound(n, d, min(max(k, 2), n))
        click.echo(f"  Corollary 2 (support, Decision scheme): {roughly(bound)}")
