"""Earthworks that screen: ridges of the terrain, and the edges of embankments, bridges and cuttings."""

import geopandas as gpd
import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import flags, texts
from noisemap.scene.arrays import CREST, EDGE, GENTLE_CREST
from noisemap.scene.edges import new_edges, stand_on
from noisemap.scene.land import DRAPE_STEP, Land
from noisemap.scene.shapes import Polylines, last_covering, left_normals, polylines

# IVe table 2.9: C_p is 2 dB for top angles from 70° to 165°, and 0 for sharper ones.
EARTHWORK_LOSS = 2.0
SHARP_BEND, GENTLE_BEND = np.radians(180 - 70), np.radians(180 - 165)
LEAST_BEND = 1e-4
# Without a `structure`, a line higher than this above the ground is on a bridge.
BRIDGE_HEIGHT = 1.0
LEAST_STEP = 0.1
# Less ground than this between two cuttings is a slit in the drawing.
NARROWEST_BANK = 1.0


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
    text = tr("Lies above the ground and is taken to be on a bridge, whose edges screen.")
    unnamed = np.isin(np.arange(len(frame)), row[built & (structure == "")])
    land.notes.about(frame, unnamed, "assumption", "bridge", text, tr("Give 'structure' if it is an embankment."))
    if not built.any():
        return np.zeros(0, EDGE)

    normal = _vertex_normals(laid)
    first, row, rise, structure = first[built], row[built], rise[built], structure[built]
    rims = [laid.xyz + np.column_stack((side * normal * width[laid.row, None], 0 * above)) for side in (0.5, -0.5)]
    # With the structure on its right.
    start, end = np.vstack((rims[0][first], rims[1][first + 1])), np.vstack((rims[0][first + 1], rims[1][first]))
    start, end, index = _without_inner_rims(start, end, np.tile(rise < 0, 2))
    edges = new_edges(CREST, start, end, np.tile(row, 2)[index])
    edges["profile_loss"] = EARTHWORK_LOSS
    edges["floating"] = np.tile((rise > 0) & (structure != "embankment"), 2)[index]
    for k, rim in enumerate((start, end)):
        surface, ground = rim[:, 2], land.level(rim[:, 0], rim[:, 1])
        edges[f"top{k}"], edges[f"ground{k}"] = np.maximum(surface, ground), np.minimum(surface, ground)
        edges[f"foot{k}"] = np.where(edges["floating"], surface, edges[f"ground{k}"])
    return edges


def _vertex_normals(laid: Polylines) -> Array:
    """The mean of the normals on either side of each vertex, also where one line goes on as another: rims then join."""
    first, normal = laid.starts, np.zeros((len(laid.xyz), 2))
    for k in (0, 1):
        normal[first + k] += left_normals(laid.xyz[first], laid.xyz[first + 1])
    is_start = np.diff(laid.part, prepend=-1) != 0
    tip = np.flatnonzero(is_start | np.roll(is_start, -1))
    _, place, count = np.unique(laid.xyz[tip, 0] + 1j * laid.xyz[tip, 1], return_inverse=True, return_counts=True)
    order = np.argsort(place)
    a, b = tip[order[count[place[order]] == 2]].reshape(-1, 2).T
    sign = np.where(is_start[a] == is_start[b], -1, 1)[:, None]
    # Two carriageways that fork from one point do not continue each other.
    goes_on = (normal[a] * sign * normal[b]).sum(axis=1) > -1e-9
    a, b, sign = a[goes_on], b[goes_on], sign[goes_on]
    normal[a] += sign * normal[b]
    normal[b] = sign * normal[a]
    return normal / np.maximum(np.hypot(*normal.T), 1e-9)[:, None]


def _without_inner_rims(start: Array, end: Array, is_sunk: Array) -> tuple[Array, Array, Array]:
    """Lines side by side share one cutting. Returns the pieces of rim that remain, and the rim that each is of.

    The first half of the rims are the left ones, and the second half those opposite them.
    """
    sunk, raised = np.flatnonzero(is_sunk), np.flatnonzero(~is_sunk)
    if not len(sunk):
        return start, end, raised
    left, right = np.split(sunk, 2)
    floors = shapely.polygons(np.stack((start[left], end[left], start[right], end[right]), axis=1)[..., :2])
    pieces = polylines(shapely.linestrings(np.stack((start[sunk], end[sunk]), axis=1)), DRAPE_STEP)
    a, b = pieces.xyz[pieces.starts], pieces.xyz[pieces.starts + 1]
    outer = last_covering(shapely.STRtree(floors), (a + b)[:, :2] / 2 + NARROWEST_BANK * left_normals(a, b)) < 0
    index = np.concatenate((raised, sunk[pieces.row[pieces.starts]][outer]))
    return np.vstack((start[raised], a[outer])), np.vstack((end[raised], b[outer])), index
