"""Tree decompositions of a model's constraint graph.

A tree decomposition is a tree of bags of variables. Each constraint's variables share some bag, and
the bags that hold any one variable are connected. Its width is the size of the largest bag less
one: the chain x < y < z has the bags {x, y} and {y, z}, so width 1. k-consistency decides a model
whose width is at most k. The least width is NP-hard to find, so we use a heuristic.
"""

from typing import NamedTuple

from mzn_kcsat.consistency.instance import Instance
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.model import Model

_MOST_EDGES = 5_000_000


class Decomposition(NamedTuple):
    """Bags of variables. Each but the first has a parent, which comes before it."""

    bags: list[tuple[int, ...]]
    parents: list[int | None]

    @property
    def width(self) -> int:
        """An upper bound on the tree-width."""
        return max([1, *map(len, self.bags)]) - 1


def tree_decomposition(model: Model) -> Decomposition:
    """By the heuristics of kernel/costs/ordering.hpp. No bag is part of its parent."""
    from mzn_kcsat.kernel import _costs

    instance = Instance(model)
    variables = instance.variables
    numbers = {x: number for number, x in enumerate(variables)}
    scopes = {tuple(sorted(numbers[x] for x in instance.scope_of(c))) for c in model.constraints}
    longest = max(map(len, scopes), default=0)
    if (edges := longest * (longest - 1) // 2) > _MOST_EDGES:
        raise KcsatError(
            f"the constraint graph is too large: one constraint has {edges:,} edges, and the "
            f"limit is {_MOST_EDGES:,}"
        )
    eliminated, separators = _costs.decompose(len(variables), sorted(scopes))
    ranks = {v: rank for rank, v in enumerate(eliminated)}
    bags = [[v for v in range(len(variables)) if v not in ranks]]
    parents: list[int | None] = [None]
    places = dict.fromkeys(bags[0], 0)
    for v, separator in zip(reversed(eliminated), reversed(separators), strict=True):
        first = min(separator, key=lambda x: ranks.get(x, len(ranks)), default=None)
        places[v] = parent = 0 if first is None else places[first]
        if len(separator) == len(bags[parent]):
            bags[parent].append(v)
        else:
            places[v] = len(bags)
            bags.append([*separator, v])
            parents.append(parent)
    return Decomposition([tuple(variables[v] for v in sorted(bag)) for bag in bags], parents)
