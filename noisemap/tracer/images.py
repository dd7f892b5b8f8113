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
    all_bands,
    all_lanes,
    bits,
    clamp,
    first_bits,
    lane,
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
from noisemap.tracer.chords import Chords, cut_line
from noisemap.tracer.sectors import SECTORS, bearing, cross, length
from noisemap.tracer.simple_lines import MOST_PLANES, cut_simple, mirror_simple
from noisemap.tracer.view import View

# In sectors: more than the error of `bearing`.
BEARING_SLACK = 1e-4


@inlined
def cut_images(
    lines: Lines, view: View, mirrored: View, beams: Array, number: int, reach: float, chords: Chords, count: int
) -> int:
    """Add the chords that may have their source point in beam `number`."""
    beam = beams[number]
    planes = _planes(beam)
    is_narrow = planes[1] - planes[0] < MOST_PLANES
    for n in range(_pick_lines(view, beam, reach)):
        index = view.picked[np.uint64(n)]
        line = lines.line[np.uint64(index)]
        last = line.last - line.first
        if is_narrow and last < NARROW and mirror_simple(view, line.first, last, beam, mirrored):
            count = cut_simple(mirrored, last, planes, index, number, chords, count)
            continue
        for i in range(0, last + 1, NARROW):
            east, north = image(beam, load_narrow(view.x, line.first + i), load_narrow(view.y, line.first + i))
            store(mirrored.x, i, east)
            store(mirrored.y, i, north)
            store(mirrored.z, i, load_narrow(view.z, line.first + i))
            store(mirrored.bearing, i, bearing(east, north))
        # The halves of a chord can enter the wedge from the planes beside it.
        beside = int(_may_be_halved(mirrored, last, line))
        count = cut_line(mirrored, 0, last, (planes[0] - beside, planes[1] + beside), index, number, chords, count)
    return count


@inlined
def _planes(beam: Any) -> tuple[int, int]:
    """The first and the last sector plane in the wedge."""
    low = lane(bearing(all_bands(beam.left_x), all_bands(beam.left_y)), 0)
    high = lane(bearing(all_bands(beam.right_x), all_bands(beam.right_y)), 0)
    high += where(high < low - 1, SECTORS, 0.0)
    return math.ceil(low - BEARING_SLACK), math.floor(high + BEARING_SLACK)


@inlined
def _may_be_halved(view: View, last: int, line: Any) -> bool:
    """A chord is seen under 3° or less, so if it is too long one end is about twice as far as the other."""
    x0, y0, x1, y1 = view.x[0], view.y[0], view.x[np.uint64(last)], view.y[np.uint64(last)]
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
    blocks = (spines + WIDE - 1) // WIDE
    for first in range(0, blocks, WIDE):
        x, y = load(view.block_x, first), load(view.block_y, first)
        sides = maximum(_beyond(left, x, y), _beyond(right, x, y))
        ends = maximum(_beyond(face, x, y), _beyond(far, x, y))
        near = bits(maximum(sides, ends) < load(view.block_radius, first)) & first_bits(blocks - first)
        while near:
            block, near = WIDE * (first + lowest_bit(near)), near & (near - 1)
            found = _spines_inside(view, block, (left, right, face, far)) & first_bits(spines - block)
            while found:
                view.picked[np.uint64(count)] = view.line[np.uint64(block + lowest_bit(found))]
                count, found = count + 1, found & (found - 1)
    return count


@inlined
def _spines_inside(view: View, block: int, limits: Any) -> int:
    spine = load(view.x0, block), load(view.y0, block), load(view.x1, block), load(view.y1, block)
    width = load(view.width, block)
    part = _clipped((all_lanes(0.0), all_lanes(1.0)), _outside(limits[0], spine, width))
    part = _clipped(part, _outside(limits[1], spine, width))
    part = _clipped(_clipped(part, _outside(limits[2], spine, width)), _outside(limits[3], spine, width))
    return bits(part[0] <= part[1])


@inlined
def _beyond(limit: Any, x: Real, y: Real) -> Real:
    return x * limit[0] + (y * limit[1] + limit[2])


@inlined
def _limit(beam: Any, x: float, y: float, most: float) -> tuple[float, float, float]:
    """The half-plane in which an image has at most `most` in direction (x, y), for real points."""
    real_x, real_y = real_direction(beam, x, y)
    return real_x, real_y, x * beam.shift_x + y * beam.shift_y - most - SLACK


@inlined
def _outside(limit: Any, spine: Any, width: Real) -> tuple[Real, Real]:
    """How far each end of a spine is outside a half-plane that is widened by the line's width."""
    return _beyond(limit, spine[0], spine[1]) - width, _beyond(limit, spine[2], spine[3]) - width


@inlined
def _clipped(part: Any, outside: Any) -> tuple[Real, Real]:
    """What is left of a part of a spine, from 0 to 1, inside a half-plane."""
    start, end = outside
    crossing = start / (start - end)
    enter = where(start > 0, where(end > 0, 2.0, crossing), 0.0)
    return maximum(part[0], enter), minimum(part[1], where(end > 0, crossing, 1.0))
