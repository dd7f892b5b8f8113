"""The terms of method II.8 (bijlage IVh 3.2.3) other than screening, in dB.

A spectrum has sixteen lanes, of which the first nine are the octave bands from 31.5 Hz.
"""

import math

import numpy as np

from noisemap.methods.industry.arrays import spectrum
from noisemap.native.jit import inlined
from noisemap.native.lanes import Real, exp, load, minimum, where

# The centre of each octave's lowest third (3.2.3.4). The annex also prints f/√2 for it, which is not that centre.
FREQUENCY = spectrum([25, 50, 100, 200, 400, 800, 1600, 3150, 6300], 6300)
WAVELENGTH = np.float32(340) / FREQUENCY
NO_LOSS = spectrum(np.zeros(9))
RAY_CURVATURE = 1 / 16
MOST_VEGETATION_STRIPS = 4
VEGETATION_MARGIN = 1.0
ZONE_PER_HEIGHT = 30.0
CONTOUR_METHOD_GROUND = -1.0

# Table 3.6, as hard + B·(1 + peak·exp(-0.12 (h - 5)²)·E + size·exp(-decay·h²)·E), with another E at 125 Hz.
_HARD = spectrum([-3, -3, -1, -1, -1, -1, -1, -1, -1])
_FOLLOWS_GROUND = spectrum([0, 0, 1, 1, 1, 1, 1, 1, 1])
_PEAK = spectrum([0, 0, 3.0, 0, 0, 0, 0, 0, 0])
_SIZE = spectrum([0, 0, 5.7, 8.6, 14.0, 5.0, 0, 0, 0])
_DECAY = spectrum([0, 0, 0.09, 0.09, 0.46, 0.90, 0, 0, 0])
# The most that the ground can add: hard at both ends, and -3 dB in the middle.
LARGEST_GROUND_GAIN = (10 ** (-(2 * _HARD - 3) / 10)).astype(np.float32)


@inlined
def spreading(distance: Real) -> Real:
    """4π ri², whose level is Dgeo (3.6)."""
    return 4 * math.pi * distance * distance


@inlined
def ray_lift(before: float, after: float) -> float:
    """Δh, the height of the curved ray above the straight line (3.10)."""
    return RAY_CURVATURE * before * after / (before + after)


@inlined
def wall_directivity(angle: float) -> float:
    """DI at an angle in degrees from the normal (table 2.18)."""
    return max(3 - 10 * math.log10(max(0.4 * (angle - 90) + 3, 1.0)), -10.0)


@inlined
def roof_directivity(angle: float) -> float:
    """Table 2.19: that of a wall, turned by the 3.6° at which the curved ray leaves."""
    return wall_directivity(angle - 3.6)


@inlined
def cylinder_reflection(diameter: float, source_distance: float, angle_cosine: float) -> float:
    """ρ by table 3.2. The angle is that between source and receiver, seen from the centre: 180° - Ψ."""
    return min(diameter * math.sqrt(max(1 + angle_cosine, 0.0) / 2) / (2 * source_distance), 1.0)


@inlined
def end_ground(absorption: float, height: Real, distance: float) -> Real:
    """Db,br or Db,ont (table 3.6). The height may differ per band (3.26)."""
    if absorption == 0:
        return load(_HARD, 0)
    growth = 1 - exp(-distance / 50)
    slow_growth = where(load(_PEAK, 0) > 0, 1 - exp(-2.8e-6 * distance * distance), growth)
    peak = load(_PEAK, 0) * exp(-0.12 * (height - 5) * (height - 5)) * growth
    dip = load(_SIZE, 0) * exp(-load(_DECAY, 0) * height * height) * slow_growth
    return load(_HARD, 0) + absorption * (load(_FOLLOWS_GROUND, 0) + peak + dip)


@inlined
def middle_ground(absorption: float, heights: float, distance: float) -> Real:
    """Db,mid (table 3.7); `heights` is hb + ho."""
    share = max(1 - ZONE_PER_HEIGHT * heights / distance, 0.0)
    return 3 * share * (absorption * load(_FOLLOWS_GROUND, 0) - 1)


@inlined
def ground_counts(span: float, heights: float, distance: float) -> bool:
    """Dbodem is 0 where the path mirrored in the ground is 10 dB weaker than the direct one (3.2.3.7)."""
    return span * span + heights * heights < 10 * distance * distance


@inlined
def installation_loss(per_metre: Real, inside: float, most: float) -> Real:
    """Dterrein (3.20)."""
    return minimum(per_metre * inside, most)


@inlined
def meteo(heights: float, distance: float) -> float:
    """Cm (4.4, 5.3)."""
    return max(5 - 50 * heights / distance, 0.0)


@inlined
def turbine_meteo(heights: float, span: float, east: float, north: float) -> float:
    """Cmeteo by formula 2.27 of the 2019 draft for wind turbines, towards the unit vector (east, north)."""
    return meteo(heights, span) * (1 - 0.5 * (east + north) * math.sqrt(0.5))
