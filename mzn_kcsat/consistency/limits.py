"""What an exact closure may cost. A request beyond it is refused before the work starts."""

from collections.abc import Sequence
from math import prod

from mzn_kcsat.consistency.instance import Instance, roughly
from mzn_kcsat.consistency.network import Scoped
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.kernel._closure import MOST_CELLS

MOST_BYTES = 2**31
MOST_VALUES = 2**20  # in one domain
MOST_TUPLES = 2**28  # over all constraints
MOST_ASSIGNMENTS = 10**11  # that could become nogoods
SWEEP_WORK = 2_000_000_000


def require_room(had_room: bool) -> None:
    if not had_room:
        raise KcsatError(f"the closure is too large: it needs over {MOST_BYTES >> 30} GB of memory")


def check_constraints(instance: Instance, constraints: Sequence[Scoped]) -> None:
    model = instance.model
    variables = sorted({x for _, scope in constraints for x in scope})
    if name := instance.unbounded_among(variables):
        raise KcsatError(f"the closure is too large: {name} has no bounds; declare them")
    for x in variables:
        _check(instance.domains[x].size, MOST_VALUES, f"values for {model.name_of(x)}")
    counts = [instance.tuple_count(scope) for _, scope in constraints]
    if sum(counts) > MOST_TUPLES:
        widest = model.describe(model.constraints.index(constraints[counts.index(max(counts))][0]))
        _check(sum(counts), MOST_TUPLES, f"tuples to examine, most of all for {widest}")


def check_saturation(instance: Instance, connected: list[list[int]], k: int) -> None:
    """Any k variables that constraints connect may come to have a table of nogoods."""
    groups = [[instance.domains[x].size for x in group] for group in connected]
    largest = max((prod(sorted(sizes, reverse=True)[:k]) for sizes in groups), default=1)
    _check(largest, MOST_CELLS, f"assignments of one scope at k = {k}")
    total = sum(assignment_count(sizes, k) for sizes in groups)
    _check(total, MOST_ASSIGNMENTS, f"partial assignments at k = {k}")


def assignment_count(sizes: Sequence[int], k: int) -> int:
    """The number of assignments to between 1 and k of the variables with these domain sizes."""
    counts = [1] + [0] * min(k, len(sizes))
    for size in sizes:
        for length in range(len(counts) - 1, 0, -1):
            counts[length] += counts[length - 1] * size
    return sum(counts) - 1


def _check(size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise KcsatError(
            f"the closure is too large: about {roughly(size)} {unit}, and the limit is "
            f"{roughly(limit)}; `kcsat solve --consistency K` does what fits in a budget"
        )
