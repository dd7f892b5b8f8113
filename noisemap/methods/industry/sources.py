"""Industrial sources and turbines among their surroundings: directions, own walls, and what they ignore."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.methods.industry.arrays import (
    INSTALLATION,
    NO_SURFACE,
    REACH_PER_HEIGHT,
    ROOF_SURFACE,
    SOURCE,
    WALL_SURFACE,
    Emitters,
    spectrum,
)
from noisemap.methods.industry.surroundings import Objects
from noisemap.methods.industry.zones import Zones
from noisemap.methods.sources.industry_pieces import merged, split_sources
from noisemap.methods.sources.industry_placing import (
    WALL_SEARCH,
    face_own_walls,
    keep_apart_near,
    step_off_walls,
)
from noisemap.methods.sources.sites import air_absorption
from noisemap.model.acoustics import Array
from noisemap.model.industry_layers import DIRECTIVITY_ANGLES
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, numbers, texts
from noisemap.model.notes import Notes
from noisemap.scene.arrays import CREST, WALL
from noisemap.scene.crests import terrain_crests
from noisemap.scene.land import Land

PIECE_SIZE = 5.0
# A piece of a line, or of an area, is at least this many times its size from the receiver. The law asks for 1.5.
LINE_DETAIL, AREA_DETAIL = 20.0, 8.0
# Pieces within a square of this size have one list of faces that may reflect their sound.
SHARED_FACES = 30.0
FLAT_ROOF_PITCH = 10.0


class FaceIndex:
    """Finds the faces that are high enough to reflect sound from or to a place."""

    def __init__(self, face: Array) -> None:
        start = np.column_stack((face["x"], face["y"]))
        end = start + np.column_stack((face["dx"], face["dy"])) * face["length"][:, None]
        radius = face["radius"][:, None]
        self._low, self._high = np.minimum(start, end) - radius, np.maximum(start, end) + radius
        self._top = np.maximum(face["top0"], face["top1"])
        reach = REACH_PER_HEIGHT * self._top[:, None].clip(0)
        self._tree = shapely.STRtree(shapely.box(*(self._low - reach).T, *(self._high + reach).T))

    def near(self, places: Array, margin: float = 0.0) -> Array:
        """In rising order; `places` has x, y and z."""
        if not len(self._top):
            return np.zeros(0, dtype=np.int32)
        low = np.array([places["x"].min(), places["y"].min()]) - margin - 1e-2
        high = np.array([places["x"].max(), places["y"].max()]) + margin + 1e-2
        found = np.sort(self._tree.query(shapely.box(*low, *high)))
        distance = np.hypot(*np.maximum(np.maximum(self._low[found] - high, low - self._high[found]), 0).T)
        return found[distance < REACH_PER_HEIGHT * (self._top[found] - places["z"].min())].astype(np.int32)


def build_emitters(model: Model, layer: str, land: Land, objects: Objects, zones: Zones, faces: FaceIndex) -> Emitters:
    frame = model[layer]
    leaves = split_sources(model, land, PIECE_SIZE, layer)
    walls = objects.edge[objects.edge["kind"] == WALL]
    step_off_walls(leaves, frame, walls, model.notes)
    own_building = face_own_walls(leaves, frame, walls, model.notes)
    first = np.flatnonzero(np.diff(leaves["source"], prepend=-1))
    row = leaves["row"][first]
    source = _radiation(frame, leaves, model.notes)[row]
    tree = merged(leaves)
    crests = terrain_crests(land)
    keep_apart_near([objects.edge, zones.edge, crests[crests["kind"] == CREST]], tree)
    source["first"], source["row"] = np.searchsorted(tree["source"], np.arange(len(first))), row

    ignored = _ignored(model, frame, leaves, own_building, objects, zones)
    bounds = np.searchsorted(ignored[0], np.arange(len(source) + 1))
    source["first_ignored"], source["stop_ignored"] = bounds[:-1], bounds[1:]
    air = spectrum(air_absorption(model, layer))
    return Emitters(source, tree, _list_faces(tree, faces), np.ascontiguousarray(ignored[1]), air)


def _radiation(frame: gpd.GeoDataFrame, leaves: Array, notes: Notes) -> Array:
    """A source for each row, with all that does not depend on its place."""
    source = np.zeros(len(frame), SOURCE)
    kind, dimension = texts(frame, "type"), shapely.get_dimensions(frame.geometry.values)
    pitch = numbers(frame, "pitch")
    pitch = np.where(np.isnan(pitch), np.where(kind == "wall", 90.0, 0.0), pitch)
    table = np.column_stack([numbers(frame, f"di_{angle}") for angle in DIRECTIVITY_ANGLES])
    has_table, angles = ~np.isnan(table).all(axis=1), np.array(DIRECTIVITY_ANGLES)
    for row in np.flatnonzero(has_table):
        known = ~np.isnan(table[row])
        source["directivity"][row] = np.interp(angles, angles[known], table[row, known])
    by_law = np.isin(kind, ("wall", "roof")) & ~flags(frame, "di_included") & ~has_table
    source["surface"] = np.where(by_law, np.where(pitch < FLAT_ROOF_PITCH, ROOF_SURFACE, WALL_SURFACE), NO_SURFACE)

    direction, opening = np.radians(numbers(frame, "direction")), numbers(frame, "opening", default=360.0)
    source["east"], source["north"] = np.nan_to_num(np.sin(direction)), np.nan_to_num(np.cos(direction))
    source["least_cosine"] = np.where(opening < 360, np.cos(np.radians(opening / 2)), -2.0)
    source["pitch"], source["is_directed"] = np.radians(pitch), by_law | has_table | (opening < 360)
    source["is_facade"], source["by_contour"] = kind == "wall", flags(frame, "contour_method")
    source["double_screening"] = flags(frame, "double_screening")
    source["moves"] = (dimension > 0) & ~np.isnan(numbers(frame, "lw_max"))
    source["detail"], source["rating"] = np.where(dimension == 2, AREA_DETAIL, LINE_DETAIL), 1.0

    has_no_wall = np.bincount(leaves["row"], (leaves["normal_x"] == 0) & (leaves["normal_y"] == 0), len(frame)) > 0
    needs = (source["surface"] == WALL_SURFACE) | (opening < 360) | (np.ptp(source["directivity"], axis=1) > 0)
    lost = needs & np.isnan(direction) & (has_no_wall | (kind != "wall"))
    remedy = tr(
        "Give it in degrees clockwise from north, or draw a wall within {wall_search:g} m of a building's facade.",
        wall_search=WALL_SEARCH,
    )
    notes.about(frame, lost, "error", "no-direction", tr("Its direction is not known."), remedy, "direction")
    text, remedy = (
        tr("Is an area, but a wall is upright."),
        tr("Draw it as a line along the facade, or make it a roof."),
    )
    notes.about(frame, (kind == "wall") & (dimension == 2), "error", "wall-area", text, remedy, "type")
    text, remedy = tr("An opening angle of 0 lets out no sound."), tr("Give 360, or nothing, for all round.")
    notes.about(frame, opening == 0, "warning", "no-opening", text, remedy, "opening")
    notes.raise_errors()
    return source


def _list_faces(tree: Array, faces: FaceIndex) -> Array:
    """Give each piece that can be used its stretch of the result. A small piece shares that with its parts."""
    lists, count, index = [np.zeros(0, dtype=np.int32)], 0, 0
    is_leaf = tree["skip"] == np.arange(len(tree)) + 1
    while index < len(tree):
        stop = tree["skip"][index]
        parts = tree[index:stop]
        is_small = is_leaf[index] or max(np.ptp(parts["x"]), np.ptp(parts["y"])) <= SHARED_FACES
        if not is_small:
            parts, stop = parts[:1], index + 1
        if is_small or np.isfinite(parts["size"][0]):
            lists.append(faces.near(parts, margin=(parts["size"][is_leaf[index:stop]]).max(initial=0) / 2))
            parts["first_face"], parts["stop_face"] = count, count + len(lists[-1])
            count += len(lists[-1])
        index = stop
    return np.concatenate(lists)


def _ignored(
    model: Model, frame: gpd.GeoDataFrame, leaves: Array, own_building: Array, objects: Objects, zones: Zones
) -> Array:
    """[source, item] for all that a source's sound passes through freely, in the order of the sources.

    The item is negative for a building that a table of DI stands for; it comes first if it is also ignored outright.
    """
    row, places = leaves["row"], shapely.points(leaves["x"], leaves["y"])
    kind, tree = texts(frame, "type"), shapely.STRtree(objects.shape)
    # The tables of DI, like a measured one, already hold the screening by the source's own building.
    by_table = np.isin(kind, ("wall", "roof")) & ~flags(frame, "di_included")
    frees = flags(frame, "ignore_building")[row]
    at_wall = np.flatnonzero((by_table[row] | frees) & (own_building > 0))
    sign = np.where(frees, 1, -1)
    pairs = [(leaves["source"][at_wall], (own_building * sign)[at_wall])]

    leaf, item = tree.query(places, "intersects")
    leaf, item = leaf[objects.is_building[item]], item[objects.is_building[item]]
    free = (frees | (by_table & (kind == "roof"))[row])[leaf]
    pairs.append((leaves["source"][leaf[free]], (item * sign[leaf])[free]))

    areas = _areas_without_objects(model, frame)
    source_row = pd.DataFrame({"source": leaves["source"], "row": row}).drop_duplicates()
    overlaps = pd.DataFrame(tree.query(areas, "intersects").T, columns=["row", "item"]).merge(source_row)
    pairs.append((overlaps["source"].to_numpy(), overlaps["item"].to_numpy()))

    shut_in = ~free & (leaves["z"][leaf] < objects.top[item] - 0.01) & shapely.is_missing(areas)[row[leaf]]
    text = tr("Lies inside a building, in whole or in part, and is screened by its walls.")
    remedy = tr("Move it, raise it above the roof, or set ignore_building.")
    model.notes.about(frame, np.bincount(row[leaf], shut_in, len(frame)) > 0, "warning", "in-building", text, remedy)

    leaf, zone = shapely.STRtree(zones.shape).query(places, "intersects")
    free = flags(frame, "ignore_installation")[row[leaf]] & (zones.zone["kind"][zone] == INSTALLATION)
    pairs.append((leaves["source"][leaf[free]], zones.zone["item"][zone[free]]))
    return np.unique(np.hstack([np.array(pair, dtype=np.int32) for pair in pairs]), axis=1)


def _areas_without_objects(model: Model, frame: gpd.GeoDataFrame) -> Array:
    """Per row the area whose buildings and screens are already in its power, or None."""
    areas = np.array(frame.geometry.values, dtype=object)
    areas[~flags(frame, "ignore_objects")] = None
    if "source_outlines" in model:
        outlines = model["source_outlines"]
        chosen = outlines[flags(outlines, "ignore_objects")].drop_duplicates("id")
        found = pd.Index(texts(chosen, "id")).get_indexer(texts(frame, "outline"))
        areas[found >= 0] = np.asarray(chosen.geometry.values)[found[found >= 0]]
    return areas
