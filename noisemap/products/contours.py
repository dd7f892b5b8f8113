"""Polygons from a grid of levels, by linear interpolation in dB, that fit together across tiles."""

from collections.abc import Sequence

import contourpy
import numpy as np
import shapely

from noisemap.model.acoustics import Array

# A value this close to a level is moved away from it, so that no contour runs through a node and touches itself.
CLEARANCE = 1e-5
# Silence and other infinities are taken to lie this far beyond the levels.
SPAN = 100.0
ON_A_LINE = 1e-9


def bands(values: Array, levels: Sequence[float], column: int, row: int, spacing: float) -> list[Array]:
    """For each of the rising `levels`, the polygons from that level up to the next; the last band has no top.

    `values[j, i]` lies at x = (column + i) * spacing and y = (row + j) * spacing. Cells with a NaN corner are left
    out. Tiles that share the values on their common border give polygons that `merged` joins without a seam.
    """
    values = np.clip(np.asarray(values, dtype=float), levels[0] - SPAN, levels[-1] + SPAN)
    for level in levels:
        close = np.abs(values - level) < CLEARANCE
        values[close] = np.where(values[close] < level, level - CLEARANCE, level + CLEARANCE)
    generator = contourpy.contour_generator(z=values, fill_type="ChunkCombinedOffsetOffset", corner_mask=False)
    polygons = []
    for low, high in zip(levels, [*levels[1:], levels[-1] + 2 * SPAN], strict=True):
        vertices, rings, outlines = (part[0] for part in generator.filled(low, high))
        if vertices is None or rings is None or outlines is None:
            polygons.append(np.empty(0, dtype=object))
            continue
        whole, fraction = _exact_vertices(vertices, values, low, high)
        offsets = (rings.astype(np.int64), outlines.astype(np.int64))
        coordinates = (whole + np.array([column, row]) + fraction) * spacing
        polygons.append(shapely.from_ragged_array(shapely.GeometryType.POLYGON, coordinates, offsets))
    return polygons


def _exact_vertices(vertices: Array, values: Array, low: float, high: float) -> tuple[Array, Array]:
    """Each vertex as a node and a fraction of the cell's edge, always interpolated in the same direction.

    contourpy's last digits depend on the side from which it reaches an edge, which differs between tiles.
    """
    between = np.abs(vertices - np.rint(vertices)) > ON_A_LINE
    whole = np.where(between, np.floor(vertices), np.rint(vertices)).astype(np.int64)
    vertex, axis = np.nonzero(between)
    i, j = whole[vertex].T
    start, end = values[j, i], values[j + (axis == 1), i + (axis == 0)]
    roughly = start + (vertices[vertex, axis] - whole[vertex, axis]) * (end - start)
    fraction = np.zeros(vertices.shape)
    fraction[vertex, axis] = (np.where(roughly - low < high - roughly, low, high) - start) / (end - start)
    return whole, fraction


def merged(polygons: Sequence[shapely.Polygon] | Array) -> shapely.MultiPolygon:
    """The polygons of one band from all tiles as one valid shape, the same in whatever order they come."""
    try:
        whole = shapely.coverage_union_all(polygons)
        if not whole.is_valid:
            whole = None
    except shapely.errors.GEOSException:
        whole = None
    if whole is None:
        # Cells that were left out can make a ring touch itself, which the fast union does not allow.
        whole = shapely.union_all(shapely.make_valid(polygons, method="structure", keep_collapsed=False))
    return polygonal(whole)


def polygonal(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """Without the lines and points that an overlay may leave, and in normal form."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    parts = parts[(shapely.get_dimensions(parts) == 2) & ~shapely.is_empty(parts)]
    return shapely.normalize(shapely.multipolygons(parts)) if len(parts) else shapely.MultiPolygon()
