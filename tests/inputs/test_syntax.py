import re

import pytest

from islandmix import InputError
from islandmix.inputs.options import parse_overrides
from islandmix.inputs.yaml_reader import read_yaml


def read(folder, text):
    (folder / "a.yaml").write_text(text)
    return read_yaml(folder / "a.yaml")[0]


@pytest.mark.parametrize(
    ("text", "slip", "line", "meant"),
    [
        ("name: %s # why\nb: 1", "Plan: 2030", 1, {"name": "Plan: 2030", "b": 1}),
        ("name: %s", "Hierro's plan:", 1, {"name": "Hierro's plan:"}),
        ("name: %s", '"Green" island', 1, {"name": '"Green" island'}),
        ("name: %s", "[draft] island", 1, {"name": "[draft] island"}),
        ("name: %s", "@home", 1, {"name": "@home"}),
        ("name: %s", "*draft", 1, {"name": "*draft"}),
        ("notes:\n  - %s\nb: 1", "Source: EDA 2020", 2, {"notes": ["Source: EDA 2020"], "b": 1}),
        ("notes:\n  - %s", "Source: EDA: 2020", 2, {"notes": ["Source: EDA: 2020"]}),
        ("notes: [%s]", "Source: EDA", 1, {"notes": ["Source: EDA"]}),
        ("d:\n  a: 1\n  %s\nb: 1", "unit:kW", 3, {"d": {"a": 1, "unit": "kW"}, "b": 1}),
        ("d:\n  %s\n  a: 1", "unit:kW", 2, {"d": {"a": 1, "unit": "kW"}}),
        ("d:\n  %s\nb: 1", "unit:kW", 2, {"d": {"unit": "kW"}, "b": 1}),
        ("d: {a: 1, %s}", "unit:kW", 1, {"d": {"a": 1, "unit": "kW"}}),
        ("d: {%s}", "0:1400", 1, {"d": {0: 1400}}),
        ("d:\n  %s\n  a: 1", "values:[1, 2]", 2, {"d": {"values": [1, 2], "a": 1}}),
        ("d:\n  %s", "values:[1, 2]", 2, {"d": {"values": [1, 2]}}),
        ("a: 1\n%s\nb: 1", "unit = kW", 2, {"a": 1, "unit": "kW", "b": 1}),
        ("a: 1\nfile: %s", r'"C:\Users\me\load.csv"', 2, {"a": 1, "file": r"C:\Users\me\load.csv"}),
        ("d: {file: %s}", r'"data\new.csv"', 1, {"d": {"file": r"data\new.csv"}}),
        ("extends: %s", r'"..\base.yaml"', 1, {"extends": r"..\base.yaml"}),
    ],
)
def test_the_message_names_the_line_and_a_remedy_that_works(tmp_path, text, slip, line, meant):
    with pytest.raises(InputError, match=f"line {line}:") as error:
        read(tmp_path, text % slip)
    (remedy,) = re.findall("`(.+)`", str(error.value))
    assert read(tmp_path, text % remedy) == meant


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: [1, 2\nb: 1", "line 1: a bracket opens"),
        ("a: 'x\nb: 1", "line 1: a quote opens"),
        ("```yaml\na: 1\n```", "line 1: this is a Markdown fence"),
        ("a: 1\n  b: 1", "line 2: this key is indented"),
        ("a:\n    b: 1\n  c: 1", "line 3: the indent"),
        ("a: 1\nlimits\n  b: 1", "line 2: this line"),
        ("a:\n  \tb: 1", "line 2: .*not tabs"),
        ("a: two\twords", "line 1: a tab"),
    ],
)
def test_faults_of_layout(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("unit:\tkW\t# why\n\t\nb: [1,\t2]\t", {"unit": "kW", "b": [1, 2]}),
        ("notes:\n  - >\n    folded\n    text\n  - |\n    two\n    lines\n", {"notes": ["folded text", "two lines"]}),
        (r'file: "C:\\data\\new.csv"', {"file": r"C:\data\new.csv"}),
        ("file:\n  pvlib:a.csv", {"file": "pvlib:a.csv"}),
        ("a: &a {b: 1}\nc: {<<: *a}", {"a": {"b": 1}, "c": {"b": 1}}),
    ],
)
def test_what_has_one_meaning_is_read(tmp_path, text, meant):
    assert read(tmp_path, text) == meant


def test_an_option_is_named_in_place_of_a_line():
    with pytest.raises(InputError, match=r"--set name: .*'@home'"):
        parse_overrides(["name=@home"])
