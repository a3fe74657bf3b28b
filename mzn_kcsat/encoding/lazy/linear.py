"""The passes over sums that wait until every constraint has been seen.

Long sums are strengthened with what is known about their Booleans. Short equations propagate only
bounds, so where single values matter they are linked too: with y = x + 1, removing 3 from x then
removes 4 from y.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from mzn_kcsat.constraints.basic import Linear
from mzn_kcsat.constraints.basic.sums import compare_values, encode_sum, is_pair_within
from mzn_kcsat.encoding.lazy.context import Context
from mzn_kcsat.encoding.lazy.counts import Counts
from mzn_kcsat.encoding.lazy.groups import Groups
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.system.limits import MAX_VALUE

if TYPE_CHECKING:
    from mzn_kcsat.constraints.element import Element


def encode_long_sums(context: Context) -> None:
    if context.long_sums:
        groups, counts = Groups(context), Counts(context)
        for c in context.each_of(context.long_sums):
            encode_sum(context, counts.split(groups.regroup(c)))


def link_values(context: Context) -> None:
    """Let holes pass through short equations and elements, where they are made or needed.

    The main case is the index of an element, which is x + c, or n*x + y for two dimensions.
    """
    pending: list[Linear | Element] = [*context.small_elements, *context.short_equations]
    while True:
        left = [c for c in context.each_of(pending) if not _link(context, c)]
        if len(left) > 0.9 * len(pending) or not left:
            return
        pending = left


def _link(context: Context, c: Linear | Element) -> bool:
    if not isinstance(c, Linear):
        return c.link_values(context)
    if not any(map(context.uses_values_of, c.variables)):
        return False
    limit = context.limits.linked_domain
    if len(c.variables) == 2:
        if not is_pair_within(context, c, limit):
            return False
        compare_values(context, c, TRUE, True)
    elif not _link_index(context, c, limit):
        return False
    context.use_values_of(c.variables)
    return True


def _link_index(context: Context, c: Linear, limit: int) -> bool:
    """Tabulate an equation whose widest variable has about a value for each pair of the rest."""
    domains = context.domains
    terms = zip(c.coefficients, c.variables, strict=True)
    (a, x), (b, y), (d, z) = sorted(terms, key=lambda term: domains[term[1]].size)
    pairs = domains[x].size * domains[y].size
    if not d or not context.uses_values_of(z) or pairs > min(limit, 2 * domains[z].size):
        return False
    if not domains[z].is_bounded:
        return False  # a table would lose the values beyond 64 bits
    cells: list[int] = []
    for first in domains[x]:
        for second in domains[y]:
            third, rest = divmod(c.constant - a * first - b * second, d)
            if not rest and abs(third) <= MAX_VALUE:
                cells += (third, first, second)
    context.record("table", (z, x, y), cells)
    return True
