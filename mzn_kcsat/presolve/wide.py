"""The further steps of presolve for a model with wide or unbounded integers."""

from mzn_kcsat.model.constraint import Constraint
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve.equations import MODEST, implied_by_equations
from mzn_kcsat.presolve.ranges import bound_by_cases, infer_again, unbounded_in
from mzn_kcsat.presolve.residues import is_refuted_by_residues
from mzn_kcsat.presolve.simplify import Presolved, presolve

# Propagators cope with unbounded integers, so bounding them is worth little time.
_CASE_BUDGET = 10_000


def presolve_wide(problem: Presolved) -> Presolved | None:
    """Return None if the problem turns out to have no solution."""
    if is_refuted_by_residues(problem):
        return None
    solved = _with(problem, implied_by_equations(problem))
    return solved and _bounded(solved)


def has_only_modest_solutions(model: Model, extra: Constraint) -> bool:
    """If so, a search within 64 bits has missed no solution that meets the extra constraint."""
    problem = presolve(model)
    problem = problem and infer_again(problem, [extra])
    problem = problem and presolve_wide(problem)
    return problem is None or all(domain & MODEST == domain for domain in problem.domains)


def _bounded(problem: Presolved) -> Presolved | None:
    narrowed = bound_by_cases(problem, _CASE_BUDGET)
    if narrowed is None or not unbounded_in(narrowed):
        return narrowed
    from mzn_kcsat.presolve.relaxed_bounds import implied_by_relaxation

    return _with(narrowed, implied_by_relaxation(narrowed))


def _with(problem: Presolved, implied: list[Constraint] | None) -> Presolved | None:
    if implied is None:
        return None
    return infer_again(problem, implied) if implied else problem
