MOST_CELLS: int

class Nogoods:
    """One table of nogoods for each scope; see closure/closure.hpp. Values count from 0.

    A method that returns a bool says False if the work or the memory ran out. What was derived
    until then is sound, but `saturate` can no longer reach the fixed point.
    """

    def __init__(self, sizes: list[int], most_bytes: int, keep_steps: bool, /) -> None: ...
    def copy(self) -> Nogoods: ...
    def add(self, scope: list[int], table: bytes, /) -> bool:
        """Add a constraint. All must come before anything is derived."""

    def assign(self, variable: int, value: int, /) -> bool: ...
    def sweep(self, k: int, work: int, /) -> bool:
        """Remove each variable once along a min-fill order. It must come before `saturate`."""

    def saturate(self, k: int, work: int, /) -> bool: ...
    def probe(self, work: int, /) -> bool:
        """Enforce singleton arc consistency. It keeps no steps."""

    def is_refuted(self) -> bool: ...
    def minimal(self, most: int, /) -> tuple[int, bytes]:
        """The number of minimal derived nogoods, and records of 64-bit integers."""

    def derivation(self) -> bytes:
        """Once refuted, with steps kept: records of 64-bit integers."""
