"""An upper bound on the energy of each path, so that weak ones can be skipped with a known error.

A path brings no more than it would over hard ground, screened only by the most
telling wall between the receiver and the first face.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.compute.road.source_points import SourcePoints, power, surcharge_gain
from noisemap.model.acoustics import Array, energy
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import (
    NARROW,
    WIDE,
    all_bands,
    bands,
    bits,
    clamp,
    lg,
    load,
    load_narrow,
    lowest_bit,
    maximum,
    passed,
    sqrt,
    store,
    total,
)
from noisemap.scene.arrays import DIFFRACTOR, GROUND, PADDING, PLAIN, SCREEN, WALL, Lines, Obstacles
from noisemap.tracer.beams import DIRECT, real_point
from noisemap.tracer.casting import Ray, counts, foot_at, ground_at, top_at
from noisemap.tracer.chords import Chords, View
from noisemap.tracer.paths import STAND_OFF, Trace, cast_plane
from noisemap.tracer.sectors import NO_PLANE, PLANE_X, PLANE_Y, SECTORS, bearing, cross, length
from noisemap.transfer.reflection import finite_height_passed
from noisemap.transfer.road import AIR, MAIN_CONSTANT, gamma_0, meteo_passed, middle_loss
from noisemap.transfer.screening import (
    FULLY_EFFECTIVE,
    LOWEST_SCREEN,
    Sight,
    detour,
    effectiveness,
    fresnel_number,
    ideal_screen,
    lowered_source,
)

# The tables have a row for each step of distance, and for each step of the path difference's logarithm.
AIR_STEP, AIR_ROWS = 8.0, 1024
LEAST_DETOUR, ROWS_PER_DECADE, SCREEN_ROWS = 1e-4, 32, 192
# A plane's walls fill the slots downwards, so that the lowest bit finds the last one. The top slot stays empty.
SLOTS = NARROW
NO_WALL = -1e4


class Limits(NamedTuple):
    """The largest shares of the energy that pass, as flat [row, band] tables."""

    air: Array
    screening: Array
    is_flat: bool
    is_regular: bool  # False where tilts and extras spoil the bounds on screening and on a face's height
    has_walls: bool


def limits(obstacles: Obstacles, is_flat: bool) -> Limits:
    """The edge that counts screens no less than a wall with the same path difference, but for its H and C_p."""
    edges = obstacles.edge[~np.isin(obstacles.edge["kind"], (GROUND, DIFFRACTOR))]
    heights = np.minimum(edges["top0"] - edges["ground0"], edges["top1"] - edges["ground1"])
    lowest = max(heights.min(initial=FULLY_EFFECTIVE), LOWEST_SCREEN)
    detours = LEAST_DETOUR * 10 ** (np.arange(SCREEN_ROWS - 1) / ROWS_PER_DECADE)
    ideal = np.minimum.accumulate(ideal_screen(fresnel_number(detours[:, None]))[::-1])[::-1]
    screening = np.vstack(
        (np.zeros(8), np.maximum(effectiveness(lowest) * ideal - edges["profile_loss"].max(initial=0), 0))
    )
    air = np.arange(AIR_ROWS)[:, None] * AIR_STEP * AIR + middle_loss(0.0, 0.0) - obstacles.largest_gain
    is_regular = not ((edges["extra"] != PLAIN) | (edges["tilt"] != 0)).any()
    has_walls = is_regular and bool(np.isin(edges["kind"], (WALL, SCREEN)).any())
    return Limits(
        *(energy(-loss).astype(np.float32).ravel() for loss in (air, screening)), is_flat, is_regular, has_walls
    )


class Bounds(NamedTuple):
    """From `chord` on there is an element for each candidate: a path that may exist."""

    unit: Array  # per period, the energy that `bound` is a share of
    weight: Array  # [line, band]: the largest share of a unit in the line's power
    wall_along: Array  # [plane, slot]: ever more telling walls
    wall_top: Array
    wall_edge: Array
    chord: Array
    source: Array
    distance: Array
    along: Array
    top: Array
    face_along: Array
    face_foot: Array
    face_top: Array
    east: Array  # of the real source point
    north: Array
    row: Array
    bound: Array


def new_bounds(lines: int, chords: int) -> Bounds:
    along, top = np.zeros((2, SECTORS * SLOTS), dtype=np.float32)
    return Bounds(
        np.zeros(3),
        np.zeros(8 * lines, dtype=np.float32),
        along,
        top,
        np.zeros(SECTORS * SLOTS, dtype=np.int32),
        np.zeros(chords, dtype=np.int32),
        *np.zeros((11, chords + PADDING), dtype=np.float32),
    )


@compiled
def weigh_lines(lines: Lines, view: View, at: Any, bounds: Bounds) -> None:
    """Any units give a true bound; it is tight if they have the ratios that the periods will have in the result."""
    day = evening = night = all_bands(0.0)
    for n in range(view.line[-1]):
        index, nearness = view.line[n], 1 / (100 + length(view.x0[n], view.y0[n]) * length(view.x1[n], view.y1[n]))
        day += power(lines, index, 0) * nearness
        evening += power(lines, index, 1) * nearness
        night += power(lines, index, 2) * nearness
    unit = bounds.unit
    unit[0], unit[1], unit[2] = total(day) * MAIN_CONSTANT, total(evening) * MAIN_CONSTANT, total(night) * MAIN_CONSTANT
    per_day, per_evening, per_night = _per(unit[0]), _per(unit[1]), _per(unit[2])
    for n in range(view.line[-1]):
        index = view.line[n]
        most = maximum(power(lines, index, 0) * per_day, power(lines, index, 1) * per_evening)
        most = maximum(most, power(lines, index, 2) * per_night)
        store(bounds.weight, 8 * index, most * surcharge_gain(lines, lines.line[index], at))


@inlined
def _per(unit: float) -> float:
    return MAIN_CONSTANT / unit if unit > 0 else 0.0


@compiled
def find_walls(obstacles: Obstacles, trace: Trace, at: Any, reach: float, has_walls: bool, bounds: Bounds) -> bool:
    """On each sector plane, the walls that rise higher in the receiver's view than those before. False if full."""
    for plane in range(SECTORS):
        slot, best = (plane + 1) * SLOTS - 1, -math.inf
        store(bounds.wall_along, plane * SLOTS, all_bands(1e30))
        bounds.wall_along[slot], bounds.wall_top[slot], bounds.wall_edge[slot] = 0.0, NO_WALL, -1
        if not has_walls:
            continue
        if not cast_plane(obstacles, trace, plane, at.x, at.y, reach):
            return False
        for index in range(trace.plane_start[plane], trace.plane_stop[plane]):
            hit = trace.plane_hit[np.uint64(index)]
            edge = obstacles.edge[np.uint64(hit.edge)]
            top = top_at(edge, hit.share)
            rise = top - at.z - hit.along / 40
            score = rise * abs(rise) / (hit.along + abs(rise))
            if (
                score > best
                and _is_wall(edge, hit.share)
                and counts(obstacles, hit.edge, Ray(at.x, at.y, PLANE_X[plane], PLANE_Y[plane]))
            ):
                slot, best = max(slot - 1, plane * SLOTS), score
                bounds.wall_along[slot], bounds.wall_top[slot], bounds.wall_edge[slot] = hit.along, top, hit.edge
    return True


@inlined
def _is_wall(edge: Any, share: float) -> bool:
    """Whether the edge screens as an ideal screen does."""
    is_plain = (edge.kind == WALL or edge.kind == SCREEN) and edge.profile_loss == 0 and not edge.floating
    return bool(is_plain and top_at(edge, share) - ground_at(edge, share) >= FULLY_EFFECTIVE)


@compiled
def list_candidates(
    obstacles: Obstacles, beams: Array, chords: Chords, points: SourcePoints, count: int, at: Any, bounds: Bounds
) -> int:
    """Keep the source points that are in range and behind their face, with that face and the wall before it."""
    kept = 0
    for index in range(count):
        i, n = np.uint64(index), np.uint64(kept)
        x, y, distance = np.float64(points.x[i]), np.float64(points.y[i]), np.float64(points.distance[i])
        leg, foot, top, exists = distance, -1e6, 1e6, points.spreading[i] > 0
        number = chords.beam[i]
        while number != DIRECT:
            beam = beams[np.uint64(number)]
            ex, ey = beam.x1 - beam.x0, beam.y1 - beam.y0
            inverse = 1 / cross(x, y, ex, ey)
            part, share = cross(beam.x0, beam.y0, ex, ey) * inverse, cross(beam.x0, beam.y0, x, y) * inverse
            exists &= (part > 0) & (part < 1.0001) & (share > -0.01) & (share < 1.01)
            edge = obstacles.edge[np.uint64(beam.edge)]
            leg, foot, top, number = part * distance, foot_at(edge, share), top_at(edge, share), beam.parent
        if not exists:
            continue
        bounds.chord[n], bounds.source[n], bounds.distance[n] = index, at.z + points.z[i], distance
        bounds.east[n], bounds.north[n] = real_point(beams[np.uint64(chords.beam[i])], x, y)
        bounds.face_along[n], bounds.face_foot[n], bounds.face_top[n] = leg, foot, top
        clear = max(leg - 2 * STAND_OFF, 1e-6)
        if chords.plane[i] == NO_PLANE:
            bounds.along[n], bounds.top[n] = _wall_off_plane(
                obstacles, Ray(at.x, at.y, x / distance, y / distance), clear, bounds
            )
        else:
            slot = _last_wall(bounds, chords.plane[i], clear)
            bounds.along[n], bounds.top[n] = bounds.wall_along[slot], bounds.wall_top[slot]
        kept += 1
    return kept


@inlined
def _last_wall(bounds: Bounds, plane: int, before: float) -> Any:
    return np.uint64(plane * SLOTS + lowest_bit(bits(load_narrow(bounds.wall_along, plane * SLOTS) < before)))


@compiled
def _wall_off_plane(obstacles: Obstacles, ray: Ray, before: float, bounds: Bounds) -> tuple[float, float]:
    """The wall of a sector plane beside the ray, if that screens the ray too."""
    beside = math.floor(bearing(ray.dx, ray.dy))
    for plane in (beside % SECTORS, (beside + 1) % SECTORS):
        index = bounds.wall_edge[_last_wall(bounds, plane, before)]
        if index < 0:
            continue
        edge = obstacles.edge[index]
        x, y, ex, ey = edge.x0 - ray.x, edge.y0 - ray.y, edge.x1 - edge.x0, edge.y1 - edge.y0
        inverse = 1 / cross(ray.dx, ray.dy, ex, ey)
        along, share = cross(x, y, ex, ey) * inverse, cross(x, y, ray.dx, ray.dy) * inverse
        if 0.001 < along < before and 0.001 < share < 0.999 and _is_wall(edge, share) and counts(obstacles, index, ray):
            return along, top_at(edge, share)
    return 0.0, NO_WALL


@compiled
def set_bounds(
    obstacles: Obstacles,
    limits: Limits,
    beams: Array,
    chords: Chords,
    points: SourcePoints,
    count: int,
    z: float,
    bounds: Bounds,
) -> None:
    """Direct paths that no wall screens get an infinite bound, so that they are always computed."""
    for n in range(0, count, WIDE):
        source, distance, top = load(bounds.source, n), load(bounds.distance, n), load(bounds.top, n)
        path_difference = detour(Sight(lowered_source(source, top), z, distance), load(bounds.along, n), top)
        row = lg(maximum(path_difference * (0.999 / LEAST_DETOUR), 0.1)) * ROWS_PER_DECADE + 1
        store(bounds.row, n, clamp(row, 0.0, SCREEN_ROWS - 1.0))
        heights = (maximum(source, 0.0) + max(z, 0.0)) * int(limits.is_flat)
        east, north = load(bounds.east, n), load(bounds.north, n)
        inverse = 1 / sqrt(east * east + north * north + 1e-12)
        day, late = meteo_passed(east * inverse, north * inverse, heights if limits.is_flat else distance, distance)
        store(bounds.bound, n, passed(-3 * gamma_0(heights, distance)) * maximum(day, late))
    for candidate in range(count):
        n = np.uint64(candidate)
        i, row, distance = np.uint64(bounds.chord[n]), int(bounds.row[n]), np.float64(bounds.distance[n])
        air = bands(limits.air, 8 * min(int(distance * (1 / AIR_STEP)), AIR_ROWS - 1))
        most = bands(bounds.weight, 8 * chords.line[i]) * air * bands(limits.screening, 8 * row)
        if chords.beam[i] != DIRECT:
            most *= bands(obstacles.spectra, 8 * beams[np.uint64(chords.beam[i])].material)
            if limits.is_regular:
                sight, along = Sight(np.float64(bounds.source[n]), z, distance), min(bounds.face_along[n], distance)
                most *= finite_height_passed(sight, along, bounds.face_foot[n] - 0.001, bounds.face_top[n] + 0.001)
        is_open = chords.beam[i] == DIRECT and row == 0
        bounds.bound[n] = math.inf if is_open else bounds.bound[n] * points.spreading[i] * total(most)
    store(bounds.bound, count, load(bounds.distance, 0) * 0.0)
