"""`kcsat compare`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from mzn_kcsat.cli.outputs import with_output_folder
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.system.extras import missing_extra
from mzn_kcsat.system.files import write_whole
from mzn_kcsat.system.stopping import stop_on_hangup

# The rest is imported on use: it is slow to load, and `kcsat --help` loads this file.
if TYPE_CHECKING:
    from mzn_kcsat.compare.campaign.sites import Site
    from mzn_kcsat.compare.campaign.suites import SuiteInstance
    from mzn_kcsat.compare.report.scoring import Standings

_LONGEST_LIMIT = 2_000_000  # seconds; MiniZinc counts milliseconds in 32 bits
_COUNT = click.IntRange(1, 10_000)


@click.command()
@click.argument("suite", type=click.Path(exists=True, path_type=Path))
@click.argument("data", nargs=-1, type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--solver",
    "solvers",
    multiple=True,
    required=True,
    metavar="'ID [FLAGS]'",
    help="A MiniZinc solver, with any flags. Give it once for each.",
)
@with_output_folder("Where results and report go. Runs recorded there are not repeated.")
@click.option(
    "--seconds",
    type=click.IntRange(1, _LONGEST_LIMIT),
    default=60,
    show_default=True,
    metavar="S",
    help="The time limit of a run, flattening included.",
)
@click.option(
    "--megabytes", type=click.IntRange(1, 2**40), metavar="MB", help="A run's memory limit."
)
@click.option("--seeds", type=_COUNT, default=1, metavar="N", help="Run with seeds 1 to N.")
@click.option("--jobs", type=_COUNT, metavar="N", help="Do N runs at once, not one.")
@click.option("--only", metavar="NAME,...", help="Take only these instances; * is a wildcard.")
@click.option("--fixed-search", is_flag=True, help="Follow search annotations: do not pass -f.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
def compare(
    suite: Path,
    data: Sequence[Path],
    solvers: Sequence[str],
    folder: Path,
    seconds: int,
    megabytes: int | None,
    seeds: int,
    jobs: int | None,
    only: str | None,
    fixed_search: bool,
    scheduler: str | None,
) -> None:
    """Race MiniZinc solvers on a SUITE, check their answers and write a report.

    SUITE is a folder of models, a table of instances, or a model to be run with each DATA file.
    """
    if sys.platform == "win32":
        raise KcsatError("kcsat compare needs Linux or macOS; on Windows, use WSL")
    if scheduler is not None and jobs is not None:
        raise click.UsageError("--jobs is for this machine; on a cluster, the workers set the pace")
    if len(set(solvers)) < len(solvers):
        raise click.UsageError("the same --solver is given twice; for repeated runs, use --seeds")
    from mzn_kcsat.compare.campaign.plan import Campaign, complete
    from mzn_kcsat.compare.campaign.results import Conditions, open_log
    from mzn_kcsat.compare.campaign.suites import read_suite
    from mzn_kcsat.compare.report.scoring import Standings

    instances = _select(read_suite(suite, data), only)
    conditions = Conditions(seconds, megabytes, not fixed_search)
    campaign = Campaign(instances, solvers, range(1, seeds + 1), conditions)
    if advice := missing_extra("plots"):
        _say(f"The report will have no plots: {advice}")
    stop_on_hangup()
    with open_log(folder) as log:
        try:
            complete(campaign, log, lambda: _open_site(scheduler, jobs or 1), _say)
        except KeyboardInterrupt:
            raise KcsatError("interrupted; run the same command to continue") from None
        _report(Standings(campaign, log.results), folder, f"Solvers on {suite.resolve().name}")


def _say(message: str) -> None:
    from mzn_kcsat.compare.report.tables import printable

    click.echo(printable(message), err=True)


def _select(instances: "list[SuiteInstance]", only: str | None) -> "list[SuiteInstance]":
    from fnmatch import fnmatchcase

    chosen = set()
    for pattern in ["*"] if only is None else map(str.strip, only.split(",")):
        matches = {x.name for x in instances if x.name == pattern or fnmatchcase(x.name, pattern)}
        if not matches:
            raise KcsatError(f"no instance matches '{pattern}'; the first is {instances[0].name}")
        chosen |= matches
    return [instance for instance in instances if instance.name in chosen]


def _open_site(scheduler: str | None, jobs: int) -> "Site":
    from mzn_kcsat.compare.campaign.sites import ThisMachine

    if scheduler is None:
        return ThisMachine(jobs)
    if advice := missing_extra("cluster"):
        raise KcsatError(f"--scheduler needs Dask: {advice}")
    from mzn_kcsat.compare.campaign.cluster import Cluster

    return Cluster(scheduler, _say)


def _report(standings: "Standings", folder: Path, title: str) -> None:
    from mzn_kcsat.compare.report import page, tables

    tables.write_csv(folder / "runs.csv", tables.run_table(standings))
    tables.write_csv(folder / "scores.csv", tables.score_table(standings))
    with write_whole(folder / "report.html") as file:
        file.write(page.render_page(standings, title))
    click.echo(tables.terminal_report(standings))
    _say(f"Wrote report.html, runs.csv and scores.csv in {folder}")
