"""A quick way to the chords of `cut_line`, for most images: short lines that pass a narrow beam from side to side.

Such a line is one run, and none of its chords is halved, so the side of each vertex settles everything.
"""

import math
from typing import Any

import numpy as np

from noisemap.native.jit import inlined
from noisemap.native.lanes import bits, first_bits, load_narrow, lowest_bit, maximum, store, where
from noisemap.tracer.beams import image
from noisemap.tracer.chords import IN_LINE, Chords, between, put_middle, room, squared, vertex, wrapped
from noisemap.tracer.sectors import BOUNDARY_X, BOUNDARY_Y, PLANES_X, PLANES_Y, SECTORS_PER_RADIAN, cross
from noisemap.tracer.view import View

MOST_PLANES = 12
# Seen under at most 4°, a stretch that keeps this angle to the line of sight is shorter than its distance.
LEAST_SINE = math.sin(math.radians(7))
SECTOR_TANGENT = math.tan(1 / SECTORS_PER_RADIAN)
ON_PLANE = IN_LINE / SECTORS_PER_RADIAN


@inlined
def mirror_simple(view: View, first: int, last: int, beam: Any, mirrored: View) -> tuple[bool, bool]:
    """Put the image of a line of up to eight vertices in `mirrored`.

    Tells whether it is one run, and whether it lies so far across the view that no chord is halved.
    """
    x, y = image(beam, load_narrow(view.x, first), load_narrow(view.y, first))
    next_x, next_y = image(beam, load_narrow(view.x, first + 1), load_narrow(view.y, first + 1))
    z = load_narrow(view.z, first)
    store(mirrored.x, 0, x)
    store(mirrored.y, 0, y)
    store(mirrored.z, 0, z)
    turn, size = cross(x, y, next_x, next_y), squared(next_x - x, next_y - y, load_narrow(view.z, first + 1) - z)
    across = turn * turn > LEAST_SINE**2 * size * maximum(x * x + y * y, next_x * next_x + next_y * next_y)
    ahead = x * beam.left_x + y * beam.left_y > 0
    segments, vertices = first_bits(last), first_bits(last + 1)
    clockwise = bits(turn < 0) & segments
    is_one_run = (clockwise == 0) | (clockwise == segments)
    return is_one_run & ((bits(ahead) & vertices) == vertices), (bits(across) & segments) == segments


@inlined
def cut_simple(view: View, last: int, planes: Any, line: int, beam: int, chords: Chords, count: int) -> int:
    start, end = vertex(view, 0), vertex(view, last)
    turn = cross(start[0], start[1], end[0], end[1])
    low = last * int(turn > 0)
    a, b = vertex(view, low), vertex(view, last - low)
    if abs(turn) < SECTOR_TANGENT * (a[0] * b[0] + a[1] * b[1]):
        return put_middle(chords, count, a, b, line, beam)
    for k in range(planes[0], planes[1] + 1):
        plane, before = wrapped(k), wrapped(k - 1)
        i = np.uint64(min(count, room(chords)))
        enters, leaves = _boundary_point(view, last, before), _boundary_point(view, last, plane)
        chords.ax[i], chords.ay[i], chords.az[i] = _either(_to_the_left(a, before) < -ON_PLANE, a, enters)
        chords.bx[i], chords.by[i], chords.bz[i] = _either(_to_the_left(b, wrapped(k + 1)) > ON_PLANE, b, leaves)
        chords.plane_x[i], chords.plane_y[i] = PLANES_X[plane], PLANES_Y[plane]
        chords.plane[i], chords.line[i], chords.beam[i] = plane, line, beam
        count += int((_to_the_left(a, plane) >= -ON_PLANE) & (_to_the_left(b, plane) <= ON_PLANE))
    return count


@inlined
def _to_the_left(point: Any, plane: int) -> float:
    """The sine of the angle from a plane to a point."""
    x, y = point[0], point[1]
    return float(cross(PLANES_X[plane], PLANES_Y[plane], x, y) * (np.float32(1) / np.sqrt(x * x + y * y)))


@inlined
def _boundary_point(view: View, last: int, plane: int) -> tuple[Any, Any, Any]:
    """Where the line meets the boundary clockwise of a plane, if it does."""
    x, y = BOUNDARY_X[plane], BOUNDARY_Y[plane]
    left = bits(cross(x, y, load_narrow(view.x, 0), load_narrow(view.y, 0)) > 0)
    segment = lowest_bit((left ^ (left >> 1)) | 1 << (last - 1))
    p, q = vertex(view, segment), vertex(view, segment + 1)
    before, after = cross(x, y, p[0], p[1]), cross(x, y, q[0], q[1])
    return between(p, q, before / (before - after))


@inlined
def _either(condition: bool, a: Any, b: Any) -> tuple[Any, Any, Any]:
    return where(condition, a[0], b[0]), where(condition, a[1], b[1]), where(condition, a[2], b[2])
