"""One item's measurements, with the working and the conditions that a method writes down about them."""

import re
from dataclasses import dataclass, field
from typing import Any, NoReturn, TypeVar

import numpy as np
import pandas as pd

from noisemap.model.acoustics import Array, decibels, energy
from noisemap.model.industry_layers import INDUSTRY_BANDS
from noisemap.model.language import number, tr
from noisemap.model.model import numbers, texts
from noisemap.model.notes import InputError, Note, Notes, Severity

MET, FAILED, NOT_GIVEN = "met", "failed", "not_given"
Value = TypeVar("Value")


def lg(value: Any) -> Any:
    return np.log10(value)


def mean_level(levels: Array, weights: Array | None = None) -> Array:
    """By energy, over the first axis."""
    return decibels(np.average(energy(levels), axis=0, weights=weights))


def total_level(levels: Array) -> Any:
    """The sum over the last axis, in which NaN is silent. NaN if all are."""
    return np.where(np.isnan(levels).all(axis=-1), np.nan, decibels(np.nansum(energy(levels), axis=-1)))[()]


@dataclass
class Sheet:
    """A row for each measurement. What holds for them all, such as a distance, needs to stand in one row only."""

    name: str
    rows: pd.DataFrame
    notes: Notes
    bands: tuple[int, ...] = INDUSTRY_BANDS
    steps: list[dict[str, Any]] = field(default_factory=list)
    conditions: list[dict[str, str]] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.rows)

    def column(self, name: str) -> Array:
        return numbers(self.rows, name)

    def each(self, name: str) -> Array:
        """A column that every row must have."""
        if np.isnan(values := self.column(name)).any():
            self.refuse(tr("Is empty."), tr("Fill it in for every measurement."), name)
        return values

    def shared(self, name: str) -> Array:
        """A value per row, where a single one holds for all."""
        values = self.column(name)
        given = values[~np.isnan(values)]
        return np.full(len(self), given[0]) if len(given) == 1 else values

    def fact(self, name: str, default: Any = np.nan) -> Any:
        """The one number or word in a column."""
        given = list(self.rows[name].dropna().unique()) if name in self.rows else []
        if len(given) > 1:
            text = tr("Has both {first} and {second}.", first=given[0], second=given[1])
            self.refuse(text, tr("Give one value, or give the rows different ids."), name)
        return given[0] if len(given) else default

    def need(self, name: str) -> Any:
        if (value := self.fact(name, None)) is None:
            self.refuse(tr("Is empty."), tr("This method needs it; fill it in."), name)
        return value

    def assumed(self, name: str, default: Value) -> Value:
        """A fact, or with a note its default."""
        if self.fact(name, None) is None:
            self.note("assumption", "measured-default", tr("Is empty, and taken as {value}.", value=default), "", name)
        value: Value = self.fact(name, default)
        return value

    def words(self, name: str) -> Array:
        return texts(self.rows, name)

    def spectra(self, prefix: str) -> Array:
        """[row, band], with NaN for an empty cell."""
        return np.column_stack([self.column(f"{prefix}_{band}") for band in self.bands])

    def spectrum(self, prefix: str) -> Array:
        return np.array([self.fact(f"{prefix}_{band}") for band in self.bands], dtype=float)

    def has(self, prefix: str) -> bool:
        return not np.isnan(self.spectra(prefix)).all()

    def levels(self, prefix: str = "lp", or_total: bool = False) -> Array:
        """[row, band], in which a band is filled in every row or in none; or else the totals as [row, 1]."""
        if not self.has(prefix):
            return self.each(prefix if or_total else f"{prefix}_1000")[:, None]
        levels = self.spectra(prefix)
        for band in np.array(self.bands)[~np.isnan(levels).all(axis=0)]:
            self.each(f"{prefix}_{band}")
        return levels

    def step(self, symbol: str, value: Value, formula: str = "", is_level: bool = False) -> Value:
        """Write down a number or a spectrum. That of a level gets its total."""
        values, row = np.ravel(np.asarray(value)), {"id": self.name, "quantity": _local(symbol), "formula": formula}
        if len(values) == 1:
            self.steps.append(row | {"value": float(values[0])})
        else:
            total = {"value": total_level(values)} if is_level else {}
            self.steps.append(row | total | {f"hz_{band}": x for band, x in zip(self.bands, values, strict=True)})
        return value

    def check(self, condition: str, holds: Any, **values: Any) -> bool:
        """Write down a condition. It is not given if one of the `values` that it rests on is NaN."""
        lacking = [name for name, value in values.items() if np.isnan(value).any()]
        status = NOT_GIVEN if lacking else MET if np.all(holds) else FAILED
        shown = "; ".join(f"{name} = {'?' if name in lacking else _shown(value)}" for name, value in values.items())
        self.conditions.append({"id": self.name, "condition": _local(condition), "status": status, "values": shown})
        if status == FAILED:
            text = tr("Fails the condition: {condition} ({values}).", condition=_local(condition), values=shown)
            self.note("warning", "condition-failed", text.replace(" ()", ""))
        return status == MET

    def confirm(self, condition: str, name: str) -> bool:
        """A condition that only the user can see, and states in the column `name`."""
        values = self.shared(name)
        return self.check(condition, values == 1, **{name: values})

    def note(self, severity: Severity, code: str, text: str, remedy: str = "", column: str = "") -> None:
        self.notes.extend([Note(severity, code, text, remedy, self.rows["origin"].iloc[0], column, (self.name,))])

    def refuse(self, text: str, remedy: str, column: str = "") -> NoReturn:
        raise InputError(
            [Note("error", "measurement", text, remedy, self.rows["origin"].iloc[0], column, (self.name,))]
        )


def _shown(value: Any) -> str:
    ends = dict.fromkeys(number(round(float(end), 2), "g") for end in (np.min(value), np.max(value)))
    return " … ".join(ends)


def _local(formula: str) -> str:
    """With the language's decimal mark."""
    return re.sub(r"(?<=\d)\.(?=\d)", number(0.5)[1], formula)
