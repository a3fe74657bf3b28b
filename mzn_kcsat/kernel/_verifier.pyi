"""The certificate checker's hot loop. Buffers are written by `certificate/statement.py`.

A term is three numbers: its form, its variable and its value. A list is its length, then its items.
"""

from array import array

class Verifier:
    def add_variables(self, count: int) -> None: ...
    def merge(self, pairs: array[int]) -> list[int]:
        """Make each pair of terms one, before all else. Return the places of those left apart."""

    def add_domains(self, records: array[int]) -> None:
        """Each is a term, whether it has a least and a greatest value, and its ranges' ends."""

    def add_rules(self, lists: array[int], records: array[int]) -> None:
        """Each is a kind, terms and, unless it is a clause, numbers.

        A row ends with its bound and guard, and an element with the place, from 1, of its options
        among the lists of terms.
        """

    def add_names(self, terms: array[int]) -> None: ...
    def set_objective(self, term: array[int], is_maximised: bool) -> None: ...
    def replay(self, steps: bytes) -> None:
        """Raise ValueError at the first step that does not hold."""

    def is_refuted(self) -> bool: ...
    def target(self) -> int | None:
        """The best objective that the steps have asked solutions to beat."""

    def step_count(self) -> int: ...
    def case_count(self) -> int:
        """How many times a domain was split."""

    def search_count(self) -> int:
        """How many times propagation from a step's own assumptions was not enough."""
