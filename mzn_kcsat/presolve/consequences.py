"""Which values follow from some given ones, even if those lead to a conflict elsewhere.

Given `last = 2` and `stage = last + 1`, the stage is 3. Constraints are followed outwards from the
given variables, nearest first, until all that is wanted is known.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property

from mzn_kcsat.model.constraint import Constraint
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve.case import Case
from mzn_kcsat.presolve.simplify import Presolved

# Bounds can creep, so there is a limit, for each constraint of the model.
_MOST_STEPS_EACH = 20


class Consequences:
    def __init__(self, model: Model) -> None:
        self._problem = Presolved(model.domains, {}, model.constraints)

    @cached_property
    def _uses(self) -> dict[int, list[Constraint]]:
        uses, domains = defaultdict(list), self._problem.domains
        for c in self._problem.constraints:
            for x in c.scope():
                if domains[x].size > 1:
                    uses[x].append(c)
        return uses

    def values_of(self, wanted: Sequence[int], given: Mapping[int, int]) -> dict[int, int]:
        """Of those that are wanted, and follow. What is given first is followed first."""
        case = Case(self._problem)
        unknown = list(wanted)
        for x, value in given.items() if wanted else ():
            case.narrow(x, value, value)
        steps_left = _MOST_STEPS_EACH * len(self._problem.constraints)
        while case.changed and unknown and steps_left > 0:
            for c in self._uses[case.changed.popleft()]:
                case.follow(c)
                case.try_values(c)
                steps_left -= 1
            while unknown and case.is_fixed(unknown[-1]):
                unknown.pop()
        return {x: case.bounds(x)[0] for x in wanted if case.is_fixed(x)}
