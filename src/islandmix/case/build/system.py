"""From a validated case to the System: units converted, prices annuitised and inflated."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from islandmix.case.build.resources import Resource
from islandmix.case.schema import case_file as schema
from islandmix.core.errors import InputError
from islandmix.core.sizing import Floats, PriceClasses, Sizing, annuity
from islandmix.core.system import Limits, Renewable, Security, Store, System, Thermal, Units

KW_PER_MW = 1e3

Price = float | Mapping[float, float]


def inflation_of(economics: schema.Economics) -> float:
    return float((1 + economics.inflation_rate) ** economics.years_ahead)


def build_system(case: schema.CaseFile, demand_mw: Floats, resources: Mapping[str, Resource]) -> System:
    economics = case.economics
    inflation = inflation_of(economics)
    return System(
        demand_mw=demand_mw,
        renewables=tuple(_renewable(n, item, economics, resources[n]) for n, item in case.renewables.items()),
        stores=tuple(_store(name, item, economics, inflation) for name, item in case.storage.items()),
        thermals=tuple(_thermal(name, item, economics, inflation) for name, item in case.thermal.items()),
        limits=Limits(**dict(case.limits)),
        security=Security(**dict(case.security)),
        spill_penalty_per_mwh=economics.spill_penalty_per_mwh * inflation,
        co2_price_per_t=economics.co2_price_per_t * inflation,
        lost_load_per_mwh=_lost_load_price(case, inflation),
    )


def _lost_load_price(case: schema.CaseFile, inflation: float) -> float | None:
    """A cap on unserved demand allows some, even without a price."""
    if case.economics.lost_load_per_mwh is not None:
        return case.economics.lost_load_per_mwh * inflation
    return 0.0 if case.limits.max_unserved_share else None


@dataclass(frozen=True)
class Pricer:
    """Makes the sizings of one technology."""

    where: str
    economics: schema.Economics
    lifetime_years: float | None
    inflation: float
    priced_units: float = KW_PER_MW  # in one unit of size

    def sizing(
        self,
        existing: float,
        limit: tuple[str, float | None],
        capex: Price | None,
        fixed_om: Price,
        step: float | None = None,
    ) -> Sizing:
        limit_key, maximum = f"{self.where}.{limit[0]}", limit[1]
        if maximum is not None and maximum < existing * (1 - 1e-12):
            raise InputError(f"{limit_key}: {maximum:g} limits the total size, but {existing:g} already exists.")
        om_classes = _classes(fixed_om, self.priced_units * self.inflation)
        if capex is None or self.lifetime_years is None:
            return Sizing(existing, existing, fixed_om=om_classes)
        yearly = self.priced_units * self.inflation * annuity(self.economics.discount_rate, self.lifetime_years)
        return Sizing(
            existing=existing,
            maximum=math.inf if maximum is None else max(maximum, existing),
            capital=_classes(capex, yearly),
            fixed_om=om_classes,
            sunk=0.0 if self.economics.charge_existing_capital else existing,
            step=step,
            maximum_key="" if maximum is None else limit_key,
        )


def _classes(price: Price, factor: float) -> PriceClasses:
    table = price if isinstance(price, Mapping) else {0.0: price}
    return PriceClasses(tuple(table), tuple(value * factor for value in table.values()))


def _renewable(name: str, item: schema.Renewable, economics: schema.Economics, resource: Resource) -> Renewable:
    limit = ("max_mw", item.max_mw)
    if resource.limit_mw is not None and (item.max_mw is None or resource.limit_mw < item.max_mw):
        limit = ("availability", resource.limit_mw)
    # Renewables are priced for the horizon year, so they are not inflated.
    capacity = Pricer(f"renewables.{name}", economics, item.lifetime_years, 1.0).sizing(
        item.existing_mw, limit, item.capex_per_kw, item.fixed_om_per_kw_year, item.unit_mw
    )
    return Renewable(name, resource.availability, capacity, item.role == "base_load", item.variable_om_per_mwh)


def _store(name: str, item: schema.Store, economics: schema.Economics, inflation: float) -> Store:
    pricer = Pricer(f"storage.{name}", economics, item.lifetime_years, inflation)

    def rating(kind: str, fixed_om: Price, step: float | None = None) -> Sizing:
        limit = (f"max_{kind}_mw", getattr(item, f"max_{kind}_mw"))
        existing, capex = getattr(item, f"existing_{kind}_mw"), getattr(item, f"{kind}_capex_per_kw")
        return pricer.sizing(existing, limit, capex, fixed_om, step)

    if item.given(*schema.TWO_RATINGS):
        charge_power = rating("charge", item.charge_fixed_om_per_kw_year)
        power = rating("discharge", item.discharge_fixed_om_per_kw_year)
    else:
        charge_power, power = None, rating("power", item.fixed_om_per_kw_year, item.unit_power_mw)
    return Store(
        name=name,
        energy=pricer.sizing(
            item.existing_energy_mwh,
            ("max_energy_mwh", item.max_energy_mwh),
            item.energy_capex_per_kwh,
            item.fixed_om_per_kwh_year,
            item.unit_energy_mwh,
        ),
        power=power,
        charge_power=charge_power,
        charge_efficiency=item.round_trip_efficiency or item.charge_efficiency or 1.0,
        discharge_efficiency=item.discharge_efficiency or 1.0,
        min_state_of_charge=item.min_state_of_charge,
        self_discharge_per_hour=item.self_discharge_per_hour,
        variable_om_per_mwh=item.variable_om_per_mwh * inflation,
        thermal_only=item.charges_from == "thermal",
        grid_forming=item.grid_forming,
    )


def _thermal(name: str, item: schema.Thermal, economics: schema.Economics, inflation: float) -> Thermal:
    units = capacity = None
    existing_mw = item.capacity_mw or 0.0
    if item.unit_mw:
        existing_mw = (item.units or 0) * item.unit_mw
        units = Units(
            unit_mw=item.unit_mw,
            min_load=item.min_load,
            no_load_cost_per_hour=item.no_load_cost_per_hour * inflation,
            start_cost=item.start_cost * inflation,
            min_up_hours=item.min_up_hours,
            min_down_hours=item.min_down_hours,
        )
    if item.given("units", "capacity_mw", "capex_per_kw"):
        capacity = Pricer(f"thermal.{name}", economics, item.lifetime_years, inflation).sizing(
            existing_mw, ("max_mw", item.max_mw), item.capex_per_kw, item.fixed_om_per_kw_year, item.unit_mw
        )
    return Thermal(
        name=name,
        cost_per_mwh=item.cost_per_mwh * inflation,
        capacity=capacity,
        units=units,
        variable_om_per_mwh=item.variable_om_per_mwh * inflation,
        co2_t_per_mwh=item.co2_t_per_mwh or 0.0,
        ramp_mw_per_hour=item.ramp_mw_per_hour,
    )
