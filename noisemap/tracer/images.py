"""The chords of the source lines' images in each mirrored beam."""

import math
from typing import Any

import numpy as np

from noisemap.model.acoustics import Array
from noisemap.native.jit import inlined
from noisemap.native.lanes import (
    NARROW,
    WIDE,
    Real,
    bits,
    clamp,
    first_bits,
    load,
    load_narrow,
    lowest_bit,
    maximum,
    minimum,
    store,
    where,
)
from noisemap.scene.arrays import Lines
from noisemap.tracer.beams import image, real_direction
from noisemap.tracer.casting import SLACK
from noisemap.tracer.chords import Chords, View, cut_line, take_bearings
from noisemap.tracer.sectors import SECTORS, bearing, cross, length

# In sectors: more than the error of `bearing`.
BEARING_SLACK = 1e-4


@inlined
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
        beside = int(_may_be_halved(mirrored, first, last, line))
        count = cut_line(
            mirrored, first, last, (first_plane - beside, last_plane + beside), index, number, chords, count
        )
        first = last + 1
    return count


@inlined
def _may_be_halved(view: View, first: int, last: int, line: Any) -> bool:
    """A chord is seen under 3° or less, so if it is too long one end is about twice as far as the other."""
    x0, y0, x1, y1 = (
        view.x[np.uint64(first)],
        view.y[np.uint64(first)],
        view.x[np.uint64(last)],
        view.y[np.uint64(last)],
    )
    dx, dy = x1 - x0, y1 - y0
    share = clamp(-(x0 * dx + y0 * dy) / (dx * dx + dy * dy), 0.0, 1.0)
    nearest, farthest = length(x0 + share * dx, y0 + share * dy), math.sqrt(max(x0 * x0 + y0 * y0, x1 * x1 + y1 * y1))
    return bool(farthest + line.width > 1.7 * (nearest - line.width))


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
        sides = _outside(left, spine, width), _outside(right, spine, width)
        found = bits((minimum(sides[0][0], sides[0][1]) < 0) & (minimum(sides[1][0], sides[1][1]) < 0)) & first_bits(
            spines - block
        )
        if found:
            part = _clipped(_clipped((width * 0.0, width * 0.0 + 1.0), sides[0]), sides[1])
            part = _clipped(_clipped(part, _outside(face, spine, width)), _outside(far, spine, width))
            found &= bits(part[0] <= part[1])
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
def _outside(limit: Any, spine: Any, width: Real) -> tuple[Real, Real]:
    """How far each end of a spine is outside a half-plane that is widened by the line's width."""
    x, y, offset = limit
    return spine[0] * x + (spine[1] * y + (offset - width)), spine[2] * x + (spine[3] * y + (offset - width))


@inlined
def _clipped(part: Any, outside: Any) -> tuple[Real, Real]:
    """What is left of a part of a spine, from 0 to 1, inside a half-plane."""
    start, end = outside
    crossing = start / (start - end)
    enter = where(start > 0, where(end > 0, 2.0, crossing), 0.0)
    return maximum(part[0], enter), minimum(part[1], where(end > 0, crossing, 1.0))
