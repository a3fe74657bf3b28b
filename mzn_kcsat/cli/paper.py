"""`kcsat paper`."""

from collections.abc import Sequence
from pathlib import Path

import click

from mzn_kcsat.cli.outputs import with_output_folder
from mzn_kcsat.paper.experiments import QUICK_ROWS, Results, plan, run_jobs
from mzn_kcsat.paper.published import TABLE_1
from mzn_kcsat.paper.report import write_report
from mzn_kcsat.paper.solvers import SOLVERS
from mzn_kcsat.system.extras import missing_extra

_ROWS = {f"{w},{d}": (w, d) for w, d in TABLE_1}
_QUICK_SECONDS = 3
_PAPERS_SECONDS = 1200


@click.command()
@with_output_folder("Where the results go. Those already there are kept.")
@click.option("--all", "everything", is_flag=True, help="Run every row, which takes many hours.")
@click.option(
    "--row",
    "rows",
    multiple=True,
    type=click.Choice(list(_ROWS)),
    metavar="W,D",
    help="Run only this row; may be repeated.",
)
@click.option(
    "--solver",
    "solvers",
    multiple=True,
    type=click.Choice([*SOLVERS, "none"]),
    help="Fill only this of Table 1's other columns; may be repeated.  [default: all installed]",
)
@click.option(
    "--seconds",
    type=click.IntRange(1, 10**6),
    metavar="N",
    help=f"Their time for a run.  [default: {_QUICK_SECONDS}, or {_PAPERS_SECONDS} with --all]",
)
def paper(
    folder: Path, everything: bool, rows: Sequence[str], solvers: Sequence[str], seconds: int | None
) -> None:
    """Rerun Tables 1 and 2 and Figure 3 of Jeavons and Petke."""
    if everything and rows:
        raise click.UsageError("give either --all or --row")
    chosen = [_ROWS[row] for row in dict.fromkeys(rows)] or (TABLE_1 if everything else QUICK_ROWS)
    others = _installed(solvers)
    results = Results(folder)
    if advice := missing_extra("plots"):
        _tell(f"Figure 3 will not be drawn: {advice}")
    limit = seconds or (_PAPERS_SECONDS if everything else _QUICK_SECONDS)
    try:
        run_jobs(plan(list(chosen), others), results, limit, _tell)
    except KeyboardInterrupt:
        _tell("interrupted; the same command carries on from here")
        raise
    finally:
        click.echo(write_report(results, folder))


def _installed(asked: Sequence[str]) -> list[str]:
    wanted = [key for key in SOLVERS if key in asked or not asked]
    missing = [key for key in wanted if not SOLVERS[key].is_installed()]
    if missing:
        message = f"not installed, or not registered with MiniZinc: {', '.join(missing)}"
        if asked:
            raise click.UsageError(message)
        _tell(f"left out, as they are {message}")
    return [key for key in wanted if key not in missing]


def _tell(message: str) -> None:
    click.echo(message, err=True)
