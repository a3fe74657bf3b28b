"""How a sum compares with a constant."""

from enum import IntEnum


class Relation(IntEnum):
    AT_MOST = 0
    EQUAL = 1
    UNEQUAL = 2


# Looking a member up on its enum is slow enough to show in the time to read a model.
AT_MOST, EQUAL, UNEQUAL = Relation
