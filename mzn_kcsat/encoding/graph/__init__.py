"""Describes a model to local search, as decisions and a graph of what follows from them.

The model is reformulated, its definitions are found, and some globals become groups whose moves
keep them satisfied. Times become followers. Every other constraint measures its violation.
"""

from collections.abc import Sequence
from typing import NamedTuple

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Linear
from mzn_kcsat.constraints.element import Lookup
from mzn_kcsat.constraints.extremum import Extremum
from mzn_kcsat.encoding.graph.builder import Nodes, UnsuitedError
from mzn_kcsat.encoding.graph.groups import KeptGlobals
from mzn_kcsat.encoding.graph.reformulation import Completion, Reformulation, Selected
from mzn_kcsat.encoding.graph.timing import Timing, maxima_along_routes
from mzn_kcsat.kernel._local import Family
from mzn_kcsat.model.constraint import TRUE, Condition, variable_of
from mzn_kcsat.model.domain import BOOLEAN, NATURALS, Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve.definitions import Definitions
from mzn_kcsat.presolve.simplify import Presolved

_LONG_SUM = 20


class Description(NamedTuple):
    lists: Sequence[Sequence[int]]  # for the kernel, as in kernel/local/walker.hpp
    node_count: int
    nodes: Sequence[int]  # of the model's variables
    completions: dict[int, Completion]  # by node, for the variables that the model lacks
    has_goals: bool  # whether the cost is a maximum


def describe(
    model: Model, problem: Presolved, lets_times_follow: bool = True
) -> Description | None:
    """None if local search cannot be used."""
    try:
        return _Describer(model, problem, lets_times_follow).description()
    except UnsuitedError:
        return None


class _Describer:
    def __init__(self, model: Model, problem: Presolved, lets_times_follow: bool) -> None:
        self._variable_count = len(model.domains)
        self._cost = None if model.objective is None else model.objective.cost
        reformulation = Reformulation(problem, self._cost)
        problem = self._problem = reformulation.problem
        g = self._g = Nodes(problem)
        definitions = self._definitions = Definitions(problem)
        groups = self._groups = KeptGlobals(problem, definitions)
        definitions.decide(maxima_along_routes(problem, definitions, groups.members))
        annotated = [x for branching in model.guidance.branchings for x in branching.variables]
        starts = [x for c in problem.constraints for x in getattr(c, "starts", ())]
        definitions.finish(
            starts or annotated or model.shown or (),
            None if self._cost is None else variable_of(self._cost),
        )
        used = groups.kept.union(c for c, _ in definitions.defined.values())
        others = [c for c in problem.constraints if c not in used]
        self._timing = Timing(problem, definitions, others if lets_times_follow else (), groups)
        self._completions: dict[int, Completion] = {}
        self._fixed_members: dict[int, list[int]] = {}
        self._add_variables()
        for c in others:
            if c not in self._timing.kept:
                c.measure(g)
        self._completions |= {g.node_of(x): each for x, each in reformulation.completions.items()}

    def _add_variables(self) -> None:
        g, domains, own = self._g, self._problem.domains, self._definitions.representative
        universes = {own[x]: universe for x, universe in self._groups.universes.items()}
        for x in self._definitions.decisions:
            g.bind(x, self._variable(domains[x], universes.get(x, domains[x])))
        aliases = self._problem.aliases
        for x, (c, name) in self._definitions.defined.items():
            node = c.define(g, name)
            g.bind(x, node if aliases.get(name, name) >= 0 else g.negation(node))
            if isinstance(c, Condition) and c.control != TRUE:
                continue
            # Presolve has left a lookup only values that it has, so it may not need watching.
            if (
                type(c) is not Lookup
                or not domains[x].has_holes
                or not all(c.entries[at - 1] in domains[x] for at in domains[c.index])
            ):
                g.require(node, domains[name])

    def _variable(self, domain: Domain, universe: Domain) -> int:
        node = self._g.variable(universe)
        if universe != domain:
            self._g.forbid(self._g.negation(self._g.test(node, domain)))
        return node

    def _members(
        self, variables: Sequence[int], universe_of: Sequence[Domain] | None = None
    ) -> list[int]:
        if id(variables) not in self._fixed_members:
            g, domains = self._g, self._problem.domains
            nodes = self._fixed_members[id(variables)] = g.nodes_of(variables)
            for at, x in enumerate(variables):
                if domains[x].size == 1:
                    nodes[at] = self._variable(
                        domains[x], universe_of[at] if universe_of else domains[x]
                    )
                    self._completions[nodes[at]] = _constant(domains[x].min)
        return self._fixed_members[id(variables)]

    def description(self) -> Description:
        g, groups, mirrors = self._g, [], []
        for family, variables, numbers in self._groups.groups:
            is_tour = family is Family.TOUR
            members = self._members(
                variables, self._tour_universes(variables, numbers[0]) if is_tour else None
            )
            if is_tour and (reached := self._timing.reached_values(g, members)):
                numbers = [
                    *numbers,
                    *(at for at in range(len(members)) if at + numbers[0] not in reached),
                ]
            groups += [family, len(members), *members, len(numbers), *numbers]
        for c in self._groups.mirrors:
            size = len(c.forward)
            universe = Domain.between(c.forward_first, c.forward_first + size - 1)
            backward = self._members(c.backward, [universe] * size)
            mirrors += [
                size,
                *self._members(c.forward),
                c.forward_first,
                size,
                *backward,
                c.backward_first,
            ]
        followers, tasks = self._timing.write(g)
        goals = self._goals()
        nodes = g.nodes_of(range(self._variable_count))
        lists = (g.pool, g.layout, g.requirements(), groups, mirrors, followers, tasks, goals)
        return Description(lists, g.count, nodes, self._completions, len(goals) > 1)

    def _tour_universes(self, successors: Sequence[int], first: int) -> list[Domain]:
        nodes = Domain.between(first, first + len(successors) - 1)
        return [
            nodes if node in self._problem.domains[x] else nodes - Domain.of([node])
            for node, x in enumerate(successors, first)
        ]

    def _goals(self) -> list[int]:
        """The cost, and then the nodes of which it is the maximum, if it is one."""
        g, cost = self._g, self._cost
        if cost is None:
            return [g.sum((), ())]
        sign, objective = (1, cost) if cost >= 0 else (-1, ~cost)
        c, name = self._definitions.defined.get(
            self._definitions.representative[objective], (None, 0)
        )
        weights, nodes, arguments = [sign], [g.node_of(objective)], []
        if (
            self._problem.aliases.get(objective, objective) < 0
            or self._problem.aliases.get(name, name) < 0
        ):
            c = None
        if type(c) is Extremum and c.greatest == (sign > 0):
            arguments = [
                node if sign > 0 else g.sum((-1,), (node,))
                for node in dict.fromkeys(g.nodes_of(c.arguments))
            ]
        elif type(c) is Selected and not c.guards and sign > 0:
            arguments = [each.node(g) for each in c.expressions[1:]]
        elif type(c) is Linear and c.control == TRUE:
            own_weight = c.coefficients[c.variables.index(name)]
            for a, x in zip(c.coefficients, c.variables, strict=True):
                if (weight := -a * own_weight * sign) > 0 and (freed := self._freed(x)) is not None:
                    weights += (weight, -weight)
                    nodes += (freed, g.node_of(x))
        return [g.sum(weights, nodes), *arguments]

    def _freed(self, x: int) -> int | None:
        """A charge for "this long sum is above 0" is flat until its last term has gone.

        So search decides by itself whether to pay, and the sum is a violation if it does not.
        """
        g, own, defined = self._g, self._definitions.representative, self._definitions.defined
        c, _ = defined.get(own[x], (None, 0))
        if type(c) is not Linear or c.relation is not AT_MOST or g.node_of(x) not in g.tests:
            return None
        tested, allowed = g.tests[g.node_of(x)]
        inputs = [y for y in c.variables if g.domains[y].size > 1]
        total, _ = defined.get(own[inputs[0]], (None, 0)) if len(inputs) == 1 else (None, 0)
        if (
            type(total) is not Linear
            or total.relation is not EQUAL
            or len(total.variables) < _LONG_SUM
        ):
            return None
        if tested != g.node_of(inputs[0]) or allowed.max < g.domains[inputs[0]].max:
            return None
        pays = g.variable(BOOLEAN)
        room = g.domains[inputs[0]].max - allowed.min + 1
        g.require(g.sum((room, -1), (pays, tested), allowed.min - 1), NATURALS)
        self._completions[pays] = lambda values: values[x]
        return pays


def _constant(value: int) -> Completion:
    return lambda _: value
