"""What FlatZinc's builtin predicates mean, as rules. The checker trusts this file.

A meaning gets the statement, then the call's arguments with terms in place of variables. It must
allow every solution of the call. A condition returns the atom that is true exactly if it holds, and
so serves its reified forms too.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from typing import Any, TypeVar

from mzn_kcsat.certificate.statement import (
    AT_LEAST,
    BELOW,
    CONSTANT,
    EQUAL,
    NO,
    UNEQUAL,
    YES,
    RuleKind,
    Statement,
    Term,
    negation,
    tested,
)
from mzn_kcsat.model.domain import Domain

Terms = Sequence[Term]
Set = dict[int, Term]  # an atom for each possible element, in rising order
Meaning = Callable[..., None]
M = TypeVar("M", bound=Meaning)

# By name and number of arguments: its signature (see problem.py) and its meaning.
MEANINGS: dict[tuple[str, int], tuple[str, Meaning]] = {}


def means(names: str, signature: str, *extra: object) -> Callable[[M], M]:
    def enter(meaning: M) -> M:
        whole = (lambda *given: meaning(*given, *extra)) if extra else meaning
        for name in names.split():
            MEANINGS[name, len(signature)] = (signature, whole)
        return meaning

    return enter


def _condition(
    names: str, signature: str, atom_of: Callable[..., Term], plain: Meaning | None = None
) -> None:
    """`plain` says the same as requiring the atom, in fewer rules."""

    def required(s: Statement, *arguments: Any) -> None:
        s.require_any(atom_of(s, *arguments))

    def implied(s: Statement, *arguments: Any) -> None:
        s.require_any(negation(arguments[-1]), atom_of(s, *arguments[:-1]))

    for name in names.split():
        means(name, signature)(plain or required)
        means(f"{name}_reif", f"{signature}b")(partial(_reified, atom_of, plain or required))
        means(f"{name}_imp", f"{signature}b")(implied)


def _reified(atom_of: Callable[..., Term], plain: Meaning, s: Statement, *arguments: Any) -> None:
    if arguments[-1] == YES:
        plain(s, *arguments[:-1])
    else:
        s.require_same(arguments[-1], atom_of(s, *arguments[:-1]), is_definition=True)


def _connective(
    name: str, signature: str, atom_of: Callable[..., Term], plain: Meaning | None = None
) -> None:
    """Its result is an optional last argument."""
    _condition(name, signature, atom_of, plain)
    _condition(
        name,
        f"{signature}b",
        lambda s, *given: negation(s.differ(atom_of(s, *given[:-1]), given[-1])),
        MEANINGS[f"{name}_reif", len(signature) + 1][1],
    )


def _sum(names: str, signature: str, relation: str, as_sum: Callable[..., tuple[Any, ...]]) -> None:
    """`as_sum` turns the arguments into weights, terms and a constant."""

    def atom_of(s: Statement, *arguments: Any) -> Term:
        if relation == "<=":
            return s.is_at_most(*as_sum(*arguments))
        is_equal = s.is_total(*as_sum(*arguments))
        return is_equal if relation == "=" else negation(is_equal)

    def plain(s: Statement, *arguments: Any) -> None:
        (s.require_at_most if relation == "<=" else s.require_total)(*as_sum(*arguments))

    _condition(names, signature, atom_of, None if relation == "!=" else plain)


_sum("int_eq", "ii", "=", lambda x, y: ((1, -1), (x, y), 0))
_sum("bool2int", "bi", "=", lambda x, y: ((1, -1), (x, y), 0))
_sum("int_ne", "ii", "!=", lambda x, y: ((1, -1), (x, y), 0))
_sum("int_le", "ii", "<=", lambda x, y: ((1, -1), (x, y), 0))
_sum("int_lt", "ii", "<=", lambda x, y: ((1, -1), (x, y), -1))
_sum("int_plus", "iii", "=", lambda *terms: ((1, 1, -1), terms, 0))
_sum("int_lin_eq", "NIn", "=", lambda *given: given)
_sum("int_lin_ne", "NIn", "!=", lambda *given: given)
_sum("int_lin_le", "NIn", "<=", lambda *given: given)
_sum("bool_lin_le", "NBn", "<=", lambda *given: given)
_sum("bool_lin_eq", "NBi", "=", lambda weights, terms, x: ([*weights, -1], [*terms, x], 0))
_sum("set_card", "si", "=", lambda of, x: ([1] * len(of) + [-1], [*of.values(), x], 0))

_condition("bool_eq", "bb", lambda s, a, b: negation(s.differ(a, b)), Statement.require_same)
_condition("bool_le", "bb", lambda s, a, b: s.any_of((negation(a), b)))
_condition("bool_lt", "bb", lambda s, a, b: s.all_of((negation(a), b)))
_condition(
    "bool_not bool_ne", "bb", Statement.differ, lambda s, a, b: s.require_same(a, negation(b))
)
_condition(
    "bool_clause",
    "BB",
    lambda s, true, false: s.any_of([*true, *map(negation, false)]),
    lambda s, true, false: s.require_any(*true, *map(negation, false)),
)
_connective("bool_and", "bb", lambda s, *atoms: s.all_of(atoms))
_connective("bool_or", "bb", lambda s, *atoms: s.any_of(atoms), Statement.require_any)
_connective("bool_xor", "bb", Statement.differ, MEANINGS["bool_not", 2][1])
_connective("array_bool_and", "B", Statement.all_of)
_connective("array_bool_or", "B", Statement.any_of, lambda s, atoms: s.require_any(*atoms))
_connective("array_bool_xor", "B", lambda s, atoms: reduce(s.differ, atoms, NO))


@means("fzn_assume", "B")
def _assume(s: Statement, atoms: Terms) -> None:
    s.require_any(s.all_of(atoms))


@means("array_int_element", "iNi")
@means("array_bool_element", "iTb")
def lookup(s: Statement, index: Term, entries: Sequence[int], result: Term) -> None:
    s.require_element(index, s.list_of_numbers(entries), result)


@means("array_var_int_element array_var_int_element_nonshifted", "iIi")
@means("array_var_bool_element array_var_bool_element_nonshifted", "iBb")
def _element(s: Statement, index: Term, options: Terms, result: Term) -> None:
    s.require_element(index, s.list_of(options), result)


@means("array_int_maximum", "iI", 1)
@means("array_int_minimum", "iI", -1)
def _extremum(s: Statement, result: Term, terms: Terms, sign: int) -> None:
    for term in terms:
        s.require_at_most((sign, -sign), (term, result), 0)
    s.require_element(s.new_integer(), s.list_of(terms), result)


means("int_max", "iii")(lambda s, x, y, result: _extremum(s, result, (x, y), 1))
means("int_min", "iii")(lambda s, x, y, result: _extremum(s, result, (x, y), -1))


@means("int_abs", "ii")
def _absolute(s: Statement, x: Term, result: Term) -> None:
    s.require_any(tested(result, AT_LEAST, 0))
    for sign, side in ((1, AT_LEAST), (-1, BELOW)):
        s.require_at_most((sign, -1), (x, result), 0)
        s.require_at_most((-sign, 1), (x, result), 0, tested(x, side, 0))


@means("int_times", "iii")
def _times(s: Statement, x: Term, y: Term, result: Term) -> None:
    if CONSTANT in (x[0], y[0]):
        other, factor = sorted((x, y))
        s.require_total((factor[2], -1), (other, result), 0)
        return
    s.require(RuleKind.PRODUCT, (x, y, result))
    if x == y:
        s.require_any(tested(result, AT_LEAST, 0))


@means("int_pow int_pow_fixed", "iii")
def _power(s: Statement, *terms: Term) -> None:
    s.require(RuleKind.POWER, terms)


@means("int_div", "iii", True)
@means("int_mod", "iii", False)
def _division(s: Statement, x: Term, y: Term, result: Term, is_quotient: bool) -> None:
    """x = quotient * y + remainder, where the remainder is smaller than y and has the sign of x."""
    quotient, remainder = (result, s.witness()) if is_quotient else (s.witness(), result)
    s.require_any(tested(y, UNEQUAL, 0))
    if y[0] == CONSTANT:
        s.require_total((y[2], 1, -1), (quotient, remainder, x), 0)
        parts = [remainder]
    else:
        parts = [s.witness(), remainder]
        _times(s, quotient, y, parts[0])
        s.require_total((1, 1, -1), (*parts, x), 0)
    for sign in (1, -1):
        s.require_at_most((sign, -1), (remainder, y), -1, tested(y, AT_LEAST, 1))
        s.require_at_most((sign, 1), (remainder, y), -1, tested(y, BELOW, 1))
    for part in parts:
        s.require_any(tested(x, BELOW, 0), tested(part, AT_LEAST, 0))
        s.require_any(tested(x, AT_LEAST, 1), tested(part, BELOW, 1))


def _columns(*sets: Set) -> Iterator[list[Term]]:
    """For each possible element, in rising order, its atom in each of the sets."""
    for element in sorted({element for members in sets for element in members}):
        yield [members.get(element, NO) for members in sets]


def _is_member(s: Statement, x: Term, members: Set | Domain) -> Term:
    if isinstance(members, Domain):
        return s.is_within(x, members)
    return s.any_of([s.all_of((tested(x, EQUAL, value), b)) for value, b in members.items()])


def _member(s: Statement, x: Term, members: Set | Domain) -> None:
    if isinstance(members, Domain):
        s.require_within(x, members)
    else:
        s.require_any(_is_member(s, x, members))


@means("declared_elements", "sd")
def _declared_elements(s: Statement, members: Set, allowed: Domain) -> None:
    s.require_any(s.all_of([negation(b) for value, b in members.items() if value not in allowed]))


def _is_subset(s: Statement, part: Set, whole: Set) -> Term:
    return s.all_of([s.any_of((negation(a), b)) for a, b in _columns(part, whole)])


def _precedes(s: Statement, one: Set, other: Set, if_equal: Term) -> Term:
    """Sets compare as their sorted lists do. This works back from the greatest element."""
    precedes, one_goes_on, other_goes_on = if_equal, NO, NO
    for a, b in reversed([*_columns(one, other)]):
        cases = (
            (negation(s.differ(a, b)), precedes),
            (s.all_of((a, negation(b))), other_goes_on),
            (s.all_of((negation(a), b)), negation(one_goes_on)),
        )
        precedes = s.any_of([s.all_of(case) for case in cases])
        one_goes_on, other_goes_on = s.any_of((a, one_goes_on)), s.any_of((b, other_goes_on))
    return precedes


def _by_element(name: str, signature: str, outcome: Callable[..., Term]) -> None:
    """The last set has the elements for which `outcome` of the others' atoms is true."""

    def pairs(s: Statement, sets: Sequence[Set]) -> list[tuple[Term, Term]]:
        return [(column[-1], outcome(s, *column[:-1])) for column in _columns(*sets)]

    def plain(s: Statement, *sets: Set) -> None:
        for claimed, actual in pairs(s, sets):
            s.require_same(claimed, actual, is_definition=len(sets) > 2)

    def atom_of(s: Statement, *sets: Set) -> Term:
        return negation(s.any_of([s.differ(*pair) for pair in pairs(s, sets)]))

    _condition(name, signature, atom_of, plain)


_condition("set_in", "ix", _is_member, _member)
_condition("set_subset", "ss", _is_subset)
_condition("set_superset", "ss", lambda s, whole, part: _is_subset(s, part, whole))
_condition("set_ne", "ss", lambda s, *sets: s.any_of([s.differ(*ab) for ab in _columns(*sets)]))
_condition("set_le", "ss", partial(_precedes, if_equal=YES))
_condition("set_lt", "ss", partial(_precedes, if_equal=NO))
_by_element("set_eq", "ss", lambda _, a: a)
_by_element("set_union", "sss", lambda s, a, b: s.any_of((a, b)))
_by_element("set_intersect", "sss", lambda s, a, b: s.all_of((a, b)))
_by_element("set_diff", "sss", lambda s, a, b: s.all_of((a, negation(b))))
_by_element("set_symdiff", "sss", Statement.differ)


@means("array_set_element array_var_set_element array_var_set_element_nonshifted", "iSs")
def _set_element(s: Statement, index: Term, options: Sequence[Set], result: Set) -> None:
    s.require_within(index, Domain.between(1, len(options)))
    for claimed, *column in _columns(result, *options):
        s.require_element(index, s.list_of(column), claimed)
