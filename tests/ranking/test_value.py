import math

import pytest
import yaml

import islandmix
from islandmix.ranking.criteria import ATTRIBUTES

NO_WEIGHTS = dict.fromkeys(ATTRIBUTES, 0)


def own_table(folder, key, **content):
    (folder / "table.yaml").write_text(yaml.safe_dump(content), encoding="utf-8")
    return {key: {"file": str(folder / "table.yaml")}}


@pytest.fixture
def three(tmp_path):
    """Scores on investment and jobs: cheap (1, 0), middle (0.5, 0.75), busy (0, 1)."""
    same = dict.fromkeys(ATTRIBUTES.values(), 1) | {"source": "solar"}
    figures = {"cheap": (100, 0), "middle": (200, 3), "busy": (300, 4)}
    technologies = {name: same | {"capex_per_kw": c, "jobs_per_mw": j} for name, (c, j) in figures.items()}
    weights = NO_WEIGHTS | {"investment": 60, "jobs": 60}
    return own_table(
        tmp_path, "criteria_table", currency="EUR", horizons_years=[0], weights=weights, technologies=technologies
    )


def test_linear_values_and_turning_points(three):
    ranking = islandmix.rank(three)
    assert ranking.values == {"middle": 0.625, "cheap": 0.5, "busy": 0.5}
    turns = ranking.weights[["turns_below", "winner_below", "turns_above", "winner_above"]]
    # Against cheap: 0.5 w + 45 = w. Against busy: 0.5 w + 45 = 60.
    assert turns.loc["investment"].tolist() == [30, "busy", 90, "cheap"]
    assert turns.loc["jobs"].tolist() == [40, "cheap", 120, "busy"]
    assert turns.loc["co2"].isna().all()


@pytest.mark.parametrize(("curvature", "half_way"), [(2 * math.log(3), 0.75), (-2 * math.log(3), 0.25), (0, 0.5)])
def test_curves_keep_their_ends(three, curvature, half_way):
    scores = islandmix.rank(three, {"curvature.investment": curvature}).scores["investment"]
    assert scores.to_dict() == pytest.approx({"cheap": 1, "middle": half_way, "busy": 0})


@pytest.mark.parametrize("site", [None, "sao-miguel-site"])
def test_the_winner_changes_at_each_turning_point_and_nowhere_else(site):
    def winner(criterion, weight):
        return islandmix.rank(site, {f"weights.{criterion}": weight}, horizon_years=30).table.index[0]

    for criterion, row in islandmix.rank(site, horizon_years=30).weights.iterrows():
        for side, step, extreme in (("below", -0.01, 0), ("above", 0.01, 1e6)):
            turn = row[f"turns_{side}"]
            assert winner(criterion, extreme if math.isnan(turn) else turn - step) == "Run-of-the-river"
            assert math.isnan(turn) or winner(criterion, turn + step) == row[f"winner_{side}"]


def test_unusable_preferences():
    with pytest.raises(islandmix.InputError, match="at least one must be above 0"):
        islandmix.rank({"weights": NO_WEIGHTS})
    with pytest.raises(islandmix.InputError, match="Choose from 0, 10, 20, 30"):
        islandmix.rank(horizon_years=15)
    assert "`weights.annual_cost` has no effect" in islandmix.rank(None, {"weights.annual_cost": 5}).notes[0]


def test_a_table_can_extend_the_published_one(tmp_path):
    tidal = {"devices": {"Tidal kite": {"needs": {"tidal_speed_m_s": {"min": 0.5}}}}}
    own = own_table(tmp_path, "conditions_table", extends="site-conditions", offshore=tidal)
    assert "Tidal" in islandmix.rank("sao-miguel-site", own | {"offshore.min_conditions_met": 9}).values


@pytest.mark.parametrize(
    ("key", "content", "message"),
    [
        ("criteria_table", {"weights": {"jobs": [1, 2]}}, "weights.jobs: give one figure, or 4"),
        ("criteria_table", {"weights": {"job": 1}}, "weights: give exactly"),
        ("criteria_table", {"technologies": {"Wave": None}}, "ranked as 'Wave', which the criteria table lacks"),
        ("conditions_table", {"wind": {"exclusive": ["roads"]}}, "`roads` is not one of"),
        ("conditions_table", {"wind": {"devices": {"x": {"needs": {"access": "hard"}}}}}, "`hard` is not one of"),
        ("conditions_table", {"wind": {"devices": {"x": {"needs": {"access": {"min": 1}}}}}}, "give words"),
    ],
)
def test_bad_tables(tmp_path, key, content, message):
    parent = "ranking-criteria" if key == "criteria_table" else "site-conditions"
    with pytest.raises(islandmix.InputError, match=message):
        islandmix.rank("sao-miguel-site", own_table(tmp_path, key, extends=parent, **content))
