"""Bearings in units of one 2° sector: sector planes lie at the whole numbers, boundaries at the halves."""

import math

import numpy as np

from noisemap.native.jit import inlined
from noisemap.native.lanes import WIDE, Real, atan2

SECTORS = 180
SECTORS_PER_RADIAN = SECTORS / (2 * math.pi)
NO_PLANE = -1
HALF_SECTOR_SIN, HALF_SECTOR_COS = math.sin(math.radians(1)), math.cos(math.radians(1))

_PLANES = np.radians(2.0 * np.arange(SECTORS))
# Rounded, so that north, east, south and west are exact.
PLANE_X, PLANE_Y = np.round(np.sin(_PLANES), 15), np.round(np.cos(_PLANES), 15)
# For vector loads, which may run past north. Boundary k lies clockwise of plane k.
PLANES_AHEAD = np.resize(np.arange(SECTORS, dtype=np.float32), SECTORS + WIDE)
PLANES_X, PLANES_Y = (np.resize(values, SECTORS + WIDE).astype(np.float32) for values in (PLANE_X, PLANE_Y))
BOUNDARY_X, BOUNDARY_Y = (
    part(np.radians(2.0 * PLANES_AHEAD.astype(float) + 1)).astype(np.float32) for part in (np.sin, np.cos)
)


@inlined
def bearing(east: Real, north: Real) -> Real:
    """From -90 to 90 sectors, clockwise from north."""
    return atan2(east, north) * SECTORS_PER_RADIAN


@inlined
def cross(ax: Real, ay: Real, bx: Real, by: Real) -> Real:
    """Positive if b points to the left of a."""
    return ax * by - ay * bx


@inlined
def length(x: float, y: float) -> float:
    return math.sqrt(x * x + y * y)


@inlined
def half_sector_left(x: float, y: float) -> tuple[float, float]:
    return x * HALF_SECTOR_COS - y * HALF_SECTOR_SIN, y * HALF_SECTOR_COS + x * HALF_SECTOR_SIN


@inlined
def half_sector_right(x: float, y: float) -> tuple[float, float]:
    return x * HALF_SECTOR_COS + y * HALF_SECTOR_SIN, y * HALF_SECTOR_COS - x * HALF_SECTOR_SIN
