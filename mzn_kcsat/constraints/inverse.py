"""Two arrays that are inverse permutations of each other, such as [2, 3, 1] and [3, 1, 2].

The literals [forward[i] = j] and [backward[j] = i] are made equivalent. Each variable takes one
value, so that alone keeps the values of each array distinct.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mzn_kcsat.constraints.all_different import relax_distinct
from mzn_kcsat.constraints.predicates import predicate, require_indices_fit
from mzn_kcsat.model.builders import GraphBuilder, LazyBuilder, PrimitiveBuilder, RowBuilder
from mzn_kcsat.model.constraint import (
    FALSE,
    TRUE,
    Assignment,
    Constraint,
    Domains,
    Narrowings,
    each_within,
)
from mzn_kcsat.model.domain import indices_of, interval
from mzn_kcsat.model.model import Model


@dataclass(slots=True, eq=False)
class Inverse(Constraint):
    """forward[i] = j exactly if backward[j] = i. Each array has its own first index."""

    forward: Sequence[int]
    forward_first: int
    backward: Sequence[int]
    backward_first: int

    variable_fields = ("forward", "backward")

    def holds(self, values: Assignment) -> bool:
        there = {(i, values[x]) for i, x in enumerate(self.forward, self.forward_first)}
        back = {(values[x], j) for j, x in enumerate(self.backward, self.backward_first)}
        return there == back

    def mentions(self) -> Sequence[int]:
        return [*self.forward, *self.backward]

    def narrow(self, domains: Domains) -> Narrowings:
        yield from each_within(self.forward, indices_of(self.backward, self.backward_first))
        yield from each_within(self.backward, indices_of(self.forward, self.forward_first))

    def decompose(self, d: PrimitiveBuilder) -> None:
        if len(self.forward) != len(self.backward):
            d.clause()
            return
        d.reserve(sum(d.domains[x].size for x in self.mentions()) // 2)
        for i, x, j, y in self._pairs(d.domains):
            d.member(y, interval(i, i), d.equals(x, j), equivalent=True)

    def encode(self, context: LazyBuilder) -> None:
        if len(self.forward) != len(self.backward):
            context.clause()
            return
        context.use_values_of(self.mentions())
        context.distinct_sets.append((self, TRUE, self.forward))
        for i, x, j, y in self._pairs(context.domains):
            there, back = context.equals(x, j), context.equals(y, i)
            context.clause(~there, back)
            context.clause(there, ~back)

    def _pairs(self, domains: Domains) -> Iterator[tuple[int, int, int, int]]:
        """Each i and j, with their variables, where either variable can take the other's index."""
        partners = [set(domains[x]) for x in self.forward]
        for j, y in enumerate(self.backward, self.backward_first):
            for i in domains[y]:
                partners[i - self.forward_first].add(j)
        for i, x in enumerate(self.forward, self.forward_first):
            for j in sorted(partners[i - self.forward_first]):
                yield i, x, j, self.backward[j - self.backward_first]

    def relax(self, rows: RowBuilder) -> None:
        if not relax_distinct(rows, self.forward):
            return
        for j, y in enumerate(self.backward, self.backward_first):
            for i in rows.domains[y]:
                rows.note_value(
                    y, i, rows.literals_of(self.forward[i - self.forward_first]).get(j, FALSE)
                )

    def measure(self, g: GraphBuilder) -> None:
        if len(self.forward) != len(self.backward):
            g.require_any(())
            return
        backward = g.nodes_of(self.backward)
        for i, x in enumerate(self.forward, self.forward_first):
            place = g.sum((1,), (g.node_of(x),), 1 - self.backward_first)
            g.require_any((g.test(g.apply("element", (place, *backward)), interval(i, i)),))


@predicate("kcsat_inverse", "InIn")
def _inverse(model: Model, forward: list[int], first: int, backward: list[int], other: int) -> None:
    require_indices_fit(forward, first)
    require_indices_fit(backward, other)
    model.add(Inverse(forward, first, backward, other))
