"""Globals that a model states pair by pair: no solution is lost, and counting needs no search."""

import random
from itertools import combinations

import pytest

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, UNEQUAL, Clause, Linear
from mzn_kcsat.constraints.cumulative import Cumulative
from mzn_kcsat.encoding.lazy import cliques
from mzn_kcsat.encoding.program import Program
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.solver import Solver
from mzn_kcsat.search.status import Status
from support.oracle import brute_force, solve_all


@pytest.fixture
def records(monkeypatch):
    """The kinds of record written, with cliques small enough for brute force."""
    kinds, record = [], Program.record
    monkeypatch.setattr(cliques, "_SMALLEST_CLIQUE", 3)
    monkeypatch.setattr(
        Program, "record", lambda self, kind, *rest: kinds.append(kind) or record(self, kind, *rest)
    )
    return kinds


def order_literal(model, rng, start, duration, gap, later):
    """A literal that implies start + duration + gap <= later, in one of its spellings."""
    terms = [(1, start), (-1, later)] + [(1, duration)] * (duration is not None)
    rng.shuffle(terms)
    coefficients, variables = zip(*terms, strict=True)
    control = model.new_boolean()
    if rng.random() < 0.3:
        negated = [-a for a in coefficients]
        model.add(Linear(negated, variables, AT_MOST, gap - 1, control, rng.random() < 0.9))
        return ~control
    model.add(Linear(coefficients, variables, AT_MOST, -gap, control, rng.random() < 0.7))
    return control


def test_pairs_of_orders_keep_every_solution(records):
    for seed in range(210):
        rng, model = random.Random(seed), Model()
        count = 3 if seed % 30 else 4
        starts = [model.new_variable(Domain.between(rng.randint(-1, 1), 4)) for _ in range(count)]
        durations = dict.fromkeys(starts)
        low = rng.randint(-1, 1)
        durations[starts[0]] = rng.choice([model.new_variable(Domain.of([low, 2])), *starts[:2]])
        for pair in combinations(starts, 2):
            literals = [
                order_literal(model, rng, x, durations[x], rng.choice([0, 1, 1, 1, 2, 2]), y)
                for x, y in (pair, pair[::-1])
            ]
            model.add(Clause(literals + [model.new_boolean()] * (rng.random() < 0.05)))
        assert solve_all(model, seed=seed, check_explanations=True) == brute_force(model), seed
    assert records.count("edge_finding") > 20


def test_unequal_pairs_keep_every_solution(records):
    for seed in range(120):
        rng, model = random.Random(seed), Model()
        top = rng.randint(1, 4)
        variables = [
            model.new_variable(Domain.between(-(rng.random() < 0.15), top)) for _ in range(5)
        ]
        if rng.random() < 0.3:
            model.add(Linear((1, -1), rng.sample(variables, 2), EQUAL, 0))
        for pair in combinations(variables, 2):
            if rng.random() < 0.85:
                model.add(Linear((1, -1), pair, UNEQUAL, int(rng.random() < 0.1)))
        assert solve_all(model, seed=seed, check_explanations=True) == brute_force(model), seed
    assert records.count("distinct_bounds") > 50


def conflicts_to_refute(model):
    solver = Solver(model, Settings())
    assert not list(solver.solutions())
    assert solver.status is Status.UNSATISFIABLE
    return solver.statistics()["failures"]


def test_pigeons_in_unequal_pairs_are_counted():
    model = Model()
    for pair in combinations([model.new_variable(Domain.between(1, 8)) for _ in range(9)], 2):
        model.add(Linear((1, -1), pair, UNEQUAL, 0))
    assert conflicts_to_refute(model) <= 1


def test_an_overfull_machine_in_pairs_of_orders_is_counted():
    model, lengths = Model(), range(1, 9)
    tasks = [(model.new_variable(Domain.between(0, sum(lengths) - 1 - d)), d) for d in lengths]
    for pair in combinations(tasks, 2):
        literals = [model.new_boolean(), model.new_boolean()]
        for literal, ((x, length), (y, _)) in zip(literals, (pair, pair[::-1]), strict=True):
            model.add(Linear((1, -1), (x, y), AT_MOST, -length, literal))
        model.add(Clause(literals))
    assert conflicts_to_refute(model) <= 1


def test_optional_tasks_on_one_machine_are_counted():
    model, lengths = Model(), range(1, 9)
    starts = [model.new_variable(Domain.between(0, sum(lengths) - 1 - d)) for d in lengths]
    present = [model.new_boolean() for _ in lengths]
    model.add(Linear([1] * len(present), present, EQUAL, len(present)))
    model.add(Cumulative(starts, [*map(model.constant, lengths)], present, model.constant(1)))
    assert conflicts_to_refute(model) <= 1
