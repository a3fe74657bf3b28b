"""Lowers a model's calls again, so that each auxiliary variable has a name in the certificate.

Most auxiliary variables are the truth of some condition, and are defined as that. The others, such
as the states of an automaton, must be the checker's own witnesses, which it numbers as it makes
them. So the predicates that have any are lowered here plainly, as the checker states them.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from copy import copy
from itertools import combinations
from typing import Any

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear, Member, Parity
from mzn_kcsat.constraints.division import quotient_domain, remainder_domain
from mzn_kcsat.constraints.element import Element
from mzn_kcsat.constraints.index import load_family_of
from mzn_kcsat.constraints.predicates import BUILTINS
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.constraints.sets import both
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.formats.flatzinc.lower import lower
from mzn_kcsat.formats.flatzinc.parsing import parse_source
from mzn_kcsat.model.constraint import FALSE, TRUE, Condition, Constraint, variable_of
from mzn_kcsat.model.domain import BOOLEAN, INFINITY, INTEGERS, Domain
from mzn_kcsat.model.listed_set import ListedSet
from mzn_kcsat.model.model import Model
from mzn_kcsat.model.output import FlatModel
from mzn_kcsat.search.certifying.journal import Journal
from mzn_kcsat.search.certifying.plain import TableColumn

NAMELESS = -1
_MOST_LISTED_LETTERS = 100

_Move = tuple[int, int, int]  # its number, and the states before and after it


def declared_in(model: Model) -> list[int]:
    """The variables that the FlatZinc declares, in its order."""
    names, constants = model.names, model.constants()
    return [x for x in range(len(names)) if names[x] and x not in constants]


def without_listed_sets(flat: FlatModel) -> FlatModel:
    """The model as it would be read if each set had a Boolean for each possible element."""
    model = flat.model
    if model.flatzinc is None or not any(name.startswith("card(") for name in model.names):
        return flat
    source = parse_source(model.flatzinc, model.origin_prefix.rstrip(":"))
    return lower(source._replace(has_optional_calls=True))


class PlainLowering:
    def __init__(self, original: Model, journal: Journal) -> None:
        """`model` has the same variables first, and `names` has the name of each of its own."""
        self.model = model = original.copy()
        self._journal = journal
        self._witness_count = 0
        self.witnesses: dict[Constraint, int] = {}  # the name of the first, if it is no variable
        self.names = [NAMELESS] * len(model.domains)
        for number, x in enumerate(declared_in(model)):
            self.names[x] = number
        for x, name in enumerate(model.names):
            if not name:  # nothing mentions it any more
                value = next(iter(model.domains[x] & BOOLEAN), model.domains[x].max)
                model.domains[x] = Domain.between(value, value)
        model.constraints, model.origins, model.guidance = [], [], copy(model.guidance)
        model.guidance.assumptions = {}
        self._name_constants(range(len(model.domains)))
        for name, arguments, place in original.written:
            if not self._lower(name, arguments):
                raise KcsatError(
                    f"--certificate does not cover {name} as it is used at "
                    f"{model.origin_prefix}{place}"
                )
            model.origins += [place] * (len(model.constraints) - len(model.origins))
        model.lowered_count = len(model.constraints)

    def name_of(self, literal: int) -> int:
        return self.names[literal] if literal >= 0 else ~self.names[~literal]

    def _name_constants(self, variables: range) -> None:
        model = self.model
        self.names += [NAMELESS] * (len(model.domains) - len(self.names))
        for x in variables:
            if model.names[x] and self.names[x] == NAMELESS:
                self.names[x] = self._journal.define("constant", model.domains[x].min)

    def _lower(self, name: str, arguments: Sequence[Any]) -> bool:
        model = self.model
        first_variable, first_constraint = len(model.domains), len(model.constraints)
        if "set" in name or name == "declared_elements":
            sets = [x for each in arguments for x in (each if type(each) is list else [each])]
            if any(isinstance(each, ListedSet) for each in sets):
                return False
        if name in _PLAINER:
            _PLAINER[name](self, *arguments)
        else:
            _lower_as_usual(model, name, arguments)
        if name.startswith("array_bool_xor") and len(arguments[0]) > 2:
            parity, *rest = model.constraints[first_constraint:]
            del model.constraints[first_constraint:]
            assert isinstance(parity, Parity)
            self._chain(parity)
            self._add(*rest)
        fresh = range(first_variable, len(model.domains))
        if fresh:
            self._name_constants(fresh)
            for c in model.constraints[first_constraint:]:
                if isinstance(c, Condition) and c.equivalent:
                    self._name_control(c)
        return all(self.names[x] != NAMELESS for x in fresh)

    def _name_control(self, c: Condition) -> None:
        names, define, x = self.names, self._journal.define, variable_of(c.control)
        if names[x] != NAMELESS or any(names[y] == NAMELESS for y in c.operands()):
            return
        is_negated = c.control < 0
        if isinstance(c, Linear):
            kind = "at_most" if c.relation is AT_MOST else "equal"
            name = define(kind, c.coefficients, [names[y] for y in c.variables], c.constant)
            is_negated ^= c.relation not in (AT_MOST, EQUAL)
        elif isinstance(c, Clause):
            name = define("any", *map(self.name_of, c.literals))
        elif isinstance(c, Parity):
            name = self.name_of(FALSE)
            for literal in c.literals:
                name = define("differ", name, self.name_of(literal))
        else:
            assert isinstance(c, Member)
            ranges = [
                [None if abs(end) == INFINITY else end for end in r] for r in c.allowed.ranges
            ]
            name = define("within", names[c.variable], *ranges)
        names[x] = define("any", ~name) if is_negated else name

    def _witness(self, domain: Domain, name: int | None = None) -> int:
        """The checker must be able to find that it lies in the domain."""
        x = self.model.new_variable(domain)
        self.names += [NAMELESS] * (x - len(self.names))
        self.names.append(self._name_witnesses(1)[0] if name is None else name)
        self._journal.narrow(self.names[x], INTEGERS, domain)
        return x

    def _add(self, *constraints: Constraint) -> None:
        self.model.constraints += constraints

    def _is_at_most(self, weights: Sequence[int], variables: Sequence[int], bound: int) -> int:
        holds = self.model.new_boolean()
        self._add(Linear(weights, variables, AT_MOST, bound, holds, True))
        return holds

    def all_different_if(self, variables: list[int], control: int) -> None:
        if control == TRUE:
            _lower_as_usual(self.model, "kcsat_all_different", [variables])
            return
        repeats = {
            pair: self.model.new_boolean() for pair in dict.fromkeys(combinations(variables, 2))
        }
        self._add(*(Linear((1, -1), pair, EQUAL, 0, b, True) for pair, b in repeats.items()))
        self._add(Clause([*repeats.values()], ~control, True))

    def _name_witnesses(self, count: int) -> list[int]:
        first = self._witness_count
        self._witness_count += count
        return [self._journal.define("witness", first + at) for at in range(count)]

    def table(self, variables: list[int], cells: list[int]) -> None:
        self._add(table := Table(variables, cells))
        self.witnesses[table] = self._name_witnesses(1)[0]

    def regular(self, word: list[int], *automaton: Any) -> None:
        _lower_as_usual(self.model, "kcsat_regular", (word, *automaton))
        if names := self._name_witnesses(2 * len(word)):
            self.witnesses[self.model.constraints[-1]] = names[0]

    def walk(
        self,
        word: list[int],
        sources: list[int],
        labels: list[Domain],
        targets: list[int],
        costs: list[int],
        start: int,
        accepting: Domain,
        total: int,
    ) -> None:
        model = self.model
        layers = self._useful_moves(word, sources, labels, targets, start, accepting)
        state, paid = model.constant(start), []
        for x, moves in zip(word, layers, strict=True):
            move = self._witness(Domain.of(number for number, _, _ in moves))
            before, state = state, self._witness(Domain.of(target for _, _, target in moves))
            self._add(TableColumn(move, sources, before), TableColumn(move, targets, state))
            paid.append(self._witness(Domain.of(costs[number - 1] for number, _, _ in moves)))
            self._add(TableColumn(move, costs, paid[-1]))
            letters = {number: labels[number - 1] & model.domains[x] for number, _, _ in moves}
            if all(each.size <= _MOST_LISTED_LETTERS for each in letters.values()):
                cells = [n for number in letters for v in letters[number] for n in (number, v)]
                self._add(Table((move, x), cells))
                continue
            for number in letters:
                is_taken = model.new_boolean()
                self._add(Linear((1,), (move,), EQUAL, number, is_taken, True))
                self._add(Member(x, labels[number - 1], is_taken))
        self._add(
            Member(state, accepting), Linear([1] * len(paid) + [-1], [*paid, total], EQUAL, 0)
        )

    def _useful_moves(
        self,
        word: list[int],
        sources: list[int],
        labels: list[Domain],
        targets: list[int],
        start: int,
        accepting: Domain,
    ) -> list[list[_Move]]:
        """For each letter, those on some path from the start to an accepting state."""
        exits: dict[Domain, dict[int, list[_Move]]] = {}
        layers, states = [], {start}
        for x in word:
            if (domain := self.model.domains[x]) not in exits:
                exits[domain] = defaultdict(list)
                for move in zip(range(1, len(sources) + 1), sources, targets, strict=True):
                    if labels[move[0] - 1] & domain:
                        exits[domain][move[1]].append(move)
            layers.append([move for state in states for move in exits[domain][state]])
            states = {move[2] for move in layers[-1]}
        states = {state for state in states if state in accepting}
        for moves in reversed(layers):
            moves[:] = [move for move in moves if move[2] in states]
            states = {move[1] for move in moves}
        return layers

    def division(self, x: int, y: int, result: int, is_quotient: bool) -> None:
        left, right = self.model.domains[x], self.model.domains[y]
        zero = Domain.between(0, 0)
        self._add(Member(y, zero.complement()))
        quotient = remainder = multiple = result
        name, *more = self._name_witnesses(1 if right.size == 1 else 2)
        if more:  # first, since the quotient's bounds follow from its own
            multiple = self._witness(Domain.between(min(left.min, 0), max(left.max, 0)), *more)
        if is_quotient:
            remainder = self._witness(remainder_domain(left, right), name)
            self._add(Member(quotient, quotient_domain(left, right)))
        else:
            quotient = self._witness(quotient_domain(left, right), name)
            self._add(Member(remainder, remainder_domain(left, right)))
        if right.size == 1:
            self._add(Linear((right.min, 1, -1), (quotient, remainder, x), EQUAL, 0))
        else:
            self._add(Product(quotient, y, multiple))
            self._add(Linear((1, 1, -1), (multiple, remainder, x), EQUAL, 0))
            is_positive = ~self._is_at_most((1,), (y,), 0)
            for sign in (1, -1):
                self._add(Linear((sign, -1), (remainder, y), AT_MOST, -1, is_positive))
                self._add(Linear((sign, 1), (remainder, y), AT_MOST, -1, ~is_positive))
        for sign in (1, -1):
            self._add(Linear((sign,), (remainder,), AT_MOST, 0, self._is_at_most((sign,), (x,), 0)))

    def lex(self, left: list[int], right: list[int], may_be_equal: int) -> None:
        is_tied = TRUE
        for pair in zip(left, right, strict=False):
            self._add(Linear((1, -1), pair, AT_MOST, 0, is_tied))
            is_tied = both(self.model, is_tied, self._is_at_most((-1, 1), pair, 0))
        if len(left) >= len(right) + bool(may_be_equal):
            self._add(Clause((~is_tied,)))

    def _chain(self, c: Parity) -> None:
        """Put parities of two literals in place of a longer one."""
        so_far, *between, last = c.literals
        for literal in between:
            is_odd = self.model.new_boolean()
            self._add(Parity((so_far, literal), is_odd, True))
            so_far = is_odd
        self._add(Parity((so_far, last), c.control, c.equivalent))

    def subgraph(self, name: str, *arguments: Any) -> None:
        """An undirected graph becomes a directed one, with the root that it was given."""
        tails, heads, edges, *rest, is_directed = arguments
        if not is_directed:
            there = back = edges
            if name != "kcsat_reachable":
                pairs = [(self._witness(BOOLEAN), self._witness(BOOLEAN)) for _ in edges]
                for pair, edge in zip(pairs, edges, strict=True):
                    self._add(Linear((1, 1, -1), (*pair, edge), EQUAL, 0))
                there, back = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
            tails, heads, edges = tails + heads, heads + tails, there + back
        _lower_as_usual(self.model, name, (tails, heads, edges, *rest, 1))

    def set_element(
        self, index: int, options: list[dict[int, int]], result: dict[int, int]
    ) -> None:
        self._add(Member(index, Domain.between(1, len(options))))
        absent = self.model.constant(0)
        for element in sorted(set(result).union(*options)) if options else ():
            column = [members.get(element, absent) for members in options]
            self._add(Element(index, column, result.get(element, absent)))

    def declared_elements(self, members: dict[int, int], allowed: Domain) -> None:
        self._add(*(Clause((~x,)) for element, x in members.items() if element not in allowed))


def _lower_as_usual(model: Model, name: str, arguments: Sequence[Any]) -> None:
    if (name, len(arguments)) not in BUILTINS:
        load_family_of(name)
    _, lower_call, extra = BUILTINS[name, len(arguments)]
    lower_call(model, *arguments, *extra)


_PLAINER: dict[str, Callable[..., None]] = {
    "kcsat_all_different_reif": PlainLowering.all_different_if,
    "kcsat_table_int": PlainLowering.table,
    "kcsat_table_bool": PlainLowering.table,
    "kcsat_regular": PlainLowering.regular,
    "kcsat_walk": PlainLowering.walk,
    "int_div": lambda self, *given: self.division(*given, True),
    "int_mod": lambda self, *given: self.division(*given, False),
    "kcsat_lex_int": PlainLowering.lex,
    "kcsat_lex_bool": PlainLowering.lex,
    "kcsat_reachable": lambda self, *given: self.subgraph("kcsat_reachable", *given),
    "kcsat_tree": lambda self, *given: self.subgraph("kcsat_tree", *given),
    "kcsat_path": lambda self, *given: self.subgraph("kcsat_path", *given),
    "array_set_element": PlainLowering.set_element,
    "array_var_set_element": PlainLowering.set_element,
    "array_var_set_element_nonshifted": PlainLowering.set_element,
    "declared_elements": PlainLowering.declared_elements,
}
