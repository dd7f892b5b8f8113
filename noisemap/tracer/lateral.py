"""The shortest way around obstacles in the lateral plane, which holds the direct ray and is level across it.

A corner is (along, aside): its distance in plan from the receiver towards the source, and to one side of that line.
"""

import math
from typing import Any, NamedTuple

from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.scene.arrays import Obstacles
from noisemap.tracer.casting import Ray
from noisemap.tracer.sectors import cross

NO_WAY = 0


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
def _turn(a: Any, b: Any, c: Any) -> float:
    return float(cross(b[0] - a[0], b[1] - a[1], c[0] - a[0], c[1] - a[1]))


@inlined
def _is_wider(here: Any, best: Any, other: Any) -> bool:
    """Whether `other` lies outside the line from `here` to `best`, or farther along it."""
    turn = _turn(here, best, other)
    onwards = (other[0] - best[0]) * (best[0] - here[0]) + (other[1] - best[1]) * (best[1] - here[1])
    return bool(turn > 1e-7 or (turn > -1e-7 and onwards > 1e-7))


@compiled
def _open_range(
    obstacles: Obstacles, objects: Array, count: int, plane: LateralPlane, end: float, outwards: float
) -> float:
    """How far beyond an end of the direct ray obstacles count: without limit, or not at all if they stand behind it.

    NaN if they stand both behind it and beside it, as around a courtyard.
    """
    behind = beside = False
    for k in range(count):
        whole = obstacles.object[objects[k]]
        for index in range(whole.first, whole.stop):
            stands, a, b = _cut(plane, obstacles.edge[index])
            past_a, past_b = (a[0] - end) * outwards, (b[0] - end) * outwards
            if stands and (a[1] > 0) != (b[1] > 0):
                behind |= past_a + (past_b - past_a) * a[1] / (a[1] - b[1]) > 0
            if stands and (past_a > 0) != (past_b > 0):
                beside |= a[1] + (b[1] - a[1]) * past_a / (past_a - past_b) > 0
    return math.inf if not behind else math.nan if beside else 0.0


@compiled
def way_around(obstacles: Obstacles, objects: Array, count: int, plane: LateralPlane, corners: Array) -> int:
    """Fill `corners` with the convex chain around the first `count` objects, from the receiver to the source.

    Returns how many points it has: len(corners) if it is full, and NO_WAY if the objects close off this side.
    """
    low = -_open_range(obstacles, objects, count, plane, 0.0, -1.0)
    high = plane.distance + _open_range(obstacles, objects, count, plane, plane.distance, 1.0)
    if not low < high:
        return NO_WAY
    source, here = (plane.distance, 0.0), (0.0, 0.0)
    corners[0, 0], corners[0, 1], size = 0.0, 0.0, 1
    while here[1] > 0 or size == 1:
        best = source
        for k in range(count):
            whole = obstacles.object[objects[k]]
            for index in range(whole.first, whole.stop):
                stands, a, b = _cut(plane, obstacles.edge[index])
                for point in (a, b):
                    if stands and point[1] > 1e-9 and low <= point[0] <= high and _is_wider(here, best, point):
                        best = point
        here = best
        corners[size, 0], corners[size, 1] = here
        size += 1
        if size == len(corners):
            return size
    return size if size > 2 else NO_WAY
