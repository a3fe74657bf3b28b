"""A neighbourhood's own model has exactly the solutions that agree with what is kept."""

import random
from array import array

from mzn_kcsat.constraints.cumulative import Cumulative
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.presolve.restriction import Restrictor
from mzn_kcsat.presolve.simplify import presolve
from support.generators import mixed_model
from support.oracle import brute_force


def solutions_of(restriction):
    return {tuple(restriction.whole(row)) for row in brute_force(restriction.model)}


def test_a_restriction_loses_and_gains_no_solution():
    sizes = set()
    for seed in range(150):
        rng, model = random.Random(seed), mixed_model(seed, space=400)
        if not (rows := brute_force(model)):
            continue
        problem = presolve(model)
        variables = [x for x in range(len(model.domains)) if x not in problem.aliases]
        restrictor = Restrictor(problem, Objective(rng.choice(variables), False), variables)
        base, freed = rng.choice(rows), rng.sample(variables, len(variables) // 2)
        found = solutions_of(restrictor.restrict(array("q", base), freed, keeps_order=False))
        kept = [x for x in variables if x not in freed]
        assert {row for row in rows if all(row[x] == base[x] for x in kept)} <= found <= set(rows)
        sizes.add(len(found))
    assert len(sizes) > 8


def test_kept_tasks_keep_their_order_but_not_their_times():
    model = Model()
    starts = [model.new_variable(Domain.between(0, 7)) for _ in range(3)]
    two = model.constant(2)
    model.add(Cumulative(starts, [two] * 3, [two] * 3, model.constant(3)))
    base = array("q", [1, 1, 4, 7, 2, 3])
    restrictor = Restrictor(presolve(model), Objective(starts[0], False), starts)
    found = solutions_of(restrictor.restrict(base, [starts[2]], keeps_order=True))
    assert found == {row for row in brute_force(model) if row[1] < row[2]}
