"""Optional tasks count against the room on a machine or a resource.

Tasks that must lie between 0 and 115 if they are present, on a resource of capacity 2, have areas
that add up to at most 230. A task is optional if its duration or its demand may be 0, and then its
area is linear in that variable. So a window gives a plain sum, which both propagation and the
relaxation can use (energetic reasoning: Erschler and Lopez, 1990). Only the windows that are most
overbooked get one, and the window that ends at a makespan: a variable that all tasks precede.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mzn_kcsat.constraints.basic import AT_MOST, Linear
from mzn_kcsat.model.builders import LazyBuilder, RowBuilder

_FEWEST_OPTIONAL_TASKS = 3
_MOST_ENDS = 12  # of windows, on each side
_MOST_WINDOWS = 12
_LARGEST_SIDE = 2**20


class _Task(NamedTuple):
    """If `size` is positive, the task covers at least `factor * size` within its window."""

    factor: int
    size: int
    release: int
    deadline: int
    margins: dict[int, int]  # its end, plus the margin, is at most the variable


def room_limits(
    builder: LazyBuilder | RowBuilder,
    starts: Sequence[int],
    durations: Sequence[int],
    demands: Sequence[int],
    capacity: int,
) -> Iterator[Linear]:
    domains = builder.domains
    sides = [(domains[d], domains[r]) for d, r in zip(durations, demands, strict=True)]
    if sum(d.min * r.min == 0 < d.max * r.max for d, r in sides) < _FEWEST_OPTIONAL_TASKS or any(
        domains[x].magnitude > _LARGEST_SIDE for x in (*starts, *durations, *demands, capacity)
    ):
        return
    tasks = [_task(builder, *each) for each in zip(starts, durations, demands, strict=True)]
    tasks = [task for task in tasks if task.factor and domains[task.size].max]
    yield from _until_horizon(builder, tasks, domains[capacity].max)
    windows = []
    for release in _spread(sorted({task.release for task in tasks})):
        for deadline in _spread(sorted({task.deadline for task in tasks}, reverse=True)):
            inside = [t for t in tasks if release <= t.release and t.deadline <= deadline]
            wanted = sum(task.factor * domains[task.size].max for task in inside)
            excess = wanted - (deadline - release) * domains[capacity].min
            if len(inside) > 1 and excess > 0:
                windows.append((-excess, deadline - release, release, inside))
    windows.sort()
    for _, length, _, inside in windows[:_MOST_WINDOWS]:
        factors, sizes = [task.factor for task in inside], [task.size for task in inside]
        yield Linear([*factors, -length], [*sizes, capacity], AT_MOST, 0)


def _until_horizon(
    builder: LazyBuilder | RowBuilder, tasks: list[_Task], capacity: int
) -> Iterator[Linear]:
    margins = {
        x: min(task.margins[x] for task in tasks)
        for x in (tasks[0].margins if len(tasks) > 1 else ())
        if all(x in task.margins for task in tasks)
        and builder.domains[x].magnitude <= _LARGEST_SIDE
    }
    if not margins:
        return
    horizon = max(margins, key=margins.__getitem__)
    # The window must not have a negative length, even if no task is present.
    idle = min(min(t.release for t in tasks) + margins[horizon], builder.domains[horizon].min)
    factors, sizes = [task.factor for task in tasks], [task.size for task in tasks]
    yield Linear([*factors, -capacity], [*sizes, horizon], AT_MOST, -capacity * idle)


def _task(builder: LazyBuilder | RowBuilder, start: int, duration: int, demand: int) -> _Task:
    domains = builder.domains
    by_demand = domains[demand].min == 0 or domains[duration].size == 1
    size, other = (demand, duration) if by_demand else (duration, demand)
    bounds, gaps = builder.suppose_positive(size, start)
    (release, latest), (_, longest) = bounds(start), bounds(duration)
    margins = {x: gap - longest for x, gap in gaps.items()}
    return _Task(bounds(other)[0], size, release, latest + longest, margins)


def _spread(ends: list[int]) -> list[int]:
    return ends[:: 1 + (len(ends) - 1) // _MOST_ENDS] if ends else []
