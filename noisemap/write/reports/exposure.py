"""Exposure and its change, as tables for the report."""

import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from noisemap.products.exposure.classes import UNASSIGNED
from noisemap.write.listings import Table
from noisemap.write.report import Section
from noisemap.write.styles import difference_ranges
from noisemap.write.words import Words

_NO_BREAK = "\u00a0"
_COLUMNS = ("inhabitants", "dwellings", "insulated_dwellings", "sensitive_buildings", "non_residential", "area_km2")


def decimals_of(quantity: str) -> int:
    return 3 if quantity.startswith("area_km2") else 2 if quantity == "heart_disease" else 0


def class_label(name: str, words: Words) -> str:
    return words[UNASSIGNED] if name == UNASSIGNED else name.replace(">=", "≥").replace("-", "–") + " dB"


def exposure_section(tables: Mapping[str, pd.DataFrame], chart: Path, words: Words) -> Section:
    classes, totals = tables["exposure"], tables["exposure_totals"].set_index("source")
    rows = [[words[name], *(_count(value, name, words) for value in values)] for name, values in totals.items()]
    remark = words["effects_remark"] if "highly_annoyed" in totals else ""
    overview = Table(words["exposure_totals"], ["", *map(words.__getitem__, totals.index)], rows, remark=remark)

    def cell(row: Mapping[str, Any], name: str) -> str:
        rounded = f" ({words.number(row[f'{name}_rounded'])})" if f"{name}_rounded" in row else ""
        return _count(row[name], name, words) + rounded

    names = [name for name in _COLUMNS if name in classes]
    lead = words["exposure_lead" if "sensitive_buildings" in classes else "exposure_lead_area"]
    return Section(words["exposure"], lead, [chart], [overview, *_per_source(classes, names, cell, words)])


def changed_sources(classes: pd.DataFrame) -> pd.DataFrame:
    """The rows of the sources for which anything changes; all if there is none."""
    changed = classes["source"][(classes.filter(like="_change").abs() > 1e-9).any(axis=1)]
    return classes[classes["source"].isin(changed)] if len(changed) else classes


def change_section(tables: Mapping[str, pd.DataFrame], chart: Path, words: Words) -> Section:
    classes, totals = changed_sources(tables["exposure_change"]), tables["totals_change"]
    rows = [
        [
            f"{words[row.source]}: {_lower_first(words[row.quantity])}",
            *(_count(value, row.quantity, words) for value in (row.before, row.after)),
            _signed(row.change, row.quantity, words),
        ]
        for row in totals[totals["source"].isin(classes["source"])].itertuples()
        if row.before or row.after
    ]
    overview = Table(words["exposure_totals"], ["", words["before"], words["after"], words["change"]], rows)

    def cell(row: Mapping[str, Any], name: str) -> str:
        old, new = (_count(row[f"{name}_{run}"], name, words) for run in ("before", "after"))
        return new if old == new else f"{old} → {new} ({_signed(row[f'{name}_change'], name, words)})"

    names = [
        name for name in ("inhabitants", "dwellings", "sensitive_buildings", "area_km2") if f"{name}_change" in classes
    ]
    per_source = _per_source(classes, names, cell, words)
    lead = words["change_lead"]
    if same := [words[name].lower() for name in totals["source"].unique() if name not in set(classes["source"])]:
        lead += " " + words.sentence("same_exposure", sources=words.listed(same))
    return Section(words["exposure_change"], lead, [chart], [overview, *per_source])


def difference_tables(tables: Mapping[str, pd.DataFrame], words: Words) -> list[Table]:
    """The land and buildings per class of difference, and what else differs between the runs."""
    differences = tables["differences"]
    names = [name for name in ("area_km2", "buildings") if name in differences]
    columns = {
        f"{indicator.capitalize()}: {_lower_first(words[name])}": [_count(value, name, words) for value in rows[name]]
        for indicator, rows in differences.groupby("indicator")
        for name in names
    }
    rows = [[step.label, *cells] for step, *cells in zip(difference_ranges(words), *columns.values(), strict=True)]
    runs = [
        [
            _described(row.kind, row.name, words),
            *("–" if pd.isna(value) else value for value in (row.before, row.after)),
        ]
        for row in tables["run_differences"].itertuples()
    ]
    return [
        Table(words["differences"], ["", *columns], rows, remark=words["differences_remark"]),
        Table(words["run_differences"], ["", words["before"], words["after"]], runs),
    ]


def _described(kind: str, name: str, words: Words) -> str:
    if kind == "setting":
        return ": ".join(words[part] for part in name.split())
    return words.sentence(f"changed_{kind}", name=words[name] if kind == "layer" else name)


def _per_source(
    classes: pd.DataFrame, names: list[str], cell: Callable[[Mapping[str, Any], str], str], words: Words
) -> list[Table]:
    return [
        Table(
            words[source],
            [words["class"], *map(words.__getitem__, names)],
            [[_row_heading(row, words), *(cell(row, name) for name in names)] for row in rows.to_dict("records")],
        )
        for source, rows in classes.groupby("source", sort=False)
    ]


def _row_heading(row: Mapping[str, Any], words: Words) -> str:
    return f"{row['indicator'].capitalize()} {class_label(row['class'], words)}".replace(" ", _NO_BREAK)


def _count(value: float, quantity: str, words: Words) -> str:
    return "–" if math.isnan(value) else words.number(value, decimals_of(quantity))


def _signed(value: float, quantity: str, words: Words) -> str:
    sign = "" if not round(value, decimals_of(quantity)) else "+" if value > 0 else "−"
    return sign + _count(abs(value), quantity, words)


def _lower_first(text: str) -> str:
    return text[:1].lower() + text[1:]
