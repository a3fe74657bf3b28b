"""A model as primitives, with what another solver must know of the question asked."""

from collections.abc import Callable
from typing import NamedTuple

from mzn_kcsat.encoding.primitives import Decomposer, decompose
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.constraint import Constraint, variable_of
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve.simplify import presolve


class ComparatorLimitError(KcsatError):
    def __init__(self, solver: str, reason: str) -> None:
        super().__init__(f"the model is too large for {solver}: {reason}")


class Problem(NamedTuple):
    model: Model
    primitives: Decomposer
    # If several solutions are wanted: the variables that tell them apart, without aliases.
    distinguishing: list[int] | None

    def name_of(self, x: int) -> str:
        return self.model.name_of(x) if x < len(self.model.names) else "an auxiliary variable"


def prepare(
    solver: str, model: Model, settings: Settings, keep: Callable[[Constraint], bool]
) -> Problem | None:
    """Return None if presolve refutes the model."""
    presolved = presolve(model)
    if presolved is None:
        return None
    for x, domain in enumerate(presolved.domains):
        if not domain.is_bounded:
            raise ComparatorLimitError(solver, f"{model.name_of(x)} has no bounds")
    primitives = decompose(presolved, keep)
    if model.objective is not None or settings.most_solutions(is_optimising=False) == 1:
        return Problem(model, primitives, None)
    shown = range(len(model.domains)) if model.shown is None else model.shown
    targets = dict.fromkeys(variable_of(presolved.aliases.get(x, x)) for x in shown)
    return Problem(model, primitives, [x for x in targets if presolved.domains[x].size > 1])
