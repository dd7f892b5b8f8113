"""Screens, banks and diffractors as edges."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import geopandas as gpd
import numpy as np
import shapely

from noisemap.model.acoustics import BANDS, Array
from noisemap.model.language import tr
from noisemap.model.model import flags, numbers, texts
from noisemap.model.notes import Notes
from noisemap.scene.arrays import DIFFRACTOR, MEDIAN, NO_MATERIAL, PLAIN, SCREEN, T_TOP, TOP_DIFFRACTOR
from noisemap.scene.buildings import TOUCHING
from noisemap.scene.edges import Spectra, new_edges, stand_on
from noisemap.scene.land import DRAPE_STEP, SURVEYS_DIFFER, Land
from noisemap.scene.shapes import Polylines, nearest_z, polylines
from noisemap.scene.stacks import Solids, doubled, openings

# By the absorption in each band; by that at 1000 Hz (IVc 2.5.1, IVg 3.3.1); or not at all.
Reflecting: TypeAlias = Literal["by-band", "simplified", "none"]

DEFAULT_ABSORPTION = 0.2
# C_p of IVe table 2.9, and of IVf for platforms.
PROFILE_LOSS = {"blunt": 2.0, "platform": 5.0}
DIFFRACTOR_COLUMNS = [f"diffractor_{band}" for band in BANDS]


def simplified_reflectance(absorption: Array) -> Array:
    """10^(−ΔL_R/10) of IVc 2.5.1 and IVg 3.3.1, from the absorption at 1000 Hz."""
    return np.where(absorption <= 0.2, 1 - absorption, np.maximum(0.8 * (0.8 - absorption) / 0.6, 0.0))


def screen_edges(
    screens: gpd.GeoDataFrame,
    land: Land,
    reflecting: Reflecting,
    on_ground: bool,
    spectra: Spectra,
    solids: Sequence[Solids] = (),
) -> Array:
    """With `on_ground` a screen keeps its construction height and stands at 0, as in IVc 2.4.1."""
    # A screen with a lower edge may rest on something for a part of its length only.
    has_bottom = ~np.isnan(numbers(screens, "bottom"))
    lines = polylines(screens.geometry.values, np.where(has_bottom, DRAPE_STEP, land.drape_step or np.inf))
    top, foot = _top_and_foot(screens, lines, land, on_ground)
    first, row = lines.starts, lines.row[lines.starts]
    edges = new_edges(SCREEN, lines.xyz[first], lines.xyz[first + 1], row)
    stand_on(land, edges)
    clearance = np.column_stack([np.fmax(foot[first + end] - edges[f"foot{end}"], 0) for end in (0, 1)])
    for end in (0, 1):
        edges[f"top{end}"] = top[first + end]
        edges[f"foot{end}"] += clearance[:, end]
    gap = openings(edges, clearance, solids)
    if on_ground:
        for end in (0, 1):
            # A lower edge under the ground counts too: the construction is that much higher.
            edges[f"top{end}"] -= gap[:, end] + np.fmin(foot[first + end], 0)
            edges[f"foot{end}"] -= gap[:, end]
    else:
        edges["floating"] = gap.max(axis=1) > SURVEYS_DIFFER
    text = tr("Rests on another screen, a bank or a roof, so no sound passes between the two.")
    resting = np.isin(np.arange(len(screens)), row[(gap < clearance - SURVEYS_DIFFER).any(axis=1)])
    land.notes.about(screens, resting, "assumption", "stacked-screen", text)

    kind = texts(screens, "type", "screen")
    profile = np.where(
        texts(screens, "profile") == "", np.where(kind == "screen", "sharp", "blunt"), texts(screens, "profile")
    )
    effect = diffractor_effects(screens)
    has_diffractor = effect.any(axis=1)
    edges["profile_loss"] = np.where(has_diffractor, 0.0, [PROFILE_LOSS.get(name, 0.0) for name in profile])[row]
    extras = [has_diffractor, profile == "t-top", profile == "median"]
    edges["extra"] = np.select(extras, [TOP_DIFFRACTOR, T_TOP, MEDIAN], PLAIN)[row]
    edges["effect"] = spectra.add(effect)[row]
    edges["tilt"] = np.radians(numbers(screens, "tilt", default=0))[row]
    for side in ("left", "right") if reflecting != "none" else ():
        reflectance = _reflectance(screens, side, reflecting, kind != "bank", land.notes)
        edges[side] = np.where(reflectance.any(axis=1), spectra.add(reflectance), NO_MATERIAL)[row]

    exposed = np.maximum(edges["top0"] - edges["foot0"], edges["top1"] - edges["foot1"]) > TOUCHING
    text = tr("Its top is at or below the ground, in whole or in part; that part is left out.")
    sunk = np.isin(np.arange(len(screens)), row[~exposed])
    land.notes.about(screens, sunk, "warning", "below-ground", text, tr("Check its height and whether that is in NAP."))
    edges = edges[exposed]
    twice = doubled(edges[(edges["left"] != NO_MATERIAL) | (edges["right"] != NO_MATERIAL)])
    text, remedy = (
        tr("Lies on top of another screen; both reflect."),
        tr("Remove one, or give the upper part a 'bottom'."),
    )
    land.notes.about(screens, np.isin(np.arange(len(screens)), twice), "warning", "duplicate", text, remedy)
    return edges


def _top_and_foot(screens: gpd.GeoDataFrame, lines: Polylines, land: Land, on_ground: bool) -> tuple[Array, Array]:
    """The z of both at each vertex; the foot is NaN where the screen stands on the ground."""
    foot_level = _foot_line_levels(screens, lines, land.notes)
    # In a flat model the foot line is the best ground level there is.
    by_foot_line = ~np.isnan(foot_level) & flags(screens, "nap")[lines.row] & land.is_flat
    given = numbers(screens, "height")[lines.row]
    top = np.where(np.isnan(given), lines.xyz[:, 2], given) - foot_level
    foot = np.full(len(top), np.nan)
    rest = ~by_foot_line
    top[rest] = land.place(screens, lines.row[rest], lines.xyz[rest])
    foot[rest] = land.place(screens, lines.row[rest], lines.xyz[rest], column="bottom")
    if not land.is_flat:
        foot = np.where(np.isnan(foot) & flags(screens, "floating")[lines.row], foot_level - land.datum, foot)

    unknown = np.isin(np.arange(len(screens)), lines.row[np.isnan(top)])
    remedy = tr("Give it in metres, or mark the layer as NAP if its z is the top.")
    land.notes.about(screens, unknown, "error", "no-height", tr("Has no height."), remedy, "height")
    land.notes.raise_errors()
    standing = flags(screens, "floating") & np.isin(np.arange(len(screens)), lines.row[np.isnan(foot)])
    text = tr("Floats, but its height above the ground is not known; it is taken to stand on the ground.")
    land.notes.about(
        screens, standing & (not on_ground), "assumption", "floating", text, tr("Give 'bottom', or terrain.")
    )
    return top, foot


def _foot_line_levels(screens: gpd.GeoDataFrame, lines: Polylines, notes: Notes) -> Array:
    """At each vertex the NAP level of the screen's foot line, if it has one."""
    text = texts(screens, "foot_line")
    feet = shapely.from_wkt(text, on_invalid="ignore")
    usable = shapely.has_z(feet) & (shapely.get_dimensions(feet) == 1) & (shapely.length(feet) > 0)
    remedy = tr("Give a LINESTRING Z with heights in NAP, or leave it empty.")
    notes.about(
        screens, (text != "") & ~usable, "error", "foot-line", tr("Is no line with heights."), remedy, "foot_line"
    )
    levels, row = np.full(len(lines.xyz), np.nan), lines.row
    for index in np.flatnonzero(usable):
        own = slice(*np.searchsorted(row, (index, index + 1)))
        levels[own] = nearest_z(polylines(feet[index : index + 1]), lines.xyz[own, :2])[0]
    return levels


def _reflectance(screens: gpd.GeoDataFrame, side: str, reflecting: Reflecting, has_face: Array, notes: Notes) -> Array:
    absorption = np.column_stack(
        [
            numbers(screens, f"absorption_{side}_{band}", f"absorption_{side}", f"absorption_{band}", "absorption")
            for band in (BANDS if reflecting == "by-band" else [1000] * len(BANDS))
        ]
    )
    absorption = with_default_absorption(screens, absorption, has_face, notes)
    return (1 - absorption if reflecting == "by-band" else simplified_reflectance(absorption)) * has_face[:, None]


def with_default_absorption(screens: gpd.GeoDataFrame, absorption: Array, has_face: Array, notes: Notes) -> Array:
    text = tr(
        "Takes the default absorption of {default_absorption} where it has none.", default_absorption=DEFAULT_ABSORPTION
    )
    notes.about(screens, np.isnan(absorption).any(axis=1) & has_face, "assumption", "screen-absorption", text)
    return np.nan_to_num(absorption, nan=DEFAULT_ABSORPTION)


def diffractor_effects(frame: gpd.GeoDataFrame) -> Array:
    return np.column_stack([numbers(frame, name, default=0) for name in DIFFRACTOR_COLUMNS])


def diffractor_edges(diffractors: gpd.GeoDataFrame, land: Land, spectra: Spectra) -> Array:
    """Sunken diffractors, level with the ground."""
    lines = polylines(diffractors.geometry.values, land.drape_step)
    row = lines.row[lines.starts]
    edges = new_edges(DIFFRACTOR, lines.xyz[lines.starts], lines.xyz[lines.starts + 1], row)
    stand_on(land, edges)
    edges["top0"], edges["top1"] = edges["foot0"], edges["foot1"]
    edges["width"], edges["effect"] = (
        numbers(diffractors, "width")[row],
        spectra.add(diffractor_effects(diffractors))[row],
    )
    return edges
