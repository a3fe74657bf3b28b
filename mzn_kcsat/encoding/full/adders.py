"""Sums and products over bits, as circuits of adders (kernel/encoders/binary.hpp).

A coefficient becomes shifts: 5x is x + (x << 2). Negative terms move to the other side, so that
both sides are natural numbers: 5x - y <= 3 compares x + (x << 2) with y + 3.
"""

from collections.abc import Sequence

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Relation
from mzn_kcsat.encoding.full.integers import CompactInteger, constant_bits
from mzn_kcsat.encoding.full.plan import YES, Representations
from mzn_kcsat.kernel._encoders import Formula

# A coefficient, and the bits of a natural number.
Summand = tuple[int, Sequence[int]]

_FULL_ADDER, _HALF_ADDER, _COMPARISON, _GATE = 50, 19, 9, 7  # literals for each bit


def encode_sum(
    plan: Representations,
    guard: int,
    summands: Sequence[Summand],
    relation: Relation,
    constant: int,
) -> None:
    size = _size([(a, len(bits)) for a, bits in summands], constant)
    plan.later(size, _compare, plan.formula, guard, summands, relation, constant)


def encode_product(
    plan: Representations, x: CompactInteger, y: CompactInteger, z: CompactInteger
) -> None:
    """Multiplied out, the offsets give a linear sum, and the bits a sum of partial products."""
    left, right, scale = x.bits(), y.bits(), x.scale * y.scale
    linear = [(x.scale * y.offset, left), (y.scale * x.offset, right), (-z.scale, z.bits())]
    constant = z.offset - x.offset * y.offset

    def multiply() -> None:
        rows = plan.formula.partial_products(left, right)
        shifted = [(scale << place, row) for place, row in enumerate(rows)]
        _compare(plan.formula, YES, [*shifted, *linear], EQUAL, constant)

    widths = [(scale << place, len(right)) for place in range(len(left))]
    widths += [(a, len(bits)) for a, bits in linear]
    plan.later(_GATE * len(left) * len(right) + _size(widths, constant), multiply)


def _size(widths: Sequence[tuple[int, int]], constant: int) -> int:
    size = widest = 0
    for sign in (1, -1):
        rows = bits = top = 0
        for a, width in widths:
            if a * sign > 0:
                rows += a.bit_count()
                bits += a.bit_count() * width
                top = max(top, a.bit_length() + width - 1)
        if rows > 1:
            size += _FULL_ADDER * max(0, bits - top) + _HALF_ADDER * min(top, rows)
        if rows and constant * sign < 0:
            size += _HALF_ADDER * top
        widest = max(widest, top + rows.bit_length())
    return size + _COMPARISON * widest


def _compare(
    formula: Formula, guard: int, summands: Sequence[Summand], relation: Relation, constant: int
) -> None:
    """Each side of the comparison adds up the terms that are positive there."""
    strictly = relation is AT_MOST and constant == -1
    left = _total(formula, summands, 1, 0 if strictly else max(0, -constant))
    right = _total(formula, summands, -1, max(0, constant))
    formula.compare(guard, left, right, relation, strictly)


def _total(
    formula: Formula, summands: Sequence[Summand], sign: int, constant: int
) -> Sequence[int]:
    addends: list[Summand] = []
    most = constant
    for coefficient, bits in summands:
        rest = sign * coefficient
        most += max(rest, 0) * ((1 << len(bits)) - 1)
        while rest > 0:
            addends.append(((rest & -rest).bit_length() - 1, bits))
            rest &= rest - 1
    if constant:
        addends.append((0, constant_bits(constant, constant.bit_length())))
    if len(addends) == 1 and addends[0][0] == 0:
        return addends[0][1]
    return formula.add_up(addends, most.bit_length())
