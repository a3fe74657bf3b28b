"""Residues refute only equations that have no solution."""

import random
from itertools import product

from mzn_kcsat.constraints.basic import EQUAL, Linear
from mzn_kcsat.constraints.division import Remainder
from mzn_kcsat.constraints.power import Power
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.model.domain import INTEGERS
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve.residues import is_refuted_by_residues
from mzn_kcsat.presolve.simplify import presolve


def test_a_refuted_polynomial_has_no_small_root():
    refuted = 0
    for seed in range(150):
        rng, model = random.Random(seed), Model()
        x, y, square, power, mixed, total = (model.new_variable(INTEGERS) for _ in range(6))
        a, b, c = (rng.choice([-4, -3, -1, 0, 1, 2, 3, 7]) for _ in range(3))
        exponent, divisor, wanted = rng.randint(2, 4), rng.choice([-6, 4, 9]), rng.randint(-3, 8)
        model.add(Product(x, x, square))
        model.add(Power(y, model.constant(exponent), power))
        model.add(Product(x, y, mixed))
        model.add(Linear((a, b, c, -1), (square, power, mixed, total), EQUAL, 0))
        if seed % 2:
            model.add(Remainder(total, model.constant(divisor), model.constant(wanted)))
        else:
            model.add(Linear((1,), (total,), EQUAL, wanted))
        if (problem := presolve(model)) is not None and is_refuted_by_residues(problem):
            refuted += 1
            for u, v in product(range(-20, 21), repeat=2):
                value = a * u * u + b * v**exponent + c * u * v
                assert (Remainder.apply(value, divisor) if seed % 2 else value) != wanted, seed
    assert refuted > 10
