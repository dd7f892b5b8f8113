"""The vertical section under a path, unfolded and built outwards from the receiver.

A section is a list of stations, each with running sums over the ground before it and a link to its neighbour on
the convex hull. So every source along a ray shares one section, and a reflected ray branches off without copying.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import where
from noisemap.scene.arrays import NO_WALL, EdgeGrid, Terrain
from noisemap.scene.triangle_search import height_in, locate
from noisemap.tracer.casting import Ray, cast
from noisemap.tracer.terrain import leave
from noisemap.tracer.underpass import is_afloat

RECEIVER = 0
NO_OBSTACLE = -1
FULL = -1
# A ray is cast in stretches, in metres. Under a ceiling they start short, as most such rays are soon blocked.
FIRST_STRETCH, LONGEST_STRETCH = 40.0, 160.0

STATION = np.dtype(
    # The distance from the receiver, the top of what stands here, and the sums up to here.
    [(name, "f8") for name in ("x", "z", "area", "moment", "soft")]
    # From here on: the surface's height, slope and G; the G of the ground under any roof, and that roof or NaN.
    + [(name, "f8") for name in ("level", "slope", "g", "absorption", "roof")]
    + [("share", "f4"), ("cosine", "f4"), ("obstacle", "i4")]
    # The last diffracting edge up to here; for an edge also the one before it, and the one before it on the hull.
    + [("edge", "i4"), ("previous_edge", "i4"), ("hull", "i4")]
    # The station that it follows, and whether anything up to here floats: see `decks`.
    + [("before", "i4"), ("is_past_afloat", "?")],
    align=True,
)


class Sums(NamedTuple):
    """The integrals from the receiver of the surface's height H, of x H and of G."""

    area: float
    moment: float
    soft: float


class Limits(NamedTuple):
    """What part of a section is wanted."""

    start: float
    stop: float
    # Nothing is wanted beyond the first edge above the line that is `ceiling` high at `start` and rises by `rise`.
    ceiling: float
    rise: float


@inlined
def at_station(stations: Array, index: int) -> Any:
    """An unsigned index spares the test for a negative one."""
    return stations[np.uint64(index)]


@inlined
def sums_to(station: Any) -> Sums:
    return Sums(station.area, station.moment, station.soft)


@inlined
def strip_integrals(start: float, stop: float, level: float, slope: float) -> tuple[float, float]:
    """Of H and of x H, for a surface that is `level` high at `start`."""
    run = stop - start
    area = run * (level + slope * run * 0.5)
    return area, start * area + run * run * (level * 0.5 + slope * run * (1 / 3))


@inlined
def sums_at(station: Any, x: float) -> Sums:
    area, moment = strip_integrals(station.x, x, station.level, station.slope)
    return Sums(station.area + area, station.moment + moment, station.soft + station.g * (x - station.x))


@inlined
def level_at(station: Any, x: float) -> float:
    return float(station.level + station.slope * (x - station.x))


@inlined
def begin(stations: Array, at: Any) -> None:
    """Make the first station the receiver `at`."""
    first = stations[RECEIVER]
    first.x, first.z, first.area, first.moment, first.soft = 0.0, at.z, 0.0, 0.0, 0.0
    first.level, first.slope, first.g, first.absorption, first.roof = 0.0, 0.0, 0.0, at.absorption, at.roof
    first.obstacle, first.edge, first.previous_edge, first.hull = NO_OBSTACLE, RECEIVER, RECEIVER, RECEIVER
    first.is_past_afloat = False


@inlined
def station_before(stations: Array, first: int, stop: int, x: float) -> int:
    """The last of the stations first..stop - 1 that is not beyond x, or else the first."""
    size = stop - first
    while size > 1:
        half = size >> 1
        first += half if at_station(stations, first + half).x <= x else 0
        size -= half
    return first


@inlined
def follow(stations: Array, count: int, before: int, x: float) -> Any:
    old, new = at_station(stations, before), at_station(stations, count)
    new.area, new.moment, new.soft = sums_at(old, x)
    new.x, new.absorption, new.roof, new.edge, new.obstacle = x, old.absorption, old.roof, old.edge, NO_OBSTACLE
    new.before, new.is_past_afloat = before, old.is_past_afloat
    return new


@inlined
def _set_surface(station: Any, level: float, slope: float) -> None:
    if station.roof > level:
        station.level, station.slope, station.g = station.roof, 0.0, 0.0
    else:
        station.level, station.slope, station.g = level, slope, station.absorption


@inlined
def set_top(stations: Array, index: int, z: float, diffracts: bool) -> None:
    new = at_station(stations, index)
    hull = new.edge
    while hull != RECEIVER:
        middle = at_station(stations, hull)
        before = at_station(stations, middle.hull)
        if (middle.z - before.z) * (new.x - before.x) > (z - before.z) * (middle.x - before.x):
            break
        hull = middle.hull
    new.z, new.hull, new.previous_edge = z, hull, new.edge
    if diffracts:
        new.edge = index


@inlined
def _rank(hits: Array, count: int) -> None:
    """Note in the `leg` of hit k, which a section does not use, the index of the k-th nearest.

    For so few hits, counting the nearer ones is quicker than a sort with its wrongly guessed branches.
    """
    for i in range(count):
        along, rank = hits[np.uint64(i)].along, 0
        for j in range(count):
            other = hits[np.uint64(j)].along
            rank += int((other < along) | ((other == along) & (j < i)))
        hits[np.uint64(rank)].leg = i


@inlined
def _in_order(hits: Array, k: int) -> Any:
    return hits[np.uint64(hits[np.uint64(k)].leg)]


@inlined
def _cross(stations: Array, index: int, hit: Any, edges: Array, grid: EdgeGrid) -> None:
    """Make the new station `index` that of a crossing."""
    station = at_station(stations, index)
    if math.isnan(hit.top):
        station.absorption += hit.step
        return
    station.obstacle, station.share, station.cosine = hit.edge, hit.share, hit.cosine
    edge, beside = edges[np.uint64(hit.edge)], np.float64(grid.roof_beside[np.uint64(hit.edge)])
    is_wall = beside != NO_WALL
    floats = not is_wall and is_afloat(edge)
    station.is_past_afloat |= floats
    set_top(stations, index, float(np.float64(hit.top)), not floats)
    if is_wall:
        station.roof = where(hit.cosine > 0, station.z, beside)


@compiled
def _next_slope(terrain: Terrain, triangle: int, ray: Ray, done: float, size: float) -> tuple[int, float, float]:
    """From `done` metres along a ray: the triangle after the next break in the terrain, its distance and height."""
    for _ in range(len(terrain.triangle)):
        along, following = leave(terrain, triangle, ray, size)
        if following < 0 or along > done + 1e-6:
            z = height_in(terrain, triangle, ray.x + along * ray.dx, ray.y + along * ray.dy)
            return following, along if following >= 0 else size, z
        triangle = following
    return -1, size, 0.0


@compiled
def extend(
    edges: Array,
    grid: EdgeGrid,
    terrain: Terrain,
    ray: Ray,
    limits: Limits,
    parent: int,
    hits: Array,
    stations: Array,
    count: int,
) -> tuple[int, float]:
    """Add the stations under a ray that starts `limits.start` metres into the section, after station `parent`.

    The terrain's crests come from its triangles, and must not be among the `edges`.
    Returns the new count, or FULL, and the distance reached: `limits.stop`, or less where the ceiling is broken.
    """
    start, size = limits.start, max(limits.stop - limits.start, 1e-6)
    if count >= len(stations):
        return FULL, start
    # The terrain is `level` high at `since` metres along the ray, and keeps its slope up to `until`.
    triangle, since, until, level, slope, ahead = -1, 0.0, math.inf, 0.0, 0.0, 0.0
    if len(terrain.triangle):
        triangle = locate(terrain, ray.x, ray.y)
        level = height_in(terrain, triangle, ray.x, ray.y)
        triangle, until, ahead = _next_slope(terrain, triangle, ray, 0.0, size)
        slope = (ahead - level) / until
    _set_surface(follow(stations, count, parent, start), level, slope)
    count += 1
    cast_to, hit_count, next_hit = 0.0, 0, 0
    while True:
        if next_hit == hit_count and cast_to < size:
            stretch = min(
                cast_to + FIRST_STRETCH if limits.ceiling < math.inf else math.inf, LONGEST_STRETCH, size - cast_to
            )
            onwards = Ray(ray.x + cast_to * ray.dx, ray.y + cast_to * ray.dy, ray.dx, ray.dy)
            hit_count, next_hit = cast(grid, onwards, stretch, cast_to, 0, hits, 0), 0
            if hit_count >= len(hits):
                return FULL, start
            _rank(hits, hit_count)
            cast_to = cast_to + stretch if stretch < size - cast_to else size
            continue
        along = _in_order(hits, next_hit).along if next_hit < hit_count else math.inf
        if count == len(stations):
            return FULL, start
        if triangle >= 0 and until < along:
            station, before = follow(stations, count, count - 1, start + until), slope
            since, level = until, ahead
            triangle, until, ahead = _next_slope(terrain, triangle, ray, since, size)
            slope = (ahead - level) / max(until - since, 1e-9)
            if slope < before - 1e-5 and not station.roof > level:
                set_top(stations, count, level, True)
        elif next_hit < hit_count:
            station = follow(stations, count, count - 1, start + along)
            _cross(stations, count, _in_order(hits, next_hit), edges, grid)
            next_hit += 1
        else:
            return count, limits.stop
        _set_surface(station, level + slope * (station.x - start - since), slope)
        count += 1
        if station.edge == count - 1 and station.z >= limits.ceiling + limits.rise * (station.x - start):
            return count, station.x
