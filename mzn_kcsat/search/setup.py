"""Takes a model through presolve and encoding to the engine that the settings ask for."""

from mzn_kcsat.csp.guidance import RestartKind, Restarts
from mzn_kcsat.csp.model import Model
from mzn_kcsat.csp.presolve import presolve
from mzn_kcsat.encoding import lazy
from mzn_kcsat.engines.base import Engine
from mzn_kcsat.engines.builtin import BuiltinEngine, Order, Strategy
from mzn_kcsat.search.portfolio import Portfolio
from mzn_kcsat.settings import Settings


def build_engine(model: Model, settings: Settings) -> Engine | None:
    """Return None if the model is refuted on the way."""
    problem = presolve(model)
    if problem is None:
        return None
    program = lazy.encode(problem, settings.encoding)
    engine = BuiltinEngine(model, program, settings.seed, settings.check_explanations)
    return with_strategy(engine, model, settings)


def with_strategy(engine: BuiltinEngine, model: Model, settings: Settings) -> Engine:
    """Follow the model's annotations, unless search is free or it has none."""
    guidance = model.guidance
    if settings.free_search or not (guidance.branchings or guidance.restarts):
        return Portfolio(engine, model, settings.seed)
    restarts = guidance.restarts or Restarts(RestartKind.NEVER)
    engine.use(Strategy(order=Order.ANNOTATED, restarts=restarts))
    return engine
