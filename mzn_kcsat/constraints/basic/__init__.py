"""Clauses and sums. Every model has them, and other families are written in terms of them."""

from mzn_kcsat.constraints.basic.logic import Clause, Member, Parity
from mzn_kcsat.constraints.basic.sums import Linear
from mzn_kcsat.model.relation import AT_MOST, EQUAL, UNEQUAL, Relation

__all__ = ["AT_MOST", "EQUAL", "UNEQUAL", "Clause", "Linear", "Member", "Parity", "Relation"]
