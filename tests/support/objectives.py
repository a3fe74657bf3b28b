"""Small optimisation problems, each with its best value by brute force."""

import random
from itertools import permutations

from mzn_kcsat.constraints.all_different import AllDifferent
from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear
from mzn_kcsat.constraints.element import Lookup
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model, Objective
from support.oracle import brute_force


def add_sum(model, coefficients, variables, offset=0):
    total = model.new_variable(Domain.between(-(10**6), 10**6), "total")
    model.add(Linear([*coefficients, -1], [*variables, total], EQUAL, -offset))
    return total


def weighted_model(seed):
    """Random inequalities and clauses under an objective of nested sums, with its best value."""
    rng, model = random.Random(seed), Model()
    integers = [model.new_variable(Domain.between(-1, 2), f"x{at}") for at in range(3)]
    booleans = [model.new_boolean(f"b{at}") for at in range(7)]
    variables = integers + booleans
    for _ in range(9):
        model.add(Clause([rng.choice([b, b, b, ~b]) for b in rng.sample(booleans, 2 + seed % 2)]))
    for _ in range(4):
        weights = [rng.randint(-3, 2) for _ in range(4)]
        model.add(Linear(weights, rng.sample(variables, 4), AT_MOST, rng.randint(-1, 2)))
    weights = [rng.choice([1, 1, 2, 7, 30, -3]) for _ in variables]
    values = [
        5
        + sum(
            a * row[x] * (2 if x in integers else 1)
            for a, x in zip(weights, variables, strict=True)
        )
        for row in brute_force(model)
    ]
    partial = add_sum(model, weights[:3], integers)
    total = add_sum(model, [2, *weights[3:]], [partial, *booleans], offset=5)
    model.objective = Objective(total, maximise=seed % 4 == 0)
    return model, (max if model.objective.maximise else min)(values, default=None)


def assignment_model(seed, size):
    """A linear assignment problem, with its least cost."""
    rng, model = random.Random(seed), Model()
    costs = [[rng.randint(0, 50) for _ in range(size)] for _ in range(size)]
    jobs = [model.new_variable(Domain.between(1, size), f"job{at}") for at in range(size)]
    paid = [model.new_variable(Domain.between(0, 50)) for _ in range(size)]
    model.add(AllDifferent(jobs))
    for job, row, cost in zip(jobs, costs, paid, strict=True):
        model.add(Lookup(job, row, cost))
    model.objective = Objective(add_sum(model, [1] * size, paid), maximise=False)
    return model, min(
        sum(map(list.__getitem__, costs, order)) for order in permutations(range(size))
    )
