"""Solving by the linear relaxation alone, and problems to try that on."""

import random
from functools import partial

from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.backends.strategy import Order, Strategy
from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Linear
from mzn_kcsat.encoding import lazy
from mzn_kcsat.encoding.relaxation import write_relaxation
from mzn_kcsat.encoding.relaxation.hidden import add_hidden_rows
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.presolve.simplify import presolve
from support.objectives import add_sum
from support.oracle import brute_force


def relaxed_kernel(model, seed=0, audited=False):
    if (problem := presolve(model)) is None:
        return None
    kernel = Kernel(model, lazy.encode(problem, "auto"), seed, audited)
    cost = TRUE if model.objective is None else model.objective.cost
    write_relaxation(kernel.program, problem, cost, 10**6, partial(add_hidden_rows, problem))
    kernel.flush()
    kernel.use(Strategy(Order.RELAXED, relax=True))
    return kernel


def solve_relaxed(model, seed=0, audited=False):
    """The optimum by branch and bound on the relaxation alone, and the kernel that found it."""
    if (kernel := relaxed_kernel(model, seed, audited)) is None:
        return None, None
    best = None
    while (step := kernel.step()) in (Step.UNDECIDED, Step.SOLUTION):
        if step is Step.SOLUTION:
            solution = kernel.solution()
            assert all(c.holds(solution) for c in model.constraints)
            best = solution[model.objective.variable]
            cost = model.objective.cost
            kernel.require_at_least(~cost, 1 - (best if cost >= 0 else -best))
    return best, kernel


def check_random_objectives(model, seed):
    solutions, rng = brute_force(model), random.Random(seed)
    variables, constraints = range(len(model.domains)), list(model.constraints)
    for _ in range(2):
        weights = [rng.randint(-9, 9) for _ in variables]
        del model.domains[len(variables) :], model.names[len(variables) :]
        model.constraints = list(constraints)
        model.objective = Objective(add_sum(model, weights, variables), rng.random() < 0.5)
        totals = [sum(map(int.__mul__, weights, values)) for values in solutions]
        best = (max if model.objective.maximise else min)(totals, default=None)
        assert solve_relaxed(model, seed, audited=seed % 8 == 0)[0] == best, seed


def knapsacks(seed, scale):
    """Two capacities over eleven items, some of which may be taken several times."""
    rng, model = random.Random(seed), Model()
    items = [model.new_variable(Domain.between(0, 1 + (at < 2))) for at in range(11)]
    for _ in range(2):
        sizes = [rng.randint(scale, 20 * scale) for _ in items]
        model.add(Linear(sizes, items, AT_MOST, sum(sizes) // 2))
    profits = [rng.randint(1, 30 * scale) for _ in items]
    best = max(sum(map(int.__mul__, profits, values[1:])) for values in brute_force(model))
    total = model.new_variable(Domain.between(0, 2 * sum(profits)))
    model.add(Linear([*profits, -1], [*items, total], EQUAL, 0))
    model.objective = Objective(total, maximise=True)
    return model, best
