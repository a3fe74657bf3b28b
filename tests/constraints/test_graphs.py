"""Connected subgraphs, trees and paths, against their definitions."""

import random
from itertools import combinations, product
from math import inf

import pytest

from mzn_kcsat.formats.flatzinc.reader import parse_flatzinc
from support.flatzinc import listed, solution_values
from support.relaxation import solve_relaxed


def reached_from(root, arcs):
    reached = {root}
    for _ in arcs:
        reached |= {head for tail, head in arcs if tail in reached}
    return reached


def is_reachable(nodes, edges, is_directed, root):
    arcs = edges + [(head, tail) for tail, head in edges if not is_directed]
    is_subgraph = all(set(edge) <= nodes for edge in edges)
    return is_subgraph and reached_from(root, arcs) == nodes


def is_tree(nodes, edges, is_directed, root):
    return is_reachable(nodes, edges, is_directed, root) and len(edges) == len(nodes) - 1


def is_path(nodes, edges, is_directed, start, end):
    """It is a tree that one walk from the start uses up."""
    here, left = start, list(edges)
    while onward := [edge for edge in left if here in edge[: 2 - is_directed]]:
        left.remove(onward[0])
        here = sum(onward[0]) - here
    return is_tree(nodes, edges, is_directed, start) and not left and here == end


MEANINGS = {"reachable": is_reachable, "tree": is_tree, "path": is_path}


def call(kind, edges, chosen_edges, chosen_nodes, first, *rest):
    arrays = [tail for tail, _ in edges], [head for _, head in edges], chosen_edges, chosen_nodes
    return f"constraint kcsat_{kind}({listed([*map(listed, arrays), first, *rest])[1:-1]});"


@pytest.mark.parametrize("encoding", ["auto", "order"])
@pytest.mark.parametrize("is_directed", [0, 1])
@pytest.mark.parametrize("kind", MEANINGS)
def test_every_solution_on_graphs_with_loops_and_parallel_edges(kind, is_directed, encoding):
    total = 0
    for seed in range(40):
        rng = random.Random(seed)
        first, size = rng.randint(-1, 2), rng.randint(1, 4)
        names = range(first, first + size)
        edges = [(rng.choice(names), rng.choice(names)) for _ in range(rng.randint(0, 6))]
        options = [rng.choices([(0, 1), (1,), (0,)], [12, 2, 1])[0] for _ in [*edges, *names]]
        ends = [
            sorted(rng.sample(range(first - 1, first + size), rng.randint(1, size + 1)))
            for _ in range(1 + (kind == "path"))
        ]
        lines = [
            f"var bool: b{at} :: output_var{'' if len(each) > 1 else f' = {bool(*each)}'.lower()};"
            for at, each in enumerate(options)
        ]
        lines += [f"var {set(each)}: e{at} :: output_var;" for at, each in enumerate(ends)]
        booleans = [f"b{at}" for at in range(len(options))]
        chosen = booleans[: len(edges)], booleans[len(edges) :]
        marked = [f"e{at}" for at in range(len(ends))]
        lines.append(call(kind, edges, *chosen, first, *marked, is_directed))
        expected = [
            values
            for values in product(*options, *ends)
            if MEANINGS[kind](
                {name for name, is_in in zip(names, values[len(edges) :], strict=False) if is_in},
                [edge for edge, is_in in zip(edges, values, strict=False) if is_in],
                is_directed,
                *values[len(options) :],
            )
        ]
        text = "\n".join([*lines, "solve satisfy;"])
        found = solution_values(text, encoding=encoding, check_explanations=encoding == "auto")
        assert found == expected, text
        total += len(found)
    assert total > 20


def cheapest_steiner_tree(size, weights, terminals):
    """Dreyfus and Wagner's recursion over the subsets of the terminals."""
    nodes = range(size)
    distance = [[0 if a == b else weights.get((a, b), inf) for b in nodes] for a in nodes]
    for via, a, b in product(nodes, repeat=3):
        distance[a][b] = distance[b][a] = min(distance[a][b], distance[a][via] + distance[via][b])
    least = {frozenset([t]): distance[t] for t in terminals}
    for count in range(2, len(terminals) + 1):
        for whole in map(frozenset, combinations(terminals, count)):
            parts = [part for part in least if part < whole]
            joined = [min(least[part][v] + least[whole - part][v] for part in parts) for v in nodes]
            least[whole] = [min(joined[v] + distance[v][u] for v in nodes) for u in nodes]
    return min(least[frozenset(terminals)])


def test_connection_cuts_keep_the_cheapest_steiner_tree_and_nearly_prove_it():
    bounds = bests = 0
    for seed in range(8):
        rng, size = random.Random(seed), 30
        edges = [(node, rng.randrange(node)) for node in range(1, size) for _ in range(2)]
        edges = sorted(set(edges))
        weights = {edge: rng.randint(1, 20) for edge in edges}
        terminals = rng.sample(range(size), 6)
        chosen = [f"e{at}" for at in range(len(edges))]
        nodes = ["true" if node in terminals else f"n{node}" for node in range(size)]
        lines = [f"var bool: {name};" for name in chosen + nodes if name != "true"]
        lines += [f"var 0..1: {name}i;" for name in chosen]
        lines += ["var 0..2000: cost;", "var 0..29: root;"]
        lines += [f"constraint bool2int({name}, {name}i);" for name in chosen]
        terms = listed([*weights.values(), -1]), listed([*[f"{name}i" for name in chosen], "cost"])
        lines.append(f"constraint int_lin_eq({terms[0]}, {terms[1]}, 0);")
        lines += [call("tree", edges, chosen, nodes, 0, "root", 0), "solve minimize cost;"]
        best, kernel = solve_relaxed(parse_flatzinc("\n".join(lines)).model, seed, seed == 0)
        both_ways = weights | {edge[::-1]: weight for edge, weight in weights.items()}
        assert best == cheapest_steiner_tree(size, both_ways, terminals), seed
        bounds, bests = bounds + kernel.relaxed_bound(), bests + best
    assert 0.97 * bests < bounds < bests + 1
