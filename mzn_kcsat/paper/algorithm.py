"""Clause learning at its plainest: Jeavons and Petke's Algorithm 1, under Assumptions 1 and 2.

A round makes random decisions, with unit propagation after each, until a clause is false. It
resolves that clause with the reasons of its literals, latest first, until the result has just one
literal from the last decision level. It learns that clause, and restarts. There are no watched
literals, no heuristics and no deletion.

It is written to be read. `--preset paper` is the same solver in the kernel.
"""

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from mzn_kcsat.consistency.arguments import Clause, as_clause
from mzn_kcsat.errors import KcsatError

# The true literals in order of assignment, each with the clause that implied it; None if decided.
State = dict[int, Clause | None]


class Round(NamedTuple):
    """A complete round. The last one has learnt nothing: with a conflict, there is no solution."""

    state: State
    conflict: Clause | None
    learnt: Clause | None

    @property
    def decisions(self) -> list[int]:
        return [literal for literal, reason in self.state.items() if reason is None]


class Database:
    def __init__(self, clauses: Iterable[Iterable[int]]) -> None:
        self.clauses: list[Clause] = []
        self._holding: defaultdict[int, list[Clause]] = defaultdict(list)
        for clause in clauses:
            self.add(as_clause(clause))

    def add(self, clause: Clause) -> None:
        self.clauses.append(clause)
        for literal in clause:
            self._holding[literal].append(clause)

    def propagate(self, state: State, decision: int | None = None) -> Clause | None:
        """Add a decision, if any, and all that unit clauses then imply. Return any conflict."""
        if decision is not None:
            state[decision] = None
        suspects = [self.clauses if decision is None else self._holding[-decision]]
        for clauses in suspects:
            for clause in clauses:
                left = [literal for literal in clause if -literal not in state]
                if not left:
                    return clause
                if len(left) == 1 and left[0] not in state:
                    state[left[0]] = clause
                    suspects.append(self._holding[-left[0]])
        return None


def rounds(
    clauses: Iterable[Iterable[int]],
    seed: int = 0,
    learning: Literal["1uip", "decision"] = "1uip",
    minimise: bool = True,
) -> Iterator[Round]:
    """Run the standard randomised solver. Each round but the last ends in a restart."""
    if learning not in ("1uip", "decision"):
        raise KcsatError(f"the learning scheme is 1uip or decision, not {learning!r}")
    database = Database(clauses)
    variables = sorted({abs(literal) for clause in database.clauses for literal in clause})
    chance = random.Random(seed)
    while True:
        state: State = {}
        conflict = database.propagate(state)
        while conflict is None and len(state) < len(variables):
            free = [x for x in variables if x not in state and -x not in state]
            conflict = database.propagate(state, chance.choice(free))
        if conflict is None or None not in state.values():
            yield Round(state, conflict, None)
            return
        learnt = _asserting_clause(state, conflict, learning)
        if minimise and learning == "1uip":
            learnt = _minimised(state, learnt)
        database.add(learnt)
        yield Round(state, conflict, learnt)


def _levels(state: State) -> dict[int, int]:
    levels, level = {}, 0
    for literal, reason in state.items():
        level += reason is None
        levels[literal] = level
    return levels


def _asserting_clause(state: State, conflict: Clause, learning: str) -> Clause:
    """Resolve backwards until one literal of the last level is left, or only decisions are."""
    levels = _levels(state)
    last = max(levels.values())
    clause = conflict
    for literal, reason in reversed(state.items()):
        if learning == "1uip" and sum(levels[-other] == last for other in clause) == 1:
            break
        if reason is not None and -literal in clause:
            clause = (clause | reason) - {literal, -literal}
    return frozenset(literal for literal in clause if levels[-literal] > 0)


def _minimised(state: State, clause: Clause) -> Clause:
    """Drop each literal that the others falsify by unit propagation, as MiniSat does."""
    implied: set[int] = set()
    for literal, reason in state.items():
        if reason is not None and all(
            -other in implied or other in clause for other in reason - {literal}
        ):
            implied.add(literal)
    return frozenset(literal for literal in clause if -literal not in implied)
