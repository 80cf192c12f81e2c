"""A value from the command line, with the warnings about its spelling that must reach the result's notes."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Doubted:
    value: Any
    warnings: tuple[str, ...]


def value_of(given: Any) -> Any:
    return given.value if isinstance(given, Doubted) else given


def warnings_of(given: Any) -> tuple[str, ...]:
    return given.warnings if isinstance(given, Doubted) else ()
