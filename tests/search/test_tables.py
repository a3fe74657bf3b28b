"""The tactics that work on a model's cost network, through the solver."""

import random
from itertools import combinations, product
from math import inf

import pytest

from mzn_kcsat.constraints.all_different import AllDifferent
from mzn_kcsat.constraints.basic import AT_MOST, Linear, Parity
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.costs import network
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.solver import Budget, Solver
from mzn_kcsat.search.status import Status
from mzn_kcsat.search.tactics import elimination
from support.cost_networks import least_cost, model_of, random_network
from support.objectives import add_sum, weighted_model
from support.oracle import brute_force, verdict_for
from support.tactics import Rehearsal, rehearsal_of

ON_TABLES = ("elimination", "shifting", "patches")


@pytest.mark.parametrize(
    "names",
    [(), ("elimination",), ("elimination", "shifting"), ("elimination", "patches"), ON_TABLES],
)
def test_optima_are_right_with_each_tactic_on_and_off(names, monkeypatch):
    rehearsal, origins = rehearsal_of(*names), set()
    monkeypatch.setattr(elimination, "_MINI_BUCKET_CELLS", (2, 4))
    for seed in range(120):
        written = random_network(seed)
        model, least = model_of(written), least_cost(written)
        if model.objective is not None:
            with monkeypatch.context() as patch:
                if len(names) > 1 or seed % 2:
                    patch.setattr(network.CostNetwork, "is_narrow", False)
                solver = rehearsal.solver(model)
                assert solver.solve() is verdict_for(model, least is not None), seed
            assert solver.board.best_objective == least, seed
            origins.add(solver.board.best_origin)
    assert origins >= set(names)


def test_a_lower_limit_on_the_objective_is_obeyed():
    rehearsal, eliminated = rehearsal_of("elimination"), 0
    for seed in range(1, 60, 4):
        model, least = weighted_model(seed)
        if least is not None:
            total = model.objective.variable
            model.domains[total] &= Domain.between(least + 1, 10**6)
            solver = rehearsal.solver(model)
            solver.solve()
            model.domains[total] = Domain.between(-(10**6), 10**6)
            dearer = [row[total] for row in brute_force(model) if row[total] > least]
            assert solver.board.best_objective == min(dearer, default=None)
            eliminated += solver.board.best_origin == "elimination"
    assert eliminated > 3


def test_listing_solutions_neither_loses_nor_repeats_one():
    rehearsal = rehearsal_of("elimination")
    for seed in range(40):
        if (written := random_network(seed)).upper_bound > 10:
            continue
        model = model_of(written)
        model.objective = model.shown = None
        found = rehearsal.solver(model, all_solutions=True).solutions()
        assert sorted(map(tuple, found)) == brute_force(model), seed
    assert rehearsal.turns["elimination"] > 2


def chain_of_tables(length):
    """With its least cost, by dynamic programming."""
    rng, model = random.Random(length), Model()
    xs = [model.new_variable(Domain.between(0, 4)) for _ in range(length)]
    paid, least = [], [0] * 5
    for x, y in zip(xs, xs[1:], strict=False):  # noqa: RUF007
        costs = {(a, b): rng.randrange(50) for a in range(5) for b in range(5)}
        paid.append(model.new_variable(Domain.between(0, 49)))
        model.add(Table([x, y, paid[-1]], [v for row in costs for v in (*row, costs[row])]))
        least = [min(least[a] + costs[a, b] for a in range(5)) for b in range(5)]
    model.objective = Objective(add_sum(model, [1] * len(paid), paid), maximise=False)
    return model, min(least)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_default_solver_closes_a_long_chain(threads):
    model, least = chain_of_tables(200)
    solver = Solver(model, Settings(threads=threads))
    assert solver.solve(budget=Budget(work=5e8)) is Status.OPTIMAL
    assert solver.board.best_objective == least
    if threads == 1:
        assert (solver.statistics()["width"], solver.statistics()["eliminated"]) == (1, 200)


@pytest.mark.parametrize("lowest", [0, 150])
@pytest.mark.parametrize("sign", [1, -1])
def test_an_objective_may_be_only_bounded_by_its_sum(lowest, sign):
    model, least = chain_of_tables(12)
    total, equation = model.objective.variable, model.constraints.pop()
    model.domains[total] = Domain.between(*sorted([sign * lowest, sign * 10**6]))
    model.objective = Objective(total, maximise=sign < 0)
    model.add(Linear([*equation.coefficients[:-1], -sign], equation.variables, AT_MOST, 0))
    solver = rehearsal_of("elimination").solver(model)
    assert solver.solve() is Status.OPTIMAL
    assert solver.board.best_objective == sign * max(least, lowest)
    assert lowest or solver.board.best_origin == "elimination"


def test_added_constraints_and_later_calls_are_respected():
    model, _ = chain_of_tables(8)
    solver = rehearsal_of("elimination").solver(model)
    solver.solve()
    first, x = solver.board.best, next(x for x in range(1, 9) if solver.board.best[x])
    added = Linear([1], [x], AT_MOST, first[x] - 1)
    solver.add(added)
    assert solver.solve() is Status.OPTIMAL
    assert solver.board.best_origin == "elimination"
    model.add(added)
    plain = rehearsal_of().solver(model)
    plain.solve()
    assert solver.board.best_objective == plain.board.best_objective


def test_an_odd_ring_of_parities_is_refuted():
    model = Model()
    rungs = [[model.new_boolean() for _ in range(3)] for _ in range(20)]
    for at, (top, bottom, across) in enumerate(rungs):
        model.add(Parity([top if at else ~top, rungs[at - 1][0], across]))
        model.add(Parity([bottom, rungs[at - 1][1], across]))
    solver = Rehearsal(lambda name: name == "elimination").solver(model)
    assert solver.solve() is Status.UNSATISFIABLE
    assert solver.statistics()["eliminated"] == 60


def pairs_beside_long_constraints(seed):
    """With its least cost by brute force. The objective is maximised if the seed is odd."""
    rng, model, sign = random.Random(seed), Model(), -1 if seed % 2 else 1
    xs = [model.new_variable(Domain.of(rng.sample(range(-1, 8), 3))) for _ in range(7)]
    tables, paid = {}, []
    for x, y in combinations(xs, 2):
        cells = product(model.domains[x], model.domains[y])
        costs = tables[x, y] = {cell: rng.randint(-9, 40) for cell in cells if rng.random() < 0.98}
        paid.append(model.new_variable(Domain.between(-9, 40)))
        model.add(Table([x, y, paid[-1]], [v for cell in costs for v in (*cell, costs[cell])]))
    weights = [rng.randint(1, 5) for _ in xs]
    sides = [Linear(weights, xs, AT_MOST, 3 * sum(weights)), AllDifferent(xs[: 6 - seed % 3])]
    model.constraints += sides
    model.objective = Objective(add_sum(model, [sign] * len(paid), paid), maximise=sign < 0)
    model.shown = xs
    rows = (dict(zip(xs, row, strict=True)) for row in product(*(model.domains[x] for x in xs)))
    least = min(
        (
            sum(costs.get((row[x], row[y]), inf) for (x, y), costs in tables.items())
            for row in rows
            if all(c.holds(row) for c in sides)
        ),
        default=inf,
    )
    return model, None if least == inf else sign * least


def test_soft_arc_consistency_beside_long_constraints_keeps_the_optimum(monkeypatch):
    monkeypatch.setattr(elimination.Elimination, "has_given_up", True)
    rehearsal, failures = rehearsal_of("soft_arcs"), 0
    for seed in range(40):
        model, best = pairs_beside_long_constraints(seed)
        solver = rehearsal.solver(model, check_explanations=seed < 12)
        assert solver.solve() is verdict_for(model, best is not None), seed
        assert solver.board.best_objective == best, seed
        failures += solver.statistics().get("softArcFailures", 0)
    assert failures > 30
