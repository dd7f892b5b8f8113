"""The results of measurements: their files, and what they come to in words."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path

import geopandas as gpd
import pandas as pd

from noisemap.model.acoustics import BANDS
from noisemap.model.language import number, tr
from noisemap.write.tables import write_table

ITEMS_NAMED = 10


def write_measured(path: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """The first table. A surface comes as a project's text too."""
    name, rows = next(iter(tables.items()))
    if isinstance(rows, gpd.GeoDataFrame) and path.suffix.lower() != ".gpkg" and (rows.geom_type != "Point").any():
        rows = pd.DataFrame(rows.to_wkt()).rename(columns={"geometry": "wkt"})
    write_table(path, rows, name)
    if name == "surface":
        path.with_suffix(".toml").write_text(surface_text(rows), encoding="utf-8")


def surface_text(rows: pd.DataFrame) -> str:
    """A class that is not measured gets zeros."""
    lines = [f"[surfaces.{json.dumps(rows['name'].iloc[0], ensure_ascii=False)}]"]
    for vehicle, row in rows.set_index("vehicle").reindex(["light", "heavy"]).iterrows():
        *sigma, tau = row[[*(f"sigma_{band}" for band in BANDS), "tau"]].astype(float).fillna(0).round(1) + 0.0
        speeds = "" if pd.isna(row["tau"]) else f"  # {row['lowest_speed']:g}-{row['highest_speed']:g} km/h"
        lines += [f"{vehicle} = {sigma}{speeds}", f"{vehicle}_tau = {tau}"]
    return "\n".join([*lines, "porous = false", ""])


def findings(tables: Mapping[str, pd.DataFrame]) -> Iterator[str]:
    name, rows = next(iter(tables.items()))
    if name == "power_curves":
        rows = rows.sort_values("lwa", kind="stable").drop_duplicates("curve", keep="last")
    elif name == "comparison":
        rows = rows[rows["band"] == "A"]
    yield from (_finding(name, row) for _, row in rows.head(ITEMS_NAMED).iterrows())
    if len(rows) > ITEMS_NAMED:
        yield "…"
    count = tables["conditions"]["status"].value_counts()
    met, failed, unknown = (int(count.get(status, 0)) for status in ("met", "failed", "not_given"))
    yield tr(
        "Conditions: {met:,} met, {failed:,} not met, {unknown:,} not given.", met=met, failed=failed, unknown=unknown
    )


def _finding(table: str, row: pd.Series) -> str:
    def shown(*names: str, form: str = ".1f") -> str:
        return " / ".join(number(row[name], form) if pd.notna(row.get(name)) else "–" for name in names)

    match table:
        case "industry":
            return f"{row['id']}: LWR {shown('lwa')} dB(A)"
        case "power_curves":
            return f"{row['curve']}: LW ≤ {shown('lwa')} dB(A)"
        case "assessment":
            periods = ("day", "evening", "night")
            rated, peaks = (
                shown(*(f"{of}_{period}_rounded" for period in periods), form=".0f") for of in ("lar_lt", "lamax")
            )
            return f"{row['receiver']}: LAr,LT {rated} dB(A), LAmax {peaks} dB(A)"
        case "comparison":
            return tr(
                "{id}: measured less computed is {value} dB(A)", id=row["id"], value=shown("difference", form="+.1f")
            )
        case "lden":
            beside = tr("; computed {value} dB", value=shown("computed_lden")) if "computed_lden" in row else ""
            return f"{row['id']}: Lden = {shown('lden')} ± {shown('interval_95')} dB (95% BI){beside}"
        case "surface":
            vehicles = tr("light vehicles") if row["vehicle"] == "light" else tr("heavy vehicles")
            return f"{vehicles}: σ = {shown('sigma')} dB, τ = {shown('tau')} dB"
        case "bridge_surcharges":
            return f"{row['bridge_id']} / {row['category']}: {shown(*(f'surcharge_{band}' for band in BANDS))} dB"
        case _:
            return f"{row['id']}: DLα {shown('dl_alpha', form='.0f')} dB, DLR {shown('dl_r', form='.0f')} dB"
