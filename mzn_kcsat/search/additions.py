"""Writes the constraints that a running kernel can take without presolve or new variables."""

from collections.abc import Callable, Sequence
from functools import partial

from mzn_kcsat.constraints.basic import EQUAL, UNEQUAL, Clause, Linear
from mzn_kcsat.encoding.program import Program
from mzn_kcsat.model.constraint import Constraint
from mzn_kcsat.model.domain import Domain


def write_plainly(c: Constraint, domains: Sequence[Domain]) -> Callable[[Program], None] | None:
    """What writes it, or None if the model must be encoded again."""
    if isinstance(c, Clause) and not c.equivalent:
        return lambda program: program.clause(~c.control, *c.literals)
    is_plain = isinstance(c, Linear) and not c.equivalent and c.relation is not UNEQUAL
    if isinstance(c, Linear) and is_plain and all(domains[x].is_bounded for x in c.variables):
        return partial(_write_linear, c)
    return None


def _write_linear(c: Linear, program: Program) -> None:
    for sign in (1, -1) if c.relation is EQUAL else (1,):
        program.linear(c.control, sign, c.coefficients, c.variables, sign * c.constant)
