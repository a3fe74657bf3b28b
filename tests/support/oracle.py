"""Brute force, and the solver's own answers in the same form."""

from mzn_kcsat.constraints.basic import EQUAL, Linear
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.solver import Solver
from mzn_kcsat.search.status import Status


def _options(values, domain, constraints):
    """The values to try for the next variable. A wide total is worked out, not searched for."""
    for c in constraints if domain.size > 10_000 else ():
        if isinstance(c, Linear) and c.relation is EQUAL and c.control == TRUE:
            *terms, (weight, last) = zip(c.coefficients, c.variables, strict=True)
            if weight == -1 and last == len(values) and c.variables.count(last) == 1:
                total = sum(a * values[x] for a, x in terms) - c.constant
                return [total] if total in domain else []
    return domain


def brute_force(model):
    """Every solution, as a sorted list of tuples over all variables."""
    # Each constraint is tested as soon as its last variable has a value.
    due = [[] for _ in model.domains]
    for constraint in model.constraints:
        due[max(constraint.scope(), default=0)].append(constraint)
    partial = [()]
    for domain, constraints in zip(model.domains, due, strict=True):
        extended = (
            (*values, value)
            for values in partial
            for value in _options(values, domain, constraints)
        )
        partial = [values for values in extended if all(c.holds(values) for c in constraints)]
    return partial


def verdict_for(model, found):
    """The status of a complete search."""
    if not found:
        return Status.UNSATISFIABLE
    return Status.ALL_SOLUTIONS if model.objective is None else Status.OPTIMAL


def solve_all(model, **settings):
    """The solver's solutions, sorted but with any repeats kept, after a complete search."""
    solver = Solver(model, Settings(all_solutions=True, **settings))
    found = sorted(tuple(solution) for solution in solver.solutions())
    assert solver.status is verdict_for(model, found)
    return found


def optimum(model, **settings):
    """The proven best objective value, or None if there is no solution."""
    solver = Solver(model, Settings(**settings))
    found = list(solver.solutions())
    assert solver.status is verdict_for(model, found)
    return found[-1][model.objective.variable] if found else None
