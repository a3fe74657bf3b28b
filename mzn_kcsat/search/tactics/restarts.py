"""The search that a model writes for itself with `on_restart`.

Before each run, some variables are given values: how the last run ended, the last solution, random
numbers. With them, `status() != START -> x[i] = sol(x[i])` keeps part of the last solution, which
is a neighbourhood search (Dekker, de la Banda, Schutt, Stuckey and Tack, "Solver-independent large
neighbourhood search", CP 2018). The values are assumptions, so what is learnt holds in every run. A
run ends at a solution, a refutation, or the limit of the restart annotation.
"""

from collections.abc import Iterator
from enum import IntEnum
from itertools import count

from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.strategy import Order, Strategy
from mzn_kcsat.model.guidance import OnRestart, RestartKind, Restarts
from mzn_kcsat.presolve.consequences import Consequences
from mzn_kcsat.search.scheduler import Entry
from mzn_kcsat.search.tactics.tactic import Tactic
from mzn_kcsat.search.workbench import UNLIMITED, Turn, Workbench

_USUAL_RESTARTS = Restarts(RestartKind.LUBY, 100)
_LONGEST_RUN = 2**50  # in conflicts


class _Ending(IntEnum):
    """Numbered as MiniZinc's STATUS. A run ends at its first solution, so OPT never comes."""

    START = 1
    UNKNOWN = 2
    UNSAT = 3
    SAT = 4


def line_up(strategy: Strategy | None, bench: Workbench, thread: int | None) -> list[Entry]:
    assert bench.model.guidance.on_restart is not None
    return [Entry(SteeredRestarts(bench, bench.model.guidance.on_restart, strategy or Strategy()))]


class SteeredRestarts(Tactic):
    name = "on_restart"

    def __init__(self, bench: Workbench, wishes: OnRestart, strategy: Strategy) -> None:
        super().__init__(bench)
        self._wishes, self._strategy = wishes, strategy
        self._consequences = Consequences(bench.model)
        self._last: dict[int, int] = {}

    def turn(self, work: int) -> Turn:
        """Its one turn never ends."""
        bench, board, backend, wishes = self.bench, self.board, self.bench.backend, self._wishes
        is_annotated = self._strategy.order is Order.ANNOTATED
        never = Restarts(RestartKind.NEVER)
        backend.use(self._strategy._replace(restarts=never) if is_annotated else self._strategy)
        watched = [*wishes.markers, *(x for x, _ in wishes.last_values)]
        ending = _Ending.START
        refuted: set[tuple[int, ...]] = set()  # since the last run that was not
        for conflicts in _run_lengths(bench.model.guidance.restarts or _USUAL_RESTARTS):
            given = self._given(ending)
            # A run may be refuted before it gives these a value, so they are worked out apart.
            known = self._consequences.values_of(watched, given)
            is_last = any(known.get(marker) for marker in wishes.markers)
            state = (ending.value, *self._last.values())
            is_stuck = state in refuted
            if is_stuck and board.objective is None:
                board.exhaust()
                yield
            # If the model would only repeat refuted runs, an optimum is sought without its values.
            held = {} if is_stuck else given
            backend.assume([each for x, v in held.items() for each in ((x, v), (~x, -v))])
            step = yield from bench.attempt(UNLIMITED, None if is_stuck else conflicts)
            self._last |= known
            if step is Step.SOLUTION:
                ending, refuted = _Ending.SAT, set()
                self._take_solution(given)
            elif step is Step.UNDECIDED:
                ending, refuted = _Ending.UNKNOWN, set()
            else:
                ending = _Ending.UNSAT
                refuted.update(() if wishes.draws else [state])
            if is_last and (board.best is not None or step is not Step.UNDECIDED):
                board.exhaust()
            yield

    def _given(self, ending: _Ending) -> dict[int, int]:
        wishes, best, last = self._wishes, self.board.best, self._last
        given = dict.fromkeys(wishes.statuses, ending.value)
        given |= {copy: last[x] for x, copy in wishes.last_values if x in last}
        given |= {x: self.bench.random.randint(low, high) for x, low, high in wishes.draws}
        if best is not None:
            given |= {copy: best[x] for x, copy in wishes.solution_values}
        return given

    def _take_solution(self, given: dict[int, int]) -> None:
        model, best = self.bench.model, self.board.best
        assert best is not None
        self._last |= {x: best[x] for x, _ in self._wishes.last_values}
        if markers := [marker for marker in self._wishes.markers if best[marker]]:
            # In `c -> complete()` the marker may be true by chance. It counts only if it is forced.
            integers = [x for x, domain in enumerate(model.domains) if not domain.is_boolean]
            decided = {x: best[x] for x in (*given, *integers, *(model.shown or ()))}
            if any(self._consequences.values_of(markers, decided).values()):
                self.board.exhaust()


def _run_lengths(restarts: Restarts) -> Iterator[int | None]:
    kind, scale, base = restarts
    growth, (steps, luby) = 1.0, (1, 1)
    for number in count(1):
        factors = {
            RestartKind.LINEAR: number,
            RestartKind.LUBY: luby,
            RestartKind.GEOMETRIC: growth,
        }
        length = int(min(scale * factors.get(kind, 1), _LONGEST_RUN))
        yield None if kind == RestartKind.NEVER else length
        growth = min(growth * base, _LONGEST_RUN)
        # Knuth's reluctant doubling gives Luby's sequence.
        steps, luby = (steps + 1, 1) if steps & -steps == luby else (steps, 2 * luby)
