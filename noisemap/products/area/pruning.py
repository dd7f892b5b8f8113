"""Contour only: finding on which side of the contour a node lies without computing it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from noisemap.model.acoustics import Array
from noisemap.products.area.lattice import corners, crossed_cells, nodes_of, refined

DECIBELS_PER_NEPER = 10 / math.log(10)
# Per metre: what air, ground and weather may add to the slope of a path's ln(energy), 13 dB per km.
OTHER_SLOPE = 0.003
# For what is not smooth: the steps between sectors, and sources that come into range.
STEPS_ALLOWANCE = 0.5


@dataclass(frozen=True)
class Smoothness:
    """`clearance` is the height of the grid above the sources; `steepness` is 1 if they radiate evenly all round."""

    clearance: float
    steepness: float

    def margin(self, side: float, distance: Array) -> Array:
        """The dB by which a level in a square can lie outside the range of its corners.

        `distance` is from the square to the nearest source in plan. The ln(energy) of a point source has a slope of at
        most g = 2ρ/(ρ² + z²), and so has that of any sum of them. The second derivative of the sum lies between
        −2/r² and 1.5 g². Either bounds the error of interpolation; the smaller counts.
        """
        plan = np.maximum(distance, self.clearance)
        slope = self.steepness * 2 * plan / (plan**2 + self.clearance**2) + OTHER_SLOPE
        bend = np.maximum(1.5 * slope**2, 2 * self.steepness**2 / (distance**2 + self.clearance**2))
        return STEPS_ALLOWANCE + DECIBELS_PER_NEPER * np.minimum(slope * side / math.sqrt(2), bend * side**2 / 4)


def estimates(
    needed: Array,
    spacing: float,
    level: float,
    smoothness: Smoothness,
    compute: Callable[[Array], Array],
    distance_at: Callable[[Array, Array], Array],
) -> Array:
    """For each needed node of a grid a value on the right side of `level`; exact where a cell is crossed by it.

    Squares are quartered until their corners lie beyond the margin on one side, and then filled by interpolation.
    `compute` takes a mask of nodes and gives the grid with all that is computed so far. `distance_at` gives the
    distance to the nearest source of the nodes (j, i).
    """
    cells = len(needed) - 1
    stride = min(cells & -cells, 16)
    values = np.full(needed.shape, np.nan)
    while stride > 1:
        undecided = _any_per_square(needed & np.isnan(values), stride)
        probes = np.zeros_like(needed)
        probes[::stride, ::stride] = nodes_of(undecided)
        coarse = compute(probes)[::stride, ::stride]
        j, i = np.nonzero(undecided)
        side = stride * spacing
        centre = distance_at(j * stride + stride // 2, i * stride + stride // 2)
        margin = smoothness.margin(side, np.maximum(centre - side / math.sqrt(2), 0))
        excess = corners(coarse)[:, j, i] - level
        decided = np.zeros_like(undecided)
        decided[j, i] = (excess.min(axis=0) > margin) | (excess.max(axis=0) < -margin)
        if decided.any():
            filled = nodes_of(decided.repeat(stride, axis=0).repeat(stride, axis=1))
            values = np.where(filled, refined(coarse, stride), values)
        stride //= 2
    values = _overlaid(values, compute(needed & np.isnan(values)))
    return _overlaid(values, compute(needed & nodes_of(crossed_cells(values, level))))


def _overlaid(values: Array, exact: Array) -> Array:
    return np.where(np.isnan(exact), values, exact)


def _any_per_square(nodes: Array, stride: int) -> Array:
    """A node on the side between two squares goes with one of them."""
    starts = np.arange(0, len(nodes) - 1, stride)
    return np.logical_or.reduceat(np.logical_or.reduceat(nodes, starts, axis=0), starts, axis=1)
