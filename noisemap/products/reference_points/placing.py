"""Where reference points lie, by Bkl art. 3.32 (roads and railways) and 3.33 (industrial sites)."""

import math

import numpy as np
import shapely
from scipy.spatial import KDTree

from noisemap.model.acoustics import Array

# Metres. The law allows at most 60 and 120; the margin leaves room to move a point out of a ditch.
DISTANCE = 50.0
SPACING = 100.0
LEGAL_DISTANCE = 60.0
BEHIND_SCREEN = 10.0
_JOINED = 1.0
# Rounding to centimetres may not push a distance over its limit.
_ROUNDING_MARGIN = 0.02


def site_distance(area: float) -> float:
    """Bkl art. 3.33: the distance to the site's boundary, and the largest spacing."""
    return min(max(0.5 * math.sqrt(area), 50.0), 500.0)


def around_site(site: shapely.Geometry) -> Array:
    """[point, xy] around an industrial site."""
    distance = site_distance(site.area)
    zone = shapely.buffer(site, distance - _ROUNDING_MARGIN, quad_segs=64)
    return _spread(list(_outlines(zone)), distance - _ROUNDING_MARGIN)


def along_lines(lines: Array, screens: Array) -> Array:
    """[point, xy] on both sides of a network of roads or tracks, behind its screens and not across its ends."""
    lines = shapely.get_parts(shapely.force_2d(lines))
    strips = shapely.buffer(lines, DISTANCE, quad_segs=8)
    zone = shapely.union_all(np.concatenate([strips, _screen_strips(lines, screens)]))
    ends, tips = _free_ends(lines)
    if not len(ends):
        return _spread(list(_outlines(zone)), SPACING)
    trees = KDTree(ends), KDTree(tips)
    return _spread([side for outline in _outlines(zone) for side in _sides(outline, *trees)], SPACING)


def _outlines(zone: shapely.Geometry) -> Array:
    # Normalised, so that a ring starts at the same vertex however the input was ordered.
    return shapely.get_rings(shapely.get_parts(shapely.normalize(zone)))


def _screen_strips(lines: Array, screens: Array) -> Array:
    """The land just behind the screens that stand within the legal distance."""
    screen, line = shapely.STRtree(lines).query(screens, "dwithin", LEGAL_DISTANCE)
    # A little less, so that the strip overlaps that of the line and no outline runs between them.
    near = shapely.intersection(screens[screen], shapely.buffer(lines[line], LEGAL_DISTANCE - 0.5))
    return shapely.buffer(near, BEHIND_SCREEN)


def _free_ends(lines: Array) -> tuple[Array, Array]:
    """The ends where no other line goes on, and the points at DISTANCE straight ahead of them."""
    open_lines = lines[~shapely.is_closed(lines)]
    ends, previous = (
        np.concatenate([shapely.get_point(open_lines, first), shapely.get_point(open_lines, last)])
        for first, last in ((0, -1), (1, -2))
    )
    touching = shapely.STRtree(lines).query(ends, "dwithin", _JOINED)[0]
    free = np.bincount(touching, minlength=len(ends)) == 1
    xy = shapely.get_coordinates(ends[free])
    ahead = xy - shapely.get_coordinates(previous[free])
    return xy, xy + DISTANCE * ahead / np.linalg.norm(ahead, axis=1, keepdims=True)


def _sides(outline: shapely.Geometry, ends: KDTree, tips: KDTree) -> list[shapely.Geometry]:
    """An outline without the arcs that close it around the ends of the network."""
    xy = shapely.get_coordinates(outline)[:-1]
    on_arc = ends.query(xy)[0] <= DISTANCE + 0.001
    following = np.roll(xy, -1, axis=0)
    # The segment between two arcs of a short line has both vertices on an arc, but not its middle.
    is_arc = on_arc & np.roll(on_arc, -1) & (ends.query((xy + following) / 2)[0] < DISTANCE + 1e-6)
    if is_arc.all():
        return [outline]
    start = np.argmin(is_arc)
    xy, is_arc = np.roll(xy, -start, axis=0), np.roll(is_arc, -start)
    arc = np.cumsum(~is_arc)
    # An arc that never comes straight ahead of an end is only a step in the side, as where a ramp ends.
    closing = is_arc & np.isin(arc, arc[is_arc & (tips.query(xy)[0] < _JOINED)])
    if not closing.any():
        return [outline]
    start = np.argmax(closing)
    xy, closing = np.roll(xy, -start, axis=0), np.roll(closing, -start)
    xy = np.vstack([xy, xy[:1]])
    changes = np.flatnonzero(np.diff(np.concatenate([closing, [True]]))) + 1
    return [shapely.LineString(xy[first : last + 1]) for first, last in changes.reshape(-1, 2)]


def _spread(lines: list[shapely.Geometry], spacing: float) -> Array:
    """Points in the middle of equal parts of each line, which are at most `spacing` long."""
    points = []
    for line in lines:
        xy = shapely.get_coordinates(line)
        along = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(xy, axis=0), axis=1))])
        count = math.ceil(round(along[-1] / spacing, 9))
        at = (np.arange(count) + 0.5) * along[-1] / max(count, 1)
        points.append(np.column_stack([np.interp(at, along, xy[:, 0]), np.interp(at, along, xy[:, 1])]))
    return np.round(np.concatenate(points), 2)
