"""Turns a presolved model into formulas over its decisions.

A defined variable becomes a node on the nodes of its inputs. A global constraint becomes small
pieces that are as narrow as it is: `regular` a chain of steps, and `all_different` its pairs.
"""

from collections.abc import Iterable, Sequence
from itertools import combinations, product
from math import prod

from mzn_kcsat.constraints.all_different import AllDifferent
from mzn_kcsat.constraints.all_different_except import AllDifferentExcept
from mzn_kcsat.constraints.basic import EQUAL, Clause, Linear, Member, Parity
from mzn_kcsat.constraints.basic.sums import solutions_of_unary
from mzn_kcsat.constraints.division import Quotient, Remainder
from mzn_kcsat.constraints.element import Element, Lookup
from mzn_kcsat.constraints.extremum import Absolute, Extremum
from mzn_kcsat.constraints.functions import Function, Operation
from mzn_kcsat.constraints.lattice import Lattice
from mzn_kcsat.constraints.power import Power
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.constraints.regular import Regular
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.costs.columns import with_split_tables
from mzn_kcsat.costs.crossings import has_large_matrix
from mzn_kcsat.costs.nodes import (
    MOST_MAGNITUDE,
    Node,
    NoNetworkError,
    Op,
    ends_of,
    folded,
    weighted_sum,
)
from mzn_kcsat.costs.objective import LeastSlack, with_tight_objective
from mzn_kcsat.costs.sums import SharedSums
from mzn_kcsat.model.constraint import TRUE, Condition, Constraint, variable_of
from mzn_kcsat.model.domain import BOOLEAN, Domain, hull, interval
from mzn_kcsat.presolve.definitions import Definitions
from mzn_kcsat.presolve.simplify import Presolved

_OPERATIONS = {Product: Op.TIMES, Quotient: Op.QUOTIENT, Remainder: Op.REMAINDER}
_CONDITIONS = (Linear, Clause, Parity, Member)
_FUNCTIONS = (Lookup, Element, Extremum, Absolute, Power, *_OPERATIONS)
_KNOWN = {*_CONDITIONS, *_FUNCTIONS, Table, Regular, LeastSlack}
# Any other constraint is tried on each assignment of its variables.
_MOST_TRIED = 5000
_MOST_TRIED_IN_ALL = 300_000
_MOST_DISTINCT_TUPLES = 2**27
_MOST_NODES_PER_CONSTRAINT, _SPARE_NODES = 20, 50_000
_ZERO, _ONE = interval(0, 0), interval(1, 1)
_NOT_ZERO = _ZERO.complement()


def _refuse_plainly_wide(problem: Presolved) -> None:
    """A quick look, which is all that most models with global constraints pay."""
    domains, tried = problem.domains, 0
    for c in problem.constraints:
        if type(c) in _KNOWN:
            continue
        count = prod([min(domains[x].size, _MOST_DISTINCT_TUPLES) for x in c.scope()[:200]])
        if isinstance(c, AllDifferent | AllDifferentExcept):
            is_wide = count >= _MOST_DISTINCT_TUPLES or len(c.variables) > 200
        else:
            tried += count
            is_wide = count > _MOST_TRIED or tried > _MOST_TRIED_IN_ALL or len(c.scope()) > 200
        if is_wide:
            raise NoNetworkError(f"its {type(c).__name__} constraints span too many values")
    if has_large_matrix(problem):
        raise NoNetworkError("its sums or clauses form a large matrix")
    if any(domain.magnitude >= MOST_MAGNITUDE for domain in domains):
        raise NoNetworkError("a variable has too large a domain")


def _totals(problem: Presolved) -> set[int]:
    """The widest variable of each long equation. It may be printed, but is hardly a decision."""
    domains = problem.domains
    return {
        max(c.variables, key=lambda x: domains[x].size)
        for c in problem.constraints
        if type(c) is Linear and c.relation is EQUAL and c.control == TRUE and len(c.variables) > 3
    }


class Translation:
    def __init__(
        self,
        problem: Presolved,
        favoured: Iterable[int],
        cost: int | None,
        skips_globals: bool = False,
    ) -> None:
        """`favoured` variables are likely decisions. `cost` is a variable, or ~v for -v."""
        # A lattice only restates equations that are there too.
        stated = [c for c in problem.constraints if type(c) is not Lattice]
        problem = problem._replace(constraints=stated)
        if skips_globals:
            # Only the whole model can say that nothing else holds a slack up.
            problem = problem if cost is None else with_tight_objective(problem, cost)
            kept = [c for c in problem.constraints if type(c) in _KNOWN and type(c) is not Regular]
            problem = problem._replace(constraints=kept)
        _refuse_plainly_wide(problem)
        if cost is not None and not skips_globals:
            problem = with_tight_objective(problem, cost)
        favoured = set(favoured) - _totals(problem)
        problem = with_split_tables(problem, favoured)
        self._domains, self._aliases = problem.domains, problem.aliases
        self._most_nodes = _SPARE_NODES + _MOST_NODES_PER_CONSTRAINT * len(problem.constraints)
        self.nodes: list[Node] = []  # operands come before their users
        self.lists: list[Sequence[int]] = []
        self._list_numbers: dict[int, int] = {}
        self._literals: dict[int, Node] = {}
        self._powers: dict[tuple[object, ...], list[int]] = {}
        self._sums = SharedSums(self._add)
        definitions = Definitions(problem)
        definitions.finish(favoured, None if cost is None else variable_of(cost))
        self.decisions = sorted(definitions.decisions)
        for x in self.decisions:
            self._literals[x] = self._add(Node(Op.FREE, (), (), self._domains[x], forbids=False))
        for x, (c, name) in definitions.defined.items():
            node = self._definition(c, name)
            node = self._negation(node) if self._aliases.get(name, name) < 0 else node
            self._literals[x] = self._within(node, self._domains[x])
        defining = {id(c) for c, _ in definitions.defined.values()}
        for c in problem.constraints:
            if id(c) not in defining:
                self._require(c)
        self.of_variables = self._nodes_of(range(len(self._domains)))

    def _add(self, node: Node) -> Node:
        if len(self.nodes) > self._most_nodes:
            raise NoNetworkError("its global constraints are too long")
        self.nodes.append(node)
        return node

    def _list(self, numbers: Sequence[int]) -> int:
        if id(numbers) not in self._list_numbers:
            self._list_numbers[id(numbers)] = len(self.lists)
            self.lists.append(numbers)
        return self._list_numbers[id(numbers)]

    def _node_of(self, literal: int) -> Node:
        node = self._literals.get(literal)
        if node is None:
            if literal < 0:
                node = self._negation(self._node_of(~literal))
            elif self._domains[literal].size == 1:
                node = self._constant(self._domains[literal].min)
            else:
                node = self._node_of(self._aliases[literal])
            self._literals[literal] = node
        return node

    def _nodes_of(self, literals: Iterable[int]) -> list[Node]:
        return [self._node_of(literal) for literal in literals]

    def _constant(self, value: int) -> Node:
        return self._add(weighted_sum((), (), value))

    def _negation(self, node: Node) -> Node:
        return self._add(weighted_sum((-1,), (node,), 1))

    def _difference(self, left: Node, right: Node) -> Node:
        return self._add(weighted_sum((1, -1), (left, right), 0))

    def _is_in(self, node: Node, allowed: Domain) -> Node:
        ends = ends_of(node.domain & allowed)
        return self._add(Node(Op.MEMBER, (node,), ends, BOOLEAN, forbids=False))

    def _within(self, node: Node, allowed: Domain) -> Node:
        """Narrow a node's domain, for all its users."""
        domain = node.domain & allowed
        if domain.size < node.domain.size:
            node.domain, node.forbids = domain, True
        return node

    def _test(self, c: Constraint) -> tuple[Node, Domain]:
        """A node, and the values that it has exactly if a condition is met."""
        if type(c) is Linear:
            sign, node = self._sums.node_for(c.coefficients, self._nodes_of(c.variables))
            return node, solutions_of_unary(sign, c.relation, c.constant)
        if type(c) is Member:
            return self._add(weighted_sum((1,), (self._node_of(c.variable),), 0)), c.allowed
        assert isinstance(c, Clause | Parity)
        operands = self._nodes_of(c.literals) or [self._constant(0)]
        return self._add(folded(Op.ODD if type(c) is Parity else Op.GREATEST, operands)), _ONE

    def _function(self, c: Constraint) -> Node:
        assert isinstance(c, Function)
        domain = self._domains[c.result]
        if type(c) is Extremum and c.arguments:
            op = Op.GREATEST if c.greatest else Op.LEAST
            return self._add(folded(op, self._nodes_of(c.arguments)))
        if type(c) is Element:
            return self._element(c)
        if type(c) is Lookup:
            node = Node(Op.LOOKUP, (self._node_of(c.index),), (self._list(c.entries),), domain)
        elif type(c) is Absolute:
            node = Node(Op.ABSOLUTE, (self._node_of(c.argument),), (), domain)
        elif type(c) is Power:
            data = (self._list(self._power_rows(c)), 3, 2)
            node = Node(Op.ROWS, self._nodes_of((c.left, c.right)), data, domain)
        elif isinstance(c, Operation):
            node = Node(_OPERATIONS[type(c)], self._nodes_of((c.left, c.right)), (), domain)
        else:
            raise NoNetworkError("it takes the extremum of nothing")
        return self._add(node)

    def _power_rows(self, c: Power) -> list[int]:
        bases, exponents = self._domains[c.left], self._domains[c.right]
        if (key := (bases.ranges, exponents.ranges)) not in self._powers:
            if bases.size * exponents.size > _MOST_TRIED:
                raise NoNetworkError("a power has too many values")
            rows = ((x, y, c.apply(x, y)) for x, y in product(bases, exponents))
            fitting = ((x, y, z) for x, y, z in rows if z is not None and abs(z) < MOST_MAGNITUDE)
            self._powers[key] = [v for row in fitting for v in row]
        return self._powers[key]

    def _slack(self, c: LeastSlack) -> Node:
        floors = [self._constant(c.least)]
        for weights, variables, constant in c.floors:
            floors.append(self._add(weighted_sum(weights, self._nodes_of(variables), constant)))
        greatest = self._add(folded(Op.GREATEST, floors))
        return self._add(weighted_sum((c.sign,), (greatest,), 0))

    def _element(self, c: Element) -> Node:
        """Each link of a chain takes one option, if the index names it."""
        index = self._node_of(c.index)
        domain = self._domains[c.result]
        node = self._constant(domain.min)
        for place in self._domains[c.index]:
            option = self._node_of(c.options[place - 1])
            operands = (self._is_in(index, interval(place, place)), option, node)
            reach = hull((node.domain, option.domain)) & domain
            node = self._add(Node(Op.CHOOSE, operands, (), reach))
        return node

    def _rows(self, variables: Sequence[int], cells: Sequence[int], result: int | None) -> Node:
        column = -1 if result is None else variables.index(result)
        keys = self._nodes_of(x for x in variables if x != result)
        domain = _ONE if result is None else self._domains[result]
        return self._add(Node(Op.ROWS, keys, (self._list(cells), len(variables), column), domain))

    def _tried(self, c: Constraint, result: int | None) -> Node:
        scope = c.scope() or (TRUE,)
        rows = product(*(self._domains[x] for x in scope))
        cells = [v for row in rows if c.holds(dict(zip(scope, row, strict=True))) for v in row]
        return self._rows(scope, cells, result)

    def _definition(self, c: Constraint, x: int) -> Node:
        if type(c) is Linear and c.control == TRUE:
            weights, variables = list(c.coefficients), list(c.variables)
            sign = weights.pop(variables.index(x))
            variables.remove(x)
            weights = [-sign * weight for weight in weights]
            return self._sums.defined(weights, self._nodes_of(variables), sign * c.constant)
        if type(c) is LeastSlack:
            return self._slack(c)
        if isinstance(c, _CONDITIONS) and x == variable_of(c.control):
            node, allowed = self._test(c)
            return self._is_in(node, allowed if c.control >= 0 else allowed.complement())
        if isinstance(c, _FUNCTIONS) and x == c.result:
            return self._function(c)
        if isinstance(c, Table):
            return self._rows(c.variables, c.cells, x)
        if type(c) in _KNOWN:
            raise NoNetworkError(f"a {type(c).__name__} constraint defines one of its inputs")
        return self._tried(c, x)

    def _require(self, c: Constraint) -> None:
        if isinstance(c, _CONDITIONS):
            self._require_condition(c)
        elif isinstance(c, _FUNCTIONS):
            self._within(self._difference(self._function(c), self._node_of(c.result)), _ZERO)
        elif type(c) is LeastSlack:
            self._within(self._difference(self._slack(c), self._node_of(c.variable)), _ZERO)
        elif isinstance(c, Table):
            self._rows(c.variables, c.cells, None)
        elif type(c) is Regular:
            self._require_word(c)
        elif type(c) is AllDifferent:
            for left, right in combinations(self._nodes_of(c.variables), 2):
                self._within(self._difference(left, right), _NOT_ZERO)
        elif type(c) is AllDifferentExcept:
            for left, right in combinations(self._nodes_of(c.variables), 2):
                differ = self._is_in(self._difference(left, right), _NOT_ZERO)
                either = folded(Op.GREATEST, (differ, self._is_in(left, c.free)))
                self._within(self._add(either), _ONE)
        else:
            self._tried(c, None)

    def _require_condition(self, c: Condition) -> None:
        node, allowed = self._test(c)
        if c.control != TRUE:
            node = self._difference(self._is_in(node, allowed), self._node_of(c.control))
            allowed = _ZERO if c.equivalent else BOOLEAN
        self._within(node, allowed)

    def _require_word(self, c: Regular) -> None:
        states = interval(1, len(c.transitions) // max(1, len(c.alphabet)))
        steps = zip(product(states, c.alphabet), c.transitions, strict=True)
        data = (self._list([v for key, target in steps if target for v in (*key, target)]), 3, 2)
        state = self._constant(c.start)
        for letter in c.word:
            state = self._add(Node(Op.ROWS, (state, self._node_of(letter)), data, states))
        self._within(state, Domain.of(c.accepting))
