"""Large-neighbourhood search (Shaw, CP 1998): keep most of the best solution, and redo the rest.

The values to keep are assumed, so the back end searches only the rest, and keeps what it learns.
What goes free is chosen in several ways, and a way that has just paid is chosen more often. Each
frees more after its neighbourhood was exhausted, and less after it was too hard.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.strategy import Order, Phase, Strategy
from mzn_kcsat.model.constraint import variable_of
from mzn_kcsat.model.guidance import RestartKind, Restarts
from mzn_kcsat.presolve.objective import WeightedSum
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import Turn, Workbench

_CONFLICTS = 40
_GROWTH = 1.1
# A wider constraint, such as the objective, relates everything and so says nothing about nearness.
_WIDEST_LINK = 40
_RESTARTS = Restarts(RestartKind.LUBY, 50)


@dataclass(slots=True)
class _Kind:
    # Takes the tactic and a count, and gives that many decisions to set free.
    choose: Callable[["Neighbourhoods", int], Sequence[int]]
    strategy: Strategy
    fraction: float = 0.15
    merit: float = 1.0


class Neighbourhoods(Tactic):
    name = "neighbourhoods"

    def __init__(
        self, bench: Workbench, problem: Presolved, objective: Callable[[], WeightedSum]
    ) -> None:
        super().__init__(bench)
        self._problem = problem
        self._objective = objective
        self._decisions = self._find_decisions()
        self._fruitless = 0
        strategies = [Strategy(phase=Phase.SOLUTION, restarts=_RESTARTS)]
        if bench.model.guidance.branchings:
            strategies.append(Strategy(Order.ANNOTATED, Phase.SOLUTION, _RESTARTS))
        own = Neighbourhoods
        choosers = (own._scattered, own._adjacent, own._alike, own._connected, own._costly)
        self._kinds = [_Kind(choose, strategy) for choose in choosers for strategy in strategies]

    def is_ready(self) -> bool:
        return self.board.best is not None and len(self._decisions) > 2

    def turn(self, work: int) -> Turn:
        bench, backend, rng = self.bench, self.bench.backend, self.bench.random
        end = bench.work() + work
        while bench.work() < end:
            best = self.board.best
            assert best is not None
            (kind,) = rng.choices(self._kinds, [kind.merit for kind in self._kinds])
            free = set(kind.choose(self, max(2, round(kind.fraction * len(self._decisions)))))
            kept = [x for x in self._decisions if x not in free]
            rng.shuffle(kept)
            backend.assume(guesses=[(x, best[x]) for x in kept])
            backend.use(kind.strategy)
            # Once small searches stop paying, larger ones are worth their cost.
            step = yield from bench.attempt(20 * work, _CONFLICTS + self._fruitless // 4)
            backend.spend(10 * len(self._decisions) + 2000)
            self._fruitless = 0 if step is Step.SOLUTION else self._fruitless + 1
            kind.merit = 0.9 * kind.merit + (1 if step is Step.SOLUTION else 0.02)
            if step is Step.UNDECIDED:
                kind.fraction = max(kind.fraction / _GROWTH, 1 / len(self._decisions))
            elif step is not Step.SOLUTION:
                kind.fraction = min(kind.fraction * _GROWTH, 0.95)

    def _representative(self, x: int) -> int:
        return variable_of(self._problem.aliases.get(x, x))

    def _find_decisions(self) -> list[int]:
        """The variables that the modeller branches on, or else prints."""
        model, domains = self.bench.model, self._problem.domains
        annotated = [x for branching in model.guidance.branchings for x in branching.variables]
        objective = self._representative(variable_of(self.board.cost))
        decisions: list[int] = []
        for candidates in (annotated, model.shown or (), range(len(model.domains))):
            distinct = dict.fromkeys(map(self._representative, candidates))
            decisions = [x for x in distinct if domains[x].size > 1 and x != objective]
            if len(decisions) > 2:
                break
        return decisions

    def _scattered(self, count: int) -> Sequence[int]:
        return self.bench.random.sample(self._decisions, count)

    def _runs_of(self, ordered: list[int], count: int) -> Sequence[int]:
        rng = self.bench.random
        runs = rng.randint(1, 3)
        length = -(-count // runs)
        starts = [rng.randrange(len(ordered)) for _ in range(runs)]
        return [ordered[start - back] for start in starts for back in range(length)]

    def _adjacent(self, count: int) -> Sequence[int]:
        """Neighbours in the model's arrays."""
        return self._runs_of(self._decisions, count)

    def _alike(self, count: int) -> Sequence[int]:
        """Variables with close values: a window of time, or the contents of a few bins."""
        best = self.board.best
        assert best is not None
        shuffled = self._scattered(len(self._decisions))
        return self._runs_of(sorted(shuffled, key=lambda x: best[x]), count)

    def _connected(self, count: int) -> Sequence[int]:
        return self._around(self.bench.random.choice(self._decisions), count)

    def _costly(self, count: int) -> Sequence[int]:
        """What lies around a term of the objective that is above its least value."""
        best, domains = self.board.best, self._problem.domains
        assert best is not None
        weights = self._objective().weights
        excesses = [
            weight * (best[x] - domains[x].min if x >= 0 else domains[~x].max - best[~x])
            for x, weight in weights.items()
        ]
        if not any(excesses):
            return self._connected(count)
        (term,) = self.bench.random.choices(list(weights), excesses)
        return self._around(self._representative(variable_of(term)), count)

    def _around(self, start: int, count: int) -> Sequence[int]:
        """Grow a region of the constraint graph at random, and fill it up if it cannot grow."""
        links, rng = self._links, self.bench.random
        decisions = set(self._decisions)
        found: list[int] = []
        frontier, seen = [start], {start}
        visits = 0
        while frontier and len(found) < count and visits < 200 * count:
            at = int(rng.random() * len(frontier))
            frontier[at], frontier[-1] = frontier[-1], frontier[at]
            x = frontier.pop()
            if x in decisions:
                found.append(x)
            scopes = links.get(x, [])
            for scope in scopes if len(scopes) <= 6 else rng.choices(scopes, k=6):
                fresh = [y for y in scope if y not in seen]
                seen.update(fresh)
                frontier += fresh
                visits += 2 + len(scope)
        self.bench.backend.spend(20 * visits)
        return [*found, *self._scattered(count - len(found))]

    @cached_property
    def _links(self) -> dict[int, list[list[int]]]:
        domains = self._problem.domains
        names = [self._representative(x) if each.size > 1 else 0 for x, each in enumerate(domains)]
        links = defaultdict(list)
        for constraint in self._problem.constraints:
            mentioned = constraint.mentions()
            if len(mentioned) <= _WIDEST_LINK:
                scope = [names[x] for x in mentioned if names[x]]
                for x in scope:
                    links[x].append(scope)
        return links
