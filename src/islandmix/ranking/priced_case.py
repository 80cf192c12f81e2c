"""A new case file that extends another with a ranking's prices."""

import os
from pathlib import Path

import yaml

from islandmix.case.loading import load_case
from islandmix.core.errors import InputError
from islandmix.core.version import CASE_FORMAT
from islandmix.inputs.bundled import bundled_paths, locate
from islandmix.ranking.technologies import TechnologyRanking


def write_priced_case(ranking: TechnologyRanking, case: str, path: Path) -> list[str]:
    """Overwrites nothing. Returns the notes that the new case adds."""
    parent = load_case(case)
    overrides = ranking.case_overrides(parent)
    load_case(case, overrides)  # a case that would not load is not written
    content = {"format": CASE_FORMAT, "extends": _reference(parent.files[0], path.resolve().parent), **overrides}
    text = yaml.safe_dump(content, sort_keys=False, allow_unicode=True, width=120)
    try:
        if not path.parent.exists():
            path.parent.mkdir(parents=True)
        with path.open("x", encoding="utf-8") as file:
            file.write(
                f"# The best technology of each source, priced for {ranking.horizon_years:g} years ahead\n{text}"
            )
    except FileExistsError:
        raise InputError(f"{path} already exists, so nothing was written. Choose another name.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None
    return list(overrides["notes"][len(parent.inputs["case"].get("notes") or []) :])


def _reference(parent: Path, folder: Path) -> str:
    """A name or path that still holds when the files move together."""
    if parent in bundled_paths().values() and locate(parent.stem, folder) == parent:
        return parent.stem
    try:
        return Path(os.path.relpath(parent, folder)).as_posix()
    except ValueError:  # on another Windows drive
        return str(parent)
