"""A campaign: which runs it consists of, and doing those that are not yet recorded."""

from collections.abc import Callable, Sequence
from contextlib import closing
from typing import NamedTuple

from mzn_kcsat.compare.campaign.results import Conditions, ResultLog, RunResult
from mzn_kcsat.compare.campaign.runner import Task
from mzn_kcsat.compare.campaign.sites import Site
from mzn_kcsat.compare.campaign.suites import SuiteInstance
from mzn_kcsat.errors import InputError


class Campaign(NamedTuple):
    instances: Sequence[SuiteInstance]
    solvers: Sequence[str]
    seeds: Sequence[int]
    conditions: Conditions

    def tasks(self) -> list[Task]:
        return [
            Task(instance, digest, solver, seed, self.conditions)
            for instance in self.instances
            for digest in [instance.digest()]
            for seed in self.seeds
            for solver in self.solvers
        ]


def library_notice(solver: str) -> str:
    return (
        f'The library of {solver} fails on include "globals.mzn", so it runs with -G std: '
        "MiniZinc's decompositions replace its own global constraints."
    )


def complete(
    campaign: Campaign, log: ResultLog, open_site: Callable[[], Site], say: Callable[[str], None]
) -> None:
    tasks = campaign.tasks()
    _check_comparable(campaign, tasks, log)
    pending = [task for task in tasks if task.key not in log.results]
    done = len(tasks) - len(pending)
    if done:
        say(f"{done} of {len(tasks)} runs are already in {log.path}")
    if not pending:
        return

    def record(result: RunResult) -> None:
        nonlocal done
        log.append(result)
        done += 1
        say(f"[{done}/{len(tasks)}] {_describe(result, len(campaign.seeds) > 1)}")

    with closing(open_site()) as site:
        for solver in dict.fromkeys(task.solver for task in pending):
            if site.prepare(solver).standard_library:
                say(library_notice(solver))
        site.perform(pending, record)


def _check_comparable(campaign: Campaign, tasks: Sequence[Task], log: ResultLog) -> None:
    digests = {task.instance.name: task.digest for task in tasks}
    for result in log.results.values():
        pairs = zip(Conditions._fields, result.conditions, campaign.conditions, strict=True)
        for name, then, now in pairs:
            if then != now:
                raise InputError(
                    str(log.path),
                    f"its runs had {name.replace('_', ' ')} {then}, not {now}; "
                    "give the same options again, or another folder",
                )
        if digests.get(result.instance, result.digest) != result.digest:
            raise InputError(
                str(log.path),
                f"the files of {result.instance} have changed since it was run; "
                "delete its lines, or give another folder",
            )


def _describe(result: RunResult, with_seed: bool) -> str:
    words = [
        f"{result.instance}, {result.solver}{f', seed {result.seed}' * with_seed}:",
        result.status,
        "" if result.objective is None else str(result.objective),
        f"in {result.seconds:.1f} s",
        "" if result.check in (None, "ok") else f"({result.check} solution)",
        result.note and f"({result.note})",
    ]
    return " ".join(filter(None, words))
