"""Chooses the variables that follow, and writes their arcs and tasks: see kernel/local."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from mzn_kcsat.constraints.basic import Linear
from mzn_kcsat.constraints.cumulative import Cumulative
from mzn_kcsat.constraints.disjunctive import Disjunctive
from mzn_kcsat.constraints.element import Element, Lookup
from mzn_kcsat.constraints.extremum import Extremum
from mzn_kcsat.encoding.graph.builder import Nodes
from mzn_kcsat.encoding.graph.differences import Differences, Form, Rule, Time
from mzn_kcsat.encoding.graph.groups import KeptGlobals
from mzn_kcsat.model.constraint import TRUE, Constraint
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.presolve.definitions import Definitions
from mzn_kcsat.presolve.simplify import Presolved

_FEWEST_TIMES = 9  # values of a time
_NARROWER_THAN_STARTS = 20
_NONE = -1
_EXCESSES = Domain.between(0, 2**61)


class _Resource(NamedTuple):
    starts: Sequence[Form]
    durations: Sequence[int]
    demands: Sequence[int]
    capacity: int


def _rules_in(
    others: Sequence[Constraint], differences: Differences
) -> dict[Constraint, list[Rule]]:
    timed = (c for c in others if any(map(differences.is_timed, c.mentions())))
    return {c: rules for c in timed if (rules := differences.rules_of(c))}


def maxima_along_routes(
    problem: Presolved, definitions: Definitions, grouped: Collection[int]
) -> list[int]:
    """Times such as leave[i] = max(leave[before[i]] + 5, opens[i]), which must follow a route.

    As definitions they would form a cycle, since any of them may come before any other.
    """
    own = definitions.representative
    passed = {
        own[x]
        for c in problem.constraints
        if type(c) is Element and own[c.index] in grouped
        for x in (c.result, *c.options)
    }
    return [
        c.result
        for c in (problem.constraints if passed else ())
        if type(c) is Extremum and c.greatest and own[c.result] in passed
    ]


class Timing:
    def __init__(
        self,
        problem: Presolved,
        definitions: Definitions,
        others: Sequence[Constraint],
        groups: KeptGlobals,
    ) -> None:
        """`others` are the constraints that define nothing and that no group keeps."""
        self._domains, self._own = problem.domains, definitions.representative
        self.kept: set[Constraint] = set()  # by the followers themselves
        self.followers: dict[int, int] = {}  # their numbers, by variable
        self._rules: list[Rule] = []
        self._resources: list[_Resource] = []
        backward = {self._own[x] for mirror in groups.mirrors for x in mirror.backward}
        if times := self._find_times(problem, definitions, others, groups.members):
            differences = Differences(problem, definitions, times, backward)
            found = _rules_in(others, differences)
            if crosswise := self._second_dimensions(found):
                times = {x: None for x in times if x not in crosswise}
                differences = Differences(problem, definitions, times, backward)
                found = _rules_in(others, differences)
            self._choose(differences, others, found)

    def _second_dimensions(self, found: dict[Constraint, list[Rule]]) -> set[Time]:
        """Of rectangles that must not overlap, search chooses one coordinate. The wider follows."""
        crosswise: set[Time] = set()
        for arcs in (rule.arcs for rules in found.values() for rule in rules if len(rule.arcs) > 2):
            heads = [arc.head for arc in arcs if isinstance(arc.head, int)]
            kept = max(heads, key=lambda x: (x not in crosswise, self._domains[x].size))
            crosswise.update(arc.head for arc in arcs if kept not in (arc.head, arc.source))
        return crosswise

    def _find_times(
        self,
        problem: Presolved,
        definitions: Definitions,
        others: Sequence[Constraint],
        grouped: Collection[int],
    ) -> dict[int, None]:
        domains, own = self._domains, self._own
        resources = [c for c in others if isinstance(c, Cumulative | Disjunctive)]
        widest = max((domains[x].size for c in resources for x in c.starts), default=0)
        starts = {own[x] for c in resources for x in c.starts}
        least = max(_FEWEST_TIMES, widest // _NARROWER_THAN_STARTS)
        times = {
            x: None
            for x in definitions.decisions
            if (domains[x].size >= least or x in starts) and x not in grouped
        }
        # A label that is passed along a route, such as its vehicle, follows however few there are.
        decisions = set(definitions.decisions).difference(grouped)
        times |= {
            own[x]: None
            for c in others
            if type(c) is Element and own[c.index] in grouped and c.result in c.options
            for x in c.options
            if own[x] in decisions
        }
        chosen = [x for c in resources for x in c.mentions()[len(c.starts) :]]
        for c in problem.constraints if times else ():
            if isinstance(c, Element | Lookup):
                chosen.append(c.index)
                # Such as the machine, when jobs are rectangles in a plane of time and machines.
                if domains[c.index].size < least:
                    starts.discard(own[c.index])
        for x in map(own.__getitem__, chosen):
            definition = definitions.defined.get(x, (None,))[0]
            for y in definition.mentions() if type(definition) is Linear else (x,):
                if own[y] not in starts:
                    times.pop(own[y], None)
        return times

    def _choose(
        self,
        differences: Differences,
        others: Sequence[Constraint],
        found: dict[Constraint, list[Rule]],
    ) -> None:
        """Times follow if they compete or depend on choices, or are linked to some that do."""
        pending: list[int] = []
        neighbours = defaultdict(list)
        for c in others:
            if isinstance(c, Cumulative | Disjunctive):
                pending += self._take_resource(c, differences)
        linked: set[Time] = set()
        for rule in (rule for rules in found.values() for rule in rules):
            for source, head, lag, _ in rule.arcs:
                is_rigid = not rule.guards and len(rule.arcs) == 1 and not lag.others
                is_plain = type(head) is int and (
                    source is None or (type(source) is int and is_rigid)
                )
                if not is_plain:
                    linked.update(end for end in (source, head) if end is not None)
                elif source is not None:
                    neighbours[head].append(source)
                    neighbours[source].append(head)
        pending += sorted({x for time in linked for x in self._variables_in(time)})
        for x in pending:
            if x not in self.followers:
                self.followers[x] = len(self.followers)
                pending += [y for y in neighbours.get(x, ()) if isinstance(y, int)]
        for c, rules in found.items():
            if all(
                type(arc.head) is not int or arc.head in self.followers
                for rule in rules
                for arc in rule.arcs
            ):
                self._rules += rules
                # Arcs keep a maximum up, but another arc may lift it above all its arguments.
                if type(c) is not Extremum:
                    self.kept.add(c)

    def _variables_in(self, time: Time) -> Iterator[int]:
        variables = (time,) if isinstance(time, int) else time.options
        return (self._own[x] for x in variables if self._domains[x].size > 1)

    def _take_resource(self, c: Cumulative | Disjunctive, differences: Differences) -> list[int]:
        """Return the times that its tasks start from."""
        forms = [differences.form_of((1,), (x,)) for x in c.starts]
        starts = [
            form
            for form in forms
            if form is not None
            and len(form.needs) <= 1
            and (
                all(type(time) is int for time in form.times) and [*form.times.values()] == [1]
                if form.times
                else not form.others
            )
        ]
        if len(starts) < len(forms) or any(map(differences.is_timed, c.mentions()[len(starts) :])):
            return []
        if isinstance(c, Cumulative):
            self._resources.append(_Resource(starts, c.durations, c.demands, c.capacity))
        else:
            self._resources.append(_Resource(starts, c.durations, [TRUE] * len(starts), TRUE))
        # A schedule lets a task of length 0 lie inside another.
        if (
            isinstance(c, Cumulative)
            or not c.strict
            or all(self._domains[x].min > 0 for x in c.durations)
        ):
            self.kept.add(c)
        return [time for form in starts for time in form.times if isinstance(time, int)]

    def write(self, g: Nodes) -> tuple[list[int], list[int]]:
        """The lists of followers and of tasks, once every variable has its node."""
        writer = _Writer(g, self._own, self.followers)
        rules = [number for rule in self._rules for number in writer.rule(rule)]
        tasks = [len(self._resources), *g.nodes_of(each.capacity for each in self._resources)]
        for number, resource in enumerate(self._resources):
            for start, duration, demand in zip(*resource[:3], strict=True):
                tasks += (number, *writer.start(start), *g.nodes_of((duration, demand)))
                tasks += g.nodes_of(start.needs) or (_NONE,)
        excesses = [g.variable(_EXCESSES) for _ in writer.nodes]
        for excess in excesses:
            g.forbid(excess)
        lists = (writer.nodes, excesses, writer.listed)
        return [number for each in lists for number in (len(each), *each)] + rules, tasks

    def reached_values(self, g: Nodes, members: Sequence[int]) -> set[int]:
        """The values of these nodes with which they pass a time on. A route begins at any other."""
        values, nodes = set(), set(members)
        for guards, _ in self._rules:
            for guard in g.nodes_of(guards):
                node, allowed = g.tests.get(guard, (_NONE, _EXCESSES))
                if node in nodes and allowed.size == 1:
                    values.add(allowed.min)
        heads = {
            id(arc.head.options): arc.head
            for rule in self._rules
            for arc in rule.arcs
            if isinstance(arc.head, Element) and g.node_of(arc.head.index) in nodes
        }
        for head in heads.values():
            values.update(at for at, x in enumerate(head.options, 1) if self._domains[x].size > 1)
        return values


class _Writer:
    def __init__(self, g: Nodes, own: Sequence[int], followers: dict[int, int]) -> None:
        self._g, self._own, self._followers = g, own, followers
        self.nodes = g.nodes_of(followers)
        self.listed: list[int] = []
        self._arrays: dict[tuple[int, ...], int] = {}

    def _fixed_follower(self, value: int) -> int:
        self.nodes.append(self._g.variable(Domain.of([value])))
        return len(self.nodes) - 1

    def _end(self, time: Time | None) -> tuple[int, int, int]:
        if time is None or isinstance(time, int):
            return _NONE, _NONE if time is None else self._followers[time], 0
        options, domains = tuple(time.options), self._g.domains
        if options not in self._arrays:
            self._arrays[options] = len(self.listed)
            self.listed += [
                self._fixed_follower(domains[x].min)
                if domains[x].size == 1
                else self._followers[self._own[x]]
                for x in options
            ]
        return self._g.node_of(time.index), self._arrays[options], len(options)

    def _amount(self, form: Form) -> tuple[int, int]:
        if abs(form.constant) > _EXCESSES.max >> 18:
            self._g.give_up()
        if not form.others:
            return _NONE, form.constant
        weights, variables = zip(*form.others, strict=True)
        return self._g.sum(weights, self._g.nodes_of(variables)), form.constant

    def rule(self, rule: Rule) -> list[int]:
        numbers = [len(rule.guards), *self._g.nodes_of(rule.guards), len(rule.arcs)]
        for source, head, lag, is_exact in rule.arcs:
            numbers += (*self._end(source), *self._end(head), *self._amount(lag), is_exact)
        return numbers

    def start(self, form: Form) -> tuple[int, int, int]:
        """A follower and an offset."""
        if not form.times:
            return self._fixed_follower(form.constant), _NONE, 0
        return self._end(next(iter(form.times)))[1], *self._amount(form)
