"""Definition 2 and Lemma 1, word for word: too slow for use, but the oracle of the fast version."""

from collections.abc import Iterable, Iterator
from itertools import combinations, product

from mzn_kcsat.consistency.arguments import require_at_least
from mzn_kcsat.consistency.instance import Instance, PartialAssignment, roughly
from mzn_kcsat.consistency.limits import assignment_count
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.model import Model

_MOST_ASSIGNMENTS = 5_000_000


def closure_by_definition(model: Model, k: int) -> set[PartialAssignment]:
    """Every partial assignment in the k-consistency closure."""
    require_at_least(0, k=k)
    instance = Instance(model)
    count = assignment_count([model.domains[x].size for x in instance.variables], k + 1)
    if count > _MOST_ASSIGNMENTS:
        raise KcsatError(
            f"the closure is too large to list: about {roughly(count)} partial assignments, and "
            f"the limit is {roughly(_MOST_ASSIGNMENTS)}"
        )
    family = {f for f in _assignments(instance, k + 1) if _is_partial_solution(instance, f)}
    while stuck := {f for f in family if len(f) <= k and not _extends_freely(instance, f, family)}:
        family = {g for g in family if stuck.isdisjoint(_restrictions(g))}
    return family


def is_strategy(model: Model, k: int, assignments: Iterable[PartialAssignment]) -> bool:
    """Lemma 1: whether this family shows that the k-consistency closure is non-empty."""
    require_at_least(0, k=k)
    instance = Instance(model)
    family = {tuple(sorted(f)) for f in assignments}
    return bool(family) and all(
        len(f) <= k + 1
        and _is_partial_solution(instance, f)
        and family.issuperset(_restrictions(f))
        and (len(f) > k or _extends_freely(instance, f, family))
        for f in family
    )


def _assignments(instance: Instance, most: int) -> Iterator[PartialAssignment]:
    for size in range(min(most, len(instance.variables)) + 1):
        for variables in combinations(instance.variables, size):
            yield from product(*([(x, value) for value in instance.domains[x]] for x in variables))


def _is_partial_solution(instance: Instance, f: PartialAssignment) -> bool:
    values = instance.constants | dict(f)
    return (
        len(values) == len(instance.constants) + len(f)
        and all(x in instance.variables and value in instance.domains[x] for x, value in f)
        and all(
            constraint.holds(values)
            for constraint in instance.model.constraints
            if all(x in values for x in constraint.mentions())
        )
    )


def _extends_freely(
    instance: Instance, f: PartialAssignment, family: set[PartialAssignment]
) -> bool:
    assigned = dict(f)
    return all(
        any(tuple(sorted((*f, (x, value)))) in family for value in instance.domains[x])
        for x in instance.variables
        if x not in assigned
    )


def _restrictions(f: PartialAssignment) -> Iterator[PartialAssignment]:
    return (part for size in range(len(f) + 1) for part in combinations(f, size))
