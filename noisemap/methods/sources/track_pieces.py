"""The track cut at tunnels, canopies, bridges and troughs, which are polygons with no link to the rails."""

from itertools import pairwise

import geopandas as gpd
import numpy as np
import shapely
from shapely.ops import substring

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.scene.land import Land
from noisemap.scene.shapes import left_normals

NONE = -1
STRUCTURE_LAYERS = ("tunnels", "canopies", "bridges", "troughs")
SHORTEST_PIECE = 0.01
# A track within this height of a deck lies on it; tracks that cross with more between them are on two levels.
SAME_LEVEL = 2.5
# A canopy's side wall stands within this distance of its outline.
WALL_GAP = 3.0


def open_track(model: Model, land: Land) -> gpd.GeoDataFrame:
    """The rails in the open air, in pieces. `rail`, `bridge` and `trough` are rows of those layers, or NONE."""
    rails, land = model["rails"], land.surveyed
    pieces = rails.assign(rail=np.arange(len(rails)))
    text = tr("Lies in a tunnel and emits nothing.")
    model.notes.about(rails, flags(rails, "tunnel"), "info", "tunnel", text)
    pieces = pieces[~flags(rails, "tunnel")]
    outlines = [shapely.boundary(_flat(model[name])) for name in STRUCTURE_LAYERS if name in model]
    if outlines:
        pieces = _cut(pieces, np.concatenate(outlines))
    found = {name: _structure_rows(model, name, pieces, land) for name in STRUCTURE_LAYERS}

    covered = (found["tunnels"] != NONE) | _under_closed_canopy(model, pieces, found["canopies"])
    text = tr("Emits nothing where it runs in a tunnel or under a canopy with closed sides.")
    model.notes.about(rails, np.isin(np.arange(len(rails)), pieces["rail"][covered]), "info", "covered", text)
    structure = np.select(
        [found["bridges"] != NONE, found["troughs"] != NONE], ["bridge", "cutting"], texts(pieces, "structure")
    )
    pieces = pieces.assign(bridge=found["bridges"], trough=found["troughs"], structure=structure)
    return pieces[~covered].reset_index(drop=True)


def without_canopy_walls(model: Model) -> Model:
    """By IVc 2.5.2 and IVg 3.4.2 a closed canopy is a tunnel, and an open one does not screen."""
    if "screens" not in model:
        return model
    screens = model["screens"]
    is_wall, text = texts(screens, "part") == "canopy_wall", tr("Is the wall of a canopy, and does not screen here.")
    model.notes.about(screens, is_wall, "info", "left-out", text)
    return model.with_layers(screens=screens[~is_wall].reset_index(drop=True))


def _flat(frame: gpd.GeoDataFrame) -> Array:
    shapes: Array = shapely.force_2d(np.asarray(frame.geometry.values))
    return shapes


def _cut(rails: gpd.GeoDataFrame, outlines: Array) -> gpd.GeoDataFrame:
    lines, row = shapely.get_parts(np.asarray(rails.geometry.values), return_index=True)
    line, outline = shapely.STRtree(outlines).query(lines, "intersects")
    xy, pair = shapely.get_coordinates(shapely.intersection(lines[line], outlines[outline]), return_index=True)
    line = line[pair]
    along = shapely.line_locate_point(lines[line], shapely.points(xy))
    crossed, first = np.unique(line, return_index=True)
    shapes, rows = list(np.delete(lines, crossed)), list(np.delete(row, crossed))
    for index, cuts in zip(crossed, np.split(along, first[1:]), strict=False):
        for start, stop in pairwise(np.unique([0, *cuts, lines[index].length])):
            if stop - start >= SHORTEST_PIECE:
                shapes.append(substring(lines[index], start, stop))
                rows.append(row[index])
    order = np.argsort(rows, kind="stable")
    pieces = rails.iloc[np.array(rows, dtype=int)[order]].reset_index(drop=True)
    return pieces.set_geometry(gpd.GeoSeries(np.array(shapes, dtype=object)[order], crs=rails.crs))


def _structure_rows(model: Model, layer: str, pieces: gpd.GeoDataFrame, land: Land) -> Array:
    """For each piece the structure that it runs in or on; passing over or under one does not count."""
    found = np.full(len(pieces), NONE)
    if layer not in model:
        return found
    structures, lines = model[layer], np.asarray(pieces.geometry.values)
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    structure, piece = shapely.STRtree(middles).query(_flat(structures), "intersects")
    astray = np.zeros(len(structures), dtype=bool)
    rows, first = np.unique(structure, return_index=True)
    for row, inside in zip(rows, np.split(piece, first[1:]), strict=False):
        on_it = np.zeros(len(inside), dtype=bool)
        if layer == "bridges":
            nearest = shapely.get_point(
                shapely.shortest_line(middles[inside], structures.geometry.iloc[row].boundary), 1
            )
            deck = _levels(structures.iloc[[row] * len(inside)], nearest, land, np.nan)
            on_it = np.abs(_levels(pieces.iloc[inside], middles[inside], land) - deck) <= SAME_LEVEL
            astray[row] = not on_it.any() and not np.isnan(deck).all()
        if not on_it.any():
            on_it = _on_outer_level(pieces.iloc[inside], land, upper=layer == "bridges")
        found[inside[on_it]] = row
    passing = np.isin(np.arange(len(pieces)), piece) & (found == NONE)
    text = tr("Lies within the outline of one of the {layer}, but passes over or under it.", layer=layer)
    model.notes.about(pieces, passing, "assumption", "other-level", text)
    text = tr(
        "No track lies within {same_level} m of its deck's height; those within its outline count as on it.",
        same_level=SAME_LEVEL,
    )
    model.notes.about(
        structures, astray, "warning", "bridge-height", text, tr("Check the heights of bridge and rails.")
    )
    empty = ~np.isin(np.arange(len(structures)), rows)
    model.notes.about(
        structures, empty, "warning", "structure-unused", tr("No track in the open lies within its outline.")
    )
    return found


def _levels(frame: gpd.GeoDataFrame, points: Array, land: Land, default_height: float = 0.0) -> Array:
    """The true height of each row at a point on it, also where the model is laid flat."""
    shapes = np.asarray(frame.geometry.values)
    lines = np.where(shapely.get_dimensions(shapes) == 2, shapely.boundary(shapes), shapes)
    x, y, z = shapely.get_coordinates(
        shapely.line_interpolate_point(lines, shapely.line_locate_point(lines, points)), include_z=True
    ).T
    height = numbers(frame, "height")
    in_nap = np.where(flags(frame, "nap"), np.where(np.isnan(height), z, height), np.nan)
    ground = numbers(frame, "ground_level", default=0) if land.surface is None else land.surface.level(x, y)
    return np.where(np.isnan(in_nap), ground + np.where(np.isnan(height), default_height, height), in_nap)


def _on_outer_level(pieces: gpd.GeoDataFrame, land: Land, upper: bool) -> Array:
    """Which pieces belong to a track that no other crosses above it (`upper`), or below it."""
    lines = np.asarray(pieces.geometry.values)
    a, b = shapely.STRtree(lines).query(lines, "intersects")
    a, b = a[a != b], b[a != b]
    if not len(a):
        return np.ones(len(lines), dtype=bool)
    meeting = shapely.get_point(shapely.shortest_line(lines[a], lines[b]), 0)
    rise = _levels(pieces.iloc[b], meeting, land) - _levels(pieces.iloc[a], meeting, land)
    linked = np.abs(rise) <= SAME_LEVEL
    track = np.arange(len(lines))
    while (track[a[linked]] != track[b[linked]]).any():
        np.minimum.at(track, a[linked], track[b[linked]])
    outer = ~np.isin(track, track[a[(rise if upper else -rise) > SAME_LEVEL]])
    return outer if outer.any() else ~outer


def _under_closed_canopy(model: Model, pieces: gpd.GeoDataFrame, canopy: Array) -> Array:
    """Without `closed`, a canopy is closed for the tracks that have one of its walls on either side."""
    if "canopies" not in model:
        return np.zeros(len(pieces), dtype=bool)
    canopies = model["canopies"]
    stated = np.append(numbers(canopies, "closed"), 0)[canopy]
    closed = stated == 1
    walls = _flat(model["screens"])[texts(model["screens"], "part") == "canopy_wall"] if "screens" in model else []
    for index in np.flatnonzero(np.isnan(stated)):
        zone = canopies.geometry.iloc[canopy[index]].buffer(WALL_GAP)
        own = shapely.intersection(shapely.union_all(walls), zone)
        places = shapely.line_interpolate_point(pieces.geometry.iloc[index], [0.1, 0.3, 0.5, 0.7, 0.9], normalized=True)
        xy = shapely.get_coordinates(places)
        across = left_normals(xy[:-1], xy[1:]) * zone.length
        rays = [np.stack((xy[k : k + 4], xy[k : k + 4] + side * across), axis=1) for k in (0, 1) for side in (1, -1)]
        closed[index] = shapely.intersects(shapely.linestrings(np.concatenate(rays)), own).all()
    text = tr("Does not say whether its sides are closed. It is a tunnel for tracks between two of its side walls.")
    model.notes.about(canopies, np.isnan(numbers(canopies, "closed")), "assumption", "canopy", text, "", "closed")
    return closed
