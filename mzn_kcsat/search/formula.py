"""One run of a SAT solver on plain clauses."""

from __future__ import annotations

from array import array

from mzn_kcsat.backends.sat import Answer, Attempt, SatSolver
from mzn_kcsat.dimacs.text import unpacked
from mzn_kcsat.encoding.cnf import Cnf
from mzn_kcsat.errors import InternalError
from mzn_kcsat.kernel import _cnf
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.sat_solvers import BuiltinSolver, open_proof, sat_solver


class FormulaRun:
    """Another thread may read `statistics` and call `close` while it searches."""

    def __init__(self, settings: Settings) -> None:
        self.statistics: dict[str, int] = {}
        self._settings = settings
        self._proof = open_proof(settings)
        self._solver: SatSolver | None = None

    def solve(self, cnf: Cnf) -> array[int] | None:
        """A checked model, as 1 or 0 for each variable by its number; None if there is none."""
        self.statistics = {"variables": cnf.variable_count}
        # The other engines simplify for themselves, and the paper's solver does not.
        if self._settings.engine == "builtin" and self._settings.preset != "paper":
            truths = self._simplify_and_search(cnf)
        else:
            truths = self._search(sat_solver(cnf, self._settings, self._proof))
        if truths is None:
            if self._proof is not None:
                self._proof.publish()
        elif (number := _cnf.first_falsified(cnf.literals, truths)) is not None:
            raise InternalError(f"a model was withheld because it violates clause {number + 1}")
        return truths

    def close(self) -> None:
        if self._solver is not None:
            self._solver.close()
        if self._proof is not None:
            self._proof.abandon()

    def _simplify_and_search(self, cnf: Cnf) -> array[int] | None:
        proof = self._proof
        simplifier = _cnf.Simplifier(cnf.literals, cnf.variable_count, proof is not None)
        simpler = unpacked(*simplifier.simplify())
        log = None
        if proof is not None:
            proof.append(simplifier.take_proof())

            def log(lines: bytes) -> None:
                proof.append(simplifier.original_proof(lines))

        truths = self._search(BuiltinSolver(simpler, self._settings, log))
        return None if truths is None else array("q", simplifier.original_model(truths))

    def _search(self, solver: SatSolver) -> array[int] | None:
        self._solver = solver
        solver.start(Attempt())
        answer = None
        while answer is None:
            answer = solver.step()
            self.statistics = self.statistics | solver.statistics()
        return solver.truths() if answer is Answer.SATISFIABLE else None
