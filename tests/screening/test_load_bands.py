import pytest
from builders import content, diesel, renewable, store

import islandmix


def bands(source, overrides=()):
    found = islandmix.screen(source, overrides)
    return found.figures["load_bands"], found.tables["load_bands"]


def sizes(figures):
    return [figures[f"{band}_mw"] for band in ("base", "intermediate", "peak")]


def chosen(tables):
    return tables["candidates"].query("chosen")["technology"].tolist()


def test_madeira():
    figures, tables = bands("madeira")
    assert sizes(figures) == [65, 42, 29]
    base = tables["candidates"].query("band == 'base'")
    assert base["new_mw"].tolist() == pytest.approx([15, 20, 46], abs=0.7)  # the paper's rounded figures
    # Wind: (1,500 × 0.09439 + 35) / (8.76 × 0.1864)
    assert base["cost_per_mwh"].iloc[1] == pytest.approx(108.15, abs=0.01)


def test_madeira_by_emissions():
    tables = bands("madeira", {"load_bands.choose_by": "emissions", "load_bands.renewables.wind.max_mw": 70})[1]
    assert chosen(tables) == ["wind", "hydro", "solar"]  # the paper's order, as each runs out of room
    retirements = tables["retirements"]
    assert retirements["plant_mw"].unique().tolist() == [8, 36, 167.04]
    # 8 / 211.04 of 670.37 GWh, from wind that made 73.64 GWh with 45.11 MW
    assert retirements["new_mw"][0] == pytest.approx(15.567, abs=0.005)
    assert retirements["annual_mwh"].sum() == pytest.approx(670_370)
    assert retirements.groupby("technology")["new_mw"].sum()["wind"] == pytest.approx(70 - 45.11)


def test_energy_that_no_resource_can_replace_is_listed():
    limits = {f"load_bands.renewables.{name}.max_mw": 70 for name in ("wind", "solar")}
    retirements = bands("madeira", limits)[1]["retirements"]
    replaced_mwh = 8760 * (19.33 * 0.1498 + 24.89 * 0.1864 + 50.85 * 0.1491)
    assert retirements[retirements["technology"].isna()]["annual_mwh"].sum() == pytest.approx(670_370 - replaced_mwh)


def island(**sections):
    return {"case": content([1, 3], renewables={"sun": renewable([1, 0.5], 100)}, **sections), "load_bands": {}}


def test_the_mix_is_run_beside_the_optimum():
    figures, tables = bands(island(thermal=diesel(), storage={"b": store(1e4, 1e4)}, limits={"max_fossil_share": 0}))
    assert sizes(figures) == [1, 2, 0]  # the mean and two deviations would pass the peak
    run = tables["hourly_run"].set_index("mix")
    # 3 MW leave 1.5 MW short in every other hour. The optimum builds 6 MW.
    assert run["shortfall_mwh"].tolist() == pytest.approx([6570, 0], abs=1e-3)
    assert run["annual_cost"].tolist() == pytest.approx([300_000 + 657_000, 600_000])


def test_a_mix_without_backup_leaves_demand_unserved():
    row = bands(island())[1]["hourly_run"].iloc[0]
    assert (row["unserved_mwh"], row["annual_cost"]) == pytest.approx((6570, 300_000))


def test_the_sets_of_a_case_retire_smallest_first():
    thermal = diesel(units=2, unit_mw=1.5) | {"old": {"cost_per_mwh": 100, "capacity_mw": 1}}
    retirements = bands(island(thermal=thermal))[1]["retirements"]
    assert retirements["plant"].tolist() == ["old", "diesel 1", "diesel 2"]
    assert retirements["new_mw"].tolist() == pytest.approx([2 / 3, 1, 1])  # shares of a mean 2 MW, at 0.75 per MW


def test_emissions_come_from_the_cases_factors():
    plants = {"cheap": renewable(1, 100), "clean": renewable(1, 200)}
    case = content([1, 1], renewables=plants, factors={"co2_t_per_mwh": {"cheap": 0.04, "clean": 0.01}})
    assert chosen(bands({"case": case, "load_bands": {"choose_by": "emissions"}})[1]) == ["clean"]


def test_the_bands_stand_when_a_later_step_has_no_answer():
    no_room = {"case.renewables.sun.max_mw": 1.5, "case.limits.max_fossil_share": 0}
    figures, tables = bands(island(thermal=diesel()), no_room)
    assert (sizes(figures), chosen(tables), tables["hourly_run"]["mix"].tolist()) == (
        [1, 2, 0],
        ["sun"],
        ["load_bands"],
    )
    figures, tables = bands(island(cable={"import_mw": 3, "import_price_per_mwh": 50}))
    assert (sizes(figures), "hourly_run" in tables) == ([1, 2, 0], False)


def test_madeira_has_no_continuous_base_plant():
    figures, tables = bands("madeira-continuous")
    base = tables["candidates"].query("band == 'base'")
    assert (sizes(figures), base["fits"].any()) == ([65, 42, 29], False)
    assert base["new_mw"].iloc[0] == pytest.approx(62.37 / 0.1498 - 50.67)
    assert base["new_mw"].iloc[1:].isna().all()


def test_steady_plant_keeps_the_papers_size():
    steady = {"capacity_factor": 0.96, "lowest_output_share": 0.96}  # 65 MW give 62.4, just above the lowest demand
    tables = bands("madeira-continuous", {"load_bands.renewables.hydro": steady})[1]
    row = tables["candidates"].query("chosen").iloc[0]
    assert (row["band"], row["technology"], row["new_mw"]) == ("base", "hydro", pytest.approx(65 - 50.67))


@pytest.mark.parametrize("choose_by", ["cost", "emissions"])
def test_continuous_base_plant_is_sized_and_priced_by_its_worst_hour(choose_by):
    plants = {"sun": renewable([1, 0], 50), "wind": renewable([0.99, 0.01], 60), "river": renewable([1, 0.5], 300)}
    keys = {"choose_by": choose_by, "co2_t_per_mwh": {"sun": 0.01, "wind": 0.01, "river": 0.02}}
    screen = {"case": content([1, 3], renewables=plants, thermal=diesel()), "load_bands": keys}
    assert chosen(bands(screen)[1]) == ["sun", "sun"]
    tables = bands(screen, {"load_bands.continuous_base": True})[1]
    assert chosen(tables) == ["river", "sun"]
    base = tables["candidates"].query("band == 'base'").iloc[1:]
    assert base["new_mw"].tolist() == pytest.approx([100, 2])
    assert base["cost_per_mwh"].tolist() == pytest.approx([100 * 60_000 / 8760, 2 * 300_000 / 8760])
    assert base["co2_t_per_mwh"].tolist() == pytest.approx([0.5, 0.03])
    # 2 MW of river give 1 MW in the dark hour, which leaves 2 MW to diesel.
    assert tables["hourly_run"]["shortfall_mwh"][0] == pytest.approx(2 * 4380)


@pytest.mark.parametrize(
    ("source", "keys", "message"),
    [
        ("madeira", {"continuous_base": True}, "needs `renewables.hydro.lowest_output_share`"),
        ("madeira-continuous", {"continuous_base": False}, "needs `continuous_base: true`"),
        ("madeira-continuous", {"renewables.wind.lowest_output_share": 0.5}, "cannot be above"),
        ({"case": content([1], thermal=diesel())}, {"continuous_base": True}, "needs `renewables`"),
    ],
)
def test_bad_continuous_base(source, keys, message):
    with pytest.raises(islandmix.InputError, match=message):
        bands(source, {f"load_bands.{key}": value for key, value in keys.items()})
