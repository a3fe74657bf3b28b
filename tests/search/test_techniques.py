"""Each technique switched off in turn. With all of them on, the other tests check the same."""

import random
from functools import cache

import pytest

from mzn_kcsat.encoding.lazy import context, counts, groups, scheduling
from mzn_kcsat.presolve import simplify as presolve
from mzn_kcsat.search import portfolio
from mzn_kcsat.search.portfolio import descent, lineup, relaxed
from mzn_kcsat.search.portfolio.cores import Cores
from mzn_kcsat.search.portfolio.neighbourhoods import Neighbourhoods
from support.generators import KINDS, mixed_model, model_with
from support.objectives import assignment_model, weighted_model
from support.oracle import brute_force, optimum, solve_all


def without_limit(field):
    def switch(patch):
        off = 10**9 if field == "matrix_cells" else 0
        patch.setitem(context.LIMITS, "auto", context.LIMITS["auto"]._replace(**{field: off}))

    return switch


def replacing(owner, name, value):
    return lambda patch: patch.setattr(owner, name, value)


ENCODING_SWITCHES = {field: without_limit(field) for field in context.Limits._fields} | {
    "aliases": replacing(presolve._Presolver, "absorb", lambda self, c: False),
    "groups": replacing(groups.Groups, "regroup", lambda self, c: c),
    "partial_counts": replacing(counts.Counts, "split", lambda self, c: c),
    "edge_finding": replacing(scheduling, "_MOST_EDGE_FINDING_TASKS", 0),
}


@cache
def enumerated_models():
    models = [model_with(kind, 1000 + seed, space=600) for kind in KINDS for seed in range(6)]
    models += [mixed_model(1000 + seed, space=600) for seed in range(30)]
    return [(model, brute_force(model)) for model in models]


@pytest.mark.parametrize("technique", ENCODING_SWITCHES)
def test_solution_sets_without(technique, monkeypatch):
    ENCODING_SWITCHES[technique](monkeypatch)
    for seed, (model, expected) in enumerate(enumerated_models()):
        assert solve_all(model, seed=seed, check_explanations=True) == expected, seed


def without_tactic(is_it):
    def switch(patch):
        whole = portfolio.line_up
        patch.setattr(
            portfolio, "line_up", lambda *given: [e for e in whole(*given) if not is_it(e[0])]
        )

    return switch


def without_strategy(strategy):
    return without_tactic(lambda tactic: getattr(tactic, "_strategy", None) is strategy)


def with_strategies(**changes):
    def switch(patch):
        for name in ("_STABLE", "_FOCUSED"):
            patch.setattr(lineup, name, getattr(lineup, name)._replace(**changes))

    return switch


def no_leap(self, work):
    self._leap = 0
    return ()


SEARCH_SWITCHES = {
    "nothing": lambda patch: None,
    "stable": without_strategy(lineup._STABLE),
    "focused": without_strategy(lineup._FOCUSED),
    "cores": without_tactic(lambda tactic: isinstance(tactic, Cores)),
    "neighbourhoods": without_tactic(lambda tactic: isinstance(tactic, Neighbourhoods)),
    "relaxation": without_tactic(lambda tactic: isinstance(tactic, relaxed.Relaxed)),
    "leaps": replacing(descent.Descent, "_try_leap", no_leap),
    "minimisation": with_strategies(minimise=False),
    "deletion_and_vivification": with_strategies(manage_learnts=False),
}


@cache
def optimised_models():
    return [weighted_model(seed) for seed in range(100, 112)] + [
        assignment_model(seed, 7) for seed in range(100, 106)
    ]


@pytest.mark.parametrize("technique", SEARCH_SWITCHES)
def test_optima_without(technique, monkeypatch):
    # Short turns, so that every tactic gets some on models this small.
    monkeypatch.setattr(portfolio, "_FIRST_TURN", 200)
    monkeypatch.setattr(relaxed, "_DELAY", 0)
    monkeypatch.setattr(relaxed, "_DELAY_PER_CONSTRAINT", 0)
    SEARCH_SWITCHES[technique](monkeypatch)
    for model, best in optimised_models():
        seed = random.Random(technique).randrange(1000)
        assert optimum(model, seed=seed, check_explanations=True) == best
