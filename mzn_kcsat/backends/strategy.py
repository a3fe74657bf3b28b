"""The choices that steer a clause-learning search."""

from enum import IntEnum
from typing import NamedTuple

from mzn_kcsat.model.guidance import RestartKind, Restarts


class Order(IntEnum):
    """Which variable to decide next; the kernel's numbers (search/cdcl.hpp)."""

    ACTIVITY = 0
    ANNOTATED = 1
    RANDOM = 2
    RELAXED = 3


class Phase(IntEnum):
    """Which value to give it; the kernel's numbers (search/phases.hpp)."""

    SAVED = 0
    TARGET = 1
    SOLUTION = 2


class Strategy(NamedTuple):
    order: Order = Order.ACTIVITY
    phase: Phase = Phase.SAVED
    restarts: Restarts = Restarts(RestartKind.LUBY, 100)
    activity_decay: float = 0.95
    learn_decisions: bool = False
    minimise: bool = True
    manage_learnts: bool = True
    relax: bool = False
