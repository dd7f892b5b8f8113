"""The absorption of the ground: its value at a point, and the edges at which it changes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, numbers
from noisemap.scene.arrays import GROUND, NUDGE
from noisemap.scene.edges import new_edges
from noisemap.scene.shapes import last_covering, outlines

INTERIORS_MEET = "T********"


@dataclass(frozen=True)
class Ground:
    """Polygons that do not overlap, with their absorption; the last value holds outside them."""

    tree: shapely.STRtree
    absorption: Array
    edges: Array

    def at(self, x: Array, y: Array) -> Array:
        if not len(self.edges):
            return np.full(len(x), self.absorption[-1])
        return self.absorption[last_covering(self.tree, np.column_stack((x, y)) + NUDGE)]


def build_ground(model: Model, default: float, on_top: Sequence[tuple[Array, Array | float]] = ()) -> Ground:
    """The `ground` layer with further (polygons, absorption) laid over it. Where they overlap, the later counts."""
    sheets = list(on_top)
    if "ground" in model:
        frame = model["ground"]
        shapes = shapely.force_2d(np.asarray(frame.geometry.values))
        sheets.insert(0, (shapes, numbers(frame, "absorption")))
    polygons = np.concatenate([np.empty(0, dtype=object), *(shapes for shapes, _ in sheets)])
    absorption = np.concatenate([np.empty(0), *(np.broadcast_to(value, len(shapes)) for shapes, value in sheets)])

    below, above = _overlaps(polygons)
    if "ground" in model:
        differ = (above < len(frame)) & (absorption[below] != absorption[above])
        text = tr("Is overlapped by a later polygon with another absorption, which counts there.")
        model.notes.about(frame, np.isin(np.arange(len(frame)), below[differ]), "assumption", "ground-overlap", text)
    visible = polygons.copy()
    covered, first = np.unique(below, return_index=True)
    for index, covers in zip(covered, np.split(above, first[1:]), strict=False):
        visible[index] = shapely.difference(polygons[index], shapely.union_all(polygons[covers]))

    counts = (absorption != default) & ~shapely.is_empty(visible)
    visible, absorption = visible[counts], absorption[counts]
    shapely.prepare(visible)
    # A prepared polygon builds its index on first use, which is not safe in threads.
    for _ in range(2):
        shapely.intersects_xy(visible, *shapely.get_coordinates(shapely.point_on_surface(visible)).T)
    return Ground(shapely.STRtree(visible), np.append(absorption, default), _steps(visible, absorption - default))


def _overlaps(polygons: Array) -> tuple[Array, Array]:
    below, above = shapely.STRtree(polygons).query(polygons, "intersects")
    below, above = below[below < above], above[below < above]
    meet = shapely.relate_pattern(polygons[below], polygons[above], INTERIORS_MEET)
    return below[meet], above[meet]


def _steps(polygons: Array, excess: Array) -> Array:
    """The polygons' sides; a side that two of them share becomes one edge, or none if they are alike."""
    rings = outlines(polygons)
    start, end, step = rings.xyz[rings.starts, :2], rings.xyz[rings.starts + 1, :2], excess[rings.row[rings.starts]]
    backwards = np.where(start[:, 0] == end[:, 0], start[:, 1] > end[:, 1], start[:, 0] > end[:, 0])
    sides = np.where(backwards[:, None], np.hstack((end, start)), np.hstack((start, end)))
    sides, index = np.unique(sides, axis=0, return_inverse=True)
    edges = new_edges(GROUND, sides[:, :2], sides[:, 2:])
    edges["step"] = np.bincount(index.ravel(), np.where(backwards, -step, step), len(edges))
    return edges[edges["step"] != 0]
