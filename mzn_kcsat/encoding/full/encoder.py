"""Plans the clauses for a lowered problem, and reads solutions back."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from math import prod
from typing import Any, cast

from mzn_kcsat.constraints.all_different import AllDifferent
from mzn_kcsat.constraints.basic import EQUAL, UNEQUAL, Clause, Linear, Member
from mzn_kcsat.constraints.extremum import Extremum
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.encoding.cnf import Cnf, FullEncoding, Layout
from mzn_kcsat.encoding.full import adders, narrow, sums
from mzn_kcsat.encoding.full.integers import CompactInteger, Integer, SparseInteger
from mzn_kcsat.encoding.full.lowering import SPARSE, Lowering
from mzn_kcsat.encoding.full.narrow import Style
from mzn_kcsat.encoding.full.plan import NO, YES, Representations
from mzn_kcsat.model.constraint import variable_of
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.options.settings import Settings

# Under `auto`, a variable gets order literals if it has at most this many values, and as many more
# for each comparison with a constant.
_VALUES_PER_USE = 32
# An equation between two variables up to this wide also passes single values on.
_WIDEST_MATCHED = 64


class Encoder(FullEncoding):
    """Its constructor only plans, and refuses what is too large. `build` writes the clauses."""

    def __init__(
        self,
        lowering: Lowering,
        true_domains: Sequence[Domain],
        decisions: Sequence[int],
        settings: Settings,
    ) -> None:
        """`true_domains` are those of the model's variables before any range was assumed.

        The `decisions` get the lowest numbers, where SAT solvers start before they have learnt.
        """
        self.cnf = Cnf()
        self.lowering = lowering
        self.plan = Representations(settings.size_limit * 10**6)
        self._true_domains = true_domains
        self._settings = settings
        self._is_sparse = lowering.encoding in SPARSE
        self._style = Style.SUPPORTS
        if lowering.encoding == "direct":
            self._style = Style.PROJECTED_NOGOODS if settings.project_nogoods else Style.NOGOODS
        self._integers: dict[int, Integer] = {}
        self._literals: dict[int, int] = {}
        self._uses = self._count_uses()
        for x in decisions:
            self.integer(x).layout()
        self._plan_constraints()
        # A variable that no constraint mentions needs literals too.
        for x in range(len(true_domains)):
            if lowering.domains[x].size > 2:
                self.integer(x)
            else:
                self.literal(x)
        for integer in self._integers.values():
            integer.finish()
        if lowering.assumed:
            self.range_assumption = self.literal(lowering.premise)

    def build(self) -> None:
        self.plan.carry_out(self.cnf)

    def _count_uses(self) -> defaultdict[int, int]:
        """How much each variable would gain from order literals."""
        uses: defaultdict[int, int] = defaultdict(int)
        lowering = self.lowering
        for c in lowering.constraints if lowering.encoding == "auto" else ():
            if type(c) is Member:
                uses[c.variable] += len(c.allowed.ranges)
            elif type(c) is not Clause and c not in lowering.by_bits:
                for x in c.mentions():
                    uses[x] = lowering.domains[x].size
        return uses

    def _plan_constraints(self) -> None:
        encoders: dict[type, Callable[[Any], None]] = {
            Clause: self._clause,
            Member: self._member,
            Linear: self._linear,
            Table: self._table,
            Product: self._product,
            Extremum: self._extremum,
            AllDifferent: self._all_different,
        }
        plan = self.plan
        pairs = zip(self.lowering.constraints, self.lowering.origins, strict=True)
        # Memberships go first, so that a Boolean can become the very literal it is defined as.
        for c, plan.culprit in sorted(pairs, key=lambda pair: type(pair[0]) is not Member):
            before = plan.formula.size()
            encoders[type(c)](c)
            if written := plan.formula.size() - before:
                plan.budget.charge(written, plan.culprit)

    def literal(self, literal: int) -> int:
        """The DIMACS literal for one of the lowered problem's."""
        x = literal if literal >= 0 else ~literal
        known = self._literals.get(x)
        if known is None:
            domain, target = self.lowering.domains[x], self.lowering.aliases.get(x)
            if domain.size == 1:
                known = YES if domain.min else NO
            else:
                known = self.plan.new_variables(1)[0] if target is None else self.literal(target)
            self._literals[x] = known
        return known if literal >= 0 else -known

    def integer(self, x: int) -> Integer:
        if x not in self._integers:
            if (target := self.lowering.aliases.get(x, -1)) >= 0:
                return self.integer(target)
            self._integers[x] = self._new_integer(x)
        return self._integers[x]

    def _new_integer(self, x: int) -> Integer:
        domain, encoding, plan = self.lowering.domains[x], self.lowering.encoding, self.plan
        if domain.size <= 2:
            return CompactInteger.narrow(plan, domain, self.literal(x))
        culprit = x if x < len(self._true_domains) else plan.culprit
        if self._is_sparse:
            at_most_one = not (encoding == "direct" and self._settings.no_amo)
            return SparseInteger(plan, domain, culprit, at_most_one, encoding == "support")
        is_narrow = encoding == "auto" and domain.size <= _VALUES_PER_USE * (1 + self._uses[x])
        return CompactInteger(plan, domain, culprit, encoding == "order" or is_narrow)

    def _compact(self, x: int) -> CompactInteger:
        return cast(CompactInteger, self.integer(x))

    def _clause(self, c: Clause) -> None:
        self.plan.formula.add([*map(self.literal, c.literals)])

    def _member(self, c: Member) -> None:
        x = self.integer(c.variable)
        if c.equivalent and (literal := x.literal_for(c.allowed)) is not None:
            self._literals.setdefault(
                variable_of(c.control), literal if c.control >= 0 else -literal
            )
            if (control := self.literal(c.control)) != literal:
                self.plan.formula.add((-control, literal))
                self.plan.formula.add((control, -literal))
            return
        x.restrict(self.literal(c.control), c.allowed)
        if c.equivalent:
            x.restrict(-self.literal(c.control), x.domain - c.allowed)

    def _linear(self, c: Linear) -> None:
        plan, guard, domains = self.plan, self.literal(c.control), self.lowering.domains
        pairs = list(zip(c.coefficients, c.variables, strict=True))
        if c in self.lowering.by_bits:
            self._binary_sum(guard, pairs, c)
            return
        room, span = sums.room_and_span(c, domains)
        if sums.is_plain_count(c, domains, self.lowering.encoding):
            literals = [a * self.literal(x) for a, x in pairs]
            narrow.count(plan, guard, literals, room)
            if c.relation is EQUAL:
                narrow.count(plan, guard, [-literal for literal in literals], span - room)
            return
        pairs.sort(key=lambda pair: domains[pair[1]].size)
        if self._is_sparse:
            self._sparse_sum(guard, [(a, self.integer(x)) for a, x in pairs], c, room)
            return
        terms = [(a, self._compact(x)) for a, x in pairs]
        if c.relation is not UNEQUAL:
            narrow.ordered_sum(plan, guard, terms, room)
        if c.relation is EQUAL:
            narrow.ordered_sum(plan, guard, [(-a, x) for a, x in terms], span - room)
        if c.relation is UNEQUAL or (c.relation is EQUAL and self._gains_from_values(terms)):
            narrow.matched_values(plan, guard, terms, c.relation, room)

    def _binary_sum(self, guard: int, pairs: list[tuple[int, int]], c: Linear) -> None:
        summands: list[adders.Summand] = []
        constant = c.constant
        for a, x in pairs:
            if self.lowering.domains[x].is_boolean:
                summands.append((a, (self.literal(x),)))
            else:
                integer = self._compact(x)
                summands.append((a * integer.scale, integer.bits()))
                constant -= a * integer.offset
        adders.encode_sum(self.plan, guard, summands, c.relation, constant)

    def _gains_from_values(self, terms: Sequence[tuple[int, Integer]]) -> bool:
        is_pair = self.lowering.encoding == "auto" and len(terms) == 2
        return is_pair and all(2 < x.domain.size <= _WIDEST_MATCHED for _, x in terms)

    def _sparse_sum(
        self, guard: int, terms: list[tuple[int, Integer]], c: Linear, room: int
    ) -> None:
        if self._style is Style.NOGOODS and c.relation is UNEQUAL and len(terms) == 2:
            narrow.matched_values(self.plan, guard, terms, UNEQUAL, room)
        else:
            narrow.tabulated_sum(self.plan, self._style, guard, terms, c.relation, room)

    def _table(self, c: Table) -> None:
        variables, style = [self.integer(x) for x in c.variables], self._style
        forbidden = prod(x.domain.size for x in variables) - len(c.cells) // len(variables)
        if self.lowering.encoding in ("auto", "log") and 4 * forbidden <= len(c.cells):
            style = Style.NOGOODS
        elif self.lowering.encoding == "auto" and len(variables) == 3:
            narrow.transitions(self.plan, variables, c.rows())
            return
        narrow.table(self.plan, style, variables, c.cells)

    def _product(self, c: Product) -> None:
        adders.encode_product(self.plan, *map(self._compact, c.mentions()))

    def _extremum(self, c: Extremum) -> None:
        arguments = [self._compact(x) for x in c.arguments]
        narrow.maximum(self.plan, 1 if c.greatest else -1, self._compact(c.result), arguments)

    def _all_different(self, c: AllDifferent) -> None:
        narrow.all_different(self.plan, [*map(self.integer, c.variables)], not self._is_sparse)

    def layout(self, x: int) -> Layout:
        return self.integer(x).layout()

    @cached_property
    def _layouts(self) -> list[Layout]:
        return [self.layout(x) for x in range(len(self._true_domains))]

    def decode(self, truths: Sequence[int]) -> array[int]:
        return array("q", [layout.read(truths) for layout in self._layouts])

    @contextmanager
    def _extending(self) -> Iterator[None]:
        """Others may have added variables to the clauses since they were built."""
        self.plan.formula.variable_count = self.cnf.variable_count
        yield
        self.plan.flush(self.cnf)

    def at_least(self, x: int, bound: int) -> int:
        with self._extending():
            literal = self.integer(x).at_least(bound)
            domain = self._true_domains[x]
            if x not in self.lowering.assumed or not domain.min < bound <= domain.max:
                return literal
            # Outside the assumed range, the variable's literals say nothing about its value.
            assert self.range_assumption is not None
            [open_ended] = self.plan.new_variables(1)
            for sign in (1, -1):
                self.plan.formula.add((-self.range_assumption, sign * open_ended, -sign * literal))
            return open_ended

    def differs(self, x: int, value: int) -> list[int]:
        integer = self.integer(x)
        if value not in integer.domain:
            return [YES]
        literals = [literal for literal in integer.differs(value) if literal != NO]
        if self.range_assumption is not None and x in self.lowering.assumed:
            literals.append(-self.range_assumption)
        return literals
