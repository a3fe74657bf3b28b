"""How integers are spelt in literals. For x in 0..3:

    direct, support   x = 0, x = 1, x = 2, x = 3    suits tables and all_different
    order             x >= 1, x >= 2, x >= 3        suits inequalities
    log               the two bits of x             suits wide domains

`SparseInteger` is the first, and `CompactInteger` either or both of the others. An integer with two
values is one literal in every encoding.
"""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property, lru_cache

from mzn_kcsat.constraints.basic import AT_MOST
from mzn_kcsat.encoding.cnf import Layout
from mzn_kcsat.encoding.full.plan import NO, YES, Culprit, OverBudgetError, Representations
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.system.limits import MAX_VALUE


@lru_cache(maxsize=1024)
def constant_bits(number: int, width: int) -> tuple[int, ...]:
    return tuple([YES if number >> place & 1 else NO for place in range(width)])


class Integer(ABC):
    def __init__(self, plan: Representations, domain: Domain, culprit: Culprit) -> None:
        self.plan = plan
        self.domain = domain
        self.culprit = culprit

    @cached_property
    def values(self) -> Sequence[int]:
        domain = self.domain
        return list(domain) if domain.has_holes else range(domain.min, domain.max + 1)

    def _charge_each_value(self, size: int) -> None:
        if self.domain.magnitude > MAX_VALUE:
            raise OverBudgetError(self.culprit)
        self.plan.budget.charge(size * self.domain.size, self.culprit)

    @abstractmethod
    def plan_value_literals(self) -> None:
        """Whatever will call `value_literals` calls this while planning."""

    @abstractmethod
    def value_literals(self) -> Sequence[int]:
        """For each value, a literal that says that it is taken."""

    @abstractmethod
    def at_least(self, bound: int) -> int: ...

    @abstractmethod
    def differs(self, value: int) -> list[int]:
        """Literals of which one is true exactly if it does not take this value of its domain."""

    @abstractmethod
    def literal_for(self, allowed: Domain) -> int | None:
        """A literal equivalent to taking one of these of its values, if the encoding has one."""

    @abstractmethod
    def restrict(self, guard: int, allowed: Domain) -> None:
        """If the guard is true, it takes one of these values of its domain."""

    @abstractmethod
    def finish(self) -> None:
        """Plan the clauses that tie its literals together. No new kind is asked for after this."""

    @abstractmethod
    def layout(self) -> Layout: ...


class SparseInteger(Integer):
    """A literal for each value. Without at-most-one clauses, the least true value counts."""

    def __init__(
        self,
        plan: Representations,
        domain: Domain,
        culprit: Culprit,
        at_most_one: bool,
        with_supports: bool,
    ) -> None:
        super().__init__(plan, domain, culprit)
        self._at_most_one = at_most_one
        self._with_supports = with_supports
        self._charge_each_value(7 if at_most_one else 1)
        self._literals = plan.new_variables(domain.size)

    def plan_value_literals(self) -> None:
        """It has them from the start."""

    def value_literals(self) -> Sequence[int]:
        return self._literals

    def _below(self, bound: int) -> range:
        return self._literals[: bisect_left(self.values, bound)]

    def _among(self, allowed: Domain) -> list[int]:
        runs = (self._below(high + 1)[len(self._below(low)) :] for low, high in allowed.ranges)
        return [literal for run in runs for literal in run]

    def at_least(self, bound: int) -> int:
        if bound > self.domain.max:
            return NO
        return self.plan.formula.conjunction([-literal for literal in self._below(bound)])

    def differs(self, value: int) -> list[int]:
        below = self._below(value)
        return [-self._literals[len(below)], *(() if self._at_most_one else below)]

    def literal_for(self, allowed: Domain) -> int | None:
        if self._at_most_one and allowed.size == 1:
            return self._among(allowed)[0]
        if self._at_most_one and allowed.size == self.domain.size - 1:
            return -self._among(self.domain - allowed)[0]
        return None

    def restrict(self, guard: int, allowed: Domain) -> None:
        self.plan.later(2 * self.domain.size, self._restrict, guard, allowed)

    def _restrict(self, guard: int, allowed: Domain) -> None:
        others = self._among(self.domain - allowed)
        self.plan.formula.implies_all(guard, [-literal for literal in others])
        if self._with_supports:
            self.plan.formula.add([-guard, *self._among(allowed)])

    def finish(self) -> None:
        self.plan.later(0, self.plan.formula.add, self._literals)
        if self._at_most_one:
            self.plan.later(0, self.plan.formula.at_most_one, YES, self._literals)

    def layout(self) -> Layout:
        return Layout("direct", self.values, self._literals)


class CompactInteger(Integer):
    """Order literals, bits, or both with a link between them: whichever its constraints ask for.

    Its value is `offset` plus `scale` times the number that the bits spell.
    """

    def __init__(
        self, plan: Representations, domain: Domain, culprit: Culprit, prefers_order: bool
    ) -> None:
        super().__init__(plan, domain, culprit)
        self._prefers_order = prefers_order
        self._order: Sequence[int] | None = None
        self._bits: Sequence[int] | None = None
        self._value_literals: Sequence[int] | None = None
        self._has_planned_values = False
        self.offset, self.scale = _offset_of(domain) if domain.size > 2 else domain.min, 1

    @classmethod
    def narrow(cls, plan: Representations, domain: Domain, literal: int) -> "CompactInteger":
        """One with at most two values. The literal is true for the greater."""
        integer = cls(plan, domain, plan.culprit, prefers_order=True)
        integer._order = integer._bits = (literal,) if domain.size == 2 else ()
        integer._value_literals = (-literal, literal) if domain.size == 2 else (YES,)
        integer._has_planned_values = True
        integer.scale = domain.max - domain.min
        return integer

    def order(self) -> Sequence[int]:
        """Literal i says that it is above value i."""
        if self._order is None:
            self._charge_each_value(2)
            self._order = self.plan.new_variables(self.domain.size - 1)
            self._prefers_order = True
        return self._order

    def bits(self) -> Sequence[int]:
        if self._bits is None:
            self._bits = list(self.plan.new_variables((self.domain.max - self.offset).bit_length()))
        return self._bits

    def plan_value_literals(self) -> None:
        if not self._has_planned_values:
            self._has_planned_values = True
            self._charge_each_value(7 if self._prefers_order else 3 * len(self.bits()) + 1)
            self.layout()

    def value_literals(self) -> Sequence[int]:
        if self._value_literals is None:
            self._value_literals = (
                self.plan.formula.value_literals(self.order())
                if self._prefers_order
                else [self._equals(value) for value in self.domain]
            )
        return self._value_literals

    def at_least(self, bound: int) -> int:
        if not self.domain.min < bound <= self.domain.max:
            return YES if bound <= self.domain.min else NO
        if self._prefers_order:
            return self.order()[bisect_left(self.values, bound) - 1]
        return self._bits_reach(bound)

    def _bits_reach(self, bound: int) -> int:
        bits = self.bits()
        return self.plan.formula.reaches(bits, constant_bits(bound - self.offset, len(bits)))

    def differs(self, value: int) -> list[int]:
        if self._prefers_order:
            order, at = self.order(), bisect_left(self.values, value)
            return [-order[at - 1] if at else NO, order[at] if at < len(order) else NO]
        number = value - self.offset
        return [-bit if number >> place & 1 else bit for place, bit in enumerate(self.bits())]

    def _equals(self, value: int) -> int:
        return self.plan.formula.conjunction([-literal for literal in self.differs(value)])

    def literal_for(self, allowed: Domain) -> int:
        if allowed.size == 1:
            return self._equals(allowed.min)
        gaps = self.domain - allowed
        if gaps.size == 1:
            return -self._equals(gaps.min)
        both = self.plan.formula.conjunction
        runs = [
            both((self.at_least(low), -self.at_least(high + 1))) for low, high in allowed.ranges
        ]
        return -both([-run for run in runs])

    def restrict(self, guard: int, allowed: Domain) -> None:
        add = self.plan.formula.add
        if allowed.size == 1:
            self.plan.formula.implies_all(guard, [-other for other in self.differs(allowed.min)])
            return
        for low, high in (self.domain - allowed).ranges:
            if low == high and self._prefers_order:
                add((-guard, -self._equals(low)))
            else:
                add((-guard, -self.at_least(low), self.at_least(high + 1)))

    def finish(self) -> None:
        domain, plan = self.domain, self.plan
        if domain.size <= 2:
            return
        self.layout()
        plan.culprit = self.culprit
        width = len(self._bits or ())
        if self._order is None:
            plan.later(width * (width + 14 * (len(domain.ranges) - 1)), self._keep_bits_in_domain)
            return
        plan.later(0, plan.formula.chain, self._order)
        if width:
            runs = min(width * domain.size, 2 * (domain.max - domain.min + width))
            link = plan.formula.link_bits
            plan.later(3 * runs, link, self.values, self._order, self.offset, self._bits)

    def _keep_bits_in_domain(self) -> None:
        bits, domain, formula = self.bits(), self.domain, self.plan.formula
        low, high = (
            constant_bits(end - self.offset, len(bits)) for end in (domain.min, domain.max)
        )
        formula.compare(YES, low, bits, AT_MOST, False)
        formula.compare(YES, bits, high, AT_MOST, False)
        for (_, before), (after, _) in zip(domain.ranges, domain.ranges[1:], strict=False):
            formula.add((-self._bits_reach(before + 1), self._bits_reach(after)))

    def layout(self) -> Layout:
        if self._prefers_order:
            order = self.order()
            return Layout("order", self.values, order)
        return Layout("log", (self.offset,), self.bits())


def _offset_of(domain: Domain) -> int:
    """0 if that costs at most one more bit, because equal offsets compare without an adder."""
    spare = domain.max.bit_length() - (domain.max - domain.min).bit_length()
    return 0 if domain.min >= 0 and spare <= 1 else domain.min
