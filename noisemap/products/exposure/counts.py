"""The tables and layers of exposure, from levels at facade points and areas per class."""

from collections.abc import Mapping, Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.notes import Notes
from noisemap.products.exposure import effects
from noisemap.products.exposure.assignment import shares
from noisemap.products.exposure.classes import (
    EDGES,
    UNASSIGNED,
    class_names,
    class_of,
    level_names,
    per_class,
    to_hundreds,
)
from noisemap.products.exposure.residents import AMOUNTS, amounts_of
from noisemap.products.result import Result

ROUNDED = (*AMOUNTS, "sensitive_buildings")
# Or art. 12.82.
AREAS_FROM = (55, 65, 75)


class Facades:
    """Sensitive buildings with their facade points. A point's `row` is an index of `buildings`."""

    def __init__(self, buildings: gpd.GeoDataFrame, points: gpd.GeoDataFrame, names: Sequence[str]) -> None:
        points = points[points["row"].isin(buildings.index)].reset_index(drop=True)
        self.owner = buildings.index.get_indexer(points["row"])
        self.points = points[["building_id", "length", *names, "geometry"]].copy()
        loudest = self.points[list(names)].groupby(self.owner).max().reindex(range(len(buildings)))
        self.buildings = buildings.reset_index(drop=True).join(loudest)
        self.has_points = np.bincount(self.owner, minlength=len(buildings)) > 0
        lengths, layouts = points["length"].to_numpy(), buildings["dwelling_layout"].to_numpy()
        self._shares = {name: shares(self.owner, points[name].to_numpy(), lengths, layouts) for name in names}

    def assigned(self, amount: str, name: str) -> Array:
        """How much of a column of the buildings each point gets, going by the level `name`."""
        return self.buildings[amount].to_numpy()[self.owner] * self._shares[name]

    def counts(self, name: str, indicator: str) -> dict[str, Array]:
        """Per class, followed by what lies in buildings without a point."""
        buildings, placed = self.buildings, self.has_points
        levels, loudest = self.points[name].to_numpy(), buildings[name].to_numpy()[placed]
        counts = {
            amount: np.r_[per_class(levels, self.assigned(amount, name), indicator), buildings[amount][~placed].sum()]
            for amount in amounts_of(buildings)
        }
        others = ~buildings["residential"].to_numpy()
        for column, which in (("sensitive_buildings", np.ones_like(others)), ("non_residential", others)):
            counts[column] = np.r_[per_class(loudest, which[placed], indicator), which[~placed].sum()].astype(int)
        return counts


def exposure(
    sources: Sequence[str],
    areas: Mapping[str, Array],
    facades: Facades | None,
    incidence: float | None,
    notes: Notes,
) -> Result:
    """`areas` holds the km² per class for each level's name. Without `facades` only those are reported."""
    names = level_names(sources)
    parts = [_class_rows(source, indicator, name, areas[name], facades) for (source, indicator), name in names.items()]
    table = pd.concat(parts, ignore_index=True)
    table = table.assign(
        **{f"{name}_rounded": to_hundreds(table[name]).astype(int) for name in ROUNDED if name in table}
    )
    totals = totals_of(table)
    has_people = facades is not None and "inhabitants" in facades.buildings
    if incidence and facades and has_people and "roads" in sources:
        cases = _heart_disease(facades, names["roads", "lden"], incidence, notes)
        totals["heart_disease"] = np.where(totals["source"] == "roads", cases, np.nan)
    elif incidence:
        text, remedy = tr("The incidence is not used."), tr("Heart disease needs roads, and facades with inhabitants.")
        notes.add("warning", "incidence-unused", text, remedy)
    tables = {"exposure": table, "exposure_totals": totals}
    if facades is None:
        return Result(tables=tables)

    text = tr("Has no free facade of over 2.5 m, so it and its inhabitants are counted apart, in no class.")
    notes.about(facades.buildings, ~facades.has_points, "warning", "unassigned", text, tr("Check its footprint."))
    notes.add("assumption", "classes", tr("Exposure is classed by unrounded levels: 55-59 dB is from 55.0 up to 60.0."))
    if has_people and (others := [source for source in sources if source not in effects.SOURCES]):
        text = tr(
            "Bijlage XIX has no dose-effect relation for {others}, so those effects are left empty.",
            others=tr(" or ").join(others),
        )
        notes.add("info", "no-relation", text)
    figures = {name: round(float(facades.buildings[name].sum()), 3) for name in amounts_of(facades.buildings)}
    return Result(layers=_layers(facades, names), tables=tables, figures=figures)


def _class_rows(source: str, indicator: str, name: str, areas: Array, facades: Facades | None) -> pd.DataFrame:
    edges = EDGES[indicator]
    columns: dict[str, Any] = {
        "source": source,
        "indicator": indicator,
        "class": [*class_names(indicator), UNASSIGNED],
        "low": [np.nan, *edges, np.nan],
        "high": [*edges, np.nan, np.nan],
        **(facades.counts(name, indicator) if facades else {}),
        "area_km2": np.r_[areas, 0],
    }
    if "inhabitants" in columns:
        columns |= dict.fromkeys(effects.EFFECTS.values(), np.nan)
        if source in effects.SOURCES:
            risks = np.r_[effects.class_risks(source, indicator), 0]
            columns[effects.EFFECTS[indicator]] = columns["inhabitants"] * risks
    rows = pd.DataFrame(columns)
    return rows if facades and not facades.has_points.all() else rows[:-1]


def totals_of(table: pd.DataFrame) -> pd.DataFrame:
    """A row per source of the table `exposure`: the sums over the reported classes."""
    return pd.DataFrame([_totals(source, rows) for source, rows in table.groupby("source", sort=False)])


def _totals(source: str, rows: pd.DataFrame) -> dict[str, Any]:
    totals: dict[str, Any] = {"source": source}
    reported = {indicator: part[part["low"].notna()] for indicator, part in rows.groupby("indicator")}
    if "inhabitants" in rows:
        totals |= {f"inhabitants_{name}_{EDGES[name][0]}": part["inhabitants"].sum() for name, part in reported.items()}
        totals |= {effect: rows[effect].sum(min_count=1) for effect in effects.EFFECTS.values()}
    day = reported["lden"]
    return totals | {f"area_km2_lden_{low}": day["area_km2"][day["low"] >= low].sum() for low in AREAS_FROM}


def _heart_disease(facades: Facades, name: str, incidence: float, notes: Notes) -> float:
    text = tr(
        "Heart disease takes the relative risk of {risk_per_10_db} per 10 dB from Directive 2020/367; that bijlage "
        "XIX has the same factor is not confirmed.",
        risk_per_10_db=effects.RISK_PER_10_DB,
    )
    notes.add("provisional", "heart-disease", text)
    levels, people = facades.points[name].to_numpy(), facades.assigned("inhabitants", name)
    return effects.heart_disease_cases(levels, people, facades.buildings["inhabitants"].sum(), incidence)


def _layers(facades: Facades, names: Mapping[tuple[str, str], str]) -> dict[str, gpd.GeoDataFrame]:
    points, buildings = facades.points.copy(), facades.buildings.drop(columns="origin")
    for (source, indicator), name in names.items():
        for amount in amounts_of(buildings):
            points[f"{amount}_{name}"] = facades.assigned(amount, name)
        if "inhabitants" in buildings and source in effects.SOURCES:
            risks = effects.class_risks(source, indicator)[class_of(points[name].to_numpy(), indicator)]
            affected = np.bincount(facades.owner, points[f"inhabitants_{name}"] * risks, len(buildings))
            buildings[effects.EFFECTS[indicator] + name.removeprefix(indicator)] = affected
    return {"exposure_points": points, "exposure_buildings": buildings}
