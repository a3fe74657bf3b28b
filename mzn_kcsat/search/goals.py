"""A hierarchy of goals: the first is optimised, then the second while the first is held, and so on.

Each stage is a model of its own. Weighting the goals into one objective would soon pass 64 bits.
"""

from collections.abc import Sequence
from copy import copy

from mzn_kcsat.constraints.basic import Member
from mzn_kcsat.model.constraint import Constraint
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model, Objective


def has_later_goals(model: Model) -> bool:
    """Not if the objective has been replaced, or taken away."""
    goals = model.guidance.goals
    return len(goals) > 1 and model.objective == goals[0]


def next_stage(model: Model, further: Sequence[Constraint], best: Sequence[int]) -> Model:
    """The model with its first goal held at its value in `best`, and its second to optimise."""
    (held, _), *later = model.guidance.goals
    value = best[held]
    stage = model.copy()
    stage.constraints += [*further, Member(held, Domain.between(value, value))]
    stage.objective = Objective(*later[0])
    stage.guidance = copy(model.guidance)
    stage.guidance.goals = later
    return stage
