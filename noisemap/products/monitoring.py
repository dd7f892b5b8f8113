"""A later year's emission against the base emission: Bkl art. 3.28 and 11.47, Omgevingsregeling art. 12.71d."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.model.acoustics import Array, decibels
from noisemap.model.language import tr
from noisemap.model.layers import MAIN_CATEGORIES
from noisemap.model.model import Model, numbers
from noisemap.model.notes import InputError, Notes
from noisemap.model.settings import Settings
from noisemap.products.base_emission import COLUMNS, sections, with_base_emission
from noisemap.products.result import Result
from noisemap.products.rounding import one_decimal

ALLOWED_RISE = 1.5  # dB; only more than this counts
ALLOWED_GROWTH = 40.0  # percent; this much already fails
STATUSES = ("exceeded", "within", "new", "vanished", "unknown")
# Metres. Farther from its namesake than a redrawn line would be.
_MOVED = 50.0


def has_base_emissions(model: Model) -> bool:
    layers = [model[name] for name in ("roads", "rails") if name in model]
    return any(np.isfinite(numbers(rows, "base_emission")).any() for rows in layers)


def monitor(model: Model, base: Model | None, settings: Settings) -> Result:
    """The layer `monitoring`, with a row per section of either year, and the sources of the later year.

    Without `base`, the model's own column `base_emission` is the base.
    """
    found = sections(model, settings)
    now, notes = found.table, model.notes
    if base is not None:
        then = _base_sections(base, model, settings)
    elif has_base_emissions(model):
        then = now.assign(unrounded=np.nan, base_emission=now["registered"])[now["registered"].notna()]
    else:
        raise InputError(tr("There is no base to compare with. Give --base, or fill the column 'base_emission'."))

    before = then.set_index("id").reindex(now["id"]).reset_index()
    is_new = ~now["id"].isin(then["id"]).to_numpy()
    difference = one_decimal(now["emission"] - before["base_emission"])
    # A section that has fallen silent has no level to subtract, yet it has certainly not risen.
    fell_silent = now["silent"] & before["base_emission"].notna()
    status = np.select(
        [is_new, difference > ALLOWED_RISE, np.isfinite(difference) | fell_silent],
        ["new", "exceeded", "within"],
        "unknown",
    )
    growth, passes = _estimate(now, before)
    compared = now.assign(
        base_emission=before["base_emission"],
        difference=difference,
        status=status,
        growth=growth,
        estimate_passes=passes,
    )
    vanished = then.loc[~then["id"].isin(now["id"]), ["id", "type", "name", "origin", "base_emission", "geometry"]]
    table = pd.concat([compared, vanished.assign(status="vanished")], ignore_index=True)
    _note_changes(table, before, notes)

    columns = ["id", "emission", "base_emission", "difference", "status", "growth", "estimate_passes", *COLUMNS[2:]]
    layers = {"monitoring": table[[*columns, "name", "geometry"]], **with_base_emission(found, before["base_emission"])}
    figures = {"sections": len(now), **{name: int((table["status"] == name).sum()) for name in STATUSES}}
    return Result(layers, settings={"source": found.kind and found.kind.name}, figures=figures)


def _base_sections(base: Model, model: Model, settings: Settings) -> gpd.GeoDataFrame:
    """The base year's sections, with the registered value as `base_emission` where there is one."""
    if base.kind and model.kind and base.kind != model.kind and not settings.source:
        raise InputError(
            tr(
                "The base year holds {kind}, but the later year {kind2}. Compare like with like.",
                kind=base.kind.name,
                kind2=model.kind.name,
            )
        )
    base = replace(base, kind=base.kind or model.kind, surfaces={**model.surfaces, **base.surfaces})
    table = sections(base, settings).table.to_crs(model.crs)
    model.notes.extend(list(base.notes))
    text = tr("The registered base emission, which is used, is not what the base year's traffic gives.")
    differs = np.abs(one_decimal(table["registered"] - table["emission"])) > 0.1
    model.notes.about(table, differs, "warning", "bge-differs", text, tr("Check both."), "base_emission")
    # Consecutive lines count the same vehicles again, which would hide their growth.
    table.loc[differs & table["staggered"], "unrounded"] = np.nan
    return table.assign(base_emission=one_decimal(table["registered"].fillna(table["emission"])))


def _estimate(now: pd.DataFrame, before: pd.DataFrame) -> tuple[Array, pd.arrays.BooleanArray]:
    """The largest growth of a vehicle category in percent, and the 40% rule of art. 12.71d where it may be used.

    Surface, mix and speed count as acoustically no worse if the emission per vehicle has not risen.
    """
    new, old = (rows[list(MAIN_CATEGORIES)].to_numpy(dtype=float) for rows in (now, before))
    rise = (now["unrounded"] - before["unrounded"]).to_numpy()
    with np.errstate(divide="ignore", invalid="ignore"):
        growth = np.where(new + old > 0, 100 * (new / old - 1), -np.inf).max(axis=1)
        rise_per_vehicle = one_decimal(rise - decibels(new.sum(axis=1) / old.sum(axis=1)))
    known = np.isfinite(rise_per_vehicle)
    passes = (np.round(growth, 6) < ALLOWED_GROWTH) & (rise_per_vehicle <= 0)
    applies = known & now["may_estimate"].to_numpy(dtype=bool, na_value=False)
    return np.where(known & np.isfinite(growth), one_decimal(growth), np.nan), pd.arrays.BooleanArray(passes, ~applies)


def _note_changes(table: gpd.GeoDataFrame, before: gpd.GeoDataFrame, notes: Notes) -> None:
    status = table["status"]
    text = tr("Is more than 1.5 dB above its base emission: measures must be weighed (Bkl art. 3.28).")
    notes.about(table, status == "exceeded", "warning", "bge-exceeded", text)
    remedy = tr("If it was renamed, give it the same section in both years.")
    notes.about(table, status == "new", "warning", "section-new", tr("Is new: it has no base emission."), remedy)
    notes.about(table, status == "vanished", "warning", "section-vanished", tr("Is in the base year only."), remedy)
    text = tr("Cannot be compared: one of the years gives it no emission.")
    notes.about(table, status == "unknown", "warning", "section-unknown", text)
    later = table.iloc[: len(before)]
    distance = shapely.hausdorff_distance(later.geometry.values, before.geometry.values)
    text = tr("Lies or ends more than {moved:g} m from the section of that name in the base year.", moved=_MOVED)
    remedy = tr("Check that the names mean the same in both years.")
    notes.about(later, distance > _MOVED, "warning", "section-moved", text, remedy)
    # Sections named by their row number change places when a file is sorted.
    swapped = (distance > 0) & (distance <= _MOVED) & later.geometry.to_wkb().isin(before.geometry.to_wkb())
    text = tr("Has the very line that another section has in the base year.")
    notes.about(later, swapped, "warning", "section-swapped", text, remedy)
