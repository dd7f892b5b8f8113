"""The chords of the source lines' images in each mirrored beam."""

import math
from typing import Any

import numpy as np

from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import NARROW, WIDE, Real, bits, first_bits, load, load_narrow, lowest_bit, minimum, store
from noisemap.scene.arrays import Lines
from noisemap.tracer.beams import image, real_direction
from noisemap.tracer.casting import SLACK
from noisemap.tracer.chords import Chords, View, cut_line, take_bearings
from noisemap.tracer.sectors import SECTORS, bearing, cross, length

# In sectors: more than the error of `bearing`.
BEARING_SLACK = 1e-4


@compiled
def cut_images(
    lines: Lines,
    view: View,
    mirrored: View,
    beams: Array,
    number: int,
    at: Any,
    reach: float,
    chords: Chords,
    count: int,
) -> int:
    """Add the chords that may have their source point in beam `number`, for a receiver at `at`."""
    beam = beams[number]
    picked = _pick_lines(view, beam, reach)
    if not picked:
        return count
    vertices = 0
    for n in range(picked):
        line = lines.line[np.uint64(view.picked[np.uint64(n)])]
        for i in range(line.first, line.last + 1, NARROW):
            east, north = image(beam, load_narrow(view.x, i), load_narrow(view.y, i))
            store(mirrored.x, vertices + i - line.first, east)
            store(mirrored.y, vertices + i - line.first, north)
            store(mirrored.z, vertices + i - line.first, load_narrow(view.z, i))
        vertices += line.last + 1 - line.first
    take_bearings(mirrored, vertices)

    low, high = bearing(beam.left_x, beam.left_y), bearing(beam.right_x, beam.right_y)
    high += SECTORS if high < low - 1 else 0
    first_plane, last_plane = math.ceil(low - BEARING_SLACK), math.floor(high + BEARING_SLACK)
    first = 0
    for n in range(picked):
        index = view.picked[np.uint64(n)]
        line = lines.line[np.uint64(index)]
        last = first + line.last - line.first
        # The halves of a chord can enter the wedge from the planes beside it.
        beside = int(_may_be_halved(mirrored, first, last, line.length))
        count = cut_line(
            mirrored, first, last, (first_plane - beside, last_plane + beside), index, number, chords, count
        )
        first = last + 1
    return count


@inlined
def _may_be_halved(view: View, first: int, last: int, size: float) -> bool:
    """No point of a line is nearer than (r0 + r1 − length) / 2, and no chord is longer than the line."""
    x0, y0, x1, y1 = (
        view.x[np.uint64(first)],
        view.y[np.uint64(first)],
        view.x[np.uint64(last)],
        view.y[np.uint64(last)],
    )
    return bool(length(x0, y0) + length(x1, y1) < 3 * size + 1)


@inlined
def _pick_lines(view: View, beam: Any, reach: float) -> int:
    """List the lines whose image may reach into the wedge, beyond the face and within range."""
    scale = math.copysign(1 / length(beam.x1 - beam.x0, beam.y1 - beam.y0), cross(beam.x0, beam.y0, beam.x1, beam.y1))
    back_x, back_y = (beam.y0 - beam.y1) * scale, (beam.x1 - beam.x0) * scale
    middle_x, middle_y = beam.left_x + beam.right_x, beam.left_y + beam.right_y
    scale = 1 / max(length(middle_x, middle_y), 1e-9)
    left, right = _limit(beam, -beam.left_y, beam.left_x, 0.0), _limit(beam, beam.right_y, -beam.right_x, 0.0)
    face = _limit(beam, back_x, back_y, back_x * beam.x0 + back_y * beam.y0)
    far = _limit(beam, middle_x * scale, middle_y * scale, reach)
    count, spines = 0, view.line[-1]
    for block in range(0, spines, WIDE):
        spine = load(view.x0, block), load(view.y0, block), load(view.x1, block), load(view.y1, block)
        width = load(view.width, block)
        inside = (_excess(left, spine) < width) & (_excess(right, spine) < width)
        found = bits(inside & (_excess(face, spine) < width) & (_excess(far, spine) < width)) & first_bits(
            spines - block
        )
        while found:
            view.picked[np.uint64(count)] = view.line[np.uint64(block + lowest_bit(found))]
            count, found = count + 1, found & (found - 1)
    return count


@inlined
def _limit(beam: Any, x: float, y: float, most: float) -> tuple[float, float, float]:
    """The half-plane in which an image has at most `most` in direction (x, y), for real points."""
    real_x, real_y = real_direction(beam, x, y)
    return real_x, real_y, x * beam.shift_x + y * beam.shift_y - most - SLACK


@inlined
def _excess(limit: Any, spine: Any) -> Real:
    """How far a spine stays outside a half-plane."""
    x, y, offset = limit
    return minimum(spine[0] * x + (spine[1] * y + offset), spine[2] * x + (spine[3] * y + offset))
