"""An upper bound on the energy of each path, so that weak ones can be skipped with a known error.

A path brings no more than it would over hard ground, screened only by the most
telling wall between the receiver and the first face.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.sectors.candidates import Candidates, new_candidates
from noisemap.methods.sectors.ground import gamma_0, middle_loss
from noisemap.methods.sectors.meteo import meteo_loss
from noisemap.methods.sectors.rays import per_unit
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
from noisemap.scene.arrays import DIFFRACTOR, FULLY_EFFECTIVE, GROUND, PLAIN, Lines, Obstacles
from noisemap.tracer.beams import DIRECT
from noisemap.tracer.chords import Chords
from noisemap.tracer.sectors import length
from noisemap.tracer.view import View

# The tables have a row for each step of distance, and for each step of the path difference's logarithm.
AIR_STEP, AIR_ROWS = 8.0, 1024
LEAST_DETOUR, ROWS_PER_DECADE, SCREEN_ROWS = 1e-4, 32, 192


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
    unit: Array  # per period, the energy that a bound is a share of
    weight: Array  # [line, band]: the largest share of a unit in the line's power
    found: Candidates


def new_bounds(lines: int, chords: int) -> Bounds:
    return Bounds(np.zeros(3), np.zeros(8 * lines, dtype=np.float32), new_candidates(chords))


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
    per_day, per_evening, per_night = per_unit(unit[0]), per_unit(unit[1]), per_unit(unit[2])
    for n in range(view.line[-1]):
        index = view.line[n]
        most = maximum(power(lines, index, 0) * per_day, power(lines, index, 1) * per_evening)
        most = maximum(most, power(lines, index, 2) * per_night)
        store(bounds.weight, 8 * index, most * surcharge_gain(lines, lines.line[index], at))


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
    found = bounds.found
    for block in range(0, count, WIDE):
        source, distance, top = load(found.source, block), load(found.distance, block), load(found.top, block)
        path_difference = detour(Sight(lowered_source(source, top), z, distance), load(found.along, block), top)
        row = lg(maximum(path_difference * (0.999 / LEAST_DETOUR), 0.1)) * ROWS_PER_DECADE + 1
        store(found.spare, block, clamp(row, 0.0, SCREEN_ROWS - 1.0))
        heights = (maximum(source, 0.0) + max(z, 0.0)) * int(limits.is_flat)
        east, north = load(found.east, block), load(found.north, block)
        inverse = 1 / sqrt(east * east + north * north + 1e-12)
        day, late = meteo_loss(east * inverse, north * inverse, heights if limits.is_flat else distance, distance)
        store(found.size, block, passed(minimum(day, late) - 3 * gamma_0(heights, distance)))
    for candidate in range(count):
        n = np.uint64(candidate)
        i, row, distance = np.uint64(found.chord[n]), int(found.spare[n]), np.float64(found.distance[n])
        air = bands(limits.air, 8 * min(int(distance * (1 / AIR_STEP)), AIR_ROWS - 1))
        most = bands(bounds.weight, 8 * chords.line[i]) * air * bands(limits.screening, 8 * row)
        if chords.beam[i] != DIRECT:
            most *= bands(obstacles.spectra, 8 * beams[np.uint64(chords.beam[i])].material)
            if limits.is_regular:
                sight, along = Sight(np.float64(found.source[n]), z, distance), min(found.face_along[n], distance)
                most *= finite_height_passed(sight, along, found.face_foot[n] - 0.001, found.face_top[n] + 0.001)
        is_open = chords.beam[i] == DIRECT and row == 0
        found.size[n] = math.inf if is_open else found.size[n] * points.spreading[i] * total(most)
