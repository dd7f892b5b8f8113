"""One lattice of 10 m, aligned to the CRS, that carries every grid of bijlage IVc.

A grid's values reach the lattice by bilinear interpolation, so grids and tiles meet without a seam.
"""

import math
from dataclasses import dataclass

import numpy as np

from noisemap.engine.resume import Tile
from noisemap.model.acoustics import Array, Bounds
from noisemap.model.kinds import GridRule
from noisemap.native.jit import kernel

SPACING = 10
DIAGONAL = SPACING * math.sqrt(2)
# By the spacing of the far grid. A tile holds a multiple of eight cells of both grids.
CELLS_PER_TILE = {20: 64, 50: 80}


@dataclass(frozen=True)
class Lattice:
    """Tile (column, row) has `cells` + 1 nodes each way, indexed [y, x]. Neighbours share their border."""

    cells: int

    @classmethod
    def of(cls, rule: GridRule, sparse: bool) -> "Lattice":
        """A tile of which few points are computed is larger, or the calls of the kernel would cost more than they."""
        return cls(CELLS_PER_TILE[rule.far] * (2 if sparse else 1))

    @property
    def size(self) -> int:
        """The side of a tile in metres."""
        return self.cells * SPACING

    @property
    def shape(self) -> tuple[int, int]:
        return self.cells + 1, self.cells + 1

    def bounds(self, tile: Tile, margin: float = 0.0) -> Bounds:
        x, y = tile[0] * self.size, tile[1] * self.size
        return x - margin, y - margin, x + self.size + margin, y + self.size + margin

    def nodes(self, tile: Tile) -> tuple[Array, Array]:
        """x and y of every node."""
        steps = np.arange(self.cells + 1.0) * SPACING
        x, y = np.meshgrid(tile[0] * self.size + steps, tile[1] * self.size + steps)
        return x, y


def refined(values: Array, step: int) -> Array:
    """Bilinear interpolation onto a grid that is `step` times finer. A node that has no weight may be NaN."""
    if step == 1:
        return values
    fine = np.empty(((len(values) - 1) * step + 1,) * 2)
    _interpolate(values.copy(), step, fine)
    return fine


@kernel
def _interpolate(values: Array, step: int, fine: Array) -> None:
    for j in range(len(fine)):
        south, up = j // step, j % step / step
        north = south + (up > 0)
        east = values[south, 0] * (1 - up) + values[north, 0] * up
        fine[j, 0] = east
        for i in range(1, len(values)):
            west, east = east, values[south, i] * (1 - up) + values[north, i] * up
            for rest in range(1, step):
                fine[j, (i - 1) * step + rest] = west * (1 - rest / step) + east * (rest / step)
            fine[j, i * step] = east


def support(wanted: Array, step: int) -> Array:
    """The nodes of a grid `step` times coarser that `refined` needs for the wanted nodes."""
    needed = np.zeros(((len(wanted) - 1) // step + 1,) * 2, dtype=bool)
    _mark_support(np.ascontiguousarray(wanted), step, needed)
    return needed


@kernel
def _mark_support(wanted: Array, step: int, needed: Array) -> None:
    for j in range(len(wanted)):
        south, north = j // step, (j + step - 1) // step
        for i in range(len(wanted)):
            if wanted[j, i]:
                west, east = i // step, (i + step - 1) // step
                needed[south, west] = needed[south, east] = needed[north, west] = needed[north, east] = True


def corners(nodes: Array) -> Array:
    """The four corners of every cell, as [corner, y, x]."""
    return np.array([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, :-1], nodes[1:, 1:]])


def nodes_of(cells: Array) -> Array:
    """Which nodes are a corner of one of these cells."""
    nodes = np.zeros((len(cells) + 1, len(cells) + 1), dtype=bool)
    for rows in (nodes[:-1], nodes[1:]):
        rows[:, :-1] |= cells
        rows[:, 1:] |= cells
    return nodes


def crossed_cells(values: Array, level: float) -> Array:
    """The cells through which the contour of `level` runs."""
    return np.asarray(corners(values >= level).any(axis=0) & corners(values < level).any(axis=0))
