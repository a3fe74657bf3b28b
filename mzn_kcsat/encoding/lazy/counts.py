"""Splits long counts of Booleans into partial counts.

A learnt clause can then say how many in a part are true rather than which, and so covers many more
cases. Weighted sums are left whole, since their partial sums take too many values to recur.
"""

from collections import defaultdict
from dataclasses import replace
from math import isqrt

from mzn_kcsat.constraints.basic import Linear
from mzn_kcsat.encoding.lazy.context import Context
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import Domain

_SHORTEST_SPLIT = 16


class Counts:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._parts: dict[tuple[int, ...], int] = {}

    def split(self, c: Linear) -> Linear:
        if len(c.variables) < _SHORTEST_SPLIT:
            return c
        weights = set(c.coefficients)
        if len(weights) == 1 and abs(c.constant) <= abs(c.coefficients[0]):
            return c  # a clause or an at-most-one
        if len(weights) > len(c.variables) // _SHORTEST_SPLIT + 2:
            return c
        domains = self._context.domains
        counted: dict[int, list[int]] = defaultdict(list)
        terms = []
        for a, x in zip(c.coefficients, c.variables, strict=True):
            if domains[x].is_boolean:
                counted[a].append(x)
            else:
                terms.append((a, x))
        for a, booleans in counted.items():
            if len(booleans) < _SHORTEST_SPLIT:
                terms += [(a, x) for x in booleans]
                continue
            width = isqrt(len(booleans))
            for start in range(0, len(booleans), width):
                terms.append((a, self._count_of(tuple(booleans[start : start + width]))))
        return replace(c, coefficients=[a for a, _ in terms], variables=[x for _, x in terms])

    def _count_of(self, booleans: tuple[int, ...]) -> int:
        if len(booleans) == 1:
            return booleans[0]
        if booleans not in self._parts:
            count = self._parts[booleans] = self._context.new_variable(
                Domain.between(0, len(booleans))
            )
            for sign in (1, -1):
                self._context.linear(TRUE, sign, [1] * len(booleans) + [-1], [*booleans, count], 0)
        return self._parts[booleans]
