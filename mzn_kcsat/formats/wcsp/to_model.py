"""Turns a weighted CSP into a model.

Each cost function becomes a table over its scope, with a further column for the cost, and the
objective is the sum of those columns. Rows that cost the upper bound or more are left out. If a
function has too many rows to list, it starts from its default cost, and each exception gets a
Boolean that adds the difference.
"""

from itertools import product

from mzn_kcsat.constraints.basic import EQUAL, Clause, Linear, Member
from mzn_kcsat.constraints.table import Table
from mzn_kcsat.errors import InputError
from mzn_kcsat.formats.wcsp.network import CostFunction, WeightedCsp, tuple_count
from mzn_kcsat.model.constraint import FALSE
from mzn_kcsat.model.domain import Domain
from mzn_kcsat.model.model import Model, Objective
from mzn_kcsat.model.output import FlatModel, Output
from mzn_kcsat.system.limits import MOST_COST_VALUES, MOST_TOTAL_COST

# Beyond these, for one function and for all, the rows that take the default cost are not spelt out.
_MOST_ROWS = 1_000_000
_MOST_SPELT_VALUES = 30_000_000


def to_model(network: WeightedCsp, path: str) -> FlatModel:
    """If every cost is 0 or forbidden, the model has no objective."""
    _check_size(network, path)
    dearest = _dearest(network, path)
    builder = _Builder(network)
    model = builder.model
    for number, function in enumerate(network.functions, 1):
        builder.add(function)
        model.origins += [number] * (len(model.constraints) - len(model.origins))
    model.shown = list(builder.variables)
    printed = list(builder.variables)
    if builder.terms or builder.constant or network.upper_bound == 0:
        most = min(network.upper_bound - 1, dearest)
        total = model.new_variable(Domain.between(0, most), "_objective")
        weights, variables = zip(*builder.terms, (-1, total), strict=True)
        model.add(Linear(weights, variables, EQUAL, -builder.constant))
        model.objective = Objective(total, maximise=False)
        printed.append(total)
    return FlatModel(model, [Output(model.names[x], "int", [x], (), None) for x in printed])


def _check_size(network: WeightedCsp, path: str) -> None:
    count = sum(len(costs) * (len(scope) + 1) for scope, _, costs in network.functions)
    if count > MOST_COST_VALUES:
        raise InputError(
            path,
            f"the cost functions are too large: their tuples hold {count:,} values, "
            f"and the limit is {MOST_COST_VALUES:,}",
        )


def _dearest(network: WeightedCsp, path: str) -> int:
    """A bound on the total cost. A shared function's tuples are gone through only once."""
    top, total = network.upper_bound, 0
    dearest_listed: dict[int, int] = {}
    for _, default, costs in network.functions:
        if id(costs) not in dearest_listed:
            dearest_listed[id(costs)] = max((c for c in costs.values() if c < top), default=0)
        total += max(dearest_listed[id(costs)], default if default < top else 0)
    if total > MOST_TOTAL_COST:
        raise InputError(path, "the costs are too large: their sum must stay below 2^62")
    return total


def _row_count(network: WeightedCsp, function: CostFunction) -> int:
    return tuple_count((len(network.domains[x]) for x in function.scope), _MOST_ROWS)


def _most_spelt_rows(network: WeightedCsp) -> int:
    """The smallest functions are spelt out, as far as there is room."""
    soft = [f for f in network.functions if f.default < network.upper_bound]
    room = _MOST_SPELT_VALUES
    for rows, arity in sorted((_row_count(network, f), len(f.scope)) for f in soft):
        room -= rows * (arity + 1)
        if room < 0:
            return rows - 1
    return _MOST_ROWS


class _Builder:
    def __init__(self, network: WeightedCsp) -> None:
        self.network = network
        self.most_spelt_rows = _most_spelt_rows(network)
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
        # The total cost is a constant plus weighted variables.
        self.constant = 0
        self.terms: list[tuple[int, int]] = []

    def add(self, function: CostFunction) -> None:
        scope, default, costs = function
        top = self.network.upper_bound
        domains = [self.network.domains[x] for x in scope]
        if default >= top or not all(domains):
            rows = list(costs)
        elif _row_count(self.network, function) <= self.most_spelt_rows:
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
