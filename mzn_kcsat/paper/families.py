"""Example 7, and random instances of the classes that a fixed level of consistency decides.

Values run from 0 to d - 1. The same seed gives the same instance.
"""

import random
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, pairwise, product

from mzn_kcsat.consistency.arguments import require_at_least
from mzn_kcsat.constraints.basic import AT_MOST, Linear
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model

_Pairs = list[tuple[int, ...]]


def group_count(w: int, d: int) -> int:
    """One more than a group has sums."""
    return (d - 1) * w + 2


def chain(w: int, d: int) -> Model:
    """Example 7: groups of w variables with rising sums. No solution; tree-width 2w - 1."""
    require_at_least(1, w=w, d=d)
    model = Model()
    groups = [
        [model.new_variable(Domain.between(0, d - 1), f"x[{g + 1},{i + 1}]") for i in range(w)]
        for g in range(group_count(w, d))
    ]
    for lower, higher in pairwise(groups):
        model.add(Linear([1] * w + [-1] * w, lower + higher, AT_MOST, -1))
    return model


def partial_k_tree(
    n: int, d: int, k: int, *, density: float = 1.0, tightness: float = 0.3, seed: int = 0
) -> Model:
    """Binary constraints on a graph of tree-width at most k; with k = 1, a tree or a forest.

    Each edge of a random k-tree is kept with probability `density`, and forbids each pair of
    values with probability `tightness`.
    """
    require_at_least(1, k=k)
    model, variables = _unconstrained(n, d)
    chance = random.Random(seed)
    cliques = [variables[:k]]
    edges = list(combinations(cliques[0], 2))
    for x in variables[k:]:
        clique = chance.choice(cliques)
        edges += [(other, x) for other in clique]
        cliques += [[*rest, x] for rest in combinations(clique, k - 1)]

    def relation() -> _Pairs:
        return [pair for pair in product(range(d), repeat=2) if chance.random() >= tightness]

    return _constrained(model, edges, relation, density, chance)


def zero_one_all(n: int, d: int, *, density: float = 0.3, seed: int = 0) -> Model:
    """Binary constraints under which a value allows none, one or all of the other's values."""
    model, variables = _unconstrained(n, d)
    chance = random.Random(seed)

    def relation() -> _Pairs:
        if chance.random() < 0.5:
            return list(enumerate(chance.sample(range(d), d)))
        a, b = chance.randrange(d), chance.randrange(d)
        return [(x, y) for x, y in product(range(d), repeat=2) if x == a or y == b]

    return _constrained(model, combinations(variables, 2), relation, density, chance)


def connected_row_convex(n: int, d: int, *, density: float = 0.3, seed: int = 0) -> Model:
    """Binary constraints that are each the square of all pairs, less rectangles at its corners."""
    model, variables = _unconstrained(n, d)
    chance = random.Random(seed)

    def one_end() -> Sequence[int]:
        return range(d)[:: chance.choice((1, -1))][: chance.randint(1, max(1, d - 1))]

    def relation() -> _Pairs:
        cut = {pair for _ in range(chance.randint(1, 3)) for pair in product(one_end(), one_end())}
        return [pair for pair in product(range(d), repeat=2) if pair not in cut]

    return _constrained(model, combinations(variables, 2), relation, density, chance)


def _unconstrained(n: int, d: int) -> tuple[Model, list[int]]:
    require_at_least(1, n=n, d=d)
    model = Model()
    return model, [model.new_variable(Domain.between(0, d - 1), f"x[{i + 1}]") for i in range(n)]


def _constrained(
    model: Model,
    edges: Iterable[tuple[int, int]],
    relation: Callable[[], _Pairs],
    density: float,
    chance: random.Random,
) -> Model:
    for edge in edges:
        if chance.random() < density:
            model.add(Table(edge, [value for pair in relation() for value in pair]))
    return model
