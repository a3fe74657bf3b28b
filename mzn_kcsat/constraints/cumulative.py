"""Tasks that share a resource of limited capacity (Aggoun and Beldiceanu, 1993).

The propagator does time-tabling. A task of length 5 that starts in 0..2 surely runs from 2 to 5:
its compulsory part. These parts add up to a profile, and other tasks are pushed out of the times at
which they no longer fit. The decomposition limits the load at every time, or, if the horizon is
long, at the start of every task (Schutt, Feydy, Stuckey and Wallace, CP 2009).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Linear
from mzn_kcsat.constraints.edge_finding import find_edges, suits_edge_finding
from mzn_kcsat.constraints.predicates import predicate, require_same_length
from mzn_kcsat.constraints.room import room_limits
from mzn_kcsat.model.builders import GraphBuilder, LazyBuilder, PrimitiveBuilder, RowBuilder
from mzn_kcsat.model.constraint import (
    FALSE,
    TRUE,
    Assignment,
    Constraint,
    Domains,
    Narrowings,
    each_within,
    variable_of,
)
from mzn_kcsat.model.domain import NATURALS, Domain, interval
from mzn_kcsat.model.model import Model

# A sum for each time propagates better than one for each task, so it may be this much larger.
_TIMES_PER_TASK = 25
_MOST_TASK_TIMES = 20_000
# Reasoning about areas multiplies times by demands, which must not overflow.
_LARGEST_SIDE = 2**25


class _Task(NamedTuple):
    start: int
    duration: int
    demand: int


@dataclass(slots=True, eq=False)
class Cumulative(Constraint):
    """At no time do running tasks demand more than the capacity. Only starts may be negative."""

    starts: Sequence[int]
    durations: Sequence[int]
    demands: Sequence[int]
    capacity: int

    variable_fields = ("capacity", "starts", "durations", "demands")

    def holds(self, values: Assignment) -> bool:
        tasks = [
            (values[start], values[duration], values[demand])
            for start, duration, demand in zip(
                self.starts, self.durations, self.demands, strict=True
            )
        ]
        heights = (
            sum(demand for start, duration, demand in tasks if start <= time < start + duration)
            for time, _, _ in tasks
        )
        return all(duration >= 0 and demand >= 0 for _, duration, demand in tasks) and (
            max(heights, default=0) <= values[self.capacity]
        )

    def mentions(self) -> Sequence[int]:
        return [*self.starts, *self.durations, *self.demands, self.capacity]

    def narrow(self, domains: Domains) -> Narrowings:
        return each_within([*self.durations, *self.demands, self.capacity], NATURALS)

    def decompose(self, d: PrimitiveBuilder) -> None:
        domains = d.domains
        tasks = [
            task
            for task in map(_Task, self.starts, self.durations, self.demands)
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
            _by_time(d, tasks, windows, self.capacity)
        else:
            d.reserve(4 * pairs)
            _by_task(d, tasks, self.capacity)

    def encode(self, context: LazyBuilder) -> None:
        domains = context.domains
        time_table(context, self)
        # Tasks that each need over half of the resource cannot overlap.
        small = Domain.between(1, domains[self.capacity].max // 2)
        tasks = zip(self.starts, self.durations, self.demands, strict=True)
        large = [(s, d, r) for s, d, r in tasks if domains[r].max > 0 and not domains[r] & small]
        if suits_edge_finding(context, large):
            find_edges(context, [(s, _time_in_use(context, d, r)) for s, d, r in large])
        for limit in self._room_limits(context):
            limit.encode(context)

    def relax(self, rows: RowBuilder) -> None:
        for limit in self._room_limits(rows):
            limit.relax(rows)

    def _room_limits(self, builder: LazyBuilder | RowBuilder) -> Iterator[Linear]:
        return room_limits(builder, self.starts, self.durations, self.demands, self.capacity)

    def measure(self, g: GraphBuilder) -> None:
        g.forbid(g.apply("overload", g.nodes_of(self.mentions())))


def _by_time(d: PrimitiveBuilder, tasks: list[_Task], windows: list[range], capacity: int) -> None:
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


def _end_of(d: PrimitiveBuilder, task: _Task) -> tuple[int, int]:
    """The end of the task, as a variable plus a constant."""
    start, duration = d.domains[task.start], d.domains[task.duration]
    if duration.size == 1:
        return task.start, duration.min
    key = ("end", task.start, task.duration)
    if key not in d.shared:
        ends = ((low + duration.min, high + duration.max) for low, high in start.ranges)
        d.shared[key] = d.new_variable(Domain.union_of(ends))
        d.linear(((1, task.start), (1, task.duration), (-1, d.shared[key])), EQUAL, 0)
    return d.shared[key], 0


def _by_task(d: PrimitiveBuilder, tasks: list[_Task], capacity: int) -> None:
    """The load can only rise where a task starts."""
    for at, task in enumerate(tasks):
        loads = [(d.at_least(task.duration, 1), task.demand)]
        for other in tasks[:at] + tasks[at + 1 :]:
            loads.append((_covers(d, other, task.start), other.demand))
        _limit_load(d, loads, capacity)


def _covers(d: PrimitiveBuilder, task: _Task, time: int) -> int:
    """A literal that is true if the task runs at the time that a variable holds."""
    key = ("covers", task.start, task.duration, time)
    if key not in d.shared:
        later, over = d.new_boolean(), d.new_boolean()
        end, offset = _end_of(d, task)
        d.linear(((1, time), (-1, task.start)), AT_MOST, -1, later)
        d.linear(((1, end), (-1, time)), AT_MOST, -offset, over)
        d.shared[key] = d.implied_by(~later, ~over)
    return d.shared[key]


def _limit_load(d: PrimitiveBuilder, loads: Sequence[tuple[int, int]], capacity: int) -> None:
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


def _time_in_use(context: LazyBuilder, duration: int, demand: int) -> int:
    """The duration, or 0 while an optional task demands nothing."""
    if context.domains[demand].min > 0:
        return duration
    is_present = context.at_least(demand, 1)
    time = context.new_variable(context.domains[duration] | Domain.between(0, 0))
    context.linear(is_present, 1, (1, -1), (duration, time), 0)
    context.linear(TRUE, 1, (1, -1), (time, duration), 0)
    context.clause(is_present, context.at_most(time, 0))
    return time


def time_table(context: LazyBuilder, c: Cumulative) -> None:
    domains = context.domains
    with_energy = 3 <= len(c.starts) <= context.limits.energy_tasks and (
        domains[c.capacity].max > 1
        and all(domains[x].magnitude < _LARGEST_SIDE for x in c.mentions())
    )
    context.record("cumulative", with_energy, c.capacity, c.starts, c.durations, c.demands)
    for duration, demand in zip(c.durations, c.demands, strict=True):
        # The propagator sees a demand only once its task has a compulsory part.
        if context.domains[demand].max > context.domains[c.capacity].min:
            context.linear(context.at_least(duration, 1), 1, (1, -1), (demand, c.capacity), 0)


@predicate("kcsat_cumulative", "IIIi")
def _cumulative(
    model: Model, starts: list[int], durations: list[int], demands: list[int], capacity: int
) -> None:
    require_same_length(starts, durations, demands)
    if starts:
        model.add(Cumulative(starts, durations, demands, capacity))
