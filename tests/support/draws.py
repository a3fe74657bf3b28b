"""Random arguments for MiniZinc calls, which can be written as text and evaluated in Python."""

import random
from itertools import combinations
from math import prod

from support.batches import ABSENT, Variable

MOST_ASSIGNMENTS = 200


class Array(list):
    """A list whose indices start at `first`."""

    def __init__(self, items, first=1):
        super().__init__(items)
        self.first = first
        self.indices = range(first, first + len(self))

    def by_index(self):
        return dict(zip(self.indices, self, strict=True))


class Matrix(list):
    """Rows that count from 1, of cells that count from `first`."""

    def __init__(self, rows, width, first=1):
        super().__init__(Array(row, first) for row in rows)
        self.columns = range(first, first + width)


class Draw(random.Random):
    """Gives mostly new variables, but also constants and variables that it gave before."""

    def __init__(self, seed):
        super().__init__(seed)
        self.variables = []

    def variable(self, type, values, observed="{}"):
        name = f"v{len(self.variables)}"
        self.variables.append(Variable(name, type, tuple(values), observed.replace("{}", name)))
        return self.variables[-1]

    def _term(self, type, values, observed="{}", may_be_constant=True):
        alike = [variable for variable in self.variables if variable.type == type]
        size = prod(len(variable.values) for variable in self.variables) * len(values)
        if size <= MOST_ASSIGNMENTS and self.random() < 0.85:
            return self.variable(type, values, observed)
        if may_be_constant:
            return self.choice([*alike, *values])
        return self.choice(alike) if alike else self.variable(type, values, observed)

    def integer(self, low, high):
        values = list(range(low, high + 1))
        if len(values) > 2 and self.random() < 0.3:
            values.remove(self.choice(values))
        return self._term(written(set(values)), values)

    def boolean(self):
        return self._term("bool", (False, True), "bool2int({})")

    def optional(self, low, high):
        values = (None, *range(low, high + 1))
        return self._term(f"opt {low}..{high}", values, f"{{}} default {ABSENT}", False)

    def set(self):
        values = [frozenset(each) for size in range(3) for each in combinations((1, 2), size)]
        return self._term("set of 1..2", values, "2 * (1 in {}) + 4 * (2 in {})", False)

    def length(self, least=0, most=4):
        """Seldom the least."""
        return least if self.random() < 0.1 else self.randint(least + 1, most)

    def first(self):
        return self.choice((1, 1, 0, -2, 3))

    def integers(self, length, low, high, first=1):
        return Array([self.integer(low, high) for _ in range(length)], first)

    def among(self, length, values, first=1):
        return Array([self._term(written(set(values)), values) for _ in range(length)], first)

    def booleans(self, length, first=1):
        return Array([self.boolean() for _ in range(length)], first)

    def numbers(self, length, low, high, first=1):
        return Array([self.randint(low, high) for _ in range(length)], first)

    def subset(self, values):
        return {value for value in values if self.random() < 0.6}


def written(term):
    def listed(items):
        return ", ".join(map(written, items))

    match term:
        case Variable():
            return term.name
        case range():
            return f"{term.start}..{term.stop - 1}"
        case set():
            return f"{{{listed(sorted(term))}}}"
        case Matrix():
            cells = [cell for row in term for cell in row]
            return f"array2d(1..{len(term)}, {written(term.columns)}, [{listed(cells)}])"
        case Array() if term.first != 1 and term:
            return f"array1d({written(term.indices)}, [{listed(term)}])"
        case list():
            return f"[{listed(term)}]" if term else "[0 | i in 1..0]"
    return str(term).lower()


def evaluated(term, values):
    match term:
        case Variable():
            return values[term]
        case Array():
            return Array([evaluated(item, values) for item in term], term.first)
    return term
