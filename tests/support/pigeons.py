"""The pigeonhole principle, as a model of clauses."""

from itertools import combinations

from mzn_kcsat.constraints.basic import Clause
from mzn_kcsat.model.model import Model


def keep_apart(model, sits):
    for one, other in combinations(sits, 2):
        for here, also in zip(one, other, strict=True):
            model.add(Clause((~here, ~also)))


def pigeons(count, holes):
    model = Model()
    sits = [[model.new_boolean() for _ in range(holes)] for _ in range(count)]
    for row in sits:
        model.add(Clause(row))
    keep_apart(model, sits)
    return model
