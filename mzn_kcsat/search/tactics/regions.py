"""Ways to choose the part of a solution that a neighbourhood sets free.

A good part hangs together, so that its variables can trade with each other: those near one another
in the constraint graph, a stretch of a tour, the contents of a few bins, or a few whole rows.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

from mzn_kcsat.model.constraint import Condition, variable_of
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve.objective import WeightedSum
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.workbench import Workbench

# Takes a solution and a count, and gives about that many decisions to set free.
Chooser = Callable[[Sequence[int], int], Sequence[int]]

# A wider constraint, such as the objective, relates everything and so says nothing about nearness.
_WIDEST_LINK = 40
_SHORTEST_SEGMENT = 3


class Regions:
    def __init__(
        self,
        model: Model,
        problem: Presolved,
        objective: Callable[[], WeightedSum],
        bench: Workbench,
    ) -> None:
        self._model, self._problem, self._objective = model, problem, objective
        self._random, self._board, self._once = bench.random, bench.board, bench.once
        self.decisions = bench.once("decisions", self._find_decisions)
        self._is_decision = set(self.decisions)
        self._work = 0

    def choosers(self) -> list[Chooser]:
        found: list[Chooser] = [
            self._scattered,
            self._adjacent,
            self._alike,
            self._connected,
            self._costly,
        ]
        found += [self._segments] * bool(self._tours) + [self._rows] * (len(self._globals) > 1)
        found += [self._disputed] * (self._board.pool is not None)
        return found + [self._as_annotated] * bool(self._model.guidance.relaxed)

    def take_work(self) -> int:
        """What choosing has cost since the last call."""
        work, self._work = self._work, 0
        return work

    def _representative(self, x: int) -> int:
        return variable_of(self._problem.aliases.get(x, x))

    def _find_decisions(self) -> list[int]:
        """The variables that the modeller relaxes, or branches on, or else prints."""
        model, domains = self._model, self._problem.domains
        assert model.objective is not None
        relaxed = [x for each in model.guidance.relaxed for x in each.variables]
        annotated = [x for branching in model.guidance.branchings for x in branching.variables]
        objective = self._representative(model.objective.variable)
        decisions: list[int] = []
        for candidates in (relaxed, annotated, model.shown or (), range(len(model.domains))):
            distinct = dict.fromkeys(map(self._representative, candidates))
            decisions = [x for x in distinct if domains[x].size > 1 and x != objective]
            if len(decisions) > 2:
                break
        return decisions

    def _as_annotated(self, best: Sequence[int], count: int) -> Sequence[int]:
        """`relax_and_reconstruct` keeps each variable with the chance that it names."""
        rng = self._random
        return [
            self._representative(x)
            for variables, percentage in self._model.guidance.relaxed
            for x in variables
            if 100 * rng.random() >= percentage
        ]

    def _scattered(self, best: Sequence[int], count: int) -> Sequence[int]:
        return self._random.sample(self.decisions, count)

    def _runs_of(self, ordered: list[int], count: int) -> Sequence[int]:
        runs = self._random.randint(1, 3)
        length = -(-count // runs)
        starts = [self._random.randrange(len(ordered)) for _ in range(runs)]
        return [ordered[start - back] for start in starts for back in range(length)]

    def _adjacent(self, best: Sequence[int], count: int) -> Sequence[int]:
        """Neighbours in the model's arrays."""
        return self._runs_of(self.decisions, count)

    def _alike(self, best: Sequence[int], count: int) -> Sequence[int]:
        """Variables with close values: a window of time, or the contents of a few bins."""
        shuffled = self._scattered(best, len(self.decisions))
        return self._runs_of(sorted(shuffled, key=lambda x: best[x]), count)

    def _segments(self, best: Sequence[int], count: int) -> Sequence[int]:
        """Stretches of a tour, with whatever else the model decides about their nodes."""
        successors, first = self._random.choice(self._tours)
        wanted = max(2, count * len(successors) // len(self.decisions))
        length = self._random.randint(min(_SHORTEST_SEGMENT, wanted), wanted)
        found = []
        for _ in range(-(-wanted // length)):
            node = self._random.randrange(len(successors))
            for _ in range(length):
                found.append(self._representative(successors[node]))
                node = best[successors[node]] - first
        # Times and loads cannot stay as they were once the order has changed.
        arcs = {self._representative(x) for tour, _ in self._tours for x in tour}
        return [x for x in found if x in self._is_decision] + [
            x for x in self.decisions if x not in arcs
        ]

    def _rows(self, best: Sequence[int], count: int) -> Sequence[int]:
        """All the variables of a few global constraints: whole rows, or whole machines."""
        found: list[int] = []
        for scope in self._random.sample(self._globals, len(self._globals)):
            found += scope
            if len(found) >= count:
                break
        return found[: 2 * count]

    def _disputed(self, best: Sequence[int], count: int) -> Sequence[int]:
        """Where another good solution differs, as in crossover (Rothberg, 2007)."""
        others = [each for each in list((self._board.pool or {}).values()) if each is not best]
        if not others:
            return self._connected(best, count)
        other = min(self._random.choices(others, k=2), key=self._board.cost_of)
        differing = [x for x in self.decisions if other[x] != best[x]]
        self._work += 5 * len(self.decisions)
        if len(differing) > count:
            return self._runs_of(differing, count)
        start = self._random.choice(differing or self.decisions)
        return [*differing, *self._around(start, count - len(differing))]

    def _connected(self, best: Sequence[int], count: int) -> Sequence[int]:
        return self._around(self._random.choice(self.decisions), count)

    def _costly(self, best: Sequence[int], count: int) -> Sequence[int]:
        """What lies around a term of the objective that is above its least value."""
        domains, weights = self._problem.domains, self._objective().weights
        excesses = [
            weight * (best[x] - domains[x].min if x >= 0 else domains[~x].max - best[~x])
            for x, weight in weights.items()
        ]
        if not any(excesses):
            return self._connected(best, count)
        (term,) = self._random.choices(list(weights), excesses)
        return self._around(self._representative(variable_of(term)), count)

    def _around(self, start: int, count: int) -> Sequence[int]:
        """Grow a region of the constraint graph at random, and fill it up if it cannot grow."""
        links, rng = self._links, self._random
        found: list[int] = []
        frontier, seen = [start], {start}
        visits = 0
        while frontier and len(found) < count and visits < 200 * count:
            at = int(rng.random() * len(frontier))
            frontier[at], frontier[-1] = frontier[-1], frontier[at]
            x = frontier.pop()
            if x in self._is_decision:
                found.append(x)
            scopes = links.get(x, [])
            for scope in scopes if len(scopes) <= 6 else rng.choices(scopes, k=6):
                fresh = [y for y in scope if y not in seen]
                seen.update(fresh)
                frontier += fresh
                visits += 2 + len(scope)
        self._work += 20 * visits
        return [*found, *self._scattered((), count - len(found))]

    @cached_property
    def _tours(self) -> list[tuple[Sequence[int], int]]:
        found = [
            (c.mentions(), getattr(c, "first", 0))
            for c in self._problem.constraints
            if hasattr(c, "successors")
        ]
        return [
            tour
            for tour in found
            if not self._is_decision.isdisjoint(map(self._representative, tour[0]))
        ]

    @cached_property
    def _globals(self) -> list[list[int]]:
        scopes = (
            [x for x in map(self._representative, c.mentions()) if x in self._is_decision]
            for c in self._problem.constraints
            if not isinstance(c, Condition) and not hasattr(c, "result")
        )
        return [scope for scope in scopes if 2 < len(scope) <= len(self.decisions) // 2]

    @cached_property
    def _links(self) -> dict[int, list[list[int]]]:
        return self._once("links", self._find_links)

    def _find_links(self) -> dict[int, list[list[int]]]:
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
