"""Cumulative and disjunctive resources."""

from itertools import combinations

from mzn_kcsat.csp.constraints import TRUE
from mzn_kcsat.csp.globals import Cumulative, Disjunctive
from mzn_kcsat.encoding.lazy.context import Context


def encode_cumulative(context: Context, c: Cumulative) -> None:
    context.record("cumulative", c.capacity, c.starts, *c.durations, *c.demands)
    for duration, demand in zip(c.durations, c.demands, strict=True):
        # The propagator sees a demand only once its task has a compulsory part.
        if context.domains[demand].max > context.domains[c.capacity].min:
            context.linear(context.at_least(duration, 1), 1, (1, -1), (demand, c.capacity), 0)


def encode_disjunctive(context: Context, c: Disjunctive) -> None:
    domains = context.domains
    tasks = list(zip(c.starts, c.durations, strict=True))
    pairs = combinations(tasks, 2)
    if len(tasks) > context.limits.ordered_tasks:
        ones = [TRUE] * len(tasks)
        encode_cumulative(context, Cumulative(c.starts, c.durations, ones, TRUE))
        # A cumulative ignores tasks of length 0, which a strict disjunctive does not.
        if not c.strict or all(domains[duration].min > 0 for duration in c.durations):
            return
    for one, other in pairs:
        _order(context, one, other, c.strict)


def _order(context: Context, one: tuple[int, int], other: tuple[int, int], strict: bool) -> None:
    may_vanish = [length for _, length in (one, other) if context.domains[length].min == 0]
    before = context.new_boolean()
    after = ~before
    if may_vanish and not strict:
        after = context.new_boolean()
        context.clause(before, after, *[context.at_most(length, 0) for length in may_vanish])
    context.linear(before, 1, (1, 1, -1), (*one, other[0]), 0)
    context.linear(after, 1, (1, 1, -1), (*other, one[0]), 0)
