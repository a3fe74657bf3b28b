"""No two variables take the same value, unless it is one of the free values, such as 0 for "none".

With small domains, at most one of the literals [x = v] is true for each other value v. With wide
ones, a propagator moves the bounds of the other variables off a value once it is taken. Variables
that cannot be free are plainly all different, and are reasoned about as such too.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from mzn_kcsat.constraints.all_different import AllDifferent, allow_each_value_once
from mzn_kcsat.constraints.basic import UNEQUAL
from mzn_kcsat.constraints.predicates import predicate
from mzn_kcsat.model.builders import GraphBuilder, LazyBuilder, PrimitiveBuilder, RowBuilder
from mzn_kcsat.model.constraint import Assignment, Constraint
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.system.limits import MAX_VALUE


@dataclass(slots=True, eq=False)
class AllDifferentExcept(Constraint):
    variables: Sequence[int]
    free: Domain

    variable_fields = ("variables",)

    def holds(self, values: Assignment) -> bool:
        taken = [values[x] for x in self.variables if values[x] not in self.free]
        return len(set(taken)) == len(taken)

    def mentions(self) -> Sequence[int]:
        return self.variables

    def decompose(self, d: PrimitiveBuilder) -> None:
        d.reserve(len(self.variables) ** 2 // 2)
        for x, y in combinations(self.variables, 2):
            d.linear(((1, x), (-1, y)), UNEQUAL, 0, ~d.within(x, self.free))

    def encode(self, context: LazyBuilder) -> None:
        domains = context.domains
        AllDifferent([x for x in self.variables if not domains[x] & self.free]).encode(context)
        counted = [(x, domains[x] - self.free) for x in self.variables]
        if sum(values.size for _, values in counted) > context.limits.distinct_literals:
            context.record("distinct_except", self.variables, self._free_ends())
            return
        context.use_values_of(self.variables)
        allow_each_value_once(context, counted)

    def relax(self, rows: RowBuilder) -> None:
        takers = defaultdict(list)
        for x in self.variables if rows.have_few_values(self.variables) else ():
            for value, literal in rows.literals_of(x).items():
                takers[value].append((1, literal))
        for value, terms in takers.items():
            if value not in self.free and len(terms) > 1:
                rows.at_most(terms, 1)

    def measure(self, g: GraphBuilder) -> None:
        g.forbid(g.apply("repeats", g.nodes_of(self.variables), self._free_ends()))

    def _free_ends(self) -> list[int]:
        inside = self.free & Domain(((-MAX_VALUE, MAX_VALUE),))
        return [end for pair in inside.ranges for end in pair]


@predicate("kcsat_all_different_except", "Id")
def _all_different_except(model: Model, variables: list[int], free: Domain) -> None:
    model.add(AllDifferentExcept(variables, free))
