"""What depends on the direction in which sound leaves a train: directivity, and reflections on its body."""

import numpy as np

from noisemap.methods.cnossos.terms.air import FREQUENCIES
from noisemap.methods.cnossos.terms.diffraction import (
    chord,
    line_height,
    path_difference,
    retro_passed,
    screening,
    sharpness,
)
from noisemap.methods.cnossos.terms.ground import Point
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import Bands, all_bands, bands, passed, where

# N of (2.5.38), which the law leaves open.
TRAIN_IMAGES = 6
_LOWER_THIRDS = (50, 100, 200, 400, 800, 1600, 3150, 6300)
_UPPER_THIRDS = (80, 160, 315, 630, 1250, 2500, 5000, 10000)
_BY_FREQUENCY = np.log10((np.concatenate([_LOWER_THIRDS, FREQUENCIES, _UPPER_THIRDS]) + 600) / 200).astype(np.float32)


@inlined
def dipole(sine: float) -> float:
    """ΔL_W,dir,hor of (2.3.14) as a factor, from the sine of the angle to the track."""
    return 0.01 + 0.99 * sine * sine


@inlined
def low_source_directivity(sine: float, cosine: float, third: int) -> Bands:
    """ΔL_W,dir,ver of (2.3.15) as a factor, for the lower (0), middle or upper third of each octave."""
    rising = max(sine, 0.0)
    return passed(bands(_BY_FREQUENCY, 8 * third) * (-40 / 3 * rising * (4 / 3 * cosine - 1)))


@inlined
def aerodynamic_directivity(sine: float, cosine: float) -> float:
    """ΔL_W,dir,ver of (2.3.16) as a factor."""
    return cosine * cosine if sine < 0 else 1.0


@compiled
def train_and_screen_gain(height: float, screen: Point, receiver: Point, reflectance: Bands) -> Bands:
    """L_W,eq − L_W of (2.5.38) to (2.5.48) as a factor. The origin is the rail head on the screen's side."""
    gain = all_bands(1.0)
    if not 0 < screen.x <= 5 * screen.z:
        return gain
    source, single = Point(0.0, height), sharpness(0.0)
    unmirrored = screening(path_difference(source, screen, receiver, 0.0), single) * chord(source, receiver) ** 2
    for n in range(1, TRAIN_IMAGES + 1):
        image = Point(-2 * n * screen.x, height)
        mirrored = screening(path_difference(image, screen, receiver, 0.0), single) * chord(image, receiver) ** 2
        share = unmirrored / mirrored
        raised = Point(receiver.x, max(receiver.z, line_height(Point(image.x, 0.0), screen, receiver.x)))
        for i in range(1, n + 1):
            share *= reflectance * retro_passed(image, Point((1 - 2 * i) * screen.x, screen.z), raised, 0.0)
        gain += share
    return where(reflectance < 0.2 - 1e-6, all_bands(1.0), gain)
