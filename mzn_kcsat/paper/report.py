"""Writes the results of `kcsat paper` as CSV, and as one page."""

import csv
from html import escape
from pathlib import Path

from mzn_kcsat import __version__
from mzn_kcsat.paper.experiments import Results
from mzn_kcsat.paper.tables import Column, figure_3, table_1, table_2
from mzn_kcsat.system.extras import missing_extra
from mzn_kcsat.system.files import write_whole

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>Local Consistency and SAT-Solvers, rerun</title>
<style>
body {{ font: 15px/1.5 system-ui, sans-serif; margin: 2em; }}
p {{ max-width: 50em; }}
img {{ max-width: 100%; }}
table {{ border-collapse: collapse; font-variant-numeric: tabular-nums; }}
th, td {{ padding: 0.2em 0.6em; text-align: right; border-bottom: 1px solid #ddd; }}
.published {{ background: #f2f2f2; color: #555; }}
</style>
<h1>Local Consistency and SAT-Solvers, rerun</h1>
<p>The experiments of Peter Jeavons and Justyna Petke on their Example 7, run by kcsat {version}.
Shaded columns are the published figures. An empty cell was not run, and &gt; marks a time limit.
<p>Restarts can be compared; seconds cannot, as the published ones are from a 1.66 GHz laptop. Ours
are means of elapsed time over up to five runs. They include encoding for kcsat, start-up,
flattening and translation for Minion, Gecode and Toulbar2, and only solving for MiniSat.
<h2>Table 1: seconds for each solver, and restarts</h2>
{table1}
<h2>Table 2: the learning schemes, without minimisation</h2>
{table2}
<h2>Figure 3: the growth of restarts</h2>
{figure}
<p>The dotted curve is the formula in the figure's caption. The solid one has n/w for nd/w, and is
the one that follows the published restarts.
<p>As CSV: <a href="table1.csv">Table 1</a>, <a href="table2.csv">Table 2</a>,
<a href="figure3.csv">Figure 3</a>.
</html>
"""


def write_report(results: Results, folder: Path) -> Path:
    """Returns the path of the page."""
    tables = {"table1": table_1(results), "table2": table_2(results), "figure3": figure_3(results)}
    for name, columns in tables.items():
        with write_whole(folder / f"{name}.csv") as file:
            lines = zip(*([column.key, *column.cells] for column in columns), strict=True)
            csv.writer(file, lineterminator="\n").writerows(lines)
    if advice := missing_extra("plots"):
        figure = f"<p>It is not drawn: {escape(advice)}"
    else:
        from mzn_kcsat.paper.figure import draw

        with write_whole(folder / "figure3.svg") as file:
            file.write(draw(tables["figure3"]))
        figure = '<img src="figure3.svg" alt="Mean restarts against variables, on log scales">'
    page = folder / "report.html"
    with write_whole(page) as file:
        parts = {name: _html(tables[name]) for name in ("table1", "table2")}
        file.write(_PAGE.format(version=__version__, figure=figure, **parts))
    return page


def _html(columns: list[Column]) -> str:
    def cells(column: Column) -> list[str]:
        style = ' class="published"' if column.is_published else ""
        title = escape(column.title) + (" (paper)" if column.is_published else "")
        return [f"<th{style}>{title}", *(f"<td{style}>{escape(cell)}" for cell in column.cells)]

    lines = zip(*map(cells, columns), strict=True)
    return "<table>\n" + "".join(f"<tr>{''.join(line)}\n" for line in lines) + "</table>"
