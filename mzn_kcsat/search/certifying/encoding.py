"""The lazy encoding, without the passes that a certificate cannot follow, and with names."""

from collections.abc import Sequence
from typing import cast

from mzn_kcsat.certificate.steps import TermForm
from mzn_kcsat.constraints.basic import Linear
from mzn_kcsat.constraints.basic.sums import encode_sum
from mzn_kcsat.encoding.lazy import linear, lookups
from mzn_kcsat.encoding.lazy.context import LIMITS, Context
from mzn_kcsat.encoding.lazy.matchings import encode_matchings
from mzn_kcsat.encoding.program import NO_SOURCE
from mzn_kcsat.model.constraint import variable_of
from mzn_kcsat.model.domain import INFINITY, Domain
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.certifying.journal import Journal
from mzn_kcsat.search.certifying.lowering import NAMELESS
from mzn_kcsat.search.plan import CheckIn
from mzn_kcsat.system.limits import MAX_VALUE


class NamedContext(Context):
    """`names` has the certificate's name for each variable that is no literal about an integer."""

    def __init__(
        self,
        problem: Presolved,
        encoding: str,
        names: Sequence[int],
        witnesses: Sequence[int | None],
        journal: Journal,
    ) -> None:
        """`witnesses` has the name of each constraint's first, where that is no variable."""
        limits = LIMITS[encoding]._replace(function_rows=0, matrix_cells=INFINITY, energy_tasks=0)
        super().__init__(problem, limits)
        self.names = list(names)
        self._journal = journal
        self._witnesses = witnesses
        self._literals: set[int] = set()  # about integers

    def new_variable(self, domain: Domain) -> int:
        self.names.append(NAMELESS)
        return super().new_variable(domain)

    def linear(
        self,
        control: int,
        sign: int,
        coefficients: Sequence[int],
        variables: Sequence[int],
        bound: int,
    ) -> None:
        """A new Boolean is defined as the first inequality that it implies."""
        super().linear(control, sign, coefficients, variables, bound)
        if control < 0 or self.names[control] != NAMELESS or control in self._literals:
            return
        # The checker's own Booleans for "below" and "above" know nothing of presolve.
        if isinstance(c := self.constraint_at(self.source), Linear):
            coefficients, variables, bound = c.coefficients, c.variables, sign * c.constant - 1
        weights, names = [sign * a for a in coefficients], [self.names[x] for x in variables]
        self.names[control] = self._journal.define("at_most", weights, names, bound)

    def define_at_least(self, literal: int, x: int, bound: int) -> None:
        if self._is_at_edge(x, bound) and self.names[variable_of(literal)] == NAMELESS:
            self.names[literal] = self._journal.define("at_most", [-1], [self.names[x]], -bound)
        self._note_test(literal, x, TermForm.AT_LEAST, bound)
        super().define_at_least(literal, x, bound)

    def define_equals(self, literal: int, x: int, value: int) -> None:
        if self._is_at_edge(x, value) and self.names[variable_of(literal)] == NAMELESS:
            self.names[literal] = self._journal.define("equal", [1], [self.names[x]], value)
        self._note_test(literal, x, TermForm.EQUAL, value)
        super().define_equals(literal, x, value)

    def _note_test(self, literal: int, x: int, form: TermForm, value: int) -> None:
        """The kernel puts the test in the Boolean's place, and so must the checker."""
        name = self.names[variable_of(literal)]
        if name == NAMELESS:
            self._literals.add(literal)
        elif abs(value) < MAX_VALUE:
            self._journal.state_same(name if literal >= 0 else ~name, self.names[x], form, value)

    def record(self, kind: str, *fields: int | Sequence[int]) -> None:
        is_wide_table = kind == "table" and len(cast(Sequence[int], fields[0])) > 2
        if kind == "regular" or (is_wide_table and self._witnesses[self.source] is not None):
            super().record(f"witnessed_{kind}", cast(int, self._witnesses[self.source]), *fields)
        elif is_wide_table:
            # This only adds strength to an equation, and pairs of columns need no new Booleans.
            variables, cells = cast(tuple[Sequence[int], ...], fields)
            for at in (1, 2):
                pairs = [n for pair in zip(cells[::3], cells[at::3], strict=True) for n in pair]
                super().record(kind, (variables[0], variables[at]), pairs)
        elif kind != "flow":
            super().record(kind, *fields)


def encode_plainly(context: NamedContext, check_in: CheckIn) -> None:
    constraints = context.problem.constraints
    for context.source, constraint in enumerate(constraints):
        constraint.encode(context)
        check_in()
    context.source = NO_SOURCE
    if context.limits.distinct_literals and context.distinct_sets:
        encode_matchings(context)
    lookups.split_matrix_lookups(context)
    for c in context.each_of(context.long_sums):
        encode_sum(context, c)
    linear.link_values(context)
    lookups.finish_lookups(context)
