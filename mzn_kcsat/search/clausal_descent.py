"""Minimises a cost with a SAT solver, by choosing what to ask it next.

Three kinds of attempt take turns: leaps towards the lower bound, which make wide objectives
converge in logarithmically many solutions; a request for any better solution, which alone can prove
optimality; and large neighbourhood search (Shaw, CP 1998), with part of the best solution assumed.
"""

from __future__ import annotations

import random
from array import array
from collections.abc import Generator

from mzn_kcsat.backends.sat import Answer, Attempt, SatSolver
from mzn_kcsat.encoding.cnf import FullEncoding
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.system.limits import MAX_VALUE

Attempts = Generator[Attempt, Answer, None]

_LEAP_CONFLICTS = 300
# A solver that starts from nothing needs longer to get anywhere.
_RESTARTED_LEAP_CONFLICTS = 20_000
_FIRST_TURN_CONFLICTS = 200
_TURN_GROWTH = 1.5
_NEIGHBOURHOOD_CONFLICTS = 100
# Neighbourhoods get as many conflicts as the other attempts took, and fewer while they fail.
_EFFORT_DECAY = 0.7
_LEAST_EFFORT = 0.15
# An attempt takes time even without a conflict: it is charged this, and more for its assumptions.
_ATTEMPT_CHARGE = 10
_ASSUMPTIONS_PER_CHARGE = 20
_SHARE_STEP = 1.15
_LEAST_SHARE = 0.01


class Descent:
    """The cost is the objective, or its negation if that is maximised."""

    def __init__(
        self, model: Model, encoding: FullEncoding, solver: SatSolver, settings: Settings
    ) -> None:
        assert model.objective is not None
        self._encoding, self._solver = encoding, solver
        self._objective, self._maximise = model.objective
        self._is_plain = settings.preset == "paper"
        self._random = random.Random(settings.seed)
        self._decisions = _decision_variables(model)
        self._in_range = [] if encoding.range_assumption is None else [encoding.range_assumption]
        domain = model.domains[self._objective]
        self._declared_floor = -domain.max if self._maximise else domain.min
        # No solution within the assumed range costs less.
        self._floor = max(self._declared_floor, -MAX_VALUE)
        self._best = array("q")
        self._cost = self._gain = 0
        self._fixings: dict[int, list[int]] = {}
        # The share of variables left free: in a scattered neighbourhood, and in a contiguous one.
        self._shares = [0.1, 0.1]

    def improve_on(self, solution: array[int]) -> None:
        cost = -solution[self._objective] if self._maximise else solution[self._objective]
        self._gain = self._cost - cost if self._best else 1
        self._best, self._cost, self._fixings = solution, cost, {}
        self._encoding.cnf.add(self._at_most(cost - 1))

    def objective_bound(self) -> int | None:
        floor = self._declared_floor if self._in_range else self._floor
        if floor <= -MAX_VALUE:
            return None
        return -floor if self._maximise else floor

    def attempts(self) -> Attempts:
        """They end when no better solution is left in range.

        `improve_on` must be called before SATISFIABLE is sent.
        """
        turn, effort = _FIRST_TURN_CONFLICTS, 1.0
        while self._is_plain or not self._solver.is_incremental:
            if not self._is_plain:
                yield from self._leaps(_RESTARTED_LEAP_CONFLICTS)
            if (yield Attempt(self._in_range, None, True)) is Answer.UNSATISFIABLE:
                return
        while True:
            before = self._conflicts()
            yield from self._leaps(_LEAP_CONFLICTS)
            self._gain = 0
            answer = yield Attempt(self._in_range, turn, True)
            if answer is Answer.GAVE_UP:
                answer = yield Attempt(self._in_range, turn)
                turn = int(turn * _TURN_GROWTH)
            if answer is Answer.UNSATISFIABLE:
                return
            budget, cost, gain = int(effort * (self._conflicts() - before)), self._cost, self._gain
            if budget >= _NEIGHBOURHOOD_CONFLICTS:
                yield from self._neighbourhoods(budget)
                effort = 1.0 if self._cost < cost else max(_LEAST_EFFORT, effort * _EFFORT_DECAY)
                self._gain = gain

    def _leaps(self, limit: int) -> Attempts:
        """Ask for twice the last gain, but at most half of what may be left, until that is hard."""
        stride = 2 * self._gain
        while (stride := min(stride, (self._cost - self._floor + 1) // 2)) > 1:
            target = self._cost - stride
            literal = self._at_most(target)
            answer = yield Attempt([*self._in_range, literal], limit, True)
            if answer is Answer.SATISFIABLE:
                stride = 2 * self._gain
            elif answer is Answer.GAVE_UP:
                return
            else:
                self._floor = target + 1
                self._encoding.cnf.add(-literal, *[-assumed for assumed in self._in_range])

    def _neighbourhoods(self, budget: int) -> Attempts:
        """Go on until `budget` conflicts have brought no gain."""
        spent = 0
        while spent < budget and len(self._decisions) > 1 and self._cost > self._floor:
            kind = self._random.randrange(len(self._shares))
            kept = self._kept_literals(self._shares[kind], is_contiguous=bool(kind))
            before = self._conflicts()
            answer = yield Attempt(self._in_range + kept, _NEIGHBOURHOOD_CONFLICTS, True)
            spent += self._conflicts() - before
            spent += _ATTEMPT_CHARGE + len(kept) // _ASSUMPTIONS_PER_CHARGE
            if answer is Answer.UNSATISFIABLE and not kept:
                self._floor = self._cost
            elif answer is Answer.UNSATISFIABLE:
                self._shares[kind] = min(1.0, self._shares[kind] * _SHARE_STEP)
            elif answer is Answer.GAVE_UP:
                self._shares[kind] = max(_LEAST_SHARE, self._shares[kind] / _SHARE_STEP)
            else:
                spent = 0
                yield from self._polish(kept)

    def _polish(self, kept: list[int]) -> Attempts:
        """Leap within a neighbourhood that has just given a better solution."""
        answer = Answer.SATISFIABLE
        while answer is Answer.SATISFIABLE and self._cost - 2 * self._gain >= self._floor:
            literal = self._at_most(self._cost - 2 * self._gain)
            answer = yield Attempt(
                [*self._in_range, *kept, literal], _NEIGHBOURHOOD_CONFLICTS, True
            )

    def _kept_literals(self, free_share: float, is_contiguous: bool) -> list[int]:
        variables = self._decisions
        count = int(len(variables) * (1 - free_share))
        if is_contiguous:
            start = self._random.randrange(len(variables))
            kept = (variables[start:] + variables[:start])[:count]
        else:
            kept = self._random.sample(variables, count)
        for x in kept:
            if x not in self._fixings:
                self._fixings[x] = [-other for other in self._encoding.differs(x, self._best[x])]
        return [literal for x in kept for literal in self._fixings[x]]

    def _at_most(self, cost: int) -> int:
        if self._maximise:
            return self._encoding.at_least(self._objective, -cost)
        return -self._encoding.at_least(self._objective, cost + 1)

    def _conflicts(self) -> int:
        return self._solver.statistics()["failures"]


def _decision_variables(model: Model) -> list[int]:
    """The variables that the modeller thinks in: those to branch on, or else those to show."""
    assert model.objective is not None
    branched = [x for branching in model.guidance.branchings for x in branching.variables]
    for variables in (branched, model.shown or (), range(len(model.domains))):
        chosen = [
            x
            for x in dict.fromkeys(variables)
            if x != model.objective.variable and model.domains[x].size > 1
        ]
        if chosen:
            return chosen
    return []
