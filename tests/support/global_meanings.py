"""What each global that kcsat's library overrides means, in Python, and random calls of it.

`CALLS` is keyed by the library's file names, without `fzn_` and `_reif`. Each entry takes a `Draw`.
"""

from collections.abc import Callable
from functools import partial
from itertools import combinations, pairwise
from operator import le, lt
from typing import NamedTuple

import networkx

from support.draws import Array, Matrix

CALLS = {}
FAR_APART = (-7, 2, 10**9)


class Call(NamedTuple):
    text: str  # a predicate's name, or an expression with {} for each argument
    arguments: tuple
    meaning: Callable


def calls(**variants):
    """Registers the function under each name, with that name's arguments."""

    def register(function):
        for name, arguments in variants.items():
            CALLS[name] = partial(function, *arguments)

    return register


def present(values):
    return [value for value in values if value is not None]


def distinct(values):
    return len(set(values)) == len(values)


# Values and counts


@calls(all_different_int=())
def _all_different(draw):
    return Call("all_different", (draw.integers(draw.length(), -1, 2, draw.first()),), distinct)


@calls(alldifferent_except=(False,), alldifferent_except_0=(True,))
def _all_different_except(is_zero, draw):
    def meaning(xs, free=(0,)):
        return distinct([x for x in xs if x not in free])

    xs = draw.integers(draw.length(), -1, 2, draw.first())
    if is_zero:
        return Call("alldifferent_except_0", (xs,), meaning)
    return Call("alldifferent_except", (xs, draw.subset(range(-2, 2))), meaning)


@calls(count_eq=())
def _count(draw):
    value, total = draw.integer(0, 2), draw.integer(-1, 3)
    xs = draw.integers(draw.length(), 0, 2, draw.first())
    return Call("count_eq", (xs, value, total), lambda xs, value, total: xs.count(value) == total)


@calls(
    global_cardinality=("", "counts"),
    global_cardinality_function=("", "function"),
    global_cardinality_low_up=("", "limits"),
    global_cardinality_closed=("_closed", "counts"),
    global_cardinality_closed_function=("_closed", "function"),
    global_cardinality_low_up_closed=("_closed", "limits"),
    global_cardinality_opt=("", "counts", "optional"),
    global_cardinality_low_up_opt=("", "limits", "optional"),
    global_cardinality_closed_opt=("_closed", "counts", "optional"),
    global_cardinality_low_up_closed_opt=("_closed", "limits", "optional"),
)
def _cardinality(closed, form, *rest):
    *is_optional, draw = rest

    def meaning(xs, cover, least, most=None):
        limits = zip(cover, least, least if most is None else most, strict=True)
        is_covered = not closed or set(present(xs)) <= set(cover)
        return is_covered and all(low <= xs.count(value) <= high for value, low, high in limits)

    # MiniZinc refuses some limits on an empty array.
    length = draw.length(1 if form == "limits" or is_optional else 0, 3)
    item = partial(draw.optional, 0, 1) if is_optional else partial(draw.integer, 0, 2)
    xs = Array([item() for _ in range(length)], draw.first())
    first = 1 if form == "function" else draw.first()
    cover = draw.numbers(draw.length(1, 3), 0, 2, first)
    if draw.random() < 0.7:
        cover = Array([*cover, cover[0]], first)
    name = f"global_cardinality{closed}"
    if form == "limits":
        least, most = (draw.numbers(len(cover), *span, first) for span in ((-1, 2), (1, 4)))
        return Call(name, (xs, cover, least, most), meaning)
    counts = draw.integers(len(cover), 0, 2, first)
    return Call(name + "({}, {}) = {}" * (form == "function"), (xs, cover, counts), meaning)


@calls(bin_packing=("",), bin_packing_capa=("_capa",), bin_packing_load=("_load",))
def _bin_packing(form, draw):
    def meaning(limits, bins, weights):
        def load(bin):
            return sum(w for chosen, w in zip(bins, weights, strict=True) if chosen == bin)

        if not form:
            return all(load(bin) <= limits for bin in bins)
        return set(bins) <= set(limits.indices) and all(
            load(bin) == limit if form == "_load" else load(bin) <= limit
            for bin, limit in limits.by_index().items()
        )

    length, first, low = draw.length(1, 3), draw.first(), draw.first()
    bins = draw.integers(length, low, low + 2, first)
    limits = {"": draw.randint(0, 3), "_capa": draw.numbers(draw.randint(1, 3), 0, 3, low)}
    limit = draw.integers(2, -1, 2, low) if form == "_load" else limits[form]
    return Call(f"bin_packing{form}", (limit, bins, draw.numbers(length, 0, 2, first)), meaning)


@calls(table_int=(False,), table_bool=(True,))
def _table(is_boolean, draw):
    width, first = draw.length(1, 4), draw.first()
    xs = draw.booleans(width, first) if is_boolean else draw.integers(width, 0, 2, first)
    cells = (False, True) if is_boolean else (-1, 0, 1, 1, 2)
    rows = [draw.choices(cells, k=width) for _ in range(draw.length(int(is_boolean), 6))]
    return Call("table", (xs, Matrix(rows, width, first)), lambda xs, rows: xs in rows)


@calls(if_then_else_var_set=())
def _conditional_set(draw):
    arguments = draw.set(), draw.boolean(), draw.set(), draw.set()
    return Call(
        "{} = if {} then {} else {} endif", arguments, lambda z, c, x, y: z == (x if c else y)
    )


# Orders


@calls(
    lex_less_int=("lex_less", lt, False),
    lex_less_bool=("lex_less", lt, True),
    lex_lesseq_int=("lex_lesseq", le, False),
    lex_lesseq_bool=("lex_lesseq", le, True),
)
def _lex(name, meaning, is_boolean, draw):
    def word():
        if is_boolean:
            return draw.booleans(draw.length(1, 4), draw.first())
        return draw.integers(draw.length(0, 3), 0, 2, draw.first())

    return Call(name, (word(), word()), meaning)


@calls(value_precede_int=())
def _value_precede(draw):
    def meaning(before, after, xs):
        return after not in xs or before in xs[: xs.index(after)]

    xs = draw.integers(draw.length(), 0, 2, draw.first())
    return Call("value_precede", (draw.randint(0, 3), draw.randint(0, 2), xs), meaning)


@calls(value_precede_chain_int=((0, 1, 2, 3),), wide_value_precede_chain=(FAR_APART,))
def _value_precede_chain(values, draw):
    def meaning(chain, xs):
        return all(b not in xs or a in xs[: xs.index(b)] for a, b in pairwise(chain))

    chain = Array(draw.sample(values, draw.length(1, 3)), draw.first())
    xs = draw.among(draw.length(1), values, draw.first())
    return Call("value_precede_chain", (chain, xs), meaning)


@calls(nvalue=((0, 1, 2),), wide_nvalue=(FAR_APART,))
def _value_count(values, draw):
    xs = draw.among(draw.length(), values, draw.first())
    return Call("nvalue", (draw.integer(0, 3), xs), lambda count, xs: count == len(set(xs)))


@calls(wide_bin_packing=())
def _wide_bin_packing(draw):
    def meaning(capacity, bins, weights):
        pairs = list(zip(bins, weights, strict=True))
        return all(sum(w for other, w in pairs if other == bin) <= capacity for bin in bins)

    bins = draw.among(draw.length(1), FAR_APART)
    return Call("bin_packing", (draw.randint(0, 4), bins, draw.numbers(len(bins), 0, 3)), meaning)


@calls(roots=(True,), range=(False,))
def _image(is_roots, draw):
    def meaning(xs, places, image):
        if is_roots:
            return places == {i for i, x in xs.by_index().items() if x in image}
        return image == {xs[i - 1] for i in places}

    arguments = (draw.set(), draw.set())
    return Call("roots" if is_roots else "range", (draw.integers(2, 1, 3), *arguments), meaning)


@calls(all_disjoint=(False,), partition_set=(True,))
def _disjoint(is_partition, draw):
    def meaning(sets, universe=None):
        elements = [element for each in sets for element in each]
        return distinct(elements) and (universe is None or set(elements) == universe)

    sets = Array([draw.set() for _ in range(draw.length(1, 3))], draw.first())
    if is_partition:
        return Call(
            "partition_set", (sets, set(draw.sample(range(1, 4), draw.randint(1, 2)))), meaning
        )
    return Call("all_disjoint", (sets,), meaning)


@calls(inverse=())
def _inverse(draw):
    def meaning(forward, backward):
        return {*forward.by_index().items()} == {(x, i) for i, x in backward.by_index().items()}

    length, one, other = draw.length(0, 3), draw.first(), draw.first()
    forward = draw.integers(length, other, other + 2, one)
    backward = draw.integers(length + (draw.random() < 0.1), one, one + 2, other)
    return Call("inverse", (forward, backward), meaning)


@calls(circuit=("circuit",), subcircuit=("subcircuit",))
def _circuit(name, draw):
    def meaning(xs):
        moves = networkx.DiGraph([(i, x) for i, x in xs.by_index().items() if i != x])
        if sorted(xs) != list(xs.indices) or (name == "circuit" and len(moves) < len(xs)):
            return False
        return not moves or networkx.is_strongly_connected(moves)

    length, first = draw.length(), draw.first()
    last = first + length - (draw.random() < 0.6)
    return Call(name, (draw.integers(length, first, last, first),), meaning)


# Scheduling and packing


def _tasks(draw, is_optional, shortest):
    length, first = draw.length(1, 3), draw.first()
    start = draw.optional if is_optional else draw.integer
    durations = draw.integers(length, shortest, 2, first)
    return Array([start(0, 2) for _ in range(length)], first), durations


@calls(cumulative=(False,), cumulative_opt=(True,))
def _cumulative(is_optional, draw):
    def meaning(starts, durations, demands, capacity):
        tasks = [
            task for task in zip(starts, durations, demands, strict=True) if task[0] is not None
        ]
        return all(
            sum(demand for start, span, demand in tasks if start <= time < start + span) <= capacity
            for time in range(5)
        )

    capacity = draw.integer(1, 3)
    starts, durations = _tasks(draw, is_optional, 0)
    demands = draw.integers(len(starts), 0, 2, starts.first)
    return Call("cumulative", (starts, durations, demands, capacity), meaning)


@calls(
    disjunctive=("", False),
    disjunctive_opt=("", True),
    disjunctive_strict=("_strict", False),
    disjunctive_strict_opt=("_strict", True),
)
def _disjunctive(strict, is_optional, draw):
    def meaning(starts, durations):
        tasks = zip(starts, durations, strict=True)
        tasks = [(start, span) for start, span in tasks if start is not None and (strict or span)]
        apart = (s + d <= t or t + e <= s for (s, d), (t, e) in combinations(tasks, 2))
        return min(durations) >= 0 and all(apart)

    return Call(f"disjunctive{strict}", _tasks(draw, is_optional, draw.randint(-1, 1)), meaning)


@calls(alternative=())
def _alternative(draw):
    def meaning(start, duration, starts, durations):
        chosen = [pair for pair in zip(starts, durations, strict=True) if pair[0] is not None]
        return chosen == [(start, duration)] if chosen else (start, duration) == (None, 0)

    span = draw.integer(0, 2), draw.integer(0, 2)
    return Call("alternative", (*span, *_tasks(draw, True, 0)[:2]), meaning)


@calls(span=())
def _span(draw):
    def meaning(start, duration, starts, durations):
        tasks = [(s, s + d) for s, d in zip(starts, durations, strict=True) if s is not None]
        if not tasks:
            return (start, duration) == (None, 0)
        return start == min(tasks)[0] and start + duration == max(end for _, end in tasks)

    whole = draw.integer(0, 2), draw.integer(0, 3)
    return Call("span", (*whole, *_tasks(draw, True, 0)[:2]), meaning)


@calls(diffn=("",), diffn_nonstrict=("_nonstrict",))
def _diffn(nonstrict, draw):
    def meaning(*sides):
        boxes = [box for box in zip(*sides, strict=True) if not nonstrict or all(box[2:])]
        return all(
            x + w <= u or u + s <= x or y + h <= v or v + t <= y
            for (x, y, w, h), (u, v, s, t) in combinations(boxes, 2)
        )

    length, first = draw.length(0, 3), draw.first()
    spans = [(0, 1), (0, 1), (0, 2), (draw.randint(-1, 1), 2)]
    sides = tuple(draw.integers(length, *span, first) for span in spans)
    return Call(f"diffn{nonstrict}", sides, meaning)


# Automata and decision diagrams


def walk_costs(word, edges, start, accepting):
    """The cost of each accepting walk. An edge is (tail, letters, cost, head)."""
    ends = {(start, 0)}
    for letter in word:
        ends = {
            (head, paid + cost)
            for state, paid in ends
            for tail, letters, cost, head in edges
            if tail == state and letter in letters
        }
    return {paid for state, paid in ends if state in accepting}


@calls(
    regular=("regular", False),
    regular_set=("regular", True),
    regular_nfa=("regular_nfa", False),
    regular_nfa_set=("regular_nfa", True),
    cost_regular=("cost_regular", False),
)
def _automaton(name, has_letter_set, draw):
    def meaning(word, _states, _letters, moves, start, accepting, costs=None, total=0):
        edges = [
            (tail, {letter}, costs[tail - 1][letter - 1] if costs else 0, head)
            for tail, row in enumerate(moves, 1)
            for letter, heads in row.by_index().items()
            for head in (heads if isinstance(heads, set) else {heads})
        ]
        return total in walk_costs(word, edges, start, accepting)

    def matrix(cell):
        return Matrix([[cell(), cell()] for _ in states], 2, low)

    states, low = range(1, draw.randint(2, 4)), draw.first() if has_letter_set else 1
    is_nfa = name == "regular_nfa"
    moves = matrix(lambda: draw.subset(states) if is_nfa else draw.choice([0, *states, *states]))
    priced = name == "cost_regular"
    costs = (matrix(lambda: draw.randint(-1, 1)), draw.integer(-1, 2)) if priced else ()
    word = draw.integers(draw.length(), low - draw.randint(0, 1), low + 2, draw.first())
    letters = moves.columns if has_letter_set else 2
    ends = draw.choice(states), draw.subset(states)
    return Call(name, (word, len(states), letters, moves, *ends, *costs), meaning)


@calls(mdd=("mdd",), mdd_nondet=("mdd_nondet",), cost_mdd=("cost_mdd",))
def _diagram(name, draw):
    length = draw.length(1, 3)
    levels = [1] + [level for level in range(2, length + 1) for _ in range(draw.randint(1, 2))]
    edges = []
    for tail, level in enumerate(levels, 1):
        heads = [node for node, at in enumerate(levels, 1) if at == level + 1] or [0]
        one = draw.subset(range(3))
        other = draw.subset(range(4)) - (set() if name == "mdd_nondet" else one)
        for letters in (one, other):
            cost = draw.randint(-1, 1) * (name == "cost_mdd")
            edges.append((tail, letters, cost, draw.choice(heads)))
    tails, labels, costs, heads = map(list, zip(*edges, strict=True))
    rest = (costs, heads, draw.integer(-1, 2)) if name == "cost_mdd" else (heads,)
    word = draw.integers(length, draw.randint(-1, 0), 2)

    def meaning(word, *others):
        return (others[-1] if name == "cost_mdd" else 0) in walk_costs(word, edges, 1, {0})

    return Call(name, (word, len(levels), levels, len(edges), tails, labels, *rest), meaning)


# Graphs


def chosen_graph(tails, heads, nodes, edges, is_directed):
    """None if a chosen edge lacks an end."""
    graph = networkx.MultiDiGraph() if is_directed else networkx.MultiGraph()
    graph.add_nodes_from(node for node, is_chosen in nodes.by_index().items() if is_chosen)
    graph.add_edges_from(ends for *ends, chosen in zip(tails, heads, edges, strict=True) if chosen)
    return graph if len(graph) == sum(nodes) else None


def is_reachable(graph, root):
    return root in graph and len(networkx.descendants(graph, root)) == len(graph) - 1


def is_connected(graph):
    return any(is_reachable(graph, root) for root in graph)


def is_tree(graph, root):
    return is_reachable(graph, root) and networkx.is_tree(graph)


def is_path(graph, start, end):
    if not (is_tree(graph, start) and end in graph):
        return False
    return len(networkx.shortest_path(graph, start, end)) == len(graph)


def _edges(draw, names):
    count = draw.length(1, 4)
    return draw.choices(names, k=count), draw.choices(names, k=count)


def _graph(name, is_directed, is_sized, end_count, shape, draw):
    def meaning(*arguments):
        *ends, nodes, edges = arguments[-2 - end_count :]
        graph = chosen_graph(tails, heads, nodes, edges, is_directed)
        return graph is not None and shape(graph, *ends)

    first = 1 if is_sized else draw.first()
    names = range(first, first + draw.length(1, 4))
    tails, heads = _edges(draw, names)
    ends = [draw.integer(first, names[-1] + draw.randint(0, 1)) for _ in range(end_count)]
    edges, nodes = draw.booleans(len(tails)), draw.booleans(len(names), first)
    sizes = (len(names), len(tails)) if is_sized else ()
    return Call(name, (*sizes, tails, heads, *ends, nodes, edges), meaning)


def _weighted_tree(name, is_directed, is_spanning, draw):
    def meaning(*arguments):
        *choices, edges, total = arguments[5:]
        nodes = Array([True] * len(names)) if is_spanning else choices.pop()
        graph = chosen_graph(tails, heads, nodes, edges, is_directed)
        weight = sum(w for w, is_chosen in zip(weights, edges, strict=True) if is_chosen)
        if graph is None or total != weight:
            return False
        return any(is_tree(graph, root) for root in choices or graph)

    names = range(1, 1 + draw.length(1, 3))
    tails, heads = _edges(draw, names)
    weights, edges = draw.numbers(len(tails), -1, 1), draw.booleans(len(tails))
    total = draw.integer(-1, 1)
    roots = [draw.integer(0, len(names))] if is_directed else []
    nodes = [] if is_spanning else [draw.booleans(len(names))]
    fixed = len(names), len(tails), tails, heads, weights
    return Call(name, (*fixed, *roots, *nodes, edges, total), meaning)


def _register_graphs():
    CALLS["dag"] = partial(_graph, "dag", True, False, 0, networkx.is_directed_acyclic_graph)
    shapes = {"reachable": (1, is_reachable), "tree": (1, is_tree), "path": (2, is_path)}
    for d, is_directed in (("", False), ("d", True)):
        connected = f"{d}connected"
        CALLS[connected] = partial(_graph, connected, is_directed, False, 0, is_connected)
        CALLS[f"{d}steiner"] = partial(_weighted_tree, f"{d}steiner", is_directed, False)
        spanning = "d_" * is_directed + "weighted_spanning_tree"
        CALLS[f"{d}wst"] = partial(_weighted_tree, spanning, is_directed, True)
        for name, shape in shapes.items():
            CALLS[f"{d}{name}_int"] = partial(_graph, d + name, is_directed, True, *shape)
            CALLS[f"{d}{name}_enum"] = partial(_graph, d + name, is_directed, False, *shape)


_register_graphs()
