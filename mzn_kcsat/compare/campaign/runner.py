"""One run: one solver on one instance with one seed."""

import threading
from dataclasses import dataclass

from mzn_kcsat.compare.campaign.answers import ask_minizinc
from mzn_kcsat.compare.campaign.results import Conditions, Key, RunResult
from mzn_kcsat.compare.campaign.solvers import prepare_solver
from mzn_kcsat.compare.campaign.suites import SuiteInstance
from mzn_kcsat.compare.campaign.verification import verify
from mzn_kcsat.errors import KcsatError

_SECONDS_TO_READ = 60


@dataclass(frozen=True)
class Task:
    instance: SuiteInstance
    digest: str
    solver: str
    seed: int
    conditions: Conditions

    @property
    def key(self) -> Key:
        return Key(self.instance.name, self.solver, self.seed)


def perform(task: Task, cancel: threading.Event) -> RunResult:
    instance, conditions = task.instance, task.conditions
    solver = prepare_solver(task.solver)
    files = [str(path.absolute()) for path in instance.files]
    answer = ask_minizinc(
        [*solver.arguments, "--model-interface-only", *files], _SECONDS_TO_READ, None, cancel
    )
    kind, check = answer.kind, None
    if kind is not None:
        if instance.kind not in (None, kind):
            raise KcsatError(
                f"the suite gives {instance.name} the kind {instance.kind}, but its model is {kind}"
            )
        flags = ["-r", str(task.seed), *["-f"] * conditions.free_search]
        flags += ["-i"] * (kind != "sat" and solver.shows_progress)
        answer = ask_minizinc(
            [*flags, *solver.arguments, *files],
            conditions.time_limit,
            conditions.memory_limit,
            cancel,
        )
        check = verify(files, kind, answer, conditions, cancel)
    return RunResult(
        *task.key,
        status=answer.status,
        kind=kind,
        objective=answer.objective,
        seconds=answer.seconds,
        megabytes=answer.megabytes,
        check=check,
        trace=answer.trace,
        note=answer.note,
        solver_version=solver.version,
        standard_library=solver.standard_library,
        digest=task.digest,
        **conditions._asdict(),
    )
