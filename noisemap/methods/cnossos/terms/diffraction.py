"""Path differences along straight and curved rays, and the diffraction that follows from them.

`bend` is 1 / (2 Γ): 0 under homogeneous conditions.
"""

import math
from typing import NamedTuple

from noisemap.methods.cnossos.terms.air import WAVELENGTHS
from noisemap.methods.cnossos.terms.ground import Point
from noisemap.native.jit import inlined
from noisemap.native.lanes import Bands, Mask, all_bands, bands, maximum, minimum, sqrt

LARGEST_SCREENING = 10**2.5
_PER_WAVELENGTH = 1 / WAVELENGTHS
MASKED = -1.0


class Detour(NamedTuple):
    """The chords from a point to the first edge, from the last edge to another point, and between those points."""

    before: float
    after: float
    direct: float
    # SA of (2.5.26) for an edge below the straight ray, else MASKED.
    under: float


@inlined
def favourable_bend(distance: float) -> float:
    """From Γ = max(1000, 8 d) of (2.5.23)."""
    return 0.5 / max(1000.0, 8 * distance)


@inlined
def chord(a: Point, b: Point) -> float:
    return math.sqrt((a.x - b.x) ** 2 + (a.z - b.z) ** 2)


@inlined
def arc(length: float, bend: float) -> float:
    """2 Γ asin(MN / 2 Γ) of (2.5.24). A chord is about d at most, where the series is right to 1e-11 of it."""
    if bend == 0:
        return length
    s = length * length * bend * bend
    return length * (1 + s * (1 / 6 + s * (3 / 40 + s * (15 / 336))))


@inlined
def line_height(a: Point, b: Point, x: float) -> float:
    """The height at x of the straight line through two points."""
    return a.z + (b.z - a.z) * (x - a.x) / (b.x - a.x) if b.x != a.x else max(a.z, b.z)


@inlined
def clearance(a: Point, b: Point, point: Point, bend: float) -> float:
    """Positive if a point between a and b lies above the ray that joins them; a is the one with the lower x.

    It is the point's power to the ray's circle, scaled to become the cross product for a straight ray.
    """
    dx, dz, px, pz = b.x - a.x, b.z - a.z, point.x - a.x, point.z - a.z
    if bend == 0:
        return dx * pz - dz * px
    size = math.sqrt(dx * dx + dz * dz) * bend
    s = size * size
    return (dx * pz - dz * px) * (1 - s * (0.5 + s * 0.125)) + size * (px * (px - dx) + pz * (pz - dz))


@inlined
def detour(a: Point, first: Point, last: Point, b: Point) -> Detour:
    direct, under = chord(a, b), MASKED
    if first.x == last.x and first.z == last.z:
        below = Point(first.x, line_height(a, b, first.x))
        if first.z < below.z:
            under = min(chord(a, below), direct)
    return Detour(chord(a, first), chord(last, b), direct, under)


@inlined
def detour_difference(way: Detour, between: float, bend: float) -> float:
    """δ of (2.5.25) to (2.5.27), where the first and the last edge lie `between` apart along the path."""
    over, direct = arc(way.before, bend) + between + arc(way.after, bend), arc(way.direct, bend)
    if way.under == MASKED:
        return over - direct
    return 2 * (arc(way.under, bend) + arc(way.direct - way.under, bend)) - over - direct


@inlined
def path_difference(a: Point, edge: Point, b: Point, bend: float) -> float:
    """δ over one edge."""
    return detour_difference(detour(a, edge, edge, b), 0.0, bend)


@inlined
def sharpness(between: float) -> Bands:
    """40 C'' / λ, with C'' of (2.5.22)."""
    single = 40 * bands(_PER_WAVELENGTH, 0)
    if between <= 0.3:
        return single
    ratio = 25 * bands(WAVELENGTHS, 0) * bands(WAVELENGTHS, 0)
    return single * (between * between + ratio) / (between * between / 3 + ratio)


@inlined
def screening(difference: float, per_metre: Bands) -> Bands:
    """10^(Δ_dif / 10) of (2.5.21), where `per_metre` is the `sharpness`."""
    return maximum(3 + per_metre * difference, 1.0)


@inlined
def retro_passed(a: Point, top: Point, b: Point, bend: float) -> Bands:
    """Δ_retrodif of (2.5.35) and (2.5.36), for a ray from a to b that is reflected below `top`."""
    difference = arc(chord(a, b), bend) - arc(chord(a, top), bend) - arc(chord(top, b), bend)
    return 1 / screening(difference, sharpness(0.0))


@inlined
def diffracts(difference: float, mirrored_difference: float) -> Mask:
    """The bands in which an edge below the ray counts: δ > −λ/20, and Rayleigh's δ > λ/4 − δ*."""
    wavelength = bands(WAVELENGTHS, 0)
    return (wavelength * -0.05 < all_bands(difference)) & (wavelength * 0.25 < difference + mirrored_difference)


@inlined
def weighted_ground_passed(ground: Bands, direct: Bands, mirrored: Bands) -> Bands:
    """Δ_ground of (2.5.30) and (2.5.31), from the `screening` of the point and of its image.

    An image that is screened less than its point would give the logarithm a negative argument; it counts as equal.
    """
    amplitude = 1 + (sqrt(ground) - 1) * sqrt(minimum(direct / mirrored, 1.0))
    return amplitude * amplitude
