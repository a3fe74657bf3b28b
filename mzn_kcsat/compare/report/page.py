"""`report.html`: one file, with no scripts and nothing to fetch."""

from base64 import b64encode
from collections.abc import Iterable, Iterator
from html import escape
from itertools import combinations

from mzn_kcsat.compare.report.judging import Judged
from mzn_kcsat.compare.report.scoring import Standings
from mzn_kcsat.compare.report.tables import notices, score_table, summarise
from mzn_kcsat.system.extras import missing_extra

_MOST_SCATTERS = 15
_MOST_TRACES = 60
_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c1c; background: white;
       max-width: 72rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 2.2rem }
img { max-width: 100% }
.scrolls { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .3rem .7rem; border-bottom: 1px solid #ddd; text-align: left;
         vertical-align: top }
.figures td + td, .figures th + th { text-align: right }
small { display: block; max-width: 22rem; color: #555; overflow-wrap: anywhere }
.closed { color: #14632b; font-weight: 600 }
.unanswered { color: #6b6b6b }
.wrong, .disputed { color: #b3261e; font-weight: 600 }
.notice { background: #fff6dd; border-left: 4px solid #d9a400; padding: .4rem .8rem }
</style>
"""


def render_page(standings: Standings, title: str) -> str:
    parts = [
        _HEAD + _text("title", title),
        _text("h1", title),
        _text("p", _conditions(standings)),
        *(_text("p", notice, "notice") for notice in notices(standings)),
        _text("h2", "Scores"),
        _text(
            "p",
            "Under the MiniZinc Challenge's complete rule, each pair of solvers competes for one "
            "point on each instance. A share of 50% is a draw. A run is closed if it satisfied, "
            "refuted or proved optimal all that was asked.",
        ),
        _scores(standings),
        *_plots(standings),
        _text("h2", "Instances"),
        _instances(standings),
    ]
    return "\n".join(parts) + "\n</html>\n"


def _text(tag: str, text: str, style: str = "") -> str:
    attribute = f' class="{style}"' if style else ""
    return f"<{tag}{attribute}>{escape(text)}</{tag}>"


def _table(header: Iterable[object], rows: Iterable[Iterable[str]], style: str) -> str:
    """The header is text, and the cells are markup."""
    lines = ["".join(_text("th", str(cell)) for cell in header)]
    lines += ["".join(f"<td>{cell}</td>" for cell in row) for row in rows]
    body = "".join(f"<tr>{line}</tr>\n" for line in lines)
    return f'<div class="scrolls"><table class="{style}">\n{body}</table></div>'


def _image(svg: str, description: str) -> str:
    source = "data:image/svg+xml;base64," + b64encode(svg.encode()).decode()
    return f'<img alt="{escape(description)}" src="{source}">'


def _conditions(standings: Standings) -> str:
    instances, _, seeds, conditions = standings.campaign
    memory = f"{conditions.memory_limit} MB" if conditions.memory_limit else "none"
    versions = dict.fromkeys(
        f"{key.solver} {run.result.solver_version}".strip() for key, run in standings.runs.items()
    )
    return (
        f"Instances: {len(instances)}. Seeds: {len(seeds)}. "
        f"Time limit: {conditions.time_limit:g} s, flattening included. Memory limit: {memory}. "
        f"Search: {'free' if conditions.free_search else 'as annotated'}. "
        f"Solvers: {', '.join(versions)}."
    )


def _scores(standings: Standings) -> str:
    header, *rows = score_table(standings)
    cells = [["&ndash;" if cell is None else escape(str(cell)) for cell in row] for row in rows]
    return _table(header, cells, "figures")


def _instances(standings: Standings) -> str:
    instances, solvers, _, _ = standings.campaign
    rows = []
    for instance in instances:
        columns = [standings.on(instance.name, solver) for solver in solvers]
        kind = next((run.result.kind for runs in columns for run in runs if run.result.kind), "")
        cells = ["".join(map(_run, runs)) for runs in columns]
        rows.append([escape(instance.name), escape(kind), *cells])
    return _table(["instance", "kind", *solvers], rows, "runs")


def _run(run: Judged) -> str:
    style = "closed" if run.is_closed else "" if run.is_answered else "unanswered"
    note = run.reason or run.result.note
    summary = _text("div", summarise(run), run.verdict if run.reason else style)
    return summary + (_text("small", note) if note else "")


def _plots(standings: Standings) -> Iterator[str]:
    if advice := missing_extra("plots"):
        yield _text("p", f"There are no plots: {advice}", "notice")
        return
    from mzn_kcsat.compare.report import plots

    yield _text("h2", "Runs closed within a time")
    yield _image(plots.cactus(standings), "Cactus plot of closed runs against time")
    if pairs := list(combinations(standings.campaign.solvers, 2)):
        yield _text("h2", "Head to head")
        yield _text(
            "p",
            "A dot for each run, in the colour of the solver that earned more of its point, or "
            "grey. Runs that did not close lie at the time limit."
            + _cut(len(pairs), _MOST_SCATTERS, "pairs"),
        )
    for one, other in pairs[:_MOST_SCATTERS]:
        yield _image(plots.scatter(standings, one, other), f"Times of {one} against {other}")
    traced = list({key.instance: 0 for key, run in standings.runs.items() if run.result.trace})
    if traced:
        yield _text("h2", "Objective over time")
        yield _text(
            "p",
            "Each line runs from a solver's first solution to the end of its run."
            + _cut(len(traced), _MOST_TRACES, "instances"),
        )
    for name in traced[:_MOST_TRACES]:
        yield _image(plots.objective_over_time(standings, name), f"Objective over time on {name}")


def _cut(count: int, most: int, things: str) -> str:
    return f" These are the first {most} of {count} {things}." if count > most else ""
