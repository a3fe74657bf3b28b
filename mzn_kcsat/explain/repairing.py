"""Finds the fewest members to drop, and has a true repair to show at any moment.

Each member gets a switch, and the solver minimises how many are off. This is a correction set of
least size, found as in MaxSAT (Liffiton and Sakallah, 2008). With `x > 5`, `x < 3` and `x < 2`,
one switch off is enough: the first.

A switch would decompose a global. So if there are few globals, each set of them is left out of the
text in turn, the smallest sets first. So are members that cannot be flattened with a switch. A case
that outruns its budget of work comes back with a larger one.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from math import inf
from typing import NamedTuple

from mzn_kcsat.backends.base import STEP_WORK
from mzn_kcsat.constraints.basic import EQUAL, Linear
from mzn_kcsat.errors import InternalError, KcsatError
from mzn_kcsat.explain.judges import Verdict, Witness, decide, held_to, witness_reader
from mzn_kcsat.explain.subject import Members, Subject, Switchboard
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.guidance import Guidance
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.solver import Budget, Solver
from mzn_kcsat.search.status import Status

_FIRST_BUDGET = 50
_BUDGET_GROWTH = 4
_MOST_GLOBALS_TO_LEAVE_OUT = 4
_NONE: Members = frozenset()


class Mended(NamedTuple):
    dropped: Members
    model: Model  # flattened without them
    solution: Sequence[int]


class _MisledError(Exception):
    """What the switches called a repair has no solution when it is flattened by itself."""


class Repairer:
    def __init__(
        self, subject: Subject, flatten: Callable[[Members], Model], log: Callable[[str], None]
    ) -> None:
        """`flatten` is like `subject.restricted_to`, and gives the model of the result."""
        self.subject = subject
        self._flatten, self._log = flatten, log
        self._members = subject.items()
        self.best: Mended | None = None
        self.floor = 0  # no repair drops fewer
        self.doubt = ""  # why a search that ended has not proved its result
        # A better repair that is not yet confirmed.
        self._proposal: tuple[Members, Witness] | None = None
        self._budget = _FIRST_BUDGET
        self._trusts_switches = True

    @property
    def is_fewest(self) -> bool:
        return self.best is not None and len(self.best.dropped) <= self.floor

    @property
    def is_impossible(self) -> bool:
        return self.floor > len(self._members)

    def run(self) -> None:
        whole = self.subject.whole()
        ruling = decide(whole, self._budget)
        if ruling.solution is not None:
            self._proposal = (_NONE, witness_reader(whole)(ruling.solution))
        self.floor = int(ruling.verdict is Verdict.UNSATISFIABLE)
        try:
            self._confirm(None)
            if self.best is None:
                self._search_with_switches()
        except _MisledError:
            self.floor = int(ruling.verdict is Verdict.UNSATISFIABLE)
            self._trusts_switches = False
            self._search(_NONE, 0)

    def settle(self) -> None:
        """After `run` was cut short: confirm the last repair that it found."""
        try:
            self._confirm(_FIRST_BUDGET)
        except _MisledError:
            self.floor = min(self.floor, 1)

    @property
    def _to_beat(self) -> int:
        if self._proposal is not None:
            return len(self._proposal[0])
        return len(self._members) + 1 if self.best is None else len(self.best.dropped)

    def _search_with_switches(self) -> None:
        light = self.subject.without_globals(self._members)
        heavy = self._members - light
        switched, board = self._switchable(_NONE, light)
        least_switched = 0
        if heavy:
            # Often the globals can stay, and leaving out all of them shows that it is no loss.
            self._minimise(board or self._switchboard(_NONE, switched), _NONE, self._budget)
            if self._to_beat > max(self.floor, 1):
                without = self._switchboard(heavy, switched)
                least_switched = self._minimise(without, heavy, self._budget, for_bound=True)[0]
            may_pay = self._to_beat > max(self.floor, least_switched + 1)
            if may_pay and len(heavy) > _MOST_GLOBALS_TO_LEAVE_OUT:
                switched, board = self._switchable(switched, heavy)
        self._search(switched, least_switched, board)

    def _switchable(self, known: Members, wanted: Members) -> tuple[Members, Switchboard | None]:
        """`known`, and those of `wanted` that can have a switch too. With the model, if at hand."""
        board = self._switchboard(_NONE, known | wanted)
        if isinstance(board, Switchboard):
            return frozenset(board.switches), board
        groups = self.subject.by_source(wanted)
        if len(groups) > 1:
            for half in (groups[: len(groups) // 2], groups[len(groups) // 2 :]):
                known = self._switchable(known, _NONE.union(*half))[0]
        return known, None

    def _switchboard(self, left_out: Members, switched: Members) -> Switchboard | str:
        """Or why it cannot be flattened."""
        try:
            return self.subject.switchboard(self._members - left_out, switched)
        except InternalError:
            raise
        except KcsatError as error:
            return str(error)

    def _search(
        self, switched: Members, least_switched: int, board: Switchboard | None = None
    ) -> None:
        """Any repair drops `least_switched` of `switched`. `board` leaves nothing out."""
        rigid = sorted(self._members - switched)
        self.doubt = ""
        if switched and not self.subject.is_monotone:
            self.doubt = "the model reads bounds or domains, which switches would change"
        closed: set[Members] = set()
        while True:
            open_floor = inf
            for left_out in self._cases(rigid, least_switched):
                if not self.doubt:
                    self.floor = max(
                        self.floor, int(min(open_floor, len(left_out) + least_switched))
                    )
                if left_out in closed:
                    continue
                case = board if board and not left_out else self._switchboard(left_out, switched)
                board = None
                least, obstacle = self._minimise(case, left_out, self._budget if rigid else None)
                self.doubt = self.doubt or obstacle
                if obstacle or len(left_out) + least >= self._to_beat:
                    closed.add(left_out)
                else:
                    open_floor = min(open_floor, len(left_out) + max(least, least_switched))
            if open_floor >= self._to_beat or self.floor >= self._to_beat:
                break
            self._budget *= _BUDGET_GROWTH
        if not self.doubt:
            self.floor = self._to_beat

    def _cases(self, rigid: Sequence[int], least_switched: int) -> Iterator[Members]:
        for size in range(len(rigid) + 1):
            for left_out in combinations(rigid, size):
                if max(self.floor, size + least_switched) >= self._to_beat:
                    return
                yield frozenset(left_out)

    def _minimise(
        self,
        board: Switchboard | str,
        left_out: Members,
        budget: int | None,
        for_bound: bool = False,
    ) -> tuple[int, str]:
        """Look for a better repair. Return the least number of switches off, and any obstacle."""
        if isinstance(board, str):
            return 0, board
        model, switches = board
        most = min(len(switches), self._to_beat - 1 - (0 if for_bound else len(left_out)))
        if most < 0:
            return 0, ""
        solver = Solver(_counting_switches_off(board, most), Settings(free_search=True))
        witness_of = witness_reader(model)
        covers_all = len(switches) == len(self._members) and self.subject.is_monotone
        try:
            work = Budget(inf if budget is None else budget * STEP_WORK)
            for solution in solver.solutions(budget=work):
                off = [member for member, switch in switches.items() if not solution[switch]]
                if len(left_out) + len(off) < self._to_beat:
                    self._proposal = (left_out.union(off), witness_of(solution))
                    self._log(f"constraints to drop: {self._to_beat}")
                if self._to_beat <= self.floor:
                    break
        finally:
            least = solver.board.objective_bound or 0
            if solver.status is Status.UNSATISFIABLE:
                # If that is so with all switches off, then no number of them will do.
                least = most + 1 if most < len(switches) else len(self._members) + 1
            if covers_all:
                self.floor = max(self.floor, least)
        try:
            self._confirm(None)
        except _MisledError as error:
            if self._trusts_switches:
                raise
            return 0, str(error)
        return least, solver.warning or ""

    def _confirm(self, budget: int | None) -> None:
        if self._proposal is None:
            return
        dropped, witness = self._proposal
        cause = "two flattenings of the same constraints disagree"
        try:
            model = self._flatten(self._members - dropped)
            solution = decide(held_to(witness, model), budget).solution
            solution = solution or decide(model, budget).solution
        except InternalError:
            raise
        except KcsatError as error:
            solution, cause = None, str(error)
        if solution is not None:
            self.best = Mended(dropped, model, solution)
        self._proposal = None
        if solution is None:
            raise _MisledError(cause)


def _counting_switches_off(board: Switchboard, most: int) -> Model:
    model, switches = board.model.copy(), list(board.switches.values())
    count = model.new_variable(Domain.between(0, most))
    model.add(Linear([1] * (len(switches) + 1), [*switches, count], EQUAL, len(switches)))
    model.objective = Objective(count, maximise=False)
    model.guidance = Guidance()
    model.guidance.hints = dict.fromkeys(switches, 1)
    return model
