"""A result's sizes under rules, and sizes searched under rules."""

import pytest
from builders import case, diesel, renewable, store
from random_cases import exact_optimum, random_case
from typer.testing import CliRunner

import islandmix
from islandmix.cli.main import app
from islandmix.output.overview import overview


def sunny(sun=None, **sections):
    """2 MW of sun and a store of 1 MW and 1 MWh cost 250,000 a year. Each MW less of sun saves less than its fuel."""
    renewables = {"sun": renewable([1, 0], 100, **(sun or {}))}
    return case([1, 1], renewables=renewables, storage={"battery": store(20, 30)}, thermal=diesel(), **sections)


def test_a_results_sizes_pay_their_capital(tmp_path):
    islandmix.save(islandmix.optimize(sunny()), tmp_path)
    result = islandmix.simulate(sunny(), sizes=tmp_path)
    assert result.annual_cost == pytest.approx(250_000)
    assert not any("capital" in note for note in result.notes)
    assert overview(result).findings == ["With the given sizes, the greedy rules meet all demand."]


def test_a_simulation_says_what_capital_it_leaves_out():
    assert "leaves out the capital of the existing sun" in " ".join(islandmix.simulate(sunny({"existing_mw": 1})).notes)
    charged = islandmix.simulate(sunny({"existing_mw": 1}, economics={"charge_existing_capital": True}))
    assert not any("capital" in note for note in charged.notes)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (lambda: sunny({"max_mw": 1}), "allow 1"),
        (lambda: sunny({"existing_mw": 3}), "less than the 3"),
        (lambda: sunny({"unit_mw": 0.7}), "whole units"),
        (lambda: case([1, 1], thermal=diesel()), "the case has no such size"),
    ],
)
def test_sizes_that_the_case_does_not_allow_are_refused(other, words):
    with pytest.raises(islandmix.InputError, match=words):
        islandmix.simulate(other(), sizes=islandmix.optimize(sunny()))


def test_the_search_finds_the_sizes_and_repeats():
    first, second = (islandmix.optimize(sunny(), rules="load_following") for _ in range(2))
    assert first.simulation.annual_cost == pytest.approx(250_000, rel=1e-6)
    assert (first.simulation.status, first.simulation.lower_bound) == ("feasible", None)
    assert first.simulation.inputs["options"] == second.simulation.inputs["options"]
    assert "not proven the best" in " ".join(overview(first).findings)


def test_the_search_keeps_whole_units_and_maxima():
    # Two units of 0.7 leave 0.4 MW to store, and 0.6 MW of diesel for half the year.
    found = islandmix.optimize(sunny({"unit_mw": 0.7, "max_mw": 2}), rules="greedy").simulation
    assert found.capacity_mw["sun"] == pytest.approx(1.4)
    assert found.annual_cost == pytest.approx(140_000 + 0.4 * 50_000 + 0.6 * 438_000, rel=1e-6)


def test_a_limit_that_only_foresight_keeps_gives_no_plan():
    # The rules never charge from this plant, and so cannot meet the peak.
    island = case([1, 3], storage={"battery": store(20, 30)}, thermal=diesel(capacity_mw=2))
    with pytest.raises(islandmix.NoPlanError, match="With foresight a plan exists"):
        islandmix.optimize(island, rules="load_following")


@pytest.mark.parametrize("seed", range(4))
def test_random_searches_keep_the_limits_and_never_beat_the_optimum(seed):
    island = random_case(seed, "commitment", "security", "units", hours=6)
    found = islandmix.optimize(island, rules=("load_following", "cycle_charging")[seed % 2]).simulation
    assert found.status == "feasible"
    assert found.annual_cost >= exact_optimum(island, 1.5 * found.annual_cost + 1)[0] * (1 - 1e-6)


def test_the_commands_pass_sizes_on(tmp_path):
    text = """
economics: {discount_rate: 0}
demand: {values: [1, 1], unit: MW}
renewables: {sun: {availability: {values: [1, 0]}, capex_per_kw: 100, lifetime_years: 1}}
thermal: {diesel: {cost_per_mwh: 100}}
"""
    (tmp_path / "case.yaml").write_text(text)
    run, out = CliRunner().invoke, tmp_path / "out"
    assert run(app, ["optimize", str(tmp_path), "--rules", "greedy", "--out", str(out)]).exit_code == 0
    assert "designs tried" in " ".join(overview(islandmix.load_result(out)).findings)
    assert "538,000" in run(app, ["simulate", str(tmp_path), "--sizes", str(out / "simulation")]).output
    ambiguous = run(app, ["simulate", str(tmp_path), "--sizes", str(out)])
    assert ambiguous.exit_code == 2
    assert "Name one plan" in ambiguous.output
