"""Cost networks. A choice gives each variable one of its values, which count from 0."""

from array import array
from collections.abc import Sequence

class Order:
    variables: list[int]  # all of them, even if it is not narrow
    is_narrow: bool  # if not, `work` and `bits` are unknown
    width: int
    work: float  # the assignments that elimination goes through
    bits: float  # that elimination keeps to the end
    effort: int  # the work that went into finding it

class Tables:
    sizes: list[int]
    constant: int  # a lower bound, since no table has a negative cost
    is_refuted: bool
    def scopes(self) -> list[list[int]]: ...
    def soft_scopes(self) -> list[list[int]]:
        """Of the tables that do more than forbid."""
    def merged(self) -> Tables:
        """The same costs, with one table for each scope."""
    def flattened(self) -> list[int]:
        """Of merged tables: each one's scope and cells, as lists with their lengths first."""
    def cost_of(self, choice: Sequence[int]) -> int: ...
    def around(self, loose: Sequence[int], choice: Sequence[int]) -> Tables:
        """The tables on some variables, given in rising order, with the others as in the choice."""
    def find_order(self, most_cells: float) -> Order:
        """It is narrow if no message of its elimination has more cells than this."""
    def find_fringe(self, most_cells: float) -> list[int]:
        """An order of the variables whose elimination leaves tables on at most two variables."""

def decompose(count: int, scopes: Sequence[Sequence[int]]) -> tuple[list[int], list[list[int]]]:
    """An elimination order, and each variable's neighbours then. It stops if those are over 200."""

class Formulas:
    def __init__(self, records: array[int], lists: array[int]) -> None:
        """A record is an operation, then lists of its operands, its data and its domain's ends."""
    def tabulate(self, roots: array[int]) -> Tables:
        """Takes pairs of a node and its weight in the cost."""
    def evaluate(self, choice: Sequence[int]) -> list[int] | None:
        """The value of each node, unless one falls outside its domain."""
    def choice_for(self, free_values: array[int]) -> list[int] | None: ...

class Buckets:
    def __init__(self, tables: Tables, order: Sequence[int], most_cells: int) -> None:
        """The order may leave variables out. A bucket whose message is too large is split."""
    def run(self, work: int) -> bool:
        """True once all is done."""
    def work(self) -> int: ...
    def rest(self) -> Tables: ...
    def complete(self, choice: Sequence[int]) -> list[int]:
        """Adds the best values for the eliminated variables to those of the others."""

class Shifter:
    def __init__(self, tables: Tables) -> None: ...
    @staticmethod
    def can_take(tables: Tables) -> bool: ...
    def run(self, work: int) -> bool:
        """True if it stopped at a solution, which is the cheapest so far."""
    def require_below(self, cost: int) -> None: ...
    def solution(self) -> list[int]: ...
    def is_exhausted(self) -> bool: ...
    def floor(self) -> int:
        """No solution that is still wanted costs less."""
    def work(self) -> int: ...
    def node_count(self) -> int: ...
