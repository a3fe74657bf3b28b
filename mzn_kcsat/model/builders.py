"""What a constraint may ask of the builders that it is handed.

The builders themselves are in `encoding`, a layer above. Variables and literals are numbers, as
`model.constraint` describes. A `control` is a literal under which something must hold.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Protocol

from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.relation import Relation

# A weight, and a variable. In a row of the relaxation, it may be a negated Boolean.
Term = tuple[int, int]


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


class Supposition(NamedTuple):
    """What holds in the solutions where some variable is at least 1."""

    bounds: Callable[[int], tuple[int, int]]  # the least and greatest value of a variable
    gaps: dict[int, int]  # a given start, plus the gap, is at most the variable


class PrimitiveBuilder(Protocol):
    """Collects a decomposition, for the full encodings and for other solvers."""

    domains: list[Domain]
    # Auxiliary variables by what they stand for, so that equal subterms are made once.
    shared: dict[tuple[object, ...], int]

    def reserve(self, count: int) -> None:
        """Announce a loop that adds many primitives, so that too many are refused in time."""

    def new_variable(self, domain: Domain) -> int: ...
    def new_boolean(self) -> int: ...
    def within(self, x: int, allowed: Domain) -> int: ...
    def equals(self, x: int, value: int) -> int: ...
    def at_least(self, x: int, bound: int) -> int: ...
    def implied_by(self, *literals: int) -> int:
        """A literal that is true if all of these are, and may be false otherwise."""

    def clause(self, *literals: int) -> None: ...
    def member(
        self, x: int, allowed: Domain, control: int = ..., equivalent: bool = ...
    ) -> None: ...
    def linear(
        self, terms: Iterable[Term], relation: Relation, constant: int, control: int = ...
    ) -> None: ...
    def same(self, x: int, y: int, control: int = ...) -> None: ...
    def table(self, variables: Sequence[int], rows: Iterable[Sequence[int]]) -> None: ...
    def add(self, constraint: Any) -> None:
        """Add any constraint, which is decomposed in its turn."""

    def emit(self, primitive: Any) -> None:
        """Add a primitive that is in normal form already."""


class LazyBuilder(Protocol):
    """Writes the kernel's program: clauses, and the records of propagators."""

    domains: list[Domain]
    aliases: dict[int, int]
    limits: Limits
    # Work for the passes that follow the single constraints: see `encoding.lazy.context`.
    long_sums: list[Any]
    short_equations: list[Any]
    conditional_inequalities: list[Any]
    unequal_pairs: list[Sequence[int]]
    lookups: list[Any]
    small_elements: list[Any]
    distinct_sets: list[tuple[Any, int, Sequence[int]]]
    parities: list[Any]
    same_parities: list[tuple[int, int]]
    compared_booleans: int
    indices: set[int]
    # The quotient and the remainder, by dividend and divisor.
    divisions: dict[tuple[int, int], tuple[int, int]]

    def new_variable(self, domain: Domain) -> int: ...
    def new_boolean(self) -> int: ...
    def at_least(self, x: int, bound: int) -> int: ...
    def at_most(self, x: int, bound: int) -> int: ...
    def equals(self, x: int, value: int) -> int: ...
    def define_at_least(self, literal: int, x: int, bound: int) -> None: ...
    def define_equals(self, literal: int, x: int, value: int) -> None: ...
    def suppose_positive(self, x: int, start: int) -> Supposition: ...
    def use_values_of(self, variables: Iterable[int]) -> None:
        """Note that single values of these variables, not just their bounds, are reasoned about."""

    def uses_values_of(self, x: int) -> bool: ...
    def clause(self, *literals: int) -> None: ...
    def implies_all(self, condition: int, literals: Sequence[int]) -> None: ...
    def linear(
        self,
        control: int,
        sign: int,
        coefficients: Sequence[int],
        variables: Sequence[int],
        bound: int,
    ) -> None:
        """control -> sign * sum <= bound"""

    def record(self, kind: str, *fields: int | Sequence[int]) -> None:
        """Write a record, with the fields that its reader in the kernel declares."""


class RowBuilder(Protocol):
    """Collects the rows of the linear relaxation."""

    domains: list[Domain]

    def at_most(self, terms: Iterable[Term], bound: int, control: int = ...) -> None: ...
    def equation(self, terms: Iterable[Term], total: int) -> None: ...
    def at_least_one(self, literals: Iterable[int]) -> None: ...
    def suppose_positive(self, x: int, start: int) -> Supposition: ...
    def have_few_values(self, variables: Iterable[int]) -> bool:
        """Ask this before `literals_of`, which makes a literal for each value."""

    def literals_of(self, x: int) -> dict[int, int]: ...
    def note_value(self, x: int, value: int, literal: int) -> None: ...
    def note_threshold(self, x: int, bound: int, literal: int) -> None: ...
    def tour(
        self, size: int, tails: Sequence[int], heads: Sequence[int], arcs: Sequence[int]
    ) -> None:
        """Have the kernel cut off subtours among these arcs."""

    def graph(
        self, nodes: Sequence[int], tails: Sequence[int], heads: Sequence[int], arcs: Sequence[int]
    ) -> None:
        """Have the kernel cut off sets of chosen nodes that no chosen arc enters."""


class GraphBuilder(Protocol):
    """Collects local search's graph. A node is a number, and a function of earlier nodes."""

    domains: list[Domain]

    def node_of(self, literal: int) -> int:
        """For a variable, or a negated Boolean."""

    def nodes_of(self, literals: Iterable[int]) -> list[int]: ...
    def apply(self, kind: str, inputs: Sequence[int], numbers: Sequence[int] = ...) -> int:
        """kernel/local/formulas.hpp lists the kinds, with their inputs and numbers."""

    def sum(self, weights: Sequence[int], nodes: Sequence[int], constant: int = ...) -> int: ...
    def negation(self, node: int) -> int: ...
    def test(self, node: int, allowed: Domain, is_graded: bool = ...) -> int:
        """1 if the node is in the domain. If `is_graded`, it tells search how far off it is."""

    def distance(self, node: int, allowed: Domain) -> int: ...
    def require(self, node: int, allowed: Domain) -> None: ...
    def require_any(self, nodes: Sequence[int]) -> None: ...
    def forbid(self, violation: int) -> None:
        """The node must be 0."""

    def give_up(self) -> None:
        """Local search cannot be used on this model."""
