"""The builder that constraints encode themselves with, and what they leave for later passes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING, TypeVar

from mzn_kcsat.constraints.basic import EQUAL, Linear, Parity
from mzn_kcsat.encoding.program import NO_SOURCE, Program
from mzn_kcsat.model.builders import Limits, Supposition
from mzn_kcsat.model.constraint import TRUE, Constraint
from mzn_kcsat.presolve.simplify import Presolved, resolve

if TYPE_CHECKING:
    from mzn_kcsat.constraints.element import Element, Lookup
    from mzn_kcsat.presolve.supposing import Supposer

C = TypeVar("C", bound=Constraint)

LIMITS = {
    "auto": Limits(
        eager_domain=64,
        compared_domain=64,
        linked_domain=2000,
        distinct_literals=400_000,
        element_literals=2000,
        function_rows=400,
        ordered_tasks=120,
        matrix_cells=30,
        energy_tasks=150,
        hidden_pairs=100_000,
    ),
    "lazy": Limits(0, 0, 0, 0, 0, 0, 0, 0, 0, 0),
}


class Context(Program):
    """A program being written for a presolved model."""

    def __init__(self, problem: Presolved, limits: Limits) -> None:
        super().__init__(problem.domains, problem.aliases, limits.eager_domain)
        self.limits = limits
        self.problem = problem
        self.aliases = problem.aliases
        # Equations are linked value by value at the end, if their variables' values matter.
        self.short_equations: list[Linear] = []
        # These wait for the end too, when all value literals are known.
        self.long_sums: list[Linear] = []
        self.lookups: list[Lookup] = []
        self.small_elements: list[Element] = []
        # Among these hide cliques that make up global constraints.
        self.unequal_pairs: list[Sequence[int]] = []
        self.conditional_inequalities: list[Linear] = []
        # Variables that differ if a control is true, after the constraint that says so, if any.
        self.distinct_sets: list[tuple[Constraint | None, int, Sequence[int]]] = []
        # These are solved together, modulo 2.
        self.parities: list[Parity] = []
        self.same_parities: list[tuple[int, int]] = []
        self.compared_booleans = 0  # b <-> x = y is a parity too
        self.indices: set[int] = set()  # of elements and lookups
        self._by_value: set[int] = set()
        self.divisions: dict[tuple[int, int], tuple[int, int]] = {}

    def each_of(self, waiting: Iterable[C]) -> Iterator[C]:
        """Go through constraints that waited for a pass, with each as the source in its turn."""
        for constraint in waiting:
            self.source = self._numbers.get(constraint, NO_SOURCE)
            yield constraint
        self.source = NO_SOURCE

    @cached_property
    def _numbers(self) -> dict[Constraint, int]:
        return dict(zip(self.problem.constraints, count()))

    @cached_property
    def halvings(self) -> list[Linear]:
        """Equations such as a + b = 2k, or a + b + c = s in {1, 3}, once all are encoded."""
        return [
            c
            for c in (*self.long_sums, *self.short_equations)
            if c.relation is EQUAL
            and c.control == TRUE
            and (
                [abs(a) for a in c.coefficients if a % 2 == 0] == [2]
                or self.has_known_parity(c.variables[-1])
            )
        ]

    def has_known_parity(self, x: int) -> bool:
        """Whether its several values are all odd or all even."""
        ranges = self.domains[x].ranges
        return len(ranges) > 1 and all(
            low == high and (low - ranges[0][0]) % 2 == 0 for low, high in ranges
        )

    def suppose_positive(self, x: int, start: int) -> Supposition:
        return self._supposer.suppose_positive(x, start)

    @cached_property
    def _supposer(self) -> Supposer:
        from mzn_kcsat.presolve.supposing import Supposer

        return Supposer(self.problem)

    def constraint_at(self, source: int) -> Constraint | None:
        return None if source == NO_SOURCE else self.problem.constraints[source]

    def resolve(self, literal: int) -> int:
        return resolve(self.aliases, literal)

    def use_values_of(self, variables: Iterable[int]) -> None:
        """Note that single values of these variables, not just their bounds, are reasoned about."""
        self._by_value.update([self.aliases.get(x, x) for x in variables])

    def uses_values_of(self, x: int) -> bool:
        return self.aliases.get(x, x) in self._by_value
