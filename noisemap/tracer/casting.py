"""The edges that a straight line crosses."""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import (
    NARROW,
    WIDE,
    Real,
    bits,
    first_bits,
    load,
    load_narrow,
    lowest_bit,
    maximum,
    minimum,
    where,
    widened,
)
from noisemap.scene.arrays import NO_OBJECT, OUTLINE_BLOCK, EdgeGrid, Obstacles
from noisemap.tracer.sectors import cross, half_sector_left, half_sector_right, length

# `along` is the distance from the start of the whole path, `share` the place on the edge from 0 to 1, and
# `cosine` that of the angle to the edge's normal: positive from its right side to its left. The edge of a ground
# area has NaN for its `top`, and is the only one with a `step`: the change of absorption along the ray.
HIT = np.dtype(
    [("along", "f8"), *((name, "f4") for name in ("share", "cosine", "top", "step")), ("edge", "i4"), ("leg", "i4")],
    align=True,
)

# Lets float32 rounding err on the side of a closer look.
SLACK = 0.02


class Ray(NamedTuple):
    x: float
    y: float
    dx: float
    dy: float


@inlined
def _clipped(grid: EdgeGrid, ray: Ray, reach: float) -> tuple[float, float]:
    """The stretch of the ray that lies over the grid."""
    enter, leave = 0.0, reach
    for start, step, cells in ((ray.x - grid.x, ray.dx, grid.columns), (ray.y - grid.y, ray.dy, grid.rows)):
        if step != 0:
            a, b = -start / step, (cells * grid.size - start) / step
            enter, leave = max(enter, min(a, b)), min(leave, max(a, b))
        elif not 0 <= start <= cells * grid.size:
            leave = -1.0
    return enter, leave


@inlined
def _axis(start: float, step: float, enter: float, size: float, cells: int) -> tuple[int, int, float, float]:
    """The first cell, the direction, the distance to the next cell, and that between cells."""
    cell = min(max(int((start + step * enter) / size), 0), cells - 1)
    if step == 0:
        return cell, 0, math.inf, math.inf
    return cell, 1 if step > 0 else -1, ((cell + int(step > 0)) * size - start) / step, size / abs(step)


@inlined
def _crossing(ray: Ray, x0: float, y0: float, x1: float, y1: float) -> tuple[float, float, float, float]:
    """How far the ends of an edge are left of the ray, and where it crosses: its share and the distance."""
    x0, y0, x1, y1 = x0 - ray.x, y0 - ray.y, x1 - ray.x, y1 - ray.y
    side0, side1 = cross(ray.dx, ray.dy, x0, y0), cross(ray.dx, ray.dy, x1, y1)
    share = side0 / (side0 - side1)
    return side0, side1, share, (x0 + share * (x1 - x0)) * ray.dx + (y0 + share * (y1 - y0)) * ray.dy


@inlined
def _crosses(grid: EdgeGrid, i: Any, ray: Ray, in_cell: Ray, stretch: Any, hit: Any) -> int:
    """Fill in `hit`, and give 1 if it is one. An edge is listed in many cells and counts where it is crossed."""
    x0, y0, x1, y1, entry = grid.x0[i], grid.y0[i], grid.x1[i], grid.y1[i], grid.entry[i]
    side0, side1, share, along = _crossing(in_cell, x0, y0, x1, y1)
    per_length = np.float32(1) / np.sqrt((x1 - x0) * (x1 - x0) + (y1 - y0) * (y1 - y0))
    to_border = minimum(abs(along - stretch[0]), abs(along - stretch[1])) * abs(side0 - side1) * per_length
    if not minimum(to_border, minimum(abs(side0), abs(side1))) > SLACK:
        edge = grid.edge[np.uint64(entry.edge)]
        side0, side1, share, along = _crossing(ray, edge.x0, edge.y0, edge.x1, edge.y1)
        per_length = np.float32(1 / maximum(length(edge.x1 - edge.x0, edge.y1 - edge.y0), 1e-12))
    hit.along, hit.share, hit.edge, hit.cosine = along, share, entry.edge, (side0 - side1) * per_length
    hit.top = top_at(entry, share)
    hit.step = where(math.isnan(entry.top0), entry.top1 * math.copysign(1.0, side0 - side1), 0.0)
    # A vertex exactly on the ray counts as right of it, for both of its edges.
    return int(((side0 > 0) != (side1 > 0)) & (stretch[0] <= along) & (along < stretch[1]))


@inlined
def _likely(grid: EdgeGrid, block: int, ray: Ray, corner: float) -> int:
    """The bits of the sixteen entries whose ends may lie on either side of the ray."""
    start = load(grid.y0, block) * ray.dx - (load(grid.x0, block) * ray.dy - corner)
    end = load(grid.y1, block) * ray.dx - (load(grid.x1, block) * ray.dy - corner)
    return bits((minimum(start, end) < SLACK) & (maximum(start, end) > -SLACK))


@compiled
def cast(grid: EdgeGrid, ray: Ray, reach: float, offset: float, leg: int, hits: Array, count: int) -> int:
    """Append the crossings within `reach`, cell by cell. The count goes on rising when `hits` is full.

    From len(hits) on, the last hit is spoilt.
    """
    enter, leave = _clipped(grid, ray, reach)
    column, column_step, next_column, per_column = _axis(ray.x - grid.x, ray.dx, enter, grid.size, grid.columns)
    row, row_step, next_row, per_row = _axis(ray.y - grid.y, ray.dy, enter, grid.size, grid.rows)
    while enter < leave and 0 <= column < grid.columns and 0 <= row < grid.rows:
        stop = minimum(minimum(next_column, next_row), leave)
        cell = np.uint64(row * grid.columns + column)
        first, last = widened(grid.start[cell]), widened(grid.start[cell + np.uint64(1)])
        in_cell = Ray(ray.x - grid.x - column * grid.size, ray.y - grid.y - row * grid.size, ray.dx, ray.dy)
        corner = cross(in_cell.x, in_cell.y, ray.dx, ray.dy)
        for block in range(first, last, 2 * WIDE):
            likely = _likely(grid, block, ray, corner) | _likely(grid, block + WIDE, ray, corner) << WIDE
            likely &= first_bits(last - block)
            while likely:
                hit = hits[np.uint64(min(count, len(hits) - 1))]
                count += _crosses(grid, np.uint64(block + lowest_bit(likely)), ray, in_cell, (enter, stop), hit)
                hit.along, hit.leg, likely = hit.along + offset, leg, likely & (likely - 1)
        enter = maximum(enter, stop)
        sideways = int(next_column < next_row)
        column, row = column + sideways * column_step, row + (1 - sideways) * row_step
        next_column += where(sideways == 1, per_column, 0.0)
        next_row += where(sideways == 1, 0.0, per_row)
    return count


@inlined
def outline(obstacles: Obstacles, whole: Any, block: int, x: float, y: float) -> tuple[Real, Real, Real, Real]:
    """The ends of eight edges of an object, from (x, y)."""
    values, first, east, north = obstacles.outlines, whole.outline + block * OUTLINE_BLOCK, whole.x - x, whole.y - y
    start = load_narrow(values, first) + east, load_narrow(values, first + NARROW) + north
    return (
        start[0],
        start[1],
        load_narrow(values, first + 2 * NARROW) + east,
        load_narrow(values, first + 3 * NARROW) + north,
    )


@inlined
def outline_blocks(whole: Any) -> int:
    return int(whole.stop - whole.first + NARROW - 1) // NARROW


@inlined
def _cut(ends: Any, direction: Any) -> int:
    """The bits of the edges that a ray from the origin cuts."""
    x0, y0, x1, y1 = ends
    side0, side1 = cross(direction[0], direction[1], x0, y0), cross(direction[0], direction[1], x1, y1)
    return bits((side0 * side1 <= 0) & (cross(x0, y0, x1 - x0, y1 - y0) * (side1 - side0) > 0))


@inlined
def counts(obstacles: Obstacles, index: int, eye: Ray) -> bool:
    """Whether the object that has this edge reaches 1° to either side of the line of sight (IVe 2.3, 2.10)."""
    number = obstacles.object_of[np.uint64(index)]
    if number == NO_OBJECT:
        return True
    whole = obstacles.object[np.uint64(number)]
    to_left, to_right = half_sector_left(eye.dx, eye.dy), half_sector_right(eye.dx, eye.dy)
    left = right = 0
    # From the edge's own block on: its neighbours nearly always settle it.
    block = start = (index - whole.first) // NARROW
    while True:
        ends = outline(obstacles, whole, block, eye.x, eye.y)
        left, right = left | _cut(ends, to_left), right | _cut(ends, to_right)
        block = (block + 1) * int(block + 1 < outline_blocks(whole))
        if (left != 0 and right != 0) or block == start:
            return left != 0 and right != 0


@inlined
def top_at(edge: Any, share: float) -> float:
    return float(edge.top0 + share * np.float64(edge.top1 - edge.top0))


@inlined
def foot_at(edge: Any, share: float) -> float:
    return float(edge.foot0 + share * np.float64(edge.foot1 - edge.foot0))


@inlined
def ground_at(edge: Any, share: float) -> float:
    return float(edge.ground0 + share * np.float64(edge.ground1 - edge.ground0))
