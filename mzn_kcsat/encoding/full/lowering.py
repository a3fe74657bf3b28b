"""Takes a problem down to constraints that an encoding turns into clauses one by one.

Globals are decomposed into primitives, and small non-linear operations become tables. Then each sum
goes either to adders, which are small but propagate weakly, or is split into narrow sums, which
propagate well but grow with the domains. `auto` estimates both sizes, and takes the narrow form
wherever the whole formula can afford it.
"""

from collections.abc import Collection
from dataclasses import replace

from mzn_kcsat.constraints.all_different import AllDifferent
from mzn_kcsat.constraints.basic import Clause, Linear, Member
from mzn_kcsat.constraints.extremum import Absolute, Extremum
from mzn_kcsat.constraints.functions import Operation
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.encoding.full import splitting, sums
from mzn_kcsat.encoding.full.plan import WIDEST_SPAN, SizeBudget
from mzn_kcsat.encoding.primitives import Decomposer
from mzn_kcsat.model.constraint import TRUE, Constraint
from mzn_kcsat.model.domain import BOOLEAN, Domain, interval
from mzn_kcsat.presolve.simplify import Presolved

SPARSE = ("direct", "support")

# The fewest literals that the primitives of a large decomposition come to on average, and that a
# row of an operation's table does.
_LITERALS_PER_PRIMITIVE = 36
_LITERALS_PER_ROW = 9
# Up to how many pairs of operands a non-linear operation becomes a table.
_MOST_TABULATED = {"direct": 10_000, "support": 10_000, "order": 10_000, "auto": 1000, "log": 0}
# Under `auto`: the widest domain in a maximum, and the most values in an all_different, that are
# taken value by value.
_WIDEST_EXTREMUM = 1000
_MOST_DISTINCT_VALUES = 100_000
# Under `auto`, a sum takes the order encoding if that is at most so many times larger than adders.
# The ratio is the greatest of these that keeps all such sums within a number of clauses.
_RATIOS = (256, 128, 64, 32, 16, 8, 4, 2, 1)
_MOST_ORDER_CLAUSES = 1_000_000
_WIDEST_ORDERED = 4000


class Lowering(Decomposer):
    """Besides primitives, it may hold all_different and maximum constraints.

    A constraint on a variable whose range is only `assumed` binds only if `premise` is true.
    The sums and products in `by_bits` go through adders; the others are narrow.
    """

    def __init__(
        self, problem: Presolved, assumed: Collection[int], encoding: str, limit: int
    ) -> None:
        super().__init__(problem, self._keeps, limit // _LITERALS_PER_PRIMITIVE)
        self.encoding = encoding
        self.assumed = frozenset(assumed)
        self.premise = self.new_boolean() if assumed else TRUE
        self.by_bits: set[Constraint] = set()
        self._is_relaxing = False
        for constraint in problem.constraints:
            self._is_relaxing = bool(assumed) and not self.assumed.isdisjoint(constraint.mentions())
            self.include(constraint)
        self._is_relaxing = False
        self._choose_adders(limit)
        self._split()

    def _keeps(self, c: Constraint) -> bool:
        if self._is_relaxing or self.encoding == "log" or type(c) not in (AllDifferent, Extremum):
            return False
        domains = [self.domains[x] for x in c.mentions()]
        if type(c) is AllDifferent:
            return self.encoding != "auto" or sum(x.size for x in domains) <= _MOST_DISTINCT_VALUES
        if self.encoding in SPARSE or all(x.is_boolean for x in domains):
            return False
        if any(4 * x.magnitude >= WIDEST_SPAN for x in domains):
            return False
        return self.encoding == "order" or all(x.size <= _WIDEST_EXTREMUM for x in domains)

    def add(self, constraint: Constraint) -> None:
        if not self._is_relaxing and isinstance(constraint, Operation):
            left, right = self.domains[constraint.left], self.domains[constraint.right]
            is_linear = type(constraint) is Product and (
                BOOLEAN in (left, right) or 1 in (left.size, right.size)
            )
            if not is_linear and left.size * right.size <= _MOST_TABULATED[self.encoding]:
                self._tabulate(constraint)
                return
        if type(constraint) is Absolute and self.encoding in SPARSE and not self._is_relaxing:
            values = self.domains[constraint.argument]
            self.reserve(values.size // 4)
            self.table(constraint.mentions(), [(value, abs(value)) for value in values])
            return
        super().add(constraint)

    def _operand_pairs(self, c: Operation) -> int:
        return self.domains[c.left].size * (1 if c.left == c.right else self.domains[c.right].size)

    def _tabulate(self, c: Operation) -> None:
        left, right = self.domains[c.left], self.domains[c.right]
        self.reserve(self._operand_pairs(c) // 4)
        rows = [
            (x, y, z)
            for x in left
            for y in ((x,) if c.left == c.right else right)
            if (z := c.apply(x, y)) is not None
        ]
        image, result = Domain.of(row[2] for row in rows) & self.domains[c.result], c.result
        if self.encoding == "auto" and image and 4 * image.size < self.domains[result].size:
            # A table needs a literal for every value, which a wide result can do without.
            result = self.new_variable(image)
            self.same(result, c.result)
        self.table((c.left, c.right, result), rows)

    def emit(self, primitive: Constraint) -> None:
        if not self._is_relaxing:
            super().emit(primitive)
            return
        self._is_relaxing = False
        self._emit_relaxed(primitive)
        self._is_relaxing = True

    def _emit_relaxed(self, c: Constraint) -> None:
        if isinstance(c, Clause):
            self.clause(~self.premise, *c.literals)
        elif isinstance(c, Member):
            self.member(c.variable, c.allowed, self.implied_by(self.premise, c.control))
            if c.equivalent:
                others = self.domains[c.variable] - c.allowed
                self.member(c.variable, others, self.implied_by(self.premise, ~c.control))
        elif isinstance(c, Linear):
            self.emit(replace(c, control=self.implied_by(self.premise, c.control)))
        elif isinstance(c, Product):
            left, right = self.domains[c.left], self.domains[c.right]
            corners = [x * y for x in (left.min, left.max) for y in (right.min, right.max)]
            exact = self.new_variable(interval(min(corners), max(corners)))
            self.emit(Product(c.left, c.right, exact))
            self.same(exact, c.result, self.premise)
        else:
            # Its variables are all bounded, so it holds whatever the assumed ones are.
            assert isinstance(c, Table)
            self.emit(c)

    def _choose_adders(self, limit: int) -> None:
        """Also refuses sums that are plainly too large, before time goes into splitting them."""
        domains, budget = self.domains, SizeBudget(limit)
        costs = {}
        for c, origin in zip(self.constraints, self.origins, strict=True):
            if type(c) is Product and self.encoding in ("log", "auto"):
                self.by_bits.add(c)
            elif type(c) is Product:
                budget.charge(_LITERALS_PER_ROW * self._operand_pairs(c), origin)
            elif type(c) is not Linear or sums.is_plain_count(c, domains, self.encoding):
                continue
            elif self.encoding == "log":
                self.by_bits.add(c)
            elif sums.overflows_kernel(c, domains):
                budget.charge(limit + 1 if self.encoding in SPARSE else 0, origin)
                self.by_bits.add(c)
            elif self.encoding != "auto":
                budget.charge(sums.order_clauses(c, domains), origin)
            elif (widest := max([domains[x].size for x in c.variables])) > _WIDEST_ORDERED:
                self.by_bits.add(c)
            else:
                order = max(widest, sums.order_clauses(c, domains))
                costs[c] = order, sums.adder_clauses(c, domains)
        most = min(_MOST_ORDER_CLAUSES, limit // 10)
        for ratio in _RATIOS:
            if sum([order for order, adder in costs.values() if order <= ratio * adder]) <= most:
                break
        self.by_bits.update(c for c, (order, adder) in costs.items() if order > ratio * adder)

    def _split(self) -> None:
        whole = list(zip(self.constraints, self.origins, strict=True))
        self.constraints, self.origins = [], []
        for c, self.origin in whole:
            if c in self.by_bits:
                self.emit(c)
            elif type(c) is Linear and not sums.is_plain_count(c, self.domains, self.encoding):
                splitting.split_sum(self, c, self.encoding in SPARSE)
            elif type(c) is Table and self.encoding == "direct":
                splitting.split_table(self, c)
            elif type(c) is Product:
                self._tabulate(c)
            else:
                self.emit(c)
