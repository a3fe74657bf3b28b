"""Rows that count what a model states only pair by pair.

Three clauses "not both" on a, b and c let each be a half, but a + b + c <= 1 does not. And if each
two tasks that are present, or on the same machine, must not overlap, then their lengths must fit
into the time that they share. Both are found as cliques.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear
from mzn_kcsat.encoding.lazy.cliques import Order, cliques_of, least_gap, orders_among
from mzn_kcsat.encoding.relaxation.rows import Rows
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.presolve.simplify import Presolved, resolve

_MOST_CLAUSES = 50_000
_MOST_MACHINES = 30


class _Task(NamedTuple):
    start: int
    condition: int  # a literal for "it is present", or else the variable that names its machine
    has_machine: bool


def add_hidden_rows(problem: Presolved, rows: Rows) -> None:
    clauses = [
        [resolve(problem.aliases, literal) for literal in c.literals]
        for c in problem.constraints
        if type(c) is Clause and c.control == TRUE and 2 <= len(c.literals) <= 4
    ]
    if len(clauses) > _MOST_CLAUSES:
        return
    rivals = defaultdict(set)
    for one, other in (clause for clause in clauses if len(clause) == 2):
        if one not in (other, ~other):
            rivals[~one].add(~other)
            rivals[~other].add(~one)
    for clique in cliques_of(rivals):
        rows.at_most([(1, literal) for literal in clique], 1)
    if longer := [clause for clause in clauses if len(clause) > 2]:
        _add_machines(problem, longer, rows)


def _add_machines(problem: Presolved, clauses: Sequence[list[int]], rows: Rows) -> None:
    pairs = list(_separated_pairs(problem, clauses))
    # A clause does not say which condition is whose, but a task's own is in all of its clauses.
    together = Counter((x, c) for gaps, conditions, _ in pairs for x in gaps for c in conditions)
    numbers: dict[_Task, int] = {}
    lengths: dict[int, dict[int, int]] = defaultdict(dict)
    for gaps, (p, q), has_machine in pairs:
        x, y = gaps
        p, q = (p, q) if together[x, p] >= together[x, q] else (q, p)
        one = numbers.setdefault(_Task(x, p, has_machine), len(numbers))
        other = numbers.setdefault(_Task(y, q, has_machine), len(numbers))
        lengths[one][other], lengths[other][one] = gaps[x], gaps[y]
    tasks = list(numbers)
    for clique in cliques_of(lengths):
        least = [min(lengths[one][other] for other in clique if other != one) for one in clique]
        _fit_in_time(rows, [tasks[at] for at in clique], least)


def _separated_pairs(
    problem: Presolved, clauses: Sequence[list[int]]
) -> Iterator[tuple[dict[int, int], Sequence[int], bool]]:
    """Two starts, each with its gap to the other if it is first, and the tasks' conditions."""
    aliases = problem.aliases
    sums = [c for c in problem.constraints if type(c) is Linear and c.control != TRUE]
    orders: dict[int, Order] = dict(
        orders_among([c for c in sums if c.relation is AT_MOST], aliases)
    )
    differences = {
        resolve(aliases, ~c.control if c.relation is EQUAL else c.control): c.variables
        for c in sums
        if c.relation is not AT_MOST and c.equivalent and not c.constant
        if sorted(c.coefficients) == [-1, 1]
    }
    for clause in clauses if orders else ():
        escapes = [literal for literal in clause if literal not in orders]
        if len(clause) - len(escapes) != 2:
            continue
        one, other = (orders[literal] for literal in clause if literal in orders)
        x, y = other.later, one.later
        gaps = {x: least_gap(problem.domains, one, x), y: least_gap(problem.domains, other, y)}
        if x == y or min(gaps.values()) <= 0:
            continue
        if len(escapes) == 2:
            yield gaps, [~literal for literal in escapes], False
        elif machines := differences.get(escapes[0]):
            yield gaps, machines, True


def _fit_in_time(rows: Rows, tasks: Sequence[_Task], lengths: Sequence[int]) -> None:
    if not all(rows.domains[task.start].is_bounded for task in tasks):
        return
    supposed = [
        rows.suppose_positive(TRUE if has_machine else max(condition, TRUE), start)
        for start, condition, has_machine in tasks
    ]
    spans = [bounds(task.start) for task, (bounds, _) in zip(tasks, supposed, strict=True)]
    release = min(earliest for earliest, _ in spans)
    deadline = max(latest + length for (_, latest), length in zip(spans, lengths, strict=True))
    # A horizon, such as a makespan, is at least the end of each task plus this margin.
    margins = {
        x: min(gaps[x] - length for (_, gaps), length in zip(supposed, lengths, strict=True))
        for x in supposed[0][1]
        if all(x in gaps for _, gaps in supposed) and rows.domains[x].is_bounded
    }
    for presences in _presences(rows, tasks):
        busy = [(a, b) for a, b in zip(lengths, presences, strict=True) if b is not None]
        rows.at_most(busy, deadline - release)
        if margins:
            horizon = max(margins, key=margins.__getitem__)
            idle = min(release + margins[horizon], rows.domains[horizon].min)
            rows.at_most([*busy, (-1, horizon)], -idle)


def _presences(rows: Rows, tasks: Sequence[_Task]) -> Iterator[list[int | None]]:
    """For each machine, the literal for each task that may be on it."""
    conditions = [task.condition for task in tasks]
    if not tasks[0].has_machine:
        yield [*conditions]
    elif all(rows.domains[x].size <= _MOST_MACHINES for x in conditions):
        choices = [rows.literals_of(x) for x in conditions]
        for machine in sorted({value for x in conditions for value in rows.domains[x]}):
            yield [literals.get(machine) for literals in choices]
