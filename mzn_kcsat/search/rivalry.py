"""Divides work among branching strategies by the worth of what they learn.

A clause that spans g decision levels closes about 2^-g of the search tree. A model's own search
order may learn clauses of glue 4 where activity gives 30, and then it has the shorter proof; on
another model it is the other way round. Small differences predict little, so nobody is starved.
"""

_MEMORY = 0.8
_LEAST_FACTOR = 0.25
# A fixed order keeps glue low even where its proof is the longer one.
_HANDICAPS = {"annotated": 0.5}


class Rivalry:
    def __init__(self) -> None:
        self._records: dict[str, tuple[float, float]] = {}  # recent worth, and its work

    def note(self, name: str, worth: float, work: int) -> None:
        old_worth, old_work = self._records.get(name, (0, 0))
        worth *= _HANDICAPS.get(name, 1)
        self._records[name] = (_MEMORY * old_worth + worth, _MEMORY * old_work + work + 1)

    def factor(self, name: str) -> float:
        """For its share of the work. It is 1 among equals."""
        rates = self._rates()
        if name not in rates or not (total := sum(rates.values())):
            return 1
        return max(_LEAST_FACTOR, len(rates) * rates[name] / total)

    def lead_of(self, name: str) -> float:
        """How many times as well it does as the best of the others."""
        rates = self._rates()
        own = rates.pop(name, 0)
        return own / best if (best := max(rates.values(), default=0)) else 0

    def _rates(self) -> dict[str, float]:
        return {name: worth / work for name, (worth, work) in self._records.items()}
