"""Finds the set variables that hold few of their many possible elements.

A bound on a cardinality passes through the operations that define sets: a union of two sets of
three has at most six elements. Such a set is kept as a list, if that is much the shorter form.
"""

from collections import Counter
from math import inf

from mzn_kcsat.formats.flatzinc.syntax import Expression, Source, is_numeral
from mzn_kcsat.formats.flatzinc.universes import containments
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.system.limits import MOST_SET_ELEMENTS, MOST_SET_SLOTS

_MOST_PASSES = 20
_COST_OF_COMPARISON = 8  # of two slots, in Booleans of the other form


def slots_of_small_sets(source: Source, universes: dict[str, Domain]) -> dict[str, int]:
    """By name, for those among some set variables that are better listed."""
    sizes = _greatest_sizes(source)
    uses = Counter(x for _, arguments, _ in source.calls for x in arguments if type(x) is str)
    slots = {}
    for name, universe in universes.items():
        size = max(1, sizes.get(name, inf))
        cost = _COST_OF_COMPARISON * size * (size + uses[name])
        if size <= MOST_SET_SLOTS and (cost < universe.size or universe.size > MOST_SET_ELEMENTS):
            slots[name] = int(size)
    return slots


def _greatest_sizes(source: Source) -> dict[str, float]:
    numbers = {
        name: kind.domain.max
        for name, kind, *_ in source.declarations
        if kind.base == "int" and kind.domain is not None
    }
    sizes: dict[str, float] = {}

    def size_of(members: Expression) -> float:
        if isinstance(members, Domain):
            return members.size
        return sizes.get(members, inf) if isinstance(members, str) else inf

    def limit(members: Expression, size: float) -> bool:
        if not isinstance(members, str) or size >= size_of(members):
            return False
        sizes[members] = size
        return True

    for name, arguments, _ in source.calls:
        if name == "set_card" and len(arguments) == 2:
            members, size = arguments
            if isinstance(size, str):
                is_small = is_numeral(size) and size.isdecimal() and len(size) < 9
                limit(members, int(size) if is_small else numbers.get(size, inf))
            elif isinstance(size, int):
                limit(members, size)
    rules = list(containments(source))
    for _ in range(_MOST_PASSES):
        if not sum(limit(part, sum(map(size_of, wholes))) for part, wholes in rules):
            break
    return sizes
