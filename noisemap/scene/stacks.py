"""Screens that stand on each other, or on a roof, a bank or an embankment."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.scene.edges import ends, middles, segments
from noisemap.scene.land import SURVEYS_DIFFER
from noisemap.scene.shapes import left_normals

# A screen rests on what is this close to it in plan.
SUPPORT_REACH = 1.0
# Farther apart, the nearer of two screens shields the path that the other reflects.
SAME_LINE = 0.01


class Solids(NamedTuple):
    """Shapes that are closed from the ground up to their `top`."""

    shapes: Array
    top: Array


def openings(edges: Array, clearance: Array, solids: Sequence[Solids]) -> Array:
    """As [edge, end], the height of the gap under a screen and all that it rests on.

    `clearance` is the height of each foot above the ground.
    """
    gap, raised = clearance.copy(), np.flatnonzero(clearance.max(axis=1) > 0)
    if not len(raised):
        return gap
    places, foot = middles(edges[raised]), _level(edges[raised], "foot", 0.5)
    for shapes, top in solids:
        upper, solid = shapely.STRtree(shapes).query(places, "dwithin", SUPPORT_REACH)
        gap[raised[upper[top[solid] >= foot[upper] - SURVEYS_DIFFER]]] = 0

    upper, lower, share = _near(places, edges, SUPPORT_REACH)
    carries = _level(edges[lower], "top", share) >= foot[upper] - SURVEYS_DIFFER
    # The next stretch of the same screen, whose foot may be a little lower, is no support.
    carries &= _level(edges[lower], "foot", share) < foot[upper] - SURVEYS_DIFFER
    carries &= edges["feature"][lower] != edges["feature"][raised[upper]]
    upper, lower = raised[upper[carries]], lower[carries]
    while (gap[upper] > gap[lower].max(axis=1, keepdims=True)).any():
        np.minimum.at(gap, upper, gap[lower].max(axis=1, keepdims=True))
    return gap


def doubled(edges: Array) -> Array:
    """The features of the edges that share a part of their face with another screen."""
    one, other, share = _near(middles(edges), edges, SAME_LINE)
    a, b = edges[one], edges[other]
    shared = np.minimum(_level(a, "top", 0.5), _level(b, "top", share))
    shared -= np.maximum(_level(a, "foot", 0.5), _level(b, "foot", share))
    parallel = np.abs((left_normals(*ends(a)) * left_normals(*ends(b))).sum(axis=1)) > 0.999
    twice = (a["feature"] != b["feature"]) & parallel & (shared > SURVEYS_DIFFER) & (share > 0) & (share < 1)
    return np.union1d(a["feature"][twice], b["feature"][twice])


def _near(points: Array, edges: Array, distance: float) -> tuple[Array, Array, Array]:
    """Pairs of a point and an edge, with the nearest place on the edge from 0 to 1."""
    lines = segments(edges)
    point, edge = shapely.STRtree(lines).query(points, "dwithin", distance)
    return point, edge, shapely.line_locate_point(lines[edge], points[point], normalized=True)


def _level(edges: Array, name: str, share: Array | float) -> Array:
    return edges[f"{name}0"] + share * (edges[f"{name}1"] - edges[f"{name}0"])
