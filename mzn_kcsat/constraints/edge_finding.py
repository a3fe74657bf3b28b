"""Edge finding for tasks that cannot overlap, which both kinds of resource ask for.

If a task and a set of others cannot all be done by the set's deadline, then the task comes after
the whole set (Carlier and Pinson, 1989). It only adds strength, so it is left out where it costs
too much.
"""

from collections.abc import Sequence

from mzn_kcsat.model.builders import LazyBuilder

Task = tuple[int, int]  # start and duration
_MOST_EDGE_FINDING_TASKS = 200
_LATEST_EDGE_FINDING_TIME = 2**40


def suits_edge_finding(context: LazyBuilder, tasks: Sequence[Sequence[int]]) -> bool:
    return 3 <= len(tasks) <= _MOST_EDGE_FINDING_TASKS and all(
        context.domains[x].magnitude < _LATEST_EDGE_FINDING_TIME for task in tasks for x in task
    )


def find_edges(context: LazyBuilder, tasks: Sequence[Task]) -> None:
    if suits_edge_finding(context, tasks):
        starts, durations = zip(*tasks, strict=True)
        context.record("edge_finding", starts, durations)
