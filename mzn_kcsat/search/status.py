"""What a search has established."""

from enum import Enum


class Status(Enum):
    """What is known of a model."""

    UNKNOWN = "unknown"
    SATISFIED = "satisfied"
    OPTIMAL = "optimal"
    ALL_SOLUTIONS = "all solutions"
    UNSATISFIABLE = "unsatisfiable"
    UNBOUNDED = "unbounded"
