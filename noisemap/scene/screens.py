"""Screens, banks and diffractors as edges."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import geopandas as gpd
import numpy as np
import shapely

from noisemap.model.acoustics import BANDS, Array
from noisemap.model.language import tr
from noisemap.model.layers import SIDES
from noisemap.model.model import flags, numbers, texts
from noisemap.model.notes import Notes
from noisemap.scene.arrays import DIFFRACTOR, MEDIAN, NO_MATERIAL, PLAIN, SCREEN, T_TOP, TOP_DIFFRACTOR
from noisemap.scene.buildings import JUST_BESIDE, TOUCHING, Roofs
from noisemap.scene.canopies import at_tips
from noisemap.scene.edges import Spectra, cut_edges, ends, level_at, middles, new_edges, segments, stand_on
from noisemap.scene.land import DRAPE_STEP, SURVEYS_DIFFER, Land
from noisemap.scene.shapes import Polylines, left_normals, nearest_z, polylines
from noisemap.scene.stacks import SAME_LINE, SUPPORT_REACH, Blend, cut_abreast, joined, undersides

# By the absorption in each band; by that at 1000 Hz (IVc 2.5.1, IVg 3.3.1); or not at all.
Reflecting: TypeAlias = Literal["by-band", "simplified", "none"]

DEFAULT_ABSORPTION = 0.2
# C_p of IVe table 2.9, and of IVf for platforms.
PROFILE_LOSS = {"blunt": 2.0, "platform": 5.0}
DIFFRACTOR_COLUMNS = [f"diffractor_{band}" for band in BANDS]
NO_BLEND = Blend(np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0), np.zeros(0, dtype=bool))


def simplified_reflectance(absorption: Array) -> Array:
    """10^(−ΔL_R/10) of IVc 2.5.1 and IVg 3.3.1, from the absorption at 1000 Hz."""
    return np.where(absorption <= 0.2, 1 - absorption, np.maximum(0.8 * (0.8 - absorption) / 0.6, 0.0))


def screen_surfaces(
    screens: gpd.GeoDataFrame, land: Land, roofs: Roofs, on_ground: bool, silent: Array | bool
) -> tuple[Array, Blend]:
    """The surfaces that the screens form, and their parts. With `on_ground` those that float are put on the ground.

    Of the `silent` ones, the parts of structures stay apart: the rail method has its own rules for each.
    """
    edges = cut_abreast(_cut_at_walls(_drawn_edges(screens, land), roofs))
    _lay_on_foot_lines(edges, screens, land, on_ground)
    edges = _exposed(_close_undersides(edges, screens, land, roofs, on_ground), screens, land)
    _set_profiles(edges, screens)
    part = np.where(silent, texts(screens, "part"), "")
    traits = (texts(screens, "type") == "bank", part, np.abs(numbers(screens, "tilt", default=0)))
    alike = np.unique(np.column_stack(traits).astype(str), axis=0, return_inverse=True)[1].ravel()
    edges, blend, twice = joined(edges, alike)
    edges["surface"] = np.arange(len(edges))
    text = tr("Lies on top of another screen; the two are one surface.")
    remedy = tr("Remove one, or give the upper part a 'bottom'.")
    land.notes.about(screens, _rows(screens, twice), "warning", "duplicate", text, remedy)
    return edges, blend


def _rows(screens: gpd.GeoDataFrame, features: Array) -> Array:
    return np.isin(np.arange(len(screens)), features)


def _on_foot_line(screens: gpd.GeoDataFrame, land: Land) -> Array:
    """Without terrain, these screens are placed by their foot line."""
    return (texts(screens, "foot_line") != "") & flags(screens, "nap") & land.surveyed.is_flat


def _drawn_edges(screens: gpd.GeoDataFrame, land: Land) -> Array:
    """With the top and the foot that the input gives. Those of screens `_on_foot_line` are still in NAP."""
    # A screen with a lower edge may rest on something for a part of its length only.
    may_float = ~np.isnan(numbers(screens, "bottom")) | flags(screens, "floating")
    lines = polylines(screens.geometry.values, np.where(may_float, DRAPE_STEP, land.drape_step or np.inf))
    row, given = lines.row, numbers(screens, "height")[lines.row]
    top, foot = np.where(np.isnan(given), lines.xyz[:, 2], given), foot_line_levels(screens, lines, land.notes)
    rest = ~_on_foot_line(screens, land)[row] | np.isnan(foot)
    top[rest] = land.place(screens, row[rest], lines.xyz[rest])
    bottom = land.place(screens, row[rest], lines.xyz[rest], column="bottom")
    foot[rest] = np.where(np.isnan(bottom) & (not land.surveyed.is_flat), foot[rest] - land.datum, bottom)

    remedy = tr("Give it in metres, or mark the layer as NAP if its z is the top.")
    unknown = _rows(screens, row[np.isnan(top)])
    land.notes.about(screens, unknown, "error", "no-height", tr("Has no height."), remedy, "height")
    land.notes.raise_errors()
    standing = flags(screens, "floating") & _rows(screens, row[np.isnan(foot)])
    text = tr("Floats, but its height above the ground is not known; it is taken to stand on the ground.")
    land.notes.about(screens, standing, "assumption", "floating", text, tr("Give 'bottom', or terrain."))

    first, xy = lines.starts, at_tips(screens, lines)
    foot = np.where(np.isnan(foot), land.level(*xy.T), foot)
    edges = new_edges(SCREEN, xy[first], xy[first + 1], row[first])
    stand_on(land, edges)
    for end in (0, 1):
        edges[f"top{end}"], edges[f"foot{end}"] = top[first + end], foot[first + end]
    return edges


def _cut_at_walls(edges: Array, roofs: Roofs) -> Array:
    """So that a piece is on one roof, or along one wall, or clear of both."""
    lines = segments(edges)
    edge, building = roofs.tree.query(lines, "dwithin", SAME_LINE)
    footprints, edge = roofs.tree.geometries[building], np.tile(edge, 2)
    near = np.concatenate([shapely.buffer(footprints, reach, join_style="mitre") for reach in (JUST_BESIDE, SAME_LINE)])
    xy, pair = shapely.get_coordinates(shapely.intersection(lines[edge], near), return_index=True)
    share = shapely.line_locate_point(lines[edge[pair]], shapely.points(xy), normalized=True)
    return cut_edges(edges, edge[pair], share)


def _feet(edges: Array) -> Array:
    return np.column_stack((edges["foot0"], edges["foot1"])).astype(float)


def _lower(edges: Array, which: Array | slice, depth: Array) -> None:
    for name in ("top", "foot"):
        for end in (0, 1):
            edges[f"{name}{end}"][which] -= depth[:, end]


def _lay_on_foot_lines(edges: Array, screens: gpd.GeoDataFrame, land: Land, on_ground: bool) -> None:
    """Without a `ground_level`, the foot line of the lowest part of a stack is the best ground level there is."""
    which = _on_foot_line(screens, land)[edges["feature"]]
    own = edges[which]
    stated = np.nan if on_ground else numbers(screens, "ground_level")[own["feature"], None]
    _lower(edges, which, np.where(np.isnan(stated), undersides(own, _feet(own)), stated))


def _highest_roof(points: Array, roofs: Roofs, reach: float) -> Array:
    point, building = roofs.tree.query(points, "dwithin", reach)
    highest = np.full(len(points), -np.inf)
    np.maximum.at(highest, point, roofs.level[building])
    return highest


def support_levels(edges: Array, land: Land, roofs: Roofs) -> Array:
    """The highest ground or roof that each edge may rest on."""
    middle, aside = np.mean(ends(edges), axis=0), SUPPORT_REACH * left_normals(*ends(edges))
    beside = [land.level(*(middle + side * aside).T) for side in (1, -1)]
    return np.max([*beside, _highest_roof(middles(edges), roofs, SUPPORT_REACH)], axis=0)


def _close_undersides(edges: Array, screens: gpd.GeoDataFrame, land: Land, roofs: Roofs, on_ground: bool) -> Array:
    """Find which screens float, and let each face begin at the ground, the roof or the part that it stands on."""
    ground = np.column_stack([land.level(*xy.T) for xy in ends(edges)])
    if on_ground:
        # A lower edge under the ground counts too: the construction is that much higher.
        _lower(edges, slice(None), np.minimum(_feet(edges), 0))
    foot = np.maximum(_feet(edges), ground)
    support = support_levels(edges, land, roofs)
    edges["foot0"], edges["foot1"] = foot.T
    lowest = undersides(edges, np.where((support >= foot.mean(axis=1) - SURVEYS_DIFFER)[:, None], ground, foot))
    # Only 'bottom' and 'floating' open a gap. Under any other screen, foot line and terrain are two surveys.
    may_float = (~np.isnan(numbers(screens, "bottom")) | flags(screens, "floating"))[edges["feature"]]
    gap, rests = np.maximum(lowest - ground, 0), (lowest < foot - SURVEYS_DIFFER).any(axis=1)
    text = tr("Rests on another screen, a bank or a roof, so no sound passes between the two.")
    land.notes.about(screens, _rows(screens, edges["feature"][rests]), "assumption", "stacked-screen", text)
    if on_ground:
        _lower(edges, slice(None), gap)
    else:
        edges["floating"] = may_float & (gap.max(axis=1) > SURVEYS_DIFFER)
        edges["skirt"] = np.where(edges["floating"], (foot - lowest).mean(axis=1), 0)
    top, roof = level_at(edges, "top", 0.5), _highest_roof(middles(edges), roofs, SAME_LINE)
    # Up to a higher wall it goes on to the end, or a slit would open.
    places = middles(edges), *map(shapely.points, ends(edges))
    within = np.min([_highest_roof(own, roofs, TOUCHING) for own in places], axis=0)
    roof = np.where(top > roof + TOUCHING, roof, within)
    # The width of a cutting is a guess: a screen at its side stands on the rim, unless it is the wall itself.
    is_wall = ((texts(screens, "part") != "") | (texts(screens, "foot_line") != ""))[edges["feature"]]
    for end, xy in enumerate(ends(edges)):
        rim = np.minimum(support, land.surveyed.level(*xy.T))
        own = np.where(is_wall | (top <= rim + TOUCHING), ground[:, end], np.maximum(ground[:, end], rim))
        edges[f"foot{end}"] = np.maximum(np.where(may_float | rests, edges[f"foot{end}"], own), roof)
    # Inside a higher building there is nothing left of it, and nothing to say.
    return edges[top > roof + TOUCHING]


def _exposed(edges: Array, screens: gpd.GeoDataFrame, land: Land) -> Array:
    exposed = np.maximum(edges["top0"] - edges["foot0"], edges["top1"] - edges["foot1"]) > TOUCHING
    middle = np.mean(ends(edges), axis=0).T
    surveyed = land.surveyed.level(*middle)
    buried = ~exposed & (level_at(edges, "top", 0.5) > surveyed + TOUCHING) & (land.level(*middle) > surveyed)
    text, remedy = (
        tr("Its top lies inside an embankment."),
        tr("Give its height from the ground beside that, or in NAP."),
    )
    land.notes.about(screens, _rows(screens, edges["feature"][buried]), "warning", "in-embankment", text, remedy)
    text = tr("Its top is at or below the ground, in whole or in part; that part is left out.")
    sunk = _rows(screens, edges["feature"][~exposed & ~buried])
    land.notes.about(screens, sunk, "warning", "below-ground", text, tr("Check its height and whether that is in NAP."))
    return edges[exposed]


def _set_profiles(edges: Array, screens: gpd.GeoDataFrame) -> None:
    row, given = edges["feature"], texts(screens, "profile")
    profile = np.where(given == "", np.where(texts(screens, "type", "screen") == "screen", "sharp", "blunt"), given)
    has_diffractor = diffractor_effects(screens).any(axis=1)
    edges["profile_loss"] = np.where(has_diffractor, 0.0, [PROFILE_LOSS.get(name, 0.0) for name in profile])[row]
    extras = [has_diffractor, profile == "t-top", profile == "median"]
    edges["extra"] = np.select(extras, [TOP_DIFFRACTOR, T_TOP, MEDIAN], PLAIN)[row]
    edges["tilt"] = np.radians(numbers(screens, "tilt", default=0))[row]


def set_materials(
    edges: Array, blend: Blend, screens: gpd.GeoDataFrame, reflecting: Reflecting, spectra: Spectra, notes: Notes
) -> None:
    """Give the screens' edges their spectra. A surface of several parts has their absorption by area (IVc 2.5.1)."""
    edges["effect"] = spectra.add(diffractor_effects(screens))[edges["feature"]]
    if reflecting == "none":
        return
    has_face = texts(screens, "type") != "bank"
    bands = BANDS if reflecting == "by-band" else [1000] * len(BANDS)
    left, right = (with_default_absorption(screens, absorptions(screens, s, bands), has_face, notes) for s in SIDES)
    for side, absorption in zip(SIDES, blend.sides(left, right, DEFAULT_ABSORPTION), strict=True):
        reflectance = 1 - absorption if reflecting == "by-band" else simplified_reflectance(absorption)
        kinds, kind = np.unique(reflectance * has_face[edges["feature"], None], axis=0, return_inverse=True)
        edges[side] = np.where(kinds.any(axis=1), spectra.add(kinds), NO_MATERIAL)[kind.ravel()]


def foot_line_levels(screens: gpd.GeoDataFrame, lines: Polylines, notes: Notes) -> Array:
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


def absorptions(screens: gpd.GeoDataFrame, side: str, bands: Sequence[int]) -> Array:
    """As [screen, band]; NaN where none is given."""
    names = [(f"absorption_{side}_{band}", f"absorption_{side}", f"absorption_{band}", "absorption") for band in bands]
    return np.column_stack([numbers(screens, *own) for own in names])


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
