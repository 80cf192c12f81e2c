"""Tables as CSV and as a workbook. In both, text that starts like a formula stays text."""

import contextlib
import io
import math
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from islandmix.core.errors import InputError

_FORMULA_STARTS = ("=", "+", "-", "@", "'", "\t", "\r")


def csv_text(table: pd.DataFrame) -> str:
    """A spreadsheet runs text that starts like a formula, so such text gets a leading apostrophe."""
    safe = _with_text_mapped(table, lambda text: f"'{text}" if text.startswith(_FORMULA_STARTS) else text)
    for column in safe.select_dtypes("float"):  # three times as fast as pandas's own `float_format`
        cells = ["" if math.isnan(value) else f"{value:.12g}" for value in safe[column].to_numpy(float).tolist()]
        safe[column] = pd.Series(cells, safe.index, dtype=object)
    return safe.to_csv(index=table.index.name is not None, lineterminator="\n")


def read_csv(path: Path, text_columns: tuple[str, ...] = ()) -> pd.DataFrame:
    try:
        table = pd.read_csv(path, keep_default_na=False, na_values=[""], dtype=dict.fromkeys(text_columns, str))
    except (OSError, ValueError):
        raise InputError(f"{path}: is missing, or is not a table of islandmix's.") from None
    return _with_text_mapped(table, lambda text: text.removeprefix("'"))


def _with_text_mapped(table: pd.DataFrame, change: Callable[[str], str]) -> pd.DataFrame:
    def mapped(value: Any) -> Any:
        return change(value) if isinstance(value, str) else value

    table = pd.DataFrame(table, copy=True)
    for column in table.select_dtypes(exclude=["number", "bool"]):
        table[column] = table[column].map(mapped)
    return table.rename(columns=mapped)


def workbook(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    try:
        return _filled(book, sheets)
    except OSError as error:  # openpyxl builds each sheet in a temporary file
        for sheet in book.worksheets:
            _abandon(sheet)
        raise InputError(
            f"The workbook cannot be built in the system's temporary folder ({error.strerror or error}), "
            "so nothing was written. Make room there, or leave out --xlsx."
        ) from None


def _abandon(sheet: Any) -> None:
    """Left open, a sheet fails again when it is collected, and prints a traceback. Its file would keep the room."""
    with contextlib.suppress(Exception):
        sheet._rows.close()
    with contextlib.suppress(Exception):
        sheet._writer.close()
    with contextlib.suppress(Exception):
        sheet._writer.cleanup()


def _filled(book: Any, sheets: Mapping[str, pd.DataFrame]) -> bytes:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.writer.excel import ExcelWriter

    def kept(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return None if pd.isna(value) else value
        cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
        cell.data_type = "s"
        return cell

    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        flat = table.reset_index() if table.index.name else table
        for row in (list(flat.columns), *flat.itertuples(index=False)):
            sheet.append([kept(sheet, value) for value in row])
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:  # `book.save` leaves it open at a fault
        ExcelWriter(book, archive).write_data()
    return content.getvalue()
