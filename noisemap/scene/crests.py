"""The ridges and shoulders of the terrain, which screen."""

import numpy as np

from noisemap.model.acoustics import Array
from noisemap.scene.arrays import CREST, EDGE, GENTLE_CREST
from noisemap.scene.edges import new_edges, stand_on
from noisemap.scene.land import Land

# IVe table 2.9: C_p is 2 dB for top angles from 70° to 165°, and 0 for sharper ones.
EARTHWORK_LOSS = 2.0
SHARP_BEND, GENTLE_BEND = np.radians(180 - 70), np.radians(180 - 165)
LEAST_BEND = 1e-4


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
