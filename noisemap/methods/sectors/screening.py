"""Screening by bijlage IVe 2.10 and chapters 5 to 7. Distances are in plan, along the unfolded path."""

import math
from typing import NamedTuple

import numpy as np

from noisemap.methods.sectors.terms import per_band
from noisemap.native.jit import inlined
from noisemap.native.lanes import Bands, Real, absolute, all_bands, bands, clamp, lg, maximum, minimum, sqrt, where

OCTAVES = per_band(*2.0 ** np.arange(8))
BAND_NUMBER_IN_EIGHTHS = per_band(*np.arange(1, 9) / 8)
# With a smaller path difference F(N_f) is 0 in every band.
NO_EFFECT_DETOUR = -0.314 / 0.37
DIFFRACTOR_LIFT = 0.65
DIFFRACTOR_RAMP = per_band(15, 15, 15, 15, 15, 30, 30, 30)
DIFFRACTOR_BANDS = per_band(0, 1, 1, 1, 1, 1, 0, 0)
MEDIAN_REACH = 50.0
# h_T counts as at least this.
LOWEST_SCREEN = 0.5


class Sight(NamedTuple):
    """A path in its vertical plane: z_B, z_W and R."""

    source: Real
    receiver: Real
    distance: Real


@inlined
def lowered_source(source: Real, top: Real) -> Real:
    """z'_B of formula 2.18a. The annex prints a plus; Stcrt. 2023, 35239 article I has the minus."""
    return source - clamp(0.4625 - 0.75 * (source - top), 0.0, 0.65)


@inlined
def straight_ray(sight: Sight, to_receiver: Real) -> Real:
    """z_K."""
    return sight.receiver + (sight.source - sight.receiver) * (1 / sight.distance) * to_receiver


@inlined
def curvature(to_receiver: Real, distance: Real) -> Real:
    """z_L − z_K of formula 2.19."""
    return to_receiver * (distance - to_receiver) * (1 / (26 * distance))


@inlined
def curved_ray(sight: Sight, to_receiver: Real) -> Real:
    """z_L."""
    return straight_ray(sight, to_receiver) + curvature(to_receiver, sight.distance)


@inlined
def _beyond_plan(along: Real, rise: Real) -> tuple[Real, Real]:
    """The length of a slope less its length in plan, as a fraction that loses no digits."""
    return rise * rise, sqrt(along * along + rise * rise) + along + 1e-12


@inlined
def _via(sight: Sight, to_receiver: Real, z: Real) -> Real:
    a, b = _beyond_plan(sight.distance - to_receiver, z - sight.source)
    c, d = _beyond_plan(to_receiver, z - sight.receiver)
    return (a * d + c * b) / (b * d)


@inlined
def detour(sight: Sight, to_receiver: Real, top: Real) -> Real:
    """ε of formula 2.24."""
    a, b = _beyond_plan(sight.distance, sight.receiver - sight.source)
    over_top, curved = _via(sight, to_receiver, top), _via(sight, to_receiver, curved_ray(sight, to_receiver))
    return where(top >= straight_ray(sight, to_receiver), over_top, 2 * a / b - over_top) - curved


@inlined
def fresnel_number(path_difference: Real) -> Bands:
    """N_f of formula 2.23."""
    return bands(OCTAVES, 0) * (0.37 * path_difference)


@inlined
def ideal_screen(n: Bands) -> Bands:
    """F(N_f) of table 2.8."""
    x = lg(maximum(absolute(n), 1e-6))
    lit = -3.682 + x * (-9.288 + x * (-4.482 + x * (-1.170 + x * -0.128)))
    shadow = 12.909 + x * (7.495 + x * (2.612 + x * (0.073 + x * (-0.184 + x * -0.032))))
    deep = where(n > 16.1845, 25.0, 12.909 + 10 * x)
    return where(n > 0.0016, where(n > 1, deep, shadow), where(n >= -0.0016, 5.0, where(n > -0.314, lit, 0.0)))


@inlined
def effectiveness(height: float) -> Bands:
    """H of formula 2.22."""
    return minimum(bands(OCTAVES, 0) * (0.25 * height), 1.0)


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
def top_diffractor(product: Bands, n: Bands) -> Bands:
    """C_S,diff of formulas 7.5 and 7.6."""
    return where(product < 0, 0.20, 0.05) * product * 10 * lg(maximum(20 * n + 3, 1.0))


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
