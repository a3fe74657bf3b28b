"""From MiniZinc source to whole solution sets, against meanings written in Python.

Unlike a comparison with another solver, this also finds faults of MiniZinc and its standard
library. For a longer run, set KCSAT_RANDOM_ROUNDS, and MINIZINC to try another version.
"""

import os
import re

import pytest

from support import newest_minizinc
from support.batches import Problem, faults, installed_flattener, newest_flattener
from support.commands import CHECKOUT
from support.draws import Draw, evaluated, written
from support.expressions import random_formula
from support.global_meanings import CALLS

ROUNDS = range(int(os.environ.get("KCSAT_RANDOM_ROUNDS", "1")))
FORMULAS_PER_ROUND = 150
CONTEXTS = {
    "plain": ("{call}", lambda holds, _: holds),
    "negated": ("not ({call})", lambda holds, _: not holds),
    "implied": ("{switch} -> ({call})", lambda holds, switch: holds or not switch),
}
under_both_versions = pytest.mark.parametrize(
    "flatten",
    [
        pytest.param(installed_flattener, id="installed"),
        pytest.param(
            newest_flattener,
            id="newest",
            marks=pytest.mark.skipif(
                not newest_minizinc.PACKAGE.exists(), reason="`make test` installs it"
            ),
        ),
    ],
)


def random_call(name, context, seed):
    draw = Draw(seed)
    text, arguments, meaning = CALLS[name](draw)
    texts = [written(argument) for argument in arguments]
    call = text.format(*texts) if "{}" in text else f"{text}({', '.join(texts)})"
    form, outcome = CONTEXTS[context]
    switch = draw.variable("bool", (False, True), "bool2int({})") if "switch" in form else None

    def holds(values):
        is_true = meaning(*(evaluated(argument, values) for argument in arguments))
        return outcome(is_true, values.get(switch))

    return Problem(draw.variables, form.format(call=call, switch=switch and switch.name), holds)


def satisfiable_call(name, context, round):
    """A problem without solutions would fail its whole batch."""
    attempts = (random_call(name, context, f"{name} {context} {round} {i}") for i in range(1000))
    return next(problem for problem in attempts if problem.solutions)


def test_every_overridden_global_has_a_meaning():
    files = CHECKOUT.glob("share/minizinc/kcsat/fzn_*.mzn")
    overridden = {re.sub(r"^fzn_|_reif$", "", path.stem) for path in files}
    assert overridden
    assert overridden <= set(CALLS)


@under_both_versions
@pytest.mark.parametrize("round", ROUNDS)
def test_globals(flatten, round):
    problems = [satisfiable_call(name, context, round) for name in CALLS for context in CONTEXTS]
    found = faults(problems, flatten)
    assert not found, "\n\n".join(found)


@under_both_versions
@pytest.mark.parametrize("round", ROUNDS)
def test_nested_expressions(flatten, round):
    seeds = range(round * FORMULAS_PER_ROUND, (round + 1) * FORMULAS_PER_ROUND)
    problems = [problem for problem in map(random_formula, seeds) if problem.solutions]
    found = faults(problems, flatten)
    assert not found, "\n\n".join(found)
