"""The min-fill elimination order of a whole graph.

Eliminating a vertex joins all its neighbours to each other, and the new edges are its fill. In a
cycle of four, each vertex has a fill of one. Taking the least fill first is a greedy way to a
narrow tree decomposition.

networkx's own heuristic counts the fill afresh at each step, which is slow from a thousand vertices
on. Here the counts are kept up to date, and a set of vertices is the bits of one integer.
"""

from collections.abc import Iterable, Iterator, Mapping


def min_fill_order(graph: Mapping[int, Iterable[int]]) -> Iterator[int]:
    """Yield vertices to remove until a clique is left. Ties go to the fewest neighbours."""
    labels = list(graph)
    bits = {label: 1 << v for v, label in enumerate(labels)}
    neighbours = [sum(map(bits.__getitem__, graph[label])) for label in labels]
    # For each vertex that is left, the pairs of its neighbours that no edge joins.
    fills = {
        v: sum((around & ~neighbours[x]).bit_count() - 1 for x in _members(around)) // 2
        for v, around in enumerate(neighbours)
    }
    while fills:
        least = min(fills.values())
        tied = [v for v, fill in fills.items() if fill == least]
        v = min(tied, key=lambda x: neighbours[x].bit_count())
        if least == 0 and neighbours[v].bit_count() == len(fills) - 1:
            return
        del fills[v]
        yield labels[v]
        _remove(v, neighbours, fills)


def _remove(v: int, neighbours: list[int], fills: dict[int, int]) -> None:
    """Make a clique of its neighbours."""
    clique = neighbours[v]
    gained = {x: clique & ~neighbours[x] & ~(1 << x) for x in _members(clique)}
    ends = nearby = 0
    for x, new in gained.items():
        neighbours[x] ^= 1 << v
        outside = neighbours[x] & ~clique
        fills[x] -= outside.bit_count()
        fills[x] += sum((outside & ~neighbours[y]).bit_count() for y in _members(new))
        if new:
            ends |= 1 << x
            nearby |= neighbours[x]
    for x in _members(nearby):
        seen = neighbours[x] & ends
        fills[x] -= sum([(gained[y] & seen).bit_count() for y in _members(seen)]) // 2
    for x, new in gained.items():
        neighbours[x] |= new


def _members(bits: int) -> list[int]:
    members = []
    while bits:
        members.append(bits.bit_length() - 1)
        bits ^= 1 << members[-1]
    return members
