"""Solves a DIMACS file, and answers in the format of the SAT competition."""

import time
from collections.abc import Sequence
from typing import NoReturn

import click

from mzn_kcsat.backends.choice import check_engine_options
from mzn_kcsat.cli.streams import write_results
from mzn_kcsat.cli.supervise import Job, run_and_exit
from mzn_kcsat.dimacs.text import read_dimacs
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.options.table import OPTIONS
from mzn_kcsat.search.formula import formula_solver
from mzn_kcsat.search.solver import Solver
from mzn_kcsat.search.status import Status

_MODEL_OPTIONS = (
    "all_solutions",
    "solution_limit",
    "encoding",
    "no_amo",
    "project_nogoods",
    "consistency",
    "singleton",
    "gap",
    "target",
    "stall",
    "scheduler",
)
_SATISFIABLE, _UNSATISFIABLE, _UNKNOWN = 10, 20, 0
_LITERALS_PER_LINE = 10


def solve_dimacs_and_exit(path: str, settings: Settings, started: float) -> NoReturn:
    for option in OPTIONS:
        if option.field in _MODEL_OPTIONS and getattr(settings, option.field) != option.default:
            raise click.UsageError(f"{option.flags[-1]} does not apply to a DIMACS file")
    check_engine_options(settings)
    run_and_exit(_FormulaJob(path, settings, started))


class _FormulaJob(Job):
    _LOG_PREFIX = "c"

    def __init__(self, path: str, settings: Settings, started: float) -> None:
        super().__init__(settings, started)
        self._path = path
        self._solver: Solver | None = None
        self._outcome = (_UNKNOWN, "s UNKNOWN\n")

    def work(self) -> None:
        self._solver = solver = formula_solver(read_dimacs(self._path), self.settings)
        if solver.solve() is not Status.UNKNOWN:
            self._outcome = _answer(solver.board.best)

    def _statistics(self) -> dict[str, int]:
        return {} if self._solver is None else self._solver.statistics()

    def progress(self) -> str:
        conflicts = self._statistics().get("failures")
        return "searching" if conflicts is None else f"conflicts {conflicts}"

    def finish(self, failed: bool) -> int:
        status, text = self._outcome
        if self.settings.statistics:
            figures = {"time": f"{time.monotonic() - self.started:.3f}", **self._statistics()}
            text = "".join(f"c {key}={value}\n" for key, value in figures.items()) + text
        if not failed:
            write_results(text)
        return status

    def abandon(self) -> None:
        if self._solver is not None:
            self._solver.stop()


def _answer(truths: Sequence[int] | None) -> tuple[int, str]:
    if truths is None:
        return _UNSATISFIABLE, "s UNSATISFIABLE\n"
    words = [str(v if truths[v] else -v) for v in range(1, len(truths))] + ["0"]
    lines = [
        f"v {' '.join(words[start : start + _LITERALS_PER_LINE])}\n"
        for start in range(0, len(words), _LITERALS_PER_LINE)
    ]
    return _SATISFIABLE, "s SATISFIABLE\n" + "".join(lines)
