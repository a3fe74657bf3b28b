"""Strengthens long sums with what is known about their Booleans.

Of Booleans that exclude each other, only one adds its weight. Replacing them by one integer, the
weight of whichever is true, gives the sum far tighter bounds and lets search learn about them.
"""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from mzn_kcsat.constraints.basic import UNEQUAL, Linear
from mzn_kcsat.encoding.lazy.context import Context
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.system.limits import MAX_VALUE

_SMALLEST_GROUP = 3


class _Group(NamedTuple):
    number: int
    size_if_exact: int | None  # if one member is always true


class Groups:
    def __init__(self, context: Context) -> None:
        """Groups come from the value literals of an integer, and from sums that are at most 1."""
        self._context = context
        self._group_of: dict[int, _Group] = {}
        self._weights: dict[tuple[tuple[int, int], ...], int] = {}
        aliases, domains = context.aliases, context.domains
        values_seen = set()
        for (x, value), literal in context.value_literals.items():
            key = (aliases.get(x, x), value)
            if literal > 0 and value in domains[x] and key not in values_seen:
                values_seen.add(key)
                self._group_of[aliases.get(literal, literal)] = _Group(key[0], domains[x].size)
        for number, c in enumerate(context.long_sums):
            if members := self._exclusive_members(c):
                group = _Group(~number, len(members) if c.relation else None)
                for member in members:
                    self._group_of.setdefault(member, group)

    def _exclusive_members(self, c: Linear) -> set[int]:
        if (
            c.control != TRUE
            or c.relation is UNEQUAL
            or c.constant != 1
            or {*c.coefficients} != {1}
        ):
            return set()
        aliases, domains = self._context.aliases, self._context.domains
        members = {aliases.get(x, x) for x in c.variables}
        are_distinct_booleans = len(members) == len(c.variables) and all(
            domains[x].is_boolean for x in c.variables
        )
        return members if are_distinct_booleans else set()

    def regroup(self, c: Linear) -> Linear:
        aliases, group_of = self._context.aliases, self._group_of
        if not group_of or (c.constant == 1 and {*c.coefficients} == {1}):
            return c
        literals = [*map(aliases.get, c.variables, c.variables)]
        groups = [*map(group_of.get, literals)]
        if len(set(groups)) + groups.count(None) + _SMALLEST_GROUP - 2 > len(groups) + 1:
            return c
        weights: dict[_Group, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        for group, literal, a in zip(groups, literals, c.coefficients, strict=True):
            if group is not None:
                weights[group][literal] += a
        replaced = {
            group: self._weight_variable(members, len(members) == group.size_if_exact)
            for group, members in weights.items()
            if len(members) >= _SMALLEST_GROUP and max(map(abs, members.values())) <= MAX_VALUE
        }
        if not replaced:
            return c
        kept = [at for at, group in enumerate(groups) if group not in replaced]
        coefficients = [c.coefficients[at] for at in kept] + [1] * len(replaced)
        variables = [c.variables[at] for at in kept] + list(replaced.values())
        return replace(c, coefficients=coefficients, variables=variables)

    def _weight_variable(self, members: dict[int, int], is_exact: bool) -> int:
        key = tuple(sorted(members.items()))
        if key not in self._weights:
            context = self._context
            x = self._weights[key] = context.new_variable(
                Domain.of([*members.values(), *[0] * (not is_exact)])
            )
            literals, values = list(members), list(members.values())
            if not is_exact:
                none = context.new_boolean()
                context.clause(none, *literals)
                context.implies_all(none, [~literal for literal in literals])
                literals.append(none)
                values.append(0)
            context.record("choice", x, literals, values)
        return self._weights[key]
