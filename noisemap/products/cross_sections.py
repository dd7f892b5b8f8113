"""A path seen from the side, unfolded at its reflections: the ground, what stands on it, and the ray."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.model import Model, texts
from noisemap.scene.edges import segments
from noisemap.scene.land import Land
from noisemap.scene.solids import build_solids

GROUND_STEP, GROUND_TOLERANCE = 1.0, 0.02
# A path touches the wall that reflects it; what it meets within this distance of a turn is not in its way.
AT_A_TURN = 0.02


class Piece(NamedTuple):
    """A straight line in the section. `start` and `end` are metres along the path from the source."""

    part: str
    start: float
    z_start: float
    end: float
    z_end: float
    feature: str = ""


class CrossSections:
    def __init__(self, model: Model, land: Land) -> None:
        # The calculation has said all there is to say about these objects.
        self._land = land = land.in_silence()
        self._buildings, self._screens = model.layers.get("buildings"), model.layers.get("screens")
        solids = build_solids(model, land)
        self._roofs, self._edges = solids.roofs.by_row, solids.screens
        self._edge_tree = shapely.STRtree(segments(self._edges))

    def table(self, paths: gpd.GeoDataFrame, receiver_z: float) -> pd.DataFrame:
        """A row per piece, with z in NAP where there is terrain and above the ground otherwise."""
        rows = [(path["path"], *piece) for _, path in paths.iterrows() for piece in self._pieces(path, receiver_z)]
        table = pd.DataFrame(rows, columns=["path", *Piece._fields])
        table[["z_start", "z_end"]] += self._land.datum
        return table.round(3)

    def _pieces(self, path: Any, receiver_z: float) -> list[Piece]:
        route = shapely.get_coordinates(path["geometry"])
        turns = np.append(0, np.cumsum(np.hypot(*np.diff(route, axis=0).T)))
        ground = self._ground(route, turns)
        objects = [
            piece._replace(start=piece.start + before, end=piece.end + before)
            for leg, before in zip(map(shapely.linestrings, pairwise(route)), turns, strict=False)
            if leg.length > 2 * AT_A_TURN
            for piece in (*self._buildings_on(leg), *self._screens_on(leg))
        ]
        ends = np.array([[0, path["source_z"]], [turns[-1], receiver_z]])
        top = _screening_top(path, turns[-1])
        ray = taut_line(ends, top if len(top) else _tops(path, objects, ground))

        def upright(part: str, distance: float, z: float, feature: str = "") -> Piece:
            return Piece(part, distance, np.interp(distance, *ground.T), distance, z, feature)

        reflections = turns[1:-1] if path["reflections"] else ()
        return [
            *(Piece("ground", *start, *end) for start, end in pairwise(ground)),
            *objects,
            *(upright("reflection", turn, np.interp(turn, *ray.T)) for turn in reflections),
            Piece("direct", *ends[0], *ends[1]),
            *(Piece("ray", *start, *end) for start, end in pairwise(ray)),
            *(Piece("top", along, z, along, z, path["screened_by"]) for along, z in top),
            upright("source", 0, path["source_z"], str(path["source"])),
            upright("receiver", turns[-1], receiver_z),
        ]

    def _ground(self, route: Array, turns: Array) -> Array:
        """Its corners, as distance and z."""
        distance = np.union1d(turns, np.arange(0, turns[-1], GROUND_STEP))
        z = self._land.level(*(np.interp(distance, turns, values) for values in route.T))
        if len(distance) == 1:
            return np.array([[0, z[0]]] * 2)
        profile = shapely.linestrings(distance, z)
        return shapely.get_coordinates(profile.simplify(GROUND_TOLERANCE, preserve_topology=False))

    def _buildings_on(self, leg: shapely.LineString) -> Iterator[Piece]:
        if self._buildings is None:
            return
        ids = texts(self._buildings, "id")
        for row in self._buildings.sindex.query(leg, "intersects"):
            for part in shapely.get_parts(leg.intersection(self._buildings.geometry.values[row])):
                if part.length > AT_A_TURN and np.isfinite(roof := self._roofs[row]):
                    along = shapely.line_locate_point(leg, shapely.points(shapely.get_coordinates(part)))
                    yield Piece("building", along.min(), roof, along.max(), roof, ids[row])

    def _screens_on(self, leg: shapely.LineString) -> Iterator[Piece]:
        if self._screens is None:
            return
        ids = texts(self._screens, "id")
        for index in self._edge_tree.query(leg, "intersects"):
            edge, line = self._edges[index], self._edge_tree.geometries[index]
            crossing = leg.intersection(line).centroid
            distance, share = leg.project(crossing), line.project(crossing, normalized=True)
            if AT_A_TURN < distance < leg.length - AT_A_TURN:
                foot, top = (edge[f"{end}0"] * (1 - share) + edge[f"{end}1"] * share for end in ("foot", "top"))
                yield Piece("screen", distance, foot, distance, top, ids[edge["feature"]])


def _screening_top(path: Any, length: float) -> Array:
    """The one top that bijlagen IVe and IVf let screen a path, if any. They measure its distance from the receiver."""
    if not path.get("screened_by") or pd.isna(path.get("screen_top")):
        return np.zeros((0, 2))
    return np.array([[length - path["screen_distance"], path["screen_top"]]])


def _tops(path: Any, objects: list[Piece], ground: Array) -> Array:
    """What a ray has to pass over by the methods that follow several edges; nothing if it passes under or around."""
    if not path.get("screened_by") or path.get("way") in ("left", "right"):
        return np.zeros((0, 2))
    return np.array([*ground, *((along, piece.z_end) for piece in objects for along in (piece.start, piece.end))])


def taut_line(ends: Array, tops: Array) -> Array:
    """The corners of a string between two ends that is pulled tight over `tops`; all are (distance, z)."""
    between = tops[(tops[:, 0] > ends[0, 0]) & (tops[:, 0] < ends[1, 0])]
    corners = [ends[0]]
    for point in (*between[np.lexsort(between.T[::-1])], ends[1]):
        while len(corners) > 1 and not _is_above(corners[-1], corners[-2], point):
            corners.pop()
        corners.append(point)
    return np.array(corners)


def _is_above(point: Array, start: Array, end: Array) -> bool:
    return bool((point[1] - start[1]) * (end[0] - start[0]) > (end[1] - start[1]) * (point[0] - start[0]))
