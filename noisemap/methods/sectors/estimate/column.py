"""What all receivers above one place share: their faces, and the beams and chords that any of them has asked for.

Nothing here depends on a receiver's height, so a level is the same whichever storeys are computed with it.
A few loud lines bring most of the energy. Lines are therefore put in classes by their power, and a beam is cut for
each class apart: for the loud ones in many beams, and for the many quiet ones in few.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.sectors.estimate.faces import (
    NO_BEAM,
    ROW_DISTANCES,
    UNMADE,
    Faces,
    list_faces,
    make_beam,
    measure_faces,
    new_faces,
)
from noisemap.methods.sectors.estimate.probes import Probes, lay_fan, new_probes
from noisemap.methods.sectors.inputs import Rules
from noisemap.methods.sectors.rays import per_unit
from noisemap.methods.sectors.source_points import cut_direct, power
from noisemap.methods.sectors.terms import MAIN_CONSTANT, per_band
from noisemap.methods.sectors.work import OUT_OF_ROOM, Work, World
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import (
    NARROW,
    WIDE,
    all_bands,
    all_lanes,
    bands,
    load,
    maximum,
    passed,
    sqrt,
    store,
    total,
    widened,
)
from noisemap.scene.arrays import PADDING, Lines
from noisemap.tracer.beams import find_beams
from noisemap.tracer.chords import Chords, new_chords, room
from noisemap.tracer.images import cut_images
from noisemap.tracer.paths import forget_planes
from noisemap.tracer.sectors import length
from noisemap.tracer.view import View, finish_spines, look, new_view, put_spine

CLASSES, CLASS_RATIO = 4, 5.0
# Faces get probes up to about 90 m.
LAST_PROBED_ROW = 5
LOW_BANDS = per_band(1, 1, 1, 0, 0, 0, 0, 0)
# In dB per metre, for the other bands together.
HIGH_AIR = 0.004
UNCUT = -1
BEAMS, SHELVED, FACES = range(3)


class Emitters(NamedTuple):
    """The lines to cut. The world's lines first[i] up to first[i + 1] sound on line i, each `lift` above it."""

    lines: Lines
    first: Array
    lift: Array
    is_dipole: Array  # empty if none is


class Column(NamedTuple):
    used: Array
    unit: Array  # per period, the energy that guesses are a share of
    source: Array  # the mean z of the lines that matter
    low: Array  # per source, the largest share of a unit in its low bands, and in the others
    high: Array
    kind: Array  # per source, the class of its line
    loudness: Array  # per line in range
    classed: View
    spines: Array  # [class, first or stop]
    typical: Array  # flat [class, row]: the root mean square of what an unscreened ray brings
    loudest: Array  # per row, the most of that in any class
    faces: Faces
    probes: Probes
    shelf: Chords  # their z is above the datum
    shelved: Array  # flat [beam, class, first or stop]


def new_column(world: World, emitters: Emitters, work: Work) -> Column:
    seen, beams = work.seen, len(work.beams) + PADDING
    low, high = np.zeros((2, len(world.lines.line)), dtype=np.float32)
    return Column(
        used=np.zeros(3, dtype=np.int64),
        unit=np.zeros(3),
        source=np.zeros(1),
        low=low,
        high=high,
        kind=np.zeros(len(low), dtype=np.int8),
        loudness=np.zeros(len(emitters.lines.line)),
        classed=new_view(len(emitters.lines.x))._replace(x=seen.x, y=seen.y, z=seen.z, bearing=seen.bearing),
        spines=np.zeros((CLASSES, 2), dtype=np.int64),
        typical=np.zeros(CLASSES * WIDE, dtype=np.float32),
        loudest=np.zeros(WIDE, dtype=np.float32),
        faces=new_faces(3 * beams),
        probes=new_probes(beams, len(work.chords.line)),
        shelf=new_chords(room(work.chords)),
        shelved=np.zeros(beams * CLASSES * 2, dtype=np.int32),
    )


@inlined
def shares_column(at: Any, other: Any) -> bool:
    same_place = at.x == other.x and at.y == other.y and at.on_facade == other.on_facade
    return bool(same_place and at.front_x == other.front_x and at.front_y == other.front_y)


@compiled
def survey(world: World, emitters: Emitters, work: Work, rules: Rules, at: Any, column: Column) -> bool:
    """Begin the column of a receiver. False if there is no room."""
    look(emitters.lines, at.x, at.y, 0.0, work.seen, rules.reach)
    direct = cut_direct(emitters.lines, work.seen, at, rules.reach, column.shelf)
    depth, front = rules.reflections if direct else 0, (at.front_x, at.front_y)
    parents = find_beams(
        world.obstacles, world.nearby, at.x, at.y, at.on_facade, rules.reach, depth - 1, work.beams, True, front
    )
    if parents == len(work.beams) or direct > room(column.shelf):
        return False
    faces = list_faces(world, work.beams, parents if depth else 0, at, rules.reach, column.faces)
    forget_planes(work.trace)
    column.used[BEAMS], column.used[SHELVED], column.used[FACES] = parents, direct, faces
    column.shelved[0], column.shelved[1], column.probes.used[0] = 0, direct, 0
    _weigh_sources(world.lines, emitters, work.seen, column)
    _class_lines(emitters, work.seen, at, column)
    measure_faces(column.faces, faces, rules, at, column.loudest)
    return faces >= 0


@inlined
def _weigh_sources(sources: Lines, emitters: Emitters, view: View, column: Column) -> None:
    """The units have about the ratios that the periods will have in the result."""
    day = evening = night = all_bands(0.0)
    for n in range(view.line[-1]):
        nearness = MAIN_CONSTANT / (100 + length(view.x0[n], view.y0[n]) * length(view.x1[n], view.y1[n]))
        for source in range(emitters.first[view.line[n]], emitters.first[view.line[n] + 1]):
            day += power(sources, source, 0) * nearness
            evening += power(sources, source, 1) * nearness
            night += power(sources, source, 2) * nearness
    unit = column.unit
    unit[0], unit[1], unit[2] = total(day), total(evening), total(night)
    per_day, per_evening, per_night = per_unit(unit[0]), per_unit(unit[1]), per_unit(unit[2])
    weights = heights = 1e-30
    for n in range(view.line[-1]):
        column.loudness[n] = 0.0
        for source in range(emitters.first[view.line[n]], emitters.first[view.line[n] + 1]):
            most = maximum(power(sources, source, 0) * per_day, power(sources, source, 1) * per_evening)
            most = maximum(most, power(sources, source, 2) * per_night)
            column.low[source] = total(most * bands(LOW_BANDS, 0))
            column.high[source] = total(most * (1 - bands(LOW_BANDS, 0)))
            column.loudness[n] += total(most)
        weight = column.loudness[n] / (100 + view.x0[n] ** 2 + view.y0[n] ** 2)
        weights, heights = weights + weight, heights + weight * view.z[emitters.lines.line[view.line[n]].first]
    column.source[0] = heights / weights


@inlined
def _class_lines(emitters: Emitters, view: View, at: Any, column: Column) -> None:
    least, count, loudest = 0.0, 0, all_lanes(0.0)
    for n in range(view.line[-1]):
        least = max(least, column.loudness[n])
    for kind in range(CLASSES):
        most, least = least if kind else math.inf, least / CLASS_RATIO if kind + 1 < CLASSES else -1.0
        first, squares = count, all_lanes(0.0)
        for n in range(view.line[-1]):
            if least < column.loudness[n] <= most:
                line = emitters.lines.line[view.line[n]]
                for source in range(emitters.first[view.line[n]], emitters.first[view.line[n] + 1]):
                    column.kind[source] = kind
                put_spine(column.classed, count, line, view.line[n])
                east, north = max(line.xmin - at.x, at.x - line.xmax, 0.0), max(line.ymin - at.y, at.y - line.ymax, 0.0)
                far = load(ROW_DISTANCES, 0) + length(east, north)
                heard = (0.9 * passed(far * HIGH_AIR) + 0.1) * column.loudness[n] / far
                squares += heard * heard * line.length / (far + line.length / 2)
                count += 1
        finish_spines(column.classed, first, count)
        column.spines[kind, 0], column.spines[kind, 1] = first, count
        count += -count % NARROW
        store(column.typical, kind * WIDE, sqrt(squares))
        loudest = maximum(loudest, sqrt(squares))
    store(column.loudest, 0, loudest)


@inlined
def beam_of(world: World, work: Work, reach: float, at: Any, column: Column, face: Any) -> int:
    """The number of a face's beam, or NO_BEAM. It is made when it is first asked for."""
    faces, number = column.faces, column.used[BEAMS]
    if faces.beam[face] == UNMADE:
        faces.beam[face] = NO_BEAM
        if number == len(work.beams):
            work.status[OUT_OF_ROOM] = 1
        elif make_beam(world.obstacles, faces, face, at, reach, work.beams, number):
            faces.beam[face], column.used[BEAMS] = number, number + 1
            store(column.shelved, number * CLASSES * 2, all_bands(UNCUT))
            if not lay_fan(column.probes, work.beams, number, faces.row[face] <= LAST_PROBED_ROW):
                work.status[OUT_OF_ROOM] = 1
    return widened(faces.beam[face])


@inlined
def shelved(emitters: Emitters, work: Work, reach: float, column: Column, beam: int, kind: int) -> tuple[int, int]:
    """Where the chords of a class of lines in a beam lie on the shelf. They are cut when they are first asked for."""
    slot = np.uint64((beam * CLASSES + kind) * 2)
    if column.shelved[slot] == UNCUT:
        first, spines = column.used[SHELVED], (column.spines[kind, 0], column.spines[kind, 1])
        stop = cut_images(
            emitters.lines, column.classed, spines, work.mirrored, work.beams, beam, reach, column.shelf, first
        )
        column.shelved[slot], column.shelved[slot + np.uint64(1)], column.used[SHELVED] = first, stop, stop
    return widened(column.shelved[slot]), widened(column.shelved[slot + np.uint64(1)])
