"""Solvers whose tactics take turns short enough for tiny models, in shares that a test sets."""

from collections import Counter

from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.planning import make_plan
from mzn_kcsat.search.scheduler import Entry
from mzn_kcsat.search.solver import Solver


class Rehearsal:
    """`share_of` takes a tactic's name. One that is given no share is left out."""

    def __init__(self, share_of=lambda name: 1, first_turn=50):
        self.turns = Counter()  # by the tactic's name, over all of its solvers
        self._share_of, self._first_turn = share_of, first_turn

    def solver(self, model, **settings):
        return Solver(model, Settings(**settings), self._plan)

    def _plan(self, model, settings, statistics):
        if (plan := make_plan(model, settings, statistics)) is None:
            return None

        def line_up(bench, thread):
            tactics = [entry.tactic for entry in plan.line_up(bench, thread)]
            shares = [self._share_of(tactic.name) for tactic in tactics]
            return [
                Entry(self._watched(tactic), share)
                for tactic, share in zip(tactics, shares, strict=True)
                if share
            ]

        return plan._replace(line_up=line_up, first_turn=self._first_turn)

    def _watched(self, tactic):
        turn = tactic.turn

        def counted(work):
            self.turns[tactic.name] += 1
            return turn(work)

        tactic.turn, tactic.delay = counted, 0
        return tactic


def favouring(name):
    return Rehearsal(lambda other: 10_000 if other == name else 1)


def rehearsal_of(*names):
    """Plain search takes very short turns beside them."""
    shares = {name: 300 if name == "patches" else 1e9 for name in names} | {"stable": 1}
    return Rehearsal(shares.get, first_turn=1)
