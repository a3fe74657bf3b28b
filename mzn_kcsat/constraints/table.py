"""A constraint given by its list of allowed rows.

The kernel merges the rows into a decision diagram and writes clauses over it, on which unit
propagation removes every value that no remaining row supports (arc consistency). A table is a
primitive, so other families decompose into it.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

from mzn_kcsat.constraints.predicates import ItemError, predicate
from mzn_kcsat.model.builders import GraphBuilder, LazyBuilder, PrimitiveBuilder, RowBuilder
from mzn_kcsat.model.constraint import Assignment, Constraint, Domains, Narrowings
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model


@dataclass(slots=True, eq=False)
class Table(Constraint):
    """One or more variables spell one of the rows, which lie end to end in `cells`."""

    variables: Sequence[int]
    cells: Sequence[int]

    variable_fields = ("variables",)

    def rows(self) -> list[tuple[int, ...]]:
        return list(zip(*[iter(self.cells)] * len(self.variables), strict=True))

    def holds(self, values: Assignment) -> bool:
        return tuple(values[x] for x in self.variables) in self.rows()

    def mentions(self) -> Sequence[int]:
        return self.variables

    def narrow(self, domains: Domains) -> Narrowings:
        for column, x in enumerate(self.variables):
            yield x, Domain.of(self.cells[column :: len(self.variables)])

    def decompose(self, d: PrimitiveBuilder) -> None:
        d.table(self.variables, self.rows())

    def encode(self, context: LazyBuilder) -> None:
        context.use_values_of(self.variables)
        context.record("table", self.variables, self.cells)

    def relax(self, rows: RowBuilder) -> None:
        """Of two variables, a value needs one of its supports."""
        if len(self.variables) != 2 or not rows.have_few_values(self.variables):
            return
        for order in (1, -1):
            x, y = self.variables[::order]
            supports = defaultdict(set)
            for row in self.rows():
                value, other = row[::order]
                supports[value].add(other)
            theirs = rows.literals_of(y)
            # Values with the same supports exclude each other, and so share one row.
            sharing = defaultdict(list)
            for value, literal in rows.literals_of(x).items():
                sharing[frozenset(supports[value] & theirs.keys())].append((1, literal))
            for others, terms in sharing.items():
                if len(others) < len(theirs):
                    rows.at_most([*terms, *[(-1, theirs[other]) for other in sorted(others)]], 0)

    def measure(self, g: GraphBuilder) -> None:
        cells = [cell for row in sorted(self.rows()) for cell in row]
        g.forbid(g.apply("mismatch", g.nodes_of(self.variables), cells))

    def definable(self, domains: Domains) -> Sequence[int]:
        """A column that the others determine, if most of their values go together."""
        rows, space = self.rows(), prod(domains[x].size for x in self.variables)
        return [
            x
            for at, x in enumerate(self.variables)
            if len(self.variables) > 1
            and len(rows) <= space // domains[x].size <= 2 * len(rows)
            and len({row[:at] + row[at + 1 :] for row in rows}) == len(rows)
        ]

    def define(self, g: GraphBuilder, x: int) -> int:
        at = self.variables.index(x)
        keys = [y for y in self.variables if y != x]
        rows = sorted((*row[:at], *row[at + 1 :], row[at]) for row in self.rows())
        inputs = g.nodes_of(keys)
        g.forbid(g.apply("mismatch", inputs, [cell for row in rows for cell in row[:-1]]))
        return g.apply("column", inputs, [cell for row in rows for cell in row])


@predicate("kcsat_table_int", "IN")
@predicate("kcsat_table_bool", "BT")
def _table(model: Model, variables: list[int], cells: list[int]) -> None:
    if not variables or len(cells) % len(variables):
        raise ItemError("the cells do not make whole rows")
    model.add(Table(variables, cells))
