"""What a beam or a path is likely to bring, from the walls around the receiver alone. No level depends on it.

The spectrum is taken as two bands, and nothing is known of the ground or of the buildings near the source.
"""

import math
from typing import Any

import numpy as np

from noisemap.methods.sectors.candidates import Candidates
from noisemap.methods.sectors.estimate.column import HIGH_AIR, Column
from noisemap.methods.sectors.estimate.faces import NEAREST_ROW, ROW_DISTANCES, ROW_STEP, WIDE_OPEN, Faces
from noisemap.methods.sectors.estimate.probes import probed_wall
from noisemap.methods.sectors.inputs import Rules
from noisemap.methods.sectors.reflection import fresnel_zone
from noisemap.methods.sectors.screening import Sight, detour
from noisemap.methods.sectors.walls import SLOTS, Walls, last_wall
from noisemap.methods.sectors.work import Work
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import WIDE, Real, all_lanes, clamp, load, maximum, minimum, passed, store, where, widened
from noisemap.scene.arrays import Obstacles
from noisemap.tracer.sectors import SECTORS

# In metres, for the low bands and for the others.
LOW_WAVE, HIGH_WAVE = 2.3, 0.4
LOW_SHARE = 0.1
# A beam's sources are taken to lie this far beyond a wall.
BEYOND = 200.0
# Keeps every path that exists in the draw.
LEAST_REFLECTED = 1e-3
# Of a beam's sound, where no wall stands before its face.
MOST_PASSED = 0.8
# A probe is not quite the path, so its path difference counts up to this.
LARGEST_PROBED = 3.0
# From OPEN_UP_TO metres on, and fully after CLOSING more, an open path is taken to pass 1 / (1 + FURTHER_ON).
OPEN_UP_TO, CLOSING, FURTHER_ON = 100.0, 300.0, 3.0


@inlined
def _screen_passed(path_difference: Real, wavelength: float) -> Real:
    """Close to 10^(−F/10) of IVe table 2.8."""
    n = path_difference * (2 / wavelength)
    return where(n > 0, maximum(1 / (3 + 20 * n), 10**-2.5), minimum(1 / 3 - 3 * n, 1.0))


@inlined
def _face_passed(sight: Sight, along: Real, foot: Real, top: Real, wavelength: float) -> Real:
    low, high = fresnel_zone(sight, along, all_lanes(wavelength))
    share = maximum((minimum(high, top) - maximum(low, foot)) / (high - low), 0.0)
    return share * share


@compiled
def guess_skyline(column: Column, walls: Walls, at: Any, skyline: Array, by_cell: Array) -> None:
    """Fill `skyline` with the share that passes each wall, and `by_cell` with the most that reaches a narrow face."""
    for block in range(0, SECTORS * SLOTS, WIDE):
        along = minimum(load(walls.along, block), 1e4)
        difference = detour(Sight(all_lanes(column.source[0]), at.z, 2 * along + BEYOND), along, load(walls.top, block))
        low, high = _screen_passed(difference, LOW_WAVE), _screen_passed(difference, HIGH_WAVE)
        store(skyline, block, minimum(LOW_SHARE * low + (1 - LOW_SHARE) * high, MOST_PASSED))
    nearest = load(ROW_DISTANCES, 0) * (0.95 / math.sqrt(ROW_STEP)) - 1
    nearest, following = where(nearest < NEAREST_ROW, 0.0, nearest), all_lanes(0.0)
    for number in range(SECTORS, -1, -1):
        plane, share = number % SECTORS, all_lanes(1.0)
        for slot in range((plane + 1) * SLOTS - 1, plane * SLOTS - 1, -1):
            share = where(nearest >= walls.along[np.uint64(slot)], skyline[np.uint64(slot)], share)
        store(by_cell, number * WIDE, maximum(share, following))
        following = share
    by_cell[WIDE_OPEN] = 1.0


@inlined
def face_share(faces: Faces, face: Any, walls: Walls, skyline: Array) -> float:
    """What the walls before a face leave of its sound."""
    plane, before, most = widened(faces.plane[face]), max(faces.first_distance[face] * 0.95 - 1, 1e-3), 0.0
    for _ in range(2 + int(faces.width[face])):
        most = maximum(most, skyline[last_wall(walls, plane, before)])
        plane = plane + 1 if plane + 1 < SECTORS else 0
    return most


@inlined
def guess_paths(
    obstacles: Obstacles, work: Work, column: Column, rules: Rules, found: Candidates, count: int, at: Any
) -> None:
    """Fill `found.size`, as a share of the column's units."""
    chords, points, probes = work.chords, work.points, column.probes
    for candidate in range(count):
        n = np.uint64(candidate)
        i = np.uint64(found.chord[n])
        line, spreading = np.uint64(chords.line[i]), points.spreading[i]
        found.size[n], found.spare[n] = column.high[line] * spreading, column.low[line] * spreading
        probes.path_along[n], probes.path_top[n] = probed_wall(obstacles, work, at, column.source[0], probes, i)
    for block in range(0, count, WIDE):
        distance = load(found.distance, block)
        sight = Sight(load(found.source, block), at.z, distance)
        difference = detour(sight, load(found.along, block), load(found.top, block))
        along = load(probes.path_along, block)
        probed = minimum(detour(sight, along, load(probes.path_top, block)), LARGEST_PROBED)
        difference = where(along < distance, maximum(probed, difference), difference)
        # A long path that no near wall screens is mostly screened further on.
        further_on = clamp((distance - OPEN_UP_TO) * (1 / CLOSING), 0.0, 1.0) * FURTHER_ON
        low = minimum(_screen_passed(difference, LOW_WAVE), 1 / (1 + further_on * (HIGH_WAVE / LOW_WAVE)))
        high = minimum(_screen_passed(difference, HIGH_WAVE), 1 / (1 + further_on))
        if not rules.is_2012:
            along, foot = minimum(load(found.face_along, block), distance), load(found.face_foot, block)
            top = load(found.face_top, block)
            low_face = maximum(_face_passed(sight, along, foot, top, LOW_WAVE), LEAST_REFLECTED)
            low = low * low_face
            high = high * maximum(_face_passed(sight, along, foot, top, HIGH_WAVE), low_face * 0.2)
        high = high * passed(distance * HIGH_AIR)
        store(found.size, block, load(found.spare, block) * low + load(found.size, block) * high)
