"""What each screen stands on, for the construction height that IVc 2.4.1 asks for."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeAlias

import geopandas as gpd
import numpy as np
import shapely

from noisemap.methods.sources.road_surfaces import widths
from noisemap.methods.sources.structures import land_with_structures
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.notes import Notes
from noisemap.model.propagation import Propagation
from noisemap.scene.buildings import TOUCHING
from noisemap.scene.decks import VERGE
from noisemap.scene.land import DRAPE_STEP, SURVEYS_DIFFER, Land
from noisemap.scene.screens import foot_line_levels
from noisemap.scene.shapes import Polylines, clusters, left_normals, polylines, vertex_normals

# The NAP level of the ground for rows of a layer, at points.
GroundLevel: TypeAlias = Callable[[gpd.GeoDataFrame, Array, Array], Array]

# A screen stands on a line's deck or bank within SHOULDER of its pavement, or UNKNOWN_EDGE of a line without width.
# Up to VERGE beyond the pavement it is taken to do so too, with a warning: that gives the larger area.
SHOULDER, UNKNOWN_EDGE = 3.0, 8.0
# A screen this close to the wall of a trough or the side of a flyover stands on its rim.
ON_RIM = 5.0
# One this close to the edge of an embankment or a cutting stands on the higher side.
ON_EDGE = 0.5
# The cosine of the widest angle at which a screen runs along a line.
ALONG = 0.7


class _Carriers(NamedTuple):
    """Segments on which a screen may stand, with the level of their ends above the ground."""

    start: Array
    end: Array
    rise: Array
    reach: Array
    farthest: Array


def is_structure(screens: gpd.GeoDataFrame) -> Array:
    """The sides of flyovers and the walls of troughs are differences in height, not screens."""
    return (texts(screens, "type") == "flyover") | (texts(screens, "part") == "trough_wall")


def with_foot_lines(model: Model, land: Land, ground_of_relative: GroundLevel | None = None) -> gpd.GeoDataFrame:
    """The screens in NAP, each with the foot line of its ground, deck or rim. `land` is that of a flat model.

    Where all heights are above the ground and nothing stands on a structure, they stay as they are.
    """
    screens, ground_level = model["screens"], partial(_ground_level, land)
    lines = polylines(screens.geometry.values, DRAPE_STEP)
    row, xy, in_nap = lines.row, lines.xyz[:, :2], flags(screens, "nap")
    foot = _stated_feet(screens, lines, model.notes)
    needs = in_nap[row] & np.isnan(foot)
    if needs.any():
        # For what it has to say about a ground level that is assumed or missing.
        land.place(screens, row[needs], lines.xyz[needs])
    ground = ground_level(screens, row, xy)
    zero = np.where(in_nap[row], 0, ground)
    top, foot = _heights(screens, lines) + zero, foot + zero
    free = np.isnan(foot) & ~is_structure(screens)[row]
    support, doubtful = _supports(model, lines, top, ground_level)
    earthwork = ground + _earthworks(model, lines) if free.any() else ground
    support = np.where(np.isfinite(support), support, np.where(earthwork < top - TOUCHING, earthwork, ground))
    on_structure = free & (np.abs(support - ground) > TOUCHING)
    # What a bridge's wall has below the deck is bridge.
    on_structure |= (texts(screens, "part") == "bridge_wall")[row] & (support > np.fmax(foot, ground) + SURVEYS_DIFFER)
    told = on_structure & (np.abs(support - ground) > SURVEYS_DIFFER)
    _note(model, row[told & ~doubtful], row[told & doubtful])
    if np.isnan(top).any() or not (in_nap.any() or on_structure.any()):
        return screens

    floats = (foot > ground + TOUCHING) & ~np.isnan(numbers(screens, "bottom"))[row]
    foot = np.where(on_structure, support, np.where(np.isnan(foot), ground, foot))
    if ground_of_relative and (relative := ~in_nap[row]).any():
        shift = ground_of_relative(screens, row[relative], xy[relative]) - ground[relative]
        top[relative], foot[relative] = top[relative] + shift, foot[relative] + shift
    tops, feet = _as_lines(lines, top, foot)
    # A foot line that says it all is kept, as that of a canopy lies elsewhere in plan.
    given = texts(screens, "foot_line")
    kept = (given != "") & flags(screens, "nap") & np.isnan(numbers(screens, "bottom"))
    kept &= ~np.isin(np.arange(len(screens)), row[on_structure])
    placed = screens.assign(
        nap=1.0,
        foot_line=np.where(kept, given, shapely.to_wkt(feet, rounding_precision=3)),
        floating=1.0 * (flags(screens, "floating") | np.isin(np.arange(len(screens)), row[floats])),
    )
    return placed.drop(columns=["height", "bottom"], errors="ignore").set_geometry(list(tops), crs=screens.crs)


def _note(model: Model, sure: Array, doubtful: Array) -> None:
    screens, rows = model["screens"], np.arange(len(model["screens"]))
    remedy = tr("If it does not, give its foot in 'bottom'.")
    text = tr("Is taken to stand on the deck, bank, rim or floor there, from which its height then counts.")
    model.notes.about(
        screens, np.isin(rows, np.setdiff1d(sure, doubtful)), "assumption", "screen-on-structure", text, remedy
    )
    text = tr("Is taken to stand on the raised road or track beside it, though it lies well beyond the edge.")
    model.notes.about(screens, np.isin(rows, doubtful), "warning", "screen-on-structure", text, remedy)


def _earthworks(model: Model, lines: Polylines) -> Array:
    """How far embankments and cuttings raise the ground at each vertex."""
    named = [texts(model[layer], "structure") for layer in ("roads", "rails") if layer in model]
    if "troughs" not in model and not any(np.isin(names, ("embankment", "cutting")).any() for names in named):
        return np.zeros(len(lines.xyz))
    land = land_with_structures(replace(model, notes=Notes()), Propagation(ground=0, reach=np.inf))
    sides = [(lines.xyz[:, :2] + side * ON_EDGE * vertex_normals(lines)).T for side in (-1, 1)]
    return np.maximum(*(land.level(*xy) - land.surveyed.level(*xy) for xy in sides))


def _ground_level(land: Land, frame: gpd.GeoDataFrame, row: Array, xy: Array) -> Array:
    """In NAP, and 0 where nothing tells."""
    if land.surface is None and land.source_lines is None:
        return numbers(frame, "ground_level", default=0)[row]
    places = np.column_stack((xy, np.zeros(len(xy))))
    return -replace(land, notes=Notes()).place(frame.assign(nap=1.0, height=0.0), row, places)


def _heights(frame: gpd.GeoDataFrame, lines: Polylines) -> Array:
    """At each vertex, as the layer gives them: in NAP or above the ground."""
    height = numbers(frame, "height")[lines.row]
    return np.where(flags(frame, "nap")[lines.row] & np.isnan(height), lines.xyz[:, 2], height)


def _stated_feet(screens: gpd.GeoDataFrame, lines: Polylines, notes: Notes) -> Array:
    """Measured as the screen's height is; NaN where it gives none."""
    by_line, bottom = foot_line_levels(screens, lines, notes), numbers(screens, "bottom")[lines.row]
    notes.raise_errors()
    return np.where(np.isnan(bottom) & flags(screens, "nap")[lines.row], by_line, bottom)


def _carriers(model: Model, ground_level: GroundLevel) -> _Carriers:
    rims = model["screens"][is_structure(model["screens"])]
    frames = [(rims, np.full(len(rims), ON_RIM), np.full(len(rims), ON_RIM))]
    for rows in (model[layer][~flags(model[layer], "tunnel")] for layer in ("roads", "rails") if layer in model):
        has_width, half = ~np.isnan(numbers(rows, "width", "lanes")), widths(rows) / 2
        frames.append((rows, np.where(has_width, half + SHOULDER, UNKNOWN_EDGE), half + VERGE))
    parts = [(np.zeros((0, 2)), np.zeros((0, 2)), np.zeros((0, 2)), np.zeros(0), np.zeros(0))]
    for frame, reach, farthest in (own for own in frames if len(own[0])):
        lines = polylines(frame.geometry.values, DRAPE_STEP)
        xy, first, row = lines.xyz[:, :2], lines.starts, lines.row[lines.starts]
        rise = np.nan_to_num(
            _heights(frame, lines) - ground_level(frame, lines.row, xy) * flags(frame, "nap")[lines.row]
        )
        parts.append(
            (xy[first], xy[first + 1], np.column_stack((rise[first], rise[first + 1])), reach[row], farthest[row])
        )
    return _Carriers(*(np.concatenate(values) for values in zip(*parts, strict=True)))


def _supports(model: Model, lines: Polylines, top: Array, ground_level: GroundLevel) -> tuple[Array, Array]:
    """At each vertex the NAP level of the deck or rim that carries it, or -inf, and whether that is a guess.

    It is the highest within reach, or else the nearest.
    """
    screens, carriers, xy = model["screens"], _carriers(model, ground_level), lines.xyz[:, :2]
    tree = shapely.STRtree(shapely.points(xy))
    found, vertex = tree.query(shapely.linestrings(np.stack(carriers[:2], axis=1)), "dwithin", carriers.farthest)
    cosine = (vertex_normals(lines)[vertex] * left_normals(carriers.start, carriers.end)[found]).sum(axis=1)
    vertex, found = vertex[np.abs(cosine) >= ALONG], found[np.abs(cosine) >= ALONG]

    start, step = carriers.start[found], (carriers.end - carriers.start)[found]
    share = ((xy[vertex] - start) * step).sum(axis=1) / (step**2).sum(axis=1)
    place = start + share.clip(0, 1)[:, None] * step
    rise = carriers.rise[found, 0] + share.clip(0, 1) * np.diff(carriers.rise[found])[:, 0]
    level, distance = ground_level(screens, lines.row[vertex], place) + rise, np.hypot(*(xy[vertex] - place).T)
    # At a bend no segment is quite abreast, but a deck must not reach over the next segments of its ramp.
    abreast = np.abs(share - share.clip(0, 1)) * np.hypot(*step.T) <= distance / 4
    beyond = np.where(
        abreast & (level < top[vertex] - TOUCHING), np.maximum(distance - carriers.reach[found], 0), np.inf
    )
    nearest, support = np.full(len(xy), np.inf), np.full(len(xy), -np.inf)
    np.minimum.at(nearest, vertex, beyond)
    carries = np.isfinite(beyond) & (beyond == nearest[vertex]) & (rise > TOUCHING)
    np.maximum.at(support, vertex[carries], level[carries])
    doubtful = np.isfinite(support) & (nearest > 0)
    _go_on_past_the_ends(screens, lines, top, support, ~np.isin(np.arange(len(xy)), vertex[abreast]))
    return support, doubtful


def _go_on_past_the_ends(screens: gpd.GeoDataFrame, lines: Polylines, top: Array, support: Array, alone: Array) -> None:
    """Where a screen is drawn farther than its road, the deck is taken to go on under it."""
    carried, alone = np.flatnonzero(np.isfinite(support)), np.flatnonzero(alone)
    if len(carried) and len(alone):
        places = shapely.points(lines.xyz[:, :2])
        nearest = carried[shapely.STRtree(places[carried]).nearest(places[alone])]
        joined = clusters(np.asarray(screens.geometry.values), TOUCHING)[lines.row]
        goes_on = (joined[nearest] == joined[alone]) & (support[nearest] < top[alone] - TOUCHING)
        support[alone[goes_on]] = support[nearest[goes_on]]


def _as_lines(lines: Polylines, top: Array, foot: Array) -> tuple[Array, Array]:
    """Both as a geometry for each screen, without the vertices at which neither bends."""
    values = np.column_stack((lines.xyz[:, :2], top, foot))
    step = np.diff(values, axis=0)
    slope = step / np.maximum(np.hypot(step[:, 0], step[:, 1]), 1e-9)[:, None]
    kept = np.ones(len(values), dtype=bool)
    kept[1:-1] = (np.abs(np.diff(slope, axis=0)) > 1e-7).any(axis=1) | (lines.part[2:] != lines.part[:-2])
    shapes = []
    for z in (top, foot):
        parts = shapely.linestrings(np.column_stack((lines.xyz[kept, :2], z[kept])), indices=lines.part[kept])
        whole = shapely.multilinestrings(parts, indices=lines.feature)
        shapes.append(np.where(shapely.get_num_geometries(whole) == 1, shapely.get_geometry(whole, 0), whole))
    return shapes[0], shapes[1]
