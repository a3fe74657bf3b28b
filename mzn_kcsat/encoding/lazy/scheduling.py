"""Cumulative and disjunctive resources."""

from collections.abc import Sequence
from itertools import combinations

from mzn_kcsat.constraints.globals import Cumulative, Disjunctive
from mzn_kcsat.encoding.lazy.context import Context
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import Domain

Task = tuple[int, int]  # start and duration

_MOST_EDGE_FINDING_TASKS = 200
_LATEST_EDGE_FINDING_TIME = 2**40
_LARGEST_SIDE = 2**25


def encode_cumulative(context: Context, c: Cumulative) -> None:
    domains = context.domains
    _time_table(context, c)
    # Tasks that each need over half of the resource cannot overlap.
    small = Domain.between(1, domains[c.capacity].max // 2)
    tasks = zip(c.starts, c.durations, c.demands, strict=True)
    large = [(s, d, r) for s, d, r in tasks if domains[r].max > 0 and not domains[r] & small]
    if _suits_edge_finding(context, large):
        find_edges(context, [(s, _time_in_use(context, d, r)) for s, d, r in large])


def _time_in_use(context: Context, duration: int, demand: int) -> int:
    """The duration, or 0 while an optional task demands nothing."""
    if context.domains[demand].min > 0:
        return duration
    is_present = context.at_least(demand, 1)
    time = context.new_variable(context.domains[duration] | Domain.between(0, 0))
    context.linear(is_present, 1, (1, -1), (duration, time), 0)
    context.linear(TRUE, 1, (1, -1), (time, duration), 0)
    context.clause(is_present, context.at_most(time, 0))
    return time


def _time_table(context: Context, c: Cumulative) -> None:
    domains = context.domains
    with_energy = 3 <= len(c.starts) <= context.limits.energy_tasks and (
        domains[c.capacity].max > 1
        and all(domains[x].magnitude < _LARGEST_SIDE for x in c.mentions())
    )
    context.record("cumulative", with_energy, c.capacity, c.starts, *c.durations, *c.demands)
    for duration, demand in zip(c.durations, c.demands, strict=True):
        # The propagator sees a demand only once its task has a compulsory part.
        if context.domains[demand].max > context.domains[c.capacity].min:
            context.linear(context.at_least(duration, 1), 1, (1, -1), (demand, c.capacity), 0)


def _suits_edge_finding(context: Context, tasks: Sequence[Sequence[int]]) -> bool:
    return 3 <= len(tasks) <= _MOST_EDGE_FINDING_TASKS and all(
        context.domains[x].magnitude < _LATEST_EDGE_FINDING_TIME for task in tasks for x in task
    )


def find_edges(context: Context, tasks: Sequence[Task]) -> None:
    if _suits_edge_finding(context, tasks):
        starts, durations = zip(*tasks, strict=True)
        context.record("edge_finding", starts, *durations)


def encode_disjunctive(context: Context, c: Disjunctive) -> None:
    domains = context.domains
    tasks = list(zip(c.starts, c.durations, strict=True))
    find_edges(context, tasks)
    if len(tasks) > context.limits.ordered_tasks:
        _time_table(context, Cumulative(c.starts, c.durations, [TRUE] * len(tasks), TRUE))
        # A cumulative ignores tasks of length 0, which a strict disjunctive does not.
        if not c.strict or all(domains[duration].min > 0 for duration in c.durations):
            return
    for one, other in combinations(tasks, 2):
        _order(context, one, other, c.strict)


def _order(context: Context, one: Task, other: Task, strict: bool) -> None:
    may_vanish = [length for _, length in (one, other) if context.domains[length].min == 0]
    before = context.new_boolean()
    after = ~before
    if may_vanish and not strict:
        after = context.new_boolean()
        context.clause(before, after, *[context.at_most(length, 0) for length in may_vanish])
    context.linear(before, 1, (1, 1, -1), (*one, other[0]), 0)
    context.linear(after, 1, (1, 1, -1), (*other, one[0]), 0)
