"""The objective and the yearly limits, from the ledger's own prices."""

from typing import Any

import numpy as np

from islandmix.core.flows import UNSERVED, Quantity, flow_table
from islandmix.core.ledger import running_prices
from islandmix.core.limits import annual_limits
from islandmix.core.sizing import SizeKey
from islandmix.core.system import System
from islandmix.core.totals import weigh
from islandmix.optimum.model.algebra import Model, algebra_of
from islandmix.optimum.model.terms import is_modelled, term_of


def add_costs_and_limits(model: Model, system: System) -> None:
    pyo = algebra_of(model)
    sums = _yearly_sums(model, system)
    model.quantities = pyo.Set(initialize=[tuple(quantity) for quantity in sums], dimen=2)
    model.annual_total = pyo.Expression(model.quantities, rule=lambda _, *key: sums[Quantity(*key)])

    totals = {UNSERVED: 0.0} | {quantity: model.annual_total[quantity] for quantity in sums}
    limits = {limit.key: limit for limit in annual_limits(system)}
    model.annual_limit = pyo.Constraint(
        list(limits), rule=lambda _, key: pyo.holds(weigh(limits[key].weights, totals) <= limits[key].allowed)
    )
    model.annual_cost = pyo.Objective(expr=sum(model.size_cost.values()) + weigh(running_prices(system), totals))


def _yearly_sums(model: Model, system: System) -> dict[Quantity, Any]:
    pyo = algebra_of(model)
    horizon, sums = system.horizon, {}
    for flow in flow_table(system):
        if not (flow.has_total and is_modelled(model, flow)):
            continue
        if flow.given is not None:  # one term in place of one for each hour
            sums[flow.quantity] = horizon.per_year(flow.given) * model.size[SizeKey(flow.owner, "capacity_mw")]
            continue
        term = term_of(model, flow)
        sums[flow.quantity] = pyo.weighted_total(horizon.weights, term)
        for price in flow.prices:
            if price.money and isinstance(price.amount, np.ndarray):
                sums[price.money] = pyo.weighted_total(horizon.weights * price.amount, term)
    return sums
