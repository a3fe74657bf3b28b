"""Local search by itself, on small models."""

from mzn_kcsat.backends.local import LocalKernel
from mzn_kcsat.check.solution import SolutionChecker
from mzn_kcsat.encoding.graph import describe
from mzn_kcsat.presolve.big_m import with_implications
from mzn_kcsat.presolve.simplify import presolve


def kernel_for(model, seed=0):
    """None if presolve or the greedy start finds that there is no solution."""
    if (problem := presolve(model)) is None:
        return None
    kernel = LocalKernel(describe(model, with_implications(problem)), seed)
    return kernel if kernel.start() else None


def walk(model, seed=0, work=20_000):
    """Every kind of step in turn. Return the last solution, and the floor. All is checked."""
    if (kernel := kernel_for(model, seed)) is None:
        return None, None
    checker, best = SolutionChecker(model), None
    steps = [
        lambda: None,
        lambda: kernel.mend(work),
        lambda: kernel.wander(0.6, work),
        *[lambda t=t: kernel.anneal(t, 0.1, work) for t in (30, 10, 3, 1, 0.3)],
        lambda: kernel.conclude(0.3, work),
        lambda: best and kernel.jump_to(best),
        lambda: kernel.set_ceiling(model.objective is not None),
        lambda: kernel.mend(work),
    ]
    kernel.priced_floor()
    kernel.reset_weights(1)
    for step in steps:
        step()
        assert kernel.is_consistent()
        if solution := kernel.take_solution():
            assert checker.fault(solution) is None, (checker.fault(solution), model.constraints)
            best = solution
    if best and model.objective:
        sign = -1 if model.objective.maximise else 1
        kernel.improve_prices(sign * best[model.objective.variable], 10 * work)
    floors = [floor for floor in (kernel.floor(), kernel.priced_floor()) if floor is not None]
    return best, max(floors, default=None)
