"""Contour only: finding on which side of the contour a node lies without computing it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from noisemap.model.acoustics import Array
from noisemap.products.area.lattice import corners, crossed_cells, nodes_of, refined

# The sides of the squares in grid spacings. Larger ones save fewer points than an extra call of a kernel costs.
STRIDES = (8, 4, 2)
DECIBELS_PER_NEPER = 10 / math.log(10)
# Per metre: what air, ground and weather may add to the slope of a path's ln(energy), 13 dB per km.
OTHER_SLOPE = 0.003
# For what is not smooth: the steps between sectors, and sources that come into range.
STEPS_ALLOWANCE = 0.5
# A source beyond this many metres, or sides of a square, is taken to be there, which only widens the margin.
FARTHEST_SOURCE, FARTHEST_IN_SIDES = 500.0, 8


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


class Estimate:
    """The nodes of a grid that are known to lie on one side of `level`, with a value on that side; NaN for the rest.

    `distances(stride, farthest)` gives the distance to the nearest source from the centre of each square of `stride`
    cells, but at most `farthest`.
    """

    def __init__(
        self,
        needed: Array,
        spacing: float,
        level: float,
        smoothness: Smoothness,
        distances: Callable[[int, float], Array],
    ) -> None:
        self.needed, self.values = needed, np.full(needed.shape, np.nan)
        self._spacing, self._level, self._smoothness, self._distances = spacing, level, smoothness, distances

    @property
    def undecided(self) -> Array:
        return self.needed & np.isnan(self.values)

    def probes(self, stride: int) -> Array:
        """The corners of the squares of `stride` cells that hold an undecided node."""
        probes = np.zeros_like(self.needed)
        probes[::stride, ::stride] = nodes_of(_any_per_square(self.undecided, stride))
        return probes

    def decide(self, stride: int, exact: Array) -> None:
        """Fill by interpolation each square whose corners all lie beyond the margin on one side."""
        coarse, side = exact[::stride, ::stride], stride * self._spacing
        squares = _any_per_square(self.undecided, stride)
        centre = self._distances(stride, min(FARTHEST_IN_SIDES * side, FARTHEST_SOURCE))
        margin = self._smoothness.margin(side, np.maximum(centre - side / math.sqrt(2), 0))
        excess = corners(coarse) - self._level
        squares &= (excess.min(axis=0) > margin) | (excess.max(axis=0) < -margin)
        if squares.any():
            filled = nodes_of(squares.repeat(stride, axis=0).repeat(stride, axis=1))
            np.copyto(self.values, refined(coarse, stride), where=filled)

    def doubtful(self, exact: Array) -> Array:
        """The nodes with a neighbour on the other side, between which an estimate would misplace the contour."""
        return self.needed & nodes_of(crossed_cells(np.where(np.isnan(exact), self.values, exact), self._level))


def _any_per_square(nodes: Array, stride: int) -> Array:
    """A node on the side between two squares goes with one of them."""
    starts = np.arange(0, len(nodes) - 1, stride)
    return np.logical_or.reduceat(np.logical_or.reduceat(nodes, starts, axis=0), starts, axis=1)
