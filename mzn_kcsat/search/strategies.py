"""Chooses how the built-in engine searches, from the settings and the model's annotations."""

from mzn_kcsat.backends.base import Engine
from mzn_kcsat.backends.builtin import BuiltinEngine, Order, Strategy
from mzn_kcsat.encoding.lazy.context import Context
from mzn_kcsat.model.guidance import RestartKind, Restarts
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.portfolio import Portfolio

_MOST_THREADS = 64
_ORDERS = {"activity": Order.ACTIVITY, "random": Order.RANDOM}
_RESTARTS = {
    "luby": Restarts(RestartKind.LUBY, 100),
    "glue": Restarts(RestartKind.GLUE, 10),
    "always": Restarts(RestartKind.CONSTANT, 1),
    "never": Restarts(RestartKind.NEVER),
}


def with_strategy(engine: BuiltinEngine, model: Model, settings: Settings) -> Engine:
    strategy = single_strategy(model, settings)
    if strategy is None:
        problem = engine.program.problem if isinstance(engine.program, Context) else None
        wants_one = settings.most_solutions(is_optimising=False) == 1
        if problem is not None and settings.threads > 1 and (model.objective or wants_one):
            from mzn_kcsat.search.parallel import Parallel

            threads = min(settings.threads, _MOST_THREADS)
            return Parallel(engine, model, problem, settings.seed, threads)
        return Portfolio(engine, model, settings.seed, problem)
    if strategy.order is Order.ANNOTATED:
        # Free search goes without the value literals that this makes.
        engine.program.record("follow_annotations")
        engine.flush()
    engine.use(strategy)
    return engine


def single_strategy(model: Model, settings: Settings) -> Strategy | None:
    """The one strategy that is asked for, or None if search is free to use several."""
    guidance = model.guidance
    strategy = None
    if settings.preset == "paper":
        strategy = Strategy(Order.RANDOM, restarts=_RESTARTS["always"], manage_learnts=False)
    elif not settings.free_search and (guidance.branchings or guidance.restarts):
        strategy = Strategy(Order.ANNOTATED, restarts=guidance.restarts or _RESTARTS["never"])
    if settings.branching != "auto":
        strategy = (strategy or Strategy())._replace(order=_ORDERS[settings.branching])
    if settings.restarts != "auto":
        strategy = (strategy or Strategy())._replace(restarts=_RESTARTS[settings.restarts])
    if settings.learning == "decision":
        strategy = (strategy or Strategy())._replace(learn_decisions=True)
    if settings.no_minimise:
        strategy = (strategy or Strategy())._replace(minimise=False)
    return strategy
