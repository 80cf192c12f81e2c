import pytest

import islandmix


def options(source, overrides=()):
    return islandmix.screen(source, overrides).tables["renewislands"]["options"].set_index("code")


def feasible(table):
    return set(table.index[table["feasible"]])


def test_a_windy_hilly_island_by_hand():
    needs = {"electricity": ["medium", "concentrated"], "water": ["low", "dispersed"]}
    table = options({"renewislands": {"needs": needs, "resources": {"wind": "high", "hydro": "medium"}}})
    assert feasible(table) == {"ECEl", "ECH2", "WECS", "HECS", "RHECS", "WaterS", "CWP", "CPH2"}
    assert table.loc["WECS", ["rule", "true_codes"]].tolist() == [
        "(ElectM or ElectH) and (WindM or WindH)",
        "ElectM WindH",
    ]


def test_a_flat_sunny_island_by_hand():
    screen = {"renewislands": {"needs": {"electricity": ["low", "dispersed"]}, "resources": {"solar": "medium"}}}
    assert feasible(options(screen)) == {"PV", "ELYH2", "BAT"}
    # Transport admits hydrogen, which rules out batteries and admits fuel cells by a later rule.
    with_transport = feasible(options(screen, {"renewislands.needs.transport": ["low", "short"]}))
    assert with_transport == {"PV", "ELYH2", "ECH2", "H2Fuel", "H2stor", "FC", "CPH2"}


def test_croatia():
    table = options("croatia")
    assert table.groupby("group", sort=False).size().tolist() == [10, 32, 16, 14]  # the rows of Tables 37 to 40
    assert {"WECS", "HECS", "BECS", "RHECS"} <= feasible(table)
    assert not {"PV", "GECS", "CHP"} & feasible(table)
    assert "CHP" in feasible(options("croatia", {"renewislands.in_step": ["electricity_with_heat"]}))


def with_rule(folder, when):
    (folder / "rules.yaml").write_text(f"extends: renewislands-rules\noptions:\n  PV: {{when: '{when}'}}\n")
    (folder / "screen.yaml").write_text("extends: croatia\nrenewislands: {rules: rules.yaml}\n")
    return options(folder)


def test_the_rules_are_data(tmp_path):
    assert "PV" in feasible(with_rule(tmp_path, "Elect and SolarM"))


@pytest.mark.parametrize(
    ("when", "message"), [("SolarX", "`SolarX` is not"), ("CPH2", "circle"), ("Elect AND", "codes"), ("f(1)", "codes")]
)
def test_bad_rules(tmp_path, when, message):
    with pytest.raises(islandmix.InputError, match=message):
        with_rule(tmp_path, when)


IN_STEP = {"renewislands.in_step": ["electricity_with_heat", "heat_with_cold", "electricity_with_heat_and_cold"]}
IN_TOWNS_ONLY = {"ECDH", "ECDC", "CHP", "CHC", "HPC3G", "CWTH"}
NOT_GLOBAL = {"ECBG", "CWP", "CWTP", "WTHP3G", "WTHPC4G", "CWTC2H5OH", "CWTGas"}
NEED_BIOGAS = {"BGFuel", "BGstor", "CWWTGas"}


@pytest.mark.parametrize(
    ("scale", "lost"),
    [
        ("urban", set()),
        ("suburban", set()),
        ("rural", IN_TOWNS_ONLY),
        ("regional", IN_TOWNS_ONLY),
        ("global", IN_TOWNS_ONLY | NOT_GLOBAL | NEED_BIOGAS),
    ],
)
def test_the_scales_of_tables_5_and_14(scale, lost):
    original = feasible(options("croatia", IN_STEP))
    revised = feasible(options("croatia-revised", IN_STEP | {"renewislands.scale": scale}))
    assert (original - revised, revised - original) == (lost, {"V2G"})


def test_the_revised_stores_by_hand():
    keys = {"needs": {"electricity": ["medium", "dispersed"]}, "resources": {"wind": "high"}}
    assert feasible(options({"renewislands": keys})) == {"WECS", "ELYH2"}
    revised = {"renewislands": keys | {"rules": "renewislands-revised", "scale": "rural"}}
    assert feasible(options(revised)) == {"WECS", "ELYH2", "BAT", "SYNF", "SYNFstor"}
    with_oil = feasible(options(revised, {"renewislands.resources.oil_terminal": "present"}))
    assert with_oil & {"REFH2", "BAT"} == {"REFH2"}
    assert options(revised).groupby("group", sort=False).size().tolist() == [10, 32, 18, 15]  # Tables 5, 6, 7 and 14


@pytest.mark.parametrize(
    ("source", "scale", "message"),
    [
        ("croatia", "urban", "have no scales"),
        ("croatia-revised", None, "is needed"),
        ("croatia-revised", "local", "not one of global"),
    ],
)
def test_bad_scales(source, scale, message):
    with pytest.raises(islandmix.InputError, match=message):
        options(source, {"renewislands.scale": scale})
