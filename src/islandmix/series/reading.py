"""From a file of any kind to one hourly series."""

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np

from islandmix.core.errors import InputError
from islandmix.series.column import Column
from islandmix.series.conventions import conventions_of
from islandmix.series.dates import is_stamp
from islandmix.series.grid import HEAD_ROWS, Grid, is_workbook, text_grid, workbook_grids
from islandmix.series.hourly import Hourly, hourly_of
from islandmix.series.numbers import looks_numeric, parse_numbers
from islandmix.series.options import ReadOptions
from islandmix.series.stamps import stamps_of, time_columns
from islandmix.series.table import Table, column_index, list_names, matching, table_of
from islandmix.series.text import File
from islandmix.series.units import unit_in_header
from islandmix.series.weather_files import weather_column, weather_format


@lru_cache(maxsize=64)
def read_series(file: File, options: ReadOptions) -> Hourly:
    """Cached, so that the runs of a study read each series once."""
    if is_workbook(file):
        return hourly_of(_table_column(*_sheet(file, options), options), options)
    if options.sheet is not None:
        raise InputError(f"{file.path}: is not a workbook, so it has no `sheet`. Remove that key.")
    if format_name := weather_format(file, options.encoding):
        return hourly_of(weather_column(file, format_name, options), options)
    return hourly_of(_table_column(text_grid(file, options.encoding, options.column), str(file.path), options), options)


def _sheet(file: File, options: ReadOptions) -> tuple[Grid, str]:
    grids = workbook_grids(file)
    names = list(grids)
    if options.sheet is not None:
        fitting = [names[index] for index in matching(names, options.sheet)]
    else:
        fitting = [name for name in names if any(looks_numeric(c) for row in grids[name].rows[:HEAD_ROWS] for c in row)]
        if len(fitting) > 1 and (column := options.column):
            fitting = [name for name in fitting if any(matching(row, column) for row in grids[name].rows[:HEAD_ROWS])]
    if len(fitting) != 1:
        problem = "several sheets" if fitting else "no sheet"
        raise InputError(
            f"{file.path}: has {problem} that could hold the series. Set `sheet` to one of: {', '.join(names)}."
        )
    return grids[fitting[0]], f"{file.path}, sheet '{fitting[0]}'"


def _table_column(grid: Grid, where: str, options: ReadOptions) -> Column:
    known = conventions_of(grid.head)
    wanted = options.column or known.columns.get(options.quantity)
    table = table_of(grid, wanted, where)
    table = table if wanted else _unfolded(table)
    index = None if wanted is None else column_index(table.names, wanted, where)
    timing = time_columns(table, options, index, where)
    if index is None:
        index = _only_column(table, set(timing.values()), where)
    name = table.names[index]
    where += f", column '{name:.60}'" if name else f", column {index + 1}" * (len(table.names) > 1)

    if timing:
        table = _without_rows(table, [not any(row) for row in table.rows])
    stamps = stamps_of(table, timing, options, where)
    if stamps is None:
        table = _without_empty_rows(table, options.blank_rows, where)
    elif known.zone:
        stamps = replace(stamps, zone=known.zone, marks_end=False)
    values, suffix = parse_numbers(table.cells(index), table.lines, where, options.decimal, points=grid.points)
    marks = [mark for key, mark in known.missing.items() if key in ("", name)]
    values[np.isin(values, [*marks, *options.missing])] = np.nan
    for at in range(max(len(values) - 5, 24), len(values)):
        if values[at] > 2 * np.nanmax(values[:at], initial=0) and np.isclose(
            values[at], np.nansum(values[:at]), rtol=1e-3
        ):
            raise InputError(
                f"{where}, line {table.lines[at]}: is the total of the rows above it. Remove the rows from there on."
            )

    facts = replace(
        known.facts,
        unit=suffix or known.units.get(name) or table.units.get(index) or unit_in_header(name),
        height_m=known.heights_m.get(name),
        quantities=tuple(quantity for quantity, usual in known.columns.items() if matching(table.names, usual)),
    )
    if len(table.names) == 1:
        facts = replace(facts, format="EnergyPLAN distribution" if len(values) == 8784 else "one column")
    return Column(where, values, np.array(table.lines), stamps, name, facts, table.repairs, grid.warnings)


def _unfolded(table: Table) -> Table:
    """A table with a row per day and a column per hour, as one with a row per hour."""
    numbered = {
        i: match
        for i, name in enumerate(table.names)
        if (match := re.fullmatch(r"\D{0,6}(\d\d?(:\d\d)?)\S{0,3}", name))
    }
    if len(numbered) not in (24, 48, 96) or 0 in numbered or not all(map(is_stamp, table.sample(0))):
        return table
    days = [(row, line) for row, line in zip(table.rows, table.lines, strict=True) if any(row)]
    rows = [[row[0], match[1], row[i]] for row, _ in days for i, match in numbered.items()]
    lines = [line for _, line in days for _ in numbered]
    return Table(["date", "hour", ""], rows, lines, repairs=[*table.repairs, "each row is read as one day"])


def _only_column(table: Table, timing: set[int], where: str) -> int:
    numeric = [i for i in range(len(table.names)) if i not in timing and any(map(looks_numeric, table.sample(i)))]
    if len(numeric) == 2 and all(cell.isdecimal() for cell in table.cells(numeric[0])):
        counts = np.array(table.cells(numeric[0]), dtype=float)
        numeric = numeric[1:] if len(counts) > 11 and counts[0] <= 1 and np.all(np.diff(counts) == 1) else numeric
    if len(numeric) != 1:
        raise InputError(
            f"{where}: has {len(numeric)} columns of numbers. Name one with `column`. {list_names(table.names)}"
        )
    return numeric[0]


def _without_rows(table: Table, dropped: list[bool]) -> Table:
    kept = [at for at, drop in enumerate(dropped) if not drop]
    if len(kept) == len(dropped):
        return table
    repairs = [*table.repairs, f"{len(dropped) - len(kept):,} empty rows are passed over"]
    return replace(table, rows=[table.rows[at] for at in kept], lines=[table.lines[at] for at in kept], repairs=repairs)


def _without_empty_rows(table: Table, choice: str | None, where: str) -> Table:
    """With no stamps an empty row may be a missing hour. The count that makes whole years or days decides."""
    empty = [not any(row) for row in table.rows]
    if choice is None and any(empty):
        with_them, without = (
            (n // 8760 > 0 and n % 8760 in range(0, 24 * (n // 8760) + 1, 24), n % 24 == 0)
            for n in (len(empty), empty.count(False))
        )
        double_spaced = all(empty[1::2])
        if with_them == without and len(table.names) == 1 and not double_spaced:
            raise InputError(
                f"{where}, line {table.lines[empty.index(True)]}: "
                "the empty row may be a missing value or mere spacing. "
                "Add `blank_rows: missing` or `blank_rows: skip` to the series."
            )
        choice = "missing" if with_them > without and not double_spaced else "skip"
    return _without_rows(table, empty) if choice == "skip" else table
