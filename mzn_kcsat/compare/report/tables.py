"""The report's tables, as text for a terminal and as CSV."""

import csv
from collections.abc import Sequence
from pathlib import Path

from mzn_kcsat.compare.campaign.plan import library_notice
from mzn_kcsat.compare.report.judging import Judged
from mzn_kcsat.compare.report.scoring import Standings
from mzn_kcsat.system.files import write_whole

Cell = str | float | None
Table = list[list[Cell]]  # with its header first

_RUN_COLUMNS = ("instance", "solver", "seed", "kind", "status", "objective", "seconds", "megabytes")


def score_table(standings: Standings) -> Table:
    solvers = standings.campaign.solvers
    counts = ["closed", "answered", "wrong", "unchecked", "errors"]
    table: Table = [["solver", "score", *counts, *(f"% v {other}" for other in solvers)]]
    for solver in sorted(solvers, key=standings.score, reverse=True):
        runs = standings.of(solver)
        shares = [standings.share(solver, other) for other in solvers]
        table.append(
            [
                solver,
                round(float(standings.score(solver)), 2),
                sum(run.is_closed for run in runs),
                sum(run.is_answered for run in runs),
                sum(run.verdict == "wrong" for run in runs),
                sum(run.result.check == "unchecked" for run in runs),
                sum(run.result.status == "ERROR" for run in runs),
                *(None if share is None else round(share, 1) for share in shares),
            ]
        )
    return table


def run_table(standings: Standings) -> Table:
    table: Table = [[*_RUN_COLUMNS, "verdict", "note"]]
    for run in standings.runs.values():
        figures = [getattr(run.result, column) for column in _RUN_COLUMNS]
        table.append([*figures, run.verdict, run.reason or run.result.note])
    return table


def summarise(run: Judged) -> str:
    result = run.result
    objective = "" if result.objective is None else f" {result.objective}"
    verdict = "" if run.verdict in ("", "ok") else f", {run.verdict}"
    return f"{result.status}{objective}, {result.seconds:.1f} s{verdict}"


def notices(standings: Standings) -> list[str]:
    """What a reader must know before trusting the scores."""
    replaced = [key.solver for key, run in standings.runs.items() if run.result.standard_library]
    objections = [
        f"{run.verdict.upper()}: {key.solver} on {key.instance}: {run.reason}"
        for key, run in standings.runs.items()
        if run.reason
    ]
    return list(dict.fromkeys([*map(library_notice, replaced), *objections]))


def printable(text: str) -> str:
    """Names and messages must not steer the terminal."""
    return "".join(character if character.isprintable() else "?" for character in text)


def terminal_report(standings: Standings) -> str:
    instances, solvers, seeds, _ = standings.campaign
    by_instance: Table = [["instance", *solvers]]
    for instance in instances:
        columns = [standings.on(instance.name, solver) for solver in solvers]
        for seed, runs in zip(seeds, zip(*columns, strict=True), strict=True):
            name = instance.name + f" (seed {seed})" * (len(seeds) > 1)
            by_instance.append([name, *map(summarise, runs)])
    parts = [
        _aligned(by_instance, "<"),
        _aligned(score_table(standings), ">"),
        "\n".join(map(printable, notices(standings))),
    ]
    return "\n\n".join(filter(None, parts))


def _aligned(table: Table, side: str) -> str:
    rows = [["-" if cell is None else printable(str(cell)) for cell in row] for row in table]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    forms = [f"{side if at else '<'}{width}" for at, width in enumerate(widths)]
    return "\n".join("  ".join(map(format, row, forms)).rstrip() for row in rows)


def write_csv(path: Path, table: Sequence[Sequence[Cell]]) -> None:
    with write_whole(path) as file:
        csv.writer(file).writerows([map(_inert, row) for row in table])


def _inert(cell: Cell) -> Cell:
    """A spreadsheet would run text that begins like a formula."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + cell
    return cell
