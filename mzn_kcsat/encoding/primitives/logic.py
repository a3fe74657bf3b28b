"""Decompositions of the logical constraints."""

from itertools import product

from mzn_kcsat.constraints.basic import Clause, Member, Parity
from mzn_kcsat.encoding.primitives.decomposition import Decomposition
from mzn_kcsat.model.constraint import TRUE

_WIDEST_PARITY = 3


def clause(d: Decomposition, c: Clause) -> None:
    d.clause(~c.control, *c.literals)
    if c.equivalent and c.control != TRUE:
        for literal in c.literals:
            d.clause(c.control, ~literal)


def member(d: Decomposition, c: Member) -> None:
    d.member(c.variable, c.allowed, c.control, c.equivalent)


def parity(d: Decomposition, c: Parity) -> None:
    literals, control = list(c.literals), c.control
    if c.equivalent and control != TRUE:
        literals, control = [*literals, ~control], TRUE
    while len(literals) > _WIDEST_PARITY:
        either = d.new_boolean()
        _odd(d, [literals.pop(), literals.pop(), ~either], TRUE)
        literals.append(either)
    _odd(d, literals, control)


def _odd(d: Decomposition, literals: list[int], control: int) -> None:
    for truths in product((0, 1), repeat=len(literals)):
        if sum(truths) % 2 == 0:
            d.clause(~control, *[~x if t else x for x, t in zip(literals, truths, strict=True)])
