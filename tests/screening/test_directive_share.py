import pytest
from builders import content, diesel, fixed_store, renewable

import islandmix


def shares(source, overrides=()):
    found = islandmix.screen(source, overrides)
    return found.figures["directive_share"], found.tables["directive_share"].get("areas")


def area(renewable_mwh, fossil_mwh, **keys):
    return {"renewable_mwh": renewable_mwh, "fossil_mwh": fossil_mwh, **keys}


def of_areas(**areas):
    return {"directive_share": {"areas": areas}}


def test_portugal():
    figures = shares("portugal-directive")[0]
    assert figures["share"] == pytest.approx(0.7836, abs=5e-5)
    assert figures["physical_share"] == pytest.approx(0.808, abs=5e-4)
    assert figures["share_net_of_discharge"] == pytest.approx(40.453 / (40.453 + 9.438))
    assert figures["co2_t"] is None


@pytest.mark.parametrize(
    ("slovenia", "croatia", "published_shares", "published_co2_t"),
    [
        (area(0, 1000), area(500, 500), [0, 0.5, 0.25], [820, 210, 1030]),
        (area(0, 500, imported_mwh=500), area(1000, 500, exported_mwh=500), [0, 1, 0.5], [410, 210, 620]),
        (area(0, 0, imported_mwh=1000), area(1000, 1000, exported_mwh=1000), [0, 1, 0.5], [0, 420, 420]),
        (area(0, 1000), area(1000, 500, charged_mwh=500, discharged_mwh=0), [0, 0.67, 0.4], [820, 210, 1030]),
        (area(0, 1000), area(1000, 500), [0, 0.67, 0.4], [820, 210, 1030]),
    ],
    ids=[*"ABCDE"],
)
def test_table_31(slovenia, croatia, published_shares, published_co2_t):
    figures, areas = shares(of_areas(SI=slovenia | {"co2_t_per_mwh": 0.82}, HR=croatia | {"co2_t_per_mwh": 0.42}))
    assert [*areas["share"], figures["share"]] == pytest.approx(published_shares, abs=0.005)
    assert [*areas["co2_t"], figures["co2_t"]] == pytest.approx(published_co2_t)


def test_the_bundled_case_b():
    figures, areas = shares("slovenia-croatia")
    assert [*areas["share"], figures["share"], figures["co2_t"]] == pytest.approx([0, 1, 0.5, 620])
    assert areas["physical_share"].isna().all()
    assert figures["physical_share"] == 0.5


def test_trade_with_the_outside_has_no_physical_share():
    transit = area(1, 1, imported_mwh=1, exported_mwh=1)
    assert shares(of_areas(a=transit))[0]["physical_share"] is None
    assert shares(of_areas(a=transit, b=area(1, 1)))[0]["physical_share"] is None


def test_a_missing_emission_factor_is_not_zero():
    found = islandmix.screen("slovenia-croatia", {"directive_share.areas.Croatia.co2_t_per_mwh": None})
    assert found.figures["directive_share"]["co2_t"] is None
    assert any("for Croatia" in note for note in found.notes)


def of_case(demand, **sections):
    return {"case": content(demand, **sections), "directive_share": {}}


def test_a_result_with_a_store_and_spill():
    # Of 5 MW in hour 0, 1 meets demand, 2 are stored and 2 spilled. Hour 1 has 1 from the store and 1 from diesel.
    sun = {"sun": renewable([1, 0], existing_mw=5)}
    screen = of_case([1, 2], renewables=sun, storage={"b": fixed_store(2, 1, 0.5)}, thermal=diesel(co2_t_per_mwh=0.8))
    assert shares(screen)[0] == pytest.approx(
        {
            "share": 3 / 5,
            "share_net_of_discharge": 3 / 4,
            "physical_share": 2 / 3,
            "renewable_mwh": 3 * 4380,
            "gross_consumption_mwh": 5 * 4380,
            "co2_t": 0.8 * 4380,
        }
    )


def test_exports_of_a_result_count_and_imports_do_not():
    cable = {"import_mw": 5, "export_mw": 2, "import_price_per_mwh": 50, "export_price_per_mwh": 10}
    screen = of_case([1, 3], renewables={"sun": renewable([1, 0], existing_mw=4)}, cable=cable)
    assert shares(screen)[0]["share"] == pytest.approx((1 + 2) / 4)


def test_unserved_demand_is_not_consumption():
    screen = of_case([1, 3], renewables={"sun": renewable(1, existing_mw=1)}, economics={"lost_load_per_mwh": 10})
    figures = shares(screen)[0]
    assert (figures["share"], figures["physical_share"]) == pytest.approx((1, 0.5))


def test_what_a_converter_takes_is_demand():
    heat = {"heat": {"unit": "MWh", "annual_demand": 3 * 8760}}
    pump = {"pump": {"input": "electricity", "output": {"heat": 3}, "existing_mw": 5}}
    sun = {"sun": renewable(1, existing_mw=1.5)}
    screen = of_case([1, 1], renewables=sun, thermal=diesel(), carriers=heat, converters=pump)
    assert shares(screen)[0]["share"] == pytest.approx(1.5 / 2)


def test_a_plant_without_an_emission_factor_leaves_co2_unknown():
    assert shares(of_case([1, 1], thermal=diesel()))[0]["co2_t"] is None


def test_a_converter_that_generates_is_refused():
    wood = {"wood": {"unit": "MWh", "annual_inflow": 8760, "existing_tank": 10}}
    engine = {"engine": {"input": "wood", "output": {"electricity": 0.3}, "existing_mw": 1}}
    with pytest.raises(islandmix.InputError, match="converter engine makes electricity"):
        shares(of_case([1, 1], thermal=diesel(), carriers=wood, converters=engine))


@pytest.mark.parametrize(
    ("screen", "message"),
    [
        ({"directive_share": {}}, "without `areas`, it needs a `case`"),
        (of_areas(a=area(5, 0, charged_mwh=1)), "needs `discharged_mwh` or"),
        (of_areas(a=area(5, 0, round_trip_efficiency=0.7)), "needs `charged_mwh`"),
        (of_areas(a=area(5, 0, charged_mwh=1, discharged_mwh=1, round_trip_efficiency=1)), "cannot both"),
        (of_areas(a=area(5, 0, charged_mwh=1, discharged_mwh=2)), "is above"),
        (of_areas(a=area(5, 0, exported_mwh=5)), "no demand is left"),
        (of_areas(a=area(5, 0)) | {"case": content([1], thermal=diesel())}, "no method"),
    ],
)
def test_bad_input(screen, message):
    with pytest.raises(islandmix.InputError, match=message):
        islandmix.screen(screen)
