"""Rule 2: no store discharges while it charges, or while anything is spilled."""

import numpy as np
import pyomo.core as pyo

from islandmix.core.sizing import Floats
from islandmix.core.system import System
from islandmix.optimum.model.sizes import Model, largest_size


def add_exclusion(model: Model, system: System, cost_ceiling: float) -> None:
    """A binary per store and hour. Its big-M values hold for every plan within the ceiling."""
    most_supply_mw = _most_supply_mw(system, cost_ceiling)
    most_spill_mw = np.maximum(most_supply_mw - system.demand_mw, 0.0)
    if system.spill_penalty_per_mwh:
        most_spill_mw = np.minimum(most_spill_mw, cost_ceiling * system.years / system.spill_penalty_per_mwh)

    most_charge_mw, most_discharge_mw = {}, {}
    for store in system.stores:
        keys = store.charge_key, store.discharge_key
        ratings_mw = [system.sizings[key].largest_within(cost_ceiling) for key in keys]
        if len(system.stores) == 1 and not system.is_coupled:
            # Alone, a store charges from no other store and discharges into demand only.
            charge_mw, discharge_mw = np.maximum(most_supply_mw - system.demand_mw, 0.0), system.demand_mw
        else:
            # No hour's flow does more than fill the store, or empty it.
            energy_mwh = largest_size(system, store.energy_key, cost_ceiling) if np.inf in ratings_mw else np.inf
            charge_mw = discharge_mw = np.full(system.hours, energy_mwh / store.charge_efficiency)
        most_charge_mw[store.name] = np.minimum(charge_mw, ratings_mw[0]).tolist()
        most_discharge_mw[store.name] = np.minimum(discharge_mw, ratings_mw[1]).tolist()
    spill_limit_mw = most_spill_mw.tolist()

    each = (model.stores, model.hours)
    mode = model.discharging = pyo.Var(*each, within=pyo.Binary)
    model.discharge_mode = pyo.Constraint(
        *each, rule=lambda m, s, t: m.discharge_mw[s, t] <= most_discharge_mw[s][t] * mode[s, t]
    )
    model.charge_mode = pyo.Constraint(
        *each, rule=lambda m, s, t: m.charge_mw[s, t] + most_charge_mw[s][t] * mode[s, t] <= most_charge_mw[s][t]
    )
    model.spill_mode = pyo.Constraint(
        *each, rule=lambda m, s, t: m.spill_mw[t] + spill_limit_mw[t] * mode[s, t] <= spill_limit_mw[t]
    )


def _most_supply_mw(system: System, cost_ceiling: float) -> Floats:
    supply_mw = np.zeros(system.hours)
    for renewable in system.renewables:
        if renewable.availability.any():
            supply_mw += largest_size(system, renewable.key, cost_ceiling) * renewable.availability
    supply_mw += sum(carrier.demand for carrier in system.carriers if carrier.window)  # it may move away
    supply_mw += sum(largest_size(system, c.key, cost_ceiling) for c in system.converters if c.electricity > 0)
    supply_mw += system.cable.import_mw if system.cable else 0.0
    # An unlimited plant gains nothing by making more in one hour than the whole horizon can use.
    worst_efficiency = min(store.round_trip_efficiency for store in system.stores)
    useful_mw = float(system.demand_mw.sum()) / worst_efficiency
    for plant in system.thermals:
        affordable_mw = cost_ceiling * system.years / plant.cost_per_mwh if plant.cost_per_mwh else np.inf
        rating_mw = plant.capacity.largest_within(cost_ceiling) if plant.capacity else np.inf
        supply_mw += min(rating_mw, affordable_mw) if np.isfinite(min(rating_mw, affordable_mw)) else useful_mw
    return supply_mw
