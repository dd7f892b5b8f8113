"""The constant of the main formula, the surcharges and the air term, numbered as in bijlage IVe."""

import numpy as np

from noisemap.native.jit import inlined
from noisemap.native.lanes import Bands, Real, bands, passed

# The constant of formula 2.2, as a share of the energy.
MAIN_CONSTANT = 10 ** (-58.6 / 10)


def per_band(*values: float) -> np.ndarray:
    return np.array(values, dtype=np.float32)


AIR = per_band(0, 0, 0.001, 0.002, 0.004, 0.010, 0.023, 0.058)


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
