"""The meteo correction C_M of bijlage IVe 2.9, which IVf 3.5 has too."""

import math

import numpy as np
from numpy.polynomial import chebyshev

from noisemap.native.jit import inlined
from noisemap.native.lanes import Real, maximum, passed

SIN_35, COS_35 = math.sin(math.radians(35)), math.cos(math.radians(35))
SIN_60, COS_60 = math.sin(math.radians(60)), math.cos(math.radians(60))


def _meteo_series(mean: float, square: float) -> tuple[float, ...]:
    """−10 lg(mean − 0.1 s + square s²) − 0.67 as a power series in the sine s, within 0.00002 dB."""
    terms = chebyshev.chebinterpolate(lambda s: -10 * np.log10(mean - 0.1 * s + square * s * s) - 0.67, 6)
    return tuple(chebyshev.cheb2poly(terms).round(8).tolist())


METEO_DAY, METEO_LATE = _meteo_series(0.34, 0.045), _meteo_series(0.40, 0.035)


@inlined
def meteo_loss(east: Real, north: Real, heights: Real, distance: Real) -> tuple[Real, Real]:
    """C_M by day, and in the evening and night: formulas 2.16a and 2.16b.

    (east, north) is the unit vector from the receiver to the real source point.
    """
    reach = maximum(1 - 10 * (heights / distance), 0.0)
    day, late = east * COS_35 + north * SIN_35, east * COS_60 + north * SIN_60
    return _series(METEO_DAY, day) * reach, _series(METEO_LATE, late) * reach


@inlined
def meteo_passed(east: Real, north: Real, heights: Real, distance: Real, gain: Real = 0.0) -> tuple[Real, Real]:
    """The share of the energy that is left after `meteo_loss` and a gain in dB."""
    day, late = meteo_loss(east, north, heights, distance)
    return passed(day - gain), passed(late - gain)


@inlined
def _series(c: tuple[float, ...], s: Real) -> Real:
    square = s * s
    return c[0] + s * c[1] + square * (c[2] + s * c[3] + square * (c[4] + s * c[5] + square * c[6]))
