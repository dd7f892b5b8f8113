"""Which source lines, and which stretch of each, can show in a mirrored beam. All of it is in real coordinates."""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.native.jit import inlined
from noisemap.native.lanes import (
    MOST_BITS,
    NARROW,
    Real,
    bits,
    first_bits,
    highest_bit,
    load_narrow,
    lowest_bit,
    maximum,
    minimum,
)
from noisemap.tracer.beams import real_direction, real_point
from noisemap.tracer.casting import SLACK
from noisemap.tracer.sectors import cross, length
from noisemap.tracer.view import View

# No chord spans more than 4°, so what lies farther beside a wedge has no part in its source points.
MARGIN = math.tan(math.radians(4.1))
# Stands for a range without limit.
FARTHEST = 1e6


class Region(NamedTuple):
    """The half-planes of the points whose image is in the wedge, beyond the face and within range."""

    left: Any
    right: Any
    face: Any
    far: Any


@inlined
def _half_plane(beam: Any, x: float, y: float, most: float = 0.0) -> tuple[float, float, float]:
    """Where an image has at most `most` in direction (x, y)."""
    real_x, real_y = real_direction(beam, x, y)
    return real_x, real_y, x * beam.shift_x + y * beam.shift_y - most - SLACK


@inlined
def _beyond(half_plane: Any, x: Real, y: Real) -> Real:
    return x * half_plane[0] + (y * half_plane[1] + half_plane[2])


@inlined
def _middle(beam: Any) -> tuple[float, float, float]:
    """The direction of the middle of the wedge, and the tangent of half its angle."""
    x, y = beam.left_x + beam.right_x, beam.left_y + beam.right_y
    scale = 1 / max(length(x, y), 1e-9)
    return x * scale, y * scale, length(beam.left_x - beam.right_x, beam.left_y - beam.right_y) * scale


@inlined
def region_of(beam: Any, reach: float) -> Region:
    scale = math.copysign(1 / length(beam.x1 - beam.x0, beam.y1 - beam.y0), cross(beam.x0, beam.y0, beam.x1, beam.y1))
    back_x, back_y = (beam.y0 - beam.y1) * scale, (beam.x1 - beam.x0) * scale
    middle_x, middle_y, _ = _middle(beam)
    return Region(
        _half_plane(beam, -beam.left_y, beam.left_x),
        _half_plane(beam, beam.right_y, -beam.right_x),
        _half_plane(beam, back_x, back_y, back_x * beam.x0 + back_y * beam.y0),
        _half_plane(beam, middle_x, middle_y, reach),
    )


@inlined
def margins_of(beam: Any) -> Any:
    """The sides of the wedge, each turned outwards by MARGIN."""
    left_x, left_y = beam.left_x - MARGIN * beam.left_y, beam.left_y + MARGIN * beam.left_x
    right_x, right_y = beam.right_x + MARGIN * beam.right_y, beam.right_y - MARGIN * beam.right_x
    return _half_plane(beam, -left_y, left_x), _half_plane(beam, right_y, -right_x)


@inlined
def _end_circles(beam: Any, reach: float) -> Any:
    """At the face and at the range, as x, y and radius. Their hull holds the region."""
    (middle_x, middle_y, tangent), reach = _middle(beam), min(reach, FARTHEST)
    near_x, near_y = real_point(beam, (beam.x0 + beam.x1) / 2, (beam.y0 + beam.y1) / 2)
    far_x, far_y = real_point(beam, middle_x * reach, middle_y * reach)
    near = length(beam.x1 - beam.x0, beam.y1 - beam.y0) / 2
    return (near_x, near_y, near + SLACK), (far_x, far_y, tangent * reach + SLACK)


@inlined
def pick_lines(view: View, spines: tuple[int, int], beam: Any, region: Region, reach: float) -> int:
    """Note which of a range of `spines` may reach into the region, for `next_picked`. Returns the number of entries.

    An entry of `view.picked` is the first of eight spines, above a bit for each of them.
    """
    circles, count, (start, stop) = _end_circles(beam, reach), 0, spines
    blocks = (stop + NARROW - 1) // NARROW
    for first in range(start // NARROW, blocks, MOST_BITS):
        near = 0
        for i in range(0, min(blocks - first, MOST_BITS), NARROW):
            near |= _blocks_inside(view, first + i, region) << i
        near &= first_bits(blocks - first)
        while near:
            block, near = NARROW * (first + lowest_bit(near)), near & (near - 1)
            found = _spines_inside(view, block, region, circles) & first_bits(stop - block)
            view.picked[np.uint64(count)] = block << NARROW | found
            count += int(found != 0)
    return count


@inlined
def next_picked(view: View, entry: int) -> tuple[int, int]:
    """Take a line from an entry; also gives the entry to go on with. One flat loop is much quicker than two."""
    found = view.picked[np.uint64(entry)]
    rest = found & (found - 1)
    view.picked[np.uint64(entry)] = rest
    return view.line[np.uint64((found >> NARROW) + lowest_bit(found))], entry + int(rest & first_bits(NARROW) == 0)


@inlined
def _blocks_inside(view: View, first: int, region: Region) -> int:
    x, y = load_narrow(view.block_x, first), load_narrow(view.block_y, first)
    sides = maximum(_beyond(region.left, x, y), _beyond(region.right, x, y))
    ends = maximum(_beyond(region.face, x, y), _beyond(region.far, x, y))
    return bits(maximum(sides, ends) < load_narrow(view.block_radius, first))


@inlined
def _spines_inside(view: View, first: int, region: Region, circles: Any) -> int:
    """A line stays out if its spine is outside a half-plane, or passes both circles on one side, by its width."""
    a = load_narrow(view.x0, first), load_narrow(view.y0, first)
    b = load_narrow(view.x1, first), load_narrow(view.y1, first)
    sides = maximum(_outside(region.left, a, b), _outside(region.right, a, b))
    ends = maximum(_outside(region.face, a, b), _outside(region.far, a, b))
    normal = load_narrow(view.normal_x, first), load_narrow(view.normal_y, first), load_narrow(view.offset, first)
    near, far = circles
    to_near, to_far = _beyond(normal, near[0], near[1]), _beyond(normal, far[0], far[1])
    aside = maximum(minimum(to_near - near[2], to_far - far[2]), minimum(-to_near - near[2], -to_far - far[2]))
    return bits(maximum(maximum(sides, ends), aside) <= load_narrow(view.width, first))


@inlined
def _outside(half_plane: Any, a: Any, b: Any) -> Real:
    return minimum(_beyond(half_plane, a[0], a[1]), _beyond(half_plane, b[0], b[1]))


@inlined
def stretch_in(view: View, first: int, segments: int, region: Region, margins: Any) -> tuple[int, int]:
    """The first vertex and the number of segments of what matters to a narrow beam, in a line under MOST_BITS."""
    left = right = in_left = in_right = in_face = in_far = 0
    for i in range(0, segments + 1, NARROW):
        x, y = load_narrow(view.x, first + i), load_narrow(view.y, first + i)
        left |= bits(_beyond(margins[0], x, y) > 0) << i
        right |= bits(_beyond(margins[1], x, y) > 0) << i
        in_left |= bits(_beyond(region.left, x, y) < 0) << i
        in_right |= bits(_beyond(region.right, x, y) < 0) << i
        in_face |= bits(_beyond(region.face, x, y) < 0) << i
        in_far |= bits(_beyond(region.far, x, y) < 0) << i
    near = ~(left & left >> 1) & ~(right & right >> 1) & first_bits(segments)
    ends = near | near << 1
    if not ((in_left & ends != 0) & (in_right & ends != 0) & (in_face & ends != 0) & (in_far & ends != 0)):
        return first, 0
    return first + lowest_bit(near), highest_bit(near) + 1 - lowest_bit(near)
