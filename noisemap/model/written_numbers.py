"""Numbers that are written as text, with a decimal point or a decimal comma."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from noisemap.model.acoustics import Array

SPACE_BETWEEN_THOUSANDS = "(\\d)[ \u00a0\u2009\u202f'\u2019](\\d{3})"


@dataclass(frozen=True)
class Readings:
    """Each word's value if the decimal mark is a point, and if it is a comma; NaN where that makes no sense."""

    point: Array
    comma: Array
    words: pd.Series

    @property
    def twofold(self) -> Array:
        """Such as 1.200, which is 1.2 or 1200."""
        return np.isfinite(self.point) & np.isfinite(self.comma) & (self.point != self.comma)

    @property
    def marks(self) -> set[str]:
        """The decimal marks that some word shows beyond doubt."""
        shown = {".": np.isnan(self.comma) & ~np.isnan(self.point), ",": np.isnan(self.point) & ~np.isnan(self.comma)}
        return {mark for mark, where in shown.items() if where.any()}


def readings(words: pd.Series, low: float = -np.inf, high: float = np.inf) -> Readings:
    """Of two possible values, one outside `low` to `high` is ruled out."""
    words = words.str.replace("\u2212", "-").str.lstrip("'")
    for _ in range(2):
        words = words.str.replace(SPACE_BETWEEN_THOUSANDS, r"\1\2", regex=True)
    point, comma = _read(words, ".", ","), _read(words, ",", ".")
    point_fits, comma_fits = ((low <= values) & (values <= high) for values in (point, comma))
    return Readings(
        np.where(comma_fits & ~point_fits, np.nan, point), np.where(point_fits & ~comma_fits, np.nan, comma), words
    )


def _read(words: pd.Series, mark: str, thousands: str) -> Array:
    grouped = rf"[1-9][0-9]{{0,2}}(?:\{thousands}[0-9]{{3}})+"
    number = rf"[+-]?(?:(?:[0-9]+|{grouped})(?:\{mark}[0-9]*)?|\{mark}[0-9]+)(?:[eE][+-]?[0-9]+)?"
    digits = words.where(words.str.fullmatch(number).fillna(False)).str.replace(thousands, "").str.replace(mark, ".")
    return digits.to_numpy(dtype=object, na_value=np.nan).astype(float)


def common_mark(columns: Iterable[Readings]) -> str | None:
    """The decimal mark of a table, if its columns show one and the same."""
    marks = set().union(*(column.marks for column in columns))
    return marks.pop() if len(marks) == 1 else None


def settled(read: Readings, stated: str | None, of_table: str | None) -> tuple[Array, Array, Array]:
    """The values, which of them are ambiguous (and NaN), and which follow the decimal mark of other cells."""
    nowhere = np.zeros(len(read.point), dtype=bool)
    values, twofold = np.where(np.isnan(read.point), read.comma, read.point), read.twofold
    mark = stated or (common_mark([read]) if read.marks else of_table)
    if not twofold.any():
        return values, nowhere, nowhere
    if mark is None:
        return np.where(twofold, np.nan, values), twofold, nowhere
    values = np.where(twofold & (mark == ","), read.comma, values)
    if stated:
        return values, nowhere, nowhere
    # A program that writes 492.25 does not write 1.200 for 1.2: someone typed that, and may have meant 1200.
    three_decimals = read.words.str.contains(rf"\{mark}[0-9]{{3}}$").to_numpy(dtype=bool, na_value=False)
    padded = read.words.str.endswith("0").to_numpy(dtype=bool, na_value=False)
    habit = (three_decimals & ~twofold).any()
    doubtful = twofold & three_decimals & ~habit & (padded | (not read.marks and twofold.sum() > 1))
    return np.where(doubtful, np.nan, values), doubtful, twofold & ~doubtful & ~habit
