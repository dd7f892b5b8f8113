"""The terms that only bijlage IVe has: S_b and S_w, T-tops, median screens and sunken diffractors."""

import math

from noisemap.methods.sectors.screening import (
    BAND_NUMBER_IN_EIGHTHS,
    Sight,
    curvature,
    detour,
    fresnel_number,
)
from noisemap.methods.sectors.terms import per_band
from noisemap.native.jit import inlined
from noisemap.native.lanes import Bands, all_bands, bands, clamp, maximum, minimum, where

DIFFRACTOR_LIFT = 0.65
DIFFRACTOR_RAMP = per_band(15, 15, 15, 15, 15, 30, 30, 30)
DIFFRACTOR_BANDS = per_band(0, 1, 1, 1, 1, 1, 0, 0)
MEDIAN_REACH = 50.0


@inlined
def ground_effectiveness(effective_height: float, other_leg: float, distance: float, height: float) -> float:
    """S_b or S_w of formula 2.20. `other_leg` runs from the screen to the far end of the path."""
    raised = 3 * max(effective_height, 0.0)
    return 1 - other_leg / distance * raised / (raised + 3 * height + 1)


@inlined
def t_top(sight: Sight, to_receiver: float, top: float, cosine: float) -> float:
    """C_T of formulas 5.1 to 5.3, with table 5.1. `cosine` is that of the path to the screen's normal."""
    rim = min(to_receiver + 1.0 / max(cosine, 1e-6), sight.distance - 0.01)
    sight_line = sight.source + (top - sight.source) * sight.distance / (sight.distance - rim)
    above_curve = sight.receiver - (sight_line - rim / 8.3 - (rim / 150) ** 2)
    return float(5.0 * clamp((0.13 * rim - above_curve) / (2 * 0.13 * rim), 0.0, 1.0))


@inlined
def ray_angle(sight: Sight, to_receiver: float, z: float) -> float:
    """Formulas 6.4 to 6.6: the degrees at which the curved ray through a point leaves the source.

    The annex divides the inner fraction by R; we divide it by 26 R, as in 6.1.
    """
    along = max(sight.distance - to_receiver, 1e-6)
    return math.degrees(math.atan((z - curvature(to_receiver, sight.distance) - sight.source) / along + 1 / 26))


@inlined
def median_below_both(xi: float) -> Bands:
    """C_mbs(C) of formulas 6.8 and 6.9."""
    if xi <= 0:
        return all_bands(max(5 + 5 * xi / 6, 0.0))
    return 5 + bands(BAND_NUMBER_IN_EIGHTHS, 0) * min(5 * xi / 3, 5.0)


@inlined
def median_between(xi: float, psi: float) -> Bands:
    """C_mbs(B) of formulas 6.10 and 6.11, for 0 < ψ ≤ ξ."""
    eighths, below = bands(BAND_NUMBER_IN_EIGHTHS, 0), median_below_both(xi)
    lower_half = below + (5 + eighths * (2 * xi) - below) * (2 * psi / xi)
    upper_half = 5 + eighths * (4 * xi * (1 - psi / xi))
    return minimum(where(psi / xi <= 0.5, lower_half, upper_half), 5 + 20 * eighths)


@inlined
def diffractor_on_hard_ground(product: Bands, from_line: float, width: float, cosine: float) -> Bands:
    """C_diff,hard of formula 7.4."""
    away = max(from_line - 1.7 - width / 2, 0.0) * max(cosine, 0.5)
    effect = where(product > 0, maximum(product - 0.7 * away, 0.0), minimum(product + 0.3 * away, 0.0))
    return effect * bands(DIFFRACTOR_BANDS, 0)


@inlined
def diffractor_fresnel_number(sight: Sight, to_receiver: float, surface: float) -> Bands:
    """N_f of a sunken diffractor at height `surface`, by formulas 7.2 and 7.3."""
    ramp = bands(DIFFRACTOR_RAMP, 0)
    lift = maximum(2 * minimum(ramp, sight.distance - 5) / ramp, 0.0)
    top = min(surface + DIFFRACTOR_LIFT, sight.source - 0.1) + lift
    return fresnel_number(detour(Sight(sight.source + lift, sight.receiver, sight.distance), to_receiver, top))


@inlined
def sunken_diffractor(on_hard_ground: Bands, before: float, after: float, n: Bands) -> Bands:
    """C_diff of formula 7.1."""
    return on_hard_ground * max(1 - 0.6 * before - 0.6 * after, 0.0) * clamp(1 + 10 * (n + 0.1), 0.0, 1.0)
