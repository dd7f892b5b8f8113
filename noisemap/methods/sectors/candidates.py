"""The paths that may exist among some chords, with what is known of each before it is traced."""

from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.sectors.source_points import SourcePoints
from noisemap.methods.sectors.walls import Walls, new_walls, wall_off_plane, wall_on_plane
from noisemap.model.acoustics import Array
from noisemap.native.jit import inlined
from noisemap.native.lanes import maximum
from noisemap.scene.arrays import PADDING, Obstacles
from noisemap.tracer.beams import DIRECT, real_point
from noisemap.tracer.casting import Ray, foot_at, top_at
from noisemap.tracer.chords import Chords
from noisemap.tracer.paths import STAND_OFF
from noisemap.tracer.sectors import NO_PLANE, cross

# In radians: far more than float32's rounding of a source point.
WEDGE_SLACK = 1e-4


class Candidates(NamedTuple):
    """From `chord` on there is an element for each."""

    walls: Walls
    chord: Array
    source: Array
    distance: Array
    along: Array  # of the most telling wall before the first face
    top: Array
    face_along: Array
    face_foot: Array
    face_top: Array
    east: Array  # of the real source point
    north: Array
    spare: Array
    size: Array  # a bound on its energy, or a guess


def new_candidates(count: int) -> Candidates:
    return Candidates(new_walls(), np.zeros(count, dtype=np.int32), *np.zeros((11, count + PADDING), dtype=np.float32))


@inlined
def list_candidates(
    obstacles: Obstacles, beams: Array, chords: Chords, points: SourcePoints, count: int, at: Any, found: Candidates
) -> int:
    """Keep the source points in range, in their beam and behind its face; note that face and the wall before it."""
    kept = 0
    for index in range(count):
        i, n = np.uint64(index), np.uint64(kept)
        x, y, distance = np.float64(points.x[i]), np.float64(points.y[i]), np.float64(points.distance[i])
        leg, foot, top, exists = distance, -1e6, 1e6, points.spreading[i] > 0
        number = chords.beam[i]
        exists &= (number == DIRECT) | _in_wedge(beams[np.uint64(number)], x, y, distance)
        while number != DIRECT:
            beam = beams[np.uint64(number)]
            ex, ey = beam.x1 - beam.x0, beam.y1 - beam.y0
            inverse = 1 / cross(x, y, ex, ey)
            part, share = cross(beam.x0, beam.y0, ex, ey) * inverse, cross(beam.x0, beam.y0, x, y) * inverse
            exists &= (part > 0) & (part < 1.0001)
            edge = obstacles.edge[np.uint64(beam.edge)]
            leg, foot, top, number = part * distance, foot_at(edge, share), top_at(edge, share), beam.parent
        if not exists:
            continue
        found.chord[n], found.source[n], found.distance[n] = index, at.z + points.z[i], distance
        found.east[n], found.north[n] = real_point(beams[np.uint64(chords.beam[i])], x, y)
        found.face_along[n], found.face_foot[n], found.face_top[n] = leg, foot, top
        clear = max(leg - 2 * STAND_OFF, 1e-6)
        if chords.plane[i] == NO_PLANE:
            ray = Ray(at.x, at.y, x / distance, y / distance)
            found.along[n], found.top[n] = wall_off_plane(obstacles, ray, clear, found.walls)
        else:
            found.along[n], found.top[n] = wall_on_plane(found.walls, chords.plane[i], clear)
        kept += 1
    return kept


@inlined
def _in_wedge(beam: Any, x: float, y: float, distance: float) -> bool:
    beside = maximum(cross(beam.left_x, beam.left_y, x, y), cross(x, y, beam.right_x, beam.right_y))
    return bool(beside < WEDGE_SLACK * distance)
