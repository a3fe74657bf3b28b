"""What passes between `external.py` and the child process in which a SAT solver runs."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from typing import NamedTuple


class Attempt(NamedTuple):
    assumptions: Sequence[int] = ()
    conflict_limit: int | None = None
    near_last_model: bool = False  # try each variable's value in the last model first


class Reply(NamedTuple):
    is_satisfiable: bool | None  # None at the conflict limit
    truths: array[int] | None
    statistics: dict[str, int]
