"""The chords of the source lines' images in each mirrored beam."""

import math
from typing import Any

from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import WIDE, bits, load, lowest_bit, maximum, minimum, store
from noisemap.scene.arrays import PADDING, Lines
from noisemap.tracer.beams import behind_face, image, real_direction, real_point
from noisemap.tracer.chords import Chords, View, cut_line, is_within
from noisemap.tracer.sectors import SECTORS, bearing, cross

# Lets float32 rounding err on the side of looking at a line.
SLACK = 0.01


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
    eye_x, eye_y = real_point(beam, 0.0, 0.0)
    left_x, left_y = real_direction(beam, beam.left_x, beam.left_y)
    right_x, right_y = real_direction(beam, beam.right_x, beam.right_y)
    if beam.depth % 2:
        left_x, left_y, right_x, right_y = right_x, right_y, left_x, left_y
    planes = _planes_near(beam)
    done = -1
    for block in range(0, len(lines.x) - PADDING, WIDE):
        x0, y0 = load(view.x, block) - eye_x, load(view.y, block) - eye_y
        x1, y1 = load(view.x, block + 1) - eye_x, load(view.y, block + 1) - eye_y
        not_left = minimum(cross(left_x, left_y, x0, y0), cross(left_x, left_y, x1, y1)) < SLACK
        not_right = maximum(cross(right_x, right_y, x0, y0), cross(right_x, right_y, x1, y1)) > -SLACK
        segments = bits(not_left & not_right)
        while segments:
            index = lines.owner[block + lowest_bit(segments)]
            segments &= segments - 1
            if index <= done:
                continue
            done, line = index, lines.line[index]
            if is_within(line, at[0] + eye_x, at[1] + eye_y, reach) and _reaches_front(line, beam, at):
                _look_in_mirror(view, line.first, line.last, beam, mirrored)
                count = cut_line(mirrored, 0, line.last - line.first, planes, index, number, chords, count)
    return count


@inlined
def _planes_near(beam: Any) -> tuple[int, int]:
    """A chord reaches less than one sector from its plane, so these hold every chord that enters the wedge."""
    low, high = bearing(beam.left_x, beam.left_y), bearing(beam.right_x, beam.right_y)
    return math.floor(low), math.ceil(high + SECTORS if high < low - 1 else high)


@inlined
def _reaches_front(line: Any, beam: Any, at: Any) -> bool:
    for x in (line.xmin, line.xmax):
        for y in (line.ymin, line.ymax):
            seen_x, seen_y = image(beam, x - at[0], y - at[1])
            if behind_face(beam, seen_x, seen_y) > 0:
                return True
    return False


@inlined
def _look_in_mirror(view: View, first: int, last: int, beam: Any, mirrored: View) -> None:
    for i in range(0, last + 1 - first, WIDE):
        east, north = image(beam, load(view.x, first + i), load(view.y, first + i))
        store(mirrored.x, i, east)
        store(mirrored.y, i, north)
        store(mirrored.z, i, load(view.z, first + i))
        store(mirrored.bearing, i, bearing(east, north))
