"""Where a value stands in typed text, for messages."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from yaml import Node

from islandmix.core.errors import InputError


@dataclass(frozen=True)
class Place:
    origin: Path | str  # a file, or an option with its key
    path: tuple[str, ...] = ()
    unit: str | None = None  # of the series that the value belongs to

    @property
    def has_lines(self) -> bool:
        return isinstance(self.origin, Path)

    @property
    def key(self) -> str:
        """The innermost key that is a word, as against a size or a year."""
        return next((part for part in reversed(self.path) if any(map(str.isalpha, part))), "")

    def under(self, dotted_key: str, unit: str | None) -> Self:
        return replace(self, path=(*self.path, *dotted_key.split(".")), unit=unit)

    def line(self, index: int) -> str:
        return f"{self.origin}, line {index + 1}" if self.has_lines else str(self.origin)

    def warning(self, node: Node, sentence: str) -> str:
        """It goes into results, which get passed on, so it leaves out the file's folder."""
        origin = Path(self.origin.name) if isinstance(self.origin, Path) else self.origin
        return f"{replace(self, origin=origin)._at(node)}: {sentence}"

    def _at(self, node: Node) -> str:
        keys = f": {'.'.join(self.path)}" if self.has_lines and self.path else ""
        return self.line(node.start_mark.line) + keys

    def fault(self, node: Node, sentence: str) -> InputError:
        return InputError(f"{self._at(node)}: {sentence}")
