"""Takes a model through presolve and encoding to the engine that the settings ask for."""

from mzn_kcsat.csp.model import Model
from mzn_kcsat.csp.presolve import presolve
from mzn_kcsat.encoding import lazy
from mzn_kcsat.engines.base import Engine
from mzn_kcsat.engines.builtin import BuiltinEngine
from mzn_kcsat.search.strategies import with_strategy
from mzn_kcsat.settings import Settings


def build_engine(model: Model, settings: Settings, statistics: dict[str, int]) -> Engine | None:
    """Return None if the model is refuted on the way. The steps may add to `statistics`."""
    problem = presolve(model)
    if problem is None:
        return None
    program = lazy.encode(problem, settings.encoding)
    engine = BuiltinEngine(model, program, settings.seed, settings.check_explanations)
    return with_strategy(engine, model, settings)
