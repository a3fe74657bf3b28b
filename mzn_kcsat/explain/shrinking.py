"""Shrinks an unsatisfiable model to a minimal clash, and has a true one to show at any moment.

Members are dropped in halves, quarters and so on, which takes about k log(n / k) tests to find k
among n. A test that outruns its budget is put off until the easier ones have been made.
"""

from collections.abc import Callable, Iterator, Sequence

from mzn_kcsat.errors import InternalError, KcsatError
from mzn_kcsat.explain.judges import QuickJudge, Ruling, Verdict, decide
from mzn_kcsat.explain.subject import Members, Subject

_LEAST_BUDGET = 25
_MOST_TO_TRY_SINGLY = 8
_BUDGET_GROWTH = 4
# With more items than this, switches thin them out faster than flattening again and again.
_MOST_ITEMS_FIRST = 64
# What the quick judge finds is confirmed each time that it is down to this share of the clash.
_SHARE_TO_CONFIRM = 0.6


class Shrinker:
    def __init__(self, subject: Subject, log: Callable[[str], None]) -> None:
        self.subject = subject
        self._log = log
        self.is_satisfiable = False
        # The smallest set that was refuted with all other members left out.
        self.clash: Members | None = None
        # Members without which the rest of the clash has a solution.
        self.needed: set[int] = set()
        # Members for which that cannot be decided, with the reason.
        self.obstacles: dict[int, str] = {}
        self._budget = _LEAST_BUDGET
        self._trusts_switches = True
        self._seemingly_needed: set[int] = set()

    def run(self) -> None:
        ruling = decide(self.subject.whole(), None)
        if ruling.verdict is Verdict.UNDECIDABLE:
            raise KcsatError(f"cannot tell whether the model has a solution: {ruling.obstacle}")
        if ruling.verdict is Verdict.SATISFIABLE:
            self.is_satisfiable = True
            return
        self._budget = max(_LEAST_BUDGET, 2 * ruling.steps)
        self._adopt(self.subject.items())
        if self._decide(frozenset(), self._budget).verdict is Verdict.UNSATISFIABLE:
            self._adopt(frozenset())
            return
        if len(self._members) <= _MOST_ITEMS_FIRST:
            self._drop_exactly(self._open())
        self._confirm(self.subject.divide(self._members))
        while self._open():
            before = self._members
            self._round()
            if self._members == before:
                self._budget *= _BUDGET_GROWTH

    @property
    def _members(self) -> Members:
        assert self.clash is not None
        return self.clash

    def _open(self) -> list[int]:
        return sorted(self._members - self.needed - self.obstacles.keys())

    def _adopt(self, clash: Members) -> None:
        if clash != self.clash:
            self.needed = self.needed & clash if self.subject.is_monotone else set()
            self.obstacles = {}
            self.clash = clash
            self._log(f"constraints in the clash: {len(clash)}")

    def _confirm(self, members: Members) -> bool:
        if members != self.clash and self._decide(members, None).verdict is Verdict.UNSATISFIABLE:
            self._adopt(members)
        return members == self.clash

    def _round(self) -> None:
        put_off = self._drop_quickly() if self._trusts_switches else set()
        self._drop_exactly([m for m in self._open() if m not in put_off | self._seemingly_needed])
        if not put_off & self._members:
            seeming = [member for member in self._open() if member in self._seemingly_needed]
            self._drop_exactly(seeming, singly=True)

    def _drop_quickly(self) -> set[int]:
        """Drop members that have switches. Return those whose test outran the budget."""
        put_off: set[int] = set()
        members = self._members
        candidates = [member for member in self._open() if member not in self._seemingly_needed]
        if len(candidates) < 2:
            return put_off
        try:
            switchboard = self.subject.switchboard(members)
            candidates = [member for member in candidates if member in switchboard.switches]
            if not candidates:
                return put_off
            judge = QuickJudge(switchboard)
        except KcsatError:
            self._trusts_switches = False
            return put_off
        core = judge.decide(members, self._budget).core
        if core is None:
            return put_off
        for members, member, ruling in _sift(
            core, candidates, lambda rest: judge.decide(rest, self._budget)
        ):
            if member is not None:
                is_hard = ruling.verdict is Verdict.OUT_OF_BUDGET
                (put_off if is_hard else self._seemingly_needed).add(member)
            core = members
            is_worth_confirming = len(core) <= _SHARE_TO_CONFIRM * len(self._members)
            if is_worth_confirming and not self._confirm(core):
                break
        if self._confirm(core):
            return put_off
        self._trusts_switches = False
        self._seemingly_needed.clear()
        return set()

    def _drop_exactly(self, candidates: Sequence[int], singly: bool = False) -> None:
        singly = singly or len(candidates) <= _MOST_TO_TRY_SINGLY
        for members, member, ruling in _sift(
            self._members, candidates, lambda rest: self._decide(rest, self._budget), singly
        ):
            if member is None:
                self._adopt(members)
            elif ruling.verdict is Verdict.SATISFIABLE:
                self.needed.add(member)
            elif ruling.verdict is Verdict.UNDECIDABLE:
                self.obstacles[member] = ruling.obstacle

    def _decide(self, members: Members, budget: int | None) -> Ruling:
        try:
            return decide(self.subject.restricted_to(members), budget)
        except InternalError:
            raise
        except KcsatError as error:
            # A model may rely on a constraint for the bounds that flattening needs.
            return Ruling(Verdict.UNDECIDABLE, obstacle=str(error))


def _sift(
    members: Members,
    candidates: Sequence[int],
    judge: Callable[[Members], Ruling],
    singly: bool = False,
) -> Iterator[tuple[Members, int | None, Ruling]]:
    """Drop what candidates can be. Yield the members after each drop, and with each that stays."""
    # With each chunk, the other half of one that could not be dropped, and the ruling on that.
    pending: list[tuple[Sequence[int], Sequence[int], Ruling | None]]
    pending = [([m], (), None) for m in candidates] if singly else [(candidates, (), None)]
    while pending:
        chunk, other_half, ruling = pending.pop()
        if not (chunk := [member for member in chunk if member in members]):
            continue
        rest = members.difference(chunk)
        if ruling is None or not members.isdisjoint(other_half):
            ruling = judge(rest)
        if ruling.verdict is Verdict.UNSATISFIABLE:
            members = rest if ruling.core is None else ruling.core
            yield members, None, ruling
        elif len(chunk) == 1:
            yield members, chunk[0], ruling
        else:
            earlier, later = chunk[: len(chunk) // 2], chunk[len(chunk) // 2 :]
            pending += [(earlier, later, ruling), (later, (), None)]
