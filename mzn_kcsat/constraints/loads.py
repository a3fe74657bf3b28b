"""Counting and packing: how much weight falls on each of some values.

The load of a value v is the sum of weight[i] * [item[i] = v]. With all weights 1, that is a count.
"""

from mzn_kcsat.constraints.basic import AT_MOST, EQUAL, Linear
from mzn_kcsat.constraints.predicates import predicate, require_same_length
from mzn_kcsat.model.model import Model


def _terms(
    model: Model, items: list[int], weights: list[int], value: int
) -> tuple[list[int], list[int]]:
    """The weights of the items that can take a value, and a Boolean for each that it does."""
    coefficients, booleans = [], []
    constant = model.constant(value)
    for x, weight in zip(items, weights, strict=True):
        if weight and value in model.domains[x]:
            coefficients.append(weight)
            booleans.append(model.new_boolean())
            model.add(Linear((1, -1), (x, constant), EQUAL, 0, booleans[-1], True))
    return coefficients, booleans


@predicate("kcsat_loads", "INNI")
def _loads(
    model: Model, items: list[int], weights: list[int], values: list[int], loads: list[int]
) -> None:
    require_same_length(items, weights)
    require_same_length(values, loads)
    for value, load in zip(values, loads, strict=True):
        coefficients, booleans = _terms(model, items, weights, value)
        if model.domains[load].size == 1:
            model.add(Linear(coefficients, booleans, EQUAL, model.domains[load].min))
        else:
            model.add(Linear([*coefficients, -1], [*booleans, load], EQUAL, 0))


@predicate("kcsat_load_limits", "INNNN")
def _load_limits(
    model: Model,
    items: list[int],
    weights: list[int],
    values: list[int],
    least: list[int],
    most: list[int],
) -> None:
    require_same_length(items, weights)
    require_same_length(values, least, most)
    for value, low, high in zip(values, least, most, strict=True):
        coefficients, booleans = _terms(model, items, weights, value)
        if low == high:
            model.add(Linear(coefficients, booleans, EQUAL, low))
            continue
        if high < sum(a for a in coefficients if a > 0):
            model.add(Linear(coefficients, booleans, AT_MOST, high))
        if low > sum(a for a in coefficients if a < 0):
            model.add(Linear([-a for a in coefficients], booleans, AT_MOST, -low))
