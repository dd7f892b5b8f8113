"""Screens, diffractors, height lines and ground: the geluidoverdrachtobjecten that all kinds with ceilings share."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.sources.screen_feet import with_foot_lines
from noisemap.model.acoustics import Array
from noisemap.model.industry_layers import INDUSTRY_BANDS
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.rail_layers import SCREEN_PARTS
from noisemap.register import mapping
from noisemap.register.write.document import Document
from noisemap.register.write.geometry import with_heights
from noisemap.register.write.heights import Heights
from noisemap.register.write.objects import Markup, Objects
from noisemap.scene.canopies import at_tips
from noisemap.scene.land import build_land
from noisemap.scene.screens import DEFAULT_ABSORPTION, diffractor_effects
from noisemap.scene.shapes import nearest_z, polylines


def _write_screens(document: Document, frame: gpd.GeoDataFrame, heights: Heights) -> None:
    is_flyover = texts(frame, "type") == "flyover"
    for flyover, write in ((False, _write_screen_parts), (True, _write_flyover_sides)):
        rows = frame[is_flyover == flyover]
        if len(rows):
            screens = Objects(document, rows, "flyover" if flyover else "scherm", heights.lifted(rows))
            feet = _feet(screens, heights)
            heights.remark_ground_levels(screens, feet, flags(screens.frame, "on_own_foot"), warn=False)
            write(screens, feet)


def _feet(screens: Objects, heights: Heights) -> Array:
    """The NAP level of the foot at each vertex; NaN where a screen in NAP does not say."""
    frame = screens.frame
    xy, row = shapely.get_coordinates(screens.shapes, return_index=True)
    in_nap, bottom = flags(frame, "nap")[row], numbers(frame, "bottom")[row]
    foot = numbers(frame, "ground_level")[row]
    foot[~in_nap] = heights.ground(frame, row[~in_nap], xy[~in_nap])
    lines = shapely.from_wkt(texts(frame, "foot_line"), on_invalid="ignore")
    for index in np.flatnonzero(shapely.has_z(lines) & (shapely.length(lines) > 0) & flags(frame, "nap")):
        own = slice(*np.searchsorted(row, (index, index + 1)))
        foot[own] = nearest_z(polylines(lines[index : index + 1]), xy[own])[0]
    return np.where(np.isnan(bottom), foot, np.where(in_nap, bottom, foot + bottom))


def _tips(frame: gpd.GeoDataFrame, shapes: Array) -> Array:
    """A canopy is delivered as its substitute screen (IVg 3.4.1): a foot must lie right under its top (CVGG134)."""
    lines = polylines(shapes)
    return shapely.set_coordinates(shapes.copy(), np.column_stack((at_tips(frame, lines).round(2), lines.xyz[:, 2])))


def _per_screen(screens: Objects, values: Array) -> Array:
    """The mean of a value that each vertex has."""
    row = shapely.get_coordinates(screens.shapes, return_index=True)[1]
    return np.bincount(row, values) / np.bincount(row)


def _reflection(screens: Objects) -> list[Markup]:
    frame, sides = screens.frame, []
    # An earth bank does not reflect, whatever its absorption.
    usual = np.where(texts(frame, "type") == "bank", 1.0, DEFAULT_ABSORPTION)[:, None]
    for side, name in mapping.REFLECTING_SIDES.items():
        columns = [
            (f"absorption_{side}_{band}", f"absorption_{side}", f"absorption_{band}", "absorption")
            for band in INDUSTRY_BANDS
        ]
        absorption = np.column_stack([numbers(frame, *names) for names in columns])
        absorption[:, 1:] = np.where(np.isnan(absorption[:, 1:]), usual, absorption[:, 1:])
        sides.append(screens.spectrum(name, 1 - absorption, factors=True))
    return sides


def _write_screen_parts(screens: Objects, feet: Array) -> None:
    frame = screens.frame
    screens.remark("trackside")
    tops = _tips(frame, screens.shapes)
    foot_lines = with_heights(tops, feet)
    has_foot = ~shapely.is_missing(foot_lines)
    bottom = numbers(frame, "bottom") - np.where(
        flags(frame, "nap"), numbers(frame, "ground_level", default=-np.inf), 0
    )
    floats = flags(frame, "floating") | (bottom > 0)
    text = tr("Floats, but has no underside, which the register then requires (CVGG133); it is delivered as standing.")
    screens.note(floats & ~has_foot, "warning", "delivery-floating", text, tr("Give 'bottom'."))

    effect, is_bank = diffractor_effects(frame), texts(frame, "type") == "bank"
    plain = np.count_nonzero(effect, axis=1) == 0
    profile = np.where(texts(frame, "profile") == "", np.where(is_bank, "blunt", "sharp"), texts(frame, "profile"))
    parts = [SCREEN_PARTS[part][0] if part else "geluidscherm" for part in texts(frame, "part")]
    screens.write(
        np.where(plain, "Geluidschermdeel", "GeluidschermdeelMetDiffractor"),
        screens.described(),
        screens.geometry("bovenkantScherm", tops),
        screens.geometry("onderkantScherm", foot_lines),
        *_reflection(screens),
        screens.where(~plain, screens.field(mapping.DIFFRACTOR_EFFECT, effect)),
        screens.field(mapping.TILT),
        screens.where(plain, screens.field(mapping.PROFILE, profile)),
        screens.field(mapping.FLOATING, floats & has_foot),
        screens.where(plain, screens.text("schermtype", np.where(is_bank, "geluidwal", parts))),
    )


def _write_flyover_sides(sides: Objects, feet: Array) -> None:
    """IMGeluid gives such a side as its underside and one height."""
    top = shapely.get_coordinates(sides.shapes, include_z=True)[:, 2]
    sides.write(
        "FlyoverZijkant",
        sides.described(),
        sides.geometry(shapes=with_heights(sides.shapes, feet)),
        *_reflection(sides),
        sides.number("hoogte", _per_screen(sides, top - feet), 1, (0, 9999), of=tr("height above its 'bottom'")),
    )


def _write_diffractors(document: Document, frame: gpd.GeoDataFrame, heights: Heights) -> None:
    """They lie in the ground, unless the register gave their z."""
    frame = frame.assign(nap=~np.isnan(numbers(frame, "register_version")))
    diffractors = Objects(document, frame, "diffractor", heights.lifted(frame, 0.0))
    diffractors.write(
        "Diffractor",
        diffractors.described(),
        diffractors.geometry(),
        diffractors.field(mapping.DIFFRACTOR_EFFECT, diffractor_effects(diffractors.frame)),
        diffractors.fields(mapping.DIFFRACTOR_WIDTH, mapping.FLOATING),
    )


def _write_height_lines(document: Document, frame: gpd.GeoDataFrame, heights: Heights) -> None:
    is_point = shapely.get_dimensions(frame.geometry.to_numpy()) == 0
    text = tr("IMGeluid has height lines but no spot heights, so this is not delivered.")
    document.notes.about(frame, is_point, "warning", "delivery-loses", text)
    frame = frame[~is_point].assign(nap=True)
    lines = Objects(document, frame, "hoogtelijn", heights.lifted(frame))
    lines.write("Hoogtelijn", lines.described(), lines.geometry(), lines.field(mapping.LINE_TYPE))


def write_ground(document: Document, frame: gpd.GeoDataFrame, label: str) -> None:
    areas = Objects(document, frame, label, shapely.force_2d(frame.geometry.to_numpy()))
    areas.write("Bodemvlak", areas.described(), areas.geometry(), areas.field(mapping.ABSORPTION))


def _with_feet(model: Model, heights: Heights) -> gpd.GeoDataFrame:
    """A delivery holds no terrain raster and no bridges of roads, so each screen says itself what it stands on."""
    screens = model["screens"]
    screens = screens.assign(on_own_foot=1.0 * (flags(screens, "nap") & (texts(screens, "foot_line") != "")))
    registered = ~np.isnan(numbers(screens, "register_version"))
    if registered.all():
        return screens
    flat = build_land(model, heights.tolerance, flat=True)
    placed = with_foot_lines(model.with_layers(screens=screens), flat, heights.ground)
    return pd.concat((screens[registered], placed[~registered])).sort_index()


def write_obstacles(document: Document, model: Model, heights: Heights) -> None:
    if "screens" in model:
        model = model.with_layers(screens=_with_feet(model, heights))
    writers = {"screens": _write_screens, "diffractors": _write_diffractors, "height_lines": _write_height_lines}
    for layer, write in writers.items():
        if layer in model:
            write(document, model[layer], heights)
    if model.elevations is not None:
        text = tr("The terrain raster gives the heights in NAP, but IMGeluid has no place for the raster itself.")
        model.notes.add("warning", "delivery-loses", text, tr("Add height lines where the terrain screens."))
    if "ground" in model and document.kind.layer != "rails":
        ground = model["ground"]
        # Of a road's surroundings only its own pavement is source data, and the register holds no other ground.
        own = (texts(ground, "register_collection") != "") | (document.kind.layer == "industry")
        write_ground(document, ground[own], "bodemvlak")
