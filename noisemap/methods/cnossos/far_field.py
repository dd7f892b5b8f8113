"""What the paths beyond the near range are likely to bring, for an estimate. No level depends on it on average."""

import math
from typing import Any

import numpy as np

from noisemap.methods.cnossos.inputs import Scene
from noisemap.methods.cnossos.radiation import as_lden, spectrum
from noisemap.methods.cnossos.section import RECEIVER, at_station
from noisemap.methods.cnossos.terms.air import air_passed, divergence_passed
from noisemap.methods.cnossos.terms.boundary import top
from noisemap.methods.cnossos.terms.diffraction import LARGEST_SCREENING, favourable_bend, path_difference
from noisemap.methods.cnossos.terms.ground import Point
from noisemap.methods.cnossos.wedges import Nearby
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import atan2, total
from noisemap.tracer.sectors import length

BINS = 90
# After the bins come the mean of all directions, and the z of the sources.
MEAN, SOURCE_Z = BINS, BINS + 1
PER_RADIAN = BINS / (2 * math.pi)
# Far faces mirror this share of the mean into any direction.
MIRRORED = 0.5
# The spectrum is taken as two bands, each with its share and its 40 / λ.
LOW, HIGH = (0.15, 20.0), (0.85, 150.0)
# A leg whose edges stay under this path difference mostly runs down a street. Others meet more edges further on.
CLEAR, DOWN_A_STREET, SCREENED_FURTHER = -0.3, 1.0, 0.5


def new_far_field() -> Array:
    return np.zeros(BINS + 2)


@inlined
def _bin(east: float, north: float) -> Any:
    return np.uint64(min(int((atan2(east, north) + math.pi) * PER_RADIAN), BINS - 1))


@compiled
def survey_far_field(scene: Scene, segments: Array, near: Nearby, count: int, start: float, field: Array) -> None:
    """Fill `field` with the unscreened energy per radian from beyond `start`, by direction."""
    for index in range(len(field)):
        field[index] = 0.0
    for position in range(count):
        i = np.uint64(position)
        segment, x, y = segments[np.uint64(near.segment[i])], np.float64(near.x0[i]), np.float64(near.y0[i])
        dx, dy, (day, evening, night) = near.x1[i] - x, near.y1[i] - y, spectrum(scene.power, segment.power, 1.0)
        parts = 1 + int(length(dx, dy) * PER_RADIAN / max(min(length(x, y), length(x + dx, y + dy)), start))
        for part in range(parts):
            east, north = x + dx * (part + 0.5) / parts, y + dy * (part + 0.5) / parts
            distance = max(length(east, north), start)
            heard = total(as_lden(day, evening, night) * air_passed(scene.weather.air, distance))
            heard *= divergence_passed(distance) * length(dx, dy) / parts
            field[_bin(east, north)] += heard * PER_RADIAN * int(distance > start)
            field[MEAN] += heard / (2 * math.pi)
            field[SOURCE_Z] += heard / (2 * math.pi) * segment.z0
    field[SOURCE_Z] /= max(field[MEAN], 1e-300)


@inlined
def guess_beyond(field: Array, stations: Array, leg: Any, start: float) -> tuple[float, float]:
    """Per radian, for a leg whose section ends at `start`: without screening, and with that by its edges."""
    source, difference = Point(2.5 * start, field[SOURCE_Z]), -math.inf
    station = at_station(stations, leg.after - 1).edge
    while station != RECEIVER:
        over = path_difference(source, top(stations, station), top(stations, RECEIVER), favourable_bend(source.x))
        station, difference = at_station(stations, station).hull, max(difference, over)
    free = field[_bin(leg.dx, leg.dy)] + MIRRORED * field[MEAN]
    if difference < CLEAR:
        return free, free * DOWN_A_STREET
    difference = max(difference, 0.0)
    share = LOW[0] / (3 + LOW[1] * difference) + HIGH[0] / (3 + HIGH[1] * difference)
    return free, free * max(share, 1 / LARGEST_SCREENING) * SCREENED_FURTHER
