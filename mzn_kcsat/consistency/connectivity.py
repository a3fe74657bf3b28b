"""Which variables constraints connect, and so how large a nogood can be."""

from collections.abc import Sequence

from mzn_kcsat.consistency.network import Scoped


def components(constraints: Sequence[Scoped]) -> list[list[int]]:
    """The connected groups of variables."""
    group_of: dict[int, list[int]] = {}
    for _, scope in constraints:
        for x in scope:
            one, other = group_of.setdefault(x, [x]), group_of[scope[0]]
            if one is not other:
                small, large = sorted((one, other), key=len)
                large += small
                group_of.update(dict.fromkeys(small, large))
    return [group for x, group in group_of.items() if group[0] == x]


def reach_of(k: int, connected: list[list[int]]) -> int:
    """The k worth using: more than the largest connected group's size less one adds nothing."""
    return min(k, max(map(len, connected), default=1) - 1)
