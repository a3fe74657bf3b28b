"""Brute force, and the solver's own answers in the same form."""

from itertools import product

from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.run import Run, Status


def brute_force(model):
    """Every solution, as a sorted list of tuples over all variables."""
    # Each constraint is tested as soon as its last variable has a value.
    due = [[] for _ in model.domains]
    for constraint in model.constraints:
        due[max(constraint.scope(), default=0)].append(constraint)
    partial = [()]
    for domain, constraints in zip(model.domains, due, strict=True):
        extended = ((*values, value) for values, value in product(partial, domain))
        partial = [values for values in extended if all(c.holds(values) for c in constraints)]
    return partial


def solve_all(model, **settings):
    """The solver's solutions, sorted but with any repeats kept, after a complete search."""
    run = Run(model, Settings(all_solutions=True, **settings))
    found = sorted(tuple(solution) for solution in run.solutions())
    assert run.status is (Status.COMPLETE if found else Status.UNSATISFIABLE)
    return found


def optimum(model, **settings):
    """The proven best objective value, or None if there is no solution."""
    run = Run(model, Settings(**settings))
    found = list(run.solutions())
    assert run.status is (Status.COMPLETE if found else Status.UNSATISFIABLE)
    return found[-1][model.objective.variable] if found else None
