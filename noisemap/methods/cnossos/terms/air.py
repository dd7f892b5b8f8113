"""Divergence, air absorption and the occurrence of favourable conditions."""

import math
from typing import NamedTuple

import numpy as np

from noisemap.model.acoustics import BANDS, Array
from noisemap.native.jit import inlined
from noisemap.native.lanes import Bands, bands, passed

SPEED_OF_SOUND = 340.0
FREQUENCIES = np.array(BANDS, dtype=np.float32)
WAVELENGTHS = np.float32(SPEED_OF_SOUND) / FREQUENCIES


class Weather(NamedTuple):
    """`air` is α_atm per band in dB/km. `favourable` has a row per period: p0, the two coefficients of (2.5.9b),
    and the cosine and sine of its phase."""

    air: Array
    favourable: Array


@inlined
def divergence_passed(distance: float) -> float:
    """A_div = 20 lg d + 11 (2.5.12)."""
    return 10**-1.1 / (distance * distance)


@inlined
def air_passed(air: Array, distance: float) -> Bands:
    """A_atm (2.5.13)."""
    return passed(bands(air, 0) * (distance / 1000))


@inlined
def favourable_share(favourable: Array, period: int, east: float, north: float) -> float:
    """p of (2.5.9b), for a source in the direction of the unit vector (east, north) from the receiver."""
    sine = east * favourable[period, 3] + north * favourable[period, 4]
    return float(favourable[period, 0] + sine * (favourable[period, 1] + sine * favourable[period, 2]))


def favourable_row(p0: float, linear: float = 0.0, square: float = 0.0, phase: float = 0.0) -> tuple[float, ...]:
    """A row of `Weather.favourable`, with the phase in degrees."""
    return p0, linear, square, math.cos(math.radians(phase)), math.sin(math.radians(phase))
