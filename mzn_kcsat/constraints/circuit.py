"""A tour through all nodes, or some, given by each node's successor.

Distinct successors always form cycles; the work is to allow only one. The propagator forbids the
arc that would close a path too early, and keeps the graph of possible arcs strongly connected. The
decomposition numbers the nodes along the tour (Miller, Tucker and Zemlin, 1960). The relaxation
starts as an assignment problem, and the kernel cuts off subtours as they appear.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from mzn_kcsat.constraints.all_different import AllDifferent, encode_distinct_values, relax_distinct
from mzn_kcsat.constraints.basic import AT_MOST
from mzn_kcsat.constraints.predicates import predicate, require_indices_fit
from mzn_kcsat.model.builders import GraphBuilder, LazyBuilder, PrimitiveBuilder, RowBuilder
from mzn_kcsat.model.constraint import FALSE, TRUE, Assignment, Constraint, Domains, Narrowings
from mzn_kcsat.model.domain import Domain, indices_of, interval
from mzn_kcsat.model.model import Model


@dataclass(slots=True, eq=False)
class Circuit(Constraint):
    """The successors form one cycle over nodes numbered from `first`.

    A node may be its own successor, and so be left out, only if `may_skip`.
    """

    successors: Sequence[int]
    first: int
    may_skip: bool

    variable_fields = ("successors",)

    def holds(self, values: Assignment) -> bool:
        following = {node: values[x] for node, x in enumerate(self.successors, self.first)}
        if set(following.values()) != set(following):
            return False
        visited = [node for node, successor in following.items() if successor != node]
        cycle = visited[:1]
        while cycle and following[cycle[-1]] != cycle[0]:
            cycle.append(following[cycle[-1]])
        return len(cycle) == len(visited if self.may_skip else following)

    def mentions(self) -> Sequence[int]:
        return self.successors

    def narrow(self, domains: Domains) -> Narrowings:
        nodes = indices_of(self.successors, self.first)
        for node, x in enumerate(self.successors, self.first):
            yield x, nodes if self.may_skip else nodes - Domain.between(node, node)

    def decompose(self, d: PrimitiveBuilder) -> None:
        """Ranks rise along all arcs but those into the first visited node, so each cycle has it."""
        d.add(AllDifferent(self.successors))
        d.reserve(2 * sum(d.domains[x].size for x in self.successors))
        ranks = [d.new_variable(interval(0, len(self.successors) - 1)) for _ in self.successors]
        # For each node, a literal that may be true only if all nodes before it are skipped.
        leads = [TRUE]
        for node, x in enumerate(self.successors[:-1], self.first):
            leads.append(d.new_boolean() if self.may_skip else FALSE)
            d.clause(~leads[-1], leads[-2])
            if self.may_skip:
                d.clause(~leads[-1], d.equals(x, node))
        for at, x in enumerate(self.successors):
            for successor in d.domains[x]:
                to = successor - self.first
                if to not in (at, 0):
                    rises = d.implied_by(d.equals(x, successor), ~leads[to])
                    d.linear(((1, ranks[at]), (-1, ranks[to])), AT_MOST, -1, rises)

    def encode(self, context: LazyBuilder) -> None:
        if self.successors:
            encode_distinct_values(context, self.successors)
            context.record("single_cycle", self.first, self.successors)

    def relax(self, rows: RowBuilder) -> None:
        if not self.successors or not relax_distinct(rows, self.successors):
            return
        arcs = [
            (node, value - self.first, literal)
            for node, x in enumerate(self.successors)
            for value, literal in rows.literals_of(x).items()
        ]
        rows.tour(len(self.successors), *zip(*arcs, strict=True))

    def measure(self, g: GraphBuilder) -> None:
        g.forbid(g.apply("subtours", g.nodes_of(self.successors), (self.first, self.may_skip)))


@predicate("kcsat_circuit", "In", False)
@predicate("kcsat_subcircuit", "In", True)
def _circuit(model: Model, successors: list[int], first: int, may_skip: bool) -> None:
    require_indices_fit(successors, first)
    model.add(Circuit(successors, first, may_skip))
