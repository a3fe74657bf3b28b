"""Decompositions of cumulative and disjunctive resources."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL
from mzn_kcsat.constraints.globals import Cumulative, Disjunctive
from mzn_kcsat.encoding.primitives.decomposition import Decomposition, interval
from mzn_kcsat.model.constraint import FALSE, TRUE, variable_of
from mzn_kcsat.model.domain import Domain

# A sum for each time propagates better than one for each task, so it may be this much larger.
_TIMES_PER_TASK = 25
_MOST_TASK_TIMES = 20_000


class _Task(NamedTuple):
    start: int
    duration: int
    demand: int = TRUE


def disjunctive(d: Decomposition, c: Disjunctive) -> None:
    d.reserve(len(c.starts) ** 2)
    for one, other in combinations(map(_Task, c.starts, c.durations), 2):
        lasting = [] if c.strict else [d.at_least(task.duration, 1) for task in (one, other)]
        before, apart = d.new_boolean(), d.implied_by(*lasting)
        for first, second, literal in ((one, other, before), (other, one, ~before)):
            terms = ((1, first.start), (1, first.duration), (-1, second.start))
            d.linear(terms, AT_MOST, 0, d.implied_by(apart, literal))


def cumulative(d: Decomposition, c: Cumulative) -> None:
    domains = d.domains
    tasks = [
        task
        for task in map(_Task, c.starts, c.durations, c.demands)
        if domains[task.duration].max > 0 and domains[task.demand].max > 0
    ]
    windows = [
        range(domains[start].min, domains[start].max + domains[duration].max)
        for start, duration, _ in tasks
    ]
    task_times = sum(window.stop - window.start for window in windows)
    pairs = len(tasks) ** 2
    if task_times <= max(pairs, min(_TIMES_PER_TASK * pairs, _MOST_TASK_TIMES)):
        d.reserve(2 * task_times)
        _by_time(d, tasks, windows, c.capacity)
    else:
        d.reserve(4 * pairs)
        _by_task(d, tasks, c.capacity)


def _by_time(d: Decomposition, tasks: list[_Task], windows: list[range], capacity: int) -> None:
    running: dict[int, list[tuple[int, int]]] = {}
    for task, window in zip(tasks, windows, strict=True):
        end, offset = _end_of(d, task)
        for time in window:
            key = ("runs", task.start, task.duration, time)
            if key not in d.shared:
                started = ~d.at_least(task.start, time + 1)
                d.shared[key] = d.implied_by(started, d.at_least(end, time + 1 - offset))
            running.setdefault(time, []).append((d.shared[key], task.demand))
    for loads in running.values():
        _limit_load(d, loads, capacity)


def _end_of(d: Decomposition, task: _Task) -> tuple[int, int]:
    """A variable, and what to add to it."""
    start, duration = d.domains[task.start], d.domains[task.duration]
    if duration.size == 1:
        return task.start, duration.min
    key = ("end", task.start, task.duration)
    if key not in d.shared:
        ends = ((low + duration.min, high + duration.max) for low, high in start.ranges)
        d.shared[key] = d.new_variable(Domain.union_of(ends))
        d.linear(((1, task.start), (1, task.duration), (-1, d.shared[key])), EQUAL, 0)
    return d.shared[key], 0


def _by_task(d: Decomposition, tasks: list[_Task], capacity: int) -> None:
    """The load can only rise where a task starts."""
    for at, task in enumerate(tasks):
        loads = [(d.at_least(task.duration, 1), task.demand)]
        for other in tasks[:at] + tasks[at + 1 :]:
            loads.append((_covers(d, other, task.start), other.demand))
        _limit_load(d, loads, capacity)


def _covers(d: Decomposition, task: _Task, time: int) -> int:
    """A literal that is true if the task runs at the time that a variable holds."""
    key = ("covers", task.start, task.duration, time)
    if key not in d.shared:
        later, over = d.new_boolean(), d.new_boolean()
        end, offset = _end_of(d, task)
        d.linear(((1, time), (-1, task.start)), AT_MOST, -1, later)
        d.linear(((1, end), (-1, time)), AT_MOST, -offset, over)
        d.shared[key] = d.implied_by(~later, ~over)
    return d.shared[key]


def _limit_load(d: Decomposition, loads: Sequence[tuple[int, int]], capacity: int) -> None:
    """The demands whose literals are true fit the capacity."""
    if sum(d.domains[demand].max for _, demand in loads) <= d.domains[capacity].min:
        return
    terms, room = [(-1, capacity)], 0
    for literal, demand in loads:
        domain = d.domains[demand]
        if literal == TRUE:
            terms.append((1, demand))
        elif domain.size == 1:
            terms.append((domain.min if literal >= 0 else -domain.min, variable_of(literal)))
            room -= 0 if literal >= 0 else domain.min
        elif literal != FALSE:
            load = d.new_variable(domain | interval(0, 0))
            d.linear(((1, demand), (-1, load)), AT_MOST, 0, literal)
            terms.append((1, load))
    d.linear(terms, AT_MOST, room)
