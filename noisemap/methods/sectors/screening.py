"""Screening by bijlage IVe 2.10, which IVf follows. Distances are in plan, along the unfolded path."""

from typing import NamedTuple

import numpy as np

from noisemap.methods.sectors.terms import per_band
from noisemap.native.jit import inlined
from noisemap.native.lanes import Bands, Real, absolute, bands, clamp, lg, maximum, minimum, sqrt, where

OCTAVES = per_band(*2.0 ** np.arange(8))
BAND_NUMBER_IN_EIGHTHS = per_band(*np.arange(1, 9) / 8)
# With a smaller path difference F(N_f) is 0 in every band.
NO_EFFECT_DETOUR = -0.314 / 0.37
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
def top_diffractor(product: Bands, n: Bands) -> Bands:
    """C_S,diff of formulas 7.5 and 7.6."""
    return where(product < 0, 0.20, 0.05) * product * 10 * lg(maximum(20 * n + 3, 1.0))
