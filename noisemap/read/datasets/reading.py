"""What the presets share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from noisemap.model.accounts import leave_out
from noisemap.model.language import tr
from noisemap.model.matching import find_column
from noisemap.model.notes import Notes
from noisemap.model.table import attribute_names, features
from noisemap.model.values import MISSING_NUMBERS, MISSING_WORDS, as_text
from noisemap.read.files import Table

HARD, SOFT = 0.0, 1.0
# The code of a note that holds only if the input has no screens.
SCREENS_NOT_READ = "screens-not-read"
# What databases and shapefiles write for a period that has no end: the year 2299 or 9999, or their day zero.
_NO_END = r"(?:\d\d?[-/]\d\d?[-/])?(?:2299|9999|1899|0000).*|0|infinity"


@dataclass(frozen=True)
class Reading:
    """A table that a preset is at work on. `columns` maps our names onto the table's.

    `given` are our columns whose empty cells will be filled, and `chosen_by` the user's columns under `where`.
    """

    table: Table | None
    origin: str
    siblings: Sequence[Table]
    columns: dict[str, str]
    given: Sequence[str]
    chosen_by: Sequence[str]
    notes: Notes

    def features(self, frame: pd.DataFrame) -> pd.DataFrame:
        return features(frame, self.origin, find_column(attribute_names(frame), self.columns.get("id", "id")))

    def without(self, frame: pd.DataFrame, reasons: Mapping[str, ArrayLike], remedy: str = "") -> pd.DataFrame:
        """The rows to which no reason applies. The others are named under the first that does."""
        rows, kept = self.features(frame), np.ones(len(frame), dtype=bool)
        for code, which in reasons.items():
            dropped = kept & np.asarray(which, dtype=bool)
            leave_out(rows, dropped, code, self.notes, remedy)
            kept &= ~dropped
        return frame[kept]

    def used_up(self, frame: pd.DataFrame, *names: str) -> pd.DataFrame:
        """Without the columns that a preset has read, which would otherwise be reported as not used."""
        read = {find_column(attribute_names(frame), name) for name in names} - {None, *self.columns.values()}
        return frame.drop(columns=list(read))


def as_numbers(cells: pd.Series) -> pd.Series:
    values = pd.to_numeric(as_text(cells).str.replace(",", "."), errors="coerce").astype(float)
    return values.mask(values.isin(MISSING_NUMBERS))


def words(frame: pd.DataFrame, *names: str) -> pd.Series:
    """The first of these columns that exists, in lower case, without spaces, and 1.0 as 1. Empty for no value."""
    column = find_column(attribute_names(frame), *names)
    if column is None:
        return pd.Series("", index=frame.index, dtype=object)
    text = as_text(frame[column]).fillna("").str.lower().str.replace(" ", "")
    return text.mask(text.isin(MISSING_WORDS), "").str.replace(r"^(-?\d+)[.,]0+$", r"\1", regex=True)


def any_filled(frame: pd.DataFrame, *names: str) -> np.ndarray:
    return np.any([(words(frame, name) != "").to_numpy(dtype=bool) for name in names], axis=0)


def has_ended(frame: pd.DataFrame, *names: str) -> np.ndarray:
    """Whether any of these columns has a real date."""
    dates = (words(frame, name) for name in names)
    return np.any([~date.str.fullmatch(f"(?:{_NO_END})?").to_numpy(dtype=bool) for date in dates], axis=0)


def classified_only(frame: pd.DataFrame, reading: Reading, absorption: ArrayLike | None = None) -> pd.DataFrame:
    """The ground that is known to be hard or soft. A column of the user's own wins over `absorption`."""
    if reading.columns.setdefault("absorption", "absorption") not in frame:
        frame = frame.assign(absorption=absorption)
    if "absorption" in reading.given:
        return frame
    unknown = as_text(frame[reading.columns["absorption"]]).isna().to_numpy()
    text = tr("Is neither hard nor soft, and takes the default ground.")
    remedy = tr("Give absorption under values to choose.")
    reading.notes.about(reading.features(frame), unknown, "warning", "ground-unknown", text, remedy)
    return frame[~unknown]
