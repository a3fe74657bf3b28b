"""Remembers which tactics have lowered the cost, by how much, and how lately.

Counting solutions would favour a tactic that creeps over one that leaps. Early gains are large
whoever makes them, so each fades with the part of all work that has come since.
"""

_FADING = 3
_YOUTH = 20_000_000
_LATELY = 0.5


class Gains:
    def __init__(self) -> None:
        self._by_tactic: dict[str, float] = {}
        self._work = self._work_at_gain = 0

    def note(self, name: str, gain: int, work: int) -> None:
        """After each turn, with the work of all turns so far."""
        self._work = work
        if gain > 0:
            kept = (self._work_at_gain / max(1, work)) ** _FADING
            self._by_tactic = {each: kept * old for each, old in self._by_tactic.items()}
            self._by_tactic[name] = self._by_tactic.get(name, 0) + gain
            self._work_at_gain = work

    def part_of(self, name: str) -> float:
        return self._by_tactic.get(name, 0) / (sum(self._by_tactic.values()) or 1)

    @property
    def go_on(self) -> bool:
        return self._work_at_gain > _LATELY * self._work

    @property
    def freshness(self) -> float:
        """From 1, if the last gain is new, towards 0 as most of the work came after it."""
        return min(1, 3 * (self._work_at_gain + _YOUTH) / (self._work + 1))
