"""A recovered cost network says what its model says, and the kernel's methods solve it."""

import random
from itertools import product
from math import prod

import pytest

from mzn_kcsat.constraints.table import Table
from mzn_kcsat.costs import columns, layout
from mzn_kcsat.costs.network import CostNetwork
from mzn_kcsat.costs.nodes import NoNetworkError
from mzn_kcsat.costs.translation import Translation
from mzn_kcsat.kernel import _costs
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.presolve.simplify import presolve
from support.cost_networks import least_cost, model_of, random_network
from support.generators import KINDS, mixed_model, model_with
from support.objectives import assignment_model
from support.oracle import brute_force

ENDLESS = 2**60


def network_of(model, may_relax=True):
    """None if presolve refutes the model."""
    cost = None if model.objective is None else model.objective.cost
    problem = presolve(model)
    return problem and CostNetwork(Translation(problem, (), cost), cost, may_relax)


def eliminated(tables, order, most_cells=ENDLESS):
    buckets = _costs.Buckets(tables, order, most_cells)
    assert buckets.run(ENDLESS)
    return buckets


def check_same_solutions(model, seed):
    """With a random variable as the objective. False if it has no network."""
    rng = random.Random(seed)
    model.objective = Objective(rng.randrange(len(model.domains)), maximise=seed % 2 == 0)
    expected = brute_force(model)
    try:
        network = network_of(model, may_relax=False)
    except NoNetworkError:
        return False
    if network is None:
        assert not expected
        return True
    tables, sign = network.tables, -1 if model.objective.maximise else 1
    costs = [sign * row[model.objective.variable] for row in expected]
    for row, cost in zip(expected, costs, strict=True):
        choice = network.choice_for(row)
        assert tables.cost_of(choice) + network.constant == cost
        assert tuple(network.solution_for(choice)) == row
    if prod(tables.sizes) <= 5000:
        choices = product(*map(range, tables.sizes))
        assert sum(tables.cost_of(choice) < ENDLESS for choice in choices) == len(expected)
    rest = eliminated(tables, network.order.variables).rest()
    assert (None if rest.is_refuted else rest.constant + network.constant) == min(
        costs, default=None
    )
    return True


@pytest.fixture(params=["whole", "cut"])
def _tables(request, monkeypatch):
    """Tiny models have states and chains only if the thresholds are lowered."""
    if request.param == "cut":
        monkeypatch.setattr(layout, "_SMALL_TABLE", 0)
        monkeypatch.setattr(layout, "_MOST_UNCUT_CELLS", 0)
        monkeypatch.setattr(columns, "_SMALL_SPACE", 0)


@pytest.mark.usefixtures("_tables")
def test_each_kind_of_constraint_keeps_its_solutions_and_costs():
    results = []
    for kind, seed in product(KINDS, range(5)):
        results.append(check_same_solutions(model_with(kind, seed, space=300), seed))
    assert sum(results) > 0.8 * len(results)


@pytest.mark.usefixtures("_tables")
def test_mixed_models_keep_their_solutions_and_costs():
    assert sum(check_same_solutions(mixed_model(seed, space=300), seed) for seed in range(50)) > 35


def test_a_sparse_table_is_split_into_its_columns():
    for seed in range(20):
        rng, model = random.Random(seed), Model()
        states = [model.new_variable(Domain.between(0, 3))]
        keys = rng.sample(list(product(range(4), range(3))), rng.randint(3, 12))
        cells = [v for key in keys for v in (*key, rng.randrange(4), rng.randrange(12))]
        for _ in range(2):
            letter, state, cost = (model.new_variable(Domain.between(0, top)) for top in (2, 3, 11))
            model.add(Table([states[-1], letter, state, cost], cells))
            states.append(state)
        assert check_same_solutions(model, seed)
        if len(keys) > 8:
            assert network_of(model).cell_count < 4 * 3 * 4 * 12


def by_shifting(tables, order):
    fringe = eliminated(tables, order)
    shifter, best, floors = _costs.Shifter(fringe.rest()), None, []
    while not shifter.is_exhausted():
        if shifter.run(100):
            best = tables.cost_of(fringe.complete(shifter.solution()))
        elif not shifter.is_exhausted():
            floors.append(shifter.floor() if best is None else min(shifter.floor(), best))
    assert best is None or max(floors, default=best) <= best
    return best


def test_each_method_agrees_with_brute_force_on_a_thousand_cost_networks():
    weaker = solved = 0
    for seed in range(1000):
        written = random_network(seed)
        model, least = model_of(written), least_cost(written)
        if model.objective is None or (network := network_of(model)) is None:
            assert least in (None, 0), seed
            continue
        tables, order = network.tables, network.order.variables
        buckets = eliminated(tables, order)
        best = None if buckets.rest().is_refuted else buckets.rest().constant
        assert by_shifting(tables, []) == by_shifting(tables, tables.find_fringe(100)) == best, seed
        if least is None:
            # The network is relaxed: it does not know the upper bound.
            assert best is None or best + network.constant >= written.upper_bound, seed
            continue
        assert best + network.constant == least, seed
        choice = buckets.complete([0] * len(order))
        assert network.solution_for(choice)[model.objective.variable] == least, seed
        bound = eliminated(tables, order, 3).rest()
        assert not bound.is_refuted, seed
        assert bound.constant <= best, seed
        weaker, solved = weaker + (bound.constant < best), solved + 1
    assert weaker > 100
    assert solved > 500


def test_a_patch_changes_the_cost_as_the_whole_network_does(monkeypatch):
    monkeypatch.setattr(layout, "_SMALL_TABLE", 0)
    for seed in range(5):
        rng, model = random.Random(seed), assignment_model(seed, 4)[0]
        monkeypatch.setattr(layout, "_MOST_UNCUT_CELLS", 0)
        model.domains[-1] &= Domain.between(0, 170)
        network = network_of(model, may_relax=False)
        tables = network.tables
        one, other = map(network.choice_for, rng.sample(brute_force(model), 2))
        loose = [x for x, value in enumerate(one) if value != other[x]]
        patch = tables.around(loose, one)
        before, after = (patch.cost_of([choice[x] for x in loose]) for choice in (one, other))
        assert after - before == tables.cost_of(other) - tables.cost_of(one)
