"""The wall that sound meets just before a face near the receiver.

Most of what the facade across the street reflects has first come over the receiver's own row of houses. The sector
planes know nothing of that wall, so a short ray looks for it, once for each plane in the beam.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.sectors.walls import NO_WALL
from noisemap.methods.sectors.work import Work
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import nearest_whole, widened
from noisemap.scene.arrays import Obstacles
from noisemap.tracer.beams import face_hit, real_direction, real_point
from noisemap.tracer.casting import Ray, cast, counts
from noisemap.tracer.chords import wrapped
from noisemap.tracer.sectors import NO_PLANE, PLANE_X, PLANE_Y, SECTORS, bearing, length

# In metres: a probe's length, its distance from the face, and the least that a wall rises above the sources.
PROBE, CLEARANCE, LEAST_RISE = 60.0, 0.05, 2.0
NOT_CAST = -1.0
# A beam's probes are those from `first` on, for the planes from `plane` on. Without planes it has one, in its middle.
FAN = np.dtype([(name, "i4") for name in ("first", "plane", "planes")])
NO_PROBES = -1


class Probes(NamedTuple):
    fan: Array  # per beam
    along: Array
    top: Array
    used: Array
    path_along: Array  # the same for each of the paths in hand
    path_top: Array


def new_probes(beams: int, paths: int) -> Probes:
    along, top = np.zeros((2, beams), dtype=np.float32)
    return Probes(
        np.full(beams, NO_PROBES, FAN), along, top, np.zeros(1, dtype=np.int64), *np.zeros((2, paths), dtype=np.float32)
    )


@inlined
def lay_fan(probes: Probes, beams: Array, number: int, is_near: bool) -> bool:
    """Make room for the probes of a new beam. False if there is none."""
    fan, first = probes.fan[np.uint64(number)], probes.used[0]
    fan.first = NO_PROBES
    if not is_near:
        return True
    beam = beams[np.uint64(number)]
    left, right = bearing(beam.left_x, beam.left_y), bearing(beam.right_x, beam.right_y)
    low, high = math.ceil(left), math.floor(right + SECTORS * int(right < left - 1))
    stop = first + max(high + 1 - low, 1)
    if stop > len(probes.along):
        return False
    fan.first, fan.plane, fan.planes, probes.used[0] = first, low, high + 1 - low, stop
    for slot in range(first, stop):
        probes.along[np.uint64(slot)] = NOT_CAST
    return True


@inlined
def probed_wall(
    obstacles: Obstacles, work: Work, at: Any, source: float, probes: Probes, chord: Any
) -> tuple[float, float]:
    """The distance along the path and the top of the wall that the probe nearest to a chord's path has met."""
    number, plane = np.uint64(work.chords.beam[chord]), widened(work.chords.plane[chord])
    fan, offset = probes.fan[number], 0
    if fan.first == NO_PROBES:
        return 0.0, NO_WALL
    if fan.planes > 1:
        if plane == NO_PLANE:
            plane = int(nearest_whole(bearing(np.float64(work.points.x[chord]), np.float64(work.points.y[chord]))))
        offset = widened(wrapped(plane - fan.plane + 1)) - 1
        offset = min(max(offset if offset < 0.75 * SECTORS else 0, 0), fan.planes - 1)
    slot = np.uint64(fan.first + offset)
    if probes.along[slot] == NOT_CAST:
        plane = widened(wrapped(fan.plane + offset)) if fan.planes > 0 else NO_PLANE
        probes.along[slot], probes.top[slot] = _probe(obstacles, work.trace.hit, work.beams[number], plane, at, source)
    return float(np.float64(probes.along[slot])), float(np.float64(probes.top[slot]))


@compiled
def _probe(obstacles: Obstacles, hits: Array, beam: Any, plane: int, at: Any, source: float) -> tuple[float, float]:
    dx, dy = beam.left_x + beam.right_x, beam.left_y + beam.right_y
    dx, dy = (dx / length(dx, dy), dy / length(dx, dy)) if plane == NO_PLANE else (PLANE_X[plane], PLANE_Y[plane])
    start, (x, y), (east, north) = face_hit(beam, dx, dy)[0], real_point(beam, 0.0, 0.0), real_direction(beam, dx, dy)
    eye, start = Ray(at.x + x, at.y + y, east, north), start + CLEARANCE
    along, top, best = 0.0, NO_WALL, 0.0
    if not 0 < start < 1e5:
        return along, top
    ray = Ray(eye.x + start * east, eye.y + start * north, east, north)
    for index in range(min(cast(obstacles.grid, ray, PROBE, start, 0, hits, 0), len(hits) - 1)):
        hit = hits[np.uint64(index)]
        rise = hit.top - source - LEAST_RISE
        score = rise * abs(rise) / hit.along
        if score > best and obstacles.is_ideal[np.uint64(hit.edge)] and counts(obstacles, hit.edge, eye):
            along, top, best = hit.along, float(np.float64(hit.top)), score
    return along, top
