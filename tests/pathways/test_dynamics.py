import pytest
from builders import content, renewable

import islandmix

# Nothing pulls: demand equals the installed capacity, and investors want what they have.
CALM = {
    "start_year": 2000,
    "end_year": 2001,
    "policies": {"p": {"target_year": 2004}},
    "peak_demand_mw": 12,
    "annual_demand_mwh": 87_600,
    "installed_mw": 12,
    "capacity_factor": 0.5,
    "decision_years": 2,
    "planning_years": 1,
    "construction_years": 0.5,
    "lifetime_years": 10,
    "capex_per_kw": 4380,
    "progress_ratio": 0.9,
    "discount_rate": 0,
    "price_per_mwh": 150,
    "attractiveness": {0: 1},
}


def months(**keys):
    return islandmix.pathway({"dynamics": CALM | keys}).months


def test_two_months_by_hand():
    stocks = months(planned_mw=6, under_construction_mw=3)[["planned_mw", "under_construction_mw", "installed_mw"]]
    # A month plans 0.1 MW, starts 0.5, finishes 0.5 and retires 0.1.
    assert stocks.iloc[1].tolist() == pytest.approx([5.6, 3, 12.4])


@pytest.mark.parametrize(
    ("keys", "driver", "pull"),
    [
        ({"peak_demand_mw": 20}, "demand", 8 / 2),
        ({"demand_growth_per_year": 0.1, "forecast_years": 2}, "demand", 0.21 * 12 / 2),
        ({"attractiveness": {1: 1, 2: 2}}, "profit", 0.5 * 12 / 2),  # 150 over a levelised cost of 100
        ({"policies": {"p": {"target_year": 2004, "renewable_share": 2}}}, "renewable_target", 12 / 4),
        ({"policies": {"p": {"target_year": 2004, "co2_reduction_share": 0.5}}}, "co2_target", 4 / 4),
        ({"policies": {"p": {"target_year": 2004, "renewable_share": 2}}, "policy_start_year": 2001}, "demand", 0),
    ],
)
def test_the_strongest_pull_sets_investment(keys, driver, pull):
    first = months(**keys).iloc[0]
    assert (first["driver"], first["investment_mw_per_year"]) == (driver, pytest.approx(pull + 1.2))


def test_a_doubling_cuts_the_price_by_a_tenth():
    assert months(under_construction_mw=12, construction_years=1 / 12)["capex_per_kw"][1] == pytest.approx(0.9 * 4380)


def test_capacity_is_conserved():
    run = months(peak_demand_mw=30, planned_mw=2)
    stock = run["planned_mw"] + run["under_construction_mw"] + run["installed_mw"]
    net_flow = (run["investment_mw_per_year"] - run["retirement_mw_per_year"]) / 12
    assert stock.iloc[-1] == pytest.approx(14 + net_flow[:-1].sum())


def test_the_start_from_a_case():
    case = content([10, 20], renewables={"sun": renewable([0.5, 0], existing_mw=4)})
    own = dict.fromkeys(("peak_demand_mw", "annual_demand_mwh", "installed_mw", "capacity_factor"))
    first = islandmix.pathway({"case": case, "dynamics": CALM | own}).months.iloc[0]
    assert first[["peak_demand_mw", "installed_mw", "fossil_mwh_per_year"]].tolist() == [20, 4, 14 * 8760]
    with pytest.raises(islandmix.InputError, match="needs peak_demand_mw"):
        months(**own)


def test_demand_follows_its_path_and_then_stays_flat():
    run = months(peak_demand_path_mw={2001: 18, 2003: 15}, end_year=2004)
    assert run["peak_demand_mw"][[0, 6, 12, 24, 36, 59]].tolist() == pytest.approx([12, 15, 18, 16.5, 15, 15])
    # Energy is 1.5 times the first year's, and the 12 MW at the start cover 52,560 MWh of it.
    still = months(peak_demand_path_mw={2001: 18}, decision_years=1e9, lifetime_years=1e9)
    assert still["fossil_mwh_per_year"][12] == pytest.approx(131_400 - 52_560)


def test_growth_starts_where_the_path_ends():
    run = months(peak_demand_path_mw={2001: 20}, demand_growth_per_year=0.1, end_year=2003)
    assert run["peak_demand_mw"][[6, 12, 24, 36]].tolist() == pytest.approx([16, 20, 22, 24.2])


def test_investors_forecast_along_the_path_beyond_the_run():
    first = months(peak_demand_path_mw={2004: 20}, forecast_years=3).iloc[0]
    assert first["investment_mw_per_year"] == pytest.approx((18 - 12) / 2 + 1.2)


def test_a_share_of_the_fleet_ignores_demand():
    policies = {"p": {"target_year": 2004, "renewable_share": 0.5}}
    run = months(policies=policies, target_base="fleet", fleet_mw=40, demand_growth_per_year=0.1)
    assert set(run["renewable_target_mw"]) == {20}
    assert run["investment_mw_per_year"][0] == pytest.approx((20 - 12) / 4 + 1.2)
    run = months(policies=policies, target_base="peak_demand", peak_demand_path_mw={2001: 18})
    assert run["renewable_target_mw"][[0, 12]].tolist() == pytest.approx([6, 9])


def fleet(fleet_mw, share):
    policies = {"p": {"target_year": 2004, "renewable_share": share}}
    return {"target_base": "fleet", "fleet_mw": fleet_mw, "policies": policies}


def test_the_notes_show_the_path_and_the_fleet():
    keys = fleet(40, 0.5) | {"peak_demand_path_mw": {2001: 18}, "demand_growth_per_year": 0.01}
    assert islandmix.pathway({"dynamics": CALM | keys}).notes == [
        "Peak demand is 12 MW in 2000, 18 MW in 2001, and then changes by +1% a year.",
        "Renewable targets are shares of a fixed fleet of 40 MW.",
    ]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"peak_demand_path_mw": {2000: 15}}, "whole years from 2001"),
        ({"peak_demand_path_mw": {2001.5: 15}}, "whole years from 2001"),
        ({"peak_demand_path_mw": {2001: 0}}, "above 0 in 2001"),
        ({"peak_demand_path_mw": {2002: 15}, "demand_growth_per_year": 0.1}, "beyond the run"),
        ({"fleet_mw": 40}, "needs `target_base: fleet`"),
        ({"target_base": "fleet"}, "needs `fleet_mw`"),
        (fleet(40, None), "which no policy has"),
        (fleet(40, 2), "at most 1"),
        (fleet(10, 0.5), "less than the 12 MW"),
    ],
)
def test_keys_that_contradict_or_do_nothing_are_refused(keys, message):
    with pytest.raises(islandmix.InputError, match=message):
        months(**keys)


def test_the_sao_miguel_fit_has_the_papers_shape():
    """Its figures are fitted, so they would prove nothing."""
    found = islandmix.pathway("sao-miguel-policies")
    assert "is a fit" in found.notes[0]
    policies = found.policies.set_index("policy")
    assert policies["peak_planned_mw"].idxmax() == "aggressive"
    assert 2011 < policies["peak_planned_year"]["aggressive"] < 2017
    assert policies["renewable_target_met"].idxmax() == "aggressive"
    assert policies[["renewable_target_met", "co2_target_met"]].notna().all(axis=None)
    for _, run in found.months.groupby("policy"):
        assert run.query("year >= 2038")["planned_mw"].max() < run["planned_mw"].max() / 2
        installed_mw = run.query("month == 1").set_index("year")["installed_mw"]
        assert installed_mw[2049] - installed_mw[2039] < (installed_mw[2020] - installed_mw[2010]) / 4


def test_sao_miguel_with_growing_demand():
    found = islandmix.pathway("sao-miguel-growth")
    assert len(found.months) == 3 * 45 * 12
    model = found.published.set_index(["year", "policy"])["model_mw"]
    assert model[2005].tolist() == [9, 9, 9]
    assert model[2015].tolist() == pytest.approx([39] * 3, abs=0.1)  # calibrated
    assert model[2028, "reference"] < 80 < model[2028, "aggressive"]  # not calibrated, and only bracketed
    policies = found.policies.set_index("policy")
    assert policies["peak_planned_mw"].idxmax() == "aggressive"
