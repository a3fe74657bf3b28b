"""Solves a DIMACS file, and answers in the format of the SAT competition."""

import time
from collections.abc import Sequence
from typing import NoReturn

import click

from mzn_kcsat.cli.streams import write_results
from mzn_kcsat.cli.supervise import Job, run_and_exit
from mzn_kcsat.dimacs.text import read_dimacs
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.options.table import OPTIONS
from mzn_kcsat.search.formula import FormulaRun

_MODEL_OPTIONS = (
    "all_solutions",
    "solution_limit",
    "encoding",
    "no_amo",
    "project_nogoods",
    "consistency",
    "singleton",
)
_SATISFIABLE, _UNSATISFIABLE, _UNKNOWN = 10, 20, 0
_LITERALS_PER_LINE = 10


def solve_dimacs_and_exit(path: str, settings: Settings, started: float) -> NoReturn:
    for option in OPTIONS:
        if option.field in _MODEL_OPTIONS and getattr(settings, option.field) != option.default:
            raise click.UsageError(f"{option.flags[-1]} does not apply to a DIMACS file")
    run_and_exit(_FormulaJob(path, settings, started))


class _FormulaJob(Job):
    _LOG_PREFIX = "c"

    def __init__(self, path: str, settings: Settings, started: float) -> None:
        super().__init__(settings, started)
        self._path = path
        self._run = FormulaRun(settings)
        self._outcome = (_UNKNOWN, "s UNKNOWN\n")

    def work(self) -> None:
        self._outcome = _answer(self._run.solve(read_dimacs(self._path)))

    def progress(self) -> str:
        conflicts = self._run.statistics.get("failures")
        return "searching" if conflicts is None else f"conflicts {conflicts}"

    def finish(self, failed: bool) -> int:
        status, text = self._outcome
        if self.settings.statistics:
            figures = {"time": f"{time.monotonic() - self.started:.3f}", **self._run.statistics}
            text = "".join(f"c {key}={value}\n" for key, value in figures.items()) + text
        if not failed:
            write_results(text)
        return status

    def abandon(self) -> None:
        self._run.close()


def _answer(truths: Sequence[int] | None) -> tuple[int, str]:
    if truths is None:
        return _UNSATISFIABLE, "s UNSATISFIABLE\n"
    words = [str(v if truths[v] else -v) for v in range(1, len(truths))] + ["0"]
    lines = [
        f"v {' '.join(words[start : start + _LITERALS_PER_LINE])}\n"
        for start in range(0, len(words), _LITERALS_PER_LINE)
    ]
    return _SATISFIABLE, "s SATISFIABLE\n" + "".join(lines)
