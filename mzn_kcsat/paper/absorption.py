"""Absorption (Definition 4)."""

from collections.abc import Iterable

from mzn_kcsat.consistency.arguments import Clause, as_clause
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.paper.algorithm import Database, State


def absorbs(clauses: Iterable[Iterable[int]], clause: Iterable[int], at: int | None = None) -> bool:
    """Whether the clauses absorb a non-empty clause at one of its literals, or at all of them."""
    literals = as_clause(clause)
    if not literals or (at is not None and at not in literals):
        raise KcsatError("absorption is defined for a non-empty clause, at one of its literals")
    database = Database(clauses)
    return all(_absorbs_at(database, literals, each) for each in ([at] if at else literals))


def _absorbs_at(database: Database, clause: Clause, literal: int) -> bool:
    """Every round that falsifies the rest assigns all that the round which does only that does."""
    state: State = {}
    if database.propagate(state) is not None:
        return True
    for other in clause - {literal}:
        if other in state:
            return True
        if -other not in state and database.propagate(state, -other) is not None:
            return True
    return literal in state
