"""Solves a model for a command: the job that runs the search and hands its answers to a printer."""

import os
import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, NoReturn

from mzn_kcsat.backends.strategy import Order
from mzn_kcsat.cli.printer import (
    COMPLETE,
    UNBOUNDED,
    UNKNOWN,
    UNSATISFIABLE,
    Printer,
    format_statistics,
)
from mzn_kcsat.cli.streams import say, write_results
from mzn_kcsat.cli.supervise import Job, run_and_exit
from mzn_kcsat.errors import InputError
from mzn_kcsat.model.output import FlatModel
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.patience import gap_between
from mzn_kcsat.search.plan import Planner
from mzn_kcsat.search.planning import make_plan
from mzn_kcsat.search.progress import ending_of, progress_of
from mzn_kcsat.search.solver import Solver
from mzn_kcsat.search.status import Status
from mzn_kcsat.search.strategies import single_strategy
from mzn_kcsat.system.stopping import INTERRUPTED, OUT_OF_TIME, request

if TYPE_CHECKING:
    from mzn_kcsat.search.certifying.solver import CertifyingSolver

_MINIZINCS_PREFIX = "mznfile"  # of the temporary file that it gives to a solver
# What was done with a cost network, by the key of its statistic.
_USES = {
    "eliminated": "solved by elimination",
    "miniBucketCells": "bounded by mini-buckets of {} cells",
    "shiftingNodes": "searched in {} nodes with soft arc consistency",
    "patches": "solved in {} patches",
}


def solve_and_exit(
    path: str,
    read: Callable[[str], FlatModel],
    settings: Settings,
    started: float,
    planner: Planner = make_plan,
) -> NoReturn:
    run_and_exit(_ModelJob(lambda: _read_whole(path, read), settings, started, planner))


def _read_whole(path: str, read: Callable[[str], FlatModel]) -> FlatModel:
    try:
        return read(path)
    except InputError:
        name = os.path.basename(path)
        if name.startswith(_MINIZINCS_PREFIX) and name.endswith(".fzn"):
            from mzn_kcsat.system.scratch import read_flattened

            read_flattened(path)  # for its message, if the file was cut short
        raise


class _ModelJob(Job):
    def __init__(
        self, read: Callable[[], FlatModel], settings: Settings, started: float, planner: Planner
    ) -> None:
        super().__init__(settings, started)
        self._read, self._planner = read, planner
        self._solver: Solver | None = None
        self._certifier: CertifyingSolver | None = None
        self._printer: Printer | None = None
        self._objective: int | None = None
        self._core = ""  # the line that names the assumptions to blame

    def work(self) -> None:
        flat = self._read()
        if self.settings.certificate is not None:
            from mzn_kcsat.search.certifying.lowering import without_listed_sets

            flat = without_listed_sets(flat)
        model, outputs = flat
        if model.guidance.warning:
            say(f"Warning: {model.guidance.warning}")
        self.log(f"read {len(model.domains) - 1} variables, {len(model.constraints)} constraints")
        self._printer = printer = Printer(outputs, self.settings, model.objective is not None)
        if self.settings.certificate is None:
            model.flatzinc = None  # which would only take memory
        else:
            from mzn_kcsat.search.certifying.solver import CertifyingSolver

            self._certifier = CertifyingSolver(model, self.settings)
        self._solver = solver = self._certifier or Solver(model, self.settings, self._planner)
        # Kept, so that a failure here is not held up by the stopping of the search.
        self._solutions = solver.solutions()
        for values in self._solutions:
            with self.printing:
                self._objective = (
                    None if model.objective is None else values[model.objective.variable]
                )
                printer.add(values, self._statistics() if printer.prints_each else {})
                if self._objective is not None and self.settings.verbose:
                    self.log(self.progress())
            if request.cause():
                return
        if solver.status is Status.UNSATISFIABLE and model.guidance.assumptions:
            from mzn_kcsat.search.blame import shrinking_cores

            for core in shrinking_cores(model, self.settings.seed):
                names = [model.guidance.assumed_names[b] for b in core]
                self._core = f"%%%mzn-core: [{', '.join(names)}]\n"

    def attend(self) -> None:
        if self._printer is not None:
            self._printer.attend()
        super().attend()

    def finish(self, failed: bool) -> int:
        """After a failure, only the best solution is owed."""
        if self._printer is not None:
            self._printer.flush()
        if not failed and self._certifier is not None:
            self._certifier.certify()
        if not failed:
            write_results(self._verdict() + format_statistics(self._statistics()))
        if self._solver is not None and self._solver.warning:
            say(f"Warning: {self._solver.warning}")
        if not failed and self._may_gain_from_free_search():
            say("Note: time ran out on the model's own search annotations; -f may do better.")
        if not failed and self.settings.verbose:
            self._log_width()
            self.sum_up(self._summary())
        return 0

    def abandon(self) -> None:
        if self._solver is not None:
            self._solver.stop()
        if self._certifier is not None:
            self._certifier.abandon()

    def progress(self) -> str | None:
        if (solver := self._solver) is None:
            return None
        return str(progress_of(solver, time.monotonic() - self.started))

    def _log_width(self) -> None:
        figures = {} if self._solver is None else self._solver.statistics()
        if "width" in figures:
            uses = [f", {use.format(figures[key])}" for key, use in _USES.items() if key in figures]
            size = f"{figures['networkVariables']} variables and width {figures['width']}"
            self.log(f"a cost network of {size}{''.join(uses)}")
        if "softArcFailures" in figures:
            self.log(
                f"{figures['softArcFailures']} failures with soft arc consistency on its tables"
            )

    def _summary(self) -> str:
        cause = request.cause() or INTERRUPTED
        if (solver := self._solver) is None:
            return f"{cause}: no solution."
        progress = progress_of(solver, 0)._replace(ending=ending_of(solver, cause))
        if progress.objective is not None:  # a thread may have found more than was printed
            printed = solver.model.shown_objective(self._objective)
            progress = progress._replace(
                objective=printed, gap=gap_between(printed, progress.bound)
            )
        return str(progress)

    def _may_gain_from_free_search(self) -> bool:
        solver, settings = self._solver, self.settings
        # Clauses, and other solvers, are never searched by the annotations.
        is_lazy = settings.encoding in ("auto", "lazy") and settings.engine == "builtin"
        if solver is None or self._planner is not make_plan or not is_lazy or settings.proof:
            return False
        strategy = single_strategy(solver.model.guidance, settings)
        is_annotated = strategy is not None and strategy.order is Order.ANNOTATED
        return is_annotated and ending_of(solver, request.cause()) == OUT_OF_TIME

    def _verdict(self) -> str:
        status = Status.UNKNOWN if self._solver is None else self._solver.status
        if status in (Status.OPTIMAL, Status.ALL_SOLUTIONS):
            return COMPLETE
        if status is Status.UNSATISFIABLE:
            return self._core + UNSATISFIABLE
        if status is Status.UNBOUNDED:
            return UNBOUNDED
        return "" if self._printer is not None and self._printer.has_solution else UNKNOWN

    def _statistics(self) -> dict[str, object]:
        if not self.settings.statistics:
            return {}
        solver, now = self._solver, time.monotonic()
        search_started = (
            now if solver is None or solver.search_started is None else solver.search_started
        )
        figures: dict[str, object] = {
            "initTime": f"{search_started - self.started:.3f}",
            "solveTime": f"{now - search_started:.3f}",
            "peakMem": _peak_megabytes(),
        }
        if solver is not None:
            figures |= {
                "objective": solver.model.shown_objective(self._objective),
                "objectiveBound": solver.model.shown_objective(solver.board.objective_bound),
            }
            figures |= solver.statistics()
        return figures


def _peak_megabytes() -> str | None:
    if sys.platform == "win32":
        return None
    import resource

    unit = 2**20 if sys.platform == "darwin" else 2**10
    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit:.1f}"
