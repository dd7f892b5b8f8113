"""Buildings and screens that touch, as the bodies that sound has to go round.

At each height there is another outline: all that touches and is at least so high. A tower on a hall is one body
above the hall's roof, and part of a wider one below that.
"""

from typing import NamedTuple

import numpy as np
import shapely

from noisemap.methods.industry.arrays import BODY, NO_BODY
from noisemap.model.acoustics import Array
from noisemap.scene.buildings import TOUCHING
from noisemap.scene.edges import ends, level_at, segments
from noisemap.scene.land import SURVEYS_DIFFER
from noisemap.scene.shapes import connected
from noisemap.scene.solids import Solids, parts_of


class Bodies(NamedTuple):
    body: Array
    corner: Array
    of_edge: Array  # the narrowest body of each of the walls, and then of the screens


def build_bodies(solids: Solids, footprints: Array) -> Bodies:
    polygons, building, of_wall = parts_of(footprints, solids.walls)
    lines, line_top, of_screen = _screen_runs(solids.screens)
    shapes, top = np.concatenate((polygons, lines)), np.concatenate((solids.roofs.by_row[building], line_top))
    if not len(shapes):
        return Bodies(np.zeros(0, BODY), np.zeros((0, 2)), np.zeros(0, dtype=int))
    body, of_shape = _nested(top, *shapely.STRtree(shapes).query(shapes, "dwithin", TOUCHING))
    return Bodies(body, _hulls(body, shapes, of_shape), of_shape[np.concatenate((of_wall, len(polygons) + of_screen))])


def _screen_runs(edges: Array) -> tuple[Array, Array, Array]:
    """A screen runs on, whatever its slope, up to a step in its top. The runs, their tops, and each edge's run."""
    if not len(edges):
        return np.empty(0, dtype=object), np.zeros(0), np.zeros(0, dtype=int)
    tips, top = shapely.points(np.vstack(ends(edges))), np.concatenate((edges["top0"], edges["top1"]))
    a, b = shapely.STRtree(tips).query(tips, "dwithin", TOUCHING)
    level = np.abs(top[a] - top[b]) <= SURVEYS_DIFFER
    run, lines = connected(len(edges), a[level] % len(edges), b[level] % len(edges)), segments(edges)
    order, size = np.argsort(run, kind="stable"), shapely.length(lines)
    mean = np.bincount(run, size * level_at(edges, "top", 0.5)) / np.bincount(run, size)
    return shapely.multilinestrings(lines[order], indices=run[order]), mean, run


def _nested(top: Array, a: Array, b: Array) -> tuple[Array, Array]:
    """The bodies of shapes of which the pairs (a, b) touch, and the narrowest body of each shape.

    From the highest down, each shape starts a body that takes in those of its higher neighbours.
    """
    rank = np.argsort(np.argsort(-top, kind="stable"))
    pairs = np.column_stack((a, b))[(rank[a] > rank[b]) & np.isfinite(top[a])]
    level, widest = top.tolist(), list(range(len(top)))
    same, wider = np.arange(len(top)), np.full(len(top), NO_BODY)
    for lower, higher in pairs[np.argsort(rank[pairs[:, 0]], kind="stable")].tolist():
        while widest[higher] != higher:
            widest[higher] = widest[widest[higher]]
            higher = widest[higher]
        if higher == lower:
            continue
        widest[higher] = lower
        if level[higher] <= top[lower] + TOUCHING:
            same[higher], level[lower] = lower, max(level[lower], level[higher])
        else:
            wider[higher] = lower
    while (same != same[same]).any():
        same = same[same]

    own, number = np.unique(same, return_inverse=True)
    body = np.zeros(len(own), BODY)
    body["top"], body["wider"] = np.array(level)[own], np.where(wider[own] == NO_BODY, NO_BODY, number[wider[own]])
    body["whole"] = np.arange(len(body))
    while (within := body["wider"][body["whole"]] != NO_BODY).any():
        body["whole"][within], body["tier"] = body["wider"][body["whole"][within]], body["tier"] + within
    return body, number


def _hulls(body: Array, shapes: Array, of_shape: Array) -> Array:
    """The corners of each body's convex hull; the bodies learn where theirs are."""
    xy, shape = shapely.get_coordinates(shapes, return_index=True)
    owner, hulls = of_shape[shape], np.empty(len(body), dtype=object)
    tier, inner, holder = body["tier"][owner], np.zeros((0, 2)), np.zeros(0, dtype=int)
    for now in range(body["tier"].max(), -1, -1):
        points = np.vstack((xy[tier == now], inner))
        these, index = np.unique(np.concatenate((owner[tier == now], holder)), return_inverse=True)
        order = np.argsort(index, kind="stable")
        hulls[these] = shapely.convex_hull(shapely.linestrings(points[order], indices=index[order]))
        inner, hull = shapely.get_coordinates(hulls[these], return_index=True)
        holder = body["wider"][these[hull]]
    corner, hull = shapely.get_coordinates(hulls, return_index=True)
    body["first"], body["stop"] = (np.searchsorted(hull, np.arange(len(body)), side) for side in ("left", "right"))
    return corner
