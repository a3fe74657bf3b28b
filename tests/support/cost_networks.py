"""Seeded random cost networks, and their optima by brute force."""

import random
from itertools import product

from mzn_kcsat.formats.wcsp.network import CostFunction, WeightedCsp
from mzn_kcsat.formats.wcsp.to_model import to_model


def random_network(seed):
    """Sparse or dense, with small or huge costs, and with some tuples forbidden."""
    rng = random.Random(seed)
    count = rng.randint(3, 6)
    domains = [range(rng.randint(2, 4 if count < 5 else 3)) for _ in range(count)]
    dearest = rng.choice([1, 9, 9, 1000, 10**10])
    top = dearest * rng.choice([3, 6, 100])
    tightness = rng.choice([0, 0, 0.1, 0.3])
    functions = []
    for _ in range(rng.randint(2, 14)):
        scope = rng.sample(range(count), rng.choice([1, 2, 2, 2, 3]))
        rows = product(*(domains[x] for x in scope))
        costs = {row: top if rng.random() < tightness else rng.randint(0, dearest) for row in rows}
        functions.append(CostFunction(scope, 0, costs))
    return WeightedCsp("random", [f"x{x}" for x in range(count)], domains, functions, top)


def larger_network(seed):
    """Too large for brute force."""
    rng, top = random.Random(seed), 10**6
    count = rng.randint(10, 14)
    domains = [range(rng.randint(2, 4)) for _ in range(count)]
    functions = []
    for _ in range(rng.randint(count, 3 * count)):
        scope = rng.sample(range(count), rng.choice([1, 2, 2, 2, 2, 3]))
        rows = product(*(domains[x] for x in scope))
        costs = {row: top if rng.random() < 0.03 else rng.randrange(40) for row in rows}
        functions.append(CostFunction(scope, 0, costs))
    return WeightedCsp("larger", [f"x{x}" for x in range(count)], domains, functions, top)


def least_cost(network):
    """None if every assignment costs the upper bound or more."""
    least = min(
        sum(costs[tuple([values[x] for x in scope])] for scope, _, costs in network.functions)
        for values in product(*network.domains)
    )
    return least if least < network.upper_bound else None


def model_of(network):
    return to_model(network, "random").model
