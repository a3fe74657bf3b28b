"""Functions of floats that depend only on integers. Each gives its result as a scaled integer.

Lookups, extremes and products become the same constraints on integers. Anything else, such as a
logarithm or the reciprocal in a ratio, is a table with a row for each value of its arguments.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import product

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear
from mzn_kcsat.constraints.element import Element, Lookup
from mzn_kcsat.constraints.extremum import Absolute, Extremum
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.formats.flatzinc.floats.numbers import ROUNDING, constant
from mzn_kcsat.formats.flatzinc.floats.scaling import LARGEST, Affine, Scaler
from mzn_kcsat.formats.flatzinc.syntax import ItemError
from mzn_kcsat.model.domain import INTEGERS, Domain, hull
from mzn_kcsat.model.floats import Bounds, Real, tolerance_at
from mzn_kcsat.system.limits import MOST_FLOAT_TABLE_ROWS

# It gives a Fraction where it is exact, and raises where it is undefined.
Function = Callable[..., Fraction | float]

_MOST_LISTED_PRODUCTS = 10_000
_STEPS_OF_ROOT = 2**26
_LEAST_DIGIT = 2**8
_MOST_EXACT_EXPONENT = 64


def _power(base: Fraction, exponent: Fraction) -> Fraction | float:
    if exponent.denominator == 1 and abs(exponent) <= _MOST_EXACT_EXPONENT:
        return base ** int(exponent)
    return math.pow(base, exponent)


def _reciprocal(value: Fraction) -> Fraction:
    return 1 / value


_NAMED = "sqrt exp log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
TABULATED: dict[str, Function] = {f"float_{name}": getattr(math, name) for name in _NAMED.split()}
TABULATED |= {"float_ln": math.log, "float_pow": _power}


class Discrete:
    def __init__(self, scaler: Scaler) -> None:
        self._scaler, self._model = scaler, scaler.model
        self._arrays: dict[tuple[int, ...], tuple[object, tuple[list[int], Fraction, float]]] = {}

    def _sums(self, reals: Sequence[Real]) -> list[Affine]:
        return [self._scaler.sum_of([(1, real)]) for real in reals]

    def _impossible(self) -> Real:
        self._model.add(Clause(()))
        return constant(0)

    def element(self, index: int, options: Sequence[Real]) -> Real:
        model, scaler = self._model, self._scaler
        if not options:
            return self._impossible()
        if any(real.unit and scaler.domain(real.variable).size > 1 for real in options):
            variables, unit, error = scaler.aligned(self._sums(options))
            result = model.new_variable(hull(map(scaler.domain, variables)))
            model.add(Element(index, variables, result))
        else:
            # Many look-ups share one array, whose numbers are the very same objects.
            if (key := tuple(map(id, options))) not in self._arrays:
                self._arrays[key] = options, scaler.numbers(self._sums(options))
            entries, unit, error = self._arrays[key][1]
            result = model.new_variable(Domain.of(entries))
            model.add(Lookup(index, entries, result))
        return Real(result, unit, error=error)

    def first_of(self, cases: Sequence[tuple[int, Real]]) -> Real:
        """The value beside the first true literal. There must be one."""
        model = self._model
        index = model.new_variable(Domain.between(1, len(cases)))
        for position, (literal, _) in enumerate(cases, 1):
            model.add(Linear((1,), (index,), AT_MOST, position, literal))
            is_chosen = model.new_boolean()
            model.add(Linear((1,), (index,), EQUAL, position, is_chosen, True))
            model.add(Clause((~is_chosen, literal)))
        return self.element(index, [value for _, value in cases])

    def extreme(self, options: Sequence[Real], is_greatest: bool) -> Real:
        if not options:
            return self._impossible()
        variables, unit, error = self._scaler.aligned(self._sums(options))
        result = self._model.new_variable(hull(map(self._scaler.domain, variables)))
        self._model.add(Extremum(variables, result, is_greatest))
        return Real(result, unit, error=error)

    def absolute(self, real: Real) -> Real:
        (x,), unit, error = self._scaler.aligned(self._sums([real]))
        domain = self._scaler.domain(x)
        mirrored = Domain.union_of((-high, -low) for low, high in domain.ranges)
        result = self._model.new_variable((domain | mirrored) & Domain.between(0, domain.magnitude))
        self._model.add(Absolute(x, result))
        return Real(result, unit, error=error)

    def times(self, one: Real, other: Real) -> Real:
        scaler = self._scaler
        if not one.unit or not other.unit:
            return scaler.real(scaler.sum_of([(other, one) if one.unit else (one, other)]))
        (x,), x_unit, x_error = scaler.aligned(self._sums([one]))
        (y,), y_unit, y_error = scaler.aligned(self._sums([other]))
        terms = {z: weight * x_unit * y_unit for z, weight in self._partial_products(x, y)}
        error = x_error * scaler.size(other) + y_error * scaler.size(one)
        return scaler.real(Affine(terms, error=error))

    def _partial_products(self, x: int, y: int) -> list[tuple[int, int]]:
        """Variables and weights that add up to x * y, as in long multiplication."""
        model, domain = self._model, self._scaler.domain
        y, x = sorted((x, y), key=lambda v: domain(v).magnitude)
        base = 1 << max(0, (LARGEST // max(1, domain(y).magnitude)).bit_length() - 2)
        parts, weight = [], 1
        while domain(x).is_bounded and domain(x).magnitude * domain(y).magnitude > LARGEST:
            if base < _LEAST_DIGIT:
                raise ItemError("its factors are too wide for 64 bits; declare tighter bounds")
            digit = model.new_variable(Domain.between(0, base - 1))
            rest = model.new_variable(Domain.between(domain(x).min // base, domain(x).max // base))
            model.add(Linear((base, 1, -1), (rest, digit, x), EQUAL, 0))
            parts.append((self._product(digit, y), weight))
            x, weight = rest, weight * base
        return [*parts, (self._product(x, y), weight)]

    def _product(self, x: int, y: int) -> int:
        xs, ys = self._scaler.domain(x), self._scaler.domain(y)
        corners = [a * b for a in (xs.min, xs.max) for b in (ys.min, ys.max)]
        if not (xs.is_bounded and ys.is_bounded):
            values = INTEGERS
        elif xs.size * ys.size <= _MOST_LISTED_PRODUCTS < max(corners) - min(corners):
            values = Domain.of(a * b for a in xs for b in ys)
        else:
            values = Domain.between(min(corners), max(corners))
        result = self._model.new_variable(values)
        self._model.add(Product(x, y, result))
        return result

    def quotient(self, dividend: Real, divisor: Real, bounds: Bounds) -> Real:
        sizes = [self._scaler.domain(real.variable).size for real in (dividend, divisor)]
        if math.prod(sizes) <= _MOST_LISTED_PRODUCTS and divisor.unit:
            return self.tabulated(lambda a, b: a / b, (dividend, divisor), bounds)
        return self.times(dividend, self.tabulated(_reciprocal, (divisor,), (None, None)))

    def power(self, base: Real, exponent: Real, bounds: Bounds) -> Real:
        is_wide = self._scaler.domain(base.variable).size > _MOST_LISTED_PRODUCTS
        if not is_wide or exponent.unit or exponent.offset not in (2, 3, 4):
            return self.tabulated(_power, (base, exponent), bounds)
        result = base
        for _ in range(int(exponent.offset) - 1):
            result = self.times(result, base)
        return result

    def root(self, real: Real, bounds: Bounds) -> Real:
        """The square root of a wide x is whole + part / k, rounded down, with k = 2^26."""
        model, scaler, k = self._model, self._scaler, _STEPS_OF_ROOT
        if scaler.domain(real.variable).size <= _MOST_LISTED_PRODUCTS:
            return self.tabulated(math.sqrt, (real,), bounds)
        # The constant keeps the unit from being more than 1.
        (x, _), unit, error = scaler.aligned([*self._sums([real]), Affine({}, Fraction(1))])
        if scaler.domain(x).max > LARGEST:
            raise ItemError("its argument has no upper bound; declare one")
        most = math.isqrt(max(0, scaler.domain(x).max))
        whole = model.new_variable(Domain.between(0, most))
        part = model.new_variable(Domain.between(0, k - 1))
        rest = model.new_variable(Domain.between(0, 2 * most))
        model.add(Linear((1, 1, -1), (self._product(whole, whole), rest, x), EQUAL, 0))
        model.add(Linear((1, -2), (rest, whole), AT_MOST, 0))
        # What (k whole + part)^2 is short of k^2 x cannot be negative, or enough for one step more.
        excess = (self._product(whole, part), self._product(part, part), rest)
        model.add(Linear((2 * k, 1, -k * k), excess, AT_MOST, 0))
        model.add(Linear((-2 * k, -1, k * k, -2 * k, -2), (*excess, whole, part), AT_MOST, 0))
        factor = Fraction(math.sqrt(unit))
        doubt = float(factor) * (1 / k + ROUNDING * most) + min(math.sqrt(error), 1000 * error)
        return scaler.real(Affine({whole: factor, part: factor / k}, error=doubt))

    def tabulated(self, function: Function, arguments: Sequence[Real], bounds: Bounds) -> Real:
        """Rows whose results are far outside the bounds are left out."""
        variables = list(dict.fromkeys(real.variable for real in arguments))
        domains = [*map(self._scaler.domain, variables)]
        if math.prod(domain.size for domain in domains) > MOST_FLOAT_TABLE_ROWS:
            raise ItemError(
                f"its arguments have more than {MOST_FLOAT_TABLE_ROWS:,} values, which is too "
                "many to tabulate; declare tighter bounds, or state it with products"
            )
        low = -math.inf if bounds[0] is None else float(bounds[0] - 2 * tolerance_at(bounds[0]))
        high = math.inf if bounds[1] is None else float(bounds[1] + 2 * tolerance_at(bounds[1]))
        places = [variables.index(real.variable) for real in arguments]
        rows, results = [], []
        for row in product(*domains):
            point = [real.exactly(row[at]) for real, at in zip(arguments, places, strict=True)]
            result = _evaluated(function, point, [real.error for real in arguments])
            if result is not None and low <= result.offset <= high:
                rows.append(row)
                results.append(result)
        if not rows:
            return self._impossible()
        if all(domain.size == 1 for domain in domains):
            return self._scaler.real(results[0])
        entries, unit, error = self._scaler.numbers(results)
        y = self._model.new_variable(Domain.of(entries))
        cells = [v for row, entry in zip(rows, entries, strict=True) for v in (*row, entry)]
        self._model.add(Table([*variables, y], cells))
        return Real(y, unit, error=error)


def _evaluated(function: Function, point: list[Fraction], errors: Sequence[float]) -> Affine | None:
    """The error of the result is estimated by moving each argument by its own."""
    try:
        result = function(*point)
        value = Fraction(result)
        error = ROUNDING * max(1, abs(result)) if isinstance(result, float) else 0.0
    except (ArithmeticError, ValueError):
        return None
    for at, step in enumerate(errors):
        moves = [0.0]
        for moved in (point[at] - Fraction(step), point[at] + Fraction(step)) if step else ():
            near = _evaluated(function, [*point[:at], moved, *point[at + 1 :]], ())
            moves += [] if near is None else [float(abs(near.offset - value))]
        error += max(moves)
    return Affine({}, value, error)
