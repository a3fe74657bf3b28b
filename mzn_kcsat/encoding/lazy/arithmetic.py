"""Non-linear arithmetic."""

from mzn_kcsat.constraints.basic import (
    AT_MOST,
    EQUAL,
    Absolute,
    Extremum,
    Linear,
    Operation,
    Power,
    Product,
    Quotient,
    Remainder,
)
from mzn_kcsat.encoding.lazy.context import Context
from mzn_kcsat.encoding.lazy.linear import encode_linear
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.presolve.inference import absolute_domain, quotient_domain, remainder_domain
from mzn_kcsat.system.limits import MAX_VALUE


def encode_extremum(context: Context, c: Extremum) -> None:
    if all(context.domains[x].is_boolean for x in c.mentions()):
        result, *arguments = (x if c.greatest else ~x for x in (c.result, *c.arguments))
        context.clause(~result, *arguments)
        context.implies_all(~result, [~x for x in arguments])
    elif c.greatest:
        context.record("maximum", c.result, c.arguments)
    else:
        context.record("maximum", ~c.result, [~x for x in c.arguments])


def encode_absolute(context: Context, c: Absolute) -> None:
    x, domain = c.argument, context.domains[c.argument]
    context.record("maximum", c.result, (x, ~x))
    # Branching on the sign lets a lower bound on the result move the argument.
    context.at_least(x, 0)
    if domain.size <= context.limits.function_rows and context.uses_values_of(c.result):
        context.record("table", (x, c.result), [v for value in domain for v in (value, abs(value))])


def _absolute_of(context: Context, x: int) -> int:
    if context.domains[x].min >= 0:
        return x
    result = context.new_variable(absolute_domain(context.domains[x]))
    encode_absolute(context, Absolute(x, result))
    return result


def encode_product(context: Context, c: Product) -> None:
    domains = context.domains
    for x, y in ((c.left, c.right), (c.right, c.left)):
        if domains[x].size == 1:
            encode_linear(context, Linear((domains[x].min, -1), (y, c.result), EQUAL, 0))
            return
    if all(domains[x].is_boolean for x in c.mentions()):
        encode_extremum(context, Extremum((c.left, c.right), c.result, greatest=False))
    elif c.left == c.right:
        size = _absolute_of(context, c.left)
        context.record("product", size, size, c.result)
    else:
        context.record("product", c.left, c.right, c.result)
        for x, y in ((c.left, c.right), (c.right, c.left)):
            if domains[x].is_boolean and domains[y].min < 0:
                encode_linear(context, Linear((1, -1), (y, c.result), EQUAL, 0, x))


def _tabulate(context: Context, c: Operation) -> bool:
    left, right = context.domains[c.left], context.domains[c.right]
    if left.size * right.size > context.limits.function_rows:
        return False
    if not context.domains[c.result].is_bounded:
        return False  # a table would lose the results beyond 64 bits
    rows = [(x, y, c.apply(x, y)) for x in left for y in right]
    fitting = [(x, y, z) for x, y, z in rows if z is not None and abs(z) <= MAX_VALUE]
    if right.size == 1:
        context.record("table", (c.left, c.result), [v for x, _, z in fitting for v in (x, z)])
    else:
        context.record("table", c.mentions(), [v for row in fitting for v in row])
    context.use_values_of(c.mentions())
    return True


def encode_division(context: Context, c: Quotient | Remainder) -> None:
    """left = right * quotient + remainder, with a small remainder of the sign of left."""
    if _tabulate(context, c):
        return
    x, y = c.left, c.right
    is_quotient = isinstance(c, Quotient)
    if (x, y) in context.divisions:
        known = context.divisions[x, y][0 if is_quotient else 1]
        encode_linear(context, Linear((1, -1), (known, c.result), EQUAL, 0))
        return
    left, right = context.domains[x], context.domains[y]
    quotient = c.result if is_quotient else context.new_variable(quotient_domain(left, right))
    remainder = context.new_variable(remainder_domain(left, right)) if is_quotient else c.result
    context.divisions[x, y] = quotient, remainder
    if right.size == 1:
        encode_linear(context, Linear((right.min, 1, -1), (quotient, remainder, x), EQUAL, 0))
        context.clause(context.at_least(remainder, 1 - right.magnitude))
        context.clause(context.at_most(remainder, right.magnitude - 1))
    else:
        multiple = context.new_variable(Domain.between(min(left.min, 0), max(left.max, 0)))
        encode_product(context, Product(quotient, y, multiple))
        encode_linear(context, Linear((1, 1, -1), (multiple, remainder, x), EQUAL, 0))
        size = _absolute_of(context, y)
        for sign in (1, -1):
            encode_linear(context, Linear((sign, -1), (remainder, size), AT_MOST, -1))
    context.clause(context.at_most(x, -1), context.at_least(remainder, 0))
    context.clause(context.at_least(x, 1), context.at_most(remainder, 0))


def encode_power(context: Context, c: Power) -> None:
    exponent = context.domains[c.right]
    if exponent.min == exponent.max == 2:
        encode_product(context, Product(c.left, c.left, c.result))
    elif not _tabulate(context, c):
        context.clause(~context.equals(c.left, 0), context.at_least(c.right, 0))
        context.record("power", c.left, c.right, c.result)
