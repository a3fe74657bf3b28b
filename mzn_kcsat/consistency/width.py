"""Tree decompositions of a model's constraint graph.

A tree decomposition is a tree of bags of variables. Each constraint's variables share some bag, and
the bags that hold any one variable are connected. Its width is the size of the largest bag less
one: the chain x < y < z has the bags {x, y} and {y, z}, so width 1. k-consistency decides a model
whose width is at most k. The least width is NP-hard to find, so we use a heuristic.
"""

from itertools import combinations
from typing import NamedTuple

from mzn_kcsat.consistency.elimination import min_fill_order
from mzn_kcsat.consistency.instance import Instance
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.model import Model

# At worst, elimination takes time cubic in the number of variables.
_MOST_VARIABLES = 3000
_MOST_EDGES = 100_000


class Decomposition(NamedTuple):
    """Bags of variables. Each but the first has a parent, which comes before it."""

    bags: list[tuple[int, ...]]
    parents: list[int | None]

    @property
    def width(self) -> int:
        """An upper bound on the tree-width."""
        return max([1, *map(len, self.bags)]) - 1


def tree_decomposition(model: Model) -> Decomposition:
    """By the min-fill heuristic. No bag is part of its parent."""
    import networkx
    from networkx.algorithms.approximation.treewidth import treewidth_decomp

    instance = Instance(model)
    _check_size(len(instance.variables), _MOST_VARIABLES, "variables")
    graph = networkx.Graph()
    graph.add_nodes_from(instance.variables)
    edges: set[tuple[int, int]] = set()
    for constraint in model.constraints:
        scope = sorted(instance.scope_of(constraint))
        _check_size(len(scope) * (len(scope) - 1) // 2, _MOST_EDGES, "edges or more")
        edges.update(combinations(scope, 2))
        _check_size(len(edges), _MOST_EDGES, "edges or more")
    graph.add_edges_from(sorted(edges))
    order = min_fill_order(graph.adj)
    _, tree = treewidth_decomp(graph, lambda _: next(order, None))
    root = next(iter(tree))
    bags: list[frozenset[int]] = [root]
    parents: list[int | None] = [None]
    places = {root: 0}
    for above, bag in networkx.dfs_edges(tree, root):
        places[bag] = parent = places[above]
        if bag >= bags[parent]:
            bags[parent] = bag
        elif not bag <= bags[parent]:
            places[bag] = len(bags)
            bags.append(bag)
            parents.append(parent)
    return Decomposition([tuple(sorted(bag)) for bag in bags], parents)


def _check_size(size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise KcsatError(
            f"the constraint graph is too large for min-fill: it has {size:,} {unit}, and the "
            f"limit is {limit:,}"
        )
