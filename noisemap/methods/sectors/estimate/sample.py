"""One receiver's sample, in two stages: beams before their images are cut, and then paths before they are traced.

A method's kernel calls `begin`, and then, until `tally.goes_on` says no, traces the rays of `choose_rays`.
"""

from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.sampling import first_draw, next_draw
from noisemap.methods.sectors.candidates import Candidates, list_candidates, new_candidates
from noisemap.methods.sectors.estimate.column import (
    CLASSES,
    FACES,
    SHELVED,
    Column,
    Emitters,
    beam_of,
    new_column,
    shares_column,
    shelved,
    survey,
)
from noisemap.methods.sectors.estimate.faces import NO_BEAM, WIDE_OPEN
from noisemap.methods.sectors.estimate.guesses import face_share, guess_paths, guess_skyline
from noisemap.methods.sectors.inputs import Rules
from noisemap.methods.sectors.rays import END
from noisemap.methods.sectors.source_points import dipole, place
from noisemap.methods.sectors.walls import SLOTS, find_walls
from noisemap.methods.sectors.work import OUT_OF_ROOM, RECORDED, Work, World
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import WIDE, bits, first_bits, load, lowest_bit, maximum, minimum, store, where, widened
from noisemap.tracer.chords import ends, halve_long_chords, room
from noisemap.tracer.sectors import NO_PLANE, SECTORS

# `listing` is the size with which its beam and class were drawn. Once it is traced, `weight` is what it counts for.
PATH = np.dtype(
    [(name, "f4") for name in ("z", "distance", "spreading", "sine", "guess", "listing", "weight")]
    + [("energy", "f4", 3)]
    + [(name, "i4") for name in ("line", "next", "ray", "record")]
)
RAY = np.dtype(
    [(name, "f4") for name in ("x", "y", "distance", "guess", "draw", "beam_error", "path_error")]
    + [(name, "i4") for name in ("plane", "beam", "first")]
)
UNTRACED = -2
PATHS, RAYS, TRACED, CAST, ROUNDS = range(5)
THRESHOLD, DRAW = range(2)
# Few enough to stay in the nearest cache.
CHORDS_AT_ONCE = 128
SMALLEST_GUESS = 1e-30
# The first threshold is this share of all that is guessed, of which the faces' rough guesses count for a part.
FIRST_THRESHOLD, FACES_HEARD = 0.006, 0.1
# A face is drawn as if it brought this many times its guess, and a path on a ray that is cast anyway likewise.
FACE_MARGIN, RAY_MARGIN = 8.0, 4.0


class Sample(NamedTuple):
    column: Column
    found: Candidates
    skyline: Array
    by_cell: Array
    merit: Array  # per face, the most that it is guessed to bring, over its draw
    listed: Array  # per face, a bit for each class
    listing: Array  # flat [beam, class]: the size with which it was drawn
    path: Array
    ray: Array
    latest: Array  # for each plane, the ray that was last started on it
    chosen: Array  # the rays of this round
    traced: Array  # the paths of all rounds
    used: Array
    state: Array


def new_sample(world: World, emitters: Emitters, work: Work) -> Sample:
    paths, column = room(work.chords), new_column(world, emitters, work)
    chosen, traced = np.zeros((2, paths), dtype=np.int32)
    return Sample(
        column=column,
        found=new_candidates(len(work.chords.line)),
        skyline=np.zeros(SECTORS * SLOTS, dtype=np.float32),
        by_cell=np.zeros(WIDE_OPEN + WIDE, dtype=np.float32),
        merit=np.zeros(len(column.faces.size), dtype=np.float32),
        listed=np.zeros(len(column.faces.size), dtype=np.int8),
        listing=np.full(len(work.beams) * CLASSES, np.inf, dtype=np.float32),
        path=np.zeros(paths, PATH),
        ray=np.zeros(paths, RAY),
        latest=np.zeros(SECTORS + 1, dtype=np.int32),
        chosen=chosen,
        traced=traced,
        used=np.zeros(5, dtype=np.int64),
        state=np.zeros(2),
    )


@compiled
def begin(
    world: World, emitters: Emitters, work: Work, rules: Rules, receivers: Array, number: int, sample: Sample
) -> bool:
    """List a receiver's direct paths, and set the first threshold. False if there is no room."""
    at, column, walls = receivers[number], sample.column, sample.found.walls
    is_surveyed = number > 0 and shares_column(at, receivers[number - 1])
    if not (is_surveyed or survey(world, emitters, work, rules, at, column)):
        return False
    if not find_walls(world.obstacles, work.trace, at, rules.reach, True, walls):
        return False
    guess_skyline(column, walls, at, sample.skyline, sample.by_cell)
    for k in range(len(sample.used)):
        sample.used[k] = 0
    sample.state[DRAW] = first_draw(at, 2)
    count = _take_down(emitters, work, column, (0, widened(column.shelved[1])), at, 0)
    _list_paths(world, emitters, work, rules, at, sample, count)
    heard = 0.0
    for n in range(sample.used[RAYS]):
        heard += sample.ray[n].guess
    mirrored, faces = 0.0, column.faces
    for face in range(column.used[FACES]):
        i = np.uint64(face)
        size = sample.by_cell[np.uint64(faces.cell[i])] * faces.size[i]
        sample.listed[i], sample.merit[i], mirrored = 0, size / faces.draw[i], mirrored + size
    sample.state[THRESHOLD] = (heard + FACES_HEARD * mirrored) * FIRST_THRESHOLD
    return not work.status[OUT_OF_ROOM]


@compiled
def choose_rays(world: World, emitters: Emitters, work: Work, rules: Rules, at: Any, sample: Sample) -> int:
    """Add to the sample what the threshold now lets in. Returns the number of rays in `chosen`."""
    column, threshold, count = sample.column, sample.state[THRESHOLD], 0
    faces, least, block, likely = column.faces, threshold * (0.999 / FACE_MARGIN), 0, 0
    while likely or block < column.used[FACES]:
        if not likely:
            likely = bits(load(sample.merit, block) >= least) & first_bits(column.used[FACES] - block)
            block += WIDE
            continue
        i, likely = np.uint64(block - WIDE + lowest_bit(likely)), likely & (likely - 1)
        most = sample.by_cell[np.uint64(faces.cell[i])]
        share = minimum(face_share(faces, i, sample.found.walls, sample.skyline), most)
        for kind in range(CLASSES):
            size = share * faces.cover[i] * column.typical[np.uint64(kind * WIDE + faces.row[i])] * FACE_MARGIN
            if size < faces.draw[i] * threshold or size == 0 or sample.listed[i] >> kind & 1:
                continue
            sample.listed[i] |= 1 << kind
            beam = beam_of(world, work, rules.reach, at, column, i)
            if beam != NO_BEAM:
                sample.listing[np.uint64(beam * CLASSES + kind)] = size
                span = shelved(emitters, work, rules.reach, column, beam, kind)
                count = _take_down(emitters, work, column, span, at, count)
        if count >= CHORDS_AT_ONCE:
            _list_paths(world, emitters, work, rules, at, sample, count)
            count = 0
    _list_paths(world, emitters, work, rules, at, sample, count)
    return 0 if work.status[OUT_OF_ROOM] else _chain_paths(sample)


@inlined
def _take_down(emitters: Emitters, work: Work, column: Column, span: Any, at: Any, count: int) -> int:
    """Add chords from the shelf to those in hand: one for each source, as the receiver sees it."""
    shelf, chords = column.shelf, work.chords
    if column.used[SHELVED] > room(shelf):
        work.status[OUT_OF_ROOM] = 1
        return count
    for position in range(span[0], span[1]):
        i = np.uint64(position)
        line = np.uint64(shelf.line[i])
        for source in range(emitters.first[line], emitters.first[line + np.uint64(1)]):
            k, lift = np.uint64(min(count, room(chords))), emitters.lift[np.uint64(source)] - at.z
            chords.ax[k], chords.ay[k], chords.az[k] = shelf.ax[i], shelf.ay[i], shelf.az[i] + lift
            chords.bx[k], chords.by[k], chords.bz[k] = shelf.bx[i], shelf.by[i], shelf.bz[i] + lift
            chords.plane_x[k], chords.plane_y[k] = shelf.plane_x[i], shelf.plane_y[i]
            chords.plane[k], chords.line[k], chords.beam[k] = shelf.plane[i], source, shelf.beam[i]
            count += 1
    return count


@compiled
def _list_paths(
    world: World, emitters: Emitters, work: Work, rules: Rules, at: Any, sample: Sample, count: int
) -> None:
    """Put the paths of the chords in hand on their rays, each with its guess."""
    chords, points, found = work.chords, work.points, sample.found
    count = halve_long_chords(chords, 0, count)
    if count >= min(room(chords), len(sample.path) - sample.used[PATHS]):
        work.status[OUT_OF_ROOM] = 1
        return
    place(chords, count, at, rules, True, points)
    if len(emitters.is_dipole):
        _radiate(emitters, work, count, found.spare)
    count = list_candidates(world.obstacles, work.beams, chords, points, count, at, found)
    guess_paths(world.obstacles, work, sample.column, rules, found, count, at)
    for candidate in range(count):
        n = np.uint64(candidate)
        _add_path(sample, work, np.uint64(found.chord[n]), maximum(found.size[n], SMALLEST_GUESS))


@inlined
def _radiate(emitters: Emitters, work: Work, count: int, shares: Array) -> None:
    chords, points = work.chords, work.points
    for i in range(0, count, WIDE):
        a, b = ends(chords, i)
        store(shares, i, dipole(a, b, load(points.x, i), load(points.y, i), load(points.z, i)))
    for position in range(count):
        k = np.uint64(position)
        points.spreading[k] *= where(emitters.is_dipole[np.uint64(chords.line[k])], shares[k], 1.0)


@inlined
def _add_path(sample: Sample, work: Work, i: Any, guess: float) -> None:
    """Paths must come beam by beam. Off the planes only those above each other share a ray."""
    chords, points, number, new = work.chords, work.points, sample.used[PATHS], sample.used[RAYS]
    plane, beam, x, y = chords.plane[i], chords.beam[i], points.x[i], points.y[i]
    # The next free ray is made ready in any case, which costs less than a wrongly guessed branch.
    ray, draw = sample.ray[np.uint64(new)], next_draw(sample.state[DRAW])
    ray.x, ray.y, ray.plane, ray.beam, ray.first, ray.guess, ray.draw = x, y, plane, beam, END, 0.0, draw
    latest = min(sample.latest[np.uint64(plane + 1)], new)
    ray = sample.ray[np.uint64(latest)]
    is_abreast = (plane != NO_PLANE) | ((ray.x == x) & (ray.y == y))
    joins = (latest < new) & (ray.plane == plane) & (ray.beam == beam) & is_abreast
    chosen = np.uint64(new + int(joins) * (latest - new))
    sample.ray[chosen].guess += guess
    path, kind = sample.path[np.uint64(number)], sample.column.kind[np.uint64(chords.line[i])]
    path.z, path.distance, path.spreading, path.sine = (
        points.z[i],
        points.distance[i],
        points.spreading[i],
        points.sine[i],
    )
    path.line, path.ray, path.next, path.guess = chords.line[i], chosen, UNTRACED, guess
    path.listing = sample.listing[np.uint64(beam * CLASSES + kind)]
    sample.latest[np.uint64(plane + 1)] = chosen
    sample.state[DRAW] = where(joins, sample.state[DRAW], draw)
    sample.used[PATHS], sample.used[RAYS] = number + 1, new + 1 - int(joins)


@inlined
def path_chance(sample: Sample, path: Any) -> float:
    """The chance of a listed path to be traced. Those that matter on their ray are taken or left together."""
    size = min(sample.ray[np.uint64(path.ray)].guess, RAY_MARGIN * path.guess)
    return float(min(size / min(sample.state[THRESHOLD], np.float64(path.listing)), 1.0))


@inlined
def _chain_paths(sample: Sample) -> int:
    rays = 0
    for number in range(sample.used[PATHS]):
        path = sample.path[np.uint64(number)]
        ray = sample.ray[np.uint64(path.ray)]
        if (path.next != UNTRACED) | (path_chance(sample, path) < ray.draw):
            continue
        if ray.first == END:
            sample.chosen[np.uint64(rays)], ray.distance, rays = path.ray, 0.0, rays + 1
        path.next, ray.first, ray.distance = ray.first, number, max(ray.distance, path.distance)
        path["energy"][0] = path["energy"][1] = path["energy"][2] = 0.0
        path.record, sample.traced[np.uint64(sample.used[TRACED])] = END, number
        sample.used[TRACED] += 1
    sample.used[CAST] += rays
    return rays


@inlined
def take_chain(ray: Any) -> int:
    """The first of the paths to trace on a chosen ray."""
    first, ray.first = widened(ray.first), END
    return first


@inlined
def keep(path: Any, work: Work, energies: tuple[float, float, float]) -> int:
    """Note what a path brings, and give the next on its ray."""
    path["energy"][0], path["energy"][1], path["energy"][2] = energies
    path.record = work.status[RECORDED] - 1
    return widened(path.next)
