"""One tile of an attention area, from its grid points to its piece of the polygon. This runs on the workers."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import shapely

from noisemap.engine.engine import layer_energies
from noisemap.engine.resume import Tile
from noisemap.engine.workers import Calculations
from noisemap.methods.calculation import points_at
from noisemap.model.acoustics import Array, lden
from noisemap.model.kinds import NEAR_ZONE
from noisemap.model.language import tr
from noisemap.products.area.lattice import DIAGONAL, SPACING, Lattice, crossed_cells, nodes_of, refined, support
from noisemap.products.area.pruning import STRIDES, Estimate, Smoothness
from noisemap.products.area.sources import distances
from noisemap.products.contours import bands

# Every cell that reaches into the near zone then has its corners from the near grid.
NEAR_NODES = NEAR_ZONE + DIAGONAL
# Stands for no sound at all, which cannot be interpolated in dB.
SILENCE = -200.0
# The grid goes on beyond a border that comes this close to the standard value.
GROWTH_MARGIN = 2.0
NEIGHBOURS = ((-1, 0), (1, 0), (0, -1), (0, 1))
GRID_POINT = np.dtype([("i", "i2"), ("j", "i2"), ("grid", "i1"), ("height", "f4"), ("lden", "f8")])


@dataclass(frozen=True)
class Grid:
    """A grid of IVc table 1.3. The highest level over its `heights` counts."""

    heights: tuple[float, ...]
    near: int
    far: int


@dataclass(frozen=True)
class TileJob:
    """A tile with its surroundings. The masks are on the nodes of the lattice; the ground is flat at 0 (IVc 2.4)."""

    tile: Tile
    lattice: Lattice
    standard_value: float
    grids: dict[Grid, Array]  # where each applies
    segments: Array
    on_source: Array  # inside an area source
    covered: Array  # not computed, because the outcome is settled beforehand
    contour_only: bool
    smoothness: Smoothness | None  # None where nothing bounds the level between two points


def compute_tile(calculations: Calculations, job: TileJob) -> dict[str, Any]:
    """What is stored of a tile: `outline` (WKB), `lden`, `grid_points`, `computed` and `grows` (per neighbour)."""
    x, y = job.lattice.nodes(job.tile)
    is_near = job.on_source | (distances(x[0], y[:, 0], job.segments, NEAR_NODES + 1) < NEAR_NODES)
    fields = [_Field(calculations, job, grid, x, y, is_near) for grid in job.grids]
    for field in fields:
        field.survey()
    # Whatever the survey concluded, the contour is followed until all of it rests on computed points.
    while True:
        values = np.fmax.reduce([field.on_lattice(field.best) for field in fields])
        values[job.covered] = job.standard_value + 10
        on_contour = nodes_of(crossed_cells(values, job.standard_value))
        if not sum(field.compute(field.support(on_contour)) for field in fields):
            break

    column, row = (index * job.lattice.cells for index in job.tile)
    is_reached = values.max() >= job.standard_value
    polygons = bands(values, [job.standard_value], column, row, SPACING)[0] if is_reached else np.empty(0)
    outline = shapely.multipolygons(polygons) if len(polygons) else shapely.MultiPolygon()
    is_exact = np.all([np.isfinite(field.on_lattice(field.exact)) | ~field.wanted for field in fields], axis=0)
    loud = values >= job.standard_value - GROWTH_MARGIN
    listed = on_contour if job.contour_only else np.ones_like(on_contour)
    return {
        "outline": np.frombuffer(outline.wkb, dtype=np.uint8),
        "lden": np.where(is_exact & ~job.covered & (values > 0), values, np.nan).astype(np.float32),
        "grid_points": np.concatenate([field.grid_points(number, listed) for number, field in enumerate(fields)]),
        "computed": sum(field.computed for field in fields),
        "grows": np.array([border.any() for border in (loud[:, 0], loud[:, -1], loud[0], loud[-1])]),
    }


class _Field:
    """The levels of one grid in a tile, kept on the lattice; NaN where they are not known."""

    def __init__(self, calculations: Calculations, job: TileJob, grid: Grid, x: Array, y: Array, near: Array) -> None:
        self._calculations, self._job, self._grid, self._x, self._y = calculations, job, grid, x, y
        self.wanted = job.grids[grid] & ~job.covered
        zones = {grid.far // SPACING: self.wanted & ~near, grid.near // SPACING: self.wanted & near}
        self._zones = {step: zone for step, zone in zones.items() if zone.any()}
        self.exact, self._estimate, self._height = np.full((3, *x.shape), np.nan)
        self.computed = 0

    @property
    def best(self) -> Array:
        return np.where(np.isnan(self.exact), self._estimate, self.exact)

    def survey(self) -> None:
        """Compute the whole grid, or in contour-only mode enough to know each node's side of the contour."""
        job = self._job
        if job.smoothness is None:
            self.compute(self.support(self.wanted))
            return
        # The near and the far grid go in step, to share the calls of the kernel.
        estimates = {
            step: Estimate(
                support(zone, step),
                step * SPACING,
                job.standard_value,
                job.smoothness,
                partial(self._centre_distances, step),
            )
            for step, zone in self._zones.items()
        }
        exact = {step: self.exact[::step, ::step] for step in estimates}
        for stride in STRIDES:
            self.compute(self._joined({step: estimate.probes(stride) for step, estimate in estimates.items()}))
            for step, estimate in estimates.items():
                estimate.decide(stride, exact[step])
        self.compute(self._joined({step: estimate.undecided for step, estimate in estimates.items()}))
        self.compute(self._joined({step: estimate.doubtful(exact[step]) for step, estimate in estimates.items()}))
        for step, estimate in estimates.items():
            np.copyto(self._estimate[::step, ::step], estimate.values, where=~np.isnan(estimate.values))

    def support(self, nodes: Array) -> Array:
        """The grid points from which these nodes of the lattice get their value."""
        return self._joined({step: support(zone & nodes, step) for step, zone in self._zones.items()})

    def on_lattice(self, levels: Array) -> Array:
        values = np.full(levels.shape, np.nan)
        for step, zone in self._zones.items():
            np.copyto(values, refined(levels[::step, ::step], step), where=zone)
        return values

    def compute(self, nodes: Array) -> int:
        """Returns how many of them were new."""
        new = nodes & np.isnan(self.exact)
        x, y = self._x[new], self._y[new]
        if len(x):
            levels = np.array([self._lden(points_at(x, y, height)) for height in self._grid.heights])
            self.exact[new] = np.maximum(levels.max(axis=0), SILENCE)
            self._height[new] = np.take(self._grid.heights, levels.argmax(axis=0))
            self.computed += levels.size
        return len(x)

    def grid_points(self, number: int, nodes: Array) -> Array:
        j, i = np.nonzero(self.support(nodes))
        points = np.zeros(len(i), GRID_POINT)
        points["i"], points["j"], points["grid"], points["height"] = i, j, number, self._height[j, i]
        points["lden"] = np.where(self.exact[j, i] > SILENCE, self.exact[j, i], np.nan)
        return points

    def _lden(self, points: Array) -> Array:
        levels = lden(np.sum(list(layer_energies(self._calculations, points).values()), axis=0))
        if np.isnan(levels).any():
            # Going on would leave an unexplained hole in a legal boundary.
            x, y, z = points[["x", "y", "z"]][np.isnan(levels)][0]
            raise ArithmeticError(tr("The level at ({x:.0f}, {y:.0f}, {z:g}) is not a number.", x=x, y=y, z=z))
        return levels

    def _joined(self, nodes_by_step: dict[int, Array]) -> Array:
        on_lattice = np.zeros_like(self.wanted)
        for step, nodes in nodes_by_step.items():
            on_lattice[::step, ::step] |= nodes
        return on_lattice

    def _centre_distances(self, step: int, stride: int, farthest: float) -> Array:
        centres = slice(step * stride // 2, None, step * stride)
        return distances(self._x[0, centres], self._y[centres, 0], self._job.segments, farthest)
