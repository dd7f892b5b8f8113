"""The terms in which bijlage IVf differs from the road method. Air, ground, meteo and F(N_f) are the same."""

from typing import Any

import numpy as np

from noisemap.model.acoustics import Array, decibels, energy
from noisemap.native.jit import inlined
from noisemap.native.lanes import Real, maximum

SOURCE_ZONE = 15.0
# δ_ref of 3.9, as shares of the energy.
BUILDING_REFLECTANCE, OBJECT_REFLECTANCE = 0.8, 10**-0.1
# 3.3.11: a face that absorbs this much does not reflect.
SILENT_FACE = 0.8
# Table 3.5 in octave bands; it has no values at 63 and 8000 Hz.
RAIL_SPECTRUM = energy([-np.inf, -16.2, -10.0, -6.1, -4.9, -5.0, -15.0, -np.inf])
ROOF_HEIGHT = 4.0


@inlined
def dipole(a: Any, b: Any, x: Real, y: Real, z: Real) -> Real:
    """sin² Θ, by which formula 3.4a differs from 3.4b, for the chord from a to b and its source point (x, y, z)."""
    dx, dy, dz = b[0] - a[0], b[1] - a[1], b[2] - a[2]
    u, v, w = y * dz - z * dy, z * dx - x * dz, x * dy - y * dx
    return (u * u + v * v + w * w) / maximum((dx * dx + dy * dy + dz * dz) * (x * x + y * y + z * z), 1e-20)


@inlined
def ground_effectiveness(effective_height: float, other_leg: float, distance: float, height: float) -> float:
    """S_b or S_w of formula 3.11. `other_leg` runs from the screen to the far end of the path."""
    raised = 3 * max(effective_height, 0.0)
    return 1 - other_leg / distance * raised / (raised + height + 1)


def effective_top(top: Array, rail: Array, absorbing_fraction: Array) -> Array:
    """The z of a screen's top by formula 3.3. A screen that stays below the top of the rail keeps its height."""
    return np.minimum(rail + (top - rail) * (1 + absorbing_fraction) / 2, top)


def rail_absorption(absorption: Array) -> Array:
    """The mean of [..., band], weighted with the spectrum of rail traffic as in formula 3.18a."""
    weighted: Array = absorption @ RAIL_SPECTRUM / RAIL_SPECTRUM.sum()
    return weighted


def is_absorbing(weighted_absorption: Array) -> Array:
    """3.3.10: DL_α,rail, in whole dB, is at least 5."""
    return np.round(-decibels(1 - np.minimum(weighted_absorption, 0.99))) >= 5


def lifted_source(source: Array, rail: Array, rim: Array) -> Array:
    """3.3.6: between hard trough walls a source rises to the rim, but not above the vehicle's roof."""
    return np.maximum(source, np.minimum(rim, rail + ROOF_HEIGHT))
