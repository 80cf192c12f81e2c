from dataclasses import replace

import pandas as pd
import pytest
from builders import case, content, diesel, renewable, store, written

import islandmix

PLANTS = {"solar": renewable([1, 0], 100), "wind": renewable([0.2, 0.3], 100)}


def swept(**thermal):
    """A sweep whose rows are replaced by round figures."""
    result = islandmix.sweep(case([1, 1], renewables=PLANTS, storage={"b": store(1, 1)}, thermal=diesel(**thermal)))
    columns = ["technologies", "status", "annual_cost", "solar_capacity_mw", "wind_capacity_mw", "thermal_mwh"]
    rows = [
        ("solar", "feasible", 300, 2, 0, 0),
        ("wind", "breaks a limit", 1, 0, 9, 0),
        ("solar + wind", "feasible", 200, 1, 3, 1000),
    ]
    return replace(result, alternatives=pd.DataFrame(rows, columns=columns))


def test_attributes_and_values_by_hand():
    ranking = islandmix.rank_alternatives(swept(co2_t_per_mwh=0.7))
    # Table 4-22's crystalline cells and onshore turbine, at the case's availabilities of 0.5 and 0.25.
    assert ranking.table.loc["solar + wind"].drop("value").to_dict() == pytest.approx(
        {
            "annual_cost": 200,
            "capacity_factor_percent": (50 + 3 * 25) / 4,
            "reliability_percent": (96 + 3 * 98) / 4,
            "lifetime_years": 20,
            "acceptance_score": (8 + 3 * 6.5) / 4,
            "co2_t_per_year": 4380 * 0.045 + 3 * 2190 * 0.032 + 700,
            "land_km2": 0.078 + 3 * 0.79,
            "jobs": 35 + 3 * 13,
        }
    )
    # The mix is best on cost, reliability and jobs, and solar on the rest. Both score 1 on lifetime.
    expected = {"solar": (70 + 83 + 92 + 87 + 25) / 599, "solar + wind": (100 + 67 + 75 + 25) / 599}
    assert ranking.values == pytest.approx(expected)
    assert ranking.excluded == {"wind": "breaks a limit"}
    assert ranking.weights.loc["annual_cost", "turns_above"] == pytest.approx(190)
    assert not any("Assumed" in note for note in ranking.notes)


def test_fuel_emissions_are_assumed_aloud_or_given():
    assumed = islandmix.rank_alternatives(swept())
    given = islandmix.rank_alternatives(swept(), {"fuel_co2_g_per_kwh": 500})
    assert any(note.startswith("Assumed: all thermal output emits 800 g") for note in assumed.notes)
    difference = assumed.table["co2_t_per_year"] - given.table["co2_t_per_year"]
    assert difference.to_dict() == pytest.approx({"solar": 0, "solar + wind": 300})


def test_cost_alone_picks_the_sweeps_own_choice(tmp_path):
    result = islandmix.sweep("starter")
    islandmix.save(result, tmp_path)
    others = ("capacity_factor", "reliability", "lifetime", "acceptance", "co2", "land_use", "jobs")
    site = {"weights": dict.fromkeys(others, 0)}
    for source in ("starter", islandmix.load_result(tmp_path)):
        best = islandmix.rank_alternatives(source, site).table.iloc[0]
        assert (best["value"], best["annual_cost"]) == pytest.approx((1, result.annual_cost))


def test_what_cannot_be_ranked(tmp_path):
    island = content([1, 1], renewables={"sun": renewable([1, 0], 100)}, storage={"b": store(1, 1)}, thermal=diesel())
    with pytest.raises(islandmix.InputError, match="'sun' is not named after a source"):
        islandmix.rank_alternatives(island)
    with pytest.raises(islandmix.InputError, match="No technology for the renewable 'sun' passes"):
        islandmix.rank_alternatives(island, "sao-miguel-site", {"plants.sun": "tidal"})
    with pytest.raises(islandmix.InputError, match="Only a sweep has alternatives"):
        islandmix.rank_alternatives(islandmix.optimize(island))
    result = islandmix.sweep(island | {"demand": {"file": written(tmp_path, "mw\n1\n1\n"), "unit": "MW"}})
    written(tmp_path, "mw\n1\n2\n")
    with pytest.raises(islandmix.InputError, match="has changed since this sweep ran"):
        islandmix.rank_alternatives(result)


def test_a_renewable_that_cannot_be_built_needs_no_technology():
    plants = PLANTS | {"tidal": renewable(0.3)}
    island = content([1, 1], renewables=plants, storage={"b": store(1, 1)}, thermal=diesel())
    assert "solar + wind" in islandmix.rank_alternatives(island, "sao-miguel-site").values
