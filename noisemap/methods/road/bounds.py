"""An upper bound on the energy of each path, so that weak ones can be skipped with a known error.

A path brings no more than it would over hard ground, screened only by the most
telling wall between the receiver and the first face.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.road.walls import Walls, new_walls, wall_off_plane, wall_on_plane
from noisemap.methods.sectors.ground import gamma_0, middle_loss
from noisemap.methods.sectors.meteo import meteo_loss
from noisemap.methods.sectors.reflection import finite_height_passed
from noisemap.methods.sectors.screening import (
    LOWEST_SCREEN,
    Sight,
    detour,
    effectiveness,
    fresnel_number,
    ideal_screen,
    lowered_source,
)
from noisemap.methods.sectors.source_points import SourcePoints, power, surcharge_gain
from noisemap.methods.sectors.terms import AIR, MAIN_CONSTANT
from noisemap.model.acoustics import Array, energy
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import (
    WIDE,
    all_bands,
    bands,
    clamp,
    lg,
    load,
    maximum,
    minimum,
    passed,
    sqrt,
    store,
    total,
)
from noisemap.scene.arrays import DIFFRACTOR, FULLY_EFFECTIVE, GROUND, PADDING, PLAIN, Lines, Obstacles
from noisemap.tracer.beams import DIRECT, real_point
from noisemap.tracer.casting import Ray, foot_at, top_at
from noisemap.tracer.chords import Chords
from noisemap.tracer.paths import STAND_OFF
from noisemap.tracer.sectors import NO_PLANE, cross, length
from noisemap.tracer.view import View

# The tables have a row for each step of distance, and for each step of the path difference's logarithm.
AIR_STEP, AIR_ROWS = 8.0, 1024
LEAST_DETOUR, ROWS_PER_DECADE, SCREEN_ROWS = 1e-4, 32, 192
# In radians: far more than float32's rounding of a source point.
WEDGE_SLACK = 1e-4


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
    has_walls = is_regular and bool(obstacles.is_ideal.any())
    air, screening = (energy(-loss).astype(np.float32).ravel() for loss in (air, screening))
    return Limits(air, screening, is_flat, is_regular, has_walls)


class Bounds(NamedTuple):
    """From `chord` on there is an element for each candidate: a path that may exist."""

    unit: Array  # per period, the energy that `bound` is a share of
    weight: Array  # [line, band]: the largest share of a unit in the line's power
    walls: Walls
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
    weight, chord = np.zeros(8 * lines, dtype=np.float32), np.zeros(chords, dtype=np.int32)
    return Bounds(np.zeros(3), weight, new_walls(), chord, *np.zeros((11, chords + PADDING), dtype=np.float32))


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


@inlined
def list_candidates(
    obstacles: Obstacles, beams: Array, chords: Chords, points: SourcePoints, count: int, at: Any, bounds: Bounds
) -> int:
    """Keep the source points in range, in their beam and behind its face; note that face and the wall before it."""
    kept = 0
    for index in range(count):
        i, n = np.uint64(index), np.uint64(kept)
        x, y, distance = np.float64(points.x[i]), np.float64(points.y[i]), np.float64(points.distance[i])
        leg, foot, top, exists = distance, -1e6, 1e6, points.spreading[i] > 0
        number = chords.beam[i]
        exists &= (number == DIRECT) | _in_wedge(beams[np.uint64(number)], x, y, distance)
        while number != DIRECT:
            beam = beams[np.uint64(number)]
            ex, ey = beam.x1 - beam.x0, beam.y1 - beam.y0
            inverse = 1 / cross(x, y, ex, ey)
            part, share = cross(beam.x0, beam.y0, ex, ey) * inverse, cross(beam.x0, beam.y0, x, y) * inverse
            exists &= (part > 0) & (part < 1.0001)
            edge = obstacles.edge[np.uint64(beam.edge)]
            leg, foot, top, number = part * distance, foot_at(edge, share), top_at(edge, share), beam.parent
        if not exists:
            continue
        bounds.chord[n], bounds.source[n], bounds.distance[n] = index, at.z + points.z[i], distance
        bounds.east[n], bounds.north[n] = real_point(beams[np.uint64(chords.beam[i])], x, y)
        bounds.face_along[n], bounds.face_foot[n], bounds.face_top[n] = leg, foot, top
        clear = max(leg - 2 * STAND_OFF, 1e-6)
        if chords.plane[i] == NO_PLANE:
            ray = Ray(at.x, at.y, x / distance, y / distance)
            bounds.along[n], bounds.top[n] = wall_off_plane(obstacles, ray, clear, bounds.walls)
        else:
            bounds.along[n], bounds.top[n] = wall_on_plane(bounds.walls, chords.plane[i], clear)
        kept += 1
    return kept


@inlined
def _in_wedge(beam: Any, x: float, y: float, distance: float) -> bool:
    beside = maximum(cross(beam.left_x, beam.left_y, x, y), cross(x, y, beam.right_x, beam.right_y))
    return bool(beside < WEDGE_SLACK * distance)


@inlined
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
    for block in range(0, count, WIDE):
        source, distance, top = load(bounds.source, block), load(bounds.distance, block), load(bounds.top, block)
        path_difference = detour(Sight(lowered_source(source, top), z, distance), load(bounds.along, block), top)
        row = lg(maximum(path_difference * (0.999 / LEAST_DETOUR), 0.1)) * ROWS_PER_DECADE + 1
        store(bounds.row, block, clamp(row, 0.0, SCREEN_ROWS - 1.0))
        heights = (maximum(source, 0.0) + max(z, 0.0)) * int(limits.is_flat)
        east, north = load(bounds.east, block), load(bounds.north, block)
        inverse = 1 / sqrt(east * east + north * north + 1e-12)
        day, late = meteo_loss(east * inverse, north * inverse, heights if limits.is_flat else distance, distance)
        store(bounds.bound, block, passed(minimum(day, late) - 3 * gamma_0(heights, distance)))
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
