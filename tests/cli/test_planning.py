import json

import pandas as pd
import pytest
from typer.testing import CliRunner

from islandmix.cli.main import app
from islandmix.inputs.bundled import KINDS, bundled_paths


def run(*words):
    return CliRunner().invoke(app, [str(word) for word in words])


@pytest.mark.parametrize(("kind", "name"), [(k, name) for k in ("screen", "pathway") for name in bundled_paths(k)])
def test_a_copy_of_each_bundled_file_runs(kind, name, tmp_path):
    assert run("new", tmp_path, "--from", name).exit_code == 0
    shown, summary = run(kind, tmp_path), json.loads(run(kind, tmp_path, "--json").stdout)
    assert shown.exit_code == 0
    assert shown.stdout.startswith(summary["name"])


def test_bundled_names_are_unique():
    names = [name for kind in KINDS for name in bundled_paths(kind)]
    assert len(names) == len(set(names))


def test_set_and_markup():
    words = ["--set", "name='[bold]x'", "--set", "storage_tariff.price_rises=[0.1]"]
    shown = run(
        "screen", "ios", *words, "--set", "storage_tariff.metered={output_mwh: 9, charged_with_guarantee_mwh: 1}"
    )
    assert all(text in shown.stdout for text in ("[bold]x", "240.8", "264.9", "natural inflow"))


def test_pathway_writes_its_tables_and_sets_them_aside(tmp_path):
    words = ["pathway", "starter-path", "--out", tmp_path, "--set", "least_cost.years=[2025]"]
    printed = json.loads(run(*words, "--json").stdout)
    assert printed == json.loads((tmp_path / "pathway.json").read_text("utf-8"))
    cost = pd.read_csv(tmp_path / "costs.csv")["annual_cost"].sum()
    assert cost == pytest.approx(printed["milestones"][0]["annual_cost"])
    stuck = run(
        *words,
        "--set",
        "case.renewables.wind=null",
        "--set",
        "least_cost.capex_change_per_year=null",
        "--set",
        "case.renewables.solar.max_mw=0",
        "--set",
        "case.storage=null",
    )
    assert stuck.exit_code == 3
    assert (tmp_path / "superseded-1/pathway.json").exists()


@pytest.mark.parametrize("words", [["screen", "madiera"], ["screen", "ios", "--set", "x=1"], ["pathway", "ios"]])
def test_bad_input_exits_with_2(words):
    assert run(*words).exit_code == 2
