"""Whole random models: the same solutions as Gecode, or the same optimum."""

import os

import pytest

from support.minizinc import GECODE, Answer, answer, solve
from support.random_models import TEMPLATES, RandomModel

# Each round tries every template once. By default, a quarter of one round is run.
ROUNDS = int(os.environ.get("KCSAT_RANDOM_ROUNDS", "0"))
MODELS = [(template, seed) for seed in range(ROUNDS) for template in TEMPLATES] or [
    (template, 0) for template in TEMPLATES[::4]
]
MOST_ATTEMPTS = 10


@pytest.mark.parametrize(("template", "seed"), MODELS)
def test_random_model(template, seed):
    # MiniZinc rejects some draws, such as the maximum of an empty array.
    for attempt in range(MOST_ATTEMPTS):
        model = RandomModel(template, seed * MOST_ATTEMPTS + attempt)
        flags = [] if model.optimises else ["-a"]
        reference = solve(model.text, *flags, solver=GECODE)
        if reference.returncode == 0:
            break
    assert reference.returncode == 0, reference.stderr
    expected = Answer.from_output(reference.stdout)
    found = answer(model.text, *flags, "--check-explanations", *["-f"] * (seed % 2))
    assert found.verdict == expected.verdict, model.text
    if model.optimises and expected.solutions:
        assert found.objective == expected.objective, model.text
    else:
        assert sorted(found.solutions) == sorted(set(expected.solutions)), model.text
