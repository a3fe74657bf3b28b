"""The global constraints that the solver library in share/minizinc/kcsat declares."""

from collections.abc import Sized

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear
from mzn_kcsat.constraints.globals import (
    AllDifferent,
    Circuit,
    Cumulative,
    Disjunctive,
    Inverse,
    Regular,
    Table,
)
from mzn_kcsat.formats.flatzinc.predicates.registry import predicate, require_same_length
from mzn_kcsat.formats.flatzinc.syntax import ItemError, integer_from
from mzn_kcsat.model.constraint import FALSE, TRUE
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model


def _require_indices_fit(array: Sized, first: int) -> None:
    integer_from(first + len(array))


@predicate("kcsat_all_different", "I")
def _all_different(model: Model, variables: list[int]) -> None:
    model.add(AllDifferent(variables))


@predicate("kcsat_table_int", "IN")
@predicate("kcsat_table_bool", "BT")
def _table(model: Model, variables: list[int], cells: list[int]) -> None:
    if not variables or len(cells) % len(variables):
        raise ItemError("the cells do not make whole rows")
    model.add(Table(variables, cells))


@predicate("kcsat_regular", "IdNnd")
def _regular(
    model: Model,
    word: list[int],
    alphabet: Domain,
    targets: list[int],
    start: int,
    accepting: Domain,
) -> None:
    if not alphabet or not targets or len(targets) % alphabet.size:
        raise ItemError("the transitions do not make whole rows")
    states = Domain.between(1, len(targets) // alphabet.size)
    if start not in states or accepting - states or min(targets) < 0 or max(targets) > states.max:
        raise ItemError(f"a state is not in 1..{states.max}")
    model.add(Regular(word, list(alphabet), targets, start, list(accepting)))


@predicate("kcsat_inverse", "InIn")
def _inverse(model: Model, forward: list[int], first: int, backward: list[int], other: int) -> None:
    _require_indices_fit(forward, first)
    _require_indices_fit(backward, other)
    model.add(Inverse(forward, first, backward, other))


@predicate("kcsat_cumulative", "IIIi")
def _cumulative(
    model: Model, starts: list[int], durations: list[int], demands: list[int], capacity: int
) -> None:
    require_same_length(starts, durations, demands)
    if starts:
        model.add(Cumulative(starts, durations, demands, capacity))


@predicate("kcsat_disjunctive", "II", False)
@predicate("kcsat_disjunctive_strict", "II", True)
def _disjunctive(model: Model, starts: list[int], durations: list[int], strict: bool) -> None:
    require_same_length(starts, durations)
    model.add(Disjunctive(starts, durations, strict))


@predicate("kcsat_circuit", "In", False)
@predicate("kcsat_subcircuit", "In", True)
def _circuit(model: Model, successors: list[int], first: int, may_skip: bool) -> None:
    _require_indices_fit(successors, first)
    model.add(Circuit(successors, first, may_skip))


@predicate("kcsat_lex_int", "IIn")
@predicate("kcsat_lex_bool", "BBn")
def _lex(model: Model, left: list[int], right: list[int], may_be_equal: int) -> None:
    """Each place has a Boolean that must be true if the arrays are equal before it."""
    is_tied = TRUE
    for x, y in zip(left, right, strict=False):
        stays_tied = model.new_boolean()
        if model.domains[x].is_boolean and model.domains[y].is_boolean:
            for literals in ((~x, y), (~x, stays_tied), (y, stays_tied)):
                model.add(Clause(literals, is_tied))
        else:
            model.add(Linear((1, -1, -1), (x, y, stays_tied), AT_MOST, -1, is_tied))
        is_tied = stays_tied
    if len(left) >= len(right) + bool(may_be_equal):
        model.add(Clause((~is_tied,)))


@predicate("kcsat_value_precede", "nnI")
def _value_precede(model: Model, earlier: int, later: int, items: list[int]) -> None:
    """Each place has a literal that says whether the earlier value has come before it."""
    has_come = FALSE
    for x in items:
        if later in model.domains[x]:
            model.add(Linear((1,), (x,), EQUAL, later, is_later := model.new_boolean(), True))
            model.add(Clause((~is_later, has_come)))
        if earlier in model.domains[x]:
            model.add(Linear((1,), (x,), EQUAL, earlier, is_earlier := model.new_boolean(), True))
            before, has_come = has_come, model.new_boolean()
            model.add(Clause((before, is_earlier), has_come, True))
