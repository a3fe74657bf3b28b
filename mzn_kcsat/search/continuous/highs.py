"""Gives rows to HiGHS, whose answers in floating point are only ever taken as suggestions."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

import highspy
import numpy as np

Range = tuple[float, float]

_WIDE = 2**24
# HiGHS refuses a row with a greater weight, or one that must reach further.
_MOST_WEIGHT, _FURTHEST = 1e14, 1e19


def scale_of(ends: Range) -> float:
    """A wide integer may count very small units, and HiGHS would drop weights so small."""
    size = max(map(abs, ends))
    return size / 2**10 if _WIDE < size < math.inf else 1


def new_solver(
    columns: Mapping[int, Range],
    rows: Sequence[Mapping[int, float]],
    ends: Sequence[Range],
    costs: Mapping[int, float],
    scales: Mapping[int, float],
    **options: Any,
) -> Any:
    """Its columns are in the order of `columns`. It sees each value divided by its scale."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {
        "output_flag": False,
        "threads": 1,
        "small_matrix_value": 1e-12,
        **options,
    }.items():
        highs.setOptionValue(name, value)
    places = {x: at for at, x in enumerate(columns)}
    divisors = np.array([scales.get(x, 1) for x in columns], float)
    highs.addVars(len(columns), *(side / divisors for side in _sides(list(columns.values()))))
    for x, weight in costs.items():
        highs.changeColCost(places[x], weight * scales.get(x, 1))
    weights = [a * scales.get(x, 1) for row in rows for x, a in row.items()]
    starts = [0, *accumulate(map(len, rows))]
    highs.addRows(
        len(rows),
        *_sides(ends),
        starts[-1],
        np.array(starts[:-1], np.int32),
        np.array([places[x] for row in rows for x in row], np.int32),
        np.clip(np.array(weights, float), -_MOST_WEIGHT, _MOST_WEIGHT),
    )
    return highs


def _sides(ranges: Sequence[Range]) -> list[Any]:
    lows, highs = (np.array([each[side] for each in ranges], float) for side in (0, 1))
    return [np.minimum(lows, _FURTHEST), np.maximum(highs, -_FURTHEST)]
