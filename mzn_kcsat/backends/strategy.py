"""The choices that steer a clause-learning search."""

from typing import NamedTuple

from mzn_kcsat.kernel._native import Order as Order
from mzn_kcsat.kernel._native import Phase as Phase
from mzn_kcsat.model.guidance import RestartKind, Restarts


class Strategy(NamedTuple):
    order: Order = Order.ACTIVITY
    phase: Phase = Phase.SAVED
    restarts: Restarts = Restarts(RestartKind.LUBY, 100)
    activity_decay: float = 0.95
    learn_decisions: bool = False
    minimise: bool = True
    manage_learnts: bool = True
    relax: bool = False
