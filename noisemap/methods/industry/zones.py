"""Vegetation, open installations and housing: areas that damp a ray that passes below their top."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from noisemap.methods.industry.arrays import BAND_COUNT, HOUSING, INSTALLATION, VEGETATION, ZONE, ZONE_EDGE
from noisemap.methods.sources.industry_power import per_band
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.notes import Notes
from noisemap.scene.arrays import EDGE
from noisemap.scene.edges import new_edges
from noisemap.scene.land import Land
from noisemap.scene.shapes import outlines

# Table 3.4, in dB per strip. The annex has no 31.5 Hz column; the draft for wind turbines gives 0.
VEGETATION_LOSS = np.array([0, 0, 0, 1, 1, 1, 1, 2, 3])
# Table 3.5: t in dB/m, and Dmax.
INSTALLATION_LOSS = {
    "a": (0, 0, 0.02, 0.03, 0.06, 0.09, 0.1, 0.1, 0.1, 10),
    "b": (0, 0, 0.04, 0.06, 0.11, 0.17, 0.2, 0.2, 0.2, 20),
    "tanks": (0, 0, 0.002, 0.005, 0.015, 0.02, 0.02, 0.02, 0.02, 10),
    "": (np.nan,) * (BAND_COUNT + 1),
}
ABOVE_ANY_RAY = 1e5


class Zones(NamedTuple):
    zone: Array
    damping: Array
    edge: Array
    shape: Array


def build_zones(model: Model, land: Land, first_item: int) -> Zones:
    """Only those that damp something. Their items are numbered from `first_item`."""
    layers = {
        "vegetation": (VEGETATION, vegetation_damping),
        "installations": (INSTALLATION, installation_damping),
        "housing": (HOUSING, _housing_damping),
    }
    zones = Zones(np.zeros(0, ZONE), np.zeros((0, BAND_COUNT)), np.zeros(0, EDGE), np.zeros(0, dtype=object))
    for layer, (kind, losses) in layers.items():
        if layer not in model:
            continue
        frame = model[layer]
        damping, most = losses(frame, model.notes)
        model.notes.raise_errors()
        damps = damping.any(axis=1) & (most > 0)
        model.notes.about(
            frame, ~damps, "warning", "no-damping", tr("Damps nothing and is left out."), tr("Check its values.")
        )
        if not damps.any():
            continue
        zone, edge = _laid(frame[damps], land, ABOVE_ANY_RAY if kind == HOUSING else np.nan)
        zone["kind"], zone["most"] = kind, most[damps]
        zone["item"] = first_item + len(zones.zone) + np.arange(len(zone))
        edge["feature"] += len(zones.zone)
        added = Zones(zone, damping[damps], edge, shapely.force_2d(np.asarray(frame.geometry.values[damps])))
        zones = Zones(*(np.concatenate(pair).astype(pair[0].dtype) for pair in zip(zones, added, strict=True)))
    return zones


def _laid(frame: gpd.GeoDataFrame, land: Land, default_height: float) -> tuple[Array, Array]:
    rings = outlines(frame.geometry.values)
    first, row = rings.starts, rings.row[rings.starts]
    top = land.place(frame, rings.row, rings.xyz, default_height)
    zone = np.zeros(len(frame), ZONE)
    zone["top"] = np.bincount(row, top[first]) / np.bincount(row)
    remedy = tr("Give that of its top, in metres.")
    land.notes.about(frame, np.isnan(zone["top"]), "error", "no-height", tr("Has no height."), remedy, "height")
    land.notes.raise_errors()
    edge = new_edges(ZONE_EDGE, rings.xyz[first], rings.xyz[first + 1], row)
    edge["top0"], edge["top1"] = top[first], top[first + 1]
    return zone, edge


def _own_or(frame: gpd.GeoDataFrame, table: Array) -> Array:
    """A row with any damping of its own takes nothing from the table."""
    own = per_band(frame, "damping")
    return np.where(np.isnan(own).all(axis=1, keepdims=True), table, np.nan_to_num(own))


def vegetation_damping(frame: gpd.GeoDataFrame, notes: Notes) -> tuple[Array, Array]:
    by_table = np.isnan(per_band(frame, "damping")).all(axis=1) & np.isnan(numbers(frame, "deciduous"))
    text, remedy = (
        tr("Is taken to be opaque all year."),
        tr("Set deciduous if it is not in winter, which halves the damping."),
    )
    notes.about(frame, by_table, "assumption", "evergreen", text, remedy)
    table = np.where(flags(frame, "deciduous"), 0.5, 1.0)[:, None] * VEGETATION_LOSS
    return _own_or(frame, table), np.full(len(frame), np.inf)


def installation_damping(frame: gpd.GeoDataFrame, notes: Notes) -> tuple[Array, Array]:
    table = np.array([INSTALLATION_LOSS[name] for name in texts(frame, "type")])
    damping, most = _own_or(frame, table[:, :-1]), numbers(frame, "max_damping")
    most = np.where(np.isnan(most), table[:, -1], most)
    remedy = tr("Give a type (a, b or tanks), or damping_31 ... damping_8000 in dB/m and max_damping.")
    unknown = np.isnan(damping).any(axis=1) | np.isnan(most)
    notes.about(frame, unknown, "error", "no-damping", tr("Its damping is not known."), remedy, "type")
    text = tr("Buildings and screens inside it do not screen the sound that it damps; those outside it do.")
    remedy = tr("Bijlage IVh 3.2.3.6 then allows no screens on the company's site at all: leave those out.")
    notes.about(frame, ~unknown & damping.any(axis=1), "assumption", "installation-screens", text, remedy)
    return damping, most


def _housing_damping(frame: gpd.GeoDataFrame, notes: Notes) -> tuple[Array, Array]:
    own, overall = per_band(frame, "damping"), numbers(frame, "damping")
    damping = np.where(np.isnan(own), overall[:, None], own)
    remedy = tr("Give damping, or damping_31 ... damping_8000, in dB.")
    notes.about(frame, np.isnan(damping).all(axis=1), "error", "no-damping", tr("Has no damping."), remedy, "damping")
    text = tr("Has no height, and damps all sound that passes over it.")
    unlimited = np.isnan(numbers(frame, "height")) & ~flags(frame, "nap")
    notes.about(frame, unlimited, "assumption", "housing-height", text, tr("Give that of the roofs."), "height")
    return np.nan_to_num(damping), np.full(len(frame), np.inf)
