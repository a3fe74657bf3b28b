"""Which tactics search a model, and the share of the work that each gets while it is idle."""

from functools import cache
from typing import NamedTuple

from mzn_kcsat.backends.strategy import Order, Phase, Strategy
from mzn_kcsat.model.guidance import RestartKind, Restarts
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.scheduler import Entry
from mzn_kcsat.search.tactics.annotated import Annotated
from mzn_kcsat.search.tactics.descent import Descent
from mzn_kcsat.search.tactics.elimination import Elimination
from mzn_kcsat.search.tactics.exhaustive import Exhaustive
from mzn_kcsat.search.tactics.local_search import LocalSearch
from mzn_kcsat.search.tactics.patches import Patches
from mzn_kcsat.search.tactics.relaxation import Relaxation
from mzn_kcsat.search.tactics.shifting import Shifting
from mzn_kcsat.search.tactics.soft_arcs import SoftArcs
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import Workbench

STRATEGIES = {
    "annotated": Strategy(order=Order.ANNOTATED, restarts=Restarts(RestartKind.LUBY, 1000)),
    "stable": Strategy(phase=Phase.TARGET, restarts=Restarts(RestartKind.LUBY, 100)),
    "focused": Strategy(restarts=Restarts(RestartKind.GLUE, 10), activity_decay=0.92),
}


class Shares(NamedTuple):
    """By the name of the tactic."""

    annotated: float = 0
    stable: float = 0
    focused: float = 0
    cores: float = 0
    neighbourhoods: float = 0
    relaxation: float = 0
    local_search: float = 0
    submodels: float = 0


_ALL_ROUND = Shares(0.6, 1, 1, 0.3, 0.3, 0.4, local_search=0.2, submodels=0.2)
_ON_TABLES = 0.1
_CLAUSAL = Shares(stable=1, focused=1, neighbourhoods=0.5)


def alone(
    strategy: Strategy, bench: Workbench, thread: int | None, problem: Presolved | None = None
) -> list[Entry]:
    return [Entry(Exhaustive(bench, strategy, problem))]


def on_kernel(problem: Presolved, bench: Workbench, thread: int | None) -> list[Entry]:
    """For one thread. Several divide these between them: see `threads.roles`."""
    is_bounded = _is_bounded(problem)
    entries = _entries(problem, bench, _ALL_ROUND, is_bounded)
    if not is_bounded:
        from mzn_kcsat.search.tactics.outwards import Outwards

        entries.append(Entry(Outwards(bench, problem)))
    return entries + on_tables(problem, bench)


def on_tables(problem: Presolved, bench: Workbench) -> list[Entry]:
    """The tactics that read the model as a cost network. The first recovers it for the others."""
    elimination = Elimination(bench, problem)
    tactics = [elimination, Shifting(bench, elimination), Patches(bench, elimination)]
    tactics.append(SoftArcs(bench, problem, elimination))
    return [Entry(tactic, _ON_TABLES) for tactic in tactics]


def on_clauses(
    problem: Presolved | None,
    settings: Settings,
    strategy: Strategy | None,
    bench: Workbench,
    thread: int | None,
) -> list[Entry]:
    """For a full encoding. `strategy` is the only one to use, if the options ask for one."""
    is_optimising = bench.board.objective is not None
    if strategy is None and (settings.engine == "builtin" or is_optimising):
        # Kissat forgets all between attempts, so each neighbourhood would cost a whole load.
        problem = None if settings.engine == "kissat" else problem
        return _entries(problem, bench, _CLAUSAL, _is_bounded(problem))
    if strategy is not None and is_optimising and settings.preset != "paper":
        return [Entry(Descent(bench, "descent", strategy))]
    return alone(strategy or Strategy(), bench, thread)


def _is_bounded(problem: Presolved | None) -> bool:
    return problem is None or all(domain.is_bounded for domain in problem.domains)


def _entries(
    problem: Presolved | None, bench: Workbench, shares: Shares, is_bounded: bool
) -> list[Entry]:
    """Without the presolved model, only tactics that ignore its structure are used."""
    if not bench.model.guidance.branchings:
        shares = shares._replace(annotated=0)
    tactics: list[Tactic] = [
        (Annotated if name == "annotated" else Descent)(bench, name, strategy, is_bounded)
        for name, strategy in STRATEGIES.items()
    ]
    if bench.board.objective is not None and problem is not None:
        tactics += _optimisers(problem, bench, is_bounded)
    if problem is not None and shares.relaxation:
        tactics.append(Relaxation(bench, problem, finds_hidden=True))
    if problem is not None and shares.local_search and not bench.board.lists_solutions:
        tactics.append(LocalSearch(bench, problem))
    return [Entry(each, share) for each in tactics if (share := getattr(shares, each.name))]


def _optimisers(problem: Presolved, bench: Workbench, is_bounded: bool) -> list[Tactic]:
    from mzn_kcsat.presolve.objective import as_weighted_sum
    from mzn_kcsat.search.tactics.cores import Cores
    from mzn_kcsat.search.tactics.neighbourhoods import Neighbourhoods
    from mzn_kcsat.search.tactics.regions import Regions
    from mzn_kcsat.search.tactics.submodels import Submodels

    objective = cache(lambda: bench.once("sum", lambda: as_weighted_sum(problem, bench.board.cost)))
    tactics: list[Tactic] = []
    # A core that rests on the range of an unbounded integer would prove nothing.
    if is_bounded:
        tactics.append(Cores(bench, objective))
    regions = Regions(bench.model, problem, objective, bench)
    return [*tactics, Neighbourhoods(bench, problem, regions), Submodels(bench, problem, regions)]
