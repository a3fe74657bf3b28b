"""Models that are narrow only once their sums and slacks are read in another way."""

import random
from itertools import pairwise

import pytest

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, UNEQUAL, Linear
from mzn_kcsat.costs.network import CostNetwork
from mzn_kcsat.costs.translation import Translation
from mzn_kcsat.kernel import _costs
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.presolve.simplify import presolve
from support.objectives import add_sum
from support.oracle import optimum

ENDLESS = 2**60


def limited_prefixes(rng, model, xs):
    """Each of these adds constraints, and returns terms for the objective."""
    weights, terms = [rng.choice([1, 1, 2]) for _ in xs], []
    for end in range(2, len(xs) + 1):
        middle = sum(weights[:end]) // 2
        if rng.random() < 0.3:
            terms.append(total := model.new_variable(Domain.between(-2, rng.randint(0, 3))))
            model.add(Linear([*weights[:end], -1], [*xs[:end], total], EQUAL, middle))
            continue
        for sign in (1, -1):
            limit = sign * middle + rng.randint(1, 3)
            model.add(Linear([sign * a for a in weights[:end]], xs[:end], AT_MOST, limit))
        if rng.random() < 0.3:
            terms.append(is_met := model.new_boolean())
            relation = rng.choice([AT_MOST, EQUAL, UNEQUAL])
            model.add(
                Linear([-a for a in weights[:end]], xs[:end], relation, -middle, is_met, True)
            )
    return terms


def sliding_windows(rng, model, xs):
    totals, shift = [model.constant(0)], rng.randint(0, 1)
    for x in xs:
        totals.append(model.new_variable(Domain.between(0, 2 * len(totals))))
        model.add(Linear((1, 1, -1), (totals[-2], x, totals[-1]), EQUAL, -shift))
    for early, late in zip(totals, totals[3:], strict=False):
        model.add(Linear((1, -1), (late, early), AT_MOST, 2 + 3 * shift))
        model.add(Linear((2, -2), (early, late), AT_MOST, -2 - 6 * shift))
    return []


def slacks(rng, model, xs):
    terms = []
    for x, y in pairwise(xs):
        terms.append(slack := model.new_variable(Domain.between(rng.randint(-2, 1), 3)))
        sign = rng.choice([-1, -1, -1, 1])
        for _ in range(rng.randint(1, 2)):
            others = [x, y, *terms[-2:-1] * (rng.random() < 0.2)]
            weights = [rng.randint(-2, 2) for _ in others]
            model.add(Linear([*weights, sign], [*others, slack], AT_MOST, rng.randint(-1, 2)))
    return terms


def model_with(kind, seed, length):
    rng, model = random.Random(seed), Model()
    xs = [model.new_boolean() for _ in range(length)]
    terms = [*xs, *kind(rng, model, xs)]
    total = add_sum(model, [rng.choice([-2, 1, 1, 3]) for _ in terms], terms)
    if seed % 5 == 4:
        model.domains[total] &= Domain.between(0, 4)
    model.objective, model.shown = Objective(total, maximise=seed % 3 == 2), xs
    return model


def network_of(model):
    problem, cost = presolve(model), model.objective.cost
    return problem and CostNetwork(Translation(problem, model.shown, cost), cost, may_relax=False)


@pytest.mark.parametrize("kind", [limited_prefixes, sliding_windows, slacks])
def test_elimination_finds_the_optimum_of_plain_search(kind):
    for seed in range(100):
        model, found = model_with(kind, seed, 8), None
        if (network := network_of(model)) is not None:
            buckets = _costs.Buckets(network.tables, network.order.variables, ENDLESS)
            buckets.run(ENDLESS)
            if not buckets.rest().is_refuted:
                values = network.solution_for(buckets.complete([0] * len(network.tables.sizes)))
                assert all(c.holds(values) for c in model.constraints), seed
                found = values[model.objective.variable]
        assert found == optimum(model, encoding="lazy"), seed


@pytest.mark.parametrize("kind", [limited_prefixes, sliding_windows])
def test_a_long_one_is_narrow(kind):
    assert network_of(model_with(kind, 0, 150)).order.work < 10**6


def test_slacks_are_no_decisions():
    model = Model()
    x, y, gap = (model.new_variable(Domain.between(0, top)) for top in (5, 5, 10**6))
    for sign in (1, -1):
        model.add(Linear((sign, -sign, -1), (x, y, gap), AT_MOST, 0))
    model.objective, model.shown = Objective(add_sum(model, [3, 1], [gap, x]), False), [x, y, gap]
    assert network_of(model).tables.sizes == [6, 6]
