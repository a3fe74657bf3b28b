"""Linear constraints, with FlatZinc's comparisons and sums.

The kernel knows one form, "control implies sum <= bound". An equation is two of those, and a
disequation is a choice between "below" and "above". A sum of one variable is only a membership, and
two variables with small domains are also compared value by value, so that x = y passes on holes as
well as bounds.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import gcd

from mzn_kcsat.constraints.basic.logic import MOST_COMPARED_VALUES, Member
from mzn_kcsat.constraints.predicates import ItemError, Lowering, reifiable
from mzn_kcsat.model.builders import GraphBuilder, LazyBuilder, PrimitiveBuilder, RowBuilder, Term
from mzn_kcsat.model.constraint import (
    FALSE,
    TRUE,
    Assignment,
    Condition,
    Domains,
    Narrowings,
    variable_of,
)
from mzn_kcsat.model.domain import EMPTY, INFINITY, INTEGERS, Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.model.relation import AT_MOST, EQUAL, UNEQUAL, Relation
from mzn_kcsat.system.limits import MAX_VALUE

_DIFFERENCE = (1, -1)


@dataclass(slots=True, eq=False)
class Linear(Condition):
    """A weighted sum stands in a relation to a constant."""

    coefficients: Sequence[int]
    variables: Sequence[int]
    relation: Relation
    constant: int
    control: int = TRUE
    equivalent: bool = False

    def is_met(self, values: Assignment) -> bool:
        terms = zip(self.coefficients, self.variables, strict=True)
        total = sum(coefficient * values[variable] for coefficient, variable in terms)
        if self.relation is AT_MOST:
            return total <= self.constant
        return (total == self.constant) == (self.relation is EQUAL)

    def operands(self) -> Sequence[int]:
        return self.variables

    def bound(self, domains: Domains) -> Narrowings:
        if self.control != TRUE or self.relation is UNEQUAL:
            return
        for sign in (1, -1) if self.relation is EQUAL else (1,):
            terms = [
                (sign * a, x) for a, x in zip(self.coefficients, self.variables, strict=True) if a
            ]
            lows = [a * (domains[x].min if a > 0 else domains[x].max) for a, x in terms]
            slack = sign * self.constant - sum(lows)
            for (a, x), low in zip(terms, lows, strict=True):
                if not domains[x].is_bounded:
                    limit = min((slack + low) // abs(a), INFINITY)
                    yield x, Domain.between(*((-INFINITY, limit) if a > 0 else (-limit, INFINITY)))

    def decompose(self, d: PrimitiveBuilder) -> None:
        terms = list(zip(self.coefficients, self.variables, strict=True))
        if not self.equivalent or self.control == TRUE:
            d.linear(terms, self.relation, self.constant, self.control)
            return
        domains = d.domains
        open_terms = [term for term in terms if domains[term[1]].size > 1]
        if len(open_terms) == 1:
            [(a, x)] = open_terms
            rest = self.constant
            for b, y in terms:
                rest -= b * domains[y].min if y != x else 0
            d.member(x, _solutions_of_unary(a, self.relation, rest), self.control, True)
            return
        d.linear(terms, self.relation, self.constant, self.control)
        if self.relation is AT_MOST:
            d.linear([(-a, x) for a, x in terms], AT_MOST, -self.constant - 1, ~self.control)
        else:
            d.linear(
                terms, UNEQUAL if self.relation is EQUAL else EQUAL, self.constant, ~self.control
            )

    def encode(self, context: LazyBuilder) -> None:
        if len(self.variables) > 3:
            context.long_sums.append(self)
            return
        c = _without_constants(context, self)
        if len(c.variables) == 1:
            _encode_unary(context, c)
            return
        encode_sum(context, c)
        if c.control != TRUE:
            if c.relation is AT_MOST:
                context.conditional_inequalities.append(c)
        elif c.relation is UNEQUAL and c.constant == 0 and sorted(c.coefficients) == [-1, 1]:
            context.unequal_pairs.append(c.variables)

    def relax(self, rows: RowBuilder) -> None:
        terms, constant = [], self.constant
        for a, x in zip(self.coefficients, self.variables, strict=True):
            if rows.domains[x].size == 1:
                constant -= a * rows.domains[x].min
            elif a:
                terms.append((a, x))
        if len(terms) == 1:
            ((a, x),) = terms
            allowed = solutions_of_unary(a, self.relation, constant)
            Member(x, allowed, self.control, self.equivalent).relax(rows)
            return
        negated = [(-a, x) for a, x in terms]
        otherwise = ~self.control if self.equivalent else FALSE
        equal, unequal = (
            (otherwise, self.control) if self.relation is UNEQUAL else (self.control, otherwise)
        )
        if self.relation is AT_MOST:
            rows.at_most(terms, constant, self.control)
            rows.at_most(negated, -constant - 1, otherwise)
        elif equal == TRUE:
            rows.equation(terms, constant)
        elif len(terms) == 2 and all(
            rows.domains[x].size <= MOST_COMPARED_VALUES for _, x in terms
        ):
            _relax_comparison(rows, terms, constant, equal, unequal)
        else:
            rows.at_most(terms, constant, equal)
            rows.at_most(negated, -constant, equal)

    def met_when(self, g: GraphBuilder) -> tuple[int, Domain]:
        weights, variables, constant = self.coefficients, self.variables, self.constant
        if len(variables) == 2:
            for at in (0, 1):
                if (other := g.domains[variables[1 - at]]).size == 1:
                    rest = constant - weights[1 - at] * other.min
                    allowed = _solutions_of_unary(weights[at], self.relation, rest)
                    return g.node_of(variables[at]), allowed
        node = g.sum(weights, g.nodes_of(variables))
        return node, _solutions_of_unary(1, self.relation, constant)

    def definable(self, domains: Domains) -> Sequence[int]:
        if self.control != TRUE:
            return (variable_of(self.control),) if self.equivalent else ()
        if self.relation is not EQUAL:
            return ()
        # A long count of Booleans is a constraint on them, and no way to compute the last.
        least = 2 if len(self.variables) <= 3 else 3
        terms = zip(self.coefficients, self.variables, strict=True)
        return [x for a, x in terms if abs(a) == 1 and domains[x].size >= least]

    def define(self, g: GraphBuilder, x: int) -> int:
        if self.control != TRUE:
            is_graded = self.relation is AT_MOST and any(
                g.domains[y].size > MOST_COMPARED_VALUES for y in self.variables
            )
            is_met = g.test(*self.met_when(g), is_graded)
            return is_met if self.control >= 0 else g.negation(is_met)
        weights, variables = list(self.coefficients), list(self.variables)
        sign = weights.pop(variables.index(x))
        variables.remove(x)
        return g.sum([-sign * a for a in weights], g.nodes_of(variables), sign * self.constant)


def solutions_of_unary(coefficient: int, relation: int, constant: int) -> Domain:
    """The values x for which coefficient * x stands in the relation to the constant."""
    if coefficient == 0:
        holds = constant >= 0 if relation == AT_MOST else (constant == 0) == (relation == EQUAL)
        return INTEGERS if holds else EMPTY
    if relation == AT_MOST:
        limit = constant // abs(coefficient)
        return Domain(((-INFINITY, limit) if coefficient > 0 else (-limit, INFINITY),))
    value, rest = divmod(constant, coefficient)
    equal = EMPTY if rest else Domain(((value, value),))
    return equal if relation == EQUAL else equal.complement()


# Many variables are compared with the same few constants.
_solutions_of_unary = lru_cache(maxsize=4096)(solutions_of_unary)


def encode_sum(context: LazyBuilder, c: Linear) -> None:
    otherwise = ~c.control if c.equivalent else FALSE
    if c.relation is AT_MOST:
        context.linear(c.control, 1, c.coefficients, c.variables, c.constant)
        context.linear(otherwise, -1, c.coefficients, c.variables, -c.constant - 1)
    elif c.relation is EQUAL:
        _encode_equality(context, c, c.control, otherwise)
    else:
        _encode_equality(context, c, otherwise, c.control)


def _without_constants(context: LazyBuilder, c: Linear) -> Linear:
    domains = context.domains
    coefficients, variables, constant = [], [], c.constant
    for a, x in zip(c.coefficients, c.variables, strict=True):
        if a and domains[x].size > 1:
            coefficients.append(a)
            variables.append(x)
        elif a:
            constant -= a * domains[x].min
    if len(variables) == len(c.variables) or abs(constant) > MAX_VALUE:
        return c
    return Linear(coefficients, variables, c.relation, constant, c.control, c.equivalent)


def _encode_unary(context: LazyBuilder, c: Linear) -> None:
    (a,), (x,) = c.coefficients, c.variables
    if not c.equivalent or abs(a) != 1:
        allowed = solutions_of_unary(a, c.relation, c.constant)
        Member(x, allowed, c.control, c.equivalent).encode(context)
    elif c.relation is not AT_MOST:
        context.use_values_of((x,))
        context.define_equals(c.control if c.relation is EQUAL else ~c.control, x, a * c.constant)
    elif a > 0:
        context.define_at_least(~c.control, x, c.constant + 1)
    else:
        context.define_at_least(c.control, x, -c.constant)


def _encode_equality(context: LazyBuilder, c: Linear, equal: int, unequal: int) -> None:
    """Either literal, if true, makes the sum equal or unequal to the constant."""
    terms = (c.coefficients, c.variables)
    factor = gcd(*c.coefficients)
    if c.constant % factor if factor else c.constant:
        context.clause(~equal)
        return
    is_small_pair = len(c.variables) == 2 and is_pair_within(
        context, c, context.limits.compared_domain
    )
    if equal != FALSE:
        context.linear(equal, 1, *terms, c.constant)
        context.linear(equal, -1, *terms, -c.constant)
    if equal == TRUE:
        if len(c.variables) in (2, 3):
            context.short_equations.append(c)
    elif is_small_pair:
        context.use_values_of(c.variables)
        context.compared_booleans += c.equivalent and context.domains[c.variables[0]].is_boolean
        compare_values(context, c, equal, True)
        compare_values(context, c, unequal, False)
    elif unequal != FALSE:
        below, above = context.new_boolean(), context.new_boolean()
        context.clause(~unequal, below, above)
        for sign, beyond in ((1, below), (-1, above)):
            context.linear(beyond, sign, *terms, sign * c.constant - 1)
            context.linear(~beyond, -sign, *terms, -sign * c.constant)
            context.clause(~equal, ~beyond)
        context.clause(~below, ~above)


def is_pair_within(context: LazyBuilder, c: Linear, limit: int) -> bool:
    x, y = c.variables
    return all(c.coefficients) and max(context.domains[x].size, context.domains[y].size) <= limit


def compare_values(context: LazyBuilder, c: Linear, control: int, equal: bool) -> None:
    (a, b), (x, y) = c.coefficients, c.variables
    if control != FALSE:
        context.record("value_pair", control, equal, a, x, b, y, c.constant)


def _relax_comparison(
    rows: RowBuilder, terms: Sequence[Term], constant: int, equal: int, unequal: int
) -> None:
    for (a, x), (b, y) in (terms, terms[::-1]):
        theirs = rows.literals_of(y)
        for value, literal in rows.literals_of(x).items():
            other, rest = divmod(constant - a * value, b)
            partner = FALSE if rest else theirs.get(other, FALSE)
            if equal != FALSE:
                rows.at_least_one((~equal, ~literal, partner))
            if unequal != FALSE and partner != FALSE and x <= y:
                rows.at_least_one((~unequal, ~literal, ~partner))


def _comparison(relation: Relation, constant: int) -> Lowering:
    def lower(model: Model, x: int, y: int, control: int, equivalent: bool) -> None:
        model.add(Linear(_DIFFERENCE, (x, y), relation, constant, control, equivalent))

    return lower


def _linear(relation: Relation) -> Lowering:
    def lower(
        model: Model,
        coefficients: Sequence[int],
        variables: Sequence[int],
        constant: int,
        control: int,
        equivalent: bool,
    ) -> None:
        if len(coefficients) != len(variables):
            raise ItemError("the coefficients and the variables differ in number")
        model.add(Linear(coefficients, variables, relation, constant, control, equivalent))

    return lower


reifiable("int_eq", "ii")(_comparison(EQUAL, 0))
reifiable("int_ne", "ii")(_comparison(UNEQUAL, 0))
reifiable("int_le", "ii")(_comparison(AT_MOST, 0))
reifiable("int_lt", "ii")(_comparison(AT_MOST, -1))
reifiable("bool2int", "bi")(_comparison(EQUAL, 0))
reifiable("int_lin_eq", "NIn")(_linear(EQUAL))
reifiable("int_lin_ne", "NIn")(_linear(UNEQUAL))
reifiable("int_lin_le", "NIn")(_linear(AT_MOST))
reifiable("bool_lin_le", "NBn")(_linear(AT_MOST))


@reifiable("bool_lin_eq", "NBi")
def _boolean_sum(
    model: Model,
    weights: list[int],
    booleans: list[int],
    total: int,
    control: int,
    equivalent: bool,
) -> None:
    _linear(EQUAL)(model, [*weights, -1], [*booleans, total], 0, control, equivalent)


@reifiable("int_plus", "iii")
def _plus(model: Model, x: int, y: int, total: int, control: int, equivalent: bool) -> None:
    model.add(Linear((1, 1, -1), (x, y, total), EQUAL, 0, control, equivalent))
