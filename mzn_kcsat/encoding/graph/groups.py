"""Picks the global constraints that local search keeps satisfied, and so need not measure."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from mzn_kcsat.constraints.all_different import AllDifferent
from mzn_kcsat.constraints.circuit import Circuit
from mzn_kcsat.constraints.element import Element
from mzn_kcsat.constraints.inverse import Inverse
from mzn_kcsat.constraints.regular import Regular
from mzn_kcsat.kernel._local import Family
from mzn_kcsat.model.constraint import Constraint
from mzn_kcsat.model.domain import Domain, indices_of
from mzn_kcsat.presolve.definitions import Definitions
from mzn_kcsat.presolve.simplify import Presolved

_SMALLEST_TOUR = 4
_MOST_VALUES = 5000
_MOST_STATES = 2_000_000  # over all places of a word


class Group(NamedTuple):
    family: Family
    members: Sequence[int]
    numbers: Sequence[int]


class KeptGlobals:
    """Each variable joins the first group that it can. Fixed ones get a node in each of theirs."""

    def __init__(self, problem: Presolved, definitions: Definitions) -> None:
        self.groups: list[Group] = []
        self.mirrors: list[Inverse] = []  # whose backward array just follows the forward one
        self.kept: set[Constraint] = set()
        self.members: set[int] = set()
        # Where search may choose values outside the domain, at a penalty.
        self.universes: dict[int, Domain] = {}
        self._problem, self._definitions = problem, definitions
        by_type = defaultdict(list)
        for c in problem.constraints:
            by_type[type(c)].append(c)
        inverses: dict[Inverse, list[Constraint]] = {
            c: [c] for c in by_type[Inverse] if isinstance(c, Inverse)
        }
        for c in by_type[Circuit]:
            assert isinstance(c, Circuit)
            self._take_circuit(c, by_type[Element], inverses)
        for inverse, sources in inverses.items():
            self._take_distinct(inverse.forward)
            self._take_mirror(inverse, sources)
        for c in by_type[AllDifferent]:
            if self._is_distinct(c.mentions()) or self._take_distinct(c.mentions()):
                self.kept.add(c)
        for c in by_type[Regular]:
            assert isinstance(c, Regular)
            is_small = len(c.word) * len(c.transitions) <= _MOST_STATES
            if c.word and is_small and self._claim(c.word):
                self.groups.append(Group(Family.WORD, c.word, c.automaton()))
                self.kept.add(c)

    def _same(self, one: Sequence[int], other: Sequence[int]) -> bool:
        own, domains = self._definitions.representative, self._problem.domains
        return len(one) == len(other) and all(
            own[x] == own[y] or (domains[x].size == 1 and domains[x] == domains[y])
            for x, y in zip(one, other, strict=True)
        )

    def _claim(self, variables: Sequence[int]) -> bool:
        own, domains, aliases = (
            self._definitions.representative,
            self._problem.domains,
            self._problem.aliases,
        )
        free = [own[x] for x in variables if domains[x].size > 1]
        if (
            len(set(free)) < len(free)
            or not self.members.isdisjoint(free)
            or not self._definitions.can_decide(free)
            or any(aliases.get(x, x) < 0 for x in variables)
        ):
            return False
        self.members.update(free)
        self._definitions.decide(free)
        return True

    def _take_circuit(
        self, c: Circuit, elements: Sequence[Constraint], inverses: dict[Inverse, list[Constraint]]
    ) -> None:
        # The inverse of a tour is a tour.
        for mirror in self.mirrors:
            tour = Group(Family.TOUR, mirror.forward, (c.first, c.may_skip))
            is_alike = tour in self.groups and mirror.forward_first == c.first
            if is_alike and self._same(mirror.backward, c.successors):
                self.kept.add(c)
                return
        if (
            len(c.successors) < _SMALLEST_TOUR
            or len(c.successors) > _MOST_VALUES
            or not self._claim(c.successors)
        ):
            return
        self.groups.append(Group(Family.TOUR, c.successors, (c.first, c.may_skip)))
        self.kept.add(c)
        nodes = indices_of(c.successors, c.first)
        for node, x in enumerate(c.successors, c.first):
            is_skippable = node in self._problem.domains[x]
            self.universes[x] = nodes if is_skippable else nodes - Domain.of([node])
        inverses |= self._inverses_in_elements(c, elements)
        for inverse in list(inverses):
            turned = Inverse(
                inverse.backward, inverse.backward_first, inverse.forward, inverse.forward_first
            )
            for each in (inverse, turned):
                if (
                    each.backward_first == c.first
                    and self._same(each.forward, c.successors)
                    and inverse in inverses
                ):
                    self._take_mirror(each, inverses.pop(inverse))

    def _inverses_in_elements(
        self, c: Circuit, elements: Sequence[Constraint]
    ) -> dict[Inverse, list[Constraint]]:
        """Predecessors are often stated as previous[next[i]] = i."""
        own, domains = self._definitions.representative, self._problem.domains
        by_options: dict[tuple[int, ...], dict[int, Constraint]] = defaultdict(dict)
        for each in elements if c.first == 1 else ():
            assert isinstance(each, Element)
            node = domains[each.result].min
            if (
                domains[each.result].size == 1
                and 1 <= node <= len(c.successors) == len(each.options)
                and own[each.index] == own[c.successors[node - 1]]
            ):
                by_options[tuple(each.options)][node] = each
        # MiniZinc has resolved those whose index is fixed.
        return {
            Inverse(c.successors, 1, options, 1): list(found.values())
            for options, found in by_options.items()
            if all(node in found or domains[x].size == 1 for node, x in enumerate(c.successors, 1))
        }

    def _is_distinct(self, variables: Sequence[int]) -> bool:
        arrays = [each.members for each in self.groups if each.family is Family.TOUR]
        return any(
            self._same(variables, each) for each in arrays + [m.backward for m in self.mirrors]
        )

    def _take_distinct(self, variables: Sequence[int]) -> bool:
        domains = [self._problem.domains[x] for x in variables]
        if (
            len(variables) < 2
            or max(d.max for d in domains) - min(d.min for d in domains) >= _MOST_VALUES
            or not self._claim(variables)
        ):
            return False
        self.groups.append(Group(Family.DISTINCT, variables, ()))
        return True

    def _take_mirror(self, c: Inverse, sources: Sequence[Constraint]) -> None:
        forward = next(
            (
                g.members
                for g in self.groups
                if g.family is not Family.WORD and self._same(g.members, c.forward)
            ),
            None,
        )
        is_first = all(mirror.forward is not forward for mirror in self.mirrors)
        if (
            forward is not None
            and is_first
            and len(forward) == len(c.backward)
            and self._claim(c.backward)
        ):
            self.mirrors.append(Inverse(forward, c.forward_first, c.backward, c.backward_first))
            self.kept.update(sources)
            self.universes |= dict.fromkeys(c.backward, indices_of(forward, c.forward_first))
