from dataclasses import replace

import pytest
from builders import case, renewable, store

import islandmix
from islandmix.core.cost_lines import CostLine


@pytest.fixture(scope="module")
def colliding():
    """2 MW of sun at 100,000, and a store of 1 MW at 20,000 and 1 MWh at 30,000."""
    sections = {"renewables": {"battery_power": renewable([1, 0], 100)}, "storage": {"battery": store(20, 30)}}
    return islandmix.optimize(case([1, 1], **sections))


def test_names_that_would_share_a_key_keep_their_own_lines(colliding):
    assert colliding.costs == pytest.approx(
        {"battery_power (capital)": 200_000, "battery (power_capital)": 20_000, "battery_energy_capital": 30_000}
    )


def test_a_stored_result_keeps_the_owner_of_each_line_and_column(colliding, tmp_path):
    islandmix.save(colliding, tmp_path)
    loaded = islandmix.load_result(tmp_path)
    assert loaded.cost_lines["battery_power (capital)"] == CostLine("battery_power", "capital")
    assert loaded.cost_lines["battery (power_capital)"].words == "battery power capital"
    assert loaded.columns["battery_power_mw"] == ("renewable", "battery_power", 1)


def test_a_result_without_records_gets_them_from_its_names():
    result = islandmix.simulate("wind-and-water")
    bare = replace(result, cost_lines={}, columns={})
    assert (bare.cost_lines, bare.columns) == (result.cost_lines, result.columns)
