"""The terrain as triangles, from a raster and from height lines."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import Delaunay, KDTree

from noisemap.model.acoustics import Array
from noisemap.model.model import Elevations
from noisemap.scene.arrays import TRIANGLE, Terrain
from noisemap.scene.triangle_search import look_up

# Beyond its data the terrain runs on nearly level, to a frame this far away.
FRAME_DISTANCE = 50_000.0
FRAME_POINTS = 64
# Where height lines cross, no halving makes both follow the sides.
SHORTEST_SIDE, SPLIT_ROUNDS = 0.25, 16
MOST_SEEDS = 512
CELLS_AT_ONCE = 200_000
DIAGONALS = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)]).T


class Surface:
    """A Delaunay triangulation of points (x, y, z); the last FRAME_POINTS of `point` are the frame."""

    def __init__(self, xyz: Array) -> None:
        self.low, self.high = xyz[:, :2].min(axis=0), xyz[:, :2].max(axis=0)
        self.lines = np.zeros((0, 2, 3))  # the segments that its sides follow, as [segment, end, axis]
        self.point = np.vstack((xyz, _frame(xyz, self.low, self.high)))
        # Qhull loses digits at national coordinates.
        mesh = Delaunay(self.point[:, :2] - self.low)
        self.triangle = np.zeros(len(mesh.simplices), TRIANGLE)
        self.triangle["corner"], self.triangle["neighbour"] = mesh.simplices, mesh.neighbors
        extent = np.maximum(self.high - self.low, 1.0)
        size = float(extent.max() / min(np.sqrt(len(self.triangle)), MOST_SEEDS))
        x, y = np.meshgrid(*(np.arange(0.5, side / size + 1) * size for side in extent))
        nearest = KDTree(mesh.points[: len(xyz)]).query(np.stack((x, y), axis=-1))[1]
        # Of points that coincide, Qhull keeps one; the others get any triangle as their seed.
        touching = np.zeros(len(self.point), dtype=np.int32)
        touching[mesh.simplices] = np.arange(len(self.triangle))[:, None]
        self._terrain = Terrain(
            self.point, self.triangle, float(self.low[0]), float(self.low[1]), size, touching[nearest]
        )

    def under(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The triangle and the height at each point. scipy's own search takes longer than triangulating."""
        triangle, z = np.empty(np.shape(x), dtype=np.int64), np.empty(np.shape(x))
        x, y = (np.array(values, dtype=float).ravel() for values in (x, y))
        look_up(self._terrain, x, y, triangle.ravel(), z.ravel())
        return triangle, z

    def level(self, x: Array, y: Array) -> Array:
        return self.under(x, y)[1]

    def terrain(self, datum: float) -> Terrain:
        return self._terrain._replace(point=self.point - (0, 0, datum))


def _frame(xyz: Array, low: Array, high: Array) -> Array:
    angle = np.arange(FRAME_POINTS) * 2 * np.pi / FRAME_POINTS
    ring = (low + high) / 2 + np.column_stack((np.sin(angle), np.cos(angle))) * (np.hypot(*high - low) + FRAME_DISTANCE)
    nearest = KDTree(xyz[:, :2]).query(ring)[1]
    return np.column_stack((ring, xyz[nearest, 2]))


def raster_points(raster: Elevations, tolerance: float) -> Array:
    """As few cell centres as give triangles within `tolerance` of every cell. Holes are bridged."""
    outermost = np.concatenate([cell[np.argmax(xyz[:, :2] @ DIAGONALS, axis=0)] for cell, xyz in _strips(raster)])
    chosen = np.unique(outermost[np.argmax(_centres(raster, outermost)[:, :2] @ DIAGONALS, axis=0)])
    while True:
        surface, found = Surface(_centres(raster, chosen)), []
        for cell, xyz in _strips(raster):
            triangle, z = surface.under(xyz[:, 0], xyz[:, 1])
            error = np.abs(z - xyz[:, 2])
            wrong = np.flatnonzero((error > tolerance) & ~np.isin(cell, chosen))
            found.append(_worst_per_triangle(cell[wrong], triangle[wrong], error[wrong]))
        worst = _worst_per_triangle(*map(np.concatenate, zip(*found, strict=True)))[0]
        if not len(worst):
            return _centres(raster, chosen)
        chosen = np.union1d(chosen, worst)


def _strips(raster: Elevations) -> Iterator[tuple[Array, Array]]:
    """The numbers and centres of the cells with a height, a few rows at a time."""
    width = len(raster.x)
    rows = max(CELLS_AT_ONCE // width, 1)
    for first in range(0, len(raster.y), rows):
        z = raster.z[first : first + rows]
        if (known := np.isfinite(z)).any():
            x, y = np.meshgrid(raster.x, raster.y[first : first + rows], copy=False)
            yield np.flatnonzero(known) + first * width, np.column_stack((x[known], y[known], z[known]))


def _centres(raster: Elevations, cells: Array) -> Array:
    row, column = np.divmod(cells, len(raster.x))
    return np.column_stack((raster.x[column], raster.y[row], raster.z[row, column]))


def _worst_per_triangle(cell: Array, triangle: Array, error: Array) -> tuple[Array, Array, Array]:
    # Rounded, so that equal errors stay equal when the whole scene is raised.
    order = np.argsort(-error.round(3), kind="stable")
    worst = order[np.unique(triangle[order], return_index=True)[1]]
    return cell[worst], triangle[worst], error[worst]


def surface_along(points: Array, start: Array, end: Array) -> Surface:
    """Triangles over the points whose sides follow the segments, which are halved until they do."""
    lines = np.stack((start, end), axis=1)
    for _ in range(SPLIT_ROUNDS):
        every = np.vstack((start, end, points))
        _, first, index = np.unique(every[:, :2].round(3), axis=0, return_index=True, return_inverse=True)
        surface = Surface(every[first])
        a, b = index.ravel()[: 2 * len(start)].reshape(2, -1)
        corners, count = surface.triangle["corner"].astype(np.int64), len(surface.point)
        sides = (corners * count + np.roll(corners, 1, axis=1)).ravel()
        missing = (np.hypot(*(end - start)[:, :2].T) > SHORTEST_SIDE) & ~np.isin(a * count + b, sides)
        if not missing.any():
            break
        middle = (start[missing] + end[missing]) / 2
        start = np.vstack((start[~missing], start[missing], middle))
        end = np.vstack((end[~missing], middle, end[missing]))
    surface.lines = lines
    return surface
