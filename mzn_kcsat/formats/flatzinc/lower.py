"""Lowers parsed FlatZinc to the CSP core, one item at a time and with no simplification."""

import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from mzn_kcsat.constraints.index import load_family_of
from mzn_kcsat.constraints.predicates import BUILTINS
from mzn_kcsat.errors import quoted
from mzn_kcsat.formats.flatzinc.admission import admitted
from mzn_kcsat.formats.flatzinc.annotations import read_guidance
from mzn_kcsat.formats.flatzinc.declarations import Declarations
from mzn_kcsat.formats.flatzinc.naming import fault_in
from mzn_kcsat.formats.flatzinc.scope import Meanings, Scope
from mzn_kcsat.formats.flatzinc.syntax import Expression, Float, ItemError, Source
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.model.output import AnySet, FlatModel, variables_of_set

if TYPE_CHECKING:
    from mzn_kcsat.formats.flatzinc.floats.lower import FloatLowering

Converter = Callable[[Expression], Any]

# Calls a converter without a Python frame, where the interpreter can (3.11 and later).
_apply: Callable[[Converter, Expression], Any] = getattr(operator, "call", lambda f, x: f(x))


def lower(source: Source) -> FlatModel:
    return lower_in_scope(source)[0]


def lower_in_scope(source: Source) -> tuple[FlatModel, Scope]:
    """With what the source's names stand for."""
    source, slots = admitted(source)
    model = Model()
    model.origin_prefix = source.place_prefix
    model.flatzinc = source.text
    scope = Scope(model)
    declarations = Declarations(scope, slots)
    floats = _float_lowering(source, declarations)
    name, place = "", 0
    try:
        for name, kind, annotations, value, place in source.declarations:
            if floats and kind.base == "float" and kind.is_variable:
                floats.declare(name, kind, annotations, value, place)
            else:
                declarations.declare(name, kind, annotations, value)
            if value is not None:
                model.origins += [place] * (len(model.constraints) - len(model.origins))
                model.written += [(*call, place) for call in declarations.take_restrictions()]
    except ItemError as error:
        cause = str(error) if f"'{name}'" in str(error) else f"{name}: {error}"
        raise fault_in(source, cause, place, name) from None
    declarations.name_wide_variables()
    rest = floats.without_float_calls() if floats else source
    _lower_calls(rest, scope, has_listed_sets=bool(slots))
    if floats:
        floats.lower()
    if places := source.thorough_places:
        lowered = zip(model.constraints, model.origins, strict=False)
        model.guidance.thorough = {c for c, place in lowered if place in places}
    model.lowered_count = len(model.constraints)
    goal = source.goal
    try:
        if floats and goal.objective is not None and floats.is_float(goal.objective):
            model.objective = floats.objective(goal.objective, goal.method == "maximize")
        elif goal.objective is not None:
            model.objective = Objective(
                _objective(scope, goal.objective), goal.method == "maximize"
            )
        asked = goal.annotations
        read_guidance(scope, [*map(floats.for_integers, asked)] if floats else asked)
    except ItemError as error:
        raise fault_in(source, f"solve: {error}", goal.place) from None
    shown = [x for output in declarations.outputs for x in output.variables]
    shown += [
        x for output in declarations.outputs for each in output.sets for x in variables_of_set(each)
    ]
    model.shown = list(dict.fromkeys(shown))
    if floats:
        floats.finish()
    return FlatModel(model, declarations.outputs), scope


def _float_lowering(source: Source, declarations: Declarations) -> "FloatLowering | None":
    """None if there is no float, so that other models pay nothing."""
    bases = {item[1].base for item in source.declarations}
    predicates = set(map(operator.itemgetter(0), source.calls))
    has_floats = "float" in bases or any("float" in name for name in predicates)
    if not has_floats and not isinstance(source.goal.objective, Float):
        return None
    from mzn_kcsat.formats.flatzinc.floats.lower import FloatLowering

    return FloatLowering(source, declarations)


def _objective(scope: Scope, expression: Expression) -> int:
    if isinstance(expression, str) and expression in scope.booleans:
        return scope.booleans[expression]
    return scope.integers.one(expression)


def _converters(scope: Scope, hasty: bool) -> dict[str, Converter]:
    """Hasty ones run no Python code for a known scalar, but raise TypeError for an array."""

    def set_or_domain(expression: Expression) -> AnySet | Domain:
        value = scope.value_of(expression)
        return value if isinstance(value, Domain) else scope.sets.one(expression)

    tables: dict[str, Meanings[Any]] = {
        "n": scope.numbers,
        "t": scope.truths,
        "d": scope.domains,
        "i": scope.integers,
        "b": scope.booleans,
        "s": scope.sets,
    }
    converters: dict[str, Converter] = {"x": set_or_domain}
    for letter, table in tables.items():
        converters[letter] = table.__getitem__ if hasty else table.one
        converters[letter.upper()] = table.many
    return converters


def _lower_calls(source: Source, scope: Scope, has_listed_sets: bool) -> None:
    model = scope.model
    constraints, origins, written = model.constraints, model.origins, model.written
    by_letter = _converters(scope, hasty=True)
    prepared: dict[tuple[str, int], Any] = {}
    for name, arguments, place in source.calls:
        key = (name, len(arguments))
        if key not in prepared:
            load_family_of(name)
            if key not in BUILTINS:
                raise fault_in(source, _why_unknown(*key), place)
            signature, lower_call, extra = BUILTINS[key]
            if has_listed_sets:
                from mzn_kcsat.constraints.listed_sets import with_listed_sets

                lower_call = with_listed_sets(name, lower_call)
            prepared[key] = ([by_letter[letter] for letter in signature], lower_call, extra)
        converters, lower_call, extra = prepared[key]
        try:
            try:
                values = [*map(_apply, converters, arguments)]
            except TypeError:
                careful = _converters(scope, hasty=False)
                for letter, argument in zip(BUILTINS[key].signature, arguments, strict=True):
                    careful[letter](argument)
                raise
            lower_call(model, *values, *extra)
            written.append((name, values, place))
        except ItemError as error:
            raise fault_in(source, f"{name}: {error}", place) from None
        while len(origins) < len(constraints):
            origins.append(place)


def _why_unknown(name: str, count: int) -> str:
    if counts := sorted(known_count for known, known_count in BUILTINS if known == name):
        return f"{name} takes {' or '.join(map(str, counts))} arguments, not {count}"
    return f"unknown constraint {quoted(name)}; was the model flattened for another solver?"
