"""Finds bounds for variables that were declared without any.

This is bounds propagation with a queue, cut short: given x in 0..9 and y = 2x, it finds y in 0..18,
and then looks at the other constraints on y. Tightening a bound that exists is left to the kernel.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Sequence

from mzn_kcsat.constraints.basic import Clause
from mzn_kcsat.model.constraint import Constraint, Domains
from mzn_kcsat.model.domain import INFINITY, Domain


def infer_missing_bounds(
    constraints: Sequence[Constraint],
    domains: Domains,
    representative: Callable[[int], int],
    narrow: Callable[[int, Domain], None],
) -> None:
    """Bound as many unbounded variables as the constraints allow.

    `narrow` must update `domains`. A constraint is looked at again only when one of its variables
    gains a bound, so this ends however slowly bounds would converge.
    """
    unbounded = {x for x, domain in enumerate(domains) if not domain.is_bounded}
    watching = defaultdict(list)
    waiting: dict[Constraint, None] = {}
    for constraint in constraints if unbounded else ():
        if type(constraint) is not Clause:
            for x in unbounded.intersection(constraint.mentions()):
                watching[representative(x)].append(constraint)
                waiting[constraint] = None
    queue = deque(waiting)
    while queue:
        constraint = queue.popleft()
        del waiting[constraint]
        for x, domain in constraint.bound(domains):
            open_sides = _open_sides(domains[x])
            narrow(x, domain)
            if _open_sides(domains[x]) < open_sides:
                woken = [other for other in watching[representative(x)] if other not in waiting]
                waiting.update(dict.fromkeys(woken))
                queue.extend(dict.fromkeys(woken))


def _open_sides(domain: Domain) -> int:
    return (domain.min == -INFINITY) + (domain.max == INFINITY)
