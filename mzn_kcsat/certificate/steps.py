"""The codes in a certificate's steps. docs/certificates.md says what each step means."""

from collections.abc import Iterator
from enum import IntEnum


class StepKind(IntEnum):
    CLAUSE = 1
    FACTS = 2
    GAP = 3
    ROW = 4
    SUM = 5
    ROUND = 6
    WATCH = 7
    DROP = 8
    BETTER = 9
    SAME = 10


class TermForm(IntEnum):
    """A term is `FORMS` times its name plus its form and then, unless it is plain, a value."""

    AT_LEAST = 0
    BELOW = 1
    EQUAL = 2
    UNEQUAL = 3
    PLAIN = 4


FORMS = len(TermForm)


def numbers_in(steps: bytes) -> Iterator[int]:
    """Seven bits to a byte, lowest first, with the sign in the lowest bit of all."""
    bits = shift = 0
    for byte in steps:
        bits |= (byte & 0x7F) << shift
        shift += 7
        if byte < 0x80:
            yield ~(bits >> 1) if bits & 1 else bits >> 1
            bits = shift = 0
        elif shift > 63:
            raise ValueError("a number is too long")
