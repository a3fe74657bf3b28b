"""Takes a model through presolve and encoding to a plan for its search, as the settings ask.

Whatever the default path does not need is imported where it is used, to keep start-up short.
"""

from __future__ import annotations

import sys
from functools import partial
from typing import TYPE_CHECKING

from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.backends.strategy import Order
from mzn_kcsat.encoding import lazy
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.domain import WIDE
from mzn_kcsat.model.guidance import Guidance
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve.big_m import with_implications
from mzn_kcsat.presolve.simplify import Presolved, presolve
from mzn_kcsat.search import lineup
from mzn_kcsat.search.plan import CheckIn, Plan
from mzn_kcsat.search.strategies import single_strategy

if TYPE_CHECKING:
    from mzn_kcsat.backends.base import Backend
    from mzn_kcsat.encoding.cnf import FullEncoding


def make_plan(model: Model, settings: Settings, statistics: dict[str, int]) -> Plan | None:
    """Return None if the model is refuted on the way. The steps may add to `statistics`."""
    _check_combination(settings)
    if settings.scheduler is not None:
        from mzn_kcsat.search.cluster.tactic import cluster_plan

        if not _is_lazy(settings) or _wants_closure(settings):
            raise KcsatError(
                "--scheduler needs the builtin engine and the auto or lazy encoding, "
                "without --consistency, --singleton or --proof"
            )
        return cluster_plan(model, settings, make_plan)
    if model.is_continuous and _is_lazy(settings) and not _wants_closure(settings):
        from mzn_kcsat.search.continuous.benders import continuous_plan

        return continuous_plan(model, settings)
    stronger = _strengthen(model, settings, statistics)
    if stronger is None:
        return None
    if not _is_lazy(settings):
        if model.guidance.on_restart is not None:
            raise KcsatError("on_restart needs the builtin engine with the auto or lazy encoding")
        return _clausal_plan(model, stronger, settings)
    if settings.proof is not None:
        print(
            "Warning: the closure refutes nothing, and the lazy encoding writes no proof",
            file=sys.stderr,
        )
    return _lazy_plan(model, presolve(stronger), settings)


def _lazy_plan(model: Model, problem: Presolved | None, settings: Settings) -> Plan | None:
    if problem is not None and any(domain.size > WIDE for domain in problem.domains):
        from mzn_kcsat.presolve.wide import presolve_wide

        problem = presolve_wide(problem)
    if problem is None:
        return None

    problem = with_implications(problem)
    strategy = single_strategy(model.guidance, settings)
    if settings.threads > 1:
        from mzn_kcsat.search.threads.roles import team_plan

        if plan := team_plan(model, problem, settings, strategy):
            return plan

    def load(check_in: CheckIn) -> Kernel:
        program = lazy.encode(problem, settings.encoding, check_in)
        kernel = Kernel(model, program, settings.seed, settings.check_explanations, check_in)
        if strategy is not None and strategy.order is Order.ANNOTATED:
            kernel.follow_annotations()
        return kernel

    if model.guidance.on_restart is not None:
        from mzn_kcsat.search.tactics.restarts import line_up

        return Plan(partial(line_up, strategy), load, is_incremental=True)
    if strategy is not None:
        return Plan(partial(lineup.alone, strategy, problem=problem), load, is_incremental=True)
    return Plan(partial(lineup.on_kernel, problem), load, is_incremental=True)


def _clausal_plan(model: Model, stronger: Model, settings: Settings) -> Plan | None:
    from mzn_kcsat.backends.clausal import ClausalBackend
    from mzn_kcsat.encoding.full import encode_full
    from mzn_kcsat.presolve.ranges import unbounded_in

    problem = None if _is_sparse(settings) else _prepare(stronger, settings)
    if problem is None and settings.proof is None and not _is_sparse(settings):
        return None

    def load(check_in: CheckIn) -> Backend:
        if _is_sparse(settings):
            return ClausalBackend(model, _sparse_encoding(model, stronger, settings), settings)
        if problem is not None and unbounded_in(problem):
            from mzn_kcsat.backends.widening import WideningBackend

            return WideningBackend(model, problem, settings)
        return ClausalBackend(model, encode_full(model, problem, settings), settings)

    strategy = single_strategy(Guidance(), settings)
    return Plan(partial(lineup.on_clauses, problem, settings, strategy), load)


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
        from mzn_kcsat.backends.choice import check_engine_options

        check_engine_options(settings)


def _is_lazy(settings: Settings) -> bool:
    if settings.encoding != "auto":
        return settings.encoding == "lazy"
    needs_drat = settings.proof is not None and not settings.consistency
    return settings.engine == "builtin" and settings.preset != "paper" and not needs_drat


def _is_sparse(settings: Settings) -> bool:
    return settings.preset == "paper" and settings.encoding in ("auto", "direct", "support")


def _wants_closure(settings: Settings) -> bool:
    return bool(settings.consistency or settings.singleton)


def _strengthen(model: Model, settings: Settings, statistics: dict[str, int]) -> Model | None:
    """Any variables that this adds come last, so back ends are still given the model itself."""
    if model.is_continuous:
        from mzn_kcsat.constraints.continuous import refuse_continuous

        refuse_continuous(model)
    if not _wants_closure(settings):
        return model
    from mzn_kcsat.consistency.preprocess import strengthen

    return strengthen(model, settings, statistics)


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
