"""The values of `--set` and `--vary`, each read as YAML."""

from collections.abc import Sequence
from typing import Any

from islandmix.core.errors import InputError
from islandmix.inputs.doubts import Doubted
from islandmix.inputs.places import Place
from islandmix.inputs.yaml_reader import parse_yaml


def parse_overrides(assignments: Sequence[str]) -> list[tuple[str, Any]]:
    """`dotted.key=value` pairs."""
    overrides = []
    for assignment in assignments:
        key, _, value = (part.strip() for part in assignment.partition("="))
        if not (key and value):
            raise InputError(f"--set {assignment}: write it as dotted.key=value; the value null removes a key.")
        overrides.append((key, _value(value, f"--set {key}", key)))
    return overrides


def parse_vary(assignments: Sequence[str]) -> dict[str, Any]:
    """`dotted.key=A,B,...` as a study's `grid`."""
    grid = {}
    for assignment in assignments:
        key, _, listed = (part.strip() for part in assignment.partition("="))
        if not (key and listed) or key in grid:
            raise InputError(f"--vary {assignment}: write it as dotted.key=A,B,... and each key once.")
        grid[key] = _value(f"[{listed}]", f"--vary {key}", f"grid.{key}")
    return grid


def _value(text: str, option: str, dotted_key: str) -> Any:
    value, warnings = parse_yaml(text, Place(option).under(dotted_key, None))
    return Doubted(value, tuple(warnings)) if warnings else value
