"""Big-M rows become implications with the same solutions."""

import random

from mzn_kcsat.constraints.basic import AT_MOST, Linear
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve.big_m import with_implications
from mzn_kcsat.presolve.simplify import presolve
from support.oracle import brute_force, solve_all


def test_the_solutions_stay_whether_or_not_m_is_big_enough():
    rewritten = 0
    for seed in range(150):
        rng, model = random.Random(seed), Model()
        lows = [rng.randint(-6, 6) for _ in range(3)]
        times = [model.new_variable(Domain.between(low, low + rng.randint(2, 7))) for low in lows]
        for _ in range(2):
            terms = [(rng.choice((1, -1)), x) for x in rng.choices(times, k=rng.randint(2, 3))]
            terms.append((rng.choice((1, -1)) * rng.randint(8, 20), model.new_boolean()))
            rng.shuffle(terms)
            model.add(Linear(*zip(*terms, strict=True), AT_MOST, rng.randint(-12, 12)))
        assert {tuple(each) for each in solve_all(model)} == set(brute_force(model)), seed
        rewritten += any(c.control != TRUE for c in with_implications(presolve(model)).constraints)
    assert rewritten > 80
