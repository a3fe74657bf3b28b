"""Shrinks an unsatisfiable model to a minimal clash, and has a true one to show at any moment.

Members are dropped in halves, quarters and so on, which takes about k log(n / k) tests to find k
among n. A test that outruns its budget is put off until the easier ones have been made.
"""

from collections.abc import Callable, Iterator, Sequence

from mzn_kcsat.errors import InternalError, KcsatError
from mzn_kcsat.explain.judges import QuickJudge, Ruling, Verdict, Witness, decide, is_solved_by
from mzn_kcsat.explain.subject import Members, Subject

_LEAST_BUDGET = 25
_MOST_TO_TRY_SINGLY = 8
_BUDGET_GROWTH = 4
# With more items than this, switches thin them out faster than flattening again and again.
_MOST_ITEMS_FIRST = 64
# What the quick judge finds is confirmed at this share of the clash, or after this much work.
_SHARE_TO_CONFIRM, _BUDGETS_TO_CONFIRM = 0.6, 8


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
        # Whether the members are instances. Until then, a needed loop may hold needless ones.
        self._is_divided = False
        self._budget = _LEAST_BUDGET
        self._trusts_switches = True
        # What the quick judge found without a member. It spares the exact one its search.
        self._witnesses: dict[int, Witness] = {}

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
        self._divide()
        while self._open():
            before = self._members
            self._round()
            if self._members == before:
                self._budget *= _BUDGET_GROWTH

    @property
    def is_minimal(self) -> bool:
        return self._is_divided and self._members <= self.needed and not self.undivided

    @property
    def undivided(self) -> dict[int, str]:
        """The members that could not be divided into their instances, with the reason."""
        return {m: why for m, why in self.subject.undivided.items() if m in self._members}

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

    def _divide(self) -> None:
        instances = self.subject.divide(self._members)
        if not self._confirm(instances):
            for item in self._members - instances:
                self.subject.undivided[item] = "its instances, written out, were not refuted"
        self._is_divided = True

    def _confirm(self, members: Members) -> bool:
        if members != self.clash and self._decide(members, None).verdict is Verdict.UNSATISFIABLE:
            self._adopt(members)
        return members == self.clash

    def _round(self) -> None:
        put_off = self._drop_quickly() if self._trusts_switches else set()
        self._drop_exactly(
            [m for m in self._open() if m not in put_off and m not in self._witnesses]
        )
        if put_off.isdisjoint(self._members):
            self._drop_exactly([m for m in self._open() if m in self._witnesses], singly=True)

    def _drop_quickly(self) -> set[int]:
        """Drop members that have switches. Return those whose test outran the budget."""
        candidates = [member for member in self._open() if member not in self._witnesses]
        if len(candidates) < 2:
            return set()
        try:
            switchboard = self.subject.switchboard(
                self._members, self.subject.without_globals(self._members)
            )
            candidates = [member for member in candidates if member in switchboard.switches]
            put_off = self._drop_with(QuickJudge(switchboard), candidates) if candidates else set()
        except InternalError:
            raise
        except KcsatError:
            put_off = None
        self._trusts_switches = put_off is not None
        return put_off or set()

    def _drop_with(self, judge: QuickJudge, candidates: list[int]) -> set[int] | None:
        """None if the judge turns out to be wrong."""
        put_off: set[int] = set()
        core = judge.decide(self._members, self._budget).core
        if core is None:
            return put_off
        unconfirmed_steps = 0
        for members, member, ruling in _sift(
            core, candidates, lambda rest: judge.decide(rest, self._budget)
        ):
            core = members
            if member is not None and ruling.witness is not None:
                self._witnesses[member] = ruling.witness
            elif member is not None:
                put_off.add(member)
            unconfirmed_steps += ruling.steps
            if (
                len(core) <= _SHARE_TO_CONFIRM * len(self._members)
                or unconfirmed_steps >= _BUDGETS_TO_CONFIRM * self._budget
            ):
                unconfirmed_steps = 0
                if not self._confirm(core):
                    return None
        return put_off if self._confirm(core) else None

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
        missing = self._members - members
        witness = self._witnesses.get(min(missing)) if len(missing) == 1 else None
        try:
            model = self.subject.restricted_to(members)
            if witness is not None and is_solved_by(witness, model, self._budget):
                return Ruling(Verdict.SATISFIABLE)
            return decide(model, budget)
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
    stayed_in_a_row = 0
    while pending:
        chunk, other_half, ruling = pending.pop()
        if not (chunk := [member for member in chunk if member in members]):
            continue
        earlier, later = chunk[: len(chunk) // 2], chunk[len(chunk) // 2 :]
        if 1 < len(chunk) <= stayed_in_a_row:  # where so many are needed, it will hardly all go
            pending += [(earlier, (), None), (later, (), None)]
            continue
        rest = members.difference(chunk)
        if ruling is None or not members.isdisjoint(other_half):
            ruling = judge(rest)
        if ruling.verdict is Verdict.UNSATISFIABLE:
            members = rest if ruling.core is None else ruling.core
            stayed_in_a_row = 0
            yield members, None, ruling
        elif len(chunk) == 1:
            stayed_in_a_row += 1
            yield members, chunk[0], ruling
        else:
            pending += [(earlier, later, ruling), (later, (), None)]
