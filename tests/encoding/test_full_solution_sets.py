"""Whole solution sets under every full encoding, against brute force."""

import random
from functools import cache

import pytest

from mzn_kcsat.constraints.all_different import AllDifferent
from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Linear, Relation
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.encoding.full import encoder, lowering, splitting
from mzn_kcsat.model.constraint import variable_of
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.search import planning
from support.generators import KINDS, Generator, mixed_model, model_with
from support.oracle import brute_force, optimum, solve_all

VARIANTS = {
    "direct": {"encoding": "direct"},
    "no-amo": {"encoding": "direct", "no_amo": True},
    "projected": {"encoding": "direct", "project_nogoods": True},
    "support": {"encoding": "support"},
    "order": {"encoding": "order"},
    "log": {"encoding": "log"},
    "auto": {"encoding": "auto"},
}


@pytest.fixture(params=VARIANTS)
def variant(request, monkeypatch):
    """Settings. The built-in engine runs the full `auto` too, which spares starting processes."""
    monkeypatch.setattr(planning, "_is_lazy", lambda _: False)
    return VARIANTS[request.param]


def behave_as_on_large_models(monkeypatch):
    monkeypatch.setattr(lowering, "_MOST_TABULATED", dict.fromkeys(lowering._MOST_TABULATED, 0))
    monkeypatch.setattr(lowering, "_RATIOS", (0.25,))
    monkeypatch.setattr(lowering, "_WIDEST_EXTREMUM", 4)
    monkeypatch.setattr(lowering, "_MOST_DISTINCT_VALUES", 10)
    monkeypatch.setattr(splitting, "_MOST_WHOLE_TUPLES", 0)
    monkeypatch.setattr(splitting, "_WIDEST_WHOLE_TABLE", 3)
    monkeypatch.setattr(splitting, "_MOST_LISTED_PAIRS", 12)
    monkeypatch.setattr(encoder, "_VALUES_PER_USE", 2)


@cache
def case(kind, seed):
    model = model_with(kind, seed, space=500)
    return model, brute_force(model)


@pytest.mark.parametrize("kind", KINDS)
def test_one_constraint(kind, variant, monkeypatch):
    for seed in range(40):
        if seed == 20:
            behave_as_on_large_models(monkeypatch)
        model, expected = case(kind, seed)
        assert solve_all(model, **variant) == expected, (seed, model.constraints, model.domains)


def test_mixed_models(variant, monkeypatch):
    for seed in range(60):
        if seed == 30:
            behave_as_on_large_models(monkeypatch)
        model = mixed_model(seed, space=600)
        expected = brute_force(model)
        assert solve_all(model, **variant) == expected, seed
        x = random.Random(seed).randrange(len(model.domains))
        model.objective = Objective(x, maximise=seed % 2 == 0)
        best = (min if seed % 2 else max)((values[x] for values in expected), default=None)
        assert optimum(model, **variant) == best, seed


def test_long_sums(variant):
    for seed in range(60):
        g = Generator(seed, space=600, reuse=0)
        control = g.control()
        variables = [g.integer(0, 1) if seed % 3 else variable_of(g.literal()) for _ in range(8)]
        coefficients = g.numbers(8, *g.random.choice([(1, 1), (-1, 1), (-9, 9)]))
        relation, constant = g.random.choice(list(Relation)), g.random.randint(-2, 7)
        g.model.add(Linear(coefficients, variables, relation, constant, *control))
        assert solve_all(g.model, **variant) == brute_force(g.model), seed


@pytest.mark.parametrize(("relation", "count"), [(EQUAL, 1), (AT_MOST, 2), (AT_MOST, 3)])
def test_few_of_many(relation, count, variant):
    model = Model()
    control, *booleans = [model.new_boolean() for _ in range(10)]
    model.add(Linear([1] * 9, booleans, relation, count, control))
    assert solve_all(model, **variant) == brute_force(model)


def test_many_take_one_value(variant):
    model = Model()
    model.add(AllDifferent([model.new_variable(Domain.of((0, at))) for at in range(1, 9)]))
    assert len(solve_all(model, **variant)) == 9


@pytest.mark.parametrize("encoding", ["order", "log"])
def test_numbers_near_64_bits(encoding):
    model = Model()
    x = model.new_variable(Domain.of((-(2**63) + 1, -3, 2**31, 2**63 - 1)))
    y = model.new_variable(Domain.of((-1, 1, 2**31)))
    z = model.new_variable(Domain.of((-(2**63) + 1, 3, 2**31, 2**62, 2**63 - 1)))
    model.add(Product(x, y, z))
    model.add(Linear((2**62, -(2**62), 5), (x, z, y), AT_MOST, 4))
    assert solve_all(model, encoding=encoding) == brute_force(model) != []
