"""The shortest way around obstacles in the lateral plane, which holds the direct ray and is level across it.

A corner is (along, aside): its distance in plan from the receiver towards the source, and to one side of that line.
"""

import math
from typing import Any, NamedTuple

from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.scene.arrays import SCREEN, Obstacles
from noisemap.scene.buildings import TOUCHING
from noisemap.tracer.casting import Ray
from noisemap.tracer.sectors import cross

NO_WAY = 0
RECEIVER, SOURCE = range(2)
HALF_TURN, FULL_TURN = 2.0, 4.0
# Corners whose angles differ less than this lie in one line.
IN_LINE = 1e-6
# Drawings of a terrace leave slits between the houses, in metres.
NARROWEST_OPENING = 0.1


class LateralPlane(NamedTuple):
    """`side` is 1 for the left of `ray`, which runs from the receiver at height `z` to the source, and -1 else."""

    ray: Ray
    distance: float
    z: float
    slope: float
    side: float


@inlined
def _corner(plane: LateralPlane, x: float, y: float) -> tuple[float, float]:
    ray = plane.ray
    return ray.dx * (x - ray.x) + ray.dy * (y - ray.y), plane.side * cross(ray.dx, ray.dy, x - ray.x, y - ray.y)


@inlined
def _cut(plane: LateralPlane, edge: Any) -> tuple[bool, Any, Any]:
    """Whether any of an edge stands higher than the plane, and the ends of that part."""
    a, b = _corner(plane, edge.x0, edge.y0), _corner(plane, edge.x1, edge.y1)
    over_a, over_b = edge.top0 - plane.z - plane.slope * a[0], edge.top1 - plane.z - plane.slope * b[0]
    if (over_a > 0) == (over_b > 0):
        return over_a > 0, a, b
    share = over_a / (over_a - over_b)
    level = a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])
    return True, a if over_a > 0 else b, level


@inlined
def _angle(along: float, aside: float) -> float:
    """Rises from 0 to FULL_TURN with the true angle, and never faster than that in radians."""
    share = aside / max(abs(along) + abs(aside), 1e-12)
    return HALF_TURN - share if along < 0 else share if share >= 0 else FULL_TURN + share


@inlined
def _seen(plane: LateralPlane, point: Any, end: int) -> tuple[float, float]:
    """A corner from either end of the direct ray, looking at the other end."""
    return plane.distance - point[0] if end == SOURCE else point[0], point[1]


@compiled
def _first_opening(obstacles: Obstacles, objects: Array, count: int, plane: LateralPlane, end: int) -> float:
    """The angle by which an end must turn away from the direct ray to look past the objects; FULL_TURN if it cannot.

    What lies beyond that opening is not in the way: the far side of a recess, or a building behind a low neighbour.
    """
    opening, before, is_plain, is_forwards = 0.0, -1.0, True, False
    while before < opening < FULL_TURN:
        # Back and forth, or a long screen that runs the other way would take a round for each of its edges.
        before, is_forwards = opening, not is_forwards
        for k in range(count):
            whole = obstacles.object[objects[k]]
            first = obstacles.edge[whole.first]
            for index in range(whole.first, whole.stop):
                edge = obstacles.edge[index if is_forwards else whole.first + whole.stop - 1 - index]
                stands, a, b = _cut(plane, edge)
                if not stands:
                    continue
                a, b = _seen(plane, a, end), _seen(plane, b, end)
                if cross(a[0], a[1], b[0], b[1]) < 0:
                    a, b = b, a
                start, stop = _angle(a[0], a[1]), _angle(b[0], b[1])
                is_alike = edge.kind == first.kind and (edge.kind == SCREEN or abs(edge.top0 - first.top0) <= TOUCHING)
                is_plain &= is_alike and not start <= HALF_TURN <= stop
                reached = start <= opening + NARROWEST_OPENING / max(abs(a[0]) + abs(a[1]), 1.0)
                if stop < start - 1e-9:
                    opening = FULL_TURN if reached else max(opening, stop)
                elif reached:
                    opening = max(opening, stop)
        # The plane may cut one obstacle into several areas, and the way goes round all of them.
        if is_plain:
            return HALF_TURN
    return opening


@inlined
def _angles_in_the_way(plane: LateralPlane, point: Any, openings: Any) -> tuple[float, float]:
    """The angle of a corner from each end, or -1 if the way need not go round it for that end."""
    here, there = _angle(point[0], point[1]), _angle(plane.distance - point[0], point[1])
    near, far = here <= openings[RECEIVER] + 1e-9, there <= openings[SOURCE] + 1e-9
    if point[1] > 1e-9:
        return (here, there) if near and far else (-1.0, -1.0)
    # On the other side of the direct ray lies only what an end in a recess has behind it.
    return here if near and here > 1 else -1.0, there if far and there > 1 else -1.0


@inlined
def _turn(before: Any, here: Any, point: Any) -> float:
    """The angle by which the way bends towards the direct ray, if it goes on to `point`."""
    dx, dy, px, py = here[0] - before[0], here[1] - before[1], point[0] - here[0], point[1] - here[1]
    turn = _angle(dx * px + dy * py, -cross(dx, dy, px, py))
    return turn if turn < FULL_TURN - 10 * IN_LINE else turn - FULL_TURN


@compiled
def way_around(obstacles: Obstacles, objects: Array, count: int, plane: LateralPlane, corners: Array) -> int:
    """Fill `corners` with the convex chain around the first `count` objects, from the receiver to the source.

    Returns how many points it has: len(corners) if it is full, and NO_WAY if the objects close off this side.
    """
    openings = (
        _first_opening(obstacles, objects, count, plane, RECEIVER),
        _first_opening(obstacles, objects, count, plane, SOURCE),
    )
    if max(openings[RECEIVER], openings[SOURCE]) >= FULL_TURN:
        return NO_WAY
    before = here = (0.0, 0.0)
    corners[0, 0], corners[0, 1] = here
    for size in range(1, len(corners) - 1):
        best, least, from_source, widest, candidates = here, math.inf, 0.0, 0.0, 0
        for k in range(count):
            whole = obstacles.object[objects[k]]
            for index in range(whole.first, whole.stop):
                stands, a, b = _cut(plane, obstacles.edge[index])
                for point in (a, b):
                    near, far = _angles_in_the_way(plane, point, openings) if stands else (-1.0, -1.0)
                    step = abs(point[0] - here[0]) + abs(point[1] - here[1])
                    if max(near, far) < 0:
                        continue
                    # Of corners in one line the farthest is next.
                    turn = (-near if size == 1 else _turn(before, here, point)) - 0.01 * IN_LINE * step
                    widest, candidates = max(widest, far), candidates + 1
                    if turn < least and step > 1e-6:
                        best, least, from_source = point, turn, far
        # No chain has more corners than there are.
        if size > candidates:
            return NO_WAY
        before, here = here, best
        corners[size, 0], corners[size, 1] = here
        if from_source > widest - IN_LINE:
            corners[size + 1, 0], corners[size + 1, 1] = plane.distance, 0.0
            return size + 2
    return len(corners)
