"""The cases and other input files that ship with the package."""

import importlib.util
import os
from pathlib import Path

from islandmix.core.errors import NotFoundError
from islandmix.core.suggestions import plausible_match
from islandmix.series.text import is_file

PVLIB_PREFIX = "pvlib:"  # names a sample file that ships with pvlib


def bundled_folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    # The wheel carries the top-level cases/ inside the package; a checkout has it beside src/.
    return package / "bundled" if (package / "bundled").is_dir() else package.parents[1] / "cases"


# Each kind of input file, and its folder among the bundled ones.
KINDS = {
    "case": ".",
    "study": "studies",
    "site": "sites",
    "screen": "screens",
    "pathway": "pathways",
    "table": "tables",
}


def bundled_paths(kind: str = "case") -> dict[str, Path]:
    paths = (bundled_folder() / KINDS[kind]).glob("*.yaml")
    return {path.stem: path for path in sorted(paths, key=lambda path: path.stem)}


def series_path(name: str) -> Path:
    if not name.startswith(PVLIB_PREFIX):
        return Path(name)
    pvlib = importlib.util.find_spec("pvlib")
    assert pvlib and pvlib.origin
    return Path(pvlib.origin).with_name("data") / Path(name.removeprefix(PVLIB_PREFIX)).name


def locate(name: str | Path, beside: Path = Path(), kind: str = "case") -> Path:
    """A file by its path, by a folder that holds `<kind>.yaml`, or by a bundled name."""
    path, bundled = beside / os.path.expanduser(name), bundled_paths(kind)  # noqa: PTH111
    for candidate in (path, path / f"{kind}.yaml"):
        if is_file(candidate) or is_file(Path(os.path.normpath(candidate))):
            return candidate.resolve()
    if str(name) in bundled:
        return bundled[str(name)]
    close = plausible_match(str(name).removesuffix(".yaml"), bundled)
    hint = f"Did you mean '{close}'?" if close else f"The bundled ones are {', '.join(bundled)}."
    if others := [other for other in KINDS if is_file(path / f"{other}.yaml")]:
        hint = f"The folder holds a {others[0]}."
    raise NotFoundError(f"{path}: there is no such {kind} file, and no bundled {kind} of that name. {hint}", path)
