"""Automata and decision diagrams that may be non-deterministic, and may have costs.

Each place of the word gets a table of its state, its letter, the next state and the cost. Where
labels are wide, the letters between two neighbouring ends of labels all act alike, and the table
has one letter for each such stretch: the labels 0..999 and 500..10^9 give three.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mzn_kcsat.constraints.basic import EQUAL, Clause, Linear, Member
from mzn_kcsat.constraints.predicates import ItemError, fitting, predicate, require_same_length
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.model.domain import INFINITY, Domain, interval
from mzn_kcsat.model.model import Model
from mzn_kcsat.system.limits import MOST_WALK_STEPS

_WIDE_LABEL = 100


class _Edge(NamedTuple):
    letters: Domain
    target: int
    cost: int


_Step = tuple[int, int, int, int]  # a row of a table


@predicate("kcsat_walk", "INDNNndi")
def _walk(
    model: Model,
    word: list[int],
    sources: list[int],
    labels: list[Domain],
    targets: list[int],
    costs: list[int],
    start: int,
    accepting: Domain,
    total: int,
) -> None:
    require_same_length(sources, labels, targets, costs)
    domains = [model.domains[x] for x in word]
    alphabet = Domain.union_of(ends for domain in set(domains) for ends in domain.ranges)
    labels = [label & alphabet for label in labels]
    starts = sorted(
        {end for label in labels for low, high in label.ranges for end in (low, high + 1)}
    )
    if max((label.size for label in labels), default=0) > max(_WIDE_LABEL, len(starts)):
        word = [_stretch_of(model, x, starts) for x in word]
        labels = [_stretches_in(label, starts) for label in labels]
        domains = [model.domains[x] for x in word]
    exits: dict[int, list[_Edge]] = defaultdict(list)
    for source, label, target, cost in zip(sources, labels, targets, costs, strict=True):
        if label:
            exits[source].append(_Edge(label, target, cost))
    *reached, ends = _reached_states(exits, start, len(word))
    layers = []
    least = {state: 0 for state in ends if state in accepting}
    for states, domain in zip(reversed(reached), reversed(domains), strict=True):
        steps, least = _steps(exits, states, domain, least)
        layers.append(steps)
    if start not in least:
        model.add(Clause(()))
        return
    state, paid = model.constant(start), []
    for x, steps in zip(word, reversed(layers), strict=True):
        before, state = state, model.new_variable(Domain.of(step[2] for step in steps))
        extras = Domain.of(fitting(extra) for extra in {step[3] for step in steps})
        paid.append(model.new_variable(extras) if extras.max else model.constant(0))
        model.add(Table((before, x, state, paid[-1]), [cell for step in steps for cell in step]))
    model.add(Linear([1] + [-1] * len(paid), [total, *paid], EQUAL, fitting(least[start])))


def _stretch_of(model: Model, letter: int, starts: Sequence[int]) -> int:
    """A variable for the number of the stretch that a letter lies in."""
    stretch = model.new_variable(Domain.between(0, len(starts) - 2))
    model.add(Member(letter, interval(starts[0], starts[-1] - 1)))
    for number, start in enumerate(starts[1:-1], 1):
        is_past = model.new_boolean()
        model.add(Member(letter, interval(start, INFINITY), is_past, True))
        model.add(Member(stretch, interval(number, INFINITY), is_past, True))
    return stretch


def _stretches_in(label: Domain, starts: Sequence[int]) -> Domain:
    return Domain.union_of(
        (bisect_left(starts, low), bisect_left(starts, high + 1) - 1) for low, high in label.ranges
    )


def _reached_states(exits: Mapping[int, list[_Edge]], start: int, length: int) -> list[set[int]]:
    """Those before each letter, and after the last."""
    sizes = {state: sum(edge.letters.size for edge in edges) for state, edges in exits.items()}
    following = {state: {edge.target for edge in edges} for state, edges in exits.items()}
    reached, count = [{start}], 0
    for _ in range(length):
        states = reached[-1] & exits.keys()
        count += sum(map(sizes.__getitem__, states))
        if count > MOST_WALK_STEPS:
            raise ItemError(f"there are too many transitions; the limit is {MOST_WALK_STEPS:,}")
        after = set().union(*map(following.__getitem__, states))
        reached.append(reached[-1] if after == reached[-1] else after)
    return reached


def _steps(
    exits: Mapping[int, list[_Edge]], states: set[int], domain: Domain, later: dict[int, int]
) -> tuple[list[_Step], dict[int, int]]:
    """The steps to the states in `later`, and each state's least cost to the end of the word.

    A step pays only what it adds to that least cost, so bounds on the sum see the whole walk.
    """
    steps: list[_Step] = []
    least = {}
    for state in sorted(states & exits.keys()):
        options = [
            (letter, target, cost + later[target])
            for letters, target, cost in exits[state]
            if target in later
            for letter in letters
            if letter in domain
        ]
        if options:
            best = least[state] = min(cost for _, _, cost in options)
            steps += [(state, letter, target, cost - best) for letter, target, cost in options]
    return steps, least
