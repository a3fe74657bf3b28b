"""Cubes: parts of the search space, each given by bounds on some variables.

A cube is split on one bound, as into x <= 4 and x >= 5, so its halves cover it exactly. A solver
takes a cube as assumptions, and what it learns there holds everywhere (Heule, Kullmann, Wieringa
and Biere, "Cube and conquer", 2011).
"""

from collections import Counter
from collections.abc import Callable

from mzn_kcsat.backends.base import Ceiling
from mzn_kcsat.model.constraint import variable_of
from mzn_kcsat.model.model import Model
from mzn_kcsat.system.limits import MAX_VALUE

Cube = tuple[Ceiling, ...]  # one bound for each split that led to it

# A split goes on with one half while the other is refuted at once, at most this many times.
MOST_PROBES = 40
# A variable that has been split moves this many places down the order.
_DEMOTION = 2


def share_of(cube: Cube) -> float:
    """Of the whole space, if each split is taken to halve it."""
    return 0.5 ** len(cube)


def split_order(model: Model, is_listing: bool) -> list[int]:
    """The annotated variables, then the shown ones, then the rest; the most used first."""
    uses = Counter(x for constraint in model.constraints for x in constraint.mentions())
    every = range(len(model.domains))
    shown = set(every if model.shown is None else model.shown)
    annotated = [variable_of(x) for each in model.guidance.branchings for x in each.variables]
    order = dict.fromkeys([*annotated, *sorted(every, key=lambda x: (x not in shown, -uses[x]))])
    if model.objective is not None:
        del order[model.objective.variable]
    # Halves that differ only in a hidden variable could hold the same solution.
    return [x for x in order if x in shown or not is_listing]


def halves(cube: Cube, order: list[int], floor_of: Callable[[int], int]) -> list[Cube]:
    """Empty if the cube fixes every variable that has bounds."""
    ceilings = dict(cube)  # a later bound is tighter
    splits = Counter(variable_of(x) for x, _ in cube)
    best: tuple[int, int, int] | None = None
    for place, x in enumerate(order):
        if best is not None and place >= best[0]:
            break
        low = max(floor_of(x), -ceilings.get(~x, MAX_VALUE))
        high = min(-floor_of(~x), ceilings.get(x, MAX_VALUE))
        if -MAX_VALUE < low < high < MAX_VALUE:
            choice = (place + _DEMOTION * splits[x], x, (low + high) // 2)
            best = min(best or choice, choice)
    if best is None:
        return []
    _, x, middle = best
    return [(*cube, (x, middle)), (*cube, (~x, -middle - 1))]
