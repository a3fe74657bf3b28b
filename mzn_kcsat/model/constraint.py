"""What every constraint is, and how it names variables.

A variable is its number in the model, and a Boolean is a variable over 0 and 1. A literal is a
Boolean variable v, for "v is 1", or ~v, for "v is 0". A constant is a variable with one value.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar

from mzn_kcsat.model.builders import GraphBuilder, LazyBuilder, PrimitiveBuilder, RowBuilder
from mzn_kcsat.model.domain import Domain

Assignment = Sequence[int] | Mapping[int, int]
Domains = Sequence[Domain]
# Each variable takes a value in the domain beside it, in every solution.
Narrowings = Iterable[tuple[int, Domain]]

# Variable 0 of every model is the constant 1.
TRUE = 0
FALSE = ~TRUE


def variable_of(literal: int) -> int:
    return literal if literal >= 0 else ~literal


def is_true(literal: int, values: Assignment) -> bool:
    return values[literal] != 0 if literal >= 0 else values[~literal] == 0


def each_within(variables: Iterable[int], domain: Domain) -> Narrowings:
    return ((x, domain) for x in variables)


class Constraint(ABC):
    """docs/adding-a-constraint.md goes through these methods."""

    __slots__ = ()
    # The fields that hold a variable, or a sequence of them. Aliases are replaced in these.
    variable_fields: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def holds(self, values: Assignment) -> bool:
        """Whether values for its scope satisfy it."""

    @abstractmethod
    def mentions(self) -> Sequence[int]:
        """Its variables in order of mention, with repeats."""

    def scope(self) -> tuple[int, ...]:
        return tuple(dict.fromkeys(self.mentions()))

    def narrow(self, domains: Domains) -> Narrowings:
        """What it says about single variables. Presolve applies this before any method below.

        Those may rely on it: that an index is in range, say, or a divisor is not zero.
        """
        return ()

    def bound(self, domains: Domains) -> Narrowings:
        """The same, asked again whenever one of its unbounded variables gains a bound."""
        return self.narrow(domains)

    @abstractmethod
    def decompose(self, d: PrimitiveBuilder) -> None:
        """State it in simpler constraints. All its variables are bounded."""

    @abstractmethod
    def encode(self, context: LazyBuilder) -> None:
        """State it in the kernel's clauses and propagators. Its variables may be unbounded."""

    def relax(self, rows: RowBuilder) -> None:
        """Add linear rows that every solution satisfies, if it has good ones."""
        return

    def measure(self, g: GraphBuilder) -> None:
        """Tell local search how far it is from holding. Without this, that tactic is left out."""
        g.give_up()

    def definable(self, domains: Domains) -> Sequence[int]:
        """The variables that it fixes, each once all its others are fixed."""
        return ()

    def define(self, g: GraphBuilder, x: int) -> int:
        """A node for one of those, in place of `measure`. It requires whatever else it says."""
        raise NotImplementedError


class Condition(Constraint):
    """Must be met if its control literal is true; if `equivalent`, only then."""

    __slots__ = ()
    control: int
    equivalent: bool

    @abstractmethod
    def is_met(self, values: Assignment) -> bool: ...

    @abstractmethod
    def operands(self) -> Sequence[int]: ...

    def met_when(self, g: GraphBuilder) -> tuple[int, Domain]:
        """A node, and the values that it has exactly if this is met."""
        g.give_up()
        raise NotImplementedError

    def measure(self, g: GraphBuilder) -> None:
        node, allowed = self.met_when(g)
        if self.control == TRUE:
            g.require(node, allowed)
            return
        g.forbid(g.apply("product", (g.node_of(self.control), g.distance(node, allowed))))
        if self.equivalent:
            otherwise = g.distance(node, allowed.complement())
            g.forbid(g.apply("product", (g.node_of(~self.control), otherwise)))

    def definable(self, domains: Domains) -> Sequence[int]:
        return (variable_of(self.control),) if self.equivalent and self.control != TRUE else ()

    def define(self, g: GraphBuilder, x: int) -> int:
        is_met = g.test(*self.met_when(g))
        return is_met if self.control >= 0 else g.negation(is_met)

    def holds(self, values: Assignment) -> bool:
        if self.control == TRUE or is_true(self.control, values):
            return self.is_met(values)
        return not (self.equivalent and self.is_met(values))

    def mentions(self) -> Sequence[int]:
        if self.control == TRUE:
            return self.operands()
        return [*self.operands(), variable_of(self.control)]
