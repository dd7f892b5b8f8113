"""The cells of a user's column as numbers, flags, choices or text."""

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_float_dtype, is_numeric_dtype

from noisemap.model.acoustics import Array
from noisemap.model.columns import Column
from noisemap.model.names import plain
from noisemap.model.notes import Notes

MISSING_NUMBERS = (-999, -9999, -99999)
MISSING_WORDS = ("", "-", "null", "<null>", "none", "nan", "na", "n/a", "#n/a", "#n/b", "nvt", "n.v.t.", "onbekend")
FLAG_WORDS = {
    **dict.fromkeys(("1", "1.0", "1,0", "true", "t", "yes", "y", "ja", "j", "waar", "x"), 1.0),
    **dict.fromkeys(("0", "0.0", "0,0", "false", "f", "no", "n", "nee", "onwaar"), 0.0),
}


def as_text(cells: pd.Series) -> pd.Series:
    """Trimmed text; a whole number has no decimals, however it was stored."""
    if is_float_dtype(cells) and (cells.dropna().abs() < 2**53).all() and (cells.dropna() % 1 == 0).all():
        cells = cells.astype("Int64")
    text = cells.astype("string[pyarrow]").str.strip()
    return text.mask((text == "").fillna(False))


def convert(cells: pd.Series, column: Column, rows: pd.DataFrame, notes: Notes) -> pd.Series | Array:
    """The cells in our form. `rows` gives the features' names for messages; a bad cell comes back empty."""

    def refuse(which: Array, code: str, text: str, remedy: str) -> None:
        if which.any():
            shown = str(cells[which].iloc[0])[:40]
            notes.about(rows, which, "error", code, f"'{shown}' {text}", remedy, str(cells.name))

    if column.type == "text":
        return as_text(cells)
    if column.type in ("flag", "choice"):
        words = _words(cells)
        if column.type == "flag":
            values, allowed = words.map(FLAG_WORDS).astype(float), "true or false (ja or nee, 1 or 0)"
        else:
            known = {plain(word): name for name, aliases in column.choices.items() for word in (name, *aliases)}
            values = words.map(plain, na_action="ignore").map(known).astype("string[pyarrow]")
            allowed = "one of: " + ", ".join(column.choices)
        refuse((values.isna() & words.notna()).to_numpy(), "unknown-value", "is not understood.", f"Use {allowed}.")
        return values

    if is_numeric_dtype(cells) and not is_bool_dtype(cells):
        values = cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
    else:
        words = _words(cells)
        values, ambiguous = parse_numbers(words, column.high)
        refuse(
            ambiguous,
            "ambiguous-number",
            "is ambiguous: its separator may mark thousands or decimals.",
            'Write it without a thousands separator, or give the layer decimal = "," or "." in a project file.',
        )
        unread = np.isnan(values) & words.notna().to_numpy() & ~ambiguous
        refuse(unread, "not-a-number", "is not a number.", "Give a number without a unit.")
    markers = np.isin(values, MISSING_NUMBERS)
    notes.about(
        rows, markers, "repair", "missing-marker", "A marker such as -999 is read as empty.", "", str(cells.name)
    )
    values[markers] = np.nan
    outside = (values < column.low) | (values > column.high) | np.isinf(values)
    span = f"{column.low:g} or more" if np.isinf(column.high) else f"{column.low:g} to {column.high:g}"
    refuse(outside, "out-of-range", "is out of range.", f"Give {f'{span} {column.unit}'.strip()}.")
    if column.type == "whole":
        refuse(~outside & (np.where(outside, 0, values) % 1 > 0), "not-whole", "is not a whole number.", "Round it.")
    return np.where(outside, np.nan, values)


def _words(cells: pd.Series) -> pd.Series:
    words = as_text(cells).str.lower()
    return words.mask(words.isin(MISSING_WORDS))


def parse_numbers(words: pd.Series, highest: float = np.inf, decimal: str | None = None) -> tuple[Array, Array]:
    """Numbers written with a decimal point or comma, and which of them could be read in two ways.

    `1.200` is 1.2 or 1200. It is settled by `decimal`, by a cell of the same column that shows the decimal mark,
    or by 1200 being above `highest`.
    """
    words = words.str.replace("[\\s\u00a0\u202f']", "", regex=True).str.replace("\u2212", "-")

    def read(mark: str, thousands: str) -> Array:
        grouped = rf"[1-9]\d{{0,2}}(?:\{thousands}\d{{3}})+"
        fits = words.str.fullmatch(rf"[+-]?(?:(?:\d+|{grouped})(?:\{mark}\d*)?|\{mark}\d+)(?:[eE][+-]?\d+)?")
        digits = words.where(fits.fillna(False)).str.replace(thousands, "").str.replace(mark, ".")
        return digits.to_numpy(dtype=object, na_value=np.nan).astype(float)

    point, comma = read(".", ","), read(",", ".")
    if decimal is None:
        shows_point = (~np.isnan(point) & (np.isnan(comma) | (comma > highest)) & (point <= highest)).any()
        shows_comma = (~np.isnan(comma) & (np.isnan(point) | (point > highest)) & (comma <= highest)).any()
        if shows_point == shows_comma:
            both = (point != comma) & (np.maximum(point, comma) <= highest)
            return np.where(both, np.nan, np.fmin(point, comma)), both
        decimal = "." if shows_point else ","
    return point if decimal == "." else comma, np.zeros(len(words), dtype=bool)
