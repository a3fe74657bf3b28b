"""What the constraints "result = f(arguments)" share.

Reified, such a constraint is false where f is undefined, as in x div 0 (the relational semantics of
Frisch and Stuckey, CP 2009). So f is computed on a stand-in argument that is always safe, and the
control says that the real argument is safe and that the results agree.
"""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from mzn_kcsat.constraints.basic import EQUAL, Linear, Member
from mzn_kcsat.constraints.basic.logic import all_of
from mzn_kcsat.constraints.predicates import reifiable
from mzn_kcsat.model.builders import GraphBuilder, LazyBuilder
from mzn_kcsat.model.constraint import FALSE, TRUE, Assignment, Constraint, Domains
from mzn_kcsat.model.domain import INTEGERS, Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.system.limits import MAX_VALUE


class Function(Constraint):
    __slots__ = ("result",)
    result: int

    def make_total(self, model: Model) -> int:
        """Put in arguments on which it is defined. Return a literal for "the old ones were"."""
        return TRUE

    @abstractmethod
    def compute(self, g: GraphBuilder) -> int:
        """A node for the result. `narrow` has ruled out most arguments on which it is undefined."""

    def measure(self, g: GraphBuilder) -> None:
        g.forbid(g.sum((1, -1), (self.compute(g), g.node_of(self.result))))

    def definable(self, domains: Domains) -> Sequence[int]:
        return (self.result,)

    def define(self, g: GraphBuilder, x: int) -> int:
        return self.compute(g)


@dataclass(slots=True, eq=False)
class Operation(Function):
    """The result is a function of two operands, and that function is defined on them."""

    left: int
    right: int
    result: int

    variable_fields = ("result", "left", "right")

    @staticmethod
    @abstractmethod
    def apply(left: int, right: int) -> int | None:
        """None where the function is undefined, or far beyond 64 bits."""

    def holds(self, values: Assignment) -> bool:
        return self.apply(values[self.left], values[self.right]) == values[self.result]

    def mentions(self) -> Sequence[int]:
        return (self.left, self.right, self.result)

    def encode_as_table(self, context: LazyBuilder) -> bool:
        """Return False, and write nothing, if the table would be too large."""
        left, right = context.domains[self.left], context.domains[self.right]
        if left.size * right.size > context.limits.function_rows:
            return False
        if not context.domains[self.result].is_bounded:
            return False  # a table would lose the results beyond 64 bits
        rows = [(x, y, self.apply(x, y)) for x in left for y in right]
        fitting = [(x, y, z) for x, y, z in rows if z is not None and abs(z) <= MAX_VALUE]
        if right.size == 1:
            context.record(
                "table", (self.left, self.result), [v for x, _, z in fitting for v in (x, z)]
            )
        else:
            context.record("table", self.mentions(), [v for row in fitting for v in row])
        context.use_values_of(self.mentions())
        return True

    def compute(self, g: GraphBuilder) -> int:
        """The kinds of node are named as the classes are."""
        return g.apply(type(self).__name__.lower(), g.nodes_of((self.left, self.right)))


def function(name: str, signature: str, build: Callable[..., Function]) -> None:
    """Enter a predicate in all its forms. `build` makes the constraint from the arguments."""

    def lower(model: Model, *arguments: Any) -> None:
        *operands, control, equivalent = arguments
        if control == TRUE:
            model.add(build(*operands))
        else:
            _reify(model, build(*operands), control, equivalent)

    reifiable(name, signature)(lower)


def _reify(model: Model, computed: Function, control: int, equivalent: bool) -> None:
    claimed, computed.result = computed.result, model.new_variable(INTEGERS)
    defined = computed.make_total(model)
    agrees = model.new_boolean()
    model.add(Linear((1, -1), (computed.result, claimed), EQUAL, 0, agrees, True))
    model.add(computed if defined != FALSE else Member(computed.result, Domain.of([0])))
    all_of(model, (defined, agrees), control, equivalent)


def is_in(model: Model, x: int, allowed: Domain) -> int:
    inside = model.new_boolean()
    model.add(Member(x, allowed, inside, True))
    return inside


def guarded(model: Model, x: int, is_usable: int) -> int:
    """A variable that equals x where that is usable, and otherwise 1."""
    one = Domain.of([1])
    safe = model.new_variable(model.domains[x] | one)
    model.add(Linear((1, -1), (safe, x), EQUAL, 0, is_usable))
    model.add(Member(safe, one, ~is_usable))
    return safe
