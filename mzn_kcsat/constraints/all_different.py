"""No two variables take the same value.

Two kinds of reasoning work together. By value: at most one of the literals [x = v] is true for each
v. By bounds: if k variables lie within k consecutive values, a Hall interval, then no other
variable can enter it, so x, y in 1..2 leave z in 1..3 only 3 (Puget, AAAI 1998). Wide domains get
only the second, which needs no literal for each value.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from mzn_kcsat.constraints.basic import UNEQUAL
from mzn_kcsat.constraints.predicates import predicate
from mzn_kcsat.model.builders import GraphBuilder, LazyBuilder, PrimitiveBuilder, RowBuilder
from mzn_kcsat.model.constraint import TRUE, Assignment, Constraint
from mzn_kcsat.model.model import Model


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


def encode_distinct_values(context: LazyBuilder, variables: Sequence[int]) -> None:
    context.use_values_of(variables)
    context.record("distinct_values", variables)


def relax_distinct(rows: RowBuilder, variables: Sequence[int]) -> bool:
    """Return False if that would take too many literals."""
    if not rows.have_few_values(variables):
        return False
    takers = defaultdict(list)
    for x in variables:
        for value, literal in rows.literals_of(x).items():
            takers[value].append((1, literal))
    for terms in takers.values():
        (rows.equation if len(takers) == len(variables) else rows.at_most)(terms, 1)
    return True


@predicate("kcsat_all_different", "I")
def _all_different(model: Model, variables: list[int]) -> None:
    model.add(AllDifferent(variables))
