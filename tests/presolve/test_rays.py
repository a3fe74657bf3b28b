"""A ray that is said to improve an objective without end holds true solutions far along it."""

import random
from math import lcm

from mzn_kcsat.model.domain import INFINITY, Domain
from mzn_kcsat.model.model import Objective
from mzn_kcsat.presolve.rays import improving_ray
from support.generators import KINDS, mixed_model, model_with
from support.oracle import brute_force

FAR = 2520 * 10**6  # a multiple of each divisor in the models
MOVING = ["linear", "member", "element", "extremum", "absolute", "product", "quotient", "remainder"]
MOVING += ["all_different", "disjunctive"]


def check_ray(model, seed):
    """Opens some ends of the integers' domains. Return whether there was a ray to check."""
    rng, solutions = random.Random(seed), brute_force(model)
    integers = [x for x, domain in enumerate(model.domains) if not domain.is_boolean]
    if not solutions or not integers:
        return False
    for x in integers:
        ends = (-INFINITY, model.domains[x].min), (model.domains[x].max, INFINITY)
        for opened in rng.sample(ends, rng.choice([0, 1, 2, 2])):
            model.domains[x] |= Domain((opened,))
    model.objective = x, maximise = Objective(rng.choice(integers), rng.random() < 0.5)
    start = rng.choice(solutions)
    if (ray := improving_ray(model, (), start)) is None:
        return False
    length = FAR * lcm(*(step.denominator for step in ray.values()))
    far = [value + int(length * ray.get(y, 0)) for y, value in enumerate(start)]
    assert far[x] > start[x] if maximise else far[x] < start[x], seed
    assert all(value in domain for value, domain in zip(far, model.domains, strict=True)), seed
    assert all(c.holds(far) for c in model.constraints), seed
    return True


def test_rays_through_each_kind_of_constraint():
    found = {
        kind: sum(check_ray(model_with(kind, seed, space=200), seed) for seed in range(60))
        for kind in KINDS
    }
    assert all(found[kind] for kind in MOVING), found


def test_rays_through_mixed_models():
    assert sum(check_ray(mixed_model(seed, space=200), seed) for seed in range(200)) > 10
