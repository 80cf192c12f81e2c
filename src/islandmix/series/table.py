"""A grid without its titles, comments and notes: a header, and rows of data."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field

from islandmix.core.errors import InputError
from islandmix.core.suggestions import plausible_match
from islandmix.series.dates import is_clock, is_stamp
from islandmix.series.grid import HEAD_ROWS, Grid, is_comment, is_value
from islandmix.series.numbers import is_missing, looks_numeric
from islandmix.series.units import unit_named


@dataclass(frozen=True, eq=False)
class Table:
    """Every row has a cell for each name. A name is empty where the file has no header."""

    names: list[str]
    rows: list[list[str]]
    lines: list[int]
    units: dict[int, str] = field(default_factory=dict)  # from a row under the header
    repairs: list[str] = field(default_factory=list)

    def cells(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

    def sample(self, index: int) -> list[str]:
        """Some filled cells from all over a column."""
        spread = self.rows[:: max(len(self.rows) // 20, 1)]
        return [row[index] for row in spread if not is_missing(row[index])]


def normalise_content(name: str) -> str:
    """A name without its case, spacing, brackets and accents."""
    letters = unicodedata.normalize("NFKD", name.casefold().replace("%", "percent"))
    return "".join(character for character in letters if character.isalnum())


def matching(names: list[str], wanted: str) -> list[int]:
    """The columns that fit a name best: exactly, in any case and spacing, or without a bracketed unit."""
    for fits in (
        lambda name: name == wanted,
        lambda name: normalise_content(name) == normalise_content(wanted) != "",
        lambda name: normalise_content(re.split(r"[(\[]", name)[0]) == normalise_content(wanted) != "",
    ):
        if found := [index for index, name in enumerate(names) if fits(name)]:
            return found
    return []


def column_index(names: list[str], wanted: str, where: str) -> int:
    """By name or, failing that, by position from 1."""
    found = matching(names, wanted)
    if len(found) > 1:
        raise InputError(f"{where}: {len(found)} columns fit '{wanted}'. Give the whole name, or its number from 1.")
    if found:
        return found[0]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    close = plausible_match(wanted, names)
    raise InputError(
        f"{where}: has no column '{wanted}'. " + (f"Did you mean '{close}'? " if close else "") + list_names(names)
    )


def list_names(names: list[str]) -> str:
    if not any(names):
        return f"It has no header; give a column's number, from 1 to {len(names)}."
    return f"Its columns are: {', '.join(f'{name:.60}' for name in names[:40] if name)}."


def table_of(grid: Grid, column: str | None, where: str) -> Table:
    body = [row for row in grid.rows[:20_000] if any(row) and not is_comment(row)]
    sample = [row for row in body[max(len(body) // 2 - 10, 0) :][:20] if any(map(is_value, row))]
    if not sample:
        raise InputError(f"{where}: holds no rows of numbers. Check that it is the right file.")
    shape = _Shape(sample[len(sample) // 2 :])
    header_at = _named_header(grid, column)
    first = header_at + 1
    while first < len(grid.rows) and not shape.starts_data(grid.rows[first], under_header=header_at >= 0):
        first += 1
    above = [row for row in grid.rows[max(header_at, 0) : first] if any(row)]
    units = {i: unit for row in above[1:][-1:] for i, cell in enumerate(row) if (unit := unit_named(cell))}
    if header_at < 0:
        is_unit_row = len(above) > 1 and units and len(above[-2]) == len(above[-1])
        above = [
            row
            for row in above[-2 if is_unit_row else -1 :]
            if len(row) >= shape.width - (shape.has_split_stamp and not is_comment(row))
        ]
    header = _uncommented(above[0]) if above else []

    end = len(grid.rows)
    while end > first and shape.is_note(grid.rows[end - 1]):
        end -= 1
    notes = [line for line, row in zip(grid.lines[end:], grid.rows[end:], strict=True) if any(row)]
    repairs = [f"lines from {notes[0]} on are taken as notes"] if notes else []
    kept = [
        at for at in range(first, end) if not is_comment(grid.rows[at]) and (not header or grid.rows[at] != above[0])
    ]
    rows, lines = [grid.rows[at] for at in kept], [grid.lines[at] for at in kept]
    if shape.has_split_stamp and len(header) == shape.width - 1:  # "time load" over "2016-01-01 00:00 1453"
        header = [header[0], "", *header[1:]]
    width = len(header) or shape.width
    for line, row in zip(lines, rows, strict=True):
        if len(row) > width and any(map(looks_numeric, row[width:])) and (grid.points == "decimal" or not header):
            raise InputError(
                f"{where}, line {line}: has {len(row)} cells where {width} are expected. "
                "If commas are decimal marks, separate the columns with semicolons."
            )
    width = max(width, max(map(len, rows[:HEAD_ROWS]), default=0) * (grid.points != "decimal"))
    rows = [row if len(row) >= width else row + [""] * (width - len(row)) for row in rows]
    if not rows:
        raise InputError(f"{where}: holds no rows of numbers under its header.")
    return Table(header + [""] * (width - len(header)), rows, lines, units, repairs)


def _uncommented(row: list[str]) -> list[str]:
    if not is_comment(row) and not re.fullmatch(r"#[A-Z]+", row[0]):
        return row
    first = row[0].lstrip("#/ ")
    return [first, *row[1:]] if first else row


def _named_header(grid: Grid, column: str | None) -> int:
    """A title may repeat the name, so the header is the fullest line that holds it. −1 if none does."""
    if column is None or (column.isdecimal() and int(column) < 1000):
        return -1
    found = []
    for at, row in enumerate(grid.rows[:HEAD_ROWS]):
        words = [cell for cell in row if cell and not looks_numeric(cell)]
        if words and matching(row, column) and not any(map(is_stamp, words)):
            found.append((sum(map(bool, row)), at))
        elif found and sum(map(is_value, row)) >= max(found)[0]:
            break  # the data has begun
    return max(found, default=(0, -1))[1]


class _Shape:
    """What the rows of data look like."""

    def __init__(self, sample: list[list[str]]) -> None:
        self.width = Counter(map(len, sample)).most_common(1)[0][0]
        rows = [row for row in sample if len(row) == self.width]
        self.values = [i for i in range(self.width) if 2 * sum(is_value(row[i]) for row in rows) >= len(rows)]
        self.stamps = [i for i in self.values if any(is_stamp(row[i]) and not looks_numeric(row[i]) for row in rows)]
        self.has_split_stamp = self.stamps[:1] == [0] and self.width > 2 and is_clock(rows[0][1])

    def _cells(self, row: list[str], indices: list[int]) -> list[str]:
        return [row[i] if i < len(row) else "" for i in indices]

    def starts_data(self, row: list[str], *, under_header: bool) -> bool:
        """Under a header only units and rules are passed over, so that a bad first value is not lost."""
        cells = self._cells(row, self.values)
        if not any(row) or is_comment(row) or re.fullmatch(r"#[a-z]+", row[0]):
            return False
        if self.stamps and any(map(is_stamp, self._cells(row, self.stamps))) and len(row) >= self.width:
            others = self._cells(row, [i for i in self.values if i not in self.stamps])
            return under_header or any(map(looks_numeric, row)) or (self.width > 1 and all(map(is_missing, others)))
        if under_header:
            is_unit_row = any(unit_named(cell) or re.fullmatch(r"[(\[].*[)\]]|[-=_]{3,}", cell) for cell in row)
            is_unit_row |= len(row) > 1 and set(row) == {"-"}
            return any(map(is_value, cells)) or not (is_unit_row or self.stamps)
        return (
            not self.stamps
            and len(row) >= self.width
            and all(is_value(c) or (c and is_missing(c)) or not c for c in cells)
            and any(cells)
        )

    def is_note(self, row: list[str]) -> bool:
        """For the rows at the end of the file."""
        if not any(row) or is_comment(row):
            return True
        if self.stamps:
            cells = self._cells(row, self.stamps)
            return not any(is_stamp(cell) or re.fullmatch(r"\d[\d\W]*", cell) for cell in cells)
        cells = [cell for cell in self._cells(row, self.values) if not (is_value(cell) or is_missing(cell))]
        return any(re.search(r"[^\W\d]{3}|^[-=*_`]{3}", cell) and not cell.startswith("#") for cell in cells[:1])
