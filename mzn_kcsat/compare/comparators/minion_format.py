"""Writes a problem in Minion's format, MINION 3."""

from collections.abc import Iterator, Sequence

from mzn_kcsat.compare.comparators.problem import ComparatorLimitError, Problem
from mzn_kcsat.constraints.all_different import AllDifferent
from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear, Member
from mzn_kcsat.constraints.element import Element, Lookup
from mzn_kcsat.constraints.extremum import Absolute, Extremum
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.model.constraint import TRUE, Constraint, variable_of
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.guidance import Choice, Selection

_LARGEST = 2**30 - 2  # Minion computes in 32 bits, and keeps half of that range for itself
_WIDEST_DISCRETE = 10_000  # beyond this, only bounds are kept, unless a table needs the values
_MOST_DISCRETE_VALUES = 50_000_000
_ORDERS = {
    Selection.FIRST_FAIL: "SDF",
    Selection.ANTI_FIRST_FAIL: "LDF",
    Selection.DOM_W_DEG: "DOMOVERWDEG",
}
_DESCENDING = (Choice.MAX, Choice.REVERSE_SPLIT, Choice.EXCLUDE_MIN)


def is_native(c: Constraint) -> bool:
    """Minion's division, remainder and power differ from ours below zero, so they are not."""
    if isinstance(c, Extremum) and not c.arguments:
        return False
    kinds = AllDifferent | Element | Lookup | Extremum | Absolute
    return isinstance(c, kinds) and len(c.scope()) == len(c.mentions()) > 1


def _listed(items: Sequence[object]) -> str:
    return "[" + ",".join(map(str, items)) + "]"


def _any_of(constraints: Sequence[str]) -> str:
    if len(constraints) < 2:
        return constraints[0] if constraints else "false()"
    return "watched-or({" + ",".join(constraints) + "})"


class MinionModel:
    """`text` is the file. Each solution is printed as the values of `printed`."""

    def __init__(self, problem: Problem, free_search: bool) -> None:
        self._problem = problem
        self._domains = problem.primitives.domains
        self._tables: dict[tuple[int, ...], str] = {}
        goal = self._goal()
        constraints = problem.primitives.constraints
        used = {x for c in constraints for x in c.mentions()}.union(problem.distinguishing or ())
        self.printed = sorted({TRUE, *goal, *(x for x in used if self._domains[x].size > 1)})
        self._declared = set(self.printed)
        self._discrete = self._choose_discrete()
        posted = [line for c in constraints for line in self._constraint(c)]
        sections = [
            ["MINION 3", "**VARIABLES**", *map(self._declaration, self.printed)],
            ["**TUPLELIST**", *self._tuple_lists()],
            ["**CONSTRAINTS**", *self._holes(), *posted],
            ["**SEARCH**", *self._orders(free_search), *goal.values()],
            [f"PRINT [{self._vector(self.printed)}]", "**EOF**"],
        ]
        self.text = "".join(f"{line}\n" for section in sections for line in section)

    def _goal(self) -> dict[int, str]:
        if (objective := self._problem.model.objective) is None:
            return {}
        x = self._problem.primitives.integer(objective.variable)
        return {x: f"{'MAXIMISING' if objective.maximise else 'MINIMISING'} x{x}"}

    def _check(self, magnitude: int, what: str) -> None:
        if magnitude > _LARGEST:
            raise ComparatorLimitError("Minion", f"{what} reaches {magnitude:,}, past {_LARGEST:,}")

    def _choose_discrete(self) -> set[int]:
        constraints = self._problem.primitives.constraints
        tabled = {x for c in constraints if isinstance(c, Table) for x in c.variables}
        widths = {x: self._domains[x].max - self._domains[x].min + 1 for x in self.printed}
        chosen = {x for x, width in widths.items() if width <= _WIDEST_DISCRETE or x in tabled}
        if (total := sum(widths[x] for x in chosen)) > _MOST_DISCRETE_VALUES:
            raise ComparatorLimitError("Minion", f"its domains span {total:,} values")
        return chosen

    def _declaration(self, x: int) -> str:
        domain = self._domains[x]
        self._check(domain.magnitude, self._problem.name_of(x))
        if domain.is_boolean and domain.size == 2:
            return f"BOOL x{x}"
        if x not in self._discrete and domain.has_holes and domain.size <= _WIDEST_DISCRETE:
            # As a plain BOUND, search would step through each hole value by value.
            return f"SPARSEBOUND x{x} {{{','.join(map(str, domain))}}}"
        kind = "DISCRETE" if x in self._discrete else "BOUND"
        return f"{kind} x{x} {{{domain.min}..{domain.max}}}"

    def _holes(self) -> list[str]:
        domains = self._domains
        return [self._within(x, domains[x]) for x in self.printed if domains[x].has_holes]

    def _tuple_lists(self) -> Iterator[str]:
        for (arity, *cells), name in self._tables.items():
            yield f"{name} {len(cells) // arity} {arity}"
            yield " ".join(map(str, cells))

    def _orders(self, free_search: bool) -> Iterator[str]:
        """Minion looks for only one way to complete the variables marked AUX."""
        problem = self._problem
        wanted = self.printed if problem.distinguishing is None else problem.distinguishing
        left = dict.fromkeys([TRUE, *wanted])
        for branching in () if free_search else problem.model.guidance.branchings:
            aliases = problem.primitives.aliases
            targets = dict.fromkeys(variable_of(aliases.get(x, x)) for x in branching.variables)
            if group := [x for x in targets if x in left]:
                yield f"VARORDER {_ORDERS.get(branching.selection, 'STATIC')} {self._vector(group)}"
                yield f"VALORDER {_listed('ad'[branching.choice in _DESCENDING] * len(group))}"
                left = {x: None for x in left if x not in targets}
        if left:
            yield f"VARORDER {'DOMOVERWDEG' if free_search else 'STATIC'} {self._vector([*left])}"
        if hidden := sorted(self._declared.difference(wanted, [TRUE])):
            yield f"VARORDER AUX {self._vector(hidden)}"

    def _term(self, x: int) -> str:
        if x in self._declared:
            return f"x{x}"
        self._check(self._domains[x].magnitude, "a constant")
        return str(self._domains[x].min)

    def _vector(self, variables: Sequence[int]) -> str:
        return _listed([self._term(x) for x in variables])

    def _constraint(self, c: Constraint) -> list[str]:
        if isinstance(c, Linear):
            return [_implied(text, c.control) for text in self._linear(c)]
        if isinstance(c, Member):
            sides = [(c.allowed, c.control)]
            sides += [(self._domains[c.variable] - c.allowed, ~c.control)] * c.equivalent
            return [_implied(self._within(c.variable, side), control) for side, control in sides]
        return [self._unconditional(c)]

    def _unconditional(self, c: Constraint) -> str:
        term, vector = self._term, self._vector
        match c:
            case Clause(literals):
                return _any_of([f"w-literal(x{variable_of(x)},{int(x >= 0)})" for x in literals])
            case Table(variables, cells):
                name = self._tables.setdefault((len(variables), *cells), f"t{len(self._tables)}")
                return f"table({vector(variables)},{name})"
            case Product(left, right, result):
                reach = self._domains[left].magnitude * self._domains[right].magnitude
                self._check(reach, f"a product with {self._problem.name_of(left)}")
                return f"product({term(left)},{term(right)},{term(result)})"
            case AllDifferent(variables):
                is_discrete = self._declared.intersection(variables) <= self._discrete
                is_dense = _hull([self._domains[x] for x in variables]) <= _WIDEST_DISCRETE
                return f"{'gac' * (is_discrete and is_dense)}alldiff({vector(variables)})"
            case Element(index, options, result):
                return f"element_one({vector(options)},{term(index)},{term(result)})"
            case Lookup(index, entries, result):
                self._check(max(map(abs, entries)), "a constant")
                return f"element_one({_listed(entries)},{term(index)},{term(result)})"
            case Extremum(arguments, result, greatest):
                return f"{'max' if greatest else 'min'}({vector(arguments)},{term(result)})"
        assert isinstance(c, Absolute)
        return f"abs({term(c.result)},{term(c.argument)})"

    def _within(self, x: int, allowed: Domain) -> str:
        if allowed.has_holes and x in self._discrete:
            ends = [end for pair in allowed.ranges for end in pair]
            return f"w-inintervalset(x{x},{_listed(ends)})"
        return _any_of([f"w-inrange(x{x},{_listed(pair)})" for pair in allowed.ranges])

    def _linear(self, c: Linear) -> list[str]:
        terms = list(zip(c.coefficients, c.variables, strict=True))
        reach = sum(abs(a) * self._domains[x].magnitude for a, x in terms) + abs(c.constant)
        self._check(reach, f"a sum with {self._problem.name_of(c.variables[0])}")
        if sorted(c.coefficients) == [-1, 1]:
            (_, subtracted), (_, added) = sorted(terms)
            if c.relation is AT_MOST:
                return [f"ineq(x{added},x{subtracted},{c.constant})"]
            if c.constant == 0:
                return [f"{'eq' if c.relation is EQUAL else 'diseq'}(x{added},x{subtracted})"]

        def side(relation: str, constant: int) -> str:
            if set(c.coefficients) == {1}:
                return f"sum{relation}({self._vector(c.variables)},{constant})"
            operands = f"{_listed(c.coefficients)},{self._vector(c.variables)}"
            return f"weightedsum{relation}({operands},{constant})"

        if c.relation is AT_MOST:
            return [side("leq", c.constant)]
        if c.relation is EQUAL:
            return [side("leq", c.constant), side("geq", c.constant)]
        return [_any_of([side("leq", c.constant - 1), side("geq", c.constant + 1)])]


def _hull(domains: Sequence[Domain]) -> int:
    return max(domain.max for domain in domains) - min(domain.min for domain in domains)


def _implied(constraint: str, control: int) -> str:
    if control == TRUE:
        return constraint
    return f"reifyimply({constraint},{'!' * (control < 0)}x{variable_of(control)})"
