"""The one decomposition of every constraint into a few primitives.

Whatever implements these has the whole language:

- `Clause`, without a control, over distinct Booleans that are not fixed. It may be empty.
- `Member`, with any control, which may be `equivalent`. This is how values become literals.
- `Linear`, never `equivalent`, over two or more distinct variables that are not fixed and are not
  its control.
- `Table`, over two or more distinct variables that are not fixed, with distinct rows that lie
  within their domains.
- `Product`, whose factors are neither fixed nor Boolean. Its variables may repeat.

No control is fixed, unless it is `TRUE`. Auxiliary variables follow the model's. A solution of the
model may extend to them in several ways, and their values may exceed 64 bits.
"""

from collections.abc import Callable

from mzn_kcsat.encoding.primitives.decomposition import Decomposer, TooManyPrimitivesError
from mzn_kcsat.model.constraint import Constraint
from mzn_kcsat.presolve.simplify import Presolved

__all__ = ["Decomposer", "TooManyPrimitivesError", "decompose"]


def decompose(
    problem: Presolved, keep: Callable[[Constraint], bool] | None = None, limit: int = 5_000_000
) -> Decomposer:
    """Decompose a problem whose variables are all bounded.

    `keep` is asked about each constraint that is not of a primitive's type, even those that arise
    on the way; the ones that it accepts stay whole. Constraints that would grow to more than about
    `limit` primitives are refused.
    """
    decomposition = Decomposer(problem, keep, limit)
    for constraint in problem.constraints:
        decomposition.include(constraint)
    return decomposition
