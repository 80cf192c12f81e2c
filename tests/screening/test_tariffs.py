import math

import pytest
from builders import content, renewable, store

import islandmix


def tariff(source, **keys):
    found = islandmix.screen(source, {f"storage_tariff.{key}": value for key, value in keys.items()})
    return found.figures["storage_tariff"], found.tables["storage_tariff"]


def steps(source, **keys):
    return tariff(source, **keys)[1]["steps"]["tariff_per_mwh"].tolist()


def test_ios():
    assert steps("ios") == pytest.approx([240.8, 132.5, 126.2], abs=0.05)


def test_milos():
    assert tariff("milos")[0]["capital_and_om_per_mwh"] == pytest.approx(507.8, abs=0.05)
    assert steps("milos") == pytest.approx([752.3, 1.02 * 87.42 / 0.3575], abs=0.05)


def test_krk():
    figures, tables = tariff("krk")
    table_50 = [2_860_157, 1_106_961, 4_112_296, 6_656_551, 589_439, 235_775, 353_663, 4_420_790, 1_031_518]
    assert tables["costs"]["investment"].tolist() == pytest.approx(table_50, abs=1)
    assert (figures["investment"], figures["om_per_year"]) == pytest.approx((21_367_150, 427_343), abs=1)
    assert steps("krk") == pytest.approx([462, 199.8, 190.3], abs=0.15)
    assert steps("krk", discount_rate=0.1, payback_years=10)[0] == pytest.approx(413, abs=0.5)


def test_a_penstock_and_the_default_shares():
    pipe = {"length_m": 100, "diameter_m": 2, "wall_m": 0.01, "density_kg_per_m3": 8000}
    pipe |= {"material_per_kg": 1, "insulation_per_m2": 5, "excavation_per_m3": 20}
    plant = {"head_m": 100, "pumps": 0, "pump_mw": 1, "turbines": 0, "reservoirs_m3": [], "penstocks": [pipe]}
    figures = tariff("ios", equipment=None, cost_formulas=plant)[0]
    cost = 1.25 * math.pi * (16_000 + 1000 + 3000)
    assert (figures["investment"], figures["om_per_year"]) == pytest.approx((1.4 * cost, 0.02 * cost))


def test_other_steps():
    charging = 87.42 / 0.696
    assert steps("ios", full_load_hours=3000)[1:] == pytest.approx([1.005 * charging])
    assert steps("ios", markup=1.1, later_markups={2000: 1.0})[1:] == pytest.approx([1.1 * charging, charging])
    assert len(steps("ios", later_markups={})) == 2


def test_indexation():
    indexed = tariff("ios", price_rises=[0.04, 0.08], indexed_share=0.25)[1]["indexed"]
    assert indexed["step_1_per_mwh"].tolist() == pytest.approx([240.79, 243.20, 248.06], abs=0.01)


def test_only_guaranteed_energy_earns_the_steps():
    metered = {"output_mwh": 20_000, "charged_with_guarantee_mwh": 25_000, "charged_without_guarantee_mwh": 1000}
    payments = tariff("ios", metered=metered | {"generating_cost_share": 0.5})[1]["payments"]
    assert payments["output_mwh"].tolist() == pytest.approx([14_000, 3400, 0, 696, 1904])
    inflow = 0.5 * (6.8e6 * 0.222850 + 97_226) / 20_000
    assert payments["tariff_per_mwh"].tolist() == pytest.approx([240.79, 132.51, 126.23, 0, inflow], abs=0.01)
    assert payments["payment"][1] == pytest.approx(3400 * 132.51, rel=1e-4)


def test_a_store_of_the_optimum():
    # It needs 2 MW and 1 MWh, and delivers 1 MW in every other hour.
    battery = store(20, 30, 0.5, lifetime_years=10, fixed_om_per_kw_year=1, variable_om_per_mwh=3)
    case = content([1, 1], renewables={"sun": renewable([1, 0], 100)}, storage={"b": battery})
    keys = {"kind": "hydrogen", "store": "b", "discount_rate": 0, "payback_years": 5, "charging_price_per_mwh": 10}
    figures = tariff({"case": case, "storage_tariff": keys})[0]
    assert figures["investment"] == pytest.approx(70_000)
    assert figures["tariff_per_mwh"] == pytest.approx((14_000 + 2000) / 4380 + 3 + 20)
