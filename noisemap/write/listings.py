"""The tables of a report. A `Listing` also goes into the workbook, whole and with its numbers as numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from noisemap.model.language import tr, tr_count
from noisemap.write.column_titles import column_title
from noisemap.write.words import Words

ROWS_SHOWN = 2000
# Columns whose cells are our own words, and not the user's.
_CODED = (
    *("status", "type", "doubt", "source", "severity", "class", "verdict", "use", "exception"),
    *("chosen_as", "outcome", "measure", "state", "layer"),
)
# Flags of the input, which are numbers where some cells are empty.
_FLAGS = ("sensitive",)
_DECIBELS = (
    "lden",
    "lnight",
    "lday",
    "levening",
    "level",
    "emission",
    "base_emission",
    "difference",
    "ceiling",
    "excess",
)


@dataclass(frozen=True)
class Table:
    """Text, ready to print. Without `numeric`, every column but the first holds numbers."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    numeric: Sequence[bool] = ()
    remark: str = ""


@dataclass(frozen=True)
class Listing:
    """A table as it is. Its columns are titled by `column_title`, and one that is not known by its own name."""

    title: str
    rows: pd.DataFrame
    remark: str = ""

    def titled(self) -> pd.DataFrame:
        rows, words = pd.DataFrame(self.rows).drop(columns=["geometry", "origin"], errors="ignore"), Words()
        coded = {name: rows[name].map(words.known, na_action="ignore") for name in _CODED if name in rows}
        coded |= {name: rows[name].astype("boolean") for name in _FLAGS if name in rows}
        return rows.assign(**coded).rename(columns=column_title)

    def printed(self) -> Table:
        names = [name for name in self.rows if name not in ("geometry", "origin")]
        rows = self.titled().head(ROWS_SHOWN)
        filled = [(name, *column) for name, column in zip(names, rows.items(), strict=True) if column[1].notna().any()]
        left_out = len(self.rows) - len(rows)
        more = tr_count("{count:,} more row is in the workbook.", "{count:,} more rows are in the workbook.", left_out)
        return Table(
            self.title,
            [str(title) for _, title, _ in filled],
            [list(row) for row in zip(*(_printed(name, cells) for name, _, cells in filled), strict=True)],
            [cells.dtype.kind in "iuf" for *_, cells in filled],
            f"{self.remark} {more if left_out else ''}".strip(),
        )


def _printed(name: str, cells: pd.Series) -> list[str]:
    if name in ("x", "y"):
        # As a GIS takes them.
        return ["–" if pd.isna(cell) else f"{cell:.0f}" for cell in cells.tolist()]
    if name.startswith(_DECIBELS) and "rounded" not in name and not pd.api.types.is_integer_dtype(cells):
        decimals = 1
    elif not pd.api.types.is_float_dtype(cells) or (cells.dropna() % 1 == 0).all():
        decimals = 0
    else:
        in_tenths = ((cells.dropna() * 10).round(6) % 1 == 0).all()
        decimals = 1 if in_tenths or cells.abs().max() >= 30 else 3
    texts = {cell: shown(cell, decimals) for cell in cells.dropna().unique().tolist()}
    return ["–" if pd.isna(cell) else texts[cell] for cell in cells.tolist()]


def shown(value: Any, decimals: int | None = None) -> str:
    if isinstance(value, list):
        return "; ".join(map(shown, value))
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    if isinstance(value, int | float):
        return Words().number(value, decimals) if math.isfinite(value) else "–"
    return "–" if pd.isna(value) else str(value)
