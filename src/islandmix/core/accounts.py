"""From a plan to a result: audited, priced and summed."""

from typing import cast

import numpy as np
import pandas as pd

from islandmix.core.audit import audit
from islandmix.core.choices import Method
from islandmix.core.cost_lines import lines_by_key
from islandmix.core.coupling import Carrier, Converter
from islandmix.core.flows import Column, Quantity, flow_table, hourly_amounts
from islandmix.core.ledger import cost_lines
from islandmix.core.limits import emission_weights, fossil_weights
from islandmix.core.plan import Plan
from islandmix.core.result import Result
from islandmix.core.shapes import CarrierFigures, ConverterFigures, StorageFigures, ThermalFigures
from islandmix.core.sizing import Floats
from islandmix.core.system import Store, System
from islandmix.core.totals import annual_totals, total_of, weigh


def audited_result(system: System, plan: Plan, method: Method) -> Result:
    """The only way from a plan to a result."""
    audit(system, plan)
    costs, totals, design = cost_lines(system, plan), annual_totals(system, plan), plan.design
    lines = lines_by_key(costs)
    energy_mwh = {"demand": system.annual_demand_mwh}
    for kind in ("renewable", "thermal", "spill", "charged", "discharged", "unserved"):
        energy_mwh[kind] = total_of(totals, kind)
    thermal: dict[str, ThermalFigures] = {
        name: {"energy_mwh": totals[Quantity("thermal", name)], "peak_mw": float(output_mw.max())}
        for name, output_mw in plan.thermal_mw.items()
    }
    for name in plan.units_on:
        thermal[name]["unit_hours"] = totals[Quantity("unit_hours", name)]
        thermal[name]["starts"] = totals[Quantity("starts", name)]
    if system.cable:
        energy_mwh |= {kind: total_of(totals, kind) for kind in ("imported", "exported")}
    converters = [item for item in system.converters if item.capacity]
    for kind, sign in (("into_converters", -1), ("from_converters", 1)) if converters else ():
        energy_mwh[kind] = sum(totals[Quantity("converted", c.name)] for c in converters if c.electricity == sign) + 0.0
    fossil_mwh = weigh(fossil_weights(system), totals) + energy_mwh["unserved"]
    annual_cost = float(sum(costs.values()))
    return Result(
        method=method,
        annual_cost=annual_cost,
        cost_per_mwh=annual_cost / system.annual_demand_mwh,
        renewable_share=max(0.0, 1 - fossil_mwh / energy_mwh["demand"]),
        co2_t=float(weigh(emission_weights(system), totals)),
        costs={key: costs[line] for key, line in lines.items()},
        cost_lines=lines,
        capacity_mw={key.name: float(design[key]) for key in system.sizings if key.kind == "capacity_mw"},
        storage={store.name: _storage_figures(store, plan) for store in system.stores},
        energy_mwh=energy_mwh,
        thermal=thermal,
        converters={item.name: _converter_figures(system, item, plan) for item in converters},
        carriers={carrier.name: _carrier_figures(system, carrier, plan) for carrier in system.carriers},
        columns=_columns(system),
        hourly=_hourly_table(system, plan),
    )


def _stock_change(plan: Plan, name: str, levels: Floats) -> float:
    return float(levels[-1] - plan.opening_levels[name])


def _storage_figures(store: Store, plan: Plan) -> StorageFigures:
    figures: StorageFigures = {
        "charge_mw": float(plan.design[store.charge_key]),
        "discharge_mw": float(plan.design[store.discharge_key]),
        "energy_mwh": float(plan.design[store.energy_key]),
    }
    if store.name in plan.opening_levels:
        figures["stock_change_mwh"] = _stock_change(plan, store.name, plan.stores[store.name].level_mwh)
    return figures


def _converter_figures(system: System, converter: Converter, plan: Plan) -> ConverterFigures:
    output_mw = plan.converter_mw[converter.name]
    inflow = made = 0.0
    for source in (carrier for carrier in system.carriers if converter.flow(carrier) < 0):
        inflow = float(np.maximum(source.inflow, 0.0).sum())
        made = sum(max(other.flow(source), 0.0) * plan.converter_mw[other.name].sum() for other in system.converters)
    return {
        "energy_mwh": system.horizon.per_year(output_mw),
        "peak_mw": float(output_mw.max()),
        "electricity": int(converter.electricity),
        "burns_fuel": converter.is_fossil,
        "inflow_share": float(inflow / (inflow + made)) if inflow else 0.0,
    }


def _carrier_figures(system: System, carrier: Carrier, plan: Plan) -> CarrierFigures:
    tank = plan.tanks[carrier.name]
    hourly = {"demand": carrier.demand, "unmet": tank.unmet}
    if carrier.window:
        hourly["shifted"] = np.maximum(carrier.demand - plan.converter_mw[carrier.name], 0.0)
    else:
        hourly |= {"inflow": carrier.inflow, "overflow": tank.overflow}
    figures = {key: system.horizon.per_year(amounts) for key, amounts in hourly.items()}
    size = {"tank": float(plan.design[carrier.key])} if carrier.tank else {}
    if carrier.name in plan.opening_levels:
        figures["stock_change"] = _stock_change(plan, carrier.name, tank.level)
    return cast(CarrierFigures, {"unit": carrier.unit, **size, **figures})


def _columns(system: System) -> dict[str, Column]:
    flows = flow_table(system)
    return {flow.column: Column(flow.kind, flow.owner, int(flow.electricity)) for flow in flows if flow.column}


def _hourly_table(system: System, plan: Plan) -> pd.DataFrame:
    shown = {flow.column: flow for flow in flow_table(system) if flow.column}
    # One block is quicker to make than a column each, and shares no memory with the plan.
    block = np.array([hourly_amounts(system, flow, plan) for flow in shown.values()], dtype=float)
    table = pd.DataFrame(block.T, pd.RangeIndex(system.hours, name="hour"), list(shown), copy=False)
    for column, flow in shown.items():
        if flow.kind == "unit_hours":
            table[column] = table[column].round().astype(np.int64)
    return table
