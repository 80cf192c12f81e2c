"""Small files in the layouts of real downloads. Each comment says how the right value follows."""

from pathlib import Path

import pytest

import islandmix
from islandmix import InputError

FILES = Path(__file__).parent / "files"
AT_6_M_S = pytest.approx([0.17] * 48, abs=1e-3)  # the power curve's point at that speed


def loaded(name, **overrides):
    case = islandmix.load_case(FILES / f"{name}.yaml", overrides)
    for report in case.series:
        assert report["rows_in_file"] == report["rows_used"] + sum(item["rows"] for item in report["rows_set_aside"])
    return case


def demand_mw(name, **overrides):
    return loaded(name, **overrides).system.demand_mw.tolist()


def availability(name):
    return loaded(name).system.availability[0].tolist()


def test_a_header_of_numbers():
    assert demand_mw("numbers-as-header") == pytest.approx([0.5005, 0.5105, 0.5205, 0.5305] * 6)


def test_exports_that_were_joined_with_their_headers():
    case = loaded("repeated-header")
    assert (case.system.hours, *case.system.demand_mw[[0, 24]]) == pytest.approx((72, 0.9005, 0.3005))
    assert case.series[0]["rows_set_aside"] == [{"reason": "header", "rows": 3, "lines": [[1, 1], [26, 26], [51, 51]]}]


def test_an_hours_energy_in_one_of_its_four_rows():
    case = loaded("hourly-energy-in-quarter-rows")
    assert case.system.demand_mw[:3] == pytest.approx([0.1, 0.104, 0.108])
    assert any("one row in 4" in note for note in case.notes)
    assert demand_mw("hourly-energy-in-quarter-rows", **{"demand.column": "Quarter"})[:3] == pytest.approx(
        [0.1, 0.104, 0.108]
    )


def test_a_counter_with_a_dropout():
    with pytest.raises(InputError, match="`running_total: true`"):
        loaded("counter-with-dropout")
    hours = demand_mw("counter-with-dropout", **{"demand.running_total": True})
    assert hours == pytest.approx([0.1] * len(hours))


def test_seconds_beside_whole_numbers():
    assert demand_mw("iso-stamps") == pytest.approx([0.3, 0.301, 0.302] * 8)


def test_a_bar_inside_a_cell():
    assert demand_mw("entsoe-new-portal") == [*range(300, 324)] * 2


def test_nsrdb_in_utc():
    """Its rows of 00:30 to 03:30 UTC are those of 14:30 to 17:30 on the island."""
    assert availability("nsrdb-utc")[14:19] == pytest.approx([0.793, 0.609, 0.383, 0.131, 0])


def test_the_heights_of_a_sam_wind_file_are_no_hour():
    assert availability("sam-wind") == [1, 0] * 12


def test_open_meteo_light_is_of_the_hour_before():
    assert availability("open-meteo-hour") == [0] * 9 + [1] * 6 + [0] * 9


@pytest.mark.parametrize("name", ["open-meteo-mph", "open-meteo-daily-block", "epw-quarter-hours"])
def test_six_metres_a_second(name):
    """13.4 mph, 21.6 km/h, and the mean of 5.4, 5.8, 6.2 and 6.6 m/s."""
    assert availability(name) == AT_6_M_S


def test_an_older_pvgis_epw_is_in_utc():
    """Its eleventh row begins at 10:00 UTC, which is noon at UTC+2."""
    assert availability("pvgis-old-epw")[12] == pytest.approx(0.8577)


def test_a_cell_shown_as_35_percent():
    assert availability("xlsx-percent") == pytest.approx([0.35] * 48)


def test_formulas_without_results():
    for overrides in ({}, {"demand.column": "Island load"}):
        with pytest.raises(InputError, match="formula with no saved result"):
            loaded("xlsx-unsaved-formulas", **overrides)
    assert demand_mw("xlsx-unsaved-formulas", **{"demand.column": "One feeder"}) == pytest.approx([0.1] * 48)
