"""The cells of a user's column as numbers, flags, choices or text."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_float_dtype, is_integer_dtype, is_numeric_dtype, is_object_dtype

from noisemap.model.acoustics import Array
from noisemap.model.columns import Column
from noisemap.model.language import tr
from noisemap.model.names import plain
from noisemap.model.notes import Notes
from noisemap.model.terms import term
from noisemap.model.written_numbers import common_mark, readings, settled

TEXT = "string[pyarrow]"
MISSING_NUMBERS = (-999, -9999, -99999, -999999)
MISSING_WORDS = ("-", "–", "null", "<null>", "none", "nan", "na", "n/a", "#n/a", "#n/b", "nvt", "n.v.t.", "onbekend")
FLAG_WORDS = {
    **dict.fromkeys(("1", "1.0", "1,0", "-1", "true", "t", "yes", "y", "ja", "j", "waar", "x"), 1.0),
    **dict.fromkeys(("0", "0.0", "0,0", "false", "f", "no", "n", "nee", "onwaar"), 0.0),
}

Refuse: TypeAlias = Callable[[Array, str, str, str], None]


@dataclass(frozen=True)
class DecimalMark:
    """The mark that the user states for a table, and the one that its cells show."""

    stated: str | None = None
    shown: str | None = None


def decimal_mark(columns: Iterable[tuple[pd.Series, Column]], stated: str | None) -> DecimalMark:
    written = [(cells, column) for cells, column in columns if column.type == "number" and not _is_numeric(cells)]
    if stated or not written:
        return DecimalMark(stated)
    distinct = [(_words(cells[~_stored_numbers(cells)]).drop_duplicates(), column) for cells, column in written]
    return DecimalMark(None, common_mark(readings(words, column.low, column.high) for words, column in distinct))


def as_text(cells: pd.Series) -> pd.Series:
    """Trimmed text; a whole number has no decimals, however it was stored."""
    if is_integer_dtype(cells):
        return cells.astype(TEXT)
    if is_float_dtype(cells) and (cells.dropna().abs() < 2**53).all() and (cells.dropna() % 1 == 0).all():
        cells = cells.astype("Int64")
    elif is_object_dtype(cells):
        cells = cells.map(_cell_text, na_action="ignore")
    text = cells.astype(TEXT).str.strip()
    return text.mask((text == "").fillna(False))


def _cell_text(cell: object) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def convert(
    cells: pd.Series, column: Column, rows: pd.DataFrame, notes: Notes, mark: DecimalMark | None = None
) -> pd.Series | Array:
    """The cells in our form. `rows` gives the features' names for messages; a bad cell comes back empty."""
    if column.type == "text":
        return as_text(cells)
    refuse = partial(_refuse, cells, rows, notes)
    if column.type in ("flag", "choice"):
        words = _words(cells)
        return _named_values(words.mask(words.isin(list(map(str, MISSING_NUMBERS)))), column, refuse)

    if _is_numeric(cells):
        values = cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
    else:
        values, inferred = _written_values(cells, column, mark or DecimalMark(), refuse)
        if inferred.any():
            text = tr(
                "'{cells}' is read as {values:g}, by the decimal mark of other cells.",
                cells=cells[inferred].iloc[0],
                values=values[inferred][0],
            )
            notes.about(rows, inferred, "assumption", "decimal-mark", text, "", str(cells.name))
    markers = np.isin(values, MISSING_NUMBERS)
    text = tr("A marker such as -999 is read as empty.")
    notes.about(rows, markers, "repair", "missing-marker", text, "", str(cells.name))
    values[markers] = np.nan
    if column.unit.startswith("vehicles"):
        text = tr("A number such as 9999 may mean unknown, but counts as traffic.")
        suspect = np.isin(-values, MISSING_NUMBERS[1:])
        notes.about(rows, suspect, "warning", "marker-like", text, tr("If so, empty the cell."), str(cells.name))
    outside = (values < column.low) | (values > column.high) | np.isinf(values)
    span = (
        tr("{low:g} or more", low=column.low)
        if np.isinf(column.high)
        else tr("{low:g} to {high:g}", low=column.low, high=column.high)
    )
    remedy = (
        tr("Give a finite number.")
        if np.isinf(column.low)
        else tr("Give {text}.", text=f"{span} {term(column.unit)}".strip())
    )
    refuse(outside, "out-of-range", tr("is out of range."), remedy)
    values[outside] = np.nan
    if column.type == "whole":
        refuse(values % 1 > 0, "not-whole", tr("is not a whole number."), tr("Round it."))
    return values


def _refuse(
    cells: pd.Series, rows: pd.DataFrame, notes: Notes, which: Array, code: str, text: str, remedy: str
) -> None:
    if which.any():
        shown = str(cells[which].iloc[0])[:40]
        notes.about(rows, which, "error", code, f"{shown!r} {text}", remedy, str(cells.name))


def _named_values(words: pd.Series, column: Column, refuse: Refuse) -> pd.Series:
    if column.type == "flag":
        values, allowed = words.map(FLAG_WORDS).astype(float), tr("true or false (ja or nee, 1 or 0)")
    else:
        known = {plain(word): name for name, aliases in column.choices.items() for word in (name, *aliases)}
        values = words.map({word: known.get(plain(word)) for word in words.dropna().unique()}).astype(TEXT)
        allowed = tr("one of: {words}", words=", ".join(column.choices))
    refuse(
        (values.isna() & words.notna()).to_numpy(),
        "unknown-value",
        tr("is not understood."),
        tr("Use {allowed}.", allowed=allowed),
    )
    return values


def _written_values(cells: pd.Series, column: Column, mark: DecimalMark, refuse: Refuse) -> tuple[Array, Array]:
    stored = _stored_numbers(cells)
    words = _words(cells).mask(stored)
    for unit in column.units:
        words = words.str.removesuffix(unit).str.rstrip()
    percent = np.zeros(len(words), dtype=bool)
    if (column.low, column.high) == (0, 1):
        percent, words = (
            words.str.endswith("%").to_numpy(bool, na_value=False),
            words.str.removesuffix("%").str.rstrip(),
        )
    # What the user states also holds where it gives a value out of range, which is then refused.
    limits = () if mark.stated else (column.low, column.high)
    values, ambiguous, inferred = settled(readings(words, *limits), mark.stated, mark.shown)
    refuse(
        ambiguous,
        "ambiguous-number",
        tr("is ambiguous: its separator may mark thousands or decimals."),
        tr('Write it without a thousands separator, or give the layer decimal = "," or "." in a project file.'),
    )
    unread = np.isnan(values) & words.notna().to_numpy() & ~ambiguous
    refuse(unread, "not-a-number", tr("is not a number."), tr("Give only a number, or leave the cell empty."))
    values[percent] /= 100
    values[stored] = cells[stored].to_numpy(dtype=float)
    return values, inferred


def _is_numeric(cells: pd.Series) -> bool:
    return is_numeric_dtype(cells) and not is_bool_dtype(cells)


def _stored_numbers(cells: pd.Series) -> Array:
    """A spreadsheet column holds true numbers beside text."""
    if not is_object_dtype(cells):
        return np.zeros(len(cells), dtype=bool)
    return np.array(
        [isinstance(cell, float) or (type(cell) is int and abs(cell) < 2**63) for cell in cells], dtype=bool
    )


def _words(cells: pd.Series) -> pd.Series:
    words = as_text(cells).str.lower()
    return words.mask(words.isin(MISSING_WORDS))
