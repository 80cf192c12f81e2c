"""The hourly passes behind each cut. models/cut-search.md derives them."""

import numpy as np

from islandmix.core.sizing import Floats
from islandmix.dispatch.compiled import MATRIX, NUMBER, VECTOR, kernel


@kernel(VECTOR, VECTOR, NUMBER, NUMBER, NUMBER, NUMBER)
def fuel_values(
    surplus_mw: Floats, overrun_mwh: Floats, charge_mw: float, discharge_mw: float, efficiency: float, retained: float
) -> tuple[Floats, float, float, float]:
    """Fuel saved by one more MWh in each hour, and by one more unit of charge, discharge and usable energy.

    A stored MWh is worth 1 if the store next runs empty and 0 if it next overflows, less what leaks until then.
    These values are feasible duals whatever the ties, so the cut is valid on a kink too.
    """
    hours = len(surplus_mw)
    stored = 0.0
    for hour in range(hours):
        if overrun_mwh[hour] != 0:
            stored = retained**hour if overrun_mwh[hour] < 0 else 0.0
            break
    value = np.empty(hours)
    per_charge, per_discharge, per_energy = 0.0, 0.0, 0.0
    for hour in range(hours - 1, -1, -1):
        stored *= retained
        if overrun_mwh[hour] > 0:
            per_energy += stored
            stored = 0.0
        elif overrun_mwh[hour] < 0:
            stored = 1.0
        surplus = surplus_mw[hour]
        if surplus < -discharge_mw:
            value[hour] = 1.0
            per_discharge += 1.0 - stored
        elif surplus < 0:
            value[hour] = stored
        elif surplus > charge_mw:
            value[hour] = 0.0
            per_charge += efficiency * stored
        else:
            value[hour] = efficiency * stored
    return value, per_charge, per_discharge, per_energy


@kernel(VECTOR, MATRIX, VECTOR, reorder_sums=True)
def weighted_sums(demand_mw: Floats, availability: Floats, weight: Floats) -> tuple[float, Floats]:
    """Demand and each availability, summed with a weight per hour. BLAS would start threads for this."""
    demand_mwh = 0.0
    for hour in range(len(weight)):
        demand_mwh += demand_mw[hour] * weight[hour]
    yields_h = np.empty(len(availability))
    for index in range(len(availability)):
        total, shares = 0.0, availability[index]
        for hour in range(len(weight)):
            total += shares[hour] * weight[hour]
        yields_h[index] = total
    return demand_mwh, yields_h


@kernel(VECTOR, VECTOR, reorder_sums=True)
def secants(least_surplus_mw: Floats, most_surplus_mw: Floats) -> tuple[Floats, float]:
    """Slopes and a constant with Σ max(0, −surplus) ≤ constant − Σ slope × surplus over the given ranges."""
    slope = np.empty(len(least_surplus_mw))
    constant_mwh = 0.0
    for hour in range(len(slope)):
        deepest, highest = max(-least_surplus_mw[hour], 0.0), max(most_surplus_mw[hour], 0.0)
        slope[hour] = deepest / (deepest + highest + 1e-300)
        constant_mwh += deepest * (1 - slope[hour])
    return slope, constant_mwh
