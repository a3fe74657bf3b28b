"""Tells a model's decisions from the variables that only follow from them.

Flattening gives every subexpression a variable. In b <-> x = 3, c = cost[x], t = c + 5b, only x is
decided, and the rest are defined. Definitions are found by peeling, as in a topological sort: a
constraint with one unknown variable that it can compute makes that one known. When none is left,
the likeliest decision is taken as given, and peeling goes on. So the definitions have no cycle.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Sequence

from mzn_kcsat.constraints.basic import Linear
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.model.constraint import TRUE, Constraint, variable_of
from mzn_kcsat.presolve.simplify import Presolved


def representatives(problem: Presolved) -> list[int]:
    """For each variable, the one that it is an alias of, or of whose negation; or else itself."""
    found = list(range(len(problem.domains)))
    for alias, target in problem.aliases.items():
        found[alias] = variable_of(target)
    return found


class Definitions:
    """Call `decide` for what should be decisions, if they can, and then `finish`."""

    def __init__(self, problem: Presolved) -> None:
        domains = self._domains = problem.domains
        own = self.representative = representatives(problem)
        # By representative, each after those that it needs. With the name that it has there.
        self.defined: dict[int, tuple[Constraint, int]] = {}
        self.decisions: list[int] = []
        self.results: set[int] = set()  # of a function or a reification, which is seldom decided
        self._is_known = [domain.size == 1 or own[x] != x for x, domain in enumerate(domains)]
        self._candidates: list[tuple[Constraint, Sequence[int], set[int]]] = []
        self._users: dict[int, list[int]] = defaultdict(list)
        self._ready: deque[int] = deque()
        definable = set()
        for c in problem.constraints:
            if outputs := c.definable(domains):
                definable.update(self._enter(c, outputs))
        self.decide([x for x in range(len(domains)) if own[x] not in definable])

    def _enter(self, c: Constraint, outputs: Sequence[int]) -> list[int]:
        own, is_known = self.representative, self._is_known
        unknown = [y for x in c.mentions() if not is_known[y := own[x]]]
        distinct = set(unknown)
        if len(distinct) < len(unknown):
            uses = Counter(unknown)
            outputs = [x for x in outputs if uses[own[x]] == 1]
        number = len(self._candidates)
        self._candidates.append((c, outputs, distinct))
        for x in distinct:
            self._users[x].append(number)
        if len(distinct) == 1:
            self._ready.append(number)
        found = [own[x] for x in outputs]
        if type(c) is not Table and (type(c) is not Linear or c.control != TRUE):
            self.results.update(found)
        return found

    def can_decide(self, variables: Iterable[int]) -> bool:
        own = self.representative
        return not any(own[x] in self.defined or own[x] in self.results for x in variables)

    def decide(self, variables: Iterable[int]) -> None:
        for x in map(self.representative.__getitem__, variables):
            if not self._is_known[x]:
                self.decisions.append(x)
                self._learn(x)
        own = self.representative
        while self._ready:
            c, outputs, unknown = self._candidates[self._ready.popleft()]
            for x in outputs if unknown else ():
                if own[x] in unknown:
                    self.defined[own[x]] = (c, x)
                    self._learn(own[x])
                    break

    def _learn(self, x: int) -> None:
        self._is_known[x] = True
        for number in self._users.pop(x, ()):
            unknown = self._candidates[number][2]
            unknown.remove(x)
            if len(unknown) == 1:
                self._ready.append(number)

    def finish(self, favoured: Iterable[int], shunned: int | None) -> None:
        """Decide the rest as needed: favoured variables first, and small domains before large."""
        own = self.representative
        liked, last = {own[x] for x in favoured}, None if shunned is None else own[shunned]

        def rank(x: int) -> tuple[bool, bool, bool, int]:
            return x in self.results, x == last, x not in liked, self._domains[x].size

        for x in sorted((x for x, known in enumerate(self._is_known) if not known), key=rank):
            self.decide((x,))
        self._candidates = []
