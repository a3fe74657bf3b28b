"""A subject whose members are single instances, less those that the user wants to keep."""

from collections.abc import Sequence
from difflib import get_close_matches

from mzn_kcsat.errors import KcsatError
from mzn_kcsat.explain.subject import Citation, Members, Subject, Switchboard
from mzn_kcsat.model.model import Model

_MOST_NAMES = 10


class Negotiable(Subject):
    """What is kept always holds, as the declarations do."""

    def __init__(self, subject: Subject, kept_names: Sequence[str], gone: Members) -> None:
        """`gone` was dropped by an earlier repair."""
        self._subject, self._gone = subject, gone
        self.kept_names = kept_names
        self.is_monotone = subject.is_monotone
        self.is_refuted_by_flattening = subject.is_refuted_by_flattening and not gone
        self.undivided = subject.undivided
        items = subject.items()
        instances = subject.divide(items)
        self.inconsistent_declaration = subject.inconsistent_declaration
        wanted = set(kept_names)
        self.kept = frozenset(
            m for m in instances - gone if not wanted.isdisjoint(subject.names_of(m))
        )
        self._members = instances - self.kept - gone
        # An item's name is known even if its loop is empty.
        known = dict.fromkeys(n for m in sorted(items | instances) for n in subject.names_of(m))
        for name in kept_names:
            if name not in known:
                raise KcsatError(f'no constraint is named "{name}"; {_advice(name, list(known))}')

    def whole(self) -> Model:
        return self.restricted_to(self._members) if self._gone else self._subject.whole()

    def items(self) -> Members:
        return self._members

    def restricted_to(self, members: Members) -> Model:
        return self._subject.restricted_to(members | self.kept)

    def switchboard(self, members: Members, switched: Members) -> Switchboard:
        return self._subject.switchboard(members | self.kept, switched)

    def without_globals(self, members: Members) -> Members:
        return self._subject.without_globals(members)

    def by_source(self, members: Members) -> list[Members]:
        return self._subject.by_source(members)

    def names_of(self, member: int) -> tuple[str, ...]:
        return self._subject.names_of(member)

    def cite(self, members: Members) -> list[Citation]:
        return self._subject.cite(members)


def _advice(name: str, known: list[str]) -> str:
    if not known:
        return f'name one with: constraint :: "{name}" ...'
    if close := get_close_matches(name, known, n=1):
        return f'did you mean "{close[0]}"?'
    listed = ", ".join(f'"{each}"' for each in known[:_MOST_NAMES])
    return f"the names are {listed}" + ", ..." * (len(known) > _MOST_NAMES)
