"""What a neighbourhood keeps of the best solution, outside the part that it sets free.

Keeping a time or a coordinate at its value leaves its neighbours no room to move. So one way keeps
only the structure: the narrow decisions, and the comparisons that hold, such as "a ends before b
starts" or "p lies left of q". The wide variables can then all slide.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence

from mzn_kcsat.backends.base import Guess
from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Linear
from mzn_kcsat.model.constraint import TRUE, is_true, variable_of
from mzn_kcsat.presolve.definitions import representatives
from mzn_kcsat.presolve.simplify import Presolved

_NARROWEST_WIDE = 50
_LONGEST_LINK = 4
_LINKS_FOLLOWED = 2


class Structure:
    def __init__(self, problem: Presolved, decisions: Sequence[int]) -> None:
        domains, own = problem.domains, representatives(problem)
        # The values of these are names rather than amounts, however many there are.
        named = {
            own[x]
            for c in problem.constraints
            for x in (*getattr(c, "successors", ()), getattr(c, "index", TRUE))
        }
        is_wide = [d.size >= _NARROWEST_WIDE and own[x] not in named for x, d in enumerate(domains)]
        self.narrow = [x for x in decisions if not is_wide[x]]
        self._has_wide = len(self.narrow) < len(decisions)
        self._comparisons: list[tuple[int, list[int]]] = []  # a control, and the wide variables
        self._linked: dict[int, list[int]] = defaultdict(list)  # by short equations
        for c in problem.constraints if self._has_wide else ():
            if type(c) is not Linear or len(c.variables) > _LONGEST_LINK:
                continue
            wide = [own[x] for x in c.variables if is_wide[x]]
            if c.control == TRUE and c.relation is EQUAL:
                for x in wide:
                    self._linked[x] += wide
            elif c.control != TRUE and c.relation is AT_MOST and len(wide) > 1:
                self._comparisons.append((c.control, wide))

    @property
    def is_useful(self) -> bool:
        return self._has_wide and len(self.narrow) + len(self._comparisons) > 2

    @property
    def size(self) -> int:
        return len(self._comparisons)

    def kept(self, best: Sequence[int], free: Collection[int]) -> list[Guess]:
        loose = set(free)
        for _ in range(_LINKS_FOLLOWED):
            loose.update([y for x in loose for y in self._linked.get(x, ())])
        controls = [
            variable_of(control)
            for control, wide in self._comparisons
            if is_true(control, best) and loose.isdisjoint(wide)
        ]
        return [(x, best[x]) for x in (*self.narrow, *controls) if x not in loose]
