"""The one ledger. Every plan, from any engine, is priced here."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from islandmix.core.cost_lines import CAPITAL_ITEMS, CostLine
from islandmix.core.flows import Quantity, flow_table
from islandmix.core.plan import Plan
from islandmix.core.sizing import SizeKey
from islandmix.core.system import System
from islandmix.core.totals import Totals, annual_totals, weigh


class Rate(NamedTuple):
    """A running cost: its line, the yearly total that it is charged on, and its price."""

    line: CostLine
    quantity: Quantity
    price: float


def running_rates(system: System) -> Iterator[Rate]:
    for flow in flow_table(system):
        for price in flow.prices:
            line, sign = CostLine(flow.owner, price.item), -1.0 if price.is_revenue else 1.0
            if not isinstance(price.amount, np.ndarray):
                if price.amount:
                    yield Rate(line, flow.quantity, sign * price.amount)
            elif price.money:
                yield Rate(line, price.money, sign)
            else:
                raise TypeError(f"{line.words} is a series, but its Price names no total for the money.")


def running_prices(system: System) -> dict[Quantity, float]:
    """The whole price of each yearly total that has one."""
    prices: dict[Quantity, float] = defaultdict(float)
    for rate in running_rates(system):
        prices[rate.quantity] += rate.price
    return dict(prices)


def cost_lines(system: System, plan: Plan) -> dict[CostLine, float]:
    """In currency per year. They add up to the annual cost."""
    lines: dict[CostLine, float] = defaultdict(float)
    for key, sizing in system.sizings.items():
        if any(sizing.capital.price):
            lines[CostLine(key.name, CAPITAL_ITEMS[key.kind])] += float(sizing.capital_cost(plan.design[key]))
        if any(sizing.fixed_om.price):
            lines[CostLine(key.name, "fixed_om")] += float(sizing.fixed_om_cost(plan.design[key]))
    totals = annual_totals(system, plan)
    for rate in running_rates(system):
        lines[rate.line] += rate.price * totals[rate.quantity]
    return dict(lines)


def annual_cost(system: System, plan: Plan) -> float:
    return float(sum(cost_lines(system, plan).values()))


def cost_from_totals(system: System, sizes: Mapping[SizeKey, Any], totals: Totals) -> Any:
    """The annual cost without hourly flows, for searches. Sizes and totals may be arrays of candidates."""
    plant_cost = sum(sizing.annual_cost(sizes[key]) for key, sizing in system.sizings.items())
    return plant_cost + weigh(running_prices(system), totals)
