"""What the encodings need to know about the shape of a linear constraint."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from math import gcd, prod

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, UNEQUAL, Linear
from mzn_kcsat.encoding.full.plan import WIDEST_SPAN
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import BOOLEAN, Domain
from mzn_kcsat.system.limits import MAX_VALUE

_HIGHEST_PLAIN_CEILING = 8
_UNITS = frozenset((1, -1))


def room_and_span(c: Linear, domains: Sequence[Domain]) -> tuple[int, int]:
    """The constant, and the sum's greatest value, each less the sum's least value."""
    room, span = c.constant, 0
    for a, x in zip(c.coefficients, c.variables, strict=True):
        domain = domains[x]
        room -= a * (domain.min if a > 0 else domain.max)
        span += abs(a) * (domain.max - domain.min)
    return room, span


def overflows_kernel(c: Linear, domains: Sequence[Domain]) -> bool:
    """Whether its values or its span are too large for anything but adders."""
    _, span = room_and_span(c, domains)
    return 2 * span >= WIDEST_SPAN or any(domains[x].magnitude > MAX_VALUE for x in c.variables)


def is_plain_count(c: Linear, domains: Sequence[Domain], encoding: str) -> bool:
    """Whether it counts literals in a way that needs no splitting.

    That is so if clauses and at-most-one constraints say all it does, and in the order encoding
    also for a low ceiling.
    """
    if c.relation is UNEQUAL or not _UNITS.issuperset(c.coefficients):
        return False
    if any(domains[x] != BOOLEAN for x in c.variables):
        return False
    room, span = room_and_span(c, domains)
    has_totalizer = c.relation is AT_MOST and encoding in ("order", "auto")
    most = min(_HIGHEST_PLAIN_CEILING, span // 3) if has_totalizer else 1
    return room <= max(most, 1) or room >= span - 1


def order_clauses(c: Linear, domains: Sequence[Domain]) -> int:
    """About how many clauses the order encoding needs for it, with its partial sums."""
    sizes = sorted([domains[x].size for x in c.variables])
    directions = 1 if c.relation is AT_MOST else 2
    if len(sizes) == 2 or (len(sizes) == 3 and c.relation is not UNEQUAL):
        return directions * prod(sizes[:-1])
    room, span = room_and_span(c, domains)
    reach = span
    if c.control == TRUE and c.relation is not UNEQUAL:
        reach = min(room, span - room)
    parts = [
        (domains[x].size, abs(a), abs(a) * (domains[x].max - domains[x].min))
        for a, x in zip(c.coefficients, c.variables, strict=True)
    ]
    heapify(parts)
    count = 0
    while len(parts) > 2:
        size, step, extent = heappop(parts)
        other_size, other_step, other_extent = heappop(parts)
        step, extent, pairs = gcd(step, other_step), extent + other_extent, size * other_size
        merged = min(pairs, min(extent, reach) // step + 1)
        heappush(parts, (merged, step, extent))
        count += pairs
    return directions * count


def adder_clauses(c: Linear, domains: Sequence[Domain]) -> int:
    """About how many clauses adders and a comparator need for it."""
    widths = [
        a.bit_count() * (domains[x].max - domains[x].min).bit_length()
        for a, x in zip(c.coefficients, c.variables, strict=True)
    ]
    return 14 * (sum(widths) - max(widths)) + (2 if c.relation is EQUAL else 3) * max(widths)
