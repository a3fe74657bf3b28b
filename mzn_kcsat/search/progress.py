"""How far a search has come, in figures and in words, for the commands' log and for Python's."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from mzn_kcsat.search.patience import gap_between
from mzn_kcsat.search.solver import Solver
from mzn_kcsat.search.status import Status

_DECIMALS = 9
_PROVED = (Status.OPTIMAL, Status.ALL_SOLUTIONS, Status.UNSATISFIABLE, Status.UNBOUNDED)


class Progress(NamedTuple):
    seconds: float
    solutions: int
    objective: float | None
    bound: float | None
    gap: float | None  # a fraction
    conflicts: int | None
    tactic: str | None  # that found the best solution
    ending: str | None = None  # why the search stopped, once it has
    closed: float | None = None  # on a cluster, the share of the space that has been searched

    def __str__(self) -> str:
        gap = None if self.gap is None else _percentage(self.gap)
        if self.ending is None:
            figures = {"solutions": self.solutions, "objective": self.objective}
            closed = None if self.closed is None else _percentage(self.closed)
            rest = {"conflicts": self.conflicts, "closed": closed, "found by": self.tactic}
            return _listed(figures | {"bound": self.bound, "gap": gap} | rest)
        if self.objective is not None:
            figures = {"best": self.objective, "bound": self.bound}
            return f"{self.ending}: {_listed(figures | {'gap': gap})}."
        count = self.solutions
        return f"{self.ending}: {count or 'no'} solution{'s' * (count > 1)}."


def progress_of(solver: Solver, seconds: float) -> Progress:
    board = solver.board
    objective, bound = map(
        solver.model.shown_objective, (board.best_objective, board.objective_bound)
    )
    closed = solver.statistics().get("closedMillionths")
    return Progress(
        seconds,
        board.solution_count,
        objective,
        bound,
        gap_between(objective, bound),
        solver.statistics().get("failures"),
        board.best_origin or None,
        closed=None if closed is None else closed / 1_000_000,
    )


def ending_of(solver: Solver, interruption: str) -> str:
    """`interruption` is the answer if the solver did not stop by itself."""
    if solver.status in _PROVED:
        return "Proved optimal" if solver.status is Status.OPTIMAL else "The search is complete"
    if solver.warning:
        return "The 64-bit range is exhausted"
    if solver.board.is_full:
        return "Found what was asked for"
    return solver.patience.cause or interruption


def _percentage(fraction: float) -> str:
    """A gap that is left never reads as none."""
    return f"{100 * fraction:.2f}%" if not 0 < fraction < 0.0001 else "under 0.01%"


def _rounded(value: object) -> object:
    return round(value, _DECIMALS) + 0.0 if isinstance(value, float) else value


def _listed(figures: Mapping[str, object]) -> str:
    return ", ".join(
        f"{key} {_rounded(value)}" for key, value in figures.items() if value is not None
    )
