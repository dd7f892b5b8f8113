"""The routes from a point source to a receiver by way of reflections, and the conditions of bijlage IVh 3.2.3.3."""

import math
from typing import Any

import numpy as np

from noisemap.methods.industry.arrays import REACH_PER_HEIGHT
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.tracer.sectors import cross, length

MOST_REFLECTIONS = 3
SMALLEST_ANGLE_TANGENT = math.tan(math.radians(5))
# Legs end this far before a face, so that they cross neither it nor a ground edge that is drawn on it.
STAND_OFF = 1e-4

# The source, the reflection points and the receiver. A stop's image is that of the source in the faces up to it.
STOP = np.dtype(
    [
        ("x", "f8"),
        ("y", "f8"),
        ("along", "f8"),
        ("image_x", "f8"),
        ("image_y", "f8"),
        ("share", "f8"),  # the place on the face, from 0 to 1
        ("face", "i8"),
        ("tried", "i8"),  # the search's position among the candidates for the next reflection
    ],
    align=True,
)


@inlined
def before_face(face: Any, x: float, y: float) -> float:
    """The distance from the plane of a face, positive in the air."""
    return cross(x - face.x, y - face.y, face.dx, face.dy)


@inlined
def may_reflect_to(face: Any, x: float, y: float, z: float) -> bool:
    """Whether some place on a face meets formula 3.8 for this source or receiver."""
    along = min(max((x - face.x) * face.dx + (y - face.y) * face.dy, 0.0), face.length)
    distance = length(face.x + along * face.dx - x, face.y + along * face.dy - y) - face.radius
    return bool(distance < REACH_PER_HEIGHT * (max(face.top0, face.top1) - z) + STAND_OFF)


@inlined
def mirror(stop: Any, previous: Any, face: Any) -> None:
    distance = before_face(face, previous.image_x, previous.image_y)
    stop.image_x, stop.image_y = previous.image_x - 2 * distance * face.dy, previous.image_y + 2 * distance * face.dx


@inlined
def in_beam(stop: Any, window: Any, face: Any) -> bool:
    """Whether sound from a stop's image can reach a face through the face `window` of that stop."""
    ax, ay = face.x, face.y
    bx, by = ax + face.dx * face.length, ay + face.dy * face.length
    if max(before_face(window, ax, ay), before_face(window, bx, by)) <= STAND_OFF:
        return False
    x, y = stop.image_x, stop.image_y
    first_x, first_y = window.x - x, window.y - y
    last_x, last_y = first_x + window.dx * window.length, first_y + window.dy * window.length
    if max(cross(first_x, first_y, ax - x, ay - y), cross(first_x, first_y, bx - x, by - y)) < 0:
        return False
    return max(cross(ax - x, ay - y, last_x, last_y), cross(bx - x, by - y, last_x, last_y)) >= 0


@inlined
def meets_face(stop: Any, face: Any, x: float, y: float) -> bool:
    """Put a stop where the line from its image to (x, y) passes through its face, if it does."""
    ahead, behind = before_face(face, x, y), -before_face(face, stop.image_x, stop.image_y)
    if ahead <= STAND_OFF:
        return False
    part = ahead / (ahead + behind)
    along = (x + part * (stop.image_x - x) - face.x) * face.dx + (y + part * (stop.image_y - y) - face.y) * face.dy
    if not 0 <= along < face.length:
        return False
    stop.x, stop.y = face.x + along * face.dx + STAND_OFF * face.dy, face.y + along * face.dy - STAND_OFF * face.dx
    stop.share = along / face.length
    return True


@inlined
def meets_cylinder(stop: Any, face: Any, source: Any, x: float, y: float) -> bool:
    """Put a stop on a cylinder, halfway between the directions of the source and of (x, y), if both see it."""
    to_source, to_receiver = length(source.x - face.x, source.y - face.y), length(x - face.x, y - face.y)
    east = (source.x - face.x) / to_source + (x - face.x) / to_receiver
    north = (source.y - face.y) / to_source + (y - face.y) / to_receiver
    size = length(east, north)
    if not min(to_source, to_receiver) * size / 2 > face.radius + STAND_OFF:
        return False
    scale = (face.radius + STAND_OFF) / size
    stop.x, stop.y, stop.share = face.x + east * scale, face.y + north * scale, 0.0
    return True


@inlined
def measure(route: Array, reflections: int) -> float:
    """Fill in each stop's distance from the source, and give that of the receiver."""
    for index in range(1, reflections + 2):
        stop, previous = route[index], route[index - 1]
        stop.along = previous.along + max(length(stop.x - previous.x, stop.y - previous.y), 1e-9)
    return float(route[reflections + 1].along)


@inlined
def lowest_top(stop: Any, span: float, source_z: float, receiver_z: float) -> float:
    """How high an object must be for the straight ray to meet it, and for formula 3.8."""
    by_formula = min(source_z + stop.along / REACH_PER_HEIGHT, receiver_z + (span - stop.along) / REACH_PER_HEIGHT)
    return float(max(by_formula, source_z + (receiver_z - source_z) * stop.along / span))


@inlined
def high_enough(face: Any, stop: Any, span: float, source_z: float, receiver_z: float) -> bool:
    """Whether the face is as high as `lowest_top`, and the curved ray does not pass under it."""
    top = face.top0 + stop.share * (face.top1 - face.top0)
    foot = face.foot0 + stop.share * (face.foot1 - face.foot0)
    z = source_z + (receiver_z - source_z) * stop.along / span
    is_high = top > lowest_top(stop, span, source_z, receiver_z)
    return bool(is_high and z + stop.along * (1 - stop.along / span) / REACH_PER_HEIGHT >= foot)


@compiled
def seen_from(corners: Array, first: int, last: int, stop: Any, other: Any, distance: float) -> tuple[bool, float]:
    """Whether a body spans 5° from `distance` before a stop, on the line from `other`; and its width across that."""
    step = abs(stop.along - other.along)
    dx, dy = (stop.x - other.x) / step, (stop.y - other.y) / step
    left = right = left_tangent = right_tangent = 0.0
    for index in range(first, last):
        x, y = corners[index, 0] - stop.x, corners[index, 1] - stop.y
        aside, ahead = cross(dx, dy, x, y), max(distance + x * dx + y * dy, 1e-9)
        left, right = max(left, aside), max(right, -aside)
        left_tangent, right_tangent = max(left_tangent, aside / ahead), max(right_tangent, -aside / ahead)
    return left_tangent + right_tangent >= SMALLEST_ANGLE_TANGENT * (1 - left_tangent * right_tangent), left + right
