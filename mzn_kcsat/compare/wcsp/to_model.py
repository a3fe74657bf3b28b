"""Turns a weighted CSP into a model. Each cost function becomes one table over its scope."""

import math
from itertools import product

from mzn_kcsat.compare.wcsp.network import CostFunction, Network
from mzn_kcsat.csp.constraints import EQUAL, FALSE, Clause, Linear, Member
from mzn_kcsat.csp.domain import Domain
from mzn_kcsat.csp.globals import Table
from mzn_kcsat.csp.model import Model, Objective
from mzn_kcsat.errors import InputError
from mzn_kcsat.flatzinc.lower import FlatModel
from mzn_kcsat.flatzinc.output import Output

# Beyond this, the rows that take the default cost are not spelt out.
_MOST_ROWS = 1_000_000
_LARGEST_TOTAL = 2**62


def to_model(network: Network, path: str) -> FlatModel:
    """If every cost is 0 or forbidden, the model has no objective."""
    builder = _Builder(network)
    model = builder.model
    for number, function in enumerate(network.functions, 1):
        builder.add(function)
        model.origins += [number] * (len(model.constraints) - len(model.origins))
    model.shown = list(builder.variables)
    printed = list(builder.variables)
    if builder.terms or builder.constant or network.upper_bound == 0:
        if builder.dearest >= _LARGEST_TOTAL:
            raise InputError(path, "the costs are too large: their sum must stay below 2^62")
        most = min(network.upper_bound - 1, builder.dearest)
        total = model.new_variable(Domain.between(0, most), "_objective")
        weights, variables = zip(*builder.terms, (-1, total), strict=True)
        model.add(Linear(weights, variables, EQUAL, -builder.constant))
        model.objective = Objective(total, maximise=False)
        printed.append(total)
    return FlatModel(model, [Output(model.names[x], "int", [x], (), None) for x in printed])


class _Builder:
    def __init__(self, network: Network) -> None:
        self.network = network
        self.model = Model()
        self.model.origin_prefix = "cost function "
        self.variables = [
            self.model.new_variable(
                Domain.between(0, len(values) - 1)
                if isinstance(values, range)
                else Domain.of(values),
                name,
            )
            for name, values in zip(network.names, network.domains, strict=True)
        ]
        # The total cost is a constant plus weighted variables, and is at most `dearest`.
        self.constant = self.dearest = 0
        self.terms: list[tuple[int, int]] = []

    def add(self, function: CostFunction) -> None:
        scope, default, costs = function
        top = self.network.upper_bound
        self.dearest += max((cost for cost in (default, *costs.values()) if cost < top), default=0)
        domains = [self.network.domains[x] for x in scope]
        if default >= top:
            rows = list(costs)
        elif math.prod(map(len, domains)) <= _MOST_ROWS:
            rows = list(product(*(range(len(domain)) for domain in domains)))
        else:
            self.add_exceptions(function)
            return
        table = [
            [*(domain[at] for domain, at in zip(domains, row, strict=True)), cost]
            for row in rows
            if (cost := costs.get(row, default)) < top
        ]
        variables = [self.variables[x] for x in scope]
        prices = Domain.of(row[-1] for row in table)
        if prices.size > 1:
            variables.append(self.model.new_variable(prices))
            self.terms.append((1, variables[-1]))
        elif prices:
            self.constant += prices.min
        if variables:
            cells = [cell for row in table for cell in row[: len(variables)]]
            self.model.add(Table(variables, cells))
        elif not table:
            self.model.add(Clause([FALSE]))

    def add_exceptions(self, function: CostFunction) -> None:
        model, default = self.model, function.default
        self.constant += default
        for row, cost in function.costs.items():
            differences = []
            for x, at in zip(function.scope, row, strict=True):
                matches, value = model.new_boolean(), Domain.of([self.network.domains[x][at]])
                model.add(Member(self.variables[x], value, matches, equivalent=True))
                differences.append(~matches)
            if cost >= self.network.upper_bound:
                model.add(Clause(differences))
            elif cost != default:
                self.terms.append((cost - default, model.new_boolean()))
                model.add(Clause(differences, ~self.terms[-1][1], equivalent=True))
