"""Free plant, free optima and hopeless cases."""

import pytest
from builders import case, diesel, fixed_store, renewable, store

import islandmix
from islandmix.core.audit import faults
from islandmix.core.sizing import SizeKey
from islandmix.dispatch.rules import Rules, ruled_plan
from islandmix.optimum.trimming import trim_sizes


def trimmed(chosen, **sizes):
    system = chosen.system
    design = {key: sizes.get(key.label, sizing.existing) for key, sizing in system.sizings.items()}
    plan = trim_sizes(system, ruled_plan(system, design, Rules()))
    assert not faults(system, plan)
    return {key.label: size for key, size in plan.design.items()}


def test_free_sizes_are_cut_to_what_flows():
    """Of 5 MW of sun, 1 serves the day and 1 the night. The store swings by 1 MWh, above a floor of a fifth."""
    sections = {"renewables": {"sun": renewable([1, 0], 0)}, "storage": {"b": store(0, 0, min_state_of_charge=0.2)}}
    sizes = trimmed(case([1, 1], **sections), sun_capacity_mw=5, b_power_mw=900, b_energy_mwh=900)
    assert sizes == pytest.approx({"sun_capacity_mw": 2, "b_power_mw": 1, "b_energy_mwh": 1.25})


def test_a_tank_that_nothing_fills_is_not_bought():
    carriers = {"water": {"unit": "m3", "annual_demand": 8760, "tank_capex_per_unit": 5, "lifetime_years": 1}}
    converters = {"plant": {"input": "electricity", "output": {"water": 1}, "existing_mw": 1}}
    chosen = case([1, 1], thermal=diesel(), carriers=carriers, converters=converters)
    assert trimmed(chosen, water_tank=40)["water_tank"] == pytest.approx(0)


def test_a_free_store_keeps_what_the_reserve_needs():
    chosen = case(
        [2, 2],
        renewables={"hydro": renewable(1, existing_mw=2)},
        storage={"b": store(0, 0)},
        security={"reserve_demand_share": 0.25},
    )
    sizes = islandmix.optimize(chosen).storage["b"]
    assert (sizes["discharge_mw"], sizes["energy_mwh"]) == pytest.approx((0.5, 0.5), rel=0.01)


def test_a_size_stays_at_the_edge_of_a_cheaper_price_class():
    """3 MW at 10 cost less than the 1 MW that is needed at 100."""
    result = islandmix.optimize(case([1], renewables={"hydro": renewable(1, {0: 100, 3: 10})}))
    assert result.capacity_mw["hydro"] == pytest.approx(3)


def test_a_users_floor_on_a_free_size_is_kept():
    model = islandmix.build_model(case([1], renewables={"hydro": renewable(1, 0)}))
    model.size[SizeKey("hydro", "capacity_mw")].setlb(7)
    assert islandmix.solve_model(model).capacity_mw["hydro"] >= 7


@pytest.mark.parametrize("method", [islandmix.optimize, islandmix.sweep])
def test_unpriced_power_is_no_more_than_what_flows(method):
    """Sun of 3 MW offers 2, and the night needs 1."""
    result = method(case([1, 1], renewables={"sun": renewable([1, 0], existing_mw=3)}, storage={"b": store(0, 30)}))
    assert result.storage["b"]["charge_mw"] == pytest.approx(1)


def test_a_free_optimum_among_huge_prices_passes_its_cross_check():
    renewables = {
        "wind": renewable([0.01, 0.37], 7.2e6, max_mw=4e4, variable_om_per_mwh=6.4e6, fixed_om_per_kw_year=6.4e5),
        "solar": renewable([0.0001, 0.94], 0),
    }
    battery = store(6.4e5, 1.44e5, charge_efficiency=1, discharge_efficiency=0.5, existing_power_mw=1e4)
    comparison = islandmix.compare(case([2e4, 7600], renewables=renewables, storage={"b": battery}))
    assert comparison.optimum.annual_cost == 0
    assert comparison.cross_check["relative_difference"] == 0


def test_a_spill_cap_that_existing_plant_breaks_is_proven_and_quotes_no_cost():
    """Wind makes 4 MWh. Demand and the store's losses take at most 2 / 0.8, so 1.5 MWh or 37.5% is spilled."""
    chosen = case(
        [1, 1],
        renewables={"wind": renewable([1, 0], existing_mw=4)},
        storage={"b": store(1, 1, 0.8)},
        thermal=diesel(units=1, unit_mw=1, min_load=0.5, capex_per_kw=1, lifetime_years=1),
        limits={"max_spill_share": 0.1, "shares_of": "generation"},
    )
    with pytest.raises(islandmix.InfeasibleError, match=r"at least 37\.5% of generation") as error:
        islandmix.optimize(chosen)
    assert "costs" not in str(error.value)


@pytest.mark.parametrize(("initial", "is_noted"), [(0, False), (0.5, True)])
def test_a_simulation_notes_a_stock_change_only_when_there_is_one(initial, is_noted):
    """The store of 1 MWh is filled in the first hour and emptied in the second."""
    storage = {"b": fixed_store(1, 1, initial_state_of_charge=initial)}
    result = islandmix.simulate(case([1, 1], renewables={"sun": renewable([1, 0], existing_mw=2)}, storage=storage))
    assert any("stock change" in note for note in result.notes) == is_noted


@pytest.mark.parametrize("engine", ["auto", "interior", "pyomo"])
def test_a_fossil_share_of_zero_is_priced_at_what_easing_it_saves(engine):
    """A night's MW takes 1 MW of sun, of rating and 1 MWh: 150,000 for 4,380 MWh a year, against diesel at 10."""
    sections = {"renewables": {"sun": renewable([1, 0], 100)}, "storage": {"b": store(20, 30)}, "thermal": diesel(10)}
    result = islandmix.optimize(case([0, 1], limits={"max_fossil_share": 0}, **sections), engine=engine)
    assert result.shadow_prices["limits.max_fossil_share"]["value"] == pytest.approx(150_000 / 4380 - 10, rel=1e-3)


@pytest.mark.parametrize("engine", ["auto", "interior", "pyomo"])
@pytest.mark.parametrize(("fuel", "saving"), [(10, 0), (100, 438_000 - 150_000)])
def test_a_store_capped_at_zero_is_priced_at_what_its_first_mwh_saves(engine, fuel, saving):
    battery = store(20, 30, max_energy_mwh=0)
    sections = {"renewables": {"sun": renewable([1, 0], 100)}, "storage": {"b": battery}, "thermal": diesel(fuel)}
    result = islandmix.optimize(case([0, 1], **sections), engine=engine)
    assert result.shadow_prices["storage.b.max_energy_mwh"]["value"] == pytest.approx(saving, rel=1e-3, abs=1)


@pytest.mark.parametrize("engine", ["interior", "pyomo"])
def test_a_cable_at_one_price_carries_only_the_net_flow(engine):
    cable = {"import_mw": 5, "export_mw": 5, "import_price_per_mwh": 50, "export_price_per_mwh": 50}
    sections = {"renewables": {"sun": renewable([1, 0], existing_mw=3)}, "cable": cable}
    result = islandmix.optimize(case([1, 1], **sections), engine=engine)
    assert (result.energy_mwh["imported"], result.energy_mwh["exported"]) == pytest.approx((4380, 2 * 4380))
