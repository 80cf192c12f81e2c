"""Where greedy operation is optimal, and the relaxation that makes it so elsewhere."""

from dataclasses import replace

from islandmix.core.features import (
    COUPLING,
    ELECTRICITY_ALONE,
    GRID_FORMING,
    LOST_LOAD,
    SELF_DISCHARGE,
    TEXTBOOK,
    TWO_RATINGS,
    UNSERVED_CAP,
    Exclusion,
    Scope,
)
from islandmix.core.flows import UNSERVED, Quantity
from islandmix.core.ledger import running_prices
from islandmix.core.system import Store, System, Thermal
from islandmix.dispatch.greedy import main_store


def backups_of(system: System) -> list[Quantity]:
    """What can cover a shortfall, cheapest first."""
    backups = [Quantity("thermal", plant.name) for plant in system.thermals]
    backups += [] if system.lost_load_per_mwh is None else [UNSERVED]
    prices = running_prices(system)
    return sorted(backups, key=lambda backup: prices.get(backup, 0.0))


def _discharging_pays(system: System) -> bool:
    store, backups = main_store(system), backups_of(system)
    if store is None or not backups:
        return True
    fuel_price = running_prices(system).get(backups[0], 0.0)
    return store.variable_om_per_mwh <= fuel_price + system.spill_penalty_per_mwh / store.round_trip_efficiency


def can_gain_by_wasting_fuel(system: System) -> bool:
    """Fuel that is lost in a store still counts as generation, which eases a spill cap on generation."""
    limits = system.limits
    return bool(system.thermals and limits.max_spill_share and limits.shares_of == "generation")


def _has_limited_backup(system: System) -> bool:
    sizings = [plant.capacity for plant in system.thermals if plant.capacity]
    return any(sizing.expandable or sizing.existing < system.peak_demand_mw for sizing in sizings)


def _can_leak_spill(system: System) -> bool:
    """A leak disposes of surplus, so where spill matters it can be an advantage."""
    return system.spill_matters and any(store.self_discharge_per_hour for store in system.renewable_stores)


def _can_leak_under_floor(system: System) -> bool:
    """It can then pay to hold energy back, and not buy it again at a loss."""
    return any(store.self_discharge_per_hour and store.min_state_of_charge for store in system.stores)


CUT_SEARCH = Scope(
    "The cut search",
    TEXTBOOK | TWO_RATINGS | SELF_DISCHARGE | LOST_LOAD | UNSERVED_CAP | GRID_FORMING,
    (
        Exclusion("several stores", lambda system: len(system.stores) > 1),
        Exclusion(
            "a store that costs more to discharge than the fuel it saves", lambda system: not _discharging_pays(system)
        ),
        Exclusion("self-discharge with priced or capped spill", _can_leak_spill),
        Exclusion("self-discharge with a min_state_of_charge", _can_leak_under_floor),
        Exclusion("thermal capacity that is new or below peak demand", _has_limited_backup),
    ),
)
# Where `simplify_system` gives a design to start from.
STARTING_DESIGN = Scope("The simplified system", ELECTRICITY_ALONE | COUPLING)
# Where its optimum is also proven to cost no more than the system's.
SIMPLIFIED_BOUND = Scope(
    "The simplified system's bound",
    ELECTRICITY_ALONE,
    (
        Exclusion("several stores that renewables may charge", lambda system: len(system.renewable_stores) > 1),
        Exclusion("self-discharge with priced or capped spill", _can_leak_spill),
    ),
)


def simplify_system(system: System, store: Store | None) -> System:
    """A system that the cut search can solve: one store, and one unlimited plant.

    That plant has the lowest price and emissions of any. It makes a store that only thermal
    plant may charge needless, since it could as well serve the load at once.
    """
    STARTING_DESIGN.require(system)
    simple = System(
        demand_mw=system.demand_mw,
        renewables=system.renewables,
        stores=(store,) if store else (),
        thermals=_best_of_all_plants(system),
        limits=system.limits,
        spill_penalty_per_mwh=system.spill_penalty_per_mwh,
        lost_load_per_mwh=system.lost_load_per_mwh,
    )
    if store and (_can_leak_spill(simple) or _can_leak_under_floor(simple)):
        return simplify_system(system, replace(store, self_discharge_per_hour=0.0))
    if store and not _discharging_pays(simple):
        return simplify_system(system, replace(store, variable_om_per_mwh=0.0))
    return simple


def _best_of_all_plants(system: System) -> tuple[Thermal, ...]:
    prices, per_mwh = running_prices(system), []
    for plant in system.thermals:
        no_load = plant.units.no_load_cost_per_hour / plant.units.unit_mw if plant.units else 0.0
        per_mwh.append(prices.get(Quantity("thermal", plant.name), 0.0) + no_load)
    if system.cable and system.cable.import_mw:
        per_mwh.append(max(float(system.cable.import_price_per_mwh.mean()), 0.0))
    cleanest = min((plant.co2_t_per_mwh for plant in system.thermals), default=0.0)
    return (Thermal("backup", min(per_mwh), co2_t_per_mwh=cleanest),) if per_mwh else ()
