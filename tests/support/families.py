"""Every family of constraints, whether or not the index lists it."""

from importlib import import_module
from pkgutil import iter_modules

from mzn_kcsat import constraints
from mzn_kcsat.constraints.predicates import BUILTINS


def all_predicates():
    for module in iter_modules(constraints.__path__):
        import_module(f"{constraints.__name__}.{module.name}")
    return BUILTINS
