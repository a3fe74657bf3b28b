"""An instance's constraints, loaded into the kernel's tables of nogoods."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from mzn_kcsat.consistency.instance import Instance, PartialAssignment
from mzn_kcsat.consistency.tabulation import Tabulator
from mzn_kcsat.kernel._closure import Nogoods
from mzn_kcsat.model.constraint import Constraint
from mzn_kcsat.model.domain import Domain

UNLIMITED = 2**63 - 1

Scoped = tuple[Constraint, list[int]]


class Findings(NamedTuple):
    removed: dict[int, Domain]  # for each variable that lost values
    nogoods: list[PartialAssignment]  # the smallest, if there were too many to list
    nogood_count: int

    @property
    def value_count(self) -> int:
        return sum(domain.size for domain in self.removed.values())


def constraints_up_to(instance: Instance, arity: int) -> list[Scoped]:
    scoped = ((c, instance.scope_of(c)) for c in instance.model.constraints)
    return [(constraint, scope) for constraint, scope in scoped if len(scope) <= arity]


class NogoodStore:
    """Translates between the model's values and the kernel's, which count from 0."""

    def __init__(
        self, instance: Instance, scopes: Iterable[list[int]], most_bytes: int, keep_steps: bool
    ) -> None:
        self.instance = instance
        self.tabulator = Tabulator(instance)
        domains = instance.domains
        # A variable that is in no table matters only if it has no value at all.
        self.sizes = [min(domain.size, 1) for domain in domains]
        for scope in scopes:
            for x in scope:
                self.sizes[x] = domains[x].size
        self.kernel = Nogoods(self.sizes, most_bytes, keep_steps)
        self._values: dict[Domain, list[int]] = {}

    def add(self, constraint: Constraint, scope: list[int]) -> bool:
        """False if there is no room for it."""
        return self.kernel.add(scope, self.tabulator.table(constraint, scope))

    def value_at(self, x: int, place: int) -> int:
        domain = self.instance.domains[x]
        if not domain.has_holes:
            return domain.min + place
        if domain not in self._values:
            self._values[domain] = list(domain)
        return self._values[domain][place]

    def assignment_from(self, numbers: Iterator[int], size: int) -> PartialAssignment:
        pairs = islice(zip(numbers, numbers, strict=False), size)
        return tuple([(x, self.value_at(x, place)) for x, place in pairs])

    def findings(self, most_nogoods: int) -> Findings:
        count, records = self.kernel.minimal(most_nogoods)
        numbers = iter(array("q", records))
        removed: dict[int, list[int]] = {}
        nogoods = []
        for size in numbers:
            if size == 1:
                x = next(numbers)
                removed.setdefault(x, []).append(self.value_at(x, next(numbers)))
            else:
                nogoods.append(self.assignment_from(numbers, size))
        return Findings({x: Domain.of(removed[x]) for x in sorted(removed)}, nogoods, count)
