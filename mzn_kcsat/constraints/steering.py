"""The calls by which a model steers its own search: MiniZinc's `assume` and `on_restart`.

An assumption is a constraint like any other, but is noted so that it can be blamed. The variables
of `on_restart` are free as far as the model goes: search gives them their values.
"""

from mzn_kcsat.constraints.basic import Clause, Member
from mzn_kcsat.constraints.predicates import predicate
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.guidance import OnRestart
from mzn_kcsat.model.model import Model


@predicate("fzn_assume", "B")
def _assume(model: Model, booleans: list[int]) -> None:
    for b in booleans:
        model.add(Clause((b,)))
        model.guidance.assumptions[model.constraints[-1]] = b


def _on_restart(model: Model) -> OnRestart:
    guidance = model.guidance
    guidance.on_restart = guidance.on_restart or OnRestart([], [], [], [], [])
    return guidance.on_restart


@predicate("fzn_on_restart_status", "i")
def _status(model: Model, status: int) -> None:
    _on_restart(model).statuses.append(status)


@predicate("fzn_on_restart_complete", "b")
def _complete(model: Model, marker: int) -> None:
    _on_restart(model).markers.append(marker)


@predicate("fzn_on_restart_sol_int", "ii")
@predicate("fzn_on_restart_sol_bool", "bb")
def _solution_value(model: Model, x: int, copy: int) -> None:
    _on_restart(model).solution_values.append((x, copy))


@predicate("fzn_on_restart_last_val_int", "ii")
@predicate("fzn_on_restart_last_val_bool", "bb")
def _last_value(model: Model, x: int, copy: int) -> None:
    _on_restart(model).last_values.append((x, copy))


@predicate("fzn_on_restart_uniform_int", "nni")
def _uniform(model: Model, low: int, high: int, x: int) -> None:
    model.add(Member(x, Domain.between(low, high)))
    _on_restart(model).draws.append((x, low, high))
