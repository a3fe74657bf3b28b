"""Small CSP instances for the tests of the paper's definitions."""

import random
from itertools import product

from mzn_kcsat.constraints.table import Table
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from support.generators import KINDS, Generator


def instance_of(domains, *constraints):
    """Domains are by name. A constraint is a string of one-letter names, and a test of values."""
    model = Model()
    numbers = {name: model.new_variable(Domain.of(domains[name]), name) for name in domains}
    for scope, allows in constraints:
        rows = [row for row in product(*(domains[name] for name in scope)) if allows(*row)]
        model.add(
            Table([numbers[name] for name in scope], [value for row in rows for value in row])
        )
    return model


def random_instance(seed):
    """Mostly loose tables, so that each level of consistency decides some that the last did not."""
    rng = random.Random(seed)
    if seed % 5 == 0:
        generator = Generator(seed, space=100, reuse=0.4)
        for _ in range(rng.randint(1, 3)):
            generator.model.add(KINDS[rng.choice(list(KINDS))](generator))
        if len(generator.model.domains) <= 9:
            return generator.model
    sizes = rng.choice([(2,), (2, 3), (3,), (1, 2, 2, 3, 4)])
    names = "abcdef"[: rng.randint(3, 6 if sizes == (2,) else 5)]
    domains = {name: sorted(rng.sample(range(-2, 4), rng.choice(sizes))) for name in names}
    arities = rng.choice([(2,), (2, 3), (3,), (1, 2, 3, 4), (3, 4)])
    tightness = rng.uniform(0.15, 0.55)
    scopes = [
        rng.sample(names, min(rng.choice(arities), len(names))) for _ in range(rng.randint(3, 12))
    ]
    return instance_of(domains, *((scope, lambda *_: rng.random() > tightness) for scope in scopes))


def cliques_of_unequals(count, values):
    """Pigeons in holes, with one binary constraint for each two."""
    names = "abcdefghijkl"[:count]
    pairs = [one + other for one in names for other in names if one < other]
    return instance_of(dict.fromkeys(names, range(values)), *((p, int.__ne__) for p in pairs))
