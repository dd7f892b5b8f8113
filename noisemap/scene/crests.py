"""Earthworks that screen: ridges of the terrain, and the edges of embankments, bridges and cuttings."""

import geopandas as gpd
import numpy as np

from noisemap.model.acoustics import Array
from noisemap.model.model import flags, texts
from noisemap.scene.arrays import CREST, EDGE, GENTLE_CREST
from noisemap.scene.edges import new_edges, stand_on
from noisemap.scene.land import Land
from noisemap.scene.shapes import Polylines, left_normals

# IVe table 2.9: C_p is 2 dB for top angles from 70° to 165°, and 0 for sharper ones.
EARTHWORK_LOSS = 2.0
SHARP_BEND, GENTLE_BEND = np.radians(180 - 70), np.radians(180 - 165)
LEAST_BEND = 1e-4
# Without a `structure`, a line higher than this above the ground is on a bridge.
BRIDGE_HEIGHT = 1.0
LEAST_STEP = 0.1


def terrain_crests(land: Land) -> Array:
    """The sides at which the terrain bends downwards."""
    if land.is_flat:
        return np.zeros(0, EDGE)
    from noisemap.scene.triangles import FRAME_POINTS

    point, corner, neighbour = land.terrain.point, land.terrain.triangle["corner"], land.terrain.triangle["neighbour"]
    triangle, k = np.nonzero(neighbour > np.arange(len(corner))[:, None])
    a, b = corner[triangle, (k + 1) % 3], corner[triangle, (k + 2) % 3]
    left, right = corner[triangle, k], corner[neighbour[triangle, k]].sum(axis=1) - a - b
    inner = np.maximum(a, b) < len(point) - FRAME_POINTS
    start, end, left, right = (point[index[inner]] for index in (a, b, left, right))
    bend = _fall(start, end, left) + _fall(start, end, right)
    ridge = bend > LEAST_BEND
    edges = new_edges(CREST, start[ridge], end[ridge])
    stand_on(land, edges)
    edges["top0"], edges["top1"] = start[ridge, 2], end[ridge, 2]
    edges["kind"] = np.where(bend[ridge] < GENTLE_BEND, GENTLE_CREST, CREST)
    edges["profile_loss"] = np.where(bend[ridge] < SHARP_BEND, EARTHWORK_LOSS, 0.0)
    return edges


def _fall(start: Array, end: Array, third: Array) -> Array:
    """The angle at which a triangle falls away from one of its sides."""
    step, offset = end - start, third - start
    share = (offset[:, :2] * step[:, :2]).sum(axis=1) / (step[:, :2] ** 2).sum(axis=1)
    across = offset - share[:, None] * step
    return np.arctan2(-across[:, 2], np.hypot(across[:, 0], across[:, 1]))


def structure_edges(frame: gpd.GeoDataFrame, laid: Polylines, width: Array, land: Land) -> Array:
    """Both edges of the parts of roads or tracks that lie above or below the ground."""
    first, row = laid.starts, laid.row[laid.starts]
    above = laid.xyz[:, 2] - land.level(*laid.xyz[:, :2].T)
    rise, structure = (above[first] + above[first + 1]) / 2, texts(frame, "structure")[row]
    built = (np.abs(rise) > np.where(structure == "", BRIDGE_HEIGHT, LEAST_STEP)) & ~flags(frame, "tunnel")[row]
    text = "Lies above the ground and is taken to be on a bridge, whose edges screen."
    unnamed = np.isin(np.arange(len(frame)), row[built & (structure == "")])
    land.notes.about(frame, unnamed, "assumption", "bridge", text, "Give 'structure' if it is an embankment.")

    # Each vertex moves aside along the mean of its segments' normals, so that the edges join.
    normal = np.zeros((len(laid.xyz), 2))
    for end in (0, 1):
        normal[first + end] += left_normals(laid.xyz[first], laid.xyz[first + 1])
    normal /= np.maximum(np.hypot(*normal.T), 1e-9)[:, None]
    first, row, rise, structure = first[built], row[built], rise[built], structure[built]
    sides = []
    for side in (0.5, -0.5):
        rim = laid.xyz[:, :2] + side * normal * width[laid.row, None]
        edges = new_edges(CREST, rim[first], rim[first + 1], row)
        edges["profile_loss"], edges["floating"] = EARTHWORK_LOSS, (rise > 0) & (structure != "embankment")
        for end in (0, 1):
            surface, ground = laid.xyz[first + end, 2], land.level(*rim[first + end].T)
            edges[f"top{end}"], edges[f"ground{end}"] = np.maximum(surface, ground), np.minimum(surface, ground)
            edges[f"foot{end}"] = np.where(edges["floating"], surface, edges[f"ground{end}"])
        sides.append(edges)
    return np.concatenate(sides)
