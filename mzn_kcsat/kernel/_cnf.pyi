"""Loops over DIMACS literals, in which a 0 ends each clause.

A fault in a text is a ValueError that reads "line: cause".
"""

from array import array

MOST_VARIABLES: int

def parse(text: str, /) -> tuple[int, bytes]:
    """The number of variables, and the literals as 64-bit integers."""

def format_clauses(literals: array[int], /) -> str: ...
def clause_count(literals: array[int], /) -> int: ...
def split(literals: array[int], /) -> list[list[int]]: ...
def first_falsified(literals: array[int], truths: array[int], /) -> int | None:
    """The number, from 0, of the first clause that is false where truths[v] is v's value."""

def exit_when_closed(descriptor: int, /) -> None:
    """End this process when a pipe's other end closes, even if some thread holds the GIL."""

class DratChecker:
    def __init__(self, literals: array[int], variable_count: int, /) -> None: ...
    def feed(self, lines: str, /) -> None:
        """Check some more whole lines of the proof."""

    def finish(self) -> int:
        """Check that the clauses are refuted, and return the number of lemmas that it took."""

class Simplifier:
    """Subsumption and variable elimination, which renumber the variables that remain."""

    def __init__(self, literals: array[int], variable_count: int, logs_proof: bool, /) -> None: ...
    def simplify(self) -> tuple[int, bytes]:
        """As from `parse`: clauses that are satisfiable exactly if the original ones are."""

    def take_proof(self) -> bytes:
        """The DRAT lines that lead to those clauses."""

    def original_model(self, truths: array[int], /) -> bytes: ...
    def original_proof(self, lines: bytes, /) -> bytes: ...
