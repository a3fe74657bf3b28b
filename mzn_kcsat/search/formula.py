"""Plain clauses as a model for the solver, whose variables are numbered as in DIMACS."""

from __future__ import annotations

from array import array
from functools import partial

from mzn_kcsat.backends.choice import check_engine_options, sat_backend
from mzn_kcsat.backends.sat import BuiltinSat, ProofRequest, SatBackend
from mzn_kcsat.dimacs.proof import ProofDraft
from mzn_kcsat.dimacs.text import unpacked
from mzn_kcsat.encoding.cnf import Cnf
from mzn_kcsat.kernel import _cnf
from mzn_kcsat.model.domain import BOOLEAN
from mzn_kcsat.model.guidance import Guidance
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search import lineup
from mzn_kcsat.search.plan import CheckIn, Plan
from mzn_kcsat.search.solver import Solver
from mzn_kcsat.search.strategies import single_strategy


def formula_solver(cnf: Cnf, settings: Settings) -> Solver:
    """A solver for one call, which finds one solution. Millions of clauses need no objects."""
    check_engine_options(settings)
    model = Model()
    model.domains += [BOOLEAN] * cnf.variable_count
    line_up = partial(lineup.on_clauses, None, settings, single_strategy(Guidance(), settings))

    def load(check_in: CheckIn) -> SatBackend:
        # The other engines simplify for themselves, and the paper's solver does not.
        if settings.engine == "builtin" and settings.preset != "paper":
            return _SimplifyingSat(cnf, settings)
        return sat_backend(cnf, settings)

    def check(truths: array[int]) -> str | None:
        number = _cnf.first_falsified(cnf.literals, truths)
        return None if number is None else f"clause {number + 1}"

    return Solver(model, settings, lambda *_: Plan(line_up, load), check)


class _SimplifyingSat(BuiltinSat):
    """Searches what variable elimination leaves, and answers for the clauses as they were."""

    def __init__(self, cnf: Cnf, settings: Settings) -> None:
        proof = None if settings.proof is None else ProofRequest(ProofDraft(settings.proof))
        self._simplifier = _cnf.Simplifier(cnf.literals, cnf.variable_count, proof is not None)
        simpler = unpacked(*self._simplifier.simplify())
        if proof is not None:
            proof.draft.append(self._simplifier.take_proof())
        super().__init__(simpler, settings.seed, proof, self._simplifier.original_proof)

    def solution(self) -> array[int]:
        return array("q", self._simplifier.original_model(super().solution()))
