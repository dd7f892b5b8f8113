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
    load_narrow_relative,
    lowest_bit,
    maximum,
    minimum,
    where,
    widened,
)
from noisemap.scene.arrays import NO_OBJECT, EdgeGrid, Obstacles
from noisemap.tracer.sectors import cross, half_sector_left, half_sector_right

# `along` is the distance from the start of the whole path, `share` the place on the edge from 0 to 1, and
# `cosine` that of the angle to the edge's normal: positive from its right side to its left. The edge of a ground
# area has NaN for its `top`, and is the only one with a `step`: the change of absorption along the ray.
HIT = np.dtype(
    [("along", "f8"), *((name, "f4") for name in ("share", "cosine", "top", "step")), ("edge", "i4"), ("leg", "i4")],
    align=True,
)

# Lets float32 rounding err on the side of a closer look.
SLACK = 0.02
NOTES_AT_ONCE = 5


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
def _crosses(entry: Any, ray: Ray, enter: float, stop: float, offset: float, leg: int, hit: Any) -> int:
    """Fill in `hit`, and give 1 if it is one. An edge is listed in many cells and counts where it is crossed."""
    x0, y0, x1, y1 = entry.x0 - ray.x, entry.y0 - ray.y, entry.x1 - ray.x, entry.y1 - ray.y
    side0, side1 = cross(ray.dx, ray.dy, x0, y0), cross(ray.dx, ray.dy, x1, y1)
    share = side0 / (side0 - side1)
    along = (x0 + share * (x1 - x0)) * ray.dx + (y0 + share * (y1 - y0)) * ray.dy
    hit.along, hit.share, hit.edge, hit.leg = offset + along, share, entry.edge, leg
    hit.cosine, hit.top = (side0 - side1) * entry.inverse_length, top_at(entry, share)
    hit.step = entry.step * math.copysign(1.0, side0 - side1)
    # A vertex exactly on the ray counts as right of it, for both of its edges.
    return int(((side0 > 0) != (side1 > 0)) & (enter <= along) & (along < stop))


@inlined
def _likely(grid: EdgeGrid, block: int, ray: Ray, corner: float) -> int:
    """The bits of the sixteen entries whose ends may lie on either side of the ray."""
    start = load(grid.y0, block) * ray.dx - (load(grid.x0, block) * ray.dy - corner)
    end = load(grid.y1, block) * ray.dx - (load(grid.x1, block) * ray.dy - corner)
    return bits((minimum(start, end) < SLACK) & (maximum(start, end) > -SLACK))


@compiled
def cast(grid: EdgeGrid, ray: Ray, reach: float, offset: float, leg: int, hits: Array, count: int) -> int:
    """Append the crossings within `reach`, in no set order. The count is above len(hits) if there is no room."""
    noted = _note_likely(grid, ray, reach, hits, count)
    if noted >= len(hits):
        return noted + 1
    for index in range(count, noted):
        note = hits[np.uint64(index)]
        entry, stop = grid.entry[np.uint64(note.edge)], minimum(note.cosine, reach)
        count += _crosses(entry, ray, note.share, stop, offset, leg, hits[np.uint64(count)])
    return count


@inlined
def _note_likely(grid: EdgeGrid, ray: Ray, reach: float, hits: Array, count: int) -> int:
    """Walk the cells, and leave a note in `hits` for each entry that the ray may cross.

    A note has the entry in `edge`, and the ray's stretch in the cell from `share` to `cosine`. Looking at all
    of them afterwards lets the processor fetch many entries at once.
    """
    enter, leave = _clipped(grid, ray, reach)
    column, column_step, next_column, per_column = _axis(ray.x - grid.x, ray.dx, enter, grid.size, grid.columns)
    row, row_step, next_row, per_row = _axis(ray.y - grid.y, ray.dy, enter, grid.size, grid.rows)
    while enter < leave and 0 <= column < grid.columns and 0 <= row < grid.rows:
        stop = minimum(next_column, next_row)
        cell = np.uint64(row * grid.columns + column)
        first, last = widened(grid.start[cell]), widened(grid.start[cell + np.uint64(1)])
        corner = cross(ray.dx, ray.dy, grid.x + column * grid.size - ray.x, grid.y + row * grid.size - ray.y)
        while True:
            likely = _likely(grid, first, ray, corner) | _likely(grid, first + WIDE, ray, corner) << WIDE
            likely = (likely | _likely(grid, first + 2 * WIDE, ray, corner) << 2 * WIDE) & first_bits(last - first)
            while True:
                # A fixed number at a time, needed or not: a wrongly guessed branch costs more.
                for _ in range(NOTES_AT_ONCE):
                    note = hits[np.uint64(min(count, len(hits) - 1))]
                    note.edge, note.share, note.cosine = first + lowest_bit(likely), enter, stop
                    count, likely = count + int(likely != 0), likely & (likely - 1)
                if not likely:
                    break
            first += 3 * WIDE
            if first >= last:
                break
        enter = maximum(enter, stop)
        sideways = int(next_column < next_row)
        column, row = column + sideways * column_step, row + (1 - sideways) * row_step
        next_column += where(sideways == 1, per_column, 0.0)
        next_row += where(sideways == 1, 0.0, per_row)
    return count


@inlined
def relative_ends(obstacles: Obstacles, first: int, x: float, y: float) -> tuple[Real, Real, Real, Real]:
    """The ends of eight edges."""
    x0, y0, x1, y1 = obstacles.ends
    start = load_narrow_relative(x0, first, x), load_narrow_relative(y0, first, y)
    return start[0], start[1], load_narrow_relative(x1, first, x), load_narrow_relative(y1, first, y)


@inlined
def _cut(ends: Any, direction: Any) -> int:
    """The bits of the edges that a ray from the origin cuts."""
    x0, y0, x1, y1 = ends
    side0, side1 = cross(direction[0], direction[1], x0, y0), cross(direction[0], direction[1], x1, y1)
    return bits((side0 * side1 <= 0) & (cross(x0, y0, x1 - x0, y1 - y0) * (side1 - side0) > 0))


@inlined
def counts(obstacles: Obstacles, index: int, eye: Ray) -> bool:
    """Whether the object that has this edge reaches 1° to either side of the line of sight (IVe 2.3, 2.10)."""
    number = obstacles.edge[np.uint64(index)].object
    if number == NO_OBJECT:
        return True
    whole = obstacles.object[np.uint64(number)]
    to_left, to_right = half_sector_left(eye.dx, eye.dy), half_sector_right(eye.dx, eye.dy)
    left = right = 0
    # From just before the edge on: its neighbours nearly always settle it.
    block = start = whole.first + (max(index - NARROW // 2 - whole.first, 0) & -NARROW)
    while True:
        ends, own = relative_ends(obstacles, block, eye.x, eye.y), first_bits(whole.stop - block)
        left, right = left | (_cut(ends, to_left) & own), right | (_cut(ends, to_right) & own)
        block = block + NARROW if block + NARROW < whole.stop else widened(whole.first)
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
