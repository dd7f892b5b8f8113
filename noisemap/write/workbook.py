"""Tables as an .xlsx workbook, in which text is never a formula or a link."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from noisemap.model.language import tr

# Excel's limits. A longer table goes on in a next sheet.
ROWS_PER_SHEET, LONGEST_NAME = 1_048_575, 31
_NOT_IN_A_NAME = re.compile(r"[\[\]:*?/\\'\x00-\x1f]")
_ROWS_MEASURED = 200


def write_workbook(path: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """A sheet for each title, headed by the names of the columns. Numbers are stored unrounded."""
    try:
        with path.open("wb") as stream, xlsxwriter.Workbook(stream, {"constant_memory": True}) as book:
            for title, table in tables.items():
                for first in range(0, max(len(table), 1), ROWS_PER_SHEET):
                    _add_sheet(book, title, table.iloc[first : first + ROWS_PER_SHEET])
    except FileCreateError as error:
        raise error.args[0] from None


def _add_sheet(book: Any, title: str, table: pd.DataFrame) -> None:
    sheet = book.add_worksheet(_free_name(title, [sheet.name.lower() for sheet in book.worksheets()]))
    heading = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1, "bg_color": "#e8eef7"})
    # With the prefix, a cell stays text when someone edits it.
    text = book.add_format({"quote_prefix": True})
    for column, (name, cells) in enumerate(table.items()):
        widest = max((len(str(cell)) for cell in cells.iloc[:_ROWS_MEASURED] if isinstance(cell, str)), default=0)
        shown = book.add_format({"num_format": "#,##0.0##"}) if _has_fractions(cells) else None
        sheet.set_column(column, column, min(max(widest + 2, len(str(name)) / 2 + 5, 12), 60), shown)
        sheet.write_string(0, column, str(name), heading)
    sheet.set_row(0, 32)
    answers = {True: tr("yes"), False: tr("no")}
    for row, cells in enumerate(zip(*(cells.tolist() for _, cells in table.items()), strict=True), 1):
        for column, cell in enumerate(cells):
            if isinstance(cell, bool):
                sheet.write_string(row, column, answers[cell])
            elif isinstance(cell, int | float):
                if math.isfinite(cell):
                    sheet.write_number(row, column, cell)
            elif isinstance(cell, str) or not pd.isna(cell):
                _write_text(sheet, row, column, str(cell), text)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), max(len(table.columns) - 1, 0))


def _write_text(sheet: Any, row: int, column: int, cell: str, looks: Any) -> None:
    # XlsxWriter takes text between these tags for markup of its own, and would not escape it.
    is_markup = cell.startswith("<r>") and cell.endswith("</r>")
    sheet.write_string(row, column, cell + " " * is_markup, looks)


def _has_fractions(cells: pd.Series) -> bool:
    return pd.api.types.is_float_dtype(cells) and bool((cells.dropna() % 1 != 0).any())


def _free_name(title: str, taken: list[str]) -> str:
    name = stem = _NOT_IN_A_NAME.sub(" ", title)[:LONGEST_NAME].strip() or "-"
    number = 1
    while name.lower() in taken:
        number += 1
        name = f"{stem[: LONGEST_NAME - 5]} ({number})"
    return name
