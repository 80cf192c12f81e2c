"""The objective and the yearly limits, from the ledger's own prices."""

from typing import Any

import numpy as np
import pyomo.core as pyo

from islandmix.core.flows import UNSERVED, Quantity, flow_table
from islandmix.core.ledger import running_prices
from islandmix.core.limits import annual_limits
from islandmix.core.sizing import Floats, SizeKey
from islandmix.core.system import System
from islandmix.core.totals import weigh
from islandmix.optimum.model.balance import holds
from islandmix.optimum.model.sizes import Model
from islandmix.optimum.model.terms import hourly_terms, is_modelled


def add_costs_and_limits(model: Model, system: System) -> None:
    sums = _yearly_sums(model, system)
    model.quantities = pyo.Set(initialize=[tuple(quantity) for quantity in sums], dimen=2)
    model.annual_total = pyo.Expression(model.quantities, rule=lambda _, *key: sums[Quantity(*key)])

    totals = {UNSERVED: 0.0} | {quantity: model.annual_total[quantity] for quantity in sums}
    limits = {limit.key: limit for limit in annual_limits(system)}
    model.annual_limit = pyo.Constraint(
        list(limits), rule=lambda _, key: holds(weigh(limits[key].weights, totals) <= limits[key].allowed)
    )
    model.annual_cost = pyo.Objective(expr=sum(model.size_cost.values()) + weigh(running_prices(system), totals))


def _yearly_sums(model: Model, system: System) -> dict[Quantity, Any]:
    horizon, sums = system.horizon, {}
    for flow in flow_table(system):
        if not (flow.has_total and is_modelled(model, flow)):
            continue
        if flow.given is not None:  # one term in place of one for each hour
            sums[flow.quantity] = horizon.per_year(flow.given) * model.size[SizeKey(flow.owner, "capacity_mw")]
            continue
        terms = hourly_terms(model, flow)
        cycles = [(float(horizon.weights[span.start]), pyo.quicksum(terms[span])) for span in horizon.spans]
        sums[flow.quantity] = sum(weight * total for weight, total in cycles)
        for price in flow.prices:
            if price.money and isinstance(price.amount, np.ndarray):
                sums[price.money] = _dot(horizon.weights * price.amount, terms)
    return sums


def _dot(factors: Floats, terms: list[Any]) -> Any:
    return pyo.quicksum(factor * term for factor, term in zip(factors.tolist(), terms, strict=True))
