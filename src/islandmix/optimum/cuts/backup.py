"""The shortfall that greedy operation leaves, shared among fuels and lost load."""

from dataclasses import replace

import numpy as np

from islandmix.core.flows import UNSERVED, Quantity
from islandmix.core.plan import Plan, fewest_units
from islandmix.core.sizing import Floats
from islandmix.core.system import System


def share_shortfall(system: System, plan: Plan, backup_mwh: dict[Quantity, float]) -> Plan:
    """Each backup in turn runs up to the power at which it gives its MWh. The last that gives any takes the peaks."""
    if len(backup_mwh) < 2:
        return plan
    left_mw = sum(plan.thermal_mw.values(), plan.unserved_mw)
    last = max(backup_mwh, key=lambda quantity: (backup_mwh[quantity] > 0, list(backup_mwh).index(quantity)))
    output_mw = {}
    for quantity, energy_mwh in backup_mwh.items():
        output_mw[quantity] = left_mw if quantity == last else np.minimum(left_mw, _power_for(left_mw, energy_mwh))
        left_mw = left_mw - output_mw[quantity]
    unserved_mw = output_mw.pop(UNSERVED, left_mw)
    thermal_mw = {plant.name: output_mw[Quantity("thermal", plant.name)] for plant in system.thermals}
    return replace(plan, thermal_mw=thermal_mw, unserved_mw=unserved_mw, units_on=fewest_units(system, thermal_mw))


def _power_for(need_mw: Floats, energy_mwh: float) -> float:
    """The power under which the need holds this energy."""
    powers_mw = np.unique(np.append(need_mw, 0.0))
    hours_above = len(need_mw) - np.searchsorted(np.sort(need_mw), powers_mw[:-1], side="right")
    energies_mwh = np.append(0.0, np.cumsum(np.diff(powers_mw) * hours_above))
    return float(np.interp(energy_mwh, energies_mwh, powers_mw))
