"""Source lines cut into point sources by the wedge around one ray. Coordinates are relative to the receiver."""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import MOST_BITS, NARROW, bits, first_bits, load_narrow, lowest_bit, maximum, minimum, where
from noisemap.scene.arrays import PADDING
from noisemap.tracer.casting import Ray
from noisemap.tracer.chords import NEAREST, between
from noisemap.tracer.sectors import cross, length

# A piece is at most this share of its distance long.
LONGEST = 0.25
# Lets float32 rounding err on the side of looking at a segment.
SLACK = 0.01

SEGMENT = np.dtype(
    [(name, "f8") for name in ("x0", "y0", "z0", "x1", "y1", "z1")]
    # G_s, and the height above the road or the rails.
    + [("ground", "f4"), ("height", "f4")]
    # Its row in its layer, its first spectrum and how it radiates.
    + [("row", "i4"), ("power", "i4"), ("radiation", "i2")]
    # Whether it continues the segment before it, and whether a bridge's structure makes it.
    + [("joined", "?"), ("is_bridge_noise", "?")],
    align=True,
)
# `along` and `aside` (to the left) place the point source by the ray; `spreading` is the piece's ∫ dl / d².
PIECE = np.dtype([(name, "f8") for name in ("along", "aside", "z", "spreading")] + [("segment", "i8")], align=True)


class Nearby(NamedTuple):
    """The segments in range of one receiver, and a circle around each block of eight."""

    x0: Array
    y0: Array
    x1: Array
    y1: Array
    centre_x: Array
    centre_y: Array
    radius: Array
    segment: Array


class Wedge(NamedTuple):
    """It opens from the receiver's image around `axis`. Only what lies before `face` counts: where
    face.dx (x − face.x) + face.dy (y − face.y) is not negative."""

    axis: Ray
    tangent: float  # of half the opening
    face: Ray
    start: float  # distances along the axis
    reach: float


def new_nearby(count: int) -> Nearby:
    x0, y0, x1, y1, centre_x, centre_y, radius = np.zeros((7, count + PADDING), dtype=np.float32)
    return Nearby(x0, y0, x1, y1, centre_x, centre_y, radius, np.zeros(count + PADDING, dtype=np.int64))


@compiled
def gather(segments: Array, candidates: Array, x: float, y: float, reach: float, near: Nearby) -> int:
    """Fill `near` for a receiver at (x, y), and count its segments."""
    count = 0
    for index in candidates:
        segment = segments[index]
        x0, y0, x1, y1 = segment.x0 - x, segment.y0 - y, segment.x1 - x, segment.y1 - y
        east, north = max(min(x0, x1), -max(x0, x1), 0.0), max(min(y0, y1), -max(y0, y1), 0.0)
        if east * east + north * north < reach * reach:
            near.x0[count], near.y0[count], near.x1[count], near.y1[count] = x0, y0, x1, y1
            near.segment[count], count = index, count + 1
    for first in range(0, count, NARROW):
        west, south, east, north = math.inf, math.inf, -math.inf, -math.inf
        for i in range(first, min(first + NARROW, count)):
            west, east = min(west, near.x0[i], near.x1[i]), max(east, near.x0[i], near.x1[i])
            south, north = min(south, near.y0[i], near.y1[i]), max(north, near.y0[i], near.y1[i])
        block = first // NARROW
        near.centre_x[block], near.centre_y[block] = (west + east) / 2, (south + north) / 2
        near.radius[block] = length(east - west, north - south) / 2 + SLACK
    return count


@inlined
def _seen(wedge: Wedge, x: Any, y: Any) -> tuple[Any, Any, Any]:
    """A point's distance along the axis and to its left, and that before the face."""
    axis, face = wedge.axis, wedge.face
    east, north = x - axis.x, y - axis.y
    before = face.dx * (x - face.x) + face.dy * (y - face.y)
    return axis.dx * east + axis.dy * north, cross(axis.dx, axis.dy, east, north), before


@inlined
def _blocks_in(wedge: Wedge, near: Nearby, first: int) -> int:
    along, aside, before = _seen(wedge, load_narrow(near.centre_x, first), load_narrow(near.centre_y, first))
    radius = load_narrow(near.radius, first) * 1.01
    inside = maximum(aside, -aside) - along * wedge.tangent < radius
    return bits(inside & (before > -radius) & (along - radius < wedge.reach) & (along > -radius))


@inlined
def _segments_in(wedge: Wedge, near: Nearby, first: int) -> int:
    along0, aside0, before0 = _seen(wedge, load_narrow(near.x0, first), load_narrow(near.y0, first))
    along1, aside1, before1 = _seen(wedge, load_narrow(near.x1, first), load_narrow(near.y1, first))
    half0, half1 = along0 * wedge.tangent, along1 * wedge.tangent
    inside = (minimum(aside0 - half0, aside1 - half1) < SLACK) & (maximum(aside0 + half0, aside1 + half1) > -SLACK)
    return bits(inside & (maximum(before0, before1) > -SLACK) & (minimum(along0, along1) < wedge.reach))


@inlined
def _clip(low: float, high: float, first: float, last: float) -> tuple[float, float]:
    """Narrow a range of shares of a segment to where a linear function, given at its ends, is not negative."""
    zero = first / (first - last)
    return maximum(low, where(first < 0, where(last < 0, 1.0, zero), 0.0)), minimum(high, where(last < 0, zero, 1.0))


@compiled
def cut_pieces(segments: Array, near: Nearby, count: int, at: Any, wedge: Wedge, pieces: Array) -> int:
    """Fill `pieces` with the parts of the `count` nearby segments in a wedge. Returns len(pieces) if it is full.

    A piece's point source is where it crosses the axis, or else as near to that as the middle of a part comes.
    """
    found, joins, room = 0, -1, 0.0
    blocks = (count + NARROW - 1) // NARROW
    for first_block in range(0, blocks, MOST_BITS):
        block_bits = 0
        for i in range(0, min(blocks - first_block, MOST_BITS), NARROW):
            block_bits |= _blocks_in(wedge, near, first_block + i) << i
        block_bits &= first_bits(blocks - first_block)
        while block_bits:
            first = NARROW * (first_block + lowest_bit(block_bits))
            block_bits &= block_bits - 1
            segment_bits = _segments_in(wedge, near, first) & first_bits(count - first)
            while segment_bits:
                index = near.segment[np.uint64(first + lowest_bit(segment_bits))]
                segment_bits &= segment_bits - 1
                segment = segments[np.uint64(index)]
                a = _seen(wedge, segment.x0 - at.x, segment.y0 - at.y)
                b = _seen(wedge, segment.x1 - at.x, segment.y1 - at.y)
                low, high = _clip(0.0, 1.0, a[0] * wedge.tangent - a[1], b[0] * wedge.tangent - b[1])
                low, high = _clip(low, high, a[0] * wedge.tangent + a[1], b[0] * wedge.tangent + b[1])
                low, high = _clip(low, high, a[2], b[2])
                low, high = _clip(low, high, wedge.reach - a[0], wedge.reach - b[0])
                low, high = _clip(low, high, a[0] - wedge.start, b[0] - wedge.start)
                if not low < high:
                    continue
                if not (segment.joined and index == joins and low == 0):
                    room = 0.0
                ends = (a[0], a[1], segment.z0 - at.z), (b[0], b[1], segment.z1 - at.z)
                found, room = _add_parts(ends, low, high, index, room, pieces, found)
                if found == len(pieces):
                    return found
                joins = index + 1 if high == 1 else -1
    return found


@inlined
def _distance(x: float, y: float, z: float) -> float:
    return max(math.sqrt(x * x + y * y + z * z), NEAREST)


@inlined
def _add_parts(
    ends: Any, low: float, high: float, index: int, room: float, pieces: Array, found: int
) -> tuple[int, float]:
    """Add a stretch of a segment; to the last piece while that has `room` for more metres."""
    a, b = ends
    size = math.sqrt((b[0] - a[0]) ** 2 + (b[1] - a[1]) ** 2 + (b[2] - a[2]) ** 2)
    p = between(a, b, low)
    to_p = _distance(p[0], p[1], p[2])
    while low < high and found < len(pieces):
        stop = high if (high - low) * size <= LONGEST * to_p else low + LONGEST * to_p / size
        q = between(a, b, stop)
        to_q, metres = _distance(q[0], q[1], q[2]), (stop - low) * size
        if metres > room:
            new = pieces[np.uint64(found)]
            new.spreading, new.aside = 0.0, math.inf
            found, room = found + 1, LONGEST * to_p
        piece = pieces[np.uint64(found - 1)]
        point = between(p, q, p[1] / (p[1] - q[1]) if p[1] * q[1] < 0 else 0.5)
        if abs(point[1]) < abs(piece.aside):
            piece.along, piece.aside, piece.z, piece.segment = point[0], point[1], point[2], index
        piece.spreading += metres / (to_p * to_q)
        low, p, to_p, room = stop, q, to_q, room - metres
    return found, room
