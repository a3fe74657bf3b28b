"""The k-consistency closure, in the names of a model's variables."""

import threading

from mzn_kcsat.api.arguments import Path, file_name, integer
from mzn_kcsat.api.by_hand import Csp, as_model
from mzn_kcsat.consistency.closure import Closure, k_closure
from mzn_kcsat.consistency.instance import Instance
from mzn_kcsat.model.model import Model


class NamedClosure:
    """The partial solutions that hold no removed value and no nogood, unless it is empty."""

    def __init__(self, found: Closure, model: Model) -> None:
        self._closure = found
        self._names = Instance(model).unique_names()
        # The kernel lets other threads run while it lists nogoods.
        self._listing = threading.Lock()

    @property
    def is_empty(self) -> bool:
        """If so, the model has no solution, and nothing is listed."""
        return self._closure.is_empty

    def removed_values(self) -> dict[str, list[int]]:
        """For each variable that lost values, those values in rising order."""
        with self._listing:
            removed = self._closure.removed_values()
        return {self._names[x]: list(values) for x, values in removed.items()}

    def nogoods(self, most: int | None = None) -> list[dict[str, int]]:
        """The minimal partial solutions of two or more variables outside it, smallest first."""
        with self._listing:
            nogoods = self._closure.nogoods(None if most is None else integer(most, "most", 0))
        return [{self._names[x]: value for x, value in nogood} for nogood in nogoods]


def closure(model: Model | Csp, k: int, *, proof: Path | None = None) -> NamedClosure:
    """Enforce k-consistency, where 1 is arc consistency. An empty closure writes any `proof`."""
    model = as_model(model, with_objective=False)
    path = None if proof is None else file_name(proof, "proof")
    return NamedClosure(k_closure(model, integer(k, "k", 0), path), model)
