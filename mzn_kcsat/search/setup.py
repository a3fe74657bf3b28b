"""Takes a model through presolve and encoding to the engine that the settings ask for.

Whatever the default path does not need is imported where it is used, to keep start-up short.
"""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING

from mzn_kcsat.backends.base import Engine
from mzn_kcsat.backends.builtin import BuiltinEngine
from mzn_kcsat.encoding import lazy
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve.simplify import Presolved, presolve
from mzn_kcsat.search.strategies import with_strategy

if TYPE_CHECKING:
    from mzn_kcsat.encoding.cnf import FullEncoding

# Propagators cope with unbounded integers, so bounding them is worth little time.
_LAZY_CASE_BUDGET = 10_000


def build_engine(model: Model, settings: Settings, statistics: dict[str, int]) -> Engine | None:
    """Return None if the model is refuted on the way. The steps may add to `statistics`."""
    _check_combination(settings)
    stronger = _strengthen(model, settings, statistics)
    if stronger is None:
        return None
    if _is_lazy(settings):
        if settings.proof is not None:
            print(
                "Warning: the closure refutes nothing, and the lazy encoding writes no proof",
                file=sys.stderr,
            )
        return _lazy_engine(model, presolve(stronger), settings)
    from mzn_kcsat.encoding.full import encode_full
    from mzn_kcsat.presolve.ranges import unbounded_in
    from mzn_kcsat.search.clausal import clausal_engine

    if _is_sparse(settings):
        return clausal_engine(model, _sparse_encoding(model, stronger, settings), settings)
    problem = _prepare(stronger, settings)
    if problem is None and settings.proof is None:
        return None
    if problem is not None and unbounded_in(problem):
        from mzn_kcsat.search.widening import WideningEngine

        return WideningEngine(model, problem, settings)
    return clausal_engine(model, encode_full(model, problem, settings), settings)


def build_encoding(model: Model, settings: Settings) -> FullEncoding:
    """The clauses that a SAT engine is given, but with 64 bits for any unbounded integer."""
    from mzn_kcsat.encoding.full import encode_full

    if settings.encoding == "lazy":
        raise KcsatError("the lazy encoding makes its clauses during search; choose a full one")
    _check_combination(settings)
    stronger = _strengthen(model, settings, {})
    if stronger is None:
        return encode_full(model, None, settings)
    if _is_sparse(settings):
        return _sparse_encoding(model, stronger, settings)
    return encode_full(model, _prepare(stronger, settings), settings)


def _check_combination(settings: Settings) -> None:
    encoding = settings.encoding
    if encoding == "auto" and settings.preset == "paper":
        encoding = "direct"
    for flag, is_set in (
        ("--no-amo", settings.no_amo),
        ("--project-nogoods", settings.project_nogoods),
    ):
        if is_set and encoding != "direct":
            raise KcsatError(f"{flag} is a variant of the direct encoding: add --encoding direct")
    if encoding == "lazy" and settings.engine != "builtin":
        raise KcsatError(
            f"the lazy encoding needs propagators, which {settings.engine} cannot run: "
            "use --engine builtin, or a full encoding"
        )
    if encoding == "lazy" and settings.proof is not None and not settings.consistency:
        raise KcsatError(
            "the lazy encoding writes no proofs, because its propagators are not clauses: "
            "with --proof, use a full encoding or --consistency"
        )
    if settings.engine != "builtin":
        from mzn_kcsat.search.sat_solvers import check_engine_options

        check_engine_options(settings)


def _is_lazy(settings: Settings) -> bool:
    if settings.encoding != "auto":
        return settings.encoding == "lazy"
    needs_drat = settings.proof is not None and not settings.consistency
    return settings.engine == "builtin" and settings.preset != "paper" and not needs_drat


def _is_sparse(settings: Settings) -> bool:
    return settings.preset == "paper" and settings.encoding in ("auto", "direct", "support")


def _strengthen(model: Model, settings: Settings, statistics: dict[str, int]) -> Model | None:
    """Any variables that this adds come last, so engines are still given the model itself."""
    if not settings.consistency and not settings.singleton:
        return model
    from mzn_kcsat.consistency.preprocess import strengthen

    return strengthen(model, settings, statistics)


def _lazy_engine(model: Model, problem: Presolved | None, settings: Settings) -> Engine | None:
    if problem is not None and not all(domain.is_bounded for domain in problem.domains):
        from mzn_kcsat.presolve.ranges import bound_by_cases

        problem = bound_by_cases(problem, _LAZY_CASE_BUDGET)
    if problem is None:
        return None
    program = lazy.encode(problem, settings.encoding)
    engine = BuiltinEngine(model, program, settings.seed, settings.check_explanations)
    return with_strategy(engine, model, settings)


def _sparse_encoding(model: Model, stronger: Model, settings: Settings) -> FullEncoding:
    from mzn_kcsat.encoding.cnf import Projection
    from mzn_kcsat.encoding.sparse import encode_sparse

    return Projection(encode_sparse(stronger, settings), len(model.domains))


def _prepare(model: Model, settings: Settings) -> Presolved | None:
    from mzn_kcsat.presolve.ranges import bound_by_cases
    from mzn_kcsat.search.tightening import tighten

    problem = presolve(model)
    problem = problem and bound_by_cases(problem)
    # A proof would have to trust the propagators too.
    if problem is None or settings.encoding != "auto" or settings.proof is not None:
        return problem
    return tighten(problem)
