"""Makes the SAT solver that the settings ask for."""

from __future__ import annotations

from array import array
from collections.abc import Callable

from mzn_kcsat.backends.base import Step
from mzn_kcsat.backends.builtin import BuiltinEngine, Phase, Strategy
from mzn_kcsat.backends.sat import Answer, Attempt, SatSolver
from mzn_kcsat.dimacs.proof import ProofDraft
from mzn_kcsat.dimacs.text import batches
from mzn_kcsat.encoding.cnf import Cnf
from mzn_kcsat.encoding.program import RECORD, Program
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.domain import BOOLEAN
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.search.strategies import single_strategy, with_strategy

_PROVING_ENGINES = ("builtin", "cadical", "glucose")
_BUILTIN_OPTIONS = ("preset", "learning", "no_minimise", "branching", "restarts")


def check_engine_options(settings: Settings) -> None:
    """Refuse what the engine cannot do."""
    if settings.proof is not None and settings.engine not in _PROVING_ENGINES:
        raise KcsatError(
            f"python-sat's {settings.engine} writes no proofs: with --proof, "
            f"use one of the engines {', '.join(_PROVING_ENGINES)}"
        )
    for field in _BUILTIN_OPTIONS * (settings.engine != "builtin"):
        if getattr(settings, field) != Settings._field_defaults[field]:
            raise KcsatError(
                f"--{field.replace('_', '-')} steers the built-in engine, "
                f"and cannot be used with --engine {settings.engine}"
            )


def open_proof(settings: Settings) -> ProofDraft | None:
    check_engine_options(settings)
    return None if settings.proof is None else ProofDraft(settings.proof)


def sat_solver(
    cnf: Cnf, settings: Settings, proof: ProofDraft | None = None, is_encoding: bool = False
) -> SatSolver:
    """`is_encoding` says that the clauses come from one of kcsat's encoders."""
    if settings.engine == "builtin":
        return BuiltinSolver(cnf, settings, None if proof is None else proof.append)
    from mzn_kcsat.backends.external import ExternalSolver

    return ExternalSolver(settings.engine, cnf, settings.seed, proof, is_encoding)


class BuiltinSolver(SatSolver):
    """The built-in engine on a model of Booleans alone, numbered as in the clauses."""

    def __init__(self, cnf: Cnf, settings: Settings, log: Callable[[bytes], None] | None) -> None:
        """`log` is given the DRAT lines of the first attempt."""
        self._cnf, self._log = cnf, log
        self._loaded = 0
        model = Model()
        self._engine = BuiltinEngine(model, Program(model.domains, {}, 0), settings.seed)
        self._search = with_strategy(self._engine, model, settings)
        self._is_free = single_strategy(model, settings) is None
        self._conflict_limit: int | None = None
        self._is_guided = False
        self._is_logging = log is not None
        if self._is_logging:
            self._engine.kernel.start_proof()
        self._load()

    def _load(self) -> None:
        engine, cnf = self._engine, self._cnf
        if fresh := cnf.variable_count + 1 - len(engine.program.domains):
            engine.program.domains += [BOOLEAN] * fresh
            engine.flush()
        for literals in batches(cnf.literals, self._loaded):
            engine.kernel.load(array("q", (RECORD["cnf"], len(literals))) + literals)
        self._loaded = len(cnf.literals)

    def start(self, attempt: Attempt) -> None:
        self._load()
        engine, limit = self._engine, attempt.conflict_limit
        engine.assume(
            (~literal, -1) if literal > 0 else (-literal, 0) for literal in attempt.assumptions
        )
        self._conflict_limit = None if limit is None else engine.kernel.conflicts() + limit
        engine.kernel.limit_conflicts(limit)
        if self._is_free and attempt.near_last_model:
            engine.use(Strategy(phase=Phase.SOLUTION))
        self._is_guided = attempt.near_last_model

    def step(self) -> Answer | None:
        kernel = self._engine.kernel
        step = self._engine.step() if self._is_guided else self._search.step()
        if self._is_logging:
            lines = kernel.take_proof()
            if self._log is not None:
                self._log(lines)
        if step is not Step.UNDECIDED:
            self._log = None
            return Answer.SATISFIABLE if step is Step.SOLUTION else Answer.UNSATISFIABLE
        if self._conflict_limit is not None and kernel.conflicts() >= self._conflict_limit:
            return Answer.GAVE_UP
        return None

    def truths(self) -> array[int]:
        return array("q", self._engine.kernel.solution(len(self._engine.program.domains)))

    def statistics(self) -> dict[str, int]:
        return self._engine.statistics()
