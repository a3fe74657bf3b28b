"""The one strategy that the options or the model's annotations ask for, if they do."""

from mzn_kcsat.backends.strategy import Order, Strategy
from mzn_kcsat.model.guidance import Guidance, RestartKind, Restarts
from mzn_kcsat.options.settings import Settings

_ORDERS = {"activity": Order.ACTIVITY, "random": Order.RANDOM}
_RESTARTS = {
    "luby": Restarts(RestartKind.LUBY, 100),
    "glue": Restarts(RestartKind.GLUE, 10),
    "always": Restarts(RestartKind.CONSTANT, 1),
    "never": Restarts(RestartKind.NEVER),
}


def single_strategy(guidance: Guidance, settings: Settings) -> Strategy | None:
    """None if search is free to use several."""
    strategy = None
    # A model that names a neighbourhood asks for more than one search.
    is_free = settings.free_search or bool(guidance.relaxed)
    if settings.preset == "paper":
        strategy = Strategy(Order.RANDOM, restarts=_RESTARTS["always"], manage_learnts=False)
    elif not is_free and (guidance.branchings or guidance.restarts):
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
