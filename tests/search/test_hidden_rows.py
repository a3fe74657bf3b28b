"""Rows for what is stated pair by pair keep the optimum that plain search finds."""

import random
from itertools import combinations

import pytest

from mzn_kcsat.constraints.basic import AT_MOST, UNEQUAL, Clause, Linear
from mzn_kcsat.encoding.relaxation import hidden
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model, Objective
from support.objectives import add_sum
from support.relaxation import check_random_objectives, solve_relaxed
from support.tactics import rehearsal_of


def reified(model, weights, variables, relation, constant):
    model.add(Linear(weights, variables, relation, constant, is_met := model.new_boolean(), True))
    return is_met


def tasks_kept_apart(seed, has_machines):
    """Each pair has gaps of its own, and a few pairs may overlap."""
    rng, model, tasks = random.Random(seed), Model(), range(6)
    starts = [
        model.new_variable(Domain.between(rng.randint(-2, 2), rng.randint(4, 9))) for _ in tasks
    ]
    end = model.new_variable(Domain.between(rng.choice([-5, 5]), 14))
    lengths = [rng.randint(2, 4) for _ in tasks]
    kinds = [
        Domain.of(rng.sample(range(3), 2)) if has_machines else Domain.of([0, 1]) for _ in tasks
    ]
    choices = [model.new_variable(domain) for domain in kinds]
    present = [x if has_machines or rng.random() < 0.8 else ~x for x in choices]
    for i, j in combinations(tasks, 2):
        orders = [
            reified(
                model, (1, -1), (starts[a], starts[b]), AT_MOST, -lengths[a] - rng.randint(0, 1)
            )
            for a, b in ((i, j), (j, i))
        ]
        escapes = [~present[i], ~present[j]]
        if has_machines:
            escapes = [reified(model, (1, -1), (choices[i], choices[j]), UNEQUAL, 0)]
        if rng.random() < 0.97:
            model.add(Clause([*orders, *rng.sample(escapes, len(escapes))]))
    for i in tasks:
        ends_in_time = reified(
            model, (1, -1), (starts[i], end), AT_MOST, rng.randint(0, 1) - lengths[i]
        )
        model.add(Clause([ends_in_time] if has_machines else [ends_in_time, ~present[i]]))
    weights = [0 if has_machines else -rng.randint(1, 6) * (1 if b >= 0 else -1) for b in present]
    model.objective = Objective(add_sum(model, [1, *weights], [end, *choices]), maximise=False)
    return model


@pytest.mark.parametrize("has_machines", [False, True])
def test_rows_for_tasks(has_machines, monkeypatch):
    fitted, fit = [], hidden._fit_in_time
    monkeypatch.setattr(hidden, "_fit_in_time", lambda *given: fitted.append(fit(*given)))
    for seed in range(60):
        model = tasks_kept_apart(seed, has_machines)
        plain = rehearsal_of().solver(model)
        plain.solve()
        assert solve_relaxed(model, seed)[0] == plain.board.best_objective, seed
    assert len(fitted) > 40


def test_rows_for_booleans_that_exclude_each_other():
    for seed in range(30):
        rng, model = random.Random(seed), Model()
        literals = [
            b if rng.random() < 0.5 else ~b for b in [model.new_boolean() for _ in range(8)]
        ]
        for one, other in combinations(literals, 2):
            if rng.random() < 0.85:
                model.add(Clause([~one, ~other]))
        check_random_objectives(model, seed)
