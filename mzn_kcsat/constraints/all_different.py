"""No two variables take the same value.

Two kinds of reasoning work together. By value: at most one of the literals [x = v] is true for each
v. By bounds: if k variables lie within k consecutive values, a Hall interval, then no other
variable can enter it, so x, y in 1..2 leave z in 1..3 only 3 (Puget, AAAI 1998). Wide domains get
only the second, which needs no literal for each value.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, UNEQUAL, Linear
from mzn_kcsat.constraints.predicates import predicate
from mzn_kcsat.model.builders import GraphBuilder, LazyBuilder, PrimitiveBuilder, RowBuilder, Term
from mzn_kcsat.model.constraint import TRUE, Assignment, Condition, Constraint
from mzn_kcsat.model.domain import Domain, hull, interval
from mzn_kcsat.model.model import Model

_MOST_PAIRED = 30  # variables, of which one pair is named as equal; of more, two are looked up


@dataclass(slots=True, eq=False)
class AllDifferent(Constraint):
    variables: Sequence[int]

    variable_fields = ("variables",)

    def holds(self, values: Assignment) -> bool:
        return len({values[x] for x in self.variables}) == len(self.variables)

    def mentions(self) -> Sequence[int]:
        return self.variables

    def decompose(self, d: PrimitiveBuilder) -> None:
        d.reserve(len(self.variables) ** 2 // 2)
        for x, y in combinations(self.variables, 2):
            d.linear(((1, x), (-1, y)), UNEQUAL, 0)

    def encode(self, context: LazyBuilder) -> None:
        if len(self.variables) < 2:
            return
        if len({context.aliases.get(x, x) for x in self.variables}) < len(self.variables):
            context.clause()
            return
        literals = sum(context.domains[x].size for x in self.variables)
        by_value = literals <= context.limits.distinct_literals
        if by_value:
            encode_distinct_values(context, self.variables)
            context.distinct_sets.append((self, TRUE, self.variables))
        if not by_value or len(self.variables) > 2:
            context.record("distinct_bounds", by_value, self.variables)

    def relax(self, rows: RowBuilder) -> None:
        relax_distinct(rows, self.variables)

    def measure(self, g: GraphBuilder) -> None:
        g.forbid(g.apply("repeats", g.nodes_of(self.variables)))


@dataclass(slots=True, eq=False)
class AllDifferentIf(Condition):
    variables: Sequence[int]
    control: int
    equivalent: bool

    variable_fields = ("variables",)

    def is_met(self, values: Assignment) -> bool:
        return AllDifferent(self.variables).holds(values)

    def operands(self) -> Sequence[int]:
        return self.variables

    def decompose(self, d: PrimitiveBuilder) -> None:
        d.reserve(len(self.variables) ** 2)
        repeats = []
        for x, y in combinations(self.variables, 2):
            d.linear(((1, x), (-1, y)), UNEQUAL, 0, self.control)
            if self.equivalent:
                repeats.append(d.new_boolean())
                d.same(x, y, repeats[-1])
        if self.equivalent:
            d.clause(self.control, *repeats)

    def encode(self, context: LazyBuilder) -> None:
        variables, control = self.variables, self.control
        if len({context.aliases.get(x, x) for x in variables}) < len(variables):
            context.clause(~control)
            return
        by_value = (
            sum(context.domains[x].size for x in variables) <= context.limits.distinct_literals
        )
        if by_value:
            context.use_values_of(variables)
            allow_each_value_once(context, [(x, context.domains[x]) for x in variables], control)
            context.distinct_sets.append((self, control, variables))
        context.record("distinct_bounds_if", by_value, control, variables)
        if self.equivalent:
            self._require_repeat(context)

    def _require_repeat(self, context: LazyBuilder) -> None:
        from mzn_kcsat.constraints.element import Element

        variables, count = self.variables, len(self.variables)
        pairs: Iterable[Sequence[int]] = combinations(variables, 2)
        if count > _MOST_PAIRED:
            values = hull(context.domains[x] for x in variables)
            places = [context.new_variable(interval(1, count)) for _ in range(2)]
            pairs = [pair := [context.new_variable(values) for _ in places]]
            Linear((1, -1), places, AT_MOST, -1).encode(context)
            for place, x in zip(places, pair, strict=True):
                Element(place, variables, x).encode(context)
        repeats = []
        for each in pairs:
            repeats.append(context.new_boolean())
            Linear((1, -1), each, EQUAL, 0, repeats[-1]).encode(context)
        context.clause(self.control, *repeats)

    def relax(self, rows: RowBuilder) -> None:
        for terms in _takers(rows, self.variables):
            rows.at_most(terms, 1, self.control)

    def met_when(self, g: GraphBuilder) -> tuple[int, Domain]:
        return g.apply("repeats", g.nodes_of(self.variables)), interval(0, 0)


def allow_each_value_once(
    context: LazyBuilder, counted: Iterable[tuple[int, Domain]], control: int = TRUE
) -> None:
    """Each variable comes with those of its values that count."""
    takers = defaultdict(list)
    for x, values in counted:
        for value in values:
            takers[value].append(x)
    for value, rivals in takers.items():
        if len(rivals) > 1:
            literals = [context.equals(x, value) for x in rivals]
            weights = [1 if literal >= 0 else -1 for literal in literals]
            booleans = [max(literal, ~literal) for literal in literals]
            context.linear(control, 1, weights, booleans, 1 - weights.count(-1))


def encode_distinct_values(context: LazyBuilder, variables: Sequence[int]) -> None:
    context.use_values_of(variables)
    context.record("distinct_values", variables)


def relax_distinct(rows: RowBuilder, variables: Sequence[int]) -> bool:
    """Return False if that would take too many literals."""
    takers = _takers(rows, variables)
    for terms in takers:
        (rows.equation if len(takers) == len(variables) else rows.at_most)(terms, 1)
    return rows.have_few_values(variables)


def _takers(rows: RowBuilder, variables: Sequence[int]) -> list[list[Term]]:
    """For each value, the sum that counts it. There are none if the values are too many."""
    takers = defaultdict(list)
    for x in variables if rows.have_few_values(variables) else ():
        for value, literal in rows.literals_of(x).items():
            takers[value].append((1, literal))
    return [*takers.values()]


@predicate("kcsat_all_different", "I")
def _all_different(model: Model, variables: list[int]) -> None:
    model.add(AllDifferent(variables))


@predicate("kcsat_all_different_reif", "Ib")
def _all_different_if(model: Model, variables: list[int], control: int) -> None:
    model.add(
        AllDifferent(variables) if control == TRUE else AllDifferentIf(variables, control, True)
    )
