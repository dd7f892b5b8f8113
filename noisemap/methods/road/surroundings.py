"""What bijlage IVe adds to the surroundings of a road: which screens stand in a median (6.1)."""

from typing import NamedTuple

import numpy as np
import shapely

from noisemap.methods.road.terms import MEDIAN_REACH
from noisemap.methods.sources.road_traffic import speeds
from noisemap.model.acoustics import Array
from noisemap.model.language import tr
from noisemap.model.model import Model, flags, texts
from noisemap.scene.arrays import MEDIAN, PLAIN, SCREEN, Obstacles, ranges
from noisemap.scene.edges import cut_edges, ends, level_at, middles, segments
from noisemap.scene.land import Land
from noisemap.scene.obstacles import as_obstacles
from noisemap.scene.shapes import Polylines, left_normals
from noisemap.scene.ways import ALONGSIDE

# A screen is judged in stretches of at most this length.
STRETCH = 10.0
# The carriageways of one road differ by no more than this in level, in m, and in speed, in km/h.
SAME_LEVEL, SAME_SPEED = 2.5, 30.0
# 6.1: the rule does not hold in a trough of this depth. Its sides rise that much within so many metres.
TROUGH_DEPTH, TROUGH_SIDE = 2.0, 1.0


class Lanes(NamedTuple):
    """The nearest driving line on one side of each stretch; at an infinite distance if there is none."""

    distance: Array
    level: Array
    speed: Array


def with_median_screens(obstacles: Obstacles, model: Model, laid: Polylines, land: Land) -> Obstacles:
    """Mark the thin walls between two carriageways, and give them and those that say so the lanes on either side."""
    if "screens" not in model:
        return obstacles
    edges, screens = obstacles.edge, model["screens"]
    is_thin = (edges["kind"] == SCREEN) & (edges["extra"] == PLAIN) & (edges["profile_loss"] == 0)
    is_thin[is_thin] = (texts(screens, "type", "screen") == "screen")[edges["feature"][is_thin]]
    tried = np.flatnonzero(is_thin | (edges["extra"] == MEDIAN))
    count = np.ceil(shapely.length(segments(edges[tried])) / STRETCH).astype(int)
    which = np.repeat(np.arange(len(tried)), count)
    stretches = cut_edges(edges[tried], which, ranges(np.zeros_like(count), count) / count[which])

    left, right = (_lanes(stretches, side, model, laid) for side in (1, -1))
    found = (np.abs(left.level - right.level) <= SAME_LEVEL) & (np.abs(left.speed - right.speed) <= SAME_SPEED)
    found &= (stretches["extra"] == PLAIN) & (level_at(stretches, "top", 0.5) > np.fmax(left.level, right.level))
    found[found] = ~_in_trough(stretches[found], land)
    text = tr("Stands between two carriageways, and counts as a median screen where IVe 6.1 is met.")
    rows = np.arange(len(screens))
    model.notes.about(screens, np.isin(rows, stretches["feature"][found]), "assumption", "median-found", text)
    stretches["extra"][found] = MEDIAN
    stretches["lane_left"], stretches["lane_right"] = left.distance, right.distance
    is_median = stretches["extra"] == MEDIAN
    text = tr("Our reading of the angles in IVe formulas 6.4 and 6.5 for median screens is not confirmed.")
    model.notes.about(screens, np.isin(rows, stretches["feature"][is_median]), "provisional", "median-screen", text)
    if not is_median.any():
        return obstacles
    replaced = np.unique(which[is_median])
    edges = np.concatenate((np.delete(edges, tried[replaced]), stretches[np.isin(which, replaced)]))
    return as_obstacles(edges, obstacles.spectra, obstacles.decks)


def _in_trough(edges: Array, land: Land) -> Array:
    """Whether the ground rises upright on both sides, be that by a structure or by height lines."""
    across = np.arange(0, MEDIAN_REACH, TROUGH_SIDE / 2) * np.array([[1], [-1]])
    xy = np.mean(ends(edges), axis=0)[:, None, None] + across[:, :, None] * left_normals(*ends(edges))[:, None, None]
    ground = land.level(xy[..., 0], xy[..., 1])
    return np.all(np.any(ground[:, :, 2:] - ground[:, :, :-2] >= TROUGH_DEPTH, axis=2), axis=1)


def _lanes(edges: Array, side: int, model: Model, laid: Polylines) -> Lanes:
    roads = model["roads"]
    first = laid.starts[~flags(roads, "tunnel")[laid.row[laid.starts]]]
    start, end = laid.xyz[first], laid.xyz[first + 1]
    lines = shapely.linestrings(np.stack((start[:, :2], end[:, :2]), axis=1))
    middle, normal = np.mean(ends(edges), axis=0), left_normals(*ends(edges))
    across = shapely.linestrings(np.stack((middle, middle + side * MEDIAN_REACH * normal), axis=1))
    edge, lane = shapely.STRtree(lines).query(across, "intersects")
    parallel = np.abs((normal[edge] * left_normals(start, end)[lane]).sum(axis=1)) >= ALONGSIDE
    edge, lane = edge[parallel], lane[parallel]
    places = middles(edges)[edge]
    distance = shapely.distance(places, lines[lane])
    share = shapely.line_locate_point(lines[lane], places, normalized=True)
    values = distance, start[lane, 2] + share * (end - start)[lane, 2], speeds(roads)[laid.row[first[lane]], 0, 0]
    nearest, farthest_first = Lanes(*np.full((len(edges), 3), (np.inf, np.nan, np.nan)).T), np.argsort(-distance)
    for target, value in zip(nearest, values, strict=True):
        target[edge[farthest_first]] = value[farthest_first]
    return nearest
