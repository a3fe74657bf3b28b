"""Random nested MiniZinc expressions, each with its meaning in Python.

A division by zero or a lookup out of range is undefined, which makes the nearest Boolean
expression around it false.
"""

import operator
from collections.abc import Callable
from typing import NamedTuple

from support.batches import Problem
from support.draws import Draw


class Undefined(Exception):
    pass


class Expression(NamedTuple):
    text: str
    value: Callable  # of a dictionary from variables to their values


def _quotient(dividend, divisor):
    if divisor == 0:
        raise Undefined
    return int(dividend / divisor)


def _lookup(*arguments):
    *items, index = arguments
    if index not in range(len(items)):
        raise Undefined
    return items[index]


# Each form has its text, the types of its operands (i or b), and its meaning.
_CONDITIONAL = "if {} then {} else {} endif"
_LOOKUP = "array1d(0..2, [{}, {}, {}])[{}]"
_FORMS = {
    "i": [
        *[("bool2int({})", "b", int)] * 3,
        *[("{} * {}", "ib", operator.mul)] * 2,
        ("{} * {}", "ii", operator.mul),
        ("{} + {}", "ii", operator.add),
        ("{} - {}", "ii", operator.sub),
        ("{} - {}", "bi", operator.sub),
        ("-{}", "i", operator.neg),
        ("abs({})", "i", abs),
        ("abs({} - {})", "bi", lambda a, b: abs(a - b)),
        ("min({}, {})", "ii", min),
        ("max([{}, {}, {}])", "iii", max),
        ("{} div {}", "ii", _quotient),
        ("{} mod {}", "ii", lambda a, b: a - b * _quotient(a, b)),
        ("sum([{}, {}, {}])", "bbb", lambda *items: sum(items)),
        ("array1d(0..2, [2, -1, 1])[{}]", "i", lambda index: _lookup(2, -1, 1, index)),
        (_LOOKUP, "iiii", _lookup),
        (_CONDITIONAL, "bii", None),
    ],
    "b": [
        *[("{} <= {}", "ii", operator.le), ("{} = {}", "ii", operator.eq)] * 2,
        ("{} > {}", "ii", operator.gt),
        ("{} != {}", "ii", operator.ne),
        ("{} in {{-1, 1, 2}}", "i", lambda a: a in (-1, 1, 2)),
        ("not {}", "b", operator.not_),
        ("{} /\\ {}", "bb", operator.and_),
        ("{} \\/ {}", "bb", operator.or_),
        ("{} -> {}", "bb", operator.le),
        ("{} <-> {}", "bb", operator.eq),
        ("{} xor {}", "bb", operator.ne),
        ("xorall([{}, {}, {}])", "bbb", lambda *items: sum(items) % 2 == 1),
        (_LOOKUP, "bbbi", _lookup),
        (_CONDITIONAL, "bbb", None),
    ],
}


def _leaf(draw, type):
    """Sums of two variables, since MiniZinc treats their comparisons specially."""
    x, y = draw.sample(draw.variables, 2)
    a, c = draw.choice((1, -1, 2)), draw.randint(-1, 2)
    if type == "b":
        sign, holds = draw.choice([("<=", operator.le), ("=", operator.eq), ("!=", operator.ne)])
        text = f"({x.name} + {a} * {y.name} {sign} {c})"
        return Expression(text, lambda values: holds(values[x] + a * values[y], c))
    if draw.random() < 0.15:
        return Expression(f"({c})", lambda _: c)
    return Expression(x.name, lambda values: values[x])


def _expression(draw, type, depth):
    if depth == 0:
        return _leaf(draw, type)
    text, types, meaning = draw.choice(_FORMS[type])
    operands = [_expression(draw, each, draw.randint(depth // 2, depth - 1)) for each in types]

    def value(values):
        try:
            if text == _CONDITIONAL:  # only the branch that is taken needs a value
                return operands[1 if operands[0].value(values) else 2].value(values)
            return meaning(*(operand.value(values) for operand in operands))
        except Undefined:
            if type == "b":
                return False
            raise

    return Expression(f"({text.format(*(operand.text for operand in operands))})", value)


def random_formula(seed):
    draw = Draw(seed)
    for low, high in ((0, 2), (0, 2), (-2, 2)):
        draw.variable(f"{low}..{high}", range(low, high + 1))
    return Problem(draw.variables, *_expression(draw, "b", draw.randint(2, 4)))
