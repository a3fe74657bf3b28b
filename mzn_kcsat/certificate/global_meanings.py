"""What the predicates of kcsat's MiniZinc library mean, as rules. The checker trusts this file."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from mzn_kcsat.certificate.meanings import Terms, lookup, means
from mzn_kcsat.certificate.statement import (
    AT_LEAST,
    BELOW,
    EQUAL,
    NO,
    UNEQUAL,
    YES,
    RuleKind,
    Statement,
    Term,
    constant,
    negated,
    negation,
    tested,
)
from mzn_kcsat.model.domain import EMPTY, Domain, indices_of
from mzn_kcsat.system.limits import MAX_VALUE

Numbers = Sequence[int]

_MOST_PAIRED_TASKS = 200


@means("kcsat_all_different", "I", EMPTY)
@means("kcsat_all_different_except", "Id")
def _all_different(s: Statement, terms: Terms, free: Domain) -> None:
    ends = [max(-MAX_VALUE, min(end, MAX_VALUE)) for pair in free.ranges for end in pair]
    s.require(RuleKind.DISTINCT, terms, ends)


@means("kcsat_all_different_reif", "Ib")
def _all_different_if(s: Statement, terms: Terms, holds: Term) -> None:
    if holds == YES:
        _all_different(s, terms, EMPTY)
        return
    repeats = [s.is_total((1, -1), pair, 0) for pair in combinations(terms, 2)]
    s.require_same(holds, negation(s.any_of(repeats)), is_definition=True)


@means("kcsat_table_int", "IN")
@means("kcsat_table_bool", "BT")
def _table(s: Statement, terms: Terms, cells: Numbers) -> None:
    if not terms or len(cells) % len(terms):
        raise ValueError("the cells do not make whole rows")
    row = s.witness()
    for column, term in enumerate(terms):
        lookup(s, row, cells[column :: len(terms)], term)


@means("kcsat_regular", "IdNnd")
def _regular(
    s: Statement, word: Terms, alphabet: Domain, targets: Numbers, start: int, accepting: Domain
) -> None:
    """`targets` has a row for each state from 1, and a column for each letter. State 0 rejects."""
    width = alphabet.size
    if not targets or not width or len(targets) % width:
        raise ValueError("the transitions do not make whole rows")
    if 0 in accepting:
        raise ValueError("state 0 cannot accept")
    letters, radix = list(alphabet), len(targets) // width + 1
    moves = [(1 + at // width, letters[at % width], to) for at, to in enumerate(targets) if to]
    columns = [s.list_of_numbers(move[at] for move in moves) for at in range(3)]
    columns.append(s.list_of_numbers(radix * source + to for source, _, to in moves))
    state = constant(start)
    for letter in word:
        move, pair, before, state = s.new_integer(), s.witness(), state, s.witness()
        for options, term in zip(columns, (before, letter, state, pair), strict=True):
            s.require_element(move, options, term)
    s.require_within(state, accepting)


@means("kcsat_walk", "INDNNndi")
def _walk(
    s: Statement,
    word: Terms,
    sources: Numbers,
    labels: Sequence[Domain],
    targets: Numbers,
    costs: Numbers,
    start: int,
    accepting: Domain,
    total: Term,
) -> None:
    if not len(sources) == len(labels) == len(targets) == len(costs):
        raise ValueError("the arrays differ in length")
    state, paid = constant(start), []
    columns = [*map(s.list_of_numbers, (sources, targets, costs))]
    for letter in word:
        move, before, state = s.witness(), state, s.witness()
        paid.append(s.witness())
        for options, term in zip(columns, (before, state, paid[-1]), strict=True):
            s.require_element(move, options, term)
        for number, label in enumerate(labels, 1):
            s.require_any(tested(move, UNEQUAL, number), s.is_within(letter, label))
    s.require_within(state, accepting)
    s.require_total([1] * len(paid) + [-1], [*paid, total], 0)


@means("kcsat_inverse", "InIn")
def _inverse(s: Statement, forward: Terms, first: int, backward: Terms, other_first: int) -> None:
    if len(forward) != len(backward):
        s.require_any()
    for terms, indices in ((forward, other_first), (backward, first)):
        _all_different(s, terms, EMPTY)
        for term in terms:
            s.require_within(term, indices_of(terms, indices))
    for i, x in enumerate(forward, first):
        for j, y in enumerate(backward, other_first):
            s.require_any(tested(x, UNEQUAL, j), tested(y, EQUAL, i))
            s.require_any(tested(x, EQUAL, j), tested(y, UNEQUAL, i))


@means("kcsat_cumulative", "IIIi")
def _cumulative(s: Statement, starts: Terms, durations: Terms, demands: Terms, most: Term) -> None:
    terms = [term for task in zip(starts, durations, demands, strict=True) for term in task]
    for term in (*durations, *demands, most) if starts else ():
        s.require_any(tested(term, AT_LEAST, 0))
    s.require(RuleKind.CUMULATIVE, [most, *terms])


@means("kcsat_disjunctive", "II", False)
@means("kcsat_disjunctive_strict", "II", True)
def _disjunctive(s: Statement, starts: Terms, durations: Terms, is_strict: bool) -> None:
    """A task of length 0 may lie inside another, unless it is strict."""
    _cumulative(s, starts, durations, [YES] * len(starts), YES)
    is_empty = [tested(duration, BELOW, 1) for duration in durations]
    # The pairs say no more than that, but for empty tasks. Few are stated all the same.
    if len(starts) > _MOST_PAIRED_TASKS and not (is_strict and set(is_empty) != {NO}):
        return
    for i, j in combinations(range(len(starts)), 2):
        orders = [
            s.is_at_most((1, 1, -1), (starts[a], durations[a], starts[b]), 0)
            for a, b in ((i, j), (j, i))
        ]
        s.require_any(*orders, *(() if is_strict else (is_empty[i], is_empty[j])))


@means("kcsat_circuit", "In", False)
@means("kcsat_subcircuit", "In", True)
def _circuit(s: Statement, successors: Terms, first: int, may_skip: bool) -> None:
    _all_different(s, successors, EMPTY)
    visited = [tested(x, UNEQUAL, node) for node, x in enumerate(successors, first)]
    for x, is_visited in zip(successors, visited, strict=True):
        s.require_within(x, indices_of(successors, first))
        s.require_any(YES if may_skip else is_visited)
    nodes = range(len(successors))
    arcs = [tested(x, EQUAL, first + head) for x in successors for head in nodes]
    ends = [end for tail in nodes for head in nodes for end in (tail, head)]
    s.require(RuleKind.CONNECTED, visited + arcs, ends)


@means("kcsat_loads", "INNI")
def _loads(s: Statement, items: Terms, weights: Numbers, values: Numbers, loads: Terms) -> None:
    for value, load in zip(values, loads, strict=True):
        s.require_total([*weights, -1], [*(tested(x, EQUAL, value) for x in items), load], 0)


@means("kcsat_load_limits", "INNNN")
def _load_limits(
    s: Statement, items: Terms, weights: Numbers, values: Numbers, least: Numbers, most: Numbers
) -> None:
    for value, low, high in zip(values, least, most, strict=True):
        atoms = [tested(x, EQUAL, value) for x in items]
        s.require_at_most(weights, atoms, high)
        s.require_at_most(negated(weights), atoms, -low)


@means("kcsat_lex_int", "IIn")
@means("kcsat_lex_bool", "BBn")
def _lex(s: Statement, left: Terms, right: Terms, may_be_equal: int) -> None:
    is_tied = YES
    for pair in zip(left, right, strict=False):
        s.require_at_most((1, -1), pair, 0, is_tied)
        is_tied = s.all_of((is_tied, s.is_at_most((-1, 1), pair, 0)))
    if len(left) > len(right) or (len(left) == len(right) and not may_be_equal):
        s.require_any(negation(is_tied))


@means("kcsat_value_precede", "nnI")
def _value_precede(s: Statement, earlier: int, later: int, items: Terms) -> None:
    has_come = NO
    for x in items:
        s.require_any(tested(x, UNEQUAL, later), has_come)
        has_come = s.any_of((has_come, tested(x, EQUAL, earlier)))


@means("kcsat_reachable", "NNBBnin", False)
@means("kcsat_tree", "NNBBnin", True)
def _subgraph(
    s: Statement,
    tails: Numbers,
    heads: Numbers,
    edges: Terms,
    nodes: Terms,
    first: int,
    root: Term,
    is_directed: int,
    is_tree: bool,
    end: Term | None = None,
) -> None:
    """An undirected tree is one whose edges can be pointed away from its root."""
    arcs = []
    for tail, head, edge in zip(tails, heads, edges, strict=True):
        there = back = edge
        if is_tree and not is_directed:
            there, back = s.witness(is_boolean=True), s.witness(is_boolean=True)
            s.require_total((1, 1, -1), (there, back, edge), 0)
        arcs.append((tail - first, head - first, there))
        arcs += [] if is_directed else [(head - first, tail - first, back)]
    entrances: dict[int, list[Term]] = defaultdict(list)
    exits: dict[int, list[Term]] = defaultdict(list)
    for tail, head, arc in arcs:
        if not (0 <= tail < len(nodes) and 0 <= head < len(nodes)):
            raise ValueError("an edge ends at an unknown node")
        s.require_any(negation(arc), nodes[tail])
        s.require_any(negation(arc), nodes[head])
        exits[tail].append(arc)
        entrances[head].append(arc)
    for mark, options in [(root, entrances)] + ([] if end is None else [(end, exits)]):
        s.require_within(mark, indices_of(nodes, first))
        for node, is_chosen in enumerate(nodes):
            ways = [tested(mark, EQUAL, first + node), *options[node]]
            s.require_any(negation(ways[0]), is_chosen)
            if is_tree:
                s.require_total([1] * len(ways) + [-1], [*ways, is_chosen], 0)
    # One more node leads to the root, and every node leads back to it.
    for node in range(len(nodes)):
        arcs += [(len(nodes), node, tested(root, EQUAL, first + node)), (node, len(nodes), YES)]
    ends = [node for arc in arcs for node in arc[:2]]
    s.require(RuleKind.CONNECTED, [*nodes, YES, *(arc[2] for arc in arcs)], ends)


@means("kcsat_path", "NNBBniin")
def _path(
    s: Statement,
    tails: Numbers,
    heads: Numbers,
    edges: Terms,
    nodes: Terms,
    first: int,
    start: Term,
    end: Term,
    is_directed: int,
) -> None:
    _subgraph(s, tails, heads, edges, nodes, first, start, is_directed, True, end)
