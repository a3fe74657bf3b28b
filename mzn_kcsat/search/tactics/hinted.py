"""Tries the values that the caller suggests, once, before any other tactic searches.

Each is taken unless those before it rule it out. If that leads to no solution soon, they still
remain as the phases that later search starts from.
"""

from collections.abc import Sequence

from mzn_kcsat.backends.base import Guess
from mzn_kcsat.search.plan import Plan
from mzn_kcsat.search.scheduler import Entry
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import UNLIMITED, Turn, Workbench

_MOST_CONFLICTS = 1000


class Hinted(Tactic):
    name = "hint"

    def __init__(self, bench: Workbench, hint: Sequence[Guess]) -> None:
        super().__init__(bench)
        self._hint = [(x, value) for x, value in hint if value in bench.model.domains[x]]

    def is_ready(self) -> bool:
        return bool(self._hint) and not self.bench.model.is_continuous

    def turn(self, work: int) -> Turn:
        hint, self._hint = self._hint, []
        self.bench.backend.assume(guesses=hint)
        yield from self.bench.attempt(UNLIMITED, _MOST_CONFLICTS)
        self.bench.backend.assume()


def with_hint(plan: Plan, hint: Sequence[Guess]) -> Plan:
    def line_up(bench: Workbench, thread: int | None) -> list[Entry]:
        return [Entry(Hinted(bench, hint)), *plan.line_up(bench, thread)]

    return plan._replace(line_up=line_up)
