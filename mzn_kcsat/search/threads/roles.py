"""What each of several threads does: the tactics of one thread, in other shares.

The first two have every tactic between them. One that cannot share its work, such as core-guided
search, runs on one of them at twice its share. Further threads are specialists.
"""

from __future__ import annotations

from functools import partial

from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.backends.strategy import Strategy
from mzn_kcsat.encoding import lazy
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search import lineup
from mzn_kcsat.search.plan import CheckIn, Plan
from mzn_kcsat.search.scheduler import Entry
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.threads.bench import ThreadBench
from mzn_kcsat.search.threads.conquest import Conquest, Listing
from mzn_kcsat.search.threads.walkers import Walker
from mzn_kcsat.search.workbench import Workbench

_MOST_THREADS = 64

# A role gives a factor for the share of each tactic that it runs, by the tactic's name.
_Role = dict[str, float]
_BOTH: _Role = {"annotated": 1, "neighbourhoods": 1, "outwards": 1}
_FIRST = _BOTH | {"focused": 1.7, "stable": 0.3, "cores": 2, "local_search": 2}
_SECOND = _BOTH | {"focused": 0.3, "stable": 1.7, "relaxation": 2, "local_search": 1}
_SECOND |= dict.fromkeys(("submodels", "elimination", "shifting", "soft_arcs", "patches"), 2)
_IMPROVER: _Role = {"stable": 0.3, "neighbourhoods": 5, "local_search": 3, "outwards": 1}
_PROVERS: list[_Role] = [
    {"annotated": 1, "stable": 2, "focused": 0.2},
    {"annotated": 1, "focused": 2, "stable": 0.2},
]
_SPECIALISTS: dict[int, _Role] = {
    0: _FIRST,
    1: _SECOND,
    4: {"cores": 10, "focused": 0.3},
    5: {"relaxation": 10, "stable": 0.3},
    # Improvers are few, because they hold the interpreter for up to a third of their time.
    **dict.fromkeys((2, 7, 14, 30, 62), _IMPROVER),
}


def team_plan(
    model: Model, problem: Presolved, settings: Settings, strategy: Strategy | None
) -> Plan | None:
    """None if the search is one that only a single thread can do."""
    most = 1 if model.objective is not None else settings.most_solutions(is_optimising=False)
    # A given strategy fixes which solutions come first. That matters unless all are wanted.
    if model.guidance.on_restart is not None or (strategy is not None and most):
        return None
    # Cubes cannot divide an unbounded integer.
    if most != 1 and not all(domain.is_bounded for domain in problem.domains):
        return None

    def load(check_in: CheckIn) -> Kernel:
        program = lazy.encode(problem, settings.encoding, check_in)
        return Kernel(model, program, 0, settings.check_explanations, check_in, is_pattern=True)

    size = min(settings.threads, _MOST_THREADS)
    return Plan(partial(_line_up, problem, strategy), load, threads=size)


def _line_up(
    problem: Presolved, strategy: Strategy | None, bench: Workbench, thread: int | None
) -> list[Entry]:
    assert isinstance(bench, ThreadBench)
    if strategy is not None:
        return [Entry(Listing(bench, strategy))]
    role = _SPECIALISTS.get(bench.number, _PROVERS[bench.number % len(_PROVERS)])
    if role is _SECOND:
        bench.backend  # noqa: B018 - the first may be putting this off for local search
    entries = []
    for entry in lineup.on_kernel(problem, bench, thread):
        name = entry.tactic.name
        has_role = name in _FIRST or name in _SECOND
        if factor := role.get(name, 0) if has_role else 2 * (role is _FIRST):
            entries.append(Entry(_in_team(entry.tactic, problem, bench), factor * entry.idle_share))
    return [Entry(Listing(bench, None)), *entries] if bench.board.lists_solutions else entries


def _in_team(tactic: Tactic, problem: Presolved, bench: ThreadBench) -> Tactic:
    if tactic.name == Walker.name:
        return Walker(bench, problem, is_follower=bench.number == 1)
    if tactic.name in lineup.STRATEGIES and not bench.board.lists_solutions:
        return Conquest(bench, tactic, lineup.STRATEGIES[tactic.name])
    return tactic
