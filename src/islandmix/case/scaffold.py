"""A bundled file copied out for editing."""

import shutil
from pathlib import Path

from islandmix.case.loading import load_case
from islandmix.core.errors import InputError
from islandmix.inputs.bundled import KINDS, bundled_folder, bundled_paths


def copy_case(name: str, folder: Path) -> Path:
    """Copy a file, and a case's parents and series, overwriting nothing. Returns the new file."""
    kinds = {found: kind for kind in reversed(KINDS) for found in bundled_paths(kind)}
    if name not in kinds:
        raise InputError(f"'{name}' is not bundled. Choose from {', '.join(sorted(kinds))}.")
    own = bundled_paths(kinds[name])[name]
    targets = {own: folder / f"{kinds[name]}.yaml"}
    if kinds[name] == "case":  # the other kinds name what they need by its bundled name
        others = [path for path in load_case(own).files[1:] if path.is_relative_to(bundled_folder())]
        targets |= {path: folder / path.relative_to(bundled_folder()) for path in others}
    for target in targets.values():
        if target.exists():
            raise InputError(f"{target} already exists, so nothing was written. Choose another folder.")
    try:
        for source, target in targets.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}).") from None
    return targets[own]
