"""Tells whether clauses force one of some literals to be true.

MiniZinc writes `y = if c then 0.5 else 2.0 endif` as p <-> y = 0.5, q <-> y = 2.0, c -> p, and
not c -> q. Making p and q false leads to a conflict by unit propagation, so y has one of the two
values, and is no continuous variable.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from mzn_kcsat.constraints.basic import Clause, Parity
from mzn_kcsat.model.constraint import TRUE, variable_of
from mzn_kcsat.model.model import Model

_MOST_STEPS = 2000  # clauses visited, for each literal asked about


class Clauses:
    def __init__(self, model: Model) -> None:
        self._domains = model.domains
        self._containing: defaultdict[int, list[Sequence[int]]] = defaultdict(list)
        for c in model.constraints:
            if isinstance(c, Clause):
                self.add((~c.control, *c.literals))
                for literal in c.literals if c.equivalent and c.control != TRUE else ():
                    self.add((c.control, ~literal))
            elif isinstance(c, Parity) and c.control == TRUE and len(c.literals) == 2:
                self.oppose(*c.literals)

    def add(self, clause: Sequence[int]) -> None:
        for literal in set(clause):
            self._containing[literal].append(clause)

    def oppose(self, one: int, other: int) -> None:
        self.add((one, other))
        self.add((~one, ~other))

    def _is_never(self, literal: int) -> bool:
        domain = self._domains[variable_of(literal)]
        return domain.size == 1 and bool(domain.min) == (literal < 0)

    def force_one_of(self, literals: Iterable[int]) -> bool:
        false = set(literals)
        queue, steps = sorted(false), _MOST_STEPS * len(false)
        for literal in queue:
            if ~literal in false or self._is_never(~literal):
                return True
            for clause in self._containing[literal][:steps]:
                steps -= 1
                left = {x for x in clause if x not in false and not self._is_never(x)}
                if not left:
                    return True
                if len(left) == 1 and (denied := ~left.pop()) not in false:
                    false.add(denied)
                    queue.append(denied)
        return False
