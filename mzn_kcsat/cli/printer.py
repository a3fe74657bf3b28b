"""Solves a model, and answers in the form that MiniZinc expects of a FlatZinc solver."""

import sys
import time
from collections.abc import Callable
from typing import NoReturn

from mzn_kcsat.cli.streams import say, write_results
from mzn_kcsat.cli.supervise import Job, run_and_exit
from mzn_kcsat.model.output import FlatModel, format_solution
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.run import Builder, Run, Status
from mzn_kcsat.search.setup import build_engine

_SEPARATOR = "----------\n"
_VERDICTS = {
    Status.UNKNOWN: "=====UNKNOWN=====\n",
    Status.SATISFIED: "",
    Status.UNSATISFIABLE: "=====UNSATISFIABLE=====\n",
    Status.COMPLETE: "==========\n",
}


def solve_and_exit(
    read: Callable[[], FlatModel], settings: Settings, started: float, build: Builder = build_engine
) -> NoReturn:
    run_and_exit(_ModelJob(read, settings, started, build))


class _ModelJob(Job):
    def __init__(
        self, read: Callable[[], FlatModel], settings: Settings, started: float, build: Builder
    ) -> None:
        super().__init__(settings, started)
        self._read, self._build = read, build
        self._run: Run | None = None
        self._best_text = ""  # kept ready, so that a signal needs only a write
        self._has_solution = False
        self._objective: int | None = None

    def work(self) -> None:
        model, outputs = self._read()
        if model.guidance.warning:
            say(f"Warning: {model.guidance.warning}")
        self.log(f"read {len(model.domains) - 1} variables, {len(model.constraints)} constraints")
        self._run = run = Run(model, self.settings, self._build)
        # Kept, so that a failure here is not held up by the closing of the engine.
        self._solutions = run.solutions()
        for values in self._solutions:
            with self.printing:
                if self.is_stopping:
                    return
                self._take(format_solution(outputs, values) + _SEPARATOR, run.objective)

    def _take(self, text: str, objective: int | None) -> None:
        settings = self.settings
        self._has_solution, self._objective = True, objective
        wants_each = (
            settings.all_solutions or settings.intermediate or settings.solution_limit is not None
        )
        if wants_each or objective is None:
            write_results(text + (self._statistics() if wants_each else ""))
        else:
            self._best_text = text
        if objective is not None and settings.verbose:
            self.log(self.progress())

    def finish(self, failed: bool) -> int:
        """After a failure, only the best solution is owed."""
        status = Status.UNKNOWN if self._run is None else self._run.status
        if status is Status.SATISFIED and not self._has_solution:
            status = Status.UNKNOWN
        if not failed:
            write_results(self._best_text + _VERDICTS[status] + self._statistics())
        elif self._best_text:
            write_results(self._best_text)
        if self._run is not None and self._run.warning:
            say(f"Warning: {self._run.warning}")
        return 0

    def abandon(self) -> None:
        if self._run is not None:
            self._run.abandon()

    def progress(self) -> str | None:
        if (run := self._run) is None:
            return None
        figures = {
            "solutions": run.solution_count,
            "objective": run.objective,
            "bound": run.objective_bound,
            "conflicts": run.engine_statistics.get("failures"),
        }
        return ", ".join(f"{key} {value}" for key, value in figures.items() if value is not None)

    def _statistics(self) -> str:
        if not self.settings.statistics:
            return ""
        run, now = self._run, time.monotonic()
        search_started = now if run is None or run.search_started is None else run.search_started
        figures: dict[str, object] = {
            "initTime": f"{search_started - self.started:.3f}",
            "solveTime": f"{now - search_started:.3f}",
            "peakMem": _peak_megabytes(),
        }
        if run is not None:
            figures |= {"objective": self._objective, "objectiveBound": run.objective_bound}
            figures |= run.statistics()
        lines = [
            f"%%%mzn-stat: {key}={value}\n" for key, value in figures.items() if value is not None
        ]
        return "".join(lines) + "%%%mzn-stat-end\n"


def _peak_megabytes() -> str | None:
    if sys.platform == "win32":
        return None
    import resource

    unit = 2**20 if sys.platform == "darwin" else 2**10
    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit:.1f}"
