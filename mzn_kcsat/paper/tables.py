"""Tables 1 and 2 and the points of Figure 3, with the published figures beside ours."""

from collections.abc import Callable
from functools import partial
from statistics import fmean
from typing import NamedTuple

from mzn_kcsat.encoding.sparse import encode_sparse
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.paper.experiments import Results
from mzn_kcsat.paper.families import chain, group_count
from mzn_kcsat.paper.published import TABLE_1, TABLE_2, Row, captioned_growth, growth
from mzn_kcsat.paper.solvers import SCHEMES, SOLVERS


class Column(NamedTuple):
    key: str  # its name in CSV
    title: str
    cells: list[str]  # empty where nothing was run

    @property
    def is_published(self) -> bool:
        return self.key.startswith("paper_")


def table_1(results: Results) -> list[Column]:
    columns = _sizes(TABLE_1)
    for key, solver in SOLVERS.items():
        columns += _compared(results, TABLE_1, key, solver.title, "seconds")
    columns.append(_column("paper_g12_seconds", "G12", TABLE_1, lambda row: TABLE_1[row]["g12"]))
    columns += _scheme(results, TABLE_1, "minimised")
    return [column for column in columns if column.is_published or any(column.cells)]


def table_2(results: Results) -> list[Column]:
    def clause_count(row: Row) -> int:
        return encode_sparse(chain(*row), Settings()).cnf.clause_count()

    return [
        *_sizes(TABLE_2),
        _column("clauses", "Clauses", TABLE_2, clause_count),
        _column("paper_clauses", "Clauses", TABLE_2, lambda row: TABLE_2[row]["clauses"]),
        *_scheme(results, TABLE_2, "1uip"),
        *_scheme(results, TABLE_2, "decision"),
    ]


def figure_3(results: Results) -> list[Column]:
    return [
        *_sizes(TABLE_1),
        *_compared(results, TABLE_1, "minimised", "Minimised 1UIP", "restarts"),
        _column("growth", "Growth curve", TABLE_1, lambda row: growth(*row)),
        _column("captioned_growth", "Caption's curve", TABLE_1, lambda row: captioned_growth(*row)),
    ]


_Published = dict[Row, dict[str, str]]


def _column(key: str, title: str, rows: _Published, cell: Callable[[Row], object]) -> Column:
    return Column(key, title, [str(cell(row)) for row in rows])


def _sizes(rows: _Published) -> list[Column]:
    return [
        _column("w", "w", rows, lambda row: row[0]),
        _column("d", "d", rows, lambda row: row[1]),
        _column("n", "n", rows, lambda row: row[0] * group_count(*row)),
    ]


def _scheme(results: Results, rows: _Published, key: str) -> list[Column]:
    title = SCHEMES[key].title
    return [
        *_compared(results, rows, key, title, "seconds"),
        *_compared(results, rows, key, title, "restarts"),
        _column(f"{key}_runs", f"{title} runs", rows, lambda row: len(results.of(key, row)) or ""),
    ]


def _compared(results: Results, rows: _Published, key: str, title: str, unit: str) -> list[Column]:
    """Our column, then the paper's if it has one."""
    name = key
    if unit == "restarts":
        name, title = f"{key}.restarts", f"{title} restarts"
    columns = [_column(f"{key}_{unit}", title, rows, partial(_mean, results, key, unit))]
    if all(name in figures for figures in rows.values()):
        columns.append(_column(f"paper_{key}_{unit}", title, rows, lambda row: rows[row][name]))
    return columns


def _mean(results: Results, key: str, unit: str, row: Row) -> str:
    outcomes = results.of(key, row)
    if stopped := [outcome.seconds for outcome in outcomes if not outcome.finished]:
        return f">{max(stopped):g}" if unit == "seconds" else ""
    values = [value for outcome in outcomes if (value := getattr(outcome, unit)) is not None]
    return f"{fmean(values):.{3 if unit == 'seconds' else 0}f}" if values else ""
