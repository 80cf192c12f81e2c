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


def test_sao_miguel():
    found = islandmix.pathway("sao-miguel-policies")
    assert len(found.months) == 3 * 45 * 12
    model = found.published.set_index(["year", "policy"])["model_mw"]
    assert model[2005].tolist() == [9, 9, 9]
    assert model[2015].tolist() == pytest.approx([39] * 3, abs=0.1)  # calibrated
    assert model[2028, "reference"] < 80 < model[2028, "aggressive"]  # not calibrated, and only bracketed
    policies = found.policies.set_index("policy")
    assert policies["peak_planned_mw"].idxmax() == "aggressive"
