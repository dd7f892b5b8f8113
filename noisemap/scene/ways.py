"""Roads and tracks as strips at a level, however they were drawn. Earthworks and decks are made of them."""

import numpy as np
import shapely

from noisemap.model.acoustics import Array
from noisemap.scene.shapes import Polylines, subdivided, vertex_normals

UNNAMED, BRIDGE, EMBANKMENT, CUTTING = range(4)
STRUCTURES = {"": UNNAMED, "bridge": BRIDGE, "embankment": EMBANKMENT, "cutting": CUTTING}
# A way is at most this long.
WAY_STEP = 10.0
NARROWEST = 0.5
# Carriageways or tracks with no more than this between their edges share one earthwork or deck.
WIDEST_MEDIAN = 25.0
# The cosine of the largest angle between lines that run side by side.
ALONGSIDE = 0.9
# Smaller openings in a footprint are flaws of its making, in m².
LEAST_HOLE = 10.0
OUTLINE_TOLERANCE = 0.01

WAY = np.dtype(
    [
        ("xyz", "f8", (2, 3)),  # both ends of its axis, at the level of its edges
        ("normal", "f8", (2, 2)),  # at both ends, to the left; shared with the way that goes on there
        ("half", "f8"),  # of its width
        ("crown", "f8"),  # how far the axis lies above the edges of its embankment
        ("run", "f8"),  # the metres that its embankment spreads per metre of height
        ("thickness", "f8"),  # of its deck; NaN for one that does not screen
        ("feature", "i4"),
        ("layer", "i1"),  # its place in SOURCE_LAYERS
        ("structure", "i1"),
        ("is_raised", "?"),  # above the ground as it was surveyed
        ("is_afloat", "?"),  # above the ground with its earthworks, and so on a deck
    ]
)


def lay_ways(laid: Polylines, width: Array, structure: Array) -> Array:
    """The ways along lines; `width` and `structure` are by feature."""
    laid = subdivided(laid, WAY_STEP)
    both = np.column_stack((laid.starts, laid.starts + 1))
    ways = np.zeros(len(both), WAY)
    ways["xyz"], ways["normal"], ways["feature"] = laid.xyz[both], vertex_normals(laid)[both], laid.row[laid.starts]
    ways["half"] = np.maximum(width, NARROWEST)[ways["feature"]] / 2
    ways["structure"] = np.array([STRUCTURES[name] for name in structure], dtype=int)[ways["feature"]]
    return ways


def axes(ways: Array) -> Array:
    return shapely.linestrings(ways["xyz"][:, :, :2])


def surfaces(ways: Array, wider: Array | float = 0.0) -> Array:
    """A polygon for each; `wider` is added on both sides, as [way, end]."""
    xy, aside = ways["xyz"][:, :, :2], ways["normal"] * (ways["half"][:, None] + wider)[:, :, None]
    return hulls(xy + aside, xy - aside)


def hulls(*points: Array) -> Array:
    """The convex hulls of points that come as [hull, point, axis]. Rounded, so that shared sides are the same."""
    return shapely.convex_hull(shapely.linestrings(np.concatenate(points, axis=1).round(4)))


def level_along(ways: Array, xy: Array) -> Array:
    """The level of each way abreast of its point."""
    start, step = ways["xyz"][:, 0], ways["xyz"][:, 1] - ways["xyz"][:, 0]
    share = ((xy - start[:, :2]) * step[:, :2]).sum(axis=1) / (step[:, :2] ** 2).sum(axis=1)
    return start[:, 2] + share.clip(0, 1) * step[:, 2]


def are_abreast(one: Array, other: Array) -> Array:
    """Whether segments, as [segment, end, axis], run side by side for some of their length."""
    step, other_step = (ends[:, 1, :2] - ends[:, 0, :2] for ends in (one, other))
    size, other_size = np.hypot(*step.T), np.hypot(*other_step.T)
    along = ((other[:, :, :2] - one[:, :1, :2]) * step[:, None]).sum(axis=2) / size[:, None]
    overlaps = (along.max(axis=1) > 0.01) & (along.min(axis=1) < size - 0.01)
    return overlaps & (np.abs((step * other_step).sum(axis=1)) >= ALONGSIDE * size * other_size)


def side_by_side(ways: Array) -> tuple[Array, Array]:
    """The pairs of ways that have a median between them, or overlap."""
    lines = axes(ways)
    a, b = shapely.STRtree(lines).query(lines, "dwithin", ways["half"] + ways["half"].max(initial=0) + WIDEST_MEDIAN)
    a, b = a[a < b], b[a < b]
    xyz = ways["xyz"]
    abreast = are_abreast(xyz[a], xyz[b]) | are_abreast(xyz[b], xyz[a])
    a, b = a[abreast], b[abreast]
    near = shapely.distance(lines[a], lines[b]) <= ways["half"][a] + ways["half"][b] + WIDEST_MEDIAN
    return a[near], b[near]


def medians(ways: Array, a: Array, b: Array) -> Array:
    """The ground between pairs of ways, from axis to axis."""
    return hulls(ways["xyz"][a, :, :2], ways["xyz"][b, :, :2])


def footprint(*polygons: Array) -> shapely.Geometry:
    """Their union, without slivers, small holes and needless corners."""
    every = np.concatenate(polygons)
    whole = shapely.union_all(every[shapely.area(every) > 0])
    # Closes the hairline cracks between polygons that nearly share a side.
    whole = shapely.buffer(whole, 2 * OUTLINE_TOLERANCE, join_style="mitre")
    parts = shapely.get_parts(shapely.buffer(whole, -2 * OUTLINE_TOLERANCE, join_style="mitre"))
    filled = [
        shapely.Polygon(part.exterior, [hole for hole in part.interiors if shapely.Polygon(hole).area >= LEAST_HOLE])
        for part in parts[~shapely.is_empty(parts)]
    ]
    return shapely.simplify(shapely.union_all(filled), OUTLINE_TOLERANCE)


class Levels:
    """The level of the nearest way at any point. Where several cover it, the highest counts, or the lowest."""

    def __init__(self, ways: Array, highest: bool = True) -> None:
        self._ways, self._tree, self._sign = ways, shapely.STRtree(surfaces(ways)), 1 if highest else -1

    def nearest(self, xy: Array) -> Array:
        """The way that counts at each point."""
        point, way = self._tree.query_nearest(shapely.points(xy))
        order = np.lexsort((-self._sign * level_along(self._ways[way], xy[point]), point))
        return self._ways[way[order][np.diff(point[order], prepend=-1) != 0]]

    def __call__(self, xy: Array) -> Array:
        return level_along(self.nearest(xy), xy)
