"""Core-guided search that keeps the checker told of its rewritten objective.

That objective, less the cost, is a row: a sum of the equations that define the cost, and then of
the definitions of the cores' terms. Every bound that the tactic sets follows from that row, or from
the last core, by propagation.
"""

from mzn_kcsat.constraints.basic import Linear
from mzn_kcsat.model.constraint import TRUE, variable_of
from mzn_kcsat.model.domain import INTEGERS
from mzn_kcsat.presolve.objective import WeightedSum, as_weighted_sum
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.search.certifying.journal import Journal
from mzn_kcsat.search.certifying.kernel import JournalledKernel
from mzn_kcsat.search.tactics.cores import Cores
from mzn_kcsat.search.workbench import Workbench
from mzn_kcsat.system.limits import MAX_VALUE


class JournalledCores(Cores):
    def __init__(self, bench: Workbench, problem: Presolved, journal: Journal) -> None:
        super().__init__(bench, self._state_objective)
        self._problem, self._journal = problem, journal
        self._row = 0  # the lemma of the present objective
        self._is_row_kept = False  # for a limit, whose propagator stays

    def _state_objective(self) -> WeightedSum:
        journal, kernel = self._journal, self.bench.kernel
        assert isinstance(kernel, JournalledKernel)
        used: list[tuple[Linear, int]] = []
        objective = as_weighted_sum(self._problem, self.board.cost, used)
        if len(objective.weights) < 2 or any(abs(multiple) > MAX_VALUE for _, multiple in used):
            return WeightedSum({}, 0)
        multiples = []
        for c, multiple in used:
            sign, names = -1 if multiple > 0 else 1, [kernel.names[x] for x in c.variables]
            row = journal.state_row([sign * a for a in c.coefficients], names, sign * c.constant)
            multiples += [(abs(multiple), row)] if multiple else []
        self._row = journal.state_sum(multiples)
        journal.watch(self._row)
        return objective

    def _retire(self, literal: int) -> None:
        """A limit always holds, so it must not be made false."""

    def _write_at_most(self, control: int, weights: dict[int, int], bound: int) -> None:
        super()._write_at_most(control, weights, bound)
        journal, kernel = self._journal, self._side
        assert isinstance(kernel, JournalledKernel)
        if control != TRUE:
            kernel.name(control, kernel.names[TRUE])
            self._is_row_kept = True
            return
        *core, term = weights
        signs = [1 if x >= 0 else -1 for x in core]
        names = [kernel.names[variable_of(x)] for x in core]
        name = journal.define("sum", signs, names)
        kernel.name(~term, name)
        journal.narrow(name, INTEGERS, kernel.program.domains[~term])
        definition = journal.state_row([*(-sign for sign in signs), 1], [*names, name], 0)
        row = journal.state_sum([(1, self._row), (min(self._terms[x] for x in core), definition)])
        journal.watch(row)
        if not self._is_row_kept:
            journal.drop(self._row)
        self._row, self._is_row_kept = row, False
