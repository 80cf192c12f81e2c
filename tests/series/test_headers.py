"""Headers of several rows or of numbers, blocks, filters, units, and the account of the rows."""

import pytest
from builders import demand_from, with_availability, written
from typer.testing import CliRunner

import islandmix
from islandmix import InputError
from islandmix.cli.main import app
from islandmix.series import grid, header, stamps

DAY = [100.5 + hour % 5 for hour in range(24)]


def values(folder, text, **keys):
    return demand_from(folder, text, **keys).system.demand_mw.tolist()


def rows(pattern, loads=DAY):
    return "".join(pattern.format(h=hour, n=hour + 1, x=load) + "\n" for hour, load in enumerate(loads))


def stamped(day, tail=",{x}", loads=DAY):
    return rows(f"2030-01-0{day} {{h:02}}:00{tail}", loads)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (",0\n" + rows("{h},{x}"), None),  # RAMP
        (",0\n" + rows("{h},{x}"), 0),
        (";1;2\n" + rows("{h};7,5;{x}").replace(".", ","), 2),  # MicroGridsPy, a column for each year
        ("Loads,,\n\n,1,2\n" + rows("{h},{x},7.5"), 1),
        (",1,2\n" + rows("{h},{x},7.5").replace("\n", "\n\n", 1), 1),
        (",1,2,\n" + rows("{h},{x},7.5,"), 1),
        (",a,b\n,2023,2023\n" + rows("{h},7.5,{x}"), "b"),
        ("Periods,2023,2024\n" + rows("{n},7.5,{x}"), 2024),
        ("2023,2024\n" + rows("7.5,{x}"), 2024),
        ("meta,scenario_1\nhour,typical_year\n,Solar\n" + rows("{h},{x}"), None),
        ("meta,scenario_1\nhour,typical_year\n,Solar\n" + rows("{h},{x}"), "Solar"),
        ("meta,scenario_1\nhour,typical_year\n,Solar\n" + rows("{h},{x}"), "scenario_1"),
        ("0\n" + rows("{x}"), None),  # pandas without its index
        ("0,1\n" + rows("7.5,{x}"), 1),
        (",0\n" + stamped(1), None),
        (",a,b\n,x,x\ntime,,\n" + stamped(1, ",7,{x}"), "b x"),
        (",Flores,Corvo\ntime,Load,Load\n" + stamped(1, ",7,{x}"), "Corvo Load"),
        ("TOA5,logger\nTIMESTAMP,RECORD,P\nTS,RN,MW\n,,Avg\n" + stamped(1, ",{n},{x}"), "P"),
        ("TOA5,logger\nTIMESTAMP,P\nTS,MW\n,Avg\n" + stamped(1), None),
        ("Title,\nDate/Time,Load\n" + stamped(1), "load"),
        ("a,b\nMW,MW\n50,80\n" + rows("7.5,{x}"), "b"),
        ("a,b\n50 m,80 m\n" + rows("7.5,{x}"), "b"),
        ("time,load,length\n" + stamped(1, ",{x},01:00"), "load"),
        ("load,length\n" + rows("{x},01:00"), "load"),
        ("time,load,site\n" + stamped(1, ",{x},a;1"), "load"),
        ("date,hour,load\n2030-01-01" + rows(",{h},{x}"), "load"),
    ],
    ids=range(26),
)
def test_every_header_over_the_same_day(tmp_path, text, column):
    assert values(tmp_path, text, column=column) == DAY


@pytest.mark.parametrize(
    "text", ["t,x\noops,2\n" + stamped(1), "t,x\n,2.5\n" + stamped(1), "t,x\nerr,err\n" + rows("{n},{x}", DAY[1:])]
)
def test_a_bad_first_row_is_no_header(tmp_path, text):
    with pytest.raises(InputError, match="line 2"):
        values(tmp_path, text, column="x")


@pytest.mark.parametrize(
    "text",
    ["t,x\n2029-12-31 23:00,about 5\n" + stamped(1), "hour,x\n0,about 5\n" + rows("{n},{x}"), "x\n#DIV/0!\n1\n2\n3\n"],
)
def test_nor_is_it_where_no_column_is_named(tmp_path, text):
    with pytest.raises(InputError, match=r"line 2: .* is not a number"):
        values(tmp_path, text)


def test_a_first_value_of_zero_is_no_header(tmp_path):
    assert values(tmp_path, "0\n" + rows("{x}", DAY[1:])) == [0, *DAY[1:]]


def test_an_index_is_no_series(tmp_path):
    with pytest.raises(InputError, match="only counts the rows"):
        values(tmp_path, ",0\n" + rows("{h},{x}"), column=1)


def test_rows_of_minutes_need_their_step(tmp_path):
    text = ",0\n" + rows("{h},{x}", [60.0] * 1440)
    assert any("`step_minutes`" in note for note in demand_from(tmp_path, text).notes)
    assert values(tmp_path, text, step_minutes=1) == [60] * 24


def test_blocks_are_joined_by_the_names_of_their_columns(tmp_path):
    first = "Monday\ntime,load,wind\n" + stamped(1, ",{x},7") + "Total,2400,168\n\n"
    second = "Tuesday\ntime,sun,wind,load\n" + stamped(2, ",1,7,{x}")
    assert values(tmp_path, first + second, column="load") == DAY * 2


@pytest.mark.parametrize("name", ["Load\u00a0(MW)", "LOAD [MW]", "load\uff08MW\uff09"])
def test_blocks_are_joined_however_they_spell_a_name(tmp_path, name):
    text = f"time,{name}\n" + stamped(1) + "time,load (MW)\n" + stamped(2)
    assert values(tmp_path, text, column="load", unit=None) == DAY * 2


def test_blocks_in_different_units_are_not_joined(tmp_path):
    for heads in (("time,load (MW)\n", "time,load (kW)\n"), ("time,load\n,MW\n", "time,load\n,kW\n")):
        text = heads[0] + stamped(1) + heads[1] + stamped(2)
        with pytest.raises(InputError, match=r"different units.*`block` to 1 \(from line 1\) or 2"):
            values(tmp_path, text, column="load", unit=None)
        assert values(tmp_path, text, column="load", unit=None, block=2)[0] == pytest.approx(0.1005)


@pytest.mark.parametrize("pattern", ["{x}", "2030-01-01 {h:02}:00,{x}"])
def test_a_block_for_each_island(tmp_path, pattern):
    names = "time,load\n" if "," in pattern else "load\n"
    text = f"Flores\n{names}{rows(pattern, [7] * 24)}\nCorvo\n{names}{rows(pattern)}"
    with pytest.raises(InputError, match=r"set `block` to 1 \(from line 1\) or 2 \(from line 27\)"):
        values(tmp_path, text, column="load")
    assert values(tmp_path, text, column="load", block=2) == DAY


def test_a_list_of_blocks_is_joined(tmp_path):
    assert values(tmp_path, "Page one\nload\n1\n2\nPage two\nload\n3\n4\n", column="load", block=[1, 2]) == [1, 2, 3, 4]


def test_a_long_block_that_is_left_draws_a_warning(tmp_path):
    case = demand_from(tmp_path, "time,load\n" + stamped(1) + "\ntime,carga\n" + stamped(2), column="load")
    assert "`block` picks 2" in case.notes[0]


def test_where_picks_one_island(tmp_path):
    text = "island,time,load\n" + rows("São Jorge,2030-01-01 {h:02}:00,{x}\nPico,2030-01-01 {h:02}:00,7")
    with pytest.raises(InputError, match=r'set `where: {"island": "São Jorge"}`'):
        values(tmp_path, text)
    with pytest.raises(InputError, match="Set `where` to one of: São Jorge, Pico"):
        values(tmp_path, text, where={"island": "Faial"})
    assert values(tmp_path, text, where={"Island": "sao jorge"}) == DAY
    assert values(tmp_path, "id,load\n1.0,5\n10,6\n1.0,7\n", where={"id": 1}) == [5, 7]


def test_islands_without_stamps_draw_a_warning(tmp_path):
    case = demand_from(tmp_path, "island,load\n" + "Pico,1\n" * 8760 + "Faial,2\n" * 8760)
    assert '`where: {"island": "Pico"}`' in case.notes[0]


def test_an_open_quote_swallows_no_rows(tmp_path):
    with pytest.raises(InputError, match="a quote opens on line 3"):
        values(tmp_path, 'load,remark\n1,\n2,"new\n3,\n4,meter"\n5,\n')
    assert values(tmp_path, 'load,remark\n1,\n2,"new\nmeter"\n5,\n') == [1, 2, 5]


@pytest.mark.parametrize("head", ["Wind (Bft)", "Wind [furlongs a day]", "Wind\nBft", "wind_yd/s"])
@pytest.mark.parametrize(("remedy", "share"), [({"unit": "m/s"}, 0.25), ({"scale": 2}, 0.5)])
def test_a_unit_that_is_not_known_is_refused(tmp_path, head, remedy, share):
    def availability(**keys):
        speed = {"file": written(tmp_path, f"{head}\n5\n"), **keys}
        return with_availability({"from": "wind_speed", "speed": speed, "power_curve": {0: 0, 20: 1}}, 1)

    with pytest.raises(InputError, match=r"is no unit that is known.*`scale`.*`unit`"):
        availability()
    assert availability(**remedy).system.availability[0] == pytest.approx([share])


@pytest.mark.parametrize("name", ["Sun (existing)", "Sun (p.u.)", "Sun (2030)", "Site (C)"])
def test_a_label_on_a_share_is_no_unit(tmp_path, name):
    assert with_availability({"file": written(tmp_path, f"{name}\n0.5\n")}, 1).system.availability[0] == [0.5]


def test_a_price_per_kwh_is_not_taken_per_mwh(tmp_path):
    def price(name, **keys):
        cable = {"import_mw": 1, "import_price_per_mwh": {"file": written(tmp_path, f"{name}\n0.2\n"), **keys}}
        return with_availability(0.5, 1, cable=cable).series[-1]["mean"]

    with pytest.raises(InputError, match="'EUR/kWh' is no unit that is known"):
        price("Price (EUR/kWh)")
    assert (price("Price (EUR/kWh)", scale=1000), price("Price (EUR/MWh)")) == (200, 0.2)


@pytest.mark.parametrize(
    ("text", "keys"),
    [("T (°F)\n59", {}), ("T (K)\n288.15", {}), ("temp_f\n59", {}), ("T\ndeg F\n59", {}), ("T\n59", {"unit": "F"})],
)
def test_fifteen_degrees_celsius(tmp_path, text, keys):
    light = {"values": [500], "start": "2030-06-01 12:00", "time_zone": "UTC"}
    array = {"from": "tilted_array", "irradiance": light, "tilt_deg": 0, "latitude": 40, "longitude": 0}
    case = with_availability(array | {"temperature": {"file": written(tmp_path, text), **keys}}, 1)
    assert case.series[-1]["mean"] == pytest.approx(15)
    with pytest.raises(InputError, match="the file says K, but `unit` says C"):
        with_availability(array | {"temperature": {"file": written(tmp_path, "T (K)\n20"), "unit": "C"}}, 1)


def test_check_tells_what_became_of_each_row(tmp_path):
    text = "Loads\ntime,x\n2029-12-31 23:00,1\n2030-01-01 00:00,1\n2030-01-01 00:00,1\n\n2030-01-01 01:00,n/a\n"
    file = written(tmp_path, text + "meter changed\n2030-01-01 02:00,0.5\n")
    case = "economics: {discount_rate: 0}\ndemand: {values: [1, 1, 1], start: 2030-01-01}\n"
    case = written(
        tmp_path, case + f"renewables: {{x: {{availability: {{file: '{file}'}}, existing_mw: 1}}}}", "a.yaml"
    )
    assert (
        "of 9 rows in the source: 2 used; 1 above the header (line 1); 1 of header (line 2); 1 of notes (line 8); "
        "1 empty (line 6); 1 without a value (line 7); 1 repeated (line 5); 1 outside the hours used (line 3)"
    ) in CliRunner().invoke(app, ["check", case]).output
    assert islandmix.load_case(case).series[1]["hours_filled"] == 1


def test_a_file_is_parsed_once_for_all_its_columns(tmp_path, monkeypatch):
    calls = []

    def count(owner, name):
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: calls.append(name) or original(*given))

    for owner, name in ((grid, "Grid"), (header.Block, "_parted"), (stamps._Reader, "from_dates")):
        count(owner, name)
    file = written(tmp_path, "time,a,b,c\n" + stamped(1, ",{x},0.5,0.25"))
    plants = {name: {"availability": {"file": file, "column": name}, "existing_mw": 1} for name in "bc"}
    demand = {"file": file, "column": "a", "unit": "MW"}
    islandmix.load_case({"economics": {"discount_rate": 0}, "demand": demand, "renewables": plants})
    assert calls == ["Grid", "_parted", "from_dates"]
