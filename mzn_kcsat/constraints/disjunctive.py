"""Tasks on a machine that does one at a time.

For each pair, a Boolean says which comes first, and implies start + duration <= the other's start.
Search can branch on these and learn about them. Edge finding adds what only sets of tasks show.
With too many tasks for a Boolean a pair, the machine is treated as a cumulative resource of
capacity 1.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from mzn_kcsat.constraints.basic import AT_MOST, Linear
from mzn_kcsat.constraints.cumulative import Cumulative, time_table
from mzn_kcsat.constraints.edge_finding import Task, find_edges
from mzn_kcsat.constraints.predicates import predicate, require_same_length
from mzn_kcsat.constraints.room import room_limits
from mzn_kcsat.model.builders import GraphBuilder, LazyBuilder, PrimitiveBuilder, RowBuilder
from mzn_kcsat.model.constraint import (
    TRUE,
    Assignment,
    Constraint,
    Domains,
    Narrowings,
    each_within,
)
from mzn_kcsat.model.domain import NATURALS
from mzn_kcsat.model.model import Model


@dataclass(slots=True, eq=False)
class Disjunctive(Constraint):
    """No two tasks overlap. A task of length 0 may lie inside another unless `strict`."""

    starts: Sequence[int]
    durations: Sequence[int]
    strict: bool

    variable_fields = ("starts", "durations")

    def holds(self, values: Assignment) -> bool:
        pairs = zip(self.starts, self.durations, strict=True)
        spans = [(values[start], values[start] + values[duration]) for start, duration in pairs]
        solid = [(start, end) for start, end in spans if self.strict or start < end]
        return all(start <= end for start, end in spans) and all(
            one[1] <= other[0] or other[1] <= one[0] for one, other in combinations(solid, 2)
        )

    def mentions(self) -> Sequence[int]:
        return [*self.starts, *self.durations]

    def narrow(self, domains: Domains) -> Narrowings:
        return each_within(self.durations, NATURALS)

    def decompose(self, d: PrimitiveBuilder) -> None:
        d.reserve(len(self.starts) ** 2)
        for one, other in combinations(zip(self.starts, self.durations, strict=True), 2):
            lasting = [] if self.strict else [d.at_least(length, 1) for _, length in (one, other)]
            before, apart = d.new_boolean(), d.implied_by(*lasting)
            for (start, length), (later, _), literal in (
                (one, other, before),
                (other, one, ~before),
            ):
                terms = ((1, start), (1, length), (-1, later))
                d.linear(terms, AT_MOST, 0, d.implied_by(apart, literal))

    def encode(self, context: LazyBuilder) -> None:
        domains = context.domains
        tasks = list(zip(self.starts, self.durations, strict=True))
        find_edges(context, tasks)
        for limit in self._room_limits(context):
            limit.encode(context)
        if len(tasks) > context.limits.ordered_tasks:
            time_table(context, Cumulative(self.starts, self.durations, [TRUE] * len(tasks), TRUE))
            # A cumulative ignores tasks of length 0, which a strict disjunctive does not.
            if not self.strict or all(domains[duration].min > 0 for duration in self.durations):
                return
        for one, other in combinations(tasks, 2):
            order_tasks(context, one, other, self.strict)

    def relax(self, rows: RowBuilder) -> None:
        for limit in self._room_limits(rows):
            limit.relax(rows)

    def _room_limits(self, builder: LazyBuilder | RowBuilder) -> Iterator[Linear]:
        return room_limits(builder, self.starts, self.durations, [TRUE] * len(self.starts), TRUE)

    def measure(self, g: GraphBuilder) -> None:
        g.forbid(g.apply("overlap", g.nodes_of(self.mentions()), (self.strict,)))


def order_tasks(context: LazyBuilder, one: Task, other: Task, strict: bool) -> None:
    may_vanish = [length for _, length in (one, other) if context.domains[length].min == 0]
    before = context.new_boolean()
    after = ~before
    if may_vanish and not strict:
        after = context.new_boolean()
        context.clause(before, after, *[context.at_most(length, 0) for length in may_vanish])
    context.linear(before, 1, (1, 1, -1), (*one, other[0]), 0)
    context.linear(after, 1, (1, 1, -1), (*other, one[0]), 0)


@predicate("kcsat_disjunctive", "II", False)
@predicate("kcsat_disjunctive_strict", "II", True)
def _disjunctive(model: Model, starts: list[int], durations: list[int], strict: bool) -> None:
    require_same_length(starts, durations)
    model.add(Disjunctive(starts, durations, strict))
