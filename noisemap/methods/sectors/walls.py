"""The walls around a receiver that are sure to screen whatever lies behind them."""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import NARROW, all_bands, bits, load_narrow, lowest_bit, store
from noisemap.scene.arrays import Obstacles
from noisemap.tracer.beams import is_behind
from noisemap.tracer.casting import Ray, counts, top_at
from noisemap.tracer.paths import Trace, cast_plane
from noisemap.tracer.sectors import PLANE_X, PLANE_Y, SECTORS, bearing, cross

# A plane's walls fill the slots downwards, so that the lowest bit finds the last one. The top slot stays empty.
SLOTS = NARROW
NO_WALL = -1e4


class Walls(NamedTuple):
    """Flat [plane, slot] tables of ever more telling walls."""

    along: Array
    top: Array
    edge: Array


def new_walls() -> Walls:
    along, top = np.zeros((2, SECTORS * SLOTS), dtype=np.float32)
    return Walls(along, top, np.zeros(SECTORS * SLOTS, dtype=np.int32))


@compiled
def find_walls(obstacles: Obstacles, trace: Trace, at: Any, reach: float, has_walls: bool, walls: Walls) -> bool:
    """On each sector plane, the walls that rise higher in the receiver's view than those before. False if full."""
    for plane in range(SECTORS):
        slot, best = (plane + 1) * SLOTS - 1, -math.inf
        store(walls.along, plane * SLOTS, all_bands(1e30))
        walls.along[slot], walls.top[slot], walls.edge[slot] = 0.0, NO_WALL, -1
        if not has_walls or is_behind((at.front_x, at.front_y), PLANE_X[plane], PLANE_Y[plane]):
            continue
        if not cast_plane(obstacles, trace, plane, at.x, at.y, reach):
            return False
        for index in range(trace.plane_start[plane], trace.plane_stop[plane]):
            hit = trace.plane_hit[np.uint64(index)]
            rise = hit.top - at.z - hit.along / 40
            score = rise * abs(rise) / (hit.along + abs(rise))
            if (
                score > best
                and obstacles.is_ideal[np.uint64(hit.edge)]
                and counts(obstacles, hit.edge, Ray(at.x, at.y, PLANE_X[plane], PLANE_Y[plane]))
            ):
                slot, best = max(slot - 1, plane * SLOTS), score
                walls.along[slot], walls.top[slot], walls.edge[slot] = hit.along, hit.top, hit.edge
    return True


@inlined
def last_wall(walls: Walls, plane: int, before: float) -> Any:
    return np.uint64(plane * SLOTS + lowest_bit(bits(load_narrow(walls.along, plane * SLOTS) < before)))


@inlined
def wall_on_plane(walls: Walls, plane: int, before: float) -> tuple[float, float]:
    """The distance and the top of the most telling wall before a place."""
    slot = last_wall(walls, plane, before)
    return float(np.float64(walls.along[slot])), float(np.float64(walls.top[slot]))


@inlined
def wall_off_plane(obstacles: Obstacles, ray: Ray, before: float, walls: Walls) -> tuple[float, float]:
    """The wall of a sector plane beside the ray, if that screens the ray too."""
    beside = math.floor(bearing(ray.dx, ray.dy))
    for plane in (beside % SECTORS, (beside + 1) % SECTORS):
        index = walls.edge[last_wall(walls, plane, before)]
        if index < 0:
            continue
        edge = obstacles.edge[index]
        x, y, ex, ey = edge.x0 - ray.x, edge.y0 - ray.y, edge.x1 - edge.x0, edge.y1 - edge.y0
        inverse = 1 / cross(ray.dx, ray.dy, ex, ey)
        along, share = cross(x, y, ex, ey) * inverse, cross(x, y, ray.dx, ray.dy) * inverse
        if 0.001 < along < before and 0.001 < share < 0.999 and counts(obstacles, index, ray):
            return along, top_at(edge, share)
    return 0.0, NO_WALL
