"""Geometry as plain arrays."""

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from noisemap.model.acoustics import Array

POINTS_AT_ONCE, SHAPES_AT_ONCE = 20_000, 3000


class Polylines(NamedTuple):
    """The vertices of many lines, one line after the other. z is NaN where the geometry has none."""

    xyz: Array
    part: Array  # the line of each vertex
    feature: Array  # the geometry of each line

    @property
    def row(self) -> Array:
        """The geometry of each vertex."""
        return self.feature[self.part]

    @property
    def starts(self) -> Array:
        """The vertices at which a segment starts; it ends at the next one."""
        has_length = (self.xyz[1:, :2] != self.xyz[:-1, :2]).any(axis=1)
        return np.flatnonzero((self.part[1:] == self.part[:-1]) & has_length)


def polylines(lines: Array, longest: float | Array | None = None) -> Polylines:
    """Lines and multi-lines, with extra vertices where a segment is longer than `longest`, for all or for each."""
    parts, feature = shapely.get_parts(np.asarray(lines), return_index=True)
    drawn = ~shapely.is_empty(parts)
    xyz, part = shapely.get_coordinates(parts[drawn], include_z=True, return_index=True)
    whole = Polylines(xyz, part, feature[drawn])
    return whole if longest is None else subdivided(whole, np.broadcast_to(longest, len(lines))[whole.row])


def subdivided(lines: Polylines, longest: float | Array) -> Polylines:
    """With extra vertices where a segment is longer than `longest`, which holds for all or from each vertex on."""
    xyz, part = lines.xyz, lines.part
    if not len(xyz):
        return lines
    step = np.diff(xyz, axis=0, append=xyz[-1:])
    step[np.diff(part, append=-1) != 0] = 0
    pieces = np.maximum(np.ceil(np.hypot(step[:, 0], step[:, 1]) / longest - 1e-6), 1).astype(int)
    vertex = np.repeat(np.arange(len(xyz)), pieces)
    share = ((np.arange(len(vertex)) - (np.cumsum(pieces) - pieces)[vertex]) / pieces[vertex])[:, None]
    return Polylines(xyz[vertex] + np.where(share > 0, share * step[vertex], 0), part[vertex], lines.feature)


def outlines(polygons: Array) -> Polylines:
    """The rings of polygons, each with the inside on its left."""
    return polylines(shapely.boundary(shapely.orient_polygons(np.asarray(polygons))))


def left_normals(start: Array, end: Array) -> Array:
    step = end[:, :2] - start[:, :2]
    return np.column_stack((-step[:, 1], step[:, 0])) / np.hypot(step[:, 0], step[:, 1])[:, None]


def vertex_normals(laid: Polylines) -> Array:
    """The mean of the normals on both sides of each vertex, also where one line goes on as another."""
    first, normal = laid.starts, np.zeros((len(laid.xyz), 2))
    for k in (0, 1):
        normal[first + k] += left_normals(laid.xyz[first], laid.xyz[first + 1])
    # The ends of lines, and repeated vertices, have a segment on one side only.
    is_start, is_end = (np.isin(np.arange(len(normal)), first + k) for k in (0, 1))
    tip = np.flatnonzero(is_start != is_end)
    place = np.unique(laid.xyz[tip, :2].round(2) @ (1, 1j), return_inverse=True)[1]
    tip, place = tip[np.argsort(place, kind="stable")], np.sort(place)
    pairs = [(tip[k:][place[k:] == place[:-k]], tip[:-k][place[k:] == place[:-k]]) for k in (1, 2, 3)]
    a, b = (np.concatenate(side) for side in zip(*pairs, strict=True))
    sign = np.where(is_start[a] == is_start[b], -1, 1)
    straightness = (normal[a] * normal[b]).sum(axis=1) * sign
    # At a fork the straightest pair goes on; two carriageways that leave one point do not continue each other.
    best = np.full(len(normal), -1e-9)
    for own in (a, b):
        np.maximum.at(best, own, straightness)
    goes_on = (straightness >= best[a]) & (straightness >= best[b])
    a, b, sign = a[goes_on], b[goes_on], sign[goes_on, None]
    normal[a] += sign * normal[b]
    normal[b] = sign * normal[a]
    return normal / np.maximum(np.hypot(*normal.T), 1e-9)[:, None]


def last_covering(tree: shapely.STRtree, xy: Array) -> Array:
    """For each point the highest index of the polygons that hold it, or -1."""
    point, polygon = query_points(tree, xy)
    inside = shapely.intersects_xy(tree.geometries[polygon], xy[point, 0], xy[point, 1])
    found = np.full(len(xy), -1)
    np.maximum.at(found, point[inside], polygon[inside])
    return found


def query_points(tree: shapely.STRtree, xy: Array, *predicate: Any) -> Array:
    """As `tree.query`. A point takes twenty times the memory as a geometry, so few are made at a time."""
    found = [np.zeros((2, 0), dtype=np.intp)]
    for first in range(0, len(xy), POINTS_AT_ONCE):
        point, shape = tree.query(shapely.points(xy[first : first + POINTS_AT_ONCE]), *predicate)
        found.append(np.stack((point + first, shape)))
    return np.hstack(found)


def districts(shapes: Array, gap: float) -> list[Array]:
    """The indexes of the shapes in groups over `gap` apart, so that work on a city takes the memory of a district."""
    if len(shapes) <= SHAPES_AT_ONCE:
        return [np.arange(len(shapes))]
    boxes = shapely.box(*(shapely.bounds(shapes) + gap * np.array([-1, -1, 1, 1])).T)
    cluster = connected(len(shapes), *shapely.STRtree(shapes).query(boxes))
    along_curve = np.zeros(cluster.max() + 1)
    np.maximum.at(along_curve, cluster, gpd.GeoSeries(boxes).hilbert_distance())
    order = np.argsort(along_curve, kind="stable")
    district = np.empty_like(order)
    district[order] = np.cumsum(np.bincount(cluster)[order]) // SHAPES_AT_ONCE
    rows = np.argsort(district[cluster], kind="stable")
    return np.split(rows, np.flatnonzero(np.diff(district[cluster[rows]])) + 1)


def clusters(shapes: Array, gap: float) -> Array:
    """A number for each shape, shared by those that are linked by gaps of at most `gap`."""
    return connected(len(shapes), *shapely.STRtree(shapes).query(shapes, "dwithin", gap))


def connected(count: int, one: Array, other: Array) -> Array:
    """A number for each of `count` things, shared by those that the pairs link."""
    first, second, label = np.concatenate((one, other)), np.concatenate((other, one)), np.arange(count)
    while (label[first] != label[second]).any():
        np.minimum.at(label, label[first], label[second])
        while (label != label[label]).any():
            label = label[label]
    return np.unique(label, return_inverse=True)[1]


def nearest_z(lines: Polylines, xy: Array) -> tuple[Array, Array]:
    """For each point the z of the nearest place on the lines, and the distance to it."""
    start, end = lines.xyz[lines.starts], lines.xyz[lines.starts + 1]
    tree = shapely.STRtree(shapely.linestrings(np.stack((start[:, :2], end[:, :2]), axis=1)))
    (_, found), distance = tree.query_nearest(shapely.points(xy), return_distance=True, all_matches=False)
    start, step = start[found], (end - start)[found]
    share = ((xy - start[:, :2]) * step[:, :2]).sum(axis=1) / (step[:, :2] ** 2).sum(axis=1)
    return start[:, 2] + share.clip(0, 1) * step[:, 2], distance


def in_range(tree: shapely.STRtree, points: Array, reach: float) -> Array:
    """In rising order, the shapes that may be within reach of any of the points."""
    x, y, reach = points["x"], points["y"], min(reach, 1e9)
    return np.sort(tree.query(shapely.box(x.min() - reach, y.min() - reach, x.max() + reach, y.max() + reach)))


def strips(lines: gpd.GeoDataFrame, width: Array) -> Array:
    """Lines of one width are joined first, so that a bend between two features leaves no gap."""
    shapes, found = shapely.force_2d(np.asarray(lines.geometry.values)), [np.empty(0, dtype=object)]
    for value in np.unique(width[width > 0]):
        joined = shapely.get_parts(
            shapely.line_merge(shapely.multilinestrings(shapely.get_parts(shapes[width == value])))
        )
        found.append(shapely.buffer(joined, value / 2, quad_segs=4, cap_style="flat"))
    return np.concatenate(found)


def unbroken_lines(rows: gpd.GeoDataFrame) -> Array:
    """In 2D, with the parts of a feature joined where they meet: IVd would add the emission of each loose part."""
    shapes = shapely.force_2d(rows.geometry.to_numpy())
    several = shapely.get_num_geometries(shapes) > 1
    shapes[several] = shapely.line_merge(shapes[several])
    return shapes
