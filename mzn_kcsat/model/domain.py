"""Sets of integers, kept as ranges."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sized

from mzn_kcsat.system.limits import MAX_VALUE

# Marks a side without a bound. No sum, product or quotient with values brings it back into range.
INFINITY = 2**256
# A domain with more values than this is too wide to go through, or to creep through.
WIDE = 100_000


class Domain:
    """An immutable set of integers. Either end may be unbounded."""

    __slots__ = ("max", "min", "ranges", "size")

    def __init__(self, ranges: tuple[tuple[int, int], ...]) -> None:
        """Take sorted, non-empty ranges with gaps between them."""
        self.ranges = ranges
        self.min: int = ranges[0][0] if ranges else 1
        self.max: int = ranges[-1][1] if ranges else 0
        self.size: int = sum([high - low + 1 for low, high in ranges])

    @staticmethod
    def between(low: int, high: int) -> Domain:
        """The values from low to high. An end beyond 64 bits is widened, so that none is lost."""
        if low > high:
            return EMPTY
        if low < -MAX_VALUE or high > MAX_VALUE:
            low = -INFINITY if low < -MAX_VALUE else min(low, MAX_VALUE - 2)
            high = INFINITY if high > MAX_VALUE else max(high, 2 - MAX_VALUE)
        return Domain(((low, high),))

    @staticmethod
    def of(values: Iterable[int]) -> Domain:
        return Domain.union_of((value, value) for value in set(values))

    @staticmethod
    def union_of(ranges: Iterable[tuple[int, int]]) -> Domain:
        merged: list[tuple[int, int]] = []
        for low, high in sorted(ranges):
            if merged and low <= merged[-1][1] + 1:
                merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
            elif low <= high:
                merged.append((low, high))
        return Domain(tuple(merged))

    @property
    def is_bounded(self) -> bool:
        return self.min > -INFINITY and self.max < INFINITY

    @property
    def is_boolean(self) -> bool:
        return self.min >= 0 and self.max <= 1

    @property
    def has_holes(self) -> bool:
        return len(self.ranges) > 1

    @property
    def magnitude(self) -> int:
        return max(-self.min, self.max)

    def complement(self) -> Domain:
        lows = [-INFINITY] + [high + 1 for _, high in self.ranges]
        highs = [low - 1 for low, _ in self.ranges] + [INFINITY]
        gaps = zip(lows, highs, strict=True)
        return Domain(tuple((low, high) for low, high in gaps if low <= high))

    def __and__(self, other: Domain) -> Domain:
        if self is other or (
            len(other.ranges) == 1 and other.min <= self.min and self.max <= other.max
        ):
            return self
        common = []
        mine = theirs = 0
        while mine < len(self.ranges) and theirs < len(other.ranges):
            (low, high), (other_low, other_high) = self.ranges[mine], other.ranges[theirs]
            if low <= other_high and other_low <= high:
                common.append((max(low, other_low), min(high, other_high)))
            if high < other_high:
                mine += 1
            else:
                theirs += 1
        return Domain(tuple(common))

    def __or__(self, other: Domain) -> Domain:
        return Domain.union_of(self.ranges + other.ranges)

    def __sub__(self, other: Domain) -> Domain:
        return self & other.complement()

    def __contains__(self, value: int) -> bool:
        if len(self.ranges) <= 1:
            return self.min <= value <= self.max
        after = bisect_right(self.ranges, (value, INFINITY))
        return after > 0 and value <= self.ranges[after - 1][1]

    def __iter__(self) -> Iterator[int]:
        for low, high in self.ranges:
            yield from range(low, high + 1)

    def __bool__(self) -> bool:
        return bool(self.ranges)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Domain) and self.ranges == other.ranges

    def __hash__(self) -> int:
        return hash(self.ranges)

    def __repr__(self) -> str:
        parts = (str(low) if low == high else f"{low}..{high}" for low, high in self.ranges)
        return "{" + ", ".join(parts).replace(str(INFINITY), "infinity") + "}"


class EmptyRange(Domain):
    """Keeps its ends, because an empty output array must be printed with the very same ones."""

    __slots__ = ()

    def __init__(self, low: int, high: int) -> None:
        super().__init__(())
        self.min, self.max = low, high


def interval(low: int, high: int) -> Domain:
    """Unlike `Domain.between`, this keeps ends that are beyond 64 bits."""
    return Domain(((low, high),) if low <= high else ())


def hull(domains: Iterable[Domain]) -> Domain:
    ends = [end for domain in domains for end in (domain.min, domain.max)]
    return Domain.between(min(ends), max(ends)) if ends else EMPTY


def indices_of(items: Sized, first: int) -> Domain:
    return Domain.between(first, first + len(items) - 1)


EMPTY = Domain(())
BOOLEAN = Domain(((0, 1),))
NATURALS = Domain(((0, INFINITY),))
INTEGERS = Domain(((-INFINITY, INFINITY),))
