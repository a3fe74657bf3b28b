"""What free search will make of a model's width, in words."""

from mzn_kcsat.costs.network import CostNetwork
from mzn_kcsat.costs.nodes import NoNetworkError
from mzn_kcsat.costs.translation import Translation
from mzn_kcsat.model.model import Model
from mzn_kcsat.presolve.simplify import presolve


def forecast(model: Model) -> str:
    problem = presolve(model)
    if problem is None:
        return "cost network: none is needed, as presolve refutes the model"
    cost = None if model.objective is None else model.objective.cost
    try:
        network = CostNetwork(Translation(problem, model.shown or (), cost), cost)
    except NoNetworkError as error:
        return f"cost network: none, as {error}\nthe solver only searches"
    order = network.order
    if network.is_narrow:
        plan = f"eliminates it in about {order.work:,.0f} steps, unless search is quicker"
    elif cost is None:
        plan = "finds it too wide to eliminate, and only searches"
    else:
        plan = "finds it too wide to eliminate, but uses it for bounds and better solutions"
    return f"cost network: {len(order.variables)} variables, width {order.width}\nthe solver {plan}"
