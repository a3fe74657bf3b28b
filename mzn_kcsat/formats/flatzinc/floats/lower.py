"""Takes the floats out of a FlatZinc source, and lowers them after the rest."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction

from mzn_kcsat.constraints.basic import Clause
from mzn_kcsat.constraints.continuous import Continuous
from mzn_kcsat.formats.flatzinc.declarations import Declarations
from mzn_kcsat.formats.flatzinc.floats.calls import FloatCall, Resolver
from mzn_kcsat.formats.flatzinc.floats.definitions import FloatDefinitions
from mzn_kcsat.formats.flatzinc.floats.numbers import is_least_double, number, ranges_of
from mzn_kcsat.formats.flatzinc.floats.scaling import Scaler
from mzn_kcsat.formats.flatzinc.naming import fault_in, is_introduced, modellers_names
from mzn_kcsat.formats.flatzinc.syntax import (
    Annotation,
    Expression,
    Float,
    ItemError,
    Source,
    Type,
)
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.floats import TOLERANCE, Bounds, Floats, Real
from mzn_kcsat.model.model import Objective
from mzn_kcsat.model.output import Output
from mzn_kcsat.presolve.simplify import presolve

_PREFIXES = ("float_", "int2float", "array_float_", "array_var_float_")
_WIDE = 1000  # values of an integer, from which it pays to ask presolve for better bounds
# MiniZinc works out bounds in long sums of doubles, so one that is not a round number may be off.
_DOUBT_OF_BOUNDS = 1e-10
_OPPOSITES = {"smallest": "largest", "indomain_min": "indomain_max"}
_OPPOSITES |= {"indomain_split": "indomain_reverse_split"}
_OPPOSITES |= {b: a for a, b in _OPPOSITES.items()}


class FloatLowering:
    def __init__(self, source: Source, declarations: Declarations) -> None:
        self._source, self._declarations = source, declarations
        self._scope, self._model = declarations.scope, declarations.model
        self._floats = self._model.floats = Floats()
        self._bounds: dict[str, Bounds] = {}
        self._resolver = Resolver(self._scope)
        self._resolver.variables = self._bounds
        self._calls: list[FloatCall] = []
        self._restrictions: list[FloatCall] = []  # the ends of domains, which no row need repeat
        self._shown: list[tuple[int, str, list[Expression], Sequence[Domain] | None]] = []

    def declare(
        self,
        name: str,
        kind: Type,
        annotations: Sequence[Expression],
        value: Expression | None,
        place: int,
    ) -> None:
        scope = self._scope
        if name in scope.declared or name in ("true", "false"):
            raise ItemError(f"'{name}' is declared twice")
        index_sets: Sequence[Domain] | None = None
        if kind.length is None:
            elements: list[Expression] = [name]
            is_shown = "output_var" in annotations
            other = None if value is None else self._resolver.operand(value)
            self._bounds[name] = (None, None)
            self._calls += [] if other is None else [FloatCall("float_eq", [name, other], place)]
        else:
            elements = scope.arrays[name] = self._elements(name, kind, value, place)
            index_sets = self._declarations.shown_as(name, annotations, kind.length)
            is_shown = index_sets is not None
        scope.declared[name] = kind
        if kind.floats is not None:
            for element in elements:
                self._restrict(element, kind.floats, place, is_new=kind.length is None)
        self._note_origins(place)
        if is_shown:
            self._shown.append((len(self._declarations.outputs), name, elements, index_sets))

    def _elements(
        self, name: str, kind: Type, value: Expression | None, place: int
    ) -> list[Expression]:
        if value is None:
            names = [f"{name}[{position}]" for position in range(1, (kind.length or 0) + 1)]
            for element in names:
                self.declare(element, kind._replace(length=None), (), None, place)
            return [*names]
        if (count := len(self._resolver.operands(value))) != kind.length:
            raise ItemError(f"'{name}' has {count} elements, not {kind.length}")
        return value if isinstance(value, list) else self._scope.arrays[str(value)]

    def _restrict(self, element: Expression, domain: Float, place: int, is_new: bool) -> None:
        x, ranges = self._resolver.operand(element), ranges_of(domain)
        if len(ranges) > 1:
            self._restrict_to_union(x, ranges, place)
        limits: list[Fraction | None] = []
        for text, sign in ((min(ranges, key=_start)[0], -1), (max(ranges, key=_end)[1], 1)):
            if _double(text) * sign == float("inf"):
                limits.append(None)
                continue
            end = number(text)
            if end.error:
                end = end._replace(error=_DOUBT_OF_BOUNDS * max(1, abs(float(end.offset))))
            limits.append(end.offset + sign * min(Fraction(end.error), TOLERANCE / 2))
            is_strict = is_least_double(text) and _double(text) * sign < 0
            call = FloatCall("float_lt" if is_strict else "float_le", [x, end][::sign], place)
            (self._restrictions if is_new and not is_strict else self._calls).append(call)
        if is_new:
            self._bounds[str(x)] = (limits[0], limits[1])

    def _restrict_to_union(self, x: str | Real, ranges: list[tuple[str, str]], place: int) -> None:
        model, options = self._model, []
        for low, high in ranges:
            tests = [("eq", [x, number(low)])] if low == high else []
            for text, sign in () if tests else ((low, -1), (high, 1)):
                if abs(_double(text)) != float("inf"):
                    tests.append(("le", [x, number(text)][::sign]))
            literals = [model.new_boolean() for _ in tests]
            for (relation, operands), literal in zip(tests, literals, strict=True):
                self._calls.append(FloatCall(f"float_{relation}_reif", [*operands, literal], place))
            options.append(model.new_boolean())
            model.add(Clause([~literal for literal in literals], ~options[-1], True))
        model.add(Clause(options))

    def without_float_calls(self) -> Source:
        """It keeps those for `lower`."""
        source, others = self._source, []
        for call in source.calls:
            try:
                if call[0].startswith(_PREFIXES):
                    self._calls.append(self._resolver.call(*call))
                else:
                    others.append(call)
            except ItemError as error:
                raise fault_in(source, f"{call[0]}: {error}", call[2]) from None
        return source._replace(calls=others)

    @contextmanager
    def _blaming(self, definitions: FloatDefinitions) -> Iterator[None]:
        try:
            yield
        except (ItemError, OverflowError) as error:
            assert definitions.current is not None
            name, _, place = call = definitions.current
            known = modellers_names(call.variables(), self._source.declarations)
            names = [x for x in call.variables() if x in known or not is_introduced(x)]
            cause = str(error) if isinstance(error, ItemError) else "its numbers are too large"
            subject = f" on '{names[0]}'" if names and "'" not in cause else ""
            raise fault_in(self._source, f"{name}{subject}: {cause}", place) from None

    def lower(self) -> None:
        """After the other calls. The outputs are complete from here on."""
        model, floats = self._model, self._floats
        self._scaler = Scaler(model, self._integer_domains())
        self._definitions = definitions = FloatDefinitions(
            self._scaler, floats, self._bounds, self._calls
        )
        for name, (low, high) in self._bounds.items():
            if low is not None and low == high:
                definitions.define(name, Real(TRUE, Fraction(0), low))
        with self._blaming(definitions):
            definitions.lower(self._note_origins)
            for call in self._restrictions:
                a, b = map(definitions.real, call.arguments)
                if not (a.is_continuous or b.is_continuous):
                    definitions.current = call
                    self._scaler.compare(self._scaler.sum_of([(1, a), (-1, b)]), "le")
                    self._note_origins(call.place)
        for name, arguments, place in (*self._calls, *self._restrictions):
            floats.written.append((name, [*map(definitions.resolved, arguments)], place))
        for position, name, elements, index_sets in reversed(self._shown):
            reals = self.reals(elements)
            output = Output(name, "float", [real.variable for real in reals], (), index_sets, reals)
            self._declarations.outputs.insert(position, output)
        self._scope.reals = self.reals

    def _integer_domains(self) -> list[Domain]:
        domains = self._model.domains
        converted = [call.arguments[0] for call in self._calls if call.name == "int2float"]
        is_wide = any(domains[x].size > _WIDE for x in converted)
        problem = presolve(self._model) if is_wide else None
        return [] if problem is None else problem.domains

    def _note_origins(self, place: int) -> None:
        model = self._model
        model.origins += [place] * (len(model.constraints) - len(model.origins))

    def reals(self, expression: Expression) -> list[Real]:
        return [*map(self._definitions.real, self._resolver.operands(expression))]

    def is_float(self, expression: Expression) -> bool:
        value = self._scope.value_of(expression)
        return isinstance(value, Float) or (isinstance(value, str) and value in self._bounds)

    def objective(self, expression: Expression, maximise: bool) -> Objective:
        self._floats.objective = real = self.reals([expression])[0]
        return Objective(real.variable, maximise != (real.unit < 0))

    def finish(self) -> None:
        """Once the objective, and what is shown, are known."""
        model, columns = self._model, self._floats.columns
        if not columns:
            return
        self._definitions.mixed.finish()
        names = [model.names[x] for x in columns]
        known = modellers_names(names, self._source.declarations)
        best = min(names, key=lambda name: (is_introduced(name), name not in known))
        for x in columns:
            model.names[x] = known.get(model.names[x], model.names[x])
        model.add(Continuous([*columns], known.get(best, best)))
        self._note_origins(self._source.goal.place)
        model.lowered_count = len(model.constraints)

    def for_integers(self, annotation: Expression) -> Expression:
        """Restate what is asked of floats for their integers. Continuous ones are left out."""
        if isinstance(annotation, list):
            return [*map(self.for_integers, annotation)]
        if not isinstance(annotation, Annotation):
            return annotation
        name, arguments = annotation
        if name in ("seq_search", "warm_start_array"):
            return Annotation(name, [*map(self.for_integers, arguments)])
        if name == "float_search" and len(arguments) in (4, 5):
            reals = [real for real in self.reals(arguments[0]) if not real.is_continuous]
            is_mirrored = all(real.unit <= 0 for real in reals)
            ways = [
                _OPPOSITES.get(way, way) if is_mirrored and isinstance(way, str) else way
                for way in arguments[2:]
            ]
            return Annotation("int_search", [[*map(self._handle, reals)], *ways])
        if name == "warm_start" and len(arguments) == 2 and self._holds_floats(arguments[0]):
            pairs = zip(self.reals(arguments[0]), self.reals(arguments[1]), strict=False)
            for real, wanted in pairs:
                value = None if real.is_continuous else real.nearest(float(wanted.offset))
                if value is not None and value in self._model.domains[real.variable]:
                    self._model.guidance.hints.setdefault(real.variable, value)
            return []
        return annotation

    def _holds_floats(self, array: Expression) -> bool:
        elements = self._scope.arrays.get(array) if isinstance(array, str) else array
        return isinstance(elements, list) and any(map(self.is_float, elements))

    def _handle(self, real: Real) -> str:
        name = f"variable {real.variable}"
        self._scope.integers[name] = real.variable
        return name


def _double(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ItemError("the ends of a range of floats must be numbers") from None


def _start(ends: tuple[str, str]) -> float:
    return _double(ends[0])


def _end(ends: tuple[str, str]) -> float:
    return _double(ends[1])
