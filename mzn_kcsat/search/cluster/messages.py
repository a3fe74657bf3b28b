"""What a worker is asked, and what it answers."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from typing import NamedTuple

from mzn_kcsat.search.board import Exhaustion
from mzn_kcsat.search.cluster.cubes import Cube


class Errand(NamedTuple):
    """A short stretch of search. Any worker may do it, any number of times."""

    seat: int  # the number of the thread that it is meant for
    receipt: str  # of the last report that came from that seat
    cube: Cube | None  # None asks for free search on the whole model
    work: int
    should_split: bool  # if the cube outruns the work
    best: array[int] | None
    floor: int


class ErrandResult(NamedTuple):
    receipt: str
    solutions: Sequence[array[int]]
    open_cubes: Sequence[Cube]  # all of the errand's cube that may hold more, or better, solutions
    needs_range: bool  # the rest was closed only among 64-bit values
    floor: int
    exhaustion: Exhaustion | None  # of the whole model
    counts: dict[str, int]  # of this errand alone, with its "work"
