"""Global constraints, each with its meaning."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from mzn_kcsat.model.constraint import Assignment, Constraint


@dataclass(slots=True, eq=False)
class AllDifferent(Constraint):
    variables: Sequence[int]

    def holds(self, values: Assignment) -> bool:
        return len({values[x] for x in self.variables}) == len(self.variables)

    def mentions(self) -> Sequence[int]:
        return self.variables


@dataclass(slots=True, eq=False)
class Table(Constraint):
    """One or more variables spell one of the rows, which lie end to end in `cells`."""

    variables: Sequence[int]
    cells: Sequence[int]

    def rows(self) -> list[tuple[int, ...]]:
        return list(zip(*[iter(self.cells)] * len(self.variables), strict=True))

    def holds(self, values: Assignment) -> bool:
        return tuple(values[x] for x in self.variables) in self.rows()

    def mentions(self) -> Sequence[int]:
        return self.variables


@dataclass(slots=True, eq=False)
class Regular(Constraint):
    """An automaton accepts the word.

    States count from 1, and 0 rejects. `transitions` holds a row for each state, with a target for
    each letter of the alphabet.
    """

    word: Sequence[int]
    alphabet: Sequence[int]
    transitions: Sequence[int]
    start: int
    accepting: Sequence[int]

    def step(self, state: int, letter: int) -> int:
        if state == 0 or letter not in self.alphabet:
            return 0
        return self.transitions[(state - 1) * len(self.alphabet) + self.alphabet.index(letter)]

    def holds(self, values: Assignment) -> bool:
        state = self.start
        for letter in self.word:
            state = self.step(state, values[letter])
        return state in self.accepting

    def mentions(self) -> Sequence[int]:
        return self.word


@dataclass(slots=True, eq=False)
class Inverse(Constraint):
    """forward[i] = j exactly if backward[j] = i. Each array has its own first index."""

    forward: Sequence[int]
    forward_first: int
    backward: Sequence[int]
    backward_first: int

    def holds(self, values: Assignment) -> bool:
        there = {(i, values[x]) for i, x in enumerate(self.forward, self.forward_first)}
        back = {(values[x], j) for j, x in enumerate(self.backward, self.backward_first)}
        return there == back

    def mentions(self) -> Sequence[int]:
        return [*self.forward, *self.backward]


@dataclass(slots=True, eq=False)
class Cumulative(Constraint):
    """At no time do running tasks demand more than the capacity. Only starts may be negative."""

    starts: Sequence[int]
    durations: Sequence[int]
    demands: Sequence[int]
    capacity: int

    def holds(self, values: Assignment) -> bool:
        tasks = [
            (values[start], values[duration], values[demand])
            for start, duration, demand in zip(
                self.starts, self.durations, self.demands, strict=True
            )
        ]
        heights = (
            sum(demand for start, duration, demand in tasks if start <= time < start + duration)
            for time, _, _ in tasks
        )
        return all(duration >= 0 and demand >= 0 for _, duration, demand in tasks) and (
            max(heights, default=0) <= values[self.capacity]
        )

    def mentions(self) -> Sequence[int]:
        return [*self.starts, *self.durations, *self.demands, self.capacity]


@dataclass(slots=True, eq=False)
class Disjunctive(Constraint):
    """No two tasks overlap. A task of length 0 may lie inside another unless `strict`."""

    starts: Sequence[int]
    durations: Sequence[int]
    strict: bool

    def holds(self, values: Assignment) -> bool:
        pairs = zip(self.starts, self.durations, strict=True)
        spans = [(values[start], values[start] + values[duration]) for start, duration in pairs]
        solid = [(start, end) for start, end in spans if self.strict or start < end]
        return all(start <= end for start, end in spans) and all(
            one[1] <= other[0] or other[1] <= one[0] for one, other in combinations(solid, 2)
        )

    def mentions(self) -> Sequence[int]:
        return [*self.starts, *self.durations]


@dataclass(slots=True, eq=False)
class Circuit(Constraint):
    """The successors form one cycle over nodes numbered from `first`.

    A node may be its own successor, and so be left out, only if `may_skip`.
    """

    successors: Sequence[int]
    first: int
    may_skip: bool

    def holds(self, values: Assignment) -> bool:
        following = {node: values[x] for node, x in enumerate(self.successors, self.first)}
        if set(following.values()) != set(following):
            return False
        visited = [node for node, successor in following.items() if successor != node]
        cycle = visited[:1]
        while cycle and following[cycle[-1]] != cycle[0]:
            cycle.append(following[cycle[-1]])
        return len(cycle) == len(visited if self.may_skip else following)

    def mentions(self) -> Sequence[int]:
        return self.successors


@dataclass(slots=True, eq=False)
class Reachable(Constraint):
    """Chosen arcs lead from a source to every chosen node.

    `nodes` and `arcs` hold the Booleans that choose them. The source is node 0, and has none.
    """

    nodes: Sequence[int]
    arcs: Sequence[int]
    tails: Sequence[int]
    heads: Sequence[int]

    def listed_arcs(self) -> list[tuple[int, int, int]]:
        return list(zip(self.tails, self.heads, self.arcs, strict=True))

    def holds(self, values: Assignment) -> bool:
        chosen = [(tail, head) for tail, head, arc in self.listed_arcs() if values[arc]]
        reached = {0}
        while further := {head for tail, head in chosen if tail in reached} - reached:
            reached |= further
        return all(node in reached for node, x in enumerate(self.nodes, 1) if values[x])

    def mentions(self) -> Sequence[int]:
        return [*self.nodes, *self.arcs]
