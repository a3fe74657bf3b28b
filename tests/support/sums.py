"""A small model with many solutions, for searches that list them in parts."""

import random

from mzn_kcsat.constraints.basic import AT_MOST, Linear
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model


def two_sums(seed, bound):
    """With its variables. On even seeds, only some of them are shown."""
    draw, model = random.Random(seed), Model()
    xs = [model.new_variable(Domain.of(draw.sample(range(-5, 6), 4))) for _ in range(4)]
    xs += [model.new_boolean(), model.new_boolean()]
    for _ in range(2):
        model.add(Linear(tuple(draw.choices((-2, -1, 1, 3), k=6)), tuple(xs), AT_MOST, bound))
    model.shown = xs if seed % 2 else xs[1:5]
    return model, xs
