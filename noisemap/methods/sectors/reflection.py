"""The loss at a reflection, by bijlage IVe 2.11."""

import numpy as np

from noisemap.methods.sectors.screening import Sight, curvature
from noisemap.methods.sectors.terms import per_band
from noisemap.model.acoustics import BANDS
from noisemap.native.jit import inlined
from noisemap.native.lanes import Bands, Real, all_bands, band_below, bands, lane, maximum, minimum, sqrt

WAVELENGTHS = per_band(*340 / np.array(BANDS))
THREE_DECIBELS = 10**-0.3


@inlined
def fresnel_zone(sight: Sight, to_receiver: Real, wavelength: Real) -> tuple[Real, Real]:
    """The heights of A and B in steps 3 and 4: where |bp| + |pw| − |bw| = λ/8, lifted by the ray's curve."""
    to_source, rise = sight.distance - to_receiver, sight.receiver - sight.source
    direct = sqrt(sight.distance * sight.distance + rise * rise)
    excess = wavelength * (1 / 16)
    major, minor_squared = excess + direct / 2, excess * (excess + direct)
    inverse = 1 / (minor_squared + sight.distance * sight.distance / 4)
    half = major * sqrt(minor_squared * (minor_squared + to_source * to_receiver)) * inverse
    middle = inverse * ((to_source - to_receiver) * sight.distance * rise / 8) + (
        (sight.source + sight.receiver) / 2 + curvature(to_receiver, sight.distance)
    )
    return middle - half, middle + half


@inlined
def finite_height_passed(sight: Sight, to_receiver: float, foot: float, top: float) -> Bands:
    """10^(−ΔL_F/10), with ΔL_F rising by at most 3 dB from one band to the next."""
    low, high = fresnel_zone(sight, to_receiver, bands(WAVELENGTHS, 0))
    share = maximum((minimum(high, top) - maximum(low, foot)) / (high - low), 0.0)
    if lane(share, 0) <= 0:
        return all_bands(0.0)
    share = share * share
    # Three steps of 1, 2 and 4 bands do what seven steps of one band would.
    share = maximum(share, band_below(share) * THREE_DECIBELS)
    share = maximum(share, band_below(band_below(share)) * THREE_DECIBELS**2)
    return maximum(share, band_below(band_below(band_below(band_below(share)))) * THREE_DECIBELS**4)


@inlined
def tilted_image(z: float, from_face: float, foot: float, overhang: float) -> float:
    """The height of a point's image in a face that leans `overhang` radians towards it (IVe 2.3)."""
    return float(foot + (z - foot) * np.cos(2 * overhang) + from_face * np.sin(2 * overhang))
