"""Each technique switched off in turn. Each test first shows that it would have been used."""

from functools import cache
from itertools import combinations

import pytest

from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.backends.strategy import Strategy
from mzn_kcsat.constraints import edge_finding
from mzn_kcsat.constraints.basic import EQUAL, UNEQUAL, Linear
from mzn_kcsat.encoding import lazy
from mzn_kcsat.encoding.lazy import context, counts, groups
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve import simplify as presolve
from mzn_kcsat.search.status import Status
from support.generators import KINDS, mixed_model, model_with
from support.objectives import assignment_model, weighted_model
from support.oracle import brute_force, solve_all
from support.pigeons import pigeons
from support.tactics import Rehearsal


def without_limit(field):
    def switch(patch):
        off = 10**9 if field == "matrix_cells" else 0
        patch.setitem(context.LIMITS, "auto", context.LIMITS["auto"]._replace(**{field: off}))

    return switch


def replacing(owner, name, value):
    return lambda patch: patch.setattr(owner, name, value)


ENCODING_SWITCHES = {field: without_limit(field) for field in context.Limits._fields} | {
    "aliases": replacing(presolve.Presolver, "absorb", lambda self, c: False),
    "groups": replacing(groups.Groups, "regroup", lambda self, c: c),
    "partial_counts": replacing(counts.Counts, "split", lambda self, c: c),
    "edge_finding": replacing(edge_finding, "_MOST_EDGE_FINDING_TASKS", 0),
}


def long_count():
    model = Model()
    booleans = [model.new_boolean() for _ in range(16)]
    model.add(Linear([1] * 16, booleans, EQUAL, 2))
    return model


def hidden_clique():
    model = Model()
    variables = [model.new_variable(Domain.between(1, 5)) for _ in range(5)]
    for pair in combinations(variables, 2):
        model.add(Linear((1, -1), pair, UNEQUAL, 0))
    model.add(Linear((1, -1), (model.new_variable(Domain.between(2, 6)), variables[0]), EQUAL, 1))
    return model


@cache
def enumerated_models():
    models = [model_with(kind, 1000 + seed, space=600) for kind in KINDS for seed in range(6)]
    models += [mixed_model(1000 + seed, space=600) for seed in range(30)]
    return [(model, brute_force(model)) for model in (*models, long_count(), hidden_clique())]


def programs_of(models):
    problems = filter(None, (presolve.presolve(model) for model, _ in models))
    return [lazy.encode(problem, "auto").take() for problem in problems]


@pytest.mark.parametrize("technique", ENCODING_SWITCHES)
def test_solution_sets_without(technique, monkeypatch):
    with_it = programs_of(enumerated_models())
    ENCODING_SWITCHES[technique](monkeypatch)
    assert programs_of(enumerated_models()) != with_it, "no model here uses the technique"
    for seed, (model, expected) in enumerate(enumerated_models()):
        assert solve_all(model, seed=seed, check_explanations=True) == expected, seed


@cache
def optimised_models():
    return [weighted_model(seed) for seed in range(100, 112)] + [
        assignment_model(seed, 7) for seed in range(100, 106)
    ]


def optimise_all(rehearsal):
    for seed, (model, best) in enumerate(optimised_models()):
        solver = rehearsal.solver(model, seed=seed, check_explanations=True)
        assert solver.solve() is (Status.UNSATISFIABLE if best is None else Status.OPTIMAL)
        assert solver.board.best_objective == best
    return rehearsal.turns


@cache
def turns_with_all():
    return optimise_all(Rehearsal(first_turn=200))


@pytest.mark.parametrize(
    "name",
    ["stable", "focused", "cores", "neighbourhoods", "relaxation", "local_search", "submodels"],
)
def test_optima_without_a_tactic(name):
    assert turns_with_all()[name] > 0
    assert optimise_all(Rehearsal(lambda other: other != name, first_turn=200))[name] == 0


@pytest.mark.parametrize("technique", ["minimise", "manage_learnts"])
def test_a_long_refutation_without(technique):
    def figures_under(strategy):
        model = pigeons(9, 8)
        kernel = Kernel(model, lazy.encode(presolve.presolve(model), "lazy"), 0)
        kernel.use(strategy)
        assert kernel.step(10**12) is Step.EXHAUSTED
        return kernel.statistics()

    assert figures_under(Strategy(**{technique: False})) != figures_under(Strategy())
