"""Finds out which float variables depend only on integers, and lowers each call accordingly.

A call defines a variable once all else in it is known to depend only on integers: `int2float` at
once, an equation when it has one unknown left, a function when its arguments are known. So does a
set of reified equations of which one must hold. What is left at the end is continuous.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from mzn_kcsat.constraints.basic import Clause
from mzn_kcsat.formats.flatzinc.floats.calls import Comparison, FloatCall, Operand
from mzn_kcsat.formats.flatzinc.floats.cases import Clauses
from mzn_kcsat.formats.flatzinc.floats.discrete import TABULATED, Discrete
from mzn_kcsat.formats.flatzinc.floats.mixed import Mixed
from mzn_kcsat.formats.flatzinc.floats.scaling import Affine, Scaler
from mzn_kcsat.formats.flatzinc.syntax import ItemError
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.floats import Bounds, Floats, Real
from mzn_kcsat.system.limits import MAX_VALUE

_ANY_DOUBLE = Domain.between(-MAX_VALUE, MAX_VALUE)


class FloatDefinitions:
    def __init__(
        self, scaler: Scaler, floats: Floats, bounds: dict[str, Bounds], calls: Sequence[FloatCall]
    ) -> None:
        self.reals: dict[str, Real] = {}
        self.current: FloatCall | None = None  # to blame for an error
        self.mixed = Mixed(scaler, floats)
        self._scaler, self._model, self._floats = scaler, scaler.model, floats
        self._discrete = Discrete(scaler)
        self._bounds, self._calls = bounds, calls
        self._unknowns = [set(call.variables()) for call in calls]
        self._users: defaultdict[str, list[int]] = defaultdict(list)
        for number, names in enumerate(self._unknowns):
            for name in names:
                self._users[name].append(number)
        self._ready = deque(at for at, names in enumerate(self._unknowns) if len(names) == 1)
        self._defining: set[int] = set()
        self._cases: defaultdict[str, list[Comparison]] = defaultdict(list)
        self._with_new_cases: dict[str, None] = {}

    def real(self, operand: Operand) -> Real:
        return self.reals[operand] if isinstance(operand, str) else operand

    def resolved(self, argument: Any) -> Any:
        if isinstance(argument, list):
            return [*map(self.real, argument)]
        return self.reals.get(argument, argument) if isinstance(argument, str) else argument

    def define(self, name: str, real: Real) -> None:
        self.reals[name] = real
        if not self._model.names[real.variable]:
            self._model.names[real.variable] = name + f" in steps of {real.unit}" * (real.unit != 1)
        for number in self._users[name]:
            self._unknowns[number].discard(name)
            if len(self._unknowns[number]) == 1:
                self._ready.append(number)

    def lower(self, after_each: Callable[[int], None]) -> None:
        """`after_each` is given the place of the call that was just lowered."""
        while self._ready or self._with_new_cases:
            if self._ready:
                self._try_call(self._ready.popleft())
            else:
                self._try_cases(self._with_new_cases.popitem()[0])
            after_each(self.current.place if self.current else 0)
        for name, bounds in self._bounds.items():
            if name not in self.reals:
                x = self._model.new_variable(_ANY_DOUBLE, name)
                self._floats.columns[x] = bounds
                self.reals[name] = Real(x, is_continuous=True)
        for number, call in enumerate(self._calls):
            if number not in self._defining:
                self.current = call
                self._constrain(call)
                after_each(call.place)

    def _try_call(self, number: int) -> None:
        if not self._unknowns[number]:
            return
        (name,) = self._unknowns[number]
        self.current = call = self._calls[number]
        comparison = call.comparison()
        if comparison is None:
            if call.result != name or list(call.variables()).count(name) > 1:
                return
            value = self._function(call, self._bounds[name])
        elif comparison.relation != "eq" or not _weight_of(name, comparison):
            return
        elif comparison.control != TRUE:
            self._cases[name].append(comparison)
            self._with_new_cases[name] = None
            return
        else:
            value = self._solved_for(name, comparison)
        self._defining.add(number)
        self.define(name, value)

    def _try_cases(self, name: str) -> None:
        cases = self._cases[name]
        if name not in self.reals and self._clauses.force_one_of(c.control for c in cases):
            values = [(case.control, self._solved_for(name, case)) for case in cases]
            self.define(name, self._discrete.first_of(values))

    @cached_property
    def _clauses(self) -> Clauses:
        """With what is plain of comparisons: a < b denies b <= a, and a != b denies a = b."""
        clauses, literals = Clauses(self._model), {}
        for name, arguments, _ in self._calls:
            if name in ("float_le_reif", "float_lt_reif", "float_eq_reif", "float_ne_reif"):
                literals[name.split("_")[1], arguments[0], arguments[1]] = arguments[2]
        for (relation, a, b), literal in literals.items():
            opposite = {"lt": ("le", b, a), "ne": ("eq", a, b)}.get(relation)
            if opposite in literals:
                clauses.oppose(literal, literals[opposite])
        return clauses

    def _solved_for(self, name: str, equation: Comparison) -> Real:
        factor = -1 / _weight_of(name, equation)
        rest = self._scaler.sum_of((a, self.real(x)) for a, x in equation.pairs if x != name)
        terms = {x: a * factor for x, a in rest.terms.items()}
        real = self._scaler.real(Affine(terms, rest.offset * factor, rest.error * abs(factor)))
        doubt = sum(a.error for a, x in equation.pairs if x == name) * abs(factor)
        return real._replace(error=real.error + doubt * self._scaler.size(real)) if doubt else real

    def _function(self, call: FloatCall, bounds: Bounds) -> Real:
        discrete, name = self._discrete, call.name
        arguments = [*map(self.resolved, call.arguments)]
        if name.endswith("imum"):
            return discrete.extreme(arguments[1], name.endswith("maximum"))
        *arguments, _ = arguments
        if name == "int2float":
            return Real(arguments[0])
        if name.endswith("element"):
            return discrete.element(*arguments)
        if name in ("float_max", "float_min"):
            return discrete.extreme(arguments, name == "float_max")
        if name == "float_abs":
            return discrete.absolute(*arguments)
        if name == "float_sqrt":
            return discrete.root(arguments[0], bounds)
        if name == "float_times":
            return discrete.times(*arguments)
        if name in ("float_div", "float_pow"):
            operation = discrete.quotient if name == "float_div" else discrete.power
            return operation(arguments[0], arguments[1], bounds)
        return discrete.tabulated(TABULATED[name], arguments, bounds)

    def compare(self, total: Affine, relation: str, control: int = TRUE) -> None:
        is_mixed = any(x in self._floats.columns for x in total.terms)
        (self.mixed if is_mixed else self._scaler).compare(total, relation, control)

    def _constrain(self, call: FloatCall) -> None:
        if comparison := call.comparison():
            total = self._scaler.sum_of((a, self.real(x)) for a, x in comparison.pairs)
            self.compare(total, comparison.relation, comparison.control)
            return
        result = self.real(call.result)
        continuous = [name for name in call.variables() if self.reals[name].is_continuous]
        if continuous:
            self._constrain_continuous(call, result, continuous)
        else:
            near = None if result.unit else result.offset
            value = self._function(call, (near, near))
            self.compare(self._scaler.sum_of([(1, value), (-1, result)]), "eq")

    def _constrain_continuous(self, call: FloatCall, result: Real, names: list[str]) -> None:
        name, mixed = call.name, self.mixed
        first, second, *_ = map(self.resolved, call.arguments)
        if name.endswith("imum") and not second:
            self._model.add(Clause(()))
        elif name.endswith("imum") or name in ("float_max", "float_min"):
            options = second if name.endswith("imum") else (first, second)
            mixed.extreme([(1, x) for x in options], result, 1 if "max" in name else -1)
        elif name == "float_abs":
            mixed.extreme([(1, first), (-1, first)], result, 1)
        elif name.endswith("element"):
            mixed.element(first, second, result)
        elif name == "float_times" and not (first.is_continuous and second.is_continuous):
            factor, other = (second, first) if first.is_continuous else (first, second)
            mixed.times(factor, other, result)
        elif name == "float_div" and not second.is_continuous:
            self.compare(self._scaler.sum_of([(1, second)]), "ne")
            mixed.times(second, result, first)
        else:
            culprit = names[1] if name == "float_div" and first.is_continuous else names[0]
            raise ItemError(
                f"'{culprit}' is a continuous variable, and this is not linear in it; "
                "make it an integer count of small units, such as cents / 100"
            )


def _weight_of(name: str, comparison: Comparison) -> Fraction:
    return sum((a.offset for a, x in comparison.pairs if x == name), Fraction(0))
