"""The terrain as triangles, from a raster and from height lines."""

import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import Delaunay, KDTree

from noisemap.model.acoustics import Array
from noisemap.model.model import Elevations
from noisemap.scene.arrays import TRIANGLE, Terrain

# Beyond its data the terrain runs on nearly level, to a frame this far away.
FRAME_DISTANCE = 50_000.0
FRAME_POINTS = 64
SPLIT_ROUNDS = 8
MOST_SEEDS = 512


class Surface:
    """A Delaunay triangulation of points (x, y, z); the last FRAME_POINTS of `point` are the frame."""

    def __init__(self, xyz: Array) -> None:
        # Qhull loses digits at national coordinates.
        self.low, self.high = xyz[:, :2].min(axis=0), xyz[:, :2].max(axis=0)
        self.point = np.vstack((xyz, _frame(xyz, self.low, self.high)))
        self.mesh = Delaunay(self.point[:, :2] - self.low)
        self._interpolate = LinearNDInterpolator(self.mesh, self.point[:, 2], fill_value=self.point[-1, 2])
        # scipy fills this in on first use, which is not safe in threads.
        _ = self.mesh.transform

    def level(self, x: Array, y: Array) -> Array:
        return np.asarray(self._interpolate(x - self.low[0], y - self.low[1]))

    def terrain(self, datum: float) -> Terrain:
        triangle = np.zeros(len(self.mesh.simplices), TRIANGLE)
        triangle["corner"], triangle["neighbour"] = self.mesh.simplices, self.mesh.neighbors
        extent = np.maximum(self.high - self.low, 1.0)
        size = float(extent.max() / min(np.sqrt(len(triangle)), MOST_SEEDS))
        x, y = np.meshgrid(*(np.arange(0.5, side / size + 1) * size for side in extent))
        seed = self.mesh.find_simplex(np.stack((x, y), axis=-1)).clip(0).astype(np.int32)
        return Terrain(self.point - (0, 0, datum), triangle, float(self.low[0]), float(self.low[1]), size, seed)


def _frame(xyz: Array, low: Array, high: Array) -> Array:
    angle = np.arange(FRAME_POINTS) * 2 * np.pi / FRAME_POINTS
    ring = (low + high) / 2 + np.column_stack((np.sin(angle), np.cos(angle))) * (np.hypot(*high - low) + FRAME_DISTANCE)
    nearest = KDTree(xyz[:, :2]).query(ring)[1]
    return np.column_stack((ring, xyz[nearest, 2]))


def raster_points(raster: Elevations, tolerance: float) -> Array:
    """As few cell centres as give triangles within `tolerance` of every cell. Holes are bridged."""
    row, column = np.nonzero(np.isfinite(raster.z))
    cells = np.column_stack((raster.x[column], raster.y[row], raster.z[row, column]))
    chosen = np.zeros(len(cells), dtype=bool)
    for direction in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        chosen[np.argmax(cells[:, :2] @ direction)] = True
    while True:
        surface = Surface(cells[chosen])
        error = np.abs(surface.level(cells[:, 0], cells[:, 1]) - cells[:, 2])
        wrong = np.flatnonzero((error > tolerance) & ~chosen)
        if not len(wrong):
            return cells[chosen]
        # Rounded, so that equal errors stay equal when the whole scene is raised.
        wrong = wrong[np.argsort(-error[wrong].round(3), kind="stable")]
        triangle = np.empty(len(cells), dtype=int)
        in_order = np.sort(wrong)
        triangle[in_order] = surface.mesh.find_simplex(cells[in_order, :2] - surface.low)
        chosen[wrong[np.unique(triangle[wrong], return_index=True)[1]]] = True


def surface_along(points: Array, start: Array, end: Array) -> Surface:
    """Triangles over the points whose sides follow the segments, which are halved until they do."""
    for _ in range(SPLIT_ROUNDS):
        every = np.vstack((start, end, points))
        _, first, index = np.unique(every[:, :2].round(3), axis=0, return_index=True, return_inverse=True)
        surface = Surface(every[first])
        a, b = index[: len(start)], index[len(start) : 2 * len(start)]
        corners, count = surface.mesh.simplices.astype(np.int64), len(surface.point)
        sides = (corners * count + np.roll(corners, 1, axis=1)).ravel()
        missing = (a != b) & ~np.isin(a * count + b, sides)
        if not missing.any():
            break
        middle = (start[missing] + end[missing]) / 2
        start = np.vstack((start[~missing], start[missing], middle))
        end = np.vstack((end[~missing], middle, end[missing]))
    return surface
