"""Shrinks domains before the full `auto` encoding, whose size depends on them."""

from mzn_kcsat.backends.base import STEP_WORK, Step
from mzn_kcsat.backends.kernel import Kernel
from mzn_kcsat.constraints.basic import EQUAL, Linear, Member
from mzn_kcsat.constraints.product import Product
from mzn_kcsat.encoding import lazy
from mzn_kcsat.errors import KcsatError
from mzn_kcsat.model.constraint import TRUE
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve.ranges import infer_again, unbounded_in
from mzn_kcsat.presolve.simplify import Presolved

_PROPAGATION_WORK = 20 * STEP_WORK
_MOST_IMAGES = 2000


def tighten(problem: Presolved) -> Presolved | None:
    """Keep every solution, and return None only if there is none. Nothing is searched."""
    if unbounded_in(problem):
        return problem
    try:
        kernel = Kernel(Model(), lazy.encode(problem, "lazy"), seed=0)
    except KcsatError:
        # Its numbers are too large for the propagators, which is no obstacle to adders.
        return problem
    # Under an assumption that is false, the kernel stops as soon as it has propagated.
    kernel.assume([(TRUE, 0)])
    if kernel.step(_PROPAGATION_WORK) is Step.EXHAUSTED and not kernel.core():
        return problem
    domains = list(problem.domains)
    for x, domain in enumerate(domains):
        if (bounds := (kernel.floor_of(x), -kernel.floor_of(~x))) != (domain.min, domain.max):
            domains[x] &= Domain.between(*bounds)
    images = [
        image
        for c in problem.constraints
        if isinstance(c, Linear | Product) and (image := _image(c, domains))
    ]
    problem = problem._replace(domains=domains)
    return infer_again(problem, images) if images else problem


def _image(c: Linear | Product, domains: list[Domain]) -> Member | None:
    """The few values that a product or a multiple can take, where bounds would leave many."""
    if isinstance(c, Product):
        left, right = domains[c.left], domains[c.right]
        if left.size * right.size > min(_MOST_IMAGES, 4 * domains[c.result].size):
            return None
        return Member(c.result, Domain.of(x * y for x in left for y in right))
    if c.control != TRUE or c.relation is not EQUAL or len(c.variables) != 2:
        return None
    terms = zip(c.coefficients, c.variables, strict=True)
    (a, x), (b, y) = sorted(terms, key=lambda term: domains[term[1]].size)
    if abs(b) != 1 or x == y or not domains[x].size < min(_MOST_IMAGES, domains[y].size):
        return None
    return Member(y, Domain.of(b * (c.constant - a * value) for value in domains[x]))
