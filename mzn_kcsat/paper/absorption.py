"""Absorption (Jeavons and Petke's Definition 4, after Atserias, Fichte and Thurley).

Clauses absorb another if adding it would not help unit propagation: making all but one of its
literals false already gives the last, or a conflict. (a or b) and (not b or c) absorb (a or c). The
paper bounds the number of restarts by how soon learning absorbs each clause of a refutation.
"""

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
    """Falsify the other literals. One try is enough, as more decisions only propagate more."""
    state: State = {}
    if database.propagate(state) is not None:
        return True
    for other in clause - {literal}:
        if other in state:
            return True
        if -other not in state and database.propagate(state, -other) is not None:
            return True
    return literal in state
