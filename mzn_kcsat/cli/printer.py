"""Writes a run's results in the form that MiniZinc expects of a FlatZinc solver."""

import errno
import os
import sys
import time
from collections.abc import Sequence

from mzn_kcsat.flatzinc.output import Output, format_solution
from mzn_kcsat.search.run import Run, Status
from mzn_kcsat.settings import Settings

_SEPARATOR = "----------\n"
_VERDICTS = {
    Status.UNKNOWN: "=====UNKNOWN=====\n",
    Status.SATISFIED: "",
    Status.UNSATISFIABLE: "=====UNSATISFIABLE=====\n",
    Status.COMPLETE: "==========\n",
}
_SECONDS_BETWEEN_LOGS = 2


class Printer:
    def __init__(self, settings: Settings, started: float) -> None:
        self.run: Run | None = None
        self.outputs: Sequence[Output] = ()
        self._settings = settings
        self._started = started
        self._best_text = ""  # kept ready, so that a signal needs only a write
        self._has_solution = False
        self._objective: int | None = None
        self._last_log = started

    def solution(self, values: Sequence[int]) -> None:
        assert self.run is not None
        settings = self._settings
        text = format_solution(self.outputs, values) + _SEPARATOR
        self._has_solution, self._objective = True, self.run.objective
        wants_each = (
            settings.all_solutions or settings.intermediate or settings.solution_limit is not None
        )
        if wants_each or self._objective is None:
            self._write(text + (self._statistics() if wants_each else ""))
        else:
            self._best_text = text
        if self._objective is not None:
            self.log_progress(force=True)

    def finish(self, failed: bool) -> None:
        """Print what is still owed. After a failure, that is only the best solution."""
        status = Status.UNKNOWN if self.run is None else self.run.status
        if status is Status.SATISFIED and not self._has_solution:
            status = Status.UNKNOWN
        self._write(self._best_text + ("" if failed else _VERDICTS[status] + self._statistics()))
        if self.run is not None and self.run.warning:
            print(f"Warning: {self.run.warning}", file=sys.stderr, flush=True)

    def log(self, message: str) -> None:
        if self._settings.verbose:
            self._last_log = time.monotonic()
            print(
                f"% {self._last_log - self._started:7.2f} s  {message}", file=sys.stderr, flush=True
            )

    def log_progress(self, force: bool = False) -> None:
        run = self.run
        if run is None or not (force or time.monotonic() - self._last_log > _SECONDS_BETWEEN_LOGS):
            return
        figures = {
            "solutions": run.solution_count,
            "objective": run.objective,
            "bound": run.objective_bound,
            "conflicts": run.engine_statistics.get("failures"),
        }
        self.log(", ".join(f"{key} {value}" for key, value in figures.items() if value is not None))

    @staticmethod
    def _write(text: str) -> None:
        if not sys.stdout:  # it was closed before Python started
            raise OSError(errno.EBADF, os.strerror(errno.EBADF))
        sys.stdout.write(text)
        sys.stdout.flush()

    def _statistics(self) -> str:
        if not self._settings.statistics:
            return ""
        run, now = self.run, time.monotonic()
        search_started = now if run is None or run.search_started is None else run.search_started
        figures: dict[str, object] = {
            "initTime": f"{search_started - self._started:.3f}",
            "solveTime": f"{now - search_started:.3f}",
            "peakMem": _peak_megabytes(),
        }
        if run is not None:
            figures["solutions"] = run.solution_count
            figures["variables"] = len(run.model.domains) - 1
            figures["objective"] = self._objective
            figures["objectiveBound"] = run.objective_bound
            figures |= {"nodes": 0, "failures": 0, "restarts": 0} | run.engine_statistics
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
