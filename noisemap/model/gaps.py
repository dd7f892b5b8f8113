"""Centimetre gaps between objects that are meant to touch, through which sound would leak."""

import numpy as np
import shapely

from noisemap.model.acoustics import Array

GAP = 0.05


def joined_lines(lines: Array) -> tuple[Array, Array]:
    """The lines with ends that nearly meet moved onto each other, and which of them moved. Heights stay."""
    parts, owner = shapely.get_parts(lines, return_index=True)
    counts = shapely.get_num_coordinates(parts)
    # Both ends of a very short line would land on one point.
    long = shapely.length(parts) > 4 * GAP
    last = np.cumsum(counts)[long] - 1
    ends, owner = np.concatenate([last - counts[long] + 1, last]), np.tile(owner[long], 2)
    xyz = shapely.get_coordinates(lines, include_z=True)
    # Sorted places make the outcome independent of the order and direction of the lines.
    places, place = np.unique(xyz[ends, 0] + 1j * xyz[ends, 1], return_inverse=True)
    points = shapely.points(places.real, places.imag)
    one, other = shapely.STRtree(points).query(points, "dwithin", distance=GAP)
    target = np.arange(len(places))
    np.minimum.at(target, one, other)
    shifted = target[place] != place
    moved = np.zeros(len(lines), dtype=bool)
    moved[owner[shifted]] = True
    if not moved.any():
        return lines, moved
    xyz[ends, 0], xyz[ends, 1] = places.real[target[place]], places.imag[target[place]]
    lines = lines.copy()
    lines[moved] = shapely.set_coordinates(lines[moved], xyz[np.repeat(moved, shapely.get_num_coordinates(lines))])
    return lines, moved


def joined_polygons(polygons: Array) -> tuple[Array, Array]:
    """The polygons with neighbours that nearly touch snapped together, and which of them changed."""
    reach = shapely.bounds(polygons) + np.array([-GAP, -GAP, GAP, GAP])
    one, other = shapely.STRtree(polygons).query(shapely.box(*reach.T))
    one, other = one[one < other], other[one < other]
    distance = shapely.distance(polygons[one], polygons[other])
    apart = (distance > 1e-6) & (distance <= GAP)
    polygons, moved = polygons.copy(), np.zeros(len(polygons), dtype=bool)
    for first, second in zip(one[apart], other[apart], strict=True):
        # Each way, since a corner of either may face a wall of the other.
        for mover, anchor in ((first, second), (second, first)):
            before = polygons[mover]
            after = shapely.snap(before, polygons[anchor], 1.5 * GAP)
            keeps_shape = after.is_valid and after.area > 0.9 * before.area and not _has_step(before)
            if keeps_shape and not shapely.equals_exact(after, before):
                polygons[mover], moved[mover] = _with_own_heights(after, before), True
    return polygons, moved


def _has_step(polygon: shapely.Geometry) -> bool:
    """Two heights at one place, of which snapping would keep one."""
    return not np.diff(shapely.get_coordinates(polygon), axis=0).any(axis=1).all()


def _with_own_heights(after: shapely.Geometry, before: shapely.Geometry) -> shapely.Geometry:
    """Snapping also copies the neighbour's z, which is the height of another roof."""
    if not before.has_z:
        return shapely.force_2d(after)
    xy, edge = shapely.get_coordinates(after), before.boundary
    own = shapely.line_interpolate_point(edge, shapely.line_locate_point(edge, shapely.points(xy)))
    return shapely.set_coordinates(shapely.force_3d(after), np.column_stack((xy, shapely.get_z(own))))
