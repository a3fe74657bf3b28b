"""Decompositions of the constraints that reason about single values."""

from itertools import combinations

from mzn_kcsat.constraints.basic import AT_MOST, UNEQUAL, Element, Lookup
from mzn_kcsat.constraints.globals import AllDifferent, Circuit, Inverse, Reachable, Regular, Table
from mzn_kcsat.encoding.primitives.decomposition import Decomposition, interval
from mzn_kcsat.model.constraint import FALSE, TRUE
from mzn_kcsat.model.domain import Domain


def table(d: Decomposition, c: Table) -> None:
    d.table(c.variables, c.rows())


def lookup(d: Decomposition, c: Lookup) -> None:
    d.table((c.index, c.result), [(at, c.entries[at - 1]) for at in d.domains[c.index]])


def element(d: Decomposition, c: Element) -> None:
    positions = d.domains[c.index]
    if all(d.domains[c.options[at - 1]].size == 1 for at in positions):
        d.add(Lookup(c.index, [d.domains[x].min for x in c.options], c.result))
        return
    for at in positions:
        d.same(c.options[at - 1], c.result, d.equals(c.index, at))


def all_different(d: Decomposition, c: AllDifferent) -> None:
    d.reserve(len(c.variables) ** 2 // 2)
    for x, y in combinations(c.variables, 2):
        d.linear(((1, x), (-1, y)), UNEQUAL, 0)


def regular(d: Decomposition, c: Regular) -> None:
    """A variable for the state after each letter, over the states that lie on an accepting path."""
    width = len(c.alphabet)
    layers = []
    states = {c.start}
    for x in c.word:
        letters = [(at, letter) for at, letter in enumerate(c.alphabet) if letter in d.domains[x]]
        d.reserve(len(states) * len(letters) // 4)
        layer = [
            (state, letter, target)
            for state in sorted(states)
            for at, letter in letters
            if (target := c.transitions[(state - 1) * width + at])
        ]
        layers.append(layer)
        states = {target for _, _, target in layer}
    states.intersection_update(c.accepting)
    if not states:
        d.clause()
        return
    after = d.new_variable(Domain.of(states))
    for x, layer in zip(reversed(c.word), reversed(layers), strict=True):
        rows = [row for row in layer if row[2] in states]
        states = {state for state, _, _ in rows}
        before = d.new_variable(Domain.of(states))
        d.table((before, x, after), rows)
        after = before


def inverse(d: Decomposition, c: Inverse) -> None:
    if len(c.forward) != len(c.backward):
        d.clause()
        return
    d.reserve(len(c.forward) ** 2)
    for i, x in enumerate(c.forward, c.forward_first):
        for j, y in enumerate(c.backward, c.backward_first):
            d.member(y, interval(i, i), d.equals(x, j), equivalent=True)


def circuit(d: Decomposition, c: Circuit) -> None:
    """Ranks rise along every arc but those into the first visited node, so every cycle holds it."""
    d.add(AllDifferent(c.successors))
    d.reserve(2 * sum(d.domains[x].size for x in c.successors))
    ranks = [d.new_variable(interval(0, len(c.successors) - 1)) for _ in c.successors]
    # For each node, a literal that may be true only if all nodes before it are skipped.
    leads = [TRUE]
    for node, x in enumerate(c.successors[:-1], c.first):
        leads.append(d.new_boolean() if c.may_skip else FALSE)
        d.clause(~leads[-1], leads[-2])
        if c.may_skip:
            d.clause(~leads[-1], d.equals(x, node))
    for at, x in enumerate(c.successors):
        for successor in d.domains[x]:
            to = successor - c.first
            if to not in (at, 0):
                rises = d.implied_by(d.equals(x, successor), ~leads[to])
                d.linear(((1, ranks[at]), (-1, ranks[to])), AT_MOST, -1, rises)


def reachable(d: Decomposition, c: Reachable) -> None:
    """A node counts as reached through an arc from a reached node of lower rank."""
    ranks = [d.new_variable(interval(0, len(c.nodes))) for _ in range(len(c.nodes) + 1)]
    reached = [TRUE, *[d.new_boolean() for _ in c.nodes]]
    entrances: list[list[int]] = [[] for _ in reached]
    for tail, head, arc in c.listed_arcs():
        entrances[head].append(is_used := d.new_boolean())
        d.clause(~is_used, arc)
        d.clause(~is_used, reached[tail])
        d.linear(((1, ranks[tail]), (-1, ranks[head])), AT_MOST, -1, is_used)
    for node, x in enumerate(c.nodes, 1):
        d.clause(~x, reached[node])
        d.clause(~reached[node], *entrances[node])
