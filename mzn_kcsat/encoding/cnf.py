"""Clauses in DIMACS numbering, and what a full encoding of a model must offer."""

from __future__ import annotations

from abc import ABC, abstractmethod
from array import array
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple


class Cnf:
    """Variables count from 1, and -v negates v. In `literals`, a 0 ends each clause."""

    def __init__(self) -> None:
        self.variable_count = 0
        self.literals = array("q")

    def new_variable(self) -> int:
        self.variable_count += 1
        return self.variable_count

    def add(self, *clause: int) -> None:
        self.literals.extend((*clause, 0))

    def clause_count(self) -> int:
        return self.literals.count(0)

    def clauses(self, start: int = 0) -> Iterator[list[int]]:
        """The clauses from an offset into `literals` on."""
        while start < len(self.literals):
            end = self.literals.index(0, start)
            yield self.literals[start:end].tolist()
            start = end + 1


class Layout(NamedTuple):
    """How literals spell the value of one variable.

    - `direct`: the first of `values` whose literal is true.
    - `order`: `values[n]`, where n literals are true. True ones come before false ones.
    - `log`: `values[0]`, plus 2^i for each true literal i.
    """

    kind: Literal["direct", "order", "log"]
    values: Sequence[int]
    literals: Sequence[int]

    def read(self, truths: Sequence[int]) -> int:
        """`truths[v]` is 1 if v is true and else 0."""

        def is_false(literal: int) -> bool:
            return not truths[literal] if literal > 0 else bool(truths[-literal])

        if self.kind == "order":
            return self.values[bisect_left(self.literals, True, key=is_false)]
        places = (at for at, literal in enumerate(self.literals) if not is_false(literal))
        if self.kind == "direct":
            return self.values[next(places)]
        return self.values[0] + sum(1 << at for at in places)


class FullEncoding(ABC):
    """A whole model as clauses. Its methods may append variables and clauses to `cnf`."""

    cnf: Cnf
    # A literal that search must assume, if some unbounded integer was given a range: a refutation
    # that needs it says nothing about the values outside.
    range_assumption: int | None = None

    @abstractmethod
    def decode(self, truths: Sequence[int]) -> array[int]:
        """The values of the model's variables, where truths[v] is 1 if v is true and else 0."""

    @abstractmethod
    def at_least(self, x: int, bound: int) -> int:
        """A literal that is true exactly if the model's variable x is at least `bound`."""

    @abstractmethod
    def differs(self, x: int, value: int) -> list[int]:
        """Literals of which one is true exactly if `decode` would not give x this value."""

    @abstractmethod
    def layout(self, x: int) -> Layout:
        """How `decode` reads the model's variable x."""


class Projection(FullEncoding):
    """An encoding whose solutions leave out all but the first `count` variables."""

    def __init__(self, whole: FullEncoding, count: int) -> None:
        self.cnf, self.range_assumption = whole.cnf, whole.range_assumption
        self._whole, self._count = whole, count

    def decode(self, truths: Sequence[int]) -> array[int]:
        return self._whole.decode(truths)[: self._count]

    def at_least(self, x: int, bound: int) -> int:
        return self._whole.at_least(x, bound)

    def differs(self, x: int, value: int) -> list[int]:
        return self._whole.differs(x, value)

    def layout(self, x: int) -> Layout:
        return self._whole.layout(x)
