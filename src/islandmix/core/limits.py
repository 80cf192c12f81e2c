"""The yearly limits, each as one linear inequality in a plan's totals."""

from dataclasses import dataclass
from typing import Any

from islandmix.core.system import System
from islandmix.core.totals import IMPORTED, SPILL, UNSERVED, Quantity, Totals, Weights, weigh


@dataclass(frozen=True)
class AnnualLimit:
    """used ≤ bound × (base_fixed + base_weights · totals)"""

    key: str  # its name under `limits` in a case
    used: Weights
    bound: float
    base_fixed: float
    base_weights: Weights
    unit: str
    scale: float  # a typical amount, against which tolerances are set

    @property
    def weights(self) -> dict[Quantity, float]:
        """With `allowed`, the same limit as weights · totals ≤ allowed."""
        return {
            quantity: self.used.get(quantity, 0.0) - self.bound * self.base_weights.get(quantity, 0.0)
            for quantity in {**self.used, **self.base_weights}
        }

    @property
    def allowed(self) -> float:
        return self.bound * self.base_fixed

    def excess(self, totals: Totals) -> Any:
        return weigh(self.weights, totals) - self.allowed

    def reached(self, totals: Totals) -> float:
        """The least `bound` that these totals would meet."""
        return float(weigh(self.used, totals) / (self.base_fixed + weigh(self.base_weights, totals)))


def fossil_weights(system: System) -> dict[Quantity, float]:
    """The MWh of fossil electricity in each yearly total."""
    weights = {Quantity("thermal", plant.name): 1.0 for plant in system.thermals}
    weights |= {Quantity("converted", c.name): 1.0 for c in system.converters if c.is_fossil and c.electricity > 0}
    return weights | ({IMPORTED: system.cable.fossil_share} if system.cable else {})


def emission_weights(system: System) -> dict[Quantity, float]:
    weights = {Quantity("thermal", plant.name): plant.co2_t_per_mwh for plant in system.thermals}
    weights |= {Quantity("converted", item.name): item.co2_t_per_mwh for item in system.converters}
    return weights | ({IMPORTED: system.cable.co2_t_per_mwh} if system.cable else {})


def annual_limits(system: System) -> list[AnnualLimit]:
    limits, demand_mwh, thermal = system.limits, system.annual_demand_mwh, fossil_weights(system)
    base: tuple[float, Weights] = (demand_mwh, {})
    if limits.shares_of == "generation":
        sources = [*thermal, *(Quantity("renewable", item.name) for item in system.renewables)]
        # What comes back from a carrier, as from a store, has been counted once already.
        looped = [carrier for carrier in system.carriers if system.is_fed_by_grid(carrier)]
        generators = [c for c in system.converters if c.electricity > 0 and all(c.flow(k) >= 0 for k in looped)]
        sources += [Quantity("converted", item.name) for item in generators]
        base = (0.0, dict.fromkeys(sources, 1.0))

    found = []
    if limits.max_fossil_share is not None:
        found.append(AnnualLimit("max_fossil_share", thermal, limits.max_fossil_share, *base, "MWh", demand_mwh))
    if limits.max_spill_share is not None:
        found.append(AnnualLimit("max_spill_share", {SPILL: 1.0}, limits.max_spill_share, *base, "MWh", demand_mwh))
    if limits.min_renewable_share is not None:
        # Counted by what is not renewable, so that spill and storage losses cannot raise the share.
        others, rest = thermal | {UNSERVED: 1.0}, 1 - limits.min_renewable_share
        found.append(AnnualLimit("min_renewable_share", others, rest, demand_mwh, {}, "MWh", demand_mwh))
    if (share := limits.min_renewable_output_share) is not None:
        output = {Quantity("renewable", item.name): -1.0 for item in system.renewables}
        found.append(AnnualLimit("min_renewable_output_share", output, -share, demand_mwh, {}, "MWh", demand_mwh))
    if limits.max_co2_t_per_year is not None:
        emitted = emission_weights(system)
        scale_t = demand_mwh * (max(emitted.values(), default=0.0) or 1.0)
        found.append(AnnualLimit("max_co2_t_per_year", emitted, limits.max_co2_t_per_year, 1.0, {}, "t", scale_t))
    return found
