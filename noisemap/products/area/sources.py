"""Where the sources are: which tiles hold them, and how far a point is from the nearest."""

from collections.abc import Sequence

import numpy as np
import shapely

from noisemap.engine.resume import Tile
from noisemap.model.acoustics import Array, Bounds
from noisemap.native.jit import inlined, kernel
from noisemap.products.area.lattice import Lattice
from noisemap.scene.arrays import ranges
from noisemap.scene.shapes import polylines

SAMPLE_STEP = 50.0


class SourceShapes:
    """Points, lines and outlines as segments (x0, y0, x1, y1); a point is a segment without length."""

    def __init__(self, shapes: Array) -> None:
        self.tree = shapely.STRtree(shapes)
        is_area = shapely.get_dimensions(shapes) == 2
        self.areas = shapely.union_all(shapes[is_area])
        outlines = shapes.copy()
        outlines[is_area] = shapely.boundary(shapes[is_area])
        lines = polylines(outlines)
        has_next = np.diff(lines.part, append=-1) == 0
        start = np.flatnonzero(has_next | (np.diff(lines.part, prepend=-1) != 0))
        self.segments = np.hstack((lines.xyz[start, :2], lines.xyz[start + has_next[start], :2]))
        self._first = np.searchsorted(lines.row[start], np.arange(len(shapes) + 1))

    def within(self, bounds: Bounds) -> Array:
        found = self.tree.query(shapely.box(*bounds))
        return touching(self.segments[ranges(self._first[found], self._first[found + 1] - self._first[found])], bounds)

    def tiles(self, lattice: Lattice) -> set[Tile]:
        """Every tile that holds a piece of a source."""
        tiles: set[Tile] = set()
        for chunk in np.array_split(self.segments, len(self.segments) // 10_000 + 1):
            step = chunk[:, 2:] - chunk[:, :2]
            count = (np.hypot(*step.T) // SAMPLE_STEP).astype(int) + 1
            share = (ranges(np.zeros_like(count), count) + 0.5) / np.repeat(count, count)
            samples = np.repeat(chunk[:, :2], count, axis=0) + share[:, None] * np.repeat(step, count, axis=0)
            for offset in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
                held = ((samples + np.multiply(offset, SAMPLE_STEP / 2)) // lattice.size).astype(int)
                tiles.update(zip(*held.T.tolist(), strict=True))
        return tiles


def touching(segments: Array, bounds: Sequence[float]) -> Array:
    """The segments whose box meets `bounds`."""
    low, high = np.minimum(segments[:, :2], segments[:, 2:]), np.maximum(segments[:, :2], segments[:, 2:])
    return segments[((high >= bounds[:2]) & (low <= bounds[2:])).all(axis=1)]


def distances(x: Array, y: Array, segments: Array, farthest: float) -> Array:
    """From each node [y, x] of a grid with these evenly spaced axes to the nearest segment, but at most `farthest`."""
    squares = np.full((len(y), len(x)), float(farthest) ** 2)
    _lower_to_nearest(x.copy(), y.copy(), np.ascontiguousarray(segments), float(farthest), squares)
    return np.sqrt(squares)


@kernel
def _lower_to_nearest(x: Array, y: Array, segments: Array, farthest: float, squares: Array) -> None:
    for segment in range(len(segments)):
        x0, y0 = segments[segment, 0], segments[segment, 1]
        dx, dy = segments[segment, 2] - x0, segments[segment, 3] - y0
        scale = 1 / max(dx * dx + dy * dy, 1e-12)
        first, stop = _span(x, x0, dx, farthest)
        for j in range(*_span(y, y0, dy, farthest)):
            for i in range(first, stop):
                east, north = x[i] - x0, y[j] - y0
                share = min(max((east * dx + north * dy) * scale, 0.0), 1.0)
                squares[j, i] = min(squares[j, i], (east - share * dx) ** 2 + (north - share * dy) ** 2)


@inlined
def _span(axis: Array, start: float, step: float, margin: float) -> tuple[int, int]:
    """The indexes on an evenly spaced axis that hold a segment and a margin round it."""
    spacing = axis[1] - axis[0]
    low, high = start + min(step, 0.0) - margin - axis[0], start + max(step, 0.0) + margin - axis[0]
    return max(int(low / spacing), 0), min(int(high / spacing) + 1, len(axis))
