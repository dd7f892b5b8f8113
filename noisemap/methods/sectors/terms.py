"""The terms of bijlage IVe for sound in the open: surcharge, air, ground and meteo."""

import math

import numpy as np
from numpy.polynomial import chebyshev

from noisemap.native.jit import inlined
from noisemap.native.lanes import Bands, Real, bands, exp, maximum, minimum, passed

# The constant of formula 2.2, as a share of the energy.
MAIN_CONSTANT = 10 ** (-58.6 / 10)
SOURCE_ZONE = RECEIVER_ZONE = 70.0
POROUS_STRIP = 5.0
SIN_35, COS_35 = math.sin(math.radians(35)), math.cos(math.radians(35))
SIN_60, COS_60 = math.sin(math.radians(60)), math.cos(math.radians(60))


def per_band(*values: float) -> np.ndarray:
    return np.array(values, dtype=np.float32)


AIR = per_band(0, 0, 0.001, 0.002, 0.004, 0.010, 0.023, 0.058)
LOWEST_BAND = per_band(1, 0, 0, 0, 0, 0, 0, 0)
SECOND_BAND = per_band(0, 1, 0, 0, 0, 0, 0, 0)
# γ1 to γ4 each have a term: size × (1 − e^(−y/50)) × e^(−decay × (x − centre)²).
GAMMA_SIZE = per_band(0, 3.0, 8.6, 14.0, 5.0, 0, 0, 0)
GAMMA_DECAY = per_band(0, 0.12, 0.09, 0.46, 0.90, 0, 0, 0)
GAMMA_CENTRE = per_band(0, 5, 0, 0, 0, 0, 0, 0)


@inlined
def junction_surcharge(q: float, distance: float) -> float:
    """ΔL_kruispunt of formulas 2.7 and 2.8, for medium and heavy vehicles."""
    return q * max(2.4 - 0.016 * distance, 0.0)


@inlined
def obstacle_surcharge(distance: float) -> float:
    """ΔL_obstakel of formulas 2.10 and 2.11, for medium and heavy vehicles."""
    return max(1 - 0.01 * distance, 0.0)


@inlined
def air_loss(direct_distance: float) -> Bands:
    """ΔL_L of formula 2.13, with table 2.6."""
    return bands(AIR, 0) * direct_distance


@inlined
def air_passed(direct_distance: Real) -> tuple[Real, ...]:
    """10^(−ΔL_L/10) in each band, for many distances at once. Table 2.6 holds multiples of 0.001 dB/m."""
    one = passed(direct_distance * 0.001)
    none, two = one * 0.0 + 1.0, one * one
    four = two * two
    ten = four * four * two
    twenty_three = ten * ten * two * one
    return none, none, one, two, four, ten, twenty_three, twenty_three * twenty_three * ten * two


@inlined
def gamma_0(heights: Real, distance: Real) -> Real:
    """Formula 2.15a."""
    return maximum(1 - 30 * (heights / distance), 0.0)


@inlined
def gamma_by_height(height: float) -> tuple[Bands, Bands]:
    """The factors of formulas 2.15b-e that depend on x, in bands 2 to 5."""
    offset = height - bands(GAMMA_CENTRE, 0)
    first = bands(GAMMA_SIZE, 0) * exp(-bands(GAMMA_DECAY, 0) * offset * offset)
    return first, bands(SECOND_BAND, 0) * (5.7 * exp(-0.09 * height * height))


@inlined
def gamma_by_distance(distance: Real) -> tuple[Real, Real]:
    """The factors of formulas 2.15b-e that depend on y."""
    return 1 - exp(distance * (-1 / 50)), 1 - exp(-2.8e-6 * distance * distance)


@inlined
def gamma(by_height: tuple[Bands, Bands], by_distance: tuple[Real, Real]) -> Bands:
    """γ1 to γ4 of formulas 2.15b-e in bands 2 to 5, and 0 in the others."""
    return by_height[0] * by_distance[0] + by_height[1] * by_distance[1]


@inlined
def zone_loss(gammas: Bands, effectiveness: float, absorption: Real) -> Bands:
    """[S γ + 1] B of table 2.7, for the source zone or the receiver zone."""
    return (gammas * effectiveness + (1 - bands(LOWEST_BAND, 0))) * absorption


@inlined
def middle_loss(gamma0: Real, absorption: Real) -> Bands:
    """The rest of ΔL_B in table 2.7: all of it in band 1, and −3 [1 − B_m] γ0 − 2 in the others."""
    lowest = bands(LOWEST_BAND, 0)
    return -2 - 4 * lowest + (3 * (1 - lowest) * absorption - 3) * gamma0


@inlined
def hard_strip(sine: Real, zone: Real) -> Real:
    """Y of formula 2.14: the part of the source zone over a porous road that counts as hard."""
    return minimum(POROUS_STRIP / sine, zone)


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
