"""CSV and Excel tables as people save them."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from noisemap.model.archives import checked_members
from noisemap.model.language import tr
from noisemap.model.notes import InputError, Notes
from noisemap.read.text import read_text

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
EXCEL_SUFFIXES = (".xlsx", ".xlsm")
SEPARATORS = "\t;,|"
SAMPLE_LINES = 60
LONGEST_CELL = 2**31 - 1
EXCEL_ROWS = 2**20
DATA_CELL = re.compile(r"[-+]?[\d.,]+|[A-Za-z ]+\([-+\d(].*", re.DOTALL)

Row = tuple[int, Sequence[Any]]


def read_csv(path: Path, origin: str, notes: Notes) -> pd.DataFrame:
    """All cells as text, indexed from 1."""
    text = read_text(path, origin, notes)
    if stated := re.match(r'"?sep=(.)"?.*', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = _separator(text)
    csv.field_size_limit(LONGEST_CELL)
    rows: list[Row] = []
    line = 1
    try:
        reader = csv.reader(io.StringIO(_tidy_quotes(text, separator)), **_dialect(separator), strict=True)
        for cells in reader:
            rows.append((line, cells))
            line = reader.line_num + 1
    except (csv.Error, ValueError, TypeError):
        raise InputError(
            tr(
                '{origin}, line {line}: a quote (") is not closed where its cell ends. Correct it.',
                origin=origin,
                line=line,
            )
        ) from None
    return _table(rows, origin, notes, separator).astype("string[pyarrow]")


def _dialect(separator: str) -> dict[str, Any]:
    return {"delimiter": separator, "skipinitialspace": True}


def _tidy_quotes(text: str, separator: str) -> str:
    """Padding after a closing quote would count as damage."""
    return re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE) if '" ' in text else text


def _separator(text: str) -> str:
    """The one that cuts a line of names into the most cells, and as many as it cuts the lines below into."""
    lines = [line[:100_000] for line in text[:2_000_000].split("\n") if line.strip()][:SAMPLE_LINES]

    def score(separator: str) -> tuple[int, int]:
        rows = list(csv.reader(lines, **_dialect(separator)))
        widths = Counter(len(row) for row in rows)
        headers = {len(row) for row in rows if len(row) > 1 and _is_header(row)}
        return max(((min(widths[width], 2), width) for width in headers), default=(0, max(widths, default=0)))

    return max(SEPARATORS, key=score)


def _is_header(cells: Sequence[Any]) -> bool:
    filled = [str(cell).strip() for cell in cells if _is_filled(cell)]
    return 2 * sum(bool(DATA_CELL.fullmatch(cell)) for cell in filled) < len(filled)


def _is_filled(cell: Any) -> bool:
    return cell is not None and (not isinstance(cell, str) or bool(cell.strip()))


@contextmanager
def _workbook(path: Path, origin: str, data_only: bool = True) -> Iterator[Any]:
    import openpyxl

    try:
        with path.open("rb") as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            checked_members(zipfile.ZipFile(stream), origin)
            yield openpyxl.load_workbook(stream, read_only=True, data_only=data_only)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise InputError(
            tr(
                "{origin}: cannot be read ({error}). Open it in Excel and save it again as .xlsx.",
                origin=origin,
                error=error,
            )
        ) from None


def sheet_names(path: Path, origin: str) -> list[str]:
    """The sheets that hold something."""
    with _workbook(path, origin) as book:
        return [sheet.title for sheet in book.worksheets if next(_sheet_rows(sheet, origin), None)]


def _sheet_rows(sheet: Any, origin: str) -> Iterator[Row]:
    """The cells that the file holds, each with its `column`."""
    from openpyxl.cell.read_only import ReadOnlyCell

    sheet.reset_dimensions()
    # openpyxl pads a row up to its last cell, which may be in column 16,384. Without this hook it is only slower.
    sheet._get_row = lambda cells, *_: [ReadOnlyCell(sheet, **cell) for cell in cells]
    for number, padded in enumerate(sheet.iter_rows(), 1):
        cells = [cell for cell in padded if isinstance(cell, ReadOnlyCell)]
        if number > EXCEL_ROWS:
            raise InputError(tr("{origin}: has more rows than Excel allows. Save it again.", origin=origin))
        if any(_is_filled(cell.value) for cell in cells):
            yield number, cells


def _as_shown(cell: Any) -> Any:
    """Excel stores 4% as 0.04. More than three decimals keep the point from passing for a thousands separator."""
    if type(cell.value) in (int, float) and re.search(r"[0#] ?%", cell.number_format):
        return f"{100 * cell.value:.10f}%"
    return cell.value


def _refuse_uncomputed(path: Path, sheet: str, empty: set[str], origin: str) -> None:
    """A script can save a formula without its outcome, which would pass for an empty cell."""
    with _workbook(path, origin, data_only=False) as book:
        for _, cells in _sheet_rows(book[sheet], origin):
            if open_ := [cell.coordinate for cell in cells if cell.data_type == "f" and cell.coordinate in empty]:
                raise InputError(
                    tr(
                        "{origin}, cell {open}: has a formula that was never computed. Open it in Excel and save it.",
                        origin=origin,
                        open=open_[0],
                    )
                )


def read_sheet(path: Path, sheet: str, origin: str, notes: Notes) -> pd.DataFrame:
    """Cells keep the type that Excel gave them."""
    rows: list[tuple[int, dict[int, Any]]] = []
    empty: set[str] = set()
    with _workbook(path, origin) as book:
        for number, cells in _sheet_rows(book[sheet], origin):
            rows.append((number, {cell.column: _as_shown(cell) for cell in cells if _is_filled(cell.value)}))
            empty.update(cell.coordinate for cell in cells if cell.value is None and cell.data_type == "n")
    if empty:
        _refuse_uncomputed(path, sheet, empty, origin)
    return _table(_side_by_side(rows), origin, notes)


def _side_by_side(rows: list[tuple[int, dict[int, Any]]]) -> list[Row]:
    """Only the columns that the first rows use can have a name. One last cell stands for all the others."""
    columns = sorted({1}.union(*(cells for _, cells in rows[:SAMPLE_LINES])))
    places = {column: place for place, column in enumerate(columns)}
    lists = []
    for number, cells in rows:
        placed = {places.get(column, len(places)): value for column, value in cells.items()}
        lists.append((number, [placed.get(place) for place in range(max(placed) + 1)]))
    return list(lists)


def _table(rows: list[Row], origin: str, notes: Notes, separator: str = "") -> pd.DataFrame:
    rows = [row for row in rows if any(map(_is_filled, row[1]))]
    if not rows:
        raise InputError(tr("{origin}: is empty. Check that this is the right file.", origin=origin))
    start = _header_position(rows, origin)
    line, header = rows[start]
    if start:
        notes.add(
            "info",
            "title",
            tr("The column names are on line {line}; the text above is skipped.", line=line),
            origin=origin,
        )
    names = [" ".join(str(cell).split()) if _is_filled(cell) else "" for cell in header]
    width = max(position for position, name in enumerate(names) if name) + 1
    body = [row for row in rows[start + 1 :] if row[1] != header]
    if separator:
        _check_widths(body, width, len(header), separator, origin)
    unnamed = [position for position, name in enumerate(names[:width]) if not name]
    for line, row in body:
        if any(map(_is_filled, [*row[width:], *(row[position] for position in unnamed if position < len(row))])):
            text = tr("Cells without a column name above them, as on line {line}, are not used.", line=line)
            notes.add("info", "unnamed-column", text, origin=origin)
            break
    cells = [row[:width] if len(row) >= width else [*row, *[None] * (width - len(row))] for _, row in body]
    table = pd.DataFrame(cells, columns=names[:width], index=pd.RangeIndex(1, len(cells) + 1), dtype=object)
    return table.loc[:, table.columns != ""]


def _header_position(rows: list[Row], origin: str) -> int:
    """The first row of names that is about as wide as the table; a title fills only a cell or two."""
    filled = [sum(map(_is_filled, cells)) for _, cells in rows[:SAMPLE_LINES]]
    named = []
    for position, (_, cells) in enumerate(rows[:SAMPLE_LINES]):
        if _is_header(cells):
            named.append(position)
        elif named and filled[position] > 2:
            break
    if not named:
        raise InputError(tr("{origin}: has no row of column names. Add one above the data.", origin=origin))
    widest = max(named, key=lambda position: filled[position])
    # A row of words with a remark beside it is wider than the header, which still names the columns in common use.
    near = (position for position in named if position < widest and filled[position] >= max(2, filled[widest] - 1))
    return next((position for position in near if _names_common_columns(rows[position:SAMPLE_LINES])), widest)


def _names_common_columns(rows: list[Row]) -> bool:
    """Whether the first row fills each column that most rows below it do. A first column of row numbers has no name."""
    first, *below = ({column for column, cell in enumerate(cells) if _is_filled(cell)} for _, cells in rows)
    counts = Counter(column for columns in below for column in columns)
    return all(column in first for column, count in counts.items() if column and 2 * count > len(below))


def _check_widths(rows: list[Row], width: int, header_width: int, separator: str, origin: str) -> None:
    """A row with cells too many or too few may have its values under the wrong names."""
    for line, cells in rows:
        if len(cells) < width or (len(cells) > header_width and any(map(_is_filled, cells[header_width:]))):
            remedy = (
                tr(
                    "Put quotes round cells that contain {separator!r}, such as WKT and decimal commas.",
                    separator=separator,
                )
                if len(cells) > width
                else tr("Complete the line, or remove it if it is a remark or a total.")
            )
            raise InputError(
                tr(
                    "{origin}, line {line}: has {count} cells under {width} column names. {remedy}",
                    origin=origin,
                    line=line,
                    count=len(cells),
                    width=width,
                    remedy=remedy,
                )
            )
