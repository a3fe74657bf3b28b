"""Connected subgraphs, trees and paths, all through one constraint: reachability.

A subgraph is connected if its root reaches every chosen node. It is a tree if, besides, each chosen
node but the root has exactly one arc in, and a path if each but the last has exactly one arc out.
Those conditions on the degrees are plain equations.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear, Member
from mzn_kcsat.constraints.predicates import ItemError, fitting, predicate, require_same_length
from mzn_kcsat.model.builders import GraphBuilder, LazyBuilder, PrimitiveBuilder, RowBuilder
from mzn_kcsat.model.constraint import TRUE, Assignment, Constraint
from mzn_kcsat.model.domain import Domain, interval
from mzn_kcsat.model.model import Model


@dataclass(slots=True, eq=False)
class Reachable(Constraint):
    """Chosen arcs lead from a source to every chosen node.

    `nodes` and `arcs` hold the Booleans that choose them. The source is node 0, and has none.
    """

    nodes: Sequence[int]
    arcs: Sequence[int]
    tails: Sequence[int]
    heads: Sequence[int]

    variable_fields = ("nodes", "arcs")

    def listed_arcs(self) -> list[tuple[int, int, int]]:
        return list(zip(self.tails, self.heads, self.arcs, strict=True))

    def holds(self, values: Assignment) -> bool:
        chosen = [(tail, head) for tail, head, arc in self.listed_arcs() if values[arc]]
        reached = {0}
        while further := {head for tail, head in chosen if tail in reached} - reached:
            reached |= further
        return all(node in reached for node, x in enumerate(self.nodes, 1) if values[x])

    def mentions(self) -> Sequence[int]:
        return [*self.nodes, *self.arcs]

    def decompose(self, d: PrimitiveBuilder) -> None:
        """A node counts as reached through an arc from a reached node of lower rank."""
        ranks = [d.new_variable(interval(0, len(self.nodes))) for _ in range(len(self.nodes) + 1)]
        reached = [TRUE, *[d.new_boolean() for _ in self.nodes]]
        entrances: list[list[int]] = [[] for _ in reached]
        for tail, head, arc in self.listed_arcs():
            entrances[head].append(is_used := d.new_boolean())
            d.clause(~is_used, arc)
            d.clause(~is_used, reached[tail])
            d.linear(((1, ranks[tail]), (-1, ranks[head])), AT_MOST, -1, is_used)
        for node, x in enumerate(self.nodes, 1):
            d.clause(~x, reached[node])
            d.clause(~reached[node], *entrances[node])

    def encode(self, context: LazyBuilder) -> None:
        context.record("reachable", self.nodes, self.tails, self.heads, self.arcs)

    def relax(self, rows: RowBuilder) -> None:
        """A chosen node needs an arc into it. The kernel adds the same for sets of nodes."""
        entrances = defaultdict(list)
        for _, head, arc in self.listed_arcs():
            entrances[head].append(arc)
        for node, x in enumerate(self.nodes, 1):
            rows.at_least_one([~x, *entrances[node]])
        rows.graph(self.nodes, self.tails, self.heads, self.arcs)

    def measure(self, g: GraphBuilder) -> None:
        g.forbid(g.apply("unreached", g.nodes_of(self.mentions()), (*self.tails, *self.heads)))


_SOURCE = 0
_Marks = dict[int, int]  # by node, a Boolean. Exactly one is true.


class _Arc(NamedTuple):
    tail: int
    head: int
    chosen: int


class _Subgraph:
    """Its nodes count from 1. A chosen edge has both its ends chosen."""

    def __init__(
        self,
        model: Model,
        tails: list[int],
        heads: list[int],
        edges: list[int],
        nodes: list[int],
        first: int,
    ) -> None:
        require_same_length(tails, heads, edges)
        self._names = Domain.between(first, fitting(first + len(nodes) - 1))
        if not all(end in self._names for end in tails + heads):
            raise ItemError("an edge ends at an unknown node")
        self._model, self._shift = model, 1 - first
        self._nodes = dict(enumerate(nodes, 1))
        self.arcs = [
            _Arc(tail + self._shift, head + self._shift, chosen)
            for tail, head, chosen in zip(tails, heads, edges, strict=True)
        ]
        for tail, head, chosen in self.arcs:
            model.add(Clause((~chosen, self._nodes[tail])))
            model.add(Clause((~chosen, self._nodes[head])))

    def mark(self, x: int) -> _Marks:
        """The variable names a chosen node."""
        model, marks = self._model, {}
        model.add(Member(x, self._names))
        for name in model.domains[x] & self._names:
            mark = marks[name + self._shift] = model.new_boolean()
            model.add(Linear((1,), (x,), EQUAL, name, mark, True))
            model.add(Clause((~mark, self._nodes[name + self._shift])))
        return marks

    def roots(self, x: int, is_directed: int) -> _Marks:
        """Without directions any chosen node serves as the root, and search should try only one."""
        model, marks = self._model, self.mark(x)
        if is_directed or len(marks) < 2:
            return marks
        for node, chosen in self._nodes.items():
            if model.domains[chosen].min == 1:
                return {node: TRUE}
        marks, seen = {}, model.constant(0)
        for node, chosen in self._nodes.items():
            before, seen = seen, model.new_boolean()
            marks[node] = model.new_boolean()
            model.add(Linear((1, 1, -1), (before, marks[node], seen), EQUAL, 0))
            model.add(Clause((~chosen, seen)))
            model.add(Clause((~marks[node], chosen)))
        model.add(Clause((seen,)))
        return marks

    def oriented(self) -> list[_Arc]:
        """Each chosen edge points one way."""
        model = self._model
        arcs: list[_Arc] = []
        for tail, head, chosen in self.arcs:
            there, back = model.new_boolean(), model.new_boolean()
            model.add(Linear((1, 1, -1), (there, back, chosen), EQUAL, 0))
            arcs += (_Arc(tail, head, there), _Arc(head, tail, back))
        return arcs

    def reach(self, roots: _Marks, arcs: list[_Arc]) -> None:
        arcs = [_Arc(_SOURCE, *root) for root in roots.items()] + arcs
        tails, heads, chosen = ([arc[field] for arc in arcs] for field in range(3))
        self._model.add(Reachable(list(self._nodes.values()), chosen, tails, heads))

    def require_one_each(self, marks: _Marks, ends: Iterable[tuple[int, int]]) -> None:
        """A chosen node has the mark, or else one of the arcs listed with it."""
        options: dict[int, list[int]] = {node: [] for node in self._nodes}
        for node, chosen in (*marks.items(), *ends):
            options[node].append(chosen)
        for node, booleans in options.items():
            terms = [1] * len(booleans) + [-1], [*booleans, self._nodes[node]]
            self._model.add(Linear(*terms, EQUAL, 0))

    def grow_tree(self, roots: _Marks, is_directed: int) -> list[_Arc]:
        arcs = self.arcs if is_directed else self.oriented()
        self.require_one_each(roots, [(head, chosen) for _, head, chosen in arcs])
        self.reach(roots, arcs)
        return arcs


@predicate("kcsat_reachable", "NNBBnin")
def _reachable(
    model: Model,
    tails: list[int],
    heads: list[int],
    edges: list[int],
    nodes: list[int],
    first: int,
    root: int,
    is_directed: int,
) -> None:
    graph = _Subgraph(model, tails, heads, edges, nodes, first)
    back = [] if is_directed else [_Arc(head, tail, chosen) for tail, head, chosen in graph.arcs]
    graph.reach(graph.roots(root, is_directed), graph.arcs + back)


@predicate("kcsat_tree", "NNBBnin")
def _tree(
    model: Model,
    tails: list[int],
    heads: list[int],
    edges: list[int],
    nodes: list[int],
    first: int,
    root: int,
    is_directed: int,
) -> None:
    graph = _Subgraph(model, tails, heads, edges, nodes, first)
    graph.grow_tree(graph.roots(root, is_directed), is_directed)


@predicate("kcsat_path", "NNBBniin")
def _path(
    model: Model,
    tails: list[int],
    heads: list[int],
    edges: list[int],
    nodes: list[int],
    first: int,
    start: int,
    end: int,
    is_directed: int,
) -> None:
    graph = _Subgraph(model, tails, heads, edges, nodes, first)
    arcs = graph.grow_tree(graph.mark(start), is_directed)
    graph.require_one_each(graph.mark(end), [(tail, chosen) for tail, _, chosen in arcs])
