"""The k-consistency closure of a model as it was parsed, and what can be built on it.

Start with all partial solutions of up to k + 1 variables. Discard any of up to k variables that
cannot be extended to some further variable, with all that contain it, and repeat. If nothing is
left, the model has no solution. Three Booleans that must all differ survive k = 1, which is arc
consistency, but not k = 2: x = 0, y = 1 leaves z no value.

This is Definition 2 of Jeavons and Petke, "Local Consistency and SAT-Solvers". The kernel stores
what is discarded rather than what is left: see kernel/closure/closure.hpp.
"""

from __future__ import annotations

import os
from itertools import islice

from mzn_kcsat.consistency import limits
from mzn_kcsat.consistency.arguments import require_at_least
from mzn_kcsat.consistency.connectivity import components, reach_of
from mzn_kcsat.consistency.instance import Instance, PartialAssignment
from mzn_kcsat.consistency.network import (
    UNLIMITED,
    Findings,
    NogoodStore,
    Scoped,
    constraints_up_to,
)
from mzn_kcsat.consistency.refutation import write_refutation
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model


class WidthError(KcsatError):
    """Repeated closure reached a dead end, so k-consistency does not decide the instance."""


class Closure:
    """The partial solutions that hold no removed value and no nogood, unless it is empty."""

    def __init__(self, network: NogoodStore) -> None:
        self._network = network
        self.is_empty = network.kernel.is_refuted()

    def removed_values(self) -> dict[int, Domain]:
        """For each variable that lost values, those values. An empty closure lists none."""
        return self._findings(0).removed

    def nogoods(self, most: int | None = None) -> list[PartialAssignment]:
        """The minimal partial solutions of two or more variables outside it, smallest first."""
        most = UNLIMITED if most is None else most
        require_at_least(0, most=most)
        return self._findings(most).nogoods

    def nogood_count(self) -> int:
        return self._findings(0).nogood_count

    def _findings(self, most: int) -> Findings:
        if self.is_empty:
            return Findings({}, [], 0)
        return self._network.findings(min(most, UNLIMITED))


def k_closure(model: Model, k: int, proof: str | os.PathLike[str] | None = None) -> Closure:
    """Definition 2. If the closure is empty, a refutation of width at most k goes to `proof`."""
    network, _ = _close(Instance(model), k, keep_steps=proof is not None)
    if proof is not None and network.kernel.is_refuted():
        write_refutation(network, proof)
    return Closure(network)


def singleton_closure(model: Model) -> Closure:
    """Singleton arc consistency at any arity. Constraints on the same variables count as one."""
    instance = Instance(model)
    network = _load(instance, constraints_up_to(instance, UNLIMITED), keep_steps=False)
    limits.require_room(network.kernel.probe(UNLIMITED))
    return Closure(network)


def solve_by_closure(model: Model, k: int) -> list[int] | None:
    """Fix each variable in turn to a value that keeps the closure non-empty, never going back.

    Returns a value for every variable, or None if the closure is empty. Raises `WidthError` at a
    dead end. The objective is ignored.
    """
    instance = Instance(model)
    network, reach = _close(instance, k, keep_steps=False)
    if network.kernel.is_refuted():
        return None
    if name := instance.unbounded_among(instance.variables):
        raise KcsatError(f"cannot build a solution: {name} has no bounds; declare them")
    # The closure does not see a wider constraint, so it is tested once its variables are fixed.
    due: dict[int, list[int]] = {}
    for number, constraint in enumerate(model.constraints):
        if len(scope := instance.scope_of(constraint)) > k + 1:
            due.setdefault(max(scope), []).append(number)
    values = [domain.min for domain in model.domains]
    for x in instance.variables:
        for place, value in enumerate(islice(model.domains[x], limits.MOST_VALUES)):
            values[x] = value
            if all(model.constraints[number].holds(values) for number in due.get(x, ())) and (
                network.sizes[x] == 1 or _try_value(network, reach, x, place)
            ):
                break
        else:
            raise _dead_end(model, k, x)
    return values


def _dead_end(model: Model, k: int, x: int) -> KcsatError:
    if model.domains[x].size > limits.MOST_VALUES:
        return KcsatError(
            f"the domain of {model.name_of(x)} is too large: it has {model.domains[x].size:,} "
            f"values, and none of the first {limits.MOST_VALUES:,} fits"
        )
    return WidthError(
        f"the instance does not have width {k}: its closure is non-empty, but no value of "
        f"{model.name_of(x)} keeps it so, given the values before it; try a larger k"
    )


def _try_value(network: NogoodStore, k: int, x: int, place: int) -> bool:
    trial = network.kernel.copy()
    limits.require_room(trial.assign(x, place) and trial.saturate(k, UNLIMITED))
    if not trial.is_refuted():
        network.kernel = trial
    return not trial.is_refuted()


def _load(instance: Instance, constraints: list[Scoped], keep_steps: bool) -> NogoodStore:
    limits.check_constraints(instance, constraints)
    network = NogoodStore(
        instance, (scope for _, scope in constraints), limits.MOST_BYTES, keep_steps
    )
    for constraint, scope in constraints:
        limits.require_room(network.add(constraint, scope))
    return network


def _close(instance: Instance, k: int, keep_steps: bool) -> tuple[NogoodStore, int]:
    """Also returns the `reach_of` k."""
    require_at_least(0, k=k)
    constraints = constraints_up_to(instance, k + 1)
    network = _load(instance, constraints, keep_steps)
    groups = components(constraints)
    reach = reach_of(k, groups)
    # The sweep is only a short cut, so it may stop anywhere.
    network.kernel.sweep(reach, limits.SWEEP_WORK)
    if not network.kernel.is_refuted():
        limits.check_saturation(instance, groups, reach)
        limits.require_room(network.kernel.saturate(reach, UNLIMITED))
    return network, reach
