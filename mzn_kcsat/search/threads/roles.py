"""What each of several threads does: the tactics of one thread, in other shares."""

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
from mzn_kcsat.search.threads.bench import ThreadBench
from mzn_kcsat.search.threads.conquest import Conquest, Listing
from mzn_kcsat.search.workbench import Workbench

MOST_THREADS = 64

# By the tactic's name: the factor for its share on even and on odd threads. Any other runs on both.
FACTORS: dict[str, tuple[float, ...]] = {
    "focused": (2, 0),
    "cores": (2, 0),
    "local_search": (2, 0),
    "stable": (0, 2),
    "relaxation": (0, 2),
    "submodels": (0, 2),
    "elimination": (0, 2),
    "shifting": (0, 2),
    "patches": (0, 2),
}
CUBES = 0
CUBE_STRATEGIES = ["focused"]


def team_plan(
    model: Model, problem: Presolved, settings: Settings, strategy: Strategy | None
) -> Plan | None:
    """None if the search is one that only a single thread can do."""
    lists_all = model.objective is None and not settings.most_solutions(is_optimising=False)
    if model.guidance.on_restart is not None or (strategy is not None and not lists_all):
        return None

    def load(check_in: CheckIn) -> Kernel:
        program = lazy.encode(problem, settings.encoding, check_in)
        return Kernel(model, program, 0, settings.check_explanations, check_in, is_pattern=True)

    size = min(settings.threads, MOST_THREADS)
    return Plan(partial(_line_up, problem, strategy), load, threads=size)


def _line_up(
    problem: Presolved, strategy: Strategy | None, bench: Workbench, thread: int | None
) -> list[Entry]:
    assert isinstance(bench, ThreadBench)
    if strategy is not None:
        return [Entry(Listing(bench, strategy, is_alone=True))]
    entries = [
        Entry(entry.tactic, entry.idle_share * factor)
        for entry in lineup.on_kernel(problem, bench, thread)
        if (factor := FACTORS.get(entry.tactic.name, (1, 1))[bench.number % 2])
    ]
    if bench.board.lists_solutions:
        return [Entry(Listing(bench, lineup.STRATEGIES["focused"], is_alone=False)), *entries]
    if CUBES:
        entries.append(
            Entry(Conquest(bench, [lineup.STRATEGIES[s] for s in CUBE_STRATEGIES]), CUBES)
        )
    return entries
