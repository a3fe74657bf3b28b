"""Whole solution sets against brute force, with every explanation verified on the way."""

import random
from array import array

import pytest

from mzn_kcsat.check.solution import SolutionChecker
from mzn_kcsat.model.guidance import Branching, Choice, Selection
from mzn_kcsat.model.model import Objective
from support.generators import KINDS, mixed_model, model_with
from support.oracle import brute_force, optimum, solve_all

ENCODINGS = ["auto", "lazy"]


def branch_at_random(model, seed):
    """Random decisions reach states, and so explanations, that the usual search does not."""
    rng = random.Random(seed)
    variables = rng.sample(range(len(model.domains)), len(model.domains))
    model.guidance.branchings = [
        Branching(variables, rng.choice(list(Selection)), rng.choice(list(Choice)))
    ]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("kind", KINDS)
def test_one_constraint(kind, encoding):
    for seed in range(100):
        model = model_with(kind, seed)
        if seed % 3:
            branch_at_random(model, seed)
        found = solve_all(model, encoding=encoding, seed=seed, check_explanations=True)
        assert found == brute_force(model), (seed, model.constraints, model.domains)


@pytest.mark.parametrize("kind", KINDS)
def test_generated_cases_are_not_trivial(kind):
    counts = {len(brute_force(model_with(kind, seed))) for seed in range(60)}
    assert len(counts) >= 4


@pytest.mark.parametrize("kind", KINDS)
def test_checker_agrees_with_meaning(kind):
    for seed in range(60):
        model = model_with(kind, seed)
        rng, checker, solutions = random.Random(seed), SolutionChecker(model), brute_force(model)
        guesses = [tuple(rng.choice([*each]) for each in model.domains) for _ in range(40)]
        for values in guesses + solutions[:40]:
            assert (checker.fault(array("q", values)) is None) == (values in solutions)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("batch", range(4))
def test_mixed_models(batch, encoding):
    for seed in range(60 * batch, 60 * (batch + 1)):
        model = mixed_model(seed)
        if seed % 2:
            branch_at_random(model, seed)
        settings = {"encoding": encoding, "seed": seed, "check_explanations": True}
        expected = brute_force(model)
        assert solve_all(model, **settings) == expected, seed

        rng = random.Random(seed)
        model.shown = rng.sample(range(len(model.domains)), len(model.domains) // 2)
        shown = [[values[x] for x in model.shown] for values in solve_all(model, **settings)]
        assert len(shown) == len({tuple(values[x] for x in model.shown) for values in expected})
        assert len(shown) == len(set(map(tuple, shown)))

        model.objective = x, maximise = Objective(rng.randrange(len(model.domains)), seed % 3 == 0)
        best = (max if maximise else min)((values[x] for values in expected), default=None)
        assert optimum(model, **settings) == best, seed


def test_a_repeat_among_many_variables_is_looked_up(monkeypatch):
    monkeypatch.setattr("mzn_kcsat.constraints.all_different._MOST_PAIRED", 1)
    for seed in range(60):
        model = model_with("all_different_if", seed)
        assert solve_all(model, seed=seed, check_explanations=True) == brute_force(model), seed
