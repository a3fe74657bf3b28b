"""Makes the SAT back end that the settings ask for."""

from mzn_kcsat.backends.sat import BuiltinSat, ProofRequest, SatBackend
from mzn_kcsat.dimacs.proof import ProofDraft
from mzn_kcsat.encoding.cnf import Cnf
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.options.settings import Settings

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


def sat_backend(cnf: Cnf, settings: Settings, is_encoding: bool = False) -> SatBackend:
    """`is_encoding` says that the clauses come from one of kcsat's encoders, and not a file."""
    check_engine_options(settings)
    proof = None
    if settings.proof is not None:
        proof = ProofRequest(ProofDraft(settings.proof), cnf if is_encoding else None)
    if settings.engine == "builtin":
        return BuiltinSat(cnf, settings.seed, proof)
    from mzn_kcsat.backends.external import ExternalSat

    return ExternalSat(settings.engine, cnf, settings.seed, proof, is_encoding)
