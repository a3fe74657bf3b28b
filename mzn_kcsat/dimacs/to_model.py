"""Reads a DIMACS file as a model: one array of Booleans, `x`."""

from mzn_kcsat.constraints.basic import Clause
from mzn_kcsat.dimacs.text import read_dimacs
from mzn_kcsat.errors import InputError
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.model.output import FlatModel, Output
from mzn_kcsat.system.limits import MOST_IMPLIED_VARIABLES


def read_as_model(path: str) -> FlatModel:
    cnf = read_dimacs(path)
    count = cnf.variable_count
    if count > MOST_IMPLIED_VARIABLES:
        cause = f"has {count:,} variables; as a model, the limit is {MOST_IMPLIED_VARIABLES:,}"
        raise InputError(path, cause)
    model = Model()
    # Both count variables from 1.
    variables = [model.new_boolean(f"x[{v}]") for v in range(1, count + 1)]
    for clause in cnf.clauses():
        model.add(Clause([literal if literal > 0 else ~-literal for literal in clause]))
    return FlatModel(model, [Output("x", "bool", variables, (), [Domain.between(1, count)])])
