"""The sheets of .xlsx, .xls and .ods workbooks as grids."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any
from xml.etree import ElementTree

from islandmix.core.errors import InputError
from islandmix.series.grid import HEAD_ROWS, KEPT_FILES, Grid, is_value
from islandmix.series.limits import MAX_COLUMNS, MAX_ROWS, MAX_SERIES_BYTES
from islandmix.series.text import File

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("table", "office", "text")
)


class Percent(str):
    """A share that the sheet shows as a percentage."""


class Covered(str):
    """A copy of the merged cell that covers this one. It labels its row or column, but is no second value."""


@dataclass
class _Sheet:
    name: str
    rows: list[list[str]] = field(default_factory=list)
    merged: list[tuple[range, range]] = field(default_factory=list)  # rows and columns


def is_workbook(file: File) -> bool:
    return file.raw.startswith((_ZIP, _OLE))


@lru_cache(maxsize=KEPT_FILES)
def workbook_grids(file: File) -> dict[str, Grid]:
    """The sheets that hold anything, by name."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that hold no values
            sheets = list(_xls(file.raw) if file.raw.startswith(_OLE) else _zipped(file))
    except InputError:
        raise
    except Exception as error:  # the readers pass on whatever their parsers raise
        raise InputError(
            f"{file.path}: is not a readable .xlsx, .xls or .ods workbook ({error}). "
            "Unpack it, remove its password, or save it as CSV."
        ) from None
    return {sheet.name: _grid(sheet) for sheet in sheets if any(map(any, sheet.rows))}


def _grid(sheet: _Sheet) -> Grid:
    width = max(map(len, sheet.rows))
    rows = [row + [""] * (width - len(row)) for row in sheet.rows]
    while not any(rows[-1]):
        rows.pop()
    for down, across in sheet.merged:
        if down[0] >= len(rows) or across[0] >= width:
            continue
        text = rows[down[0]][across[0]]
        columns = across[:1] if is_value(text) else range(across[0], min(across.stop, width))
        for row in rows[down[0] : down.stop]:
            for at in columns:
                row[at] = row[at] or Covered(text)
    head = "\n".join(",".join(row) for row in rows[:HEAD_ROWS])
    return Grid(rows, list(range(1, len(rows) + 1)), head, "likely decimal")


def _as_text(value: Any, number_format: str = "") -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        # With an exponent, the point cannot be taken for a thousands separator.
        text = str(int(value)) if float(value).is_integer() else f"{value:.17e}"
        is_percent = "%" in number_format and "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)
        return Percent(text) if is_percent else text
    if isinstance(value, datetime.timedelta):
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, datetime.datetime) and value.year == 1900 and value.time() == datetime.time():
        return "24:00"  # how a spreadsheet stores that time of day
    return "" if value is None else str(value).strip()


def _zipped(file: File) -> Iterator[_Sheet]:
    with zipfile.ZipFile(io.BytesIO(file.raw)) as archive:
        if sum(item.file_size for item in archive.infolist()) > MAX_SERIES_BYTES:
            raise InputError(f"{file.path}: unpacks to over {MAX_SERIES_BYTES // 2**20} MB, which is the limit.")
        yield from _ods(archive) if "content.xml" in archive.namelist() else _xlsx(file.raw, archive)


def _xlsx(raw: bytes, archive: zipfile.ZipFile) -> Iterator[_Sheet]:
    import openpyxl

    def cells_of(sheet: Any) -> list[Any]:
        sheet.reset_dimensions()  # some writers state them wrongly
        return [row[:MAX_COLUMNS] for row in sheet.iter_rows()]

    awaits_calculation = any(b"fullCalcOnLoad" in archive.read(n) for n in archive.namelist() if "workbook.xml" in n)
    for source in openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True).worksheets:
        cells = cells_of(source)
        sheet = _Sheet(source.title, [[_as_text(c.value, c.number_format or "") for c in row] for row in cells])
        # The quick, read-only mode tells of neither merged cells nor formulas.
        xml = archive.read(source._worksheet_path)
        for area in re.findall(rb'mergeCell ref="(\w+:\w+)"', xml):
            left, top, right, bottom = openpyxl.utils.range_boundaries(area.decode())
            sheet.merged.append((range(top - 1, bottom), range(left - 1, right)))
        if re.search(rb"<(\w+:)?f[ >]", xml):
            written = cells_of(openpyxl.load_workbook(io.BytesIO(raw), read_only=True)[source.title])
            formulas = [(i, j) for i, row in enumerate(written) for j, c in enumerate(row) if c.data_type == "f"]
            # Libraries that do not calculate save no result, or zero for every formula.
            none_calculated = awaits_calculation and not any(cells[i][j].value for i, j in formulas)
            for i, j in formulas:
                result = cells[i][j]
                if result.data_type == "n" and (result.value is None or none_calculated):
                    sheet.rows[i][j] = written[i][j].value if isinstance(written[i][j].value, str) else "=array"
        yield sheet


def _xls(raw: bytes) -> Iterator[_Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=raw, formatting_info=True, logfile=io.StringIO())

    def text_of(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE and cell.value <= 1:
            return _as_text(datetime.timedelta(days=cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _as_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _as_text(value, getattr(style, "format_str", None) or "")

    for sheet in book.sheets():
        merged = [(range(top, bottom), range(left, right)) for top, bottom, left, right in sheet.merged_cells]
        yield _Sheet(sheet.name, [[text_of(cell) for cell in row] for row in sheet.get_rows()], merged)


def _ods(archive: zipfile.ZipFile) -> Iterator[_Sheet]:
    """Runs of equal rows and cells are stored once, and an empty run often reaches the sheet's edge."""
    for table in ElementTree.fromstring(archive.read("content.xml")).iter(f"{_TABLE}table"):
        sheet, row_at = _Sheet(table.get(f"{_TABLE}name", "")), 0
        for element in table.iter(f"{_TABLE}table-row"):
            row: list[str] = []
            column_at = 0
            for cell in element:
                repeats = _count(cell, "columns-repeated")
                if (text := _ods_text(cell)) and column_at < MAX_COLUMNS:
                    row += [""] * (column_at - len(row)) + [text] * min(repeats, MAX_COLUMNS - column_at)
                down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if down * across > 1:
                    sheet.merged.append((range(row_at, row_at + down), range(column_at, column_at + across)))
                column_at += repeats
            repeats = _count(element, "rows-repeated")
            if row:
                if (row_at + repeats) * len(row) > 10 * MAX_ROWS or row_at + repeats > MAX_ROWS:
                    raise ValueError("it has too many cells")
                sheet.rows += [[]] * (row_at - len(sheet.rows)) + [row] * repeats
            row_at += repeats
        yield sheet


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _ods_text(cell: ElementTree.Element) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    if kind in ("float", "percentage", "currency") and (number := cell.get(f"{_OFFICE}value")):
        return _as_text(float(number), "%" * (kind == "percentage"))
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value", "")
    if kind == "time":
        hours, minutes, seconds = map(float, re.findall(r"[\d.]+", cell.get(f"{_OFFICE}time-value", ""))[-3:])
        return _as_text(datetime.timedelta(hours=hours, minutes=minutes, seconds=seconds))
    paragraphs = cell.findall(f"{_TEXT}p")
    formula = cell.get(f"{_TABLE}formula")
    if formula and kind != "string" and not paragraphs:
        return "=" + formula.partition("=")[2]
    return " ".join("".join(paragraph.itertext()) for paragraph in paragraphs).strip()
