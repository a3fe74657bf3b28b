"""States a problem in the checker's eight kinds of rule (see kernel/verifier/rules.hpp).

A term is a variable, a constant, or a test such as x >= 3, which counts as 1 if it holds and as 0
if not. A Boolean is such a test. The methods that return a term only define it: whatever values the
other variables have, it has one too, so a certificate may call them freely. The same definition
always gives the same term, which is how a certificate comes to speak of the checker's own.
"""

from array import array
from collections.abc import Iterable, Sequence
from enum import IntEnum
from itertools import chain
from math import gcd

from mzn_kcsat.kernel._verifier import Verifier
from mzn_kcsat.model.domain import INFINITY, Domain
from mzn_kcsat.system.limits import MAX_VALUE

# Its form, its variable and its value. A test differs from its negation in its form's last bit.
Term = tuple[int, int, int]
AT_LEAST, BELOW, EQUAL, UNEQUAL, VARIABLE, CONSTANT = range(6)
NO, YES = (CONSTANT, 0, 0), (CONSTANT, 0, 1)


class RuleKind(IntEnum):
    CLAUSE = 0
    ROW = 1
    ELEMENT = 2
    PRODUCT = 3
    POWER = 4
    DISTINCT = 5
    CUMULATIVE = 6
    CONNECTED = 7


def constant(value: int) -> Term:
    return (CONSTANT, 0, value)


def tested(term: Term, test: int, value: int) -> Term:
    """The atom that says that a term passes a test."""
    form, variable, own = term
    if form == VARIABLE:
        return (test, variable, value)
    if form == CONSTANT:
        return YES if _passes(own, test, value) else NO
    if_true = _passes(1, test, value)
    if if_true == _passes(0, test, value):
        return YES if if_true else NO
    return term if if_true else (form ^ 1, variable, own)


def _passes(number: int, test: int, value: int) -> bool:
    return (number >= value if test < EQUAL else number == value) != test % 2


def negation(atom: Term) -> Term:
    return (atom[0] ^ 1, atom[1], atom[2]) if atom[0] < VARIABLE else tested(atom, BELOW, 1)


def negated(numbers: Iterable[int]) -> list[int]:
    return [-number for number in numbers]


def _flat(terms: Iterable[Term]) -> Iterable[int]:
    return chain.from_iterable(terms)


def _unary(
    weights: Sequence[int], terms: Sequence[Term], total: int
) -> tuple[int, Term, int] | None:
    """If at most one term is not constant: its weight, itself, and what is left of the total."""
    weight, only = 0, NO
    for each, term in zip(weights, terms, strict=True):
        if term[0] == CONSTANT:
            total -= each * term[2]
        elif each and weight:
            return None
        elif each:
            weight, only = each, term
    return (weight, only, total) if abs(total) < MAX_VALUE else None


class Statement:
    def __init__(self) -> None:
        self.verifier = Verifier()
        # Variables that a predicate's statement only says to exist, such as a table's row.
        self.witnesses: list[Term] = []
        self._defined: dict[object, Term] = {}
        self._variable_count = self._loaded_count = 0
        self._domains: list[int] = []
        self._rules: list[int] = []
        self._lists: dict[tuple[Term, ...], int] = {}
        self._lists_of_numbers: dict[tuple[int, ...], int] = {}
        # Variables are merged with each other first, and then with what they stand for.
        self._pairs: list[tuple[Term, Term]] = []
        self._later_pairs: list[tuple[Term, Term]] = []

    def load(self) -> None:
        """Give the verifier what has been stated since the last call."""
        verifier, pairs = self.verifier, self._pairs + self._later_pairs
        verifier.add_variables(self._variable_count - self._loaded_count)
        domains = array("q", self._domains)
        verifier.add_domains(domains)
        if pairs:
            for place in verifier.merge(array("q", _flat(chain.from_iterable(pairs)))):
                self._require_equation((1, -1), pairs[place], 0, YES)
            verifier.add_domains(domains)
        lists = array("q")
        for terms in self._lists:
            lists.fromlist([len(terms), *_flat(terms)])
        verifier.add_rules(lists, array("q", self._rules))
        self._loaded_count, self._domains, self._rules = self._variable_count, [], []
        self._lists, self._lists_of_numbers, self._pairs, self._later_pairs = {}, {}, [], []

    def new_integer(self) -> Term:
        self._variable_count += 1
        return (VARIABLE, self._variable_count - 1, 0)

    def new_boolean(self) -> Term:
        self._domains += (VARIABLE, self._variable_count, 0, 1, 1, 2, 0, 1)
        return (AT_LEAST, self.new_integer()[1], 1)

    def witness(self, is_boolean: bool = False) -> Term:
        self.witnesses.append(self.new_boolean() if is_boolean else self.new_integer())
        return self.witnesses[-1]

    # These constrain their terms.

    def require_within(self, term: Term, domain: Domain) -> None:
        ends = [max(-MAX_VALUE, min(end, MAX_VALUE)) for pair in domain.ranges for end in pair]
        has_low = bool(ends) and domain.min >= -MAX_VALUE
        has_high = bool(ends) and domain.max <= MAX_VALUE
        self._domains += (*term, has_low, has_high, len(ends), *ends)

    def require_same(self, one: Term, other: Term, is_definition: bool = False) -> None:
        (self._later_pairs if is_definition else self._pairs).append((one, other))

    def require_any(self, *atoms: Term) -> None:
        self._rules += (RuleKind.CLAUSE, len(atoms), *_flat(atoms))

    def require_at_most(
        self, weights: Sequence[int], terms: Sequence[Term], bound: int, guard: Term = YES
    ) -> None:
        if len(weights) != len(terms):
            raise ValueError("the arrays differ in length")
        size = len(terms)
        self._rules += (RuleKind.ROW, size, *_flat(terms), size, *weights, bound, *guard)

    def require_total(self, weights: Sequence[int], terms: Sequence[Term], total: int) -> None:
        if len(weights) == len(terms) == 2 and weights[0] == -weights[1] != 0 and total == 0:
            self.require_same(terms[0], terms[1])
        elif total % (gcd(*weights) or 1):
            self.require_any()
        else:
            self._require_equation(weights, terms, total, YES)

    def _require_equation(
        self, weights: Sequence[int], terms: Sequence[Term], total: int, guard: Term
    ) -> None:
        self.require_at_most(weights, terms, total, guard)
        self.require_at_most(negated(weights), terms, -total, guard)

    def list_of(self, terms: Iterable[Term]) -> int:
        """Options for elements, which may share them."""
        return self._lists.setdefault(tuple(terms), len(self._lists) + 1)

    def list_of_numbers(self, numbers: Iterable[int]) -> int:
        key = tuple(numbers)
        if key not in self._lists_of_numbers:
            self._lists_of_numbers[key] = self.list_of(map(constant, key))
        return self._lists_of_numbers[key]

    def require_element(self, index: Term, options: int, result: Term) -> None:
        self._rules += (RuleKind.ELEMENT, 2, *index, *result, 0, options)

    def require(self, rule: RuleKind, terms: Sequence[Term], numbers: Sequence[int] = ()) -> None:
        self._rules += (rule, len(terms), *_flat(terms), len(numbers), *numbers)

    # These define terms.

    def sum_of(self, weights: Sequence[int], terms: Sequence[Term]) -> Term:
        key = ("sum", tuple(weights), tuple(terms))
        if key not in self._defined:
            total = self._defined[key] = self.new_integer()
            self._require_equation([*weights, -1], [*terms, total], 0, YES)
        return self._defined[key]

    def is_at_most(self, weights: Sequence[int], terms: Sequence[Term], bound: int) -> Term:
        if unary := _unary(weights, terms, bound):
            weight, term, rest = unary
            if weight > 0:
                return tested(term, BELOW, rest // weight + 1)
            return (
                tested(term, AT_LEAST, -(rest // -weight)) if weight else constant(int(rest >= 0))
            )
        key = ("at most", tuple(weights), tuple(terms), bound)
        if key not in self._defined:
            holds = self._defined[key] = self.new_boolean()
            self.require_at_most(weights, terms, bound, holds)
            self.require_at_most(negated(weights), terms, -bound - 1, negation(holds))
        return self._defined[key]

    def is_total(self, weights: Sequence[int], terms: Sequence[Term], total: int) -> Term:
        if unary := _unary(weights, terms, total):
            weight, term, rest = unary
            if weight == 0:
                return constant(int(rest == 0))
            return NO if rest % weight else tested(term, EQUAL, rest // weight)
        if total % (gcd(*weights) or 1):
            return NO
        key = ("total", tuple(weights), tuple(terms), total)
        if key not in self._defined:
            below = self.is_at_most(weights, terms, total - 1)
            above = self.is_at_most(negated(weights), terms, -total - 1)
            self._defined[key] = negation(self.any_of((below, above)))
            self._require_equation(weights, terms, total, self._defined[key])
        return self._defined[key]

    def any_of(self, atoms: Iterable[Term]) -> Term:
        unique = dict.fromkeys(atoms)
        unique.pop(NO, None)
        if YES in unique:
            return YES
        if len(unique) <= 1:
            return next(iter(unique), NO)
        key = frozenset(unique)
        if key not in self._defined:
            holds = self._defined[key] = self.new_boolean()
            self.require_any(negation(holds), *unique)
            for atom in unique:
                self.require_any(holds, negation(atom))
        return self._defined[key]

    def all_of(self, atoms: Iterable[Term]) -> Term:
        return negation(self.any_of(map(negation, atoms)))

    def differ(self, one: Term, other: Term) -> Term:
        """Of two atoms."""
        one, other = sorted((one, other))
        if other[0] == CONSTANT:
            return negation(one) if other == YES else one
        key = ("differ", one, other)
        if key not in self._defined:
            holds = self._defined[key] = self.new_boolean()
            for a, b in ((one, other), (negation(one), negation(other))):
                self.require_any(negation(holds), a, b)
                self.require_any(holds, negation(a), b)
        return self._defined[key]

    def is_within(self, term: Term, domain: Domain) -> Term:
        return self.any_of([self._is_between(term, low, high) for low, high in domain.ranges])

    def _is_between(self, term: Term, low: int, high: int) -> Term:
        if low == high:
            return tested(term, EQUAL, low)
        from_low = YES if low == -INFINITY else tested(term, AT_LEAST, low)
        return self.all_of(
            (from_low, YES if high == INFINITY else self.is_at_most((1,), (term,), high))
        )
