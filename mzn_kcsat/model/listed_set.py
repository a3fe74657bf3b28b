"""A small set over a large universe, as a sorted list of its elements."""

from collections.abc import Collection, Sequence
from typing import NamedTuple


class ListedSet(NamedTuple):
    """Each slot has an integer, and a Boolean that says it is filled. Empty ones come last."""

    elements: list[int]
    filled: list[int]

    def slots(self) -> list[tuple[int, int]]:
        return list(zip(self.elements, self.filled, strict=True))

    def spelling(self, wanted: Collection[int]) -> list[tuple[int, int]]:
        """The values of its variables that make it this set, as far as its slots reach."""
        flags = [(is_filled, int(at < len(wanted))) for at, is_filled in enumerate(self.filled)]
        return [*flags, *zip(self.elements, sorted(wanted), strict=False)]

    def read(self, values: Sequence[int]) -> list[int]:
        return [values[x] for x, is_filled in self.slots() if values[is_filled]]
