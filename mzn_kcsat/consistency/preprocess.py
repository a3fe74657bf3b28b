"""k-consistency and singleton arc consistency ahead of search, within a budget.

Leaving out a constraint, or stopping early, loses nogoods but never a solution. The budgets count
work and not time, so that a run can be repeated.
"""

from __future__ import annotations

from copy import copy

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
from mzn_kcsat.constraints.basic import Clause, Member
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.domain import BOOLEAN, Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings

_MOST_K = 28  # no table over more variables fits in the kernel
_MOST_VALUES = 4096  # in one domain
_MOST_TUPLES = 2**22  # in one constraint
_TABULATION_WORK = 10_000_000
_CELLS_PER_WORK = 16  # the kernel's cost of loading a table, on the tabulator's scale
_KERNEL_WORK = 150_000_000  # for each of its passes
_MOST_BYTES = 2**28
_MOST_NOGOODS = 20_000  # that are handed to the search


def strengthen(model: Model, settings: Settings, statistics: dict[str, int]) -> Model | None:
    """A copy with fewer values and more constraints but the same solutions, or None if refuted.

    Any new variables come after the model's own, which determine them.
    """
    if settings.singleton and settings.proof:
        raise KcsatError("--singleton cannot write a proof; use --consistency K with --proof")
    instance = Instance(model)
    k = settings.consistency
    wanted = constraints_up_to(instance, UNLIMITED if settings.singleton else k + 1)
    narrow = [each for each in wanted if _is_narrow(instance, each[1])]
    network = NogoodStore(
        instance, (scope for _, scope in narrow), _MOST_BYTES, bool(settings.proof)
    )
    complete = _load_cheapest(network, narrow) and len(narrow) == len(wanted)
    kernel = network.kernel
    if k:
        reach = reach_of(k, components(narrow))
        kernel.sweep(min(reach, _MOST_K), _KERNEL_WORK)
        complete &= kernel.saturate(min(reach, _MOST_K), _KERNEL_WORK) and reach <= _MOST_K
    if settings.singleton:
        complete &= kernel.probe(_KERNEL_WORK)
    found = network.findings(0 if kernel.is_refuted() else _MOST_NOGOODS)
    statistics["consistencyValues"] = found.value_count
    statistics["consistencyNogoods"] = found.nogood_count
    statistics["consistencyComplete"] = int(complete or kernel.is_refuted())
    if not kernel.is_refuted():
        return _with_findings(model, found)
    if settings.proof:
        write_refutation(network, settings.proof)
    return None


def _is_narrow(instance: Instance, scope: list[int]) -> bool:
    tuples = 1
    for x in scope:
        size = instance.domains[x].size
        tuples *= size
        if size > _MOST_VALUES or tuples > _MOST_TUPLES:
            return False
    return True


def _load_cheapest(network: NogoodStore, constraints: list[Scoped]) -> bool:
    """Whether all of them fitted."""
    tabulator, instance = network.tabulator, network.instance
    loading = 0
    for constraint, scope in sorted(constraints, key=lambda each: tabulator.cost(*each)):
        loading += instance.tuple_count(scope) // _CELLS_PER_WORK
        if tabulator.work + loading + tabulator.cost(constraint, scope) > _TABULATION_WORK:
            return False
        if not network.add(constraint, scope):
            return False
    return True


def _with_findings(model: Model, found: Findings) -> Model:
    stronger = copy(model)
    # Its lists and its table of constants must be its own, because later steps add to them.
    for field, value in vars(model).items():
        setattr(stronger, field, copy(value))
    for x, removed in found.removed.items():
        stronger.domains[x] -= removed
    _add_nogoods(stronger, found.nogoods)
    return stronger


def _add_nogoods(model: Model, nogoods: list[PartialAssignment]) -> None:
    literals: dict[tuple[int, int], int] = {}
    for nogood in nogoods:
        for x, value in nogood:
            if (x, value) in literals:
                continue
            if model.domains[x] == BOOLEAN:
                literals[x, value] = x if value else ~x
            else:
                literals[x, value] = model.new_boolean()
                model.add(Member(x, Domain.between(value, value), literals[x, value], True))
        model.add(Clause([~literals[pair] for pair in nogood]))
