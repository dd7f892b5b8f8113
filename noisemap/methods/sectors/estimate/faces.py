"""The faces that may mirror something for a place. A face gets its beam only once a receiver draws it."""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.sampling import first_draw, next_draw
from noisemap.methods.sectors.inputs import Rules
from noisemap.methods.sectors.work import World
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import (
    NARROW,
    WIDE,
    Real,
    absolute,
    all_bands,
    bits,
    clamp,
    lg,
    load,
    lowest_bit,
    maximum,
    minimum,
    nearest_whole,
    sqrt,
    store,
    where,
    widened,
)
from noisemap.scene.arrays import PADDING, Obstacles
from noisemap.tracer.beams import (
    DIRECT,
    WIDEST_CHORD_SIN,
    likely_faces,
    object_wedge,
    seen_outline,
    start_beam,
)
from noisemap.tracer.casting import SLACK, outline_blocks
from noisemap.tracer.sectors import SECTORS, SECTORS_PER_RADIAN, bearing, cross, length

# Tables by distance have a row for each of these.
NEAREST_ROW, ROW_STEP = 10.0, 1.5
ROW_DISTANCES = (NEAREST_ROW * ROW_STEP ** np.arange(WIDE)).astype(np.float32)
# The cell of the faces that span more than a sector.
WIDE_OPEN = SECTORS * WIDE
# The paths that a line is likely to have off the planes, in a beam of one sector.
BETWEEN_PLANES = 0.3
# The square of the height that a face needs to reflect in full, for each metre that it is away.
FRESNEL_SQUARED = 0.6
UNMADE, NO_BEAM = -1, -2
# An object as it shows in a parent beam.
SIGHTING = np.dtype([("wedge", "f8", 4), ("parent", "i8")])


class Faces(NamedTuple):
    """From `x0` on there is an element for each. Angles are in sectors, and distances along the path."""

    sighting: Array
    ends: Array  # room for those of one block
    x0: Array
    y0: Array
    x1: Array
    y1: Array
    height: Array
    width: Array
    left: Array
    first_distance: Array  # to the first face on the path
    cover: Array  # the paths that it is likely to have for each line in the way, times what it reflects
    draw: Array
    size: Array  # what the loudest class of lines would bring through it, unscreened
    edge: Array
    seen_in: Array  # its sighting
    plane: Array  # the one at or before its left side
    row: Array
    cell: Array  # flat [plane, row of its first distance]
    beam: Array


def new_faces(count: int) -> Faces:
    floats, whole = np.zeros((11, count + PADDING), dtype=np.float32), np.zeros((6, count + PADDING), dtype=np.int32)
    return Faces(np.zeros(count + 1, SIGHTING), np.zeros(4 * NARROW, dtype=np.float32), *floats, *whole)


@compiled
def list_faces(world: World, beams: Array, parents: int, at: Any, reach: float, faces: Faces) -> int:
    """Those that show in the first `parents` beams, and a few that turn out not to. Returns -1 if there is no room."""
    obstacles, count, sightings, front = world.obstacles, 0, 0, (at.front_x, at.front_y)
    for parent in range(parents):
        beam, first = beams[parent], count
        for number in world.nearby:
            whole, before = obstacles.object[np.uint64(number)], count
            shows, wedge = object_wedge(obstacles, whole, beam, at.x, at.y, reach, True, front)
            if not shows:
                continue
            if count + whole.stop - whole.first >= len(faces.sighting):
                return -1
            for block in range(outline_blocks(whole)):
                a, b = seen_outline(obstacles, whole, block, beam, at.x, at.y)
                likely = likely_faces(whole, block, beam, a, b, wedge) & _in_view(beam, a, b, front)
                count = _note(obstacles, faces, count, likely, a, b, whole.first + block * NARROW, sightings)
            own = faces.sighting[np.uint64(sightings)]
            own["wedge"][0], own["wedge"][1], own["wedge"][2], own["wedge"][3] = wedge
            own.parent, sightings = parent, sightings + int(count > before)
        _inherit(beams, parent, faces, first, count)
    return count


@inlined
def _in_view(beam: Any, a: Any, b: Any, front: tuple[float, float]) -> int:
    """The bits of the edges that are neither well behind a facade nor beside the wedge of a mirrored beam."""
    likely = bits(maximum(_ahead(a, front), _ahead(b, front)) > -SLACK)
    if beam.depth:
        left = minimum(cross(beam.left_x, beam.left_y, a[0], a[1]), cross(beam.left_x, beam.left_y, b[0], b[1]))
        right = minimum(cross(a[0], a[1], beam.right_x, beam.right_y), cross(b[0], b[1], beam.right_x, beam.right_y))
        likely &= bits(maximum(left, right) < SLACK)
    return likely


@inlined
def _ahead(point: Any, front: tuple[float, float]) -> Real:
    return point[0] * front[0] + point[1] * front[1] + WIDEST_CHORD_SIN * (absolute(point[0]) + absolute(point[1]))


@inlined
def _note(obstacles: Obstacles, faces: Faces, count: int, likely: int, a: Any, b: Any, first: int, seen: int) -> int:
    ends = faces.ends
    store(ends, 0, a[0])
    store(ends, NARROW, a[1])
    store(ends, 2 * NARROW, b[0])
    store(ends, 3 * NARROW, b[1])
    store(faces.seen_in, count, all_bands(seen))
    while likely:
        k, i, likely = lowest_bit(likely), np.uint64(count), likely & (likely - 1)
        faces.x0[i], faces.y0[i] = ends[np.uint64(k)], ends[np.uint64(k + NARROW)]
        faces.x1[i], faces.y1[i] = ends[np.uint64(k + 2 * NARROW)], ends[np.uint64(k + 3 * NARROW)]
        faces.edge[i], faces.height[i], count = first + k, obstacles.exposed[np.uint64(first + k)], count + 1
    return count


@inlined
def _inherit(beams: Array, parent: int, faces: Faces, first: int, stop: int) -> None:
    """A face's wedge is no wider than its parent's, and its paths start at the first face of that."""
    root, left, width, distance = beams[parent], all_bands(0.0), 1e6, 1e6
    if parent != DIRECT:
        left = bearing(all_bands(root.left_x), all_bands(root.left_y))
        width = length(root.left_x - root.right_x, root.left_y - root.right_y) * SECTORS_PER_RADIAN
        while root.parent != DIRECT:
            root = beams[root.parent]
        distance = min(length(root.x0, root.y0), length(root.x1, root.y1)) if width < 4 else 0.0
    for i in range(first, stop, NARROW):
        store(faces.left, i, left)
        store(faces.width, i, all_bands(width))
        store(faces.first_distance, i, all_bands(distance))


@inlined
def _row(distance: Real) -> Real:
    row = lg(maximum(distance * (1 / NEAREST_ROW), 1.0)) * (1 / math.log10(ROW_STEP))
    return minimum(nearest_whole(row), WIDE - 1.0)


@compiled
def measure_faces(faces: Faces, count: int, rules: Rules, at: Any, loudest: Array) -> None:
    """Fill in the rest. `loudest` has, for each row, what an unscreened ray brings."""
    for i in range(0, count, WIDE):
        x0, y0, x1, y1 = load(faces.x0, i), load(faces.y0, i), load(faces.x1, i), load(faces.y1, i)
        turn, ahead = bearing(cross(x1, y1, x0, y0), x0 * x1 + y0 * y1), x0 * x1 + y0 * y1
        left, width = bearing(x0, y0) + minimum(turn, 0.0), absolute(turn)
        left = where(load(faces.width, i) < width, load(faces.left, i), left)
        left, width = where(left < 0, left + SECTORS, left), minimum(width, load(faces.width, i))
        # Along the line that halves the wedge.
        first, second = sqrt(x0 * x0 + y0 * y0), sqrt(x1 * x1 + y1 * y1)
        distance = sqrt(maximum(2 * first * second * (first * second + ahead), 0.0)) / (first + second + 1e-6)
        plane, before = nearest_whole(left - 0.5), minimum(distance, load(faces.first_distance, i))
        # A beam between two planes can only have the middle of a short line.
        paths = maximum(nearest_whole(left + width - 0.5) - plane, 0.0) + BETWEEN_PLANES * sqrt(width + 1e-4)
        cover = paths * maximum(1.1 - distance * (1 / rules.reach), 0.1)
        if not rules.is_2012:
            height = load(faces.height, i)
            cover = cover * clamp(height * height / (FRESNEL_SQUARED * distance + 1), 1e-3, 1.0)
        plane = clamp(plane, 0.0, SECTORS - 1.0)
        store(faces.cover, i, cover)
        store(faces.width, i, width)
        store(faces.first_distance, i, before)
        store(faces.plane, i, plane)
        store(faces.row, i, _row(distance))
        store(faces.cell, i, where(width < 1.0, plane * WIDE + _row(before), WIDE_OPEN))
    wide, narrow = first_draw(at, 0), first_draw(at, 1)
    for number in range(count):
        n = np.uint64(number)
        # The few wide faces matter most, and so are spread evenly among themselves.
        is_wide = faces.width[n] > 0.4
        wide, narrow = where(is_wide, next_draw(wide), wide), where(is_wide, narrow, next_draw(narrow))
        faces.draw[n], faces.beam[n] = where(is_wide, wide, narrow), UNMADE
        faces.size[n] = faces.cover[n] * loudest[np.uint64(faces.row[n])]


@inlined
def make_beam(obstacles: Obstacles, faces: Faces, face: Any, at: Any, reach: float, beams: Array, count: int) -> bool:
    """Make beam number `count` that of a face, if it has one."""
    own = faces.sighting[np.uint64(faces.seen_in[face])]
    wedge, front = (own["wedge"][0], own["wedge"][1], own["wedge"][2], own["wedge"][3]), (at.front_x, at.front_y)
    index = widened(faces.edge[face])
    return start_beam(obstacles, beams, count, own.parent, index, wedge, at.x, at.y, at.on_facade, reach, front)
