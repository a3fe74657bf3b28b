"""The encodings of a whole model as clauses: `direct`, `support`, `order`, `log` and `auto`.

They differ in how literals spell an integer (`integers`). `lowering` takes the constraints down to
small sums, tables and products. `encoder` sends each to `narrow`, which goes value by value or
bound by bound, or to `adders`, which works on bits. Those only add steps to a `plan`, so an
encoding that would be too large is refused before it fills the memory.
"""

from mzn_kcsat.constraints.basic import Clause
from mzn_kcsat.encoding.full.encoder import Encoder
from mzn_kcsat.encoding.full.lowering import Lowering
from mzn_kcsat.encoding.full.plan import Culprit, OverBudgetError
from mzn_kcsat.encoding.primitives import TooManyPrimitivesError
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.options.settings import Settings
from mzn_kcsat.presolve.ranges import assume_range, unbounded_in
from mzn_kcsat.presolve.simplify import Presolved
from mzn_kcsat.system.limits import MAX_VALUE

# What to try instead of each encoding, nearest first.
_FALLBACKS = {
    "direct": ("order", "log"),
    "support": ("order", "log"),
    "order": ("log",),
    "log": ("auto",),
    "auto": ("log",),
}


def encode_full(
    model: Model, problem: Presolved | None, settings: Settings, reach: int = MAX_VALUE
) -> Encoder:
    """Encode the model as presolve left it; with None, that is one empty clause.

    An unbounded variable is assumed to stay within `reach` of 0 and of the bound it has.
    """
    if problem is None:
        problem = Presolved([Domain.between(1, 1)] * len(model.domains), {}, [Clause(())])
    planned = _plan(model, problem, settings, reach)
    if isinstance(planned, Encoder):
        planned.build()
        return planned
    for other in _FALLBACKS[settings.encoding]:
        if isinstance(_plan(model, problem, settings._replace(encoding=other), reach), Encoder):
            advice = f"--encoding {other} fits"
            break
    else:
        advice = "--encoding lazy, with the builtin engine, has no such limit"
    raise KcsatError(
        f"{_describe(model, problem, planned)}, makes the {settings.encoding} encoding too large "
        f"(estimated at over {settings.size_limit} million literals, the --size-limit); {advice}"
    )


def _plan(model: Model, problem: Presolved, settings: Settings, reach: int) -> Encoder | Culprit:
    assumed, domains = unbounded_in(problem), list(problem.domains)
    for x in assumed:
        domains[x] = assume_range(domains[x], reach)
    limit = settings.size_limit * 10**6
    try:
        lowering = Lowering(problem._replace(domains=domains), assumed, settings.encoding, limit)
        decisions = [x for branching in model.guidance.branchings for x in branching.variables]
        return Encoder(lowering, problem.domains[: len(model.domains)], decisions, settings)
    except OverBudgetError as error:
        return error.culprit
    except TooManyPrimitivesError as error:
        return error.origin


def _describe(model: Model, problem: Presolved, culprit: Culprit) -> str:
    if isinstance(culprit, int):
        domain = problem.domains[culprit]
        size = f"{domain.size} values" if domain.is_bounded else "no bounds"
        return f"{model.name_of(culprit)}, with {size}"
    if culprit not in model.constraints:
        return f"a {type(culprit).__name__} constraint, which preprocessing added"
    widest = max(culprit.scope(), key=lambda x: problem.domains[x].size, default=0)
    place = model.describe(model.constraints.index(culprit))
    return f"{place}, over {_describe(model, problem, widest)}"
