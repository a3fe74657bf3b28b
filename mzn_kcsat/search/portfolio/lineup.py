"""Which tactics a portfolio has, and the share of the work that each gets while it is idle."""

from enum import Enum
from functools import cache
from typing import NamedTuple

from mzn_kcsat.backends.builtin import Order, Phase, Strategy
from mzn_kcsat.model.guidance import RestartKind, Restarts
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.portfolio.descent import Descent
from mzn_kcsat.search.portfolio.tactic import Tactic, Workbench

_ANNOTATED = Strategy(order=Order.ANNOTATED, restarts=Restarts(RestartKind.LUBY, 1000))
_STABLE = Strategy(phase=Phase.TARGET, restarts=Restarts(RestartKind.LUBY, 100))
_FOCUSED = Strategy(restarts=Restarts(RestartKind.GLUE, 10), activity_decay=0.92)


class Shares(NamedTuple):
    annotated: float
    stable: float
    focused: float
    cores: float
    neighbourhoods: float
    relaxed: float


class Role(Enum):
    """One thread is an all-rounder; several divide the tactics between them."""

    ALL_ROUND = Shares(0.6, 1, 1, 0.3, 0.3, 0.4)
    PROVER = Shares(0.6, 0, 1, 0.3, 0, 0)
    IMPROVER = Shares(0, 1, 0, 0, 0.5, 0.4)


def line_up(bench: Workbench, problem: Presolved | None, role: Role) -> list[tuple[Tactic, float]]:
    """Without the presolved model, only tactics that ignore its structure are used."""
    model, shares = bench.model, role.value
    tactics: list[tuple[Tactic, float]] = [
        (Descent(bench, _ANNOTATED), shares.annotated * bool(model.guidance.branchings)),
        (Descent(bench, _STABLE), shares.stable),
        (Descent(bench, _FOCUSED), shares.focused),
    ]
    if model.objective and problem:
        from mzn_kcsat.presolve.objective import as_weighted_sum
        from mzn_kcsat.search.portfolio.cores import Cores
        from mzn_kcsat.search.portfolio.neighbourhoods import Neighbourhoods
        from mzn_kcsat.search.portfolio.relaxed import Relaxed

        objective = cache(lambda: as_weighted_sum(problem, bench.cost))
        # A core that rests on the range of an unbounded integer would prove nothing.
        if all(domain.is_bounded for domain in problem.domains):
            tactics.append((Cores(bench, objective), shares.cores))
        tactics.append((Neighbourhoods(bench, problem, objective), shares.neighbourhoods))
        tactics.append((Relaxed(bench, problem), shares.relaxed))
    return [(tactic, share) for tactic, share in tactics if share]
