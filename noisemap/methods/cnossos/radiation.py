"""The power that a piece of a source line sends along a path."""

import math
from typing import Any

import numpy as np

from noisemap.methods.cnossos.inputs import SPECTRUM
from noisemap.methods.cnossos.section import RECEIVER
from noisemap.methods.cnossos.terms.boundary import End
from noisemap.methods.cnossos.terms.diffraction import chord
from noisemap.methods.cnossos.terms.ground import Point
from noisemap.methods.cnossos.terms.rail import (
    aerodynamic_directivity,
    dipole,
    low_source_directivity,
    train_and_screen_gain,
)
from noisemap.model.acoustics import Array, lden
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import Bands, all_bands, bands
from noisemap.scene.arrays import NO_MATERIAL, SCREEN
from noisemap.tracer.sectors import cross, length

# A road or a bridge has one spectrum. Source A of a railway has three thirds; B has traction and aerodynamic noise.
ALL_AROUND, RAIL_LOW, RAIL_HIGH = range(3)
# From the middle of the track to a rail head.
HALF_GAUGE = 0.75
_DAY, _EVENING, _NIGHT = (10 ** (lden(np.eye(3)) / 10)).tolist()


@inlined
def as_lden(day: Any, evening: Any, night: Any) -> Any:
    return day * _DAY + evening * _EVENING + night * _NIGHT


@inlined
def spectrum(power: Array, index: int, factor: Any) -> tuple[Bands, Bands, Bands]:
    start = index * SPECTRUM
    return bands(power, start) * factor, bands(power, start + 8) * factor, bands(power, start + 16) * factor


@inlined
def _plus(a: Any, b: Any) -> tuple[Bands, Bands, Bands]:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inlined
def _train_gain(edges: Array, spectra: Array, stations: Array, end: End, height: float, sine: float) -> Bands:
    """Reflections between the train and the first screen on the path, in the track's cross-section."""
    index = stations[end.station].edge
    while index != RECEIVER and (stations[index].obstacle < 0 or edges[stations[index].obstacle].kind != SCREEN):
        index = stations[index].previous_edge
    if index == RECEIVER:
        return all_bands(1.0)
    station, rail_head = stations[index], end.point.z - height
    material = edges[station.obstacle].left if station.cosine > 0 else edges[station.obstacle].right
    if material == NO_MATERIAL:
        return all_bands(1.0)
    screen = Point((end.point.x - station.x) * sine - HALF_GAUGE, station.z - rail_head)
    receiver = Point(end.point.x * sine - HALF_GAUGE, stations[RECEIVER].z - rail_head)
    return train_and_screen_gain(height, screen, receiver, bands(spectra, material * 8))


@compiled
def rail_spectrum(
    power: Array, edges: Array, spectra: Array, stations: Array, segment: Any, leg: Any, end: End, target: Point
) -> tuple[Bands, Bands, Bands]:
    """L_W0,dir of (2.3.4) per period, for sound that leaves along `leg` towards `target`."""
    dx, dy = segment.x1 - segment.x0, segment.y1 - segment.y0
    to_track = abs(cross(leg.dx, leg.dy, dx, dy)) / length(dx, dy)
    sine = (target.z - end.point.z) / max(chord(target, end.point), 1e-9)
    cosine = math.sqrt(max(1 - sine * sine, 0.0))
    gain = _train_gain(edges, spectra, stations, end, float(segment.height), to_track) * dipole(to_track)
    if segment.radiation == RAIL_HIGH:
        aerodynamic = spectrum(power, segment.power + 1, gain * aerodynamic_directivity(sine, cosine))
        return _plus(spectrum(power, segment.power, gain), aerodynamic)
    emitted = spectrum(power, segment.power, gain * low_source_directivity(sine, cosine, 0))
    for third in range(1, 3):
        emitted = _plus(
            emitted, spectrum(power, segment.power + third, gain * low_source_directivity(sine, cosine, third))
        )
    return emitted
