"""Models whose objective is the distance from given solutions: the number of cells that differ.

The nearest solution minimises it. For several that differ widely, each in turn maximises its least
distance from those before it (Hebrard, Hnich, O'Sullivan and Walsh, AAAI 2005).
"""

from collections.abc import Sequence
from copy import copy

from mzn_kcsat.api.cells import Cell
from mzn_kcsat.backends.base import Guess
from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear, Member
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.guidance import Guidance
from mzn_kcsat.model.model import Objective
from mzn_kcsat.search.inquiry import Inquiry, Question


class Distances:
    """A copy of a model, in which a question's values are fixed for good."""

    def __init__(self, inquiry: Inquiry, question: Question, worst: int | None) -> None:
        """`worst` is the worst objective value that is allowed."""
        # A target or a gap speaks of the objective, not of a distance.
        self._settings = inquiry.settings._replace(proof=None, target=None, gap=0)
        self._model = model = inquiry.model.copy()
        model.constraints += inquiry.added
        # The annotations were written for another objective.
        model.guidance = Guidance()
        for x, value in (each for demand in question.demands for each in demand):
            model.add(Member(x, Domain.between(value, value)))
        if worst is not None and model.objective is not None:
            sign = -1 if model.objective.maximise else 1
            model.add(Linear((sign,), (model.objective.variable,), AT_MOST, sign * worst))
        self._differences: dict[tuple[Guess, ...], int] = {}
        self._distances: list[int] = []

    def measure_from(self, cells: Sequence[Cell]) -> None:
        total = self._model.new_variable(Domain.between(0, len(cells)))
        differences = [*map(self._difference, cells), total]
        self._model.add(Linear([1] * len(cells) + [-1], differences, EQUAL, 0))
        self._distances.append(total)

    def _difference(self, cell: Cell) -> int:
        """A Boolean that says that the cell has another value."""
        key, model = tuple(cell), self._model
        if key not in self._differences:
            differs = self._differences[key] = model.new_boolean()
            if len(cell) == 1:
                ((x, value),) = cell
                model.add(Member(x, Domain.between(value, value), ~differs, True))
            else:
                model.add(Clause([self._difference([each]) for each in cell], differs, True))
        return self._differences[key]

    def differences(self) -> list[int]:
        return list(self._differences.values())

    def nearest(self) -> Inquiry:
        model = copy(self._model)
        model.objective = Objective(self._distances[0], maximise=False)
        return Inquiry(model, self._settings)

    def best_within(self, distance: int) -> Inquiry:
        model = self._model.copy()
        model.add(Member(self._distances[0], Domain.between(0, distance)))
        return Inquiry(model, self._settings)

    def farthest(self) -> Inquiry:
        model = self._model.copy()
        most = model.domains[self._distances[0]].max
        least = model.new_variable(Domain.between(1, max(1, most)))
        for distance in self._distances:
            model.add(Linear((1, -1), (least, distance), AT_MOST, 0))
        model.objective = Objective(least, maximise=True)
        return Inquiry(model, self._settings)
