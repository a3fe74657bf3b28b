"""Lexicographic order and value precedence, which break symmetries.

Each becomes a chain of Booleans along the array, which carry what the earlier places have settled.
"""

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Clause, Linear
from mzn_kcsat.constraints.predicates import predicate
from mzn_kcsat.model.constraint import FALSE, TRUE
from mzn_kcsat.model.model import Model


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
