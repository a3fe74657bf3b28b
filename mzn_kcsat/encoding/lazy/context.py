"""What the encoders of single constraints share."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from mzn_kcsat.constraints.basic import Linear, Lookup
from mzn_kcsat.encoding.program import Program
from mzn_kcsat.presolve.simplify import Presolved, resolve


class Limits(NamedTuple):
    """The largest sizes at which clauses are written up front, not left to a propagator."""

    eager_domain: int  # values of an integer that gets all its bound literals
    compared_domain: int  # values of two integers that are compared value by value
    linked_domain: int  # values of two integers whose equation also links their value literals
    distinct_literals: int  # value literals in an all_different
    element_literals: int  # value literals among the options of an element
    function_rows: int  # rows of the table for an arithmetic function
    ordered_tasks: int  # tasks of a disjunctive that gets a literal for each order of two
    matrix_cells: int  # cells of a matrix of numbers that each get a literal
    energy_tasks: int  # tasks of a cumulative whose areas are reasoned about
    hidden_pairs: int  # constraints on two variables among which cliques are looked for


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
        # Among these hide cliques that make up global constraints.
        self.unequal_pairs: list[Sequence[int]] = []
        self.conditional_inequalities: list[Linear] = []
        self.indices: set[int] = set()  # of elements and lookups
        self._by_value: set[int] = set()
        self.divisions: dict[tuple[int, int], tuple[int, int]] = {}

    def resolve(self, literal: int) -> int:
        return resolve(self.aliases, literal)

    def use_values_of(self, variables: Iterable[int]) -> None:
        """Note that single values of these variables, not just their bounds, are reasoned about."""
        self._by_value.update([self.aliases.get(x, x) for x in variables])

    def uses_values_of(self, x: int) -> bool:
        return self.aliases.get(x, x) in self._by_value
