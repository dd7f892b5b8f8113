"""The mean ground plane and the ground effect."""

import math
from typing import NamedTuple

import numpy as np

from noisemap.methods.cnossos.terms.air import FREQUENCIES, WAVELENGTHS
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import Bands, all_bands, bands, exp, exp2, lg, minimum, passed, sqrt

# The law's formulas divide by d_p and by z_s + z_r, which can both be 0.
SHORTEST = 1e-3
# What rounding leaves of G over hard ground.
HARD = 1e-6
_WAVE_NUMBERS = np.float32(2 * math.pi) / WAVELENGTHS
_F_25, _F_15, _F_075 = (FREQUENCIES ** np.float32(power) for power in (2.5, 1.5, 0.75))


class Point(NamedTuple):
    """A place in the vertical plane of a path."""

    x: float
    z: float


class Plane(NamedTuple):
    """A mean ground plane through (x, z). `cosine` is that of its angle with the horizontal."""

    x: float
    z: float
    slope: float
    cosine: float


@inlined
def mean_plane(start: float, stop: float, area: float, moment: float) -> Plane:
    """The least-squares line of (2.5.2) to (2.5.4), from the integrals of H and of x H between two distances."""
    size, middle = max(stop - start, 1e-9), (start + stop) / 2
    inverse = 1 / size
    slope = 12 * (moment - middle * area) * inverse * inverse * inverse if size > 0.02 else 0.0
    return Plane(middle, area * inverse, slope, 1 / math.sqrt(1 + slope * slope))


@inlined
def height_above(plane: Plane, point: Point) -> float:
    """The equivalent height of 2.5.3: perpendicular to the plane, and 0 below it."""
    return max((point.z - plane.z - plane.slope * (point.x - plane.x)) * plane.cosine, 0.0)


@inlined
def projected_distance(plane: Plane, a: Point, b: Point) -> float:
    """d_p."""
    return max(abs(b.x - a.x + plane.slope * (b.z - a.z)) * plane.cosine, SHORTEST)


@inlined
def mirror_image(plane: Plane, point: Point) -> Point:
    """A point below the plane is its own image (2.5.3)."""
    shift = 2 * height_above(plane, point) * plane.cosine
    return Point(point.x + shift * plane.slope, point.z - shift)


@inlined
def near_source_factor(g_path: float, g_source: float, nearness: float) -> float:
    """G'_path of (2.5.14), where `nearness` is d_p / (30 (z_s + z_r))."""
    return g_source + (g_path - g_source) * min(nearness, 1.0)


@compiled
def _interference_passed(zs: float, zr: float, dp: float, gw: float) -> Bands:
    """The first argument of the maximum in (2.5.15), with C_f of (2.5.16) and w of (2.5.17)."""
    g = exp2(lg(all_bands(max(gw, 1e-9))) * (1.3 * math.log2(10)))
    wd = 0.0185 * dp * bands(_F_25, 0) * g * g / ((bands(_F_15, 0) * g + 1300 * bands(_F_075, 0)) * g + 1.16e6)
    k = bands(_WAVE_NUMBERS, 0)
    cf_over_k = dp * (1 + 3 * wd * exp(-sqrt(wd))) / ((1 + wd) * k)
    root = sqrt(2 * cf_over_k)
    return k * k * (4 / (dp * dp)) * (zs * (zs - root) + cf_over_k) * (zr * (zr - root) + cf_over_k)


@inlined
def ground_passed(zs: float, zr: float, dp: float, g_path: float, g_source: float, favourable: bool) -> Bands:
    """A_ground by (2.5.15) to (2.5.20). From a diffracting edge onwards, `g_source` is `g_path`."""
    if not favourable and g_path < HARD:
        return all_bands(10**0.3)
    nearness = dp / (30 * max(zs + zr, SHORTEST))
    gm = near_source_factor(g_path, g_source, nearness)
    if not favourable:
        return minimum(_interference_passed(zs, zr, dp, gm), passed(all_bands(-3 * (1 - gm))))
    most = passed(all_bands(-3 * (1 - gm) * (3 - 2 / max(nearness, 1.0))))
    if g_path < HARD:
        return most
    bending, turbulence = 1e-4 * (30 * nearness) ** 2, 6e-3 * 30 * nearness
    raised_s, raised_r = zs + bending * zs * zs + turbulence, zr + bending * zr * zr + turbulence
    return minimum(_interference_passed(raised_s, raised_r, dp, g_path), most)
