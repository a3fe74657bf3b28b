"""A model read as a CSP instance (Jeavons and Petke's Definition 1), without its constants."""

from collections.abc import Sequence
from decimal import Decimal
from math import prod

from mzn_kcsat.constraints.continuous import refuse_continuous
from mzn_kcsat.model.constraint import Constraint
from mzn_kcsat.model.model import Model

# Pairs of a variable and its value, in rising order of variable.
PartialAssignment = tuple[tuple[int, int], ...]


class Instance:
    """Variables keep the model's numbers. One that was declared with a single value counts."""

    def __init__(self, model: Model) -> None:
        refuse_continuous(model)
        self.model = model
        self.domains = model.domains
        self.constants = {
            x: domain.min
            for x, domain in enumerate(model.domains)
            if domain.size == 1 and model.names[x] == str(domain.min)
        }
        self.variables = [x for x in range(len(model.domains)) if x not in self.constants]

    def scope_of(self, constraint: Constraint) -> list[int]:
        constants = self.constants
        return [x for x in dict.fromkeys(constraint.mentions()) if x not in constants]

    def tuple_count(self, scope: Sequence[int]) -> int:
        return prod([self.domains[x].size for x in scope])

    def unbounded_among(self, variables: Sequence[int]) -> str | None:
        """The name of the first that lacks a bound."""
        unbounded = (x for x in variables if not self.domains[x].is_bounded)
        return next(map(self.model.name_of, unbounded), None)

    def unique_names(self) -> dict[int, str]:
        """Each variable's name, with a count after it where the model uses it again."""
        names = {}
        uses: dict[str, int] = {}
        for x in self.variables:
            name = " ".join(self.model.name_of(x).split())
            uses[name] = uses.get(name, 0) + 1
            names[x] = name if uses[name] == 1 else f"{name} ({uses[name]})"
        return names


def roughly(count: int) -> str:
    """A count for a message, however far beyond floating point it is."""
    return f"{count:,}" if count < 10**9 else f"{Decimal(count):.1e}"
