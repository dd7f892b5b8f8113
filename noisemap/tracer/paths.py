"""One path from the receiver to a source point: its legs, what it crosses, and the ground under it."""

from typing import Any, NamedTuple

import numpy as np

from noisemap.model.acoustics import Array
from noisemap.model.settings import MAX_REFLECTIONS
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import WIDE, all_lanes, clamp, load, maximum, store, total
from noisemap.scene.arrays import NUDGE, PADDING, Obstacles, Terrain
from noisemap.tracer.beams import DIRECT, face_hit, real_direction, real_point, wins_corner
from noisemap.tracer.casting import HIT, Ray, cast, counts, foot_at, top_at
from noisemap.tracer.sectors import NO_PLANE, PLANE_X, PLANE_Y, SECTORS, cross, length
from noisemap.tracer.terrain import height_integral
from noisemap.tracer.underpass import MOST_DECKS

# Legs meet this far before a face: ground polygons often end exactly there.
STAND_OFF = 0.005
ON_CORNER = 1e-9
NOT_CAST = -1

# Leg 0 starts at the receiver, the others at a face. (dx, dy) is the leg's real direction.
LEG = np.dtype(
    [(name, "f8") for name in ("start", "stop", "dx", "dy", "eye_x", "eye_y", "share", "cosine")]
    + [(name, "f8") for name in ("foot", "top", "overhang")]
    + [("edge", "i4"), ("material", "i4")],
    align=True,
)


class Steps(NamedTuple):
    """The changes of absorption along a ray."""

    along: Array
    size: Array
    used: Array


class Trace(NamedTuple):
    """Room for the path in hand, and the crossings of each sector plane, which its paths share."""

    leg: Array
    hit: Array
    steps: Steps
    plane_hit: Array
    plane_start: Array  # its last element is the number of plane hits so far
    plane_stop: Array


def new_trace(hits: int) -> Trace:
    starts, stops = np.zeros((2, SECTORS + 1), dtype=np.int64)
    along, size = np.zeros((2, hits + PADDING), dtype=np.float32)
    hit, steps = np.zeros(hits, HIT), Steps(along, size, np.zeros(1, dtype=np.int64))
    return Trace(np.zeros(MAX_REFLECTIONS + 1, LEG), hit, steps, np.zeros(hits * SECTORS, HIT), starts, stops)


@inlined
def forget_planes(trace: Trace) -> None:
    for plane in range(SECTORS):
        trace.plane_start[plane] = NOT_CAST
    trace.plane_start[SECTORS] = 0


@inlined
def unfold(
    edges: Array, beams: Array, number: int, at: Any, dx: float, dy: float, distance: float, legs: Array
) -> bool:
    """Fill the legs of the path in direction (dx, dy); False if it misses a face of its beam."""
    stop = distance
    while True:
        beam = beams[number]
        leg = legs[beam.depth]
        leg.start, leg.stop = 0.0, stop
        leg.dx, leg.dy = real_direction(beam, dx, dy)
        eye_x, eye_y = real_point(beam, 0.0, 0.0)
        leg.eye_x, leg.eye_y = at[0] + eye_x, at[1] + eye_y
        if number == DIRECT:
            return True
        stop, share, leg.cosine = face_hit(beam, dx, dy)
        if not (0 < stop < leg.stop and -ON_CORNER <= share <= 1 + ON_CORNER):
            return False
        edge = edges[beam.edge]
        leg.start, leg.share, leg.edge, leg.material = stop, share, beam.edge, beam.material
        leg.foot, leg.top = foot_at(edge, share), top_at(edge, share)
        leaves_left = cross(edge.x1 - edge.x0, edge.y1 - edge.y0, leg.dx, leg.dy) > 0
        leg.overhang = -edge.tilt if leaves_left else edge.tilt
        number = beam.parent


@inlined
def line_of_sight(leg: Any) -> Ray:
    """The leg as a ray from the receiver's image: objects on it are judged as the receiver sees them."""
    return Ray(leg.eye_x, leg.eye_y, leg.dx, leg.dy)


@inlined
def faces_count(obstacles: Obstacles, legs: Array, depth: int) -> bool:
    """Whether each face belongs to an object that spans the sector, and is the one to mirror at a corner."""
    for k in range(1, depth + 1):
        leg, before = legs[k], legs[k - 1]
        if not counts(obstacles, leg.edge, line_of_sight(before)):
            return False
        on_corner = min(leg.share, 1 - leg.share) < ON_CORNER
        if on_corner and not wins_corner(obstacles, leg.edge, leg.share < 0.5, before.dx, before.dy):
            return False
    return True


@inlined
def find_hits(obstacles: Obstacles, trace: Trace, plane: int, depth: int, reach: float) -> int:
    """Fill `trace.hit` with the crossings of the path in `trace.leg`. Returns len(trace.hit) or more if full.

    It leaves room for the soffits of decks.
    """
    x, y = trace.leg[0].eye_x + NUDGE[0], trace.leg[0].eye_y + NUDGE[1]
    count = 0
    for k in range(depth + 1):
        leg = trace.leg[k]
        stop = max(leg.stop - (STAND_OFF if k < depth else 0.0), leg.start)
        to_x, to_y = leg.eye_x + NUDGE[0] + stop * leg.dx, leg.eye_y + NUDGE[1] + stop * leg.dy
        if k == 0 and plane != NO_PLANE:
            count = _plane_hits(obstacles, trace, plane, stop, reach)
        else:
            # Aimed anew, or between parallel walls the stand-offs would cancel and a leg would end in its face.
            size = max(length(to_x - x, to_y - y), 1e-9) if k else stop
            ray = Ray(x, y, (to_x - x) / size, (to_y - y) / size) if k else Ray(x, y, leg.dx, leg.dy)
            count = cast(obstacles.grid, ray, size, leg.start, k, trace.hit, count)
        x, y = to_x, to_y
    return count if count + MOST_DECKS < len(trace.hit) else len(trace.hit)


@inlined
def cast_plane(obstacles: Obstacles, trace: Trace, plane: int, x: float, y: float, reach: float) -> bool:
    """Find the crossings of a sector plane of the receiver at (x, y), unless they are known. False if full."""
    if trace.plane_start[plane] == NOT_CAST:
        ray = Ray(x + NUDGE[0], y + NUDGE[1], PLANE_X[plane], PLANE_Y[plane])
        trace.plane_start[plane] = trace.plane_start[SECTORS]
        stop = cast(obstacles.grid, ray, reach, 0.0, 0, trace.plane_hit, trace.plane_start[plane])
        trace.plane_stop[plane] = trace.plane_start[SECTORS] = stop
    start, stop = trace.plane_start[plane], trace.plane_stop[plane]
    return bool(stop < len(trace.plane_hit) and stop - start < len(trace.hit))


@inlined
def _plane_hits(obstacles: Obstacles, trace: Trace, plane: int, size: float, reach: float) -> int:
    if not cast_plane(obstacles, trace, plane, trace.leg[0].eye_x, trace.leg[0].eye_y, reach):
        return len(trace.hit)
    count = 0
    for index in range(trace.plane_start[plane], trace.plane_stop[plane]):
        hit = trace.plane_hit[np.uint64(index)]
        trace.hit[np.uint64(count)] = hit
        count += int(hit.along < size)
        if hit.along > size + 2 * obstacles.grid.size:
            break
    return count


@inlined
def collect_steps(trace: Trace, hits: int) -> None:
    """Note the crossings at which the ground changes, for `mean_absorption`."""
    steps, count = trace.steps, 0
    for index in range(hits):
        hit, i = trace.hit[np.uint64(index)], np.uint64(count)
        steps.along[i], steps.size[i] = hit.along, hit.step
        count += int(hit.step != 0)
    store(steps.size, count, all_lanes(0.0))
    steps.used[0] = count


@inlined
def mean_absorption(steps: Steps, at_receiver: float, start: float, stop: float) -> float:
    """The mean absorption of the ground between two distances from the receiver."""
    change, inverse = all_lanes(0.0), 1 / maximum(stop - start, 1e-9)
    for i in range(0, steps.used[0], WIDE):
        change += load(steps.size, i) * clamp((stop - load(steps.along, i)) * inverse, 0.0, 1.0)
    return at_receiver + total(change)


@compiled
def mean_ground_level(terrain: Terrain, legs: Array, depth: int, start: float, stop: float) -> float:
    """The mean height of the terrain between two distances from the receiver."""
    area = 0.0
    for k in range(depth + 1):
        leg = legs[k]
        begin, end = max(leg.start, start), min(leg.stop, stop)
        if begin < end:
            ray = Ray(leg.eye_x + begin * leg.dx, leg.eye_y + begin * leg.dy, leg.dx, leg.dy)
            area += height_integral(terrain, ray, end - begin)
    return area / (stop - start)
