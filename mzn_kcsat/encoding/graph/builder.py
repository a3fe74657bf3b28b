"""Collects the nodes of local search's graph, and what is required of them."""

from collections.abc import Iterable, Sequence

from mzn_kcsat.kernel._local import Kind
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.system.limits import MAX_VALUE

_KINDS = {kind.name.lower(): int(kind) for kind in Kind}
_SUM = _KINDS["sum"]
_HUGE = 2**61  # as in the kernel
_LARGEST_VALUE = 2**42
_LONGEST_UNSHARED = 16
_ZERO, _POSITIVE = Domain.of([0]), Domain.between(1, _HUGE)
_UNKNOWN = -1


class UnsuitedError(Exception):
    """Local search cannot be used on the model."""


def ends_of(domain: Domain) -> list[int]:
    return [max(-MAX_VALUE, min(end, MAX_VALUE)) for pair in domain.ranges for end in pair]


class Nodes:
    def __init__(self, problem: Presolved) -> None:
        self.domains = problem.domains
        self.pool: list[int] = []
        self.layout: list[int] = []
        self.count = 0
        self.tests: dict[int, tuple[int, Domain]] = {}  # the node that each tests, and for what
        self._aliases = problem.aliases
        self._of_variable = [_UNKNOWN] * len(problem.domains)
        self._constants: dict[int, int] = {}
        self._negations: dict[int, int] = {}
        self._graded: dict[int, tuple[int, Domain]] = {}
        self._shared: dict[int, tuple[int, Sequence[int]]] = {}
        self._ranges: dict[int, tuple[int, int]] = {}
        self._unequal: list[int] = []
        largest = max(domain.magnitude for domain in set(problem.domains))
        if largest > _LARGEST_VALUE:
            self.give_up()
        self._most_weight = _HUGE // (2 * largest)

    def give_up(self) -> None:
        raise UnsuitedError

    def bind(self, x: int, node: int) -> None:
        self._of_variable[x] = node

    def node_of(self, literal: int) -> int:
        if literal < 0:
            return self.negation(self.node_of(~literal))
        node = self._of_variable[literal]
        if node == _UNKNOWN:
            domain = self.domains[literal]
            is_fixed = domain.size == 1
            node = self.constant(domain.min) if is_fixed else self.node_of(self._aliases[literal])
            self._of_variable[literal] = node
        return node

    def nodes_of(self, literals: Iterable[int]) -> list[int]:
        known = self._of_variable
        return [known[x] if x >= 0 and known[x] != _UNKNOWN else self.node_of(x) for x in literals]

    def apply(self, kind: str, inputs: Sequence[int], numbers: Sequence[int] = ()) -> int:
        pool = self.pool
        first_input = len(pool)
        pool += inputs
        first_number = len(pool)
        # Many lookups may share one large matrix.
        if len(numbers) > _LONGEST_UNSHARED:
            first_number = self._shared.setdefault(id(numbers), (first_number, numbers))[0]
        if first_number == len(pool):
            pool += numbers
        self.layout += (_KINDS[kind], first_input, len(inputs), first_number, len(numbers))
        self.count += 1
        return self.count - 1

    def variable(self, domain: Domain) -> int:
        return self.apply("variable", (), ends_of(domain))

    def constant(self, value: int) -> int:
        if value not in self._constants:
            self._constants[value] = self.sum((), (), value)
        return self._constants[value]

    def sum(self, weights: Sequence[int], nodes: Sequence[int], constant: int = 0) -> int:
        if sum(map(abs, weights)) > self._most_weight or abs(constant) > _HUGE // 2:
            self.give_up()
        first = len(self.pool)
        self.pool += (*nodes, constant, *weights)
        self.layout += (_SUM, first, len(nodes), first + len(nodes), len(nodes) + 1)
        self.count += 1
        return self.count - 1

    def negation(self, node: int) -> int:
        if node not in self._negations:
            self._negations[node] = opposite = self.sum((-1,), (node,), 1)
            self._negations[opposite] = node
        return self._negations[node]

    def test(self, node: int, allowed: Domain, is_graded: bool = False) -> int:
        # The kernel is quickest with a test for one value.
        if len(allowed.ranges) == 2 and (rest := allowed.complement()).size == 1:
            return self.negation(self.test(node, rest))
        outcome = self.apply("test", (node,), ends_of(allowed))
        self.tests[outcome] = (node, allowed)
        if is_graded:
            self._graded[outcome] = (node, allowed)
        return outcome

    def distance(self, node: int, allowed: Domain) -> int:
        return self.apply("distance", (node,), ends_of(allowed))

    def require(self, node: int, allowed: Domain) -> None:
        if len(allowed.ranges) == 2 and (rest := allowed.complement()).size == 1:
            value = max(-_HUGE, min(rest.min, _HUGE))
            self._unequal += (self.sum((1,), (node,)), value, value - 1)
            return
        low, high = self._ranges.get(node, (-_HUGE, _HUGE))
        low, high = max(low, allowed.min), min(high, allowed.max)
        if low > high or allowed.has_holes:
            self.forbid(self.distance(node, allowed))
        else:
            self._ranges[node] = (low, high)

    def forbid(self, violation: int) -> None:
        self.require(violation, _ZERO)

    def require_any(self, nodes: Sequence[int]) -> None:
        """With comparisons among them, the violation is how far the nearest is from holding."""
        gaps, plain = [], []
        for node in nodes:
            if node in self._graded:
                gaps.append(self.distance(*self._graded[node]))
            elif (opposite := self._negations.get(node)) in self._graded:
                tested, allowed = self._graded[opposite]
                gaps.append(self.distance(tested, allowed.complement()))
            else:
                plain.append(node)
        true_count = self.sum([1] * len(plain), plain)
        if not gaps:
            self.require(true_count, _POSITIVE)
            return
        nearest = self.apply("minimum", gaps) if len(gaps) > 1 else gaps[0]
        self.forbid(
            self.apply("product", (self.test(true_count, _ZERO), nearest)) if plain else nearest
        )

    def requirements(self) -> list[int]:
        return [v for node, ends in self._ranges.items() for v in (node, *ends)] + self._unequal
