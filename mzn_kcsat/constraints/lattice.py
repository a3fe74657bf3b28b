"""The solutions of a system of equations, in a form that propagates without search.

On wide domains, 3x + 5y = 1 moves the bounds of x one value at a time until they reach a solution.
Stated as x = 2 + 5t and y = -1 - 3t, they are there at once. The form is triangular, so whatever
values the first variables take, the equations can be met. Only presolve makes this constraint.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from mzn_kcsat.constraints.basic import EQUAL, Linear
from mzn_kcsat.model.builders import LazyBuilder, PrimitiveBuilder
from mzn_kcsat.model.constraint import Assignment, Constraint, Domains
from mzn_kcsat.model.domain import INTEGERS, Domain


@dataclass(slots=True, eq=False)
class Lattice(Constraint):
    """The variables are the origin plus whole multiples of the directions.

    Each direction starts later than the one before, with a positive entry.
    """

    variables: Sequence[int]
    origin: Sequence[int]
    directions: Sequence[Sequence[int]]

    variable_fields = ("variables",)

    def holds(self, values: Assignment) -> bool:
        rest = [values[x] - start for x, start in zip(self.variables, self.origin, strict=True)]
        for direction in self.directions:
            at = _start_of(direction)
            multiple = rest[at] // direction[at]
            rest = [v - multiple * d for v, d in zip(rest, direction, strict=True)]
        return not any(rest)

    def mentions(self) -> Sequence[int]:
        return self.variables

    def multiples(self, own: Domains) -> list[Domain]:
        """The range of each direction's multiple, given the domains of its own variables."""
        ranges: list[Domain] = []
        for direction in self.directions:
            at = _start_of(direction)
            earlier = [(d[at], r) for d, r in zip(self.directions, ranges, strict=False) if d[at]]
            domain = own[at]
            if not all(each.is_bounded for each in (domain, *[r for _, r in earlier])):
                ranges.append(INTEGERS)
                continue
            reach = domain.magnitude + abs(self.origin[at])
            reach += sum(abs(a) * r.magnitude for a, r in earlier)
            ranges.append(Domain.between(-(reach // direction[at]), reach // direction[at]))
        return ranges

    def decompose(self, d: PrimitiveBuilder) -> None:
        for equation in self._equations(d.domains, d.new_variable):
            d.add(equation)

    def encode(self, context: LazyBuilder) -> None:
        for equation in self._equations(context.domains, context.new_variable):
            equation.encode(context)

    def _equations(self, domains: Domains, new: Callable[[Domain], int]) -> Iterator[Linear]:
        multiples = []
        ranges = self.multiples([domains[x] for x in self.variables])
        for direction, domain in zip(self.directions, ranges, strict=True):
            at = _start_of(direction)
            is_free = not self.origin[at] and sum(abs(d[at]) for d in self.directions) == 1
            multiples.append(self.variables[at] if is_free else new(domain))
        for at, x in enumerate(self.variables):
            terms = [(-d[at], t) for d, t in zip(self.directions, multiples, strict=True) if d[at]]
            if terms != [(-1, x)]:
                coefficients, variables = zip((1, x), *terms, strict=True)
                yield Linear(coefficients, variables, EQUAL, self.origin[at])


def _start_of(direction: Sequence[int]) -> int:
    return next(at for at, entry in enumerate(direction) if entry)
