"""The kernel for source lines.

A fan of rays leaves the receiver, and each branches at every face that can reflect. The wedge around a ray cuts the
source lines into point sources, which share the ray's section. Wedges in doubt are halved and traced again.
An estimate traces most wedges only near the receiver, and a sample of them beyond.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.cnossos.decks import among_decks
from noisemap.methods.cnossos.fan import NONE, halve, hidden_count, lay_ring, most_doubtful, new_fan, weigh
from noisemap.methods.cnossos.far_field import guess_beyond, new_far_field, survey_far_field
from noisemap.methods.cnossos.inputs import LEG, OUT_OF_ROOM, OVER_THE_TOP, RECORDED, Division, Rules, Scene, Work
from noisemap.methods.cnossos.path_level import (
    add_energy,
    can_reflect,
    follow_legs,
    lowest_reflection,
    passage,
    record_path,
)
from noisemap.methods.cnossos.radiation import ALL_AROUND, as_lden, rail_spectrum, spectrum
from noisemap.methods.cnossos.section import FULL, RECEIVER, Limits, at_station, begin, extend, station_before
from noisemap.methods.cnossos.terms.air import divergence_passed
from noisemap.methods.cnossos.terms.boundary import end_at, top
from noisemap.methods.cnossos.terms.diffraction import chord, clearance, favourable_bend
from noisemap.methods.cnossos.wedges import PIECE, Nearby, Wedge, cut_pieces, gather, new_nearby
from noisemap.methods.sampling import first_draw
from noisemap.model.acoustics import Array
from noisemap.model.settings import MAX_REFLECTIONS
from noisemap.native.jit import compiled, inlined, kernel
from noisemap.native.lanes import total, widened
from noisemap.scene.arrays import NO_MATERIAL, NO_OBJECT, NUDGE
from noisemap.tracer.beams import FACADE_REACH
from noisemap.tracer.casting import Ray, foot_at
from noisemap.tracer.chords import NEAREST
from noisemap.tracer.paths import STAND_OFF
from noisemap.tracer.sectors import length

# A point source farther than this from its direct ray gets a section of its own.
ON_RAY = 0.1
# Unless that ray is blocked where the source's own ray is within this distance of it.
SAME_OBSTACLE = 1.0
FEWEST_FAR_RAYS = 8.0


class Lines(NamedTuple):
    """The segments, those that may be in range of this tile, and the z of the lowest."""

    segments: Array
    candidates: Array
    lowest: float
    near: Nearby
    pieces: Array
    own_legs: Array
    fan: Array
    far_field: Array


def new_lines(segments: Array, candidates: Array, lowest: float, division: Division, scale: int) -> Lines:
    pieces, own_legs = np.zeros(scale * 1024, PIECE), np.zeros(MAX_REFLECTIONS + 1, LEG)
    near = new_nearby(len(candidates))
    return Lines(segments, candidates, lowest, near, pieces, own_legs, new_fan(division), new_far_field())


class Branch(NamedTuple):
    """Where a leg sets out: its face, and the line over that face's top which no reflected ray can rise above."""

    origin: Ray  # the point, and the face's normal
    parent: int
    ceiling: float
    rise: float


@kernel
def line_sources(scene: Scene, lines: Lines, receivers: Array, rules: Rules, work: Work, energies: Array) -> bool:
    """Fill `energies` as [receiver, period]. False if there is too little room to work in."""
    fan, division = lines.fan, rules.division
    for number in range(len(receivers)):
        at, energy = receivers[number], energies[number]
        energy[0] = energy[1] = energy[2] = 0.0
        count = gather(lines.segments, lines.candidates, at.x, at.y, rules.reach, lines.near)
        if not count:
            continue
        begin(work.stations, at)
        if division.near < rules.reach:
            survey_far_field(scene, lines.segments, lines.near, count, division.near, lines.far_field)
        size, heard, free = lay_ring(fan, 0, division.rays, False, min(division.near, rules.reach)), 0.0, 0.0
        for index in range(size):
            _trace(scene, lines, count, rules, work, at, fan[index])
            heard, free = heard + (fan[index].direct + fan[index].reflected), free + fan[index].free_direct
        size = lay_ring(fan, size, hidden_count(division, free, heard) if rules.reflections else 0, True, rules.reach)
        for index in range(division.rays, size):
            _trace(scene, lines, count, rules, work, at, fan[index])
            heard += fan[index].direct + fan[index].reflected
        for index in range(size):
            heard += _make_whole(scene, lines, count, rules, work, at, fan[index], heard)
        for index in range(size):
            weigh(fan, index)
        for _ in range(division.most_splits):
            worst = most_doubtful(fan, size, division.doubt * heard)
            if worst == NONE:
                break
            heard -= fan[worst].direct + fan[worst].reflected
            _forget_paths(work, fan[worst])
            halve(fan, worst, size)
            for index in (worst, size):
                _trace(scene, lines, count, rules, work, at, fan[index])
                heard += fan[index].direct + fan[index].reflected
                heard += _make_whole(scene, lines, count, rules, work, at, fan[index], heard)
            for changed in (np.int64(fan[worst].before), worst, size, np.int64(fan[size].after)):
                weigh(fan, int(changed))
            size += 1
        if division.near < rules.reach:
            _add_far_sample(scene, lines, count, rules, work, at, size, heard, energy)
        if work.status[OUT_OF_ROOM]:
            return False
        for index in range(size):
            for period in range(3):
                energy[period] += fan[index]["energy"][period]
    return True


@inlined
def _forget_paths(work: Work, wedge: Any) -> None:
    """A recorded path without energy is left out of the table."""
    for index in range(wedge.first_path, wedge.stop_path):
        for period in range(3):
            work.paths[index]["energy"][period] = 0.0


@inlined
def _make_whole(
    scene: Scene, lines: Lines, count: int, rules: Rules, work: Work, at: Any, wedge: Any, heard: float
) -> float:
    """Trace a wedge to the end of the range if much may lie there. Returns the change in its energy."""
    before = float(wedge.direct + wedge.reflected)
    if wedge.beyond > rules.division.whole * max(heard, 0.0):
        _forget_paths(work, wedge)
        wedge.stop = rules.reach
        _trace(scene, lines, count, rules, work, at, wedge)
    return float(wedge.direct + wedge.reflected - before)


@inlined
def _add_far_sample(
    scene: Scene, lines: Lines, count: int, rules: Rules, work: Work, at: Any, size: int, heard: float, energy: Array
) -> None:
    """Add the rest of the wedges that stop short, from a sample at even steps of their guesses around the ring."""
    fan, guessed, far = lines.fan, 1e-300, lines.fan[len(lines.fan) - 1]
    for index in range(size):
        guessed += fan[index].beyond
    wanted = max((rules.division.spread * guessed / max(heard, guessed)) ** 2, FEWEST_FAR_RAYS)
    index, due = 0, first_draw(at, 0)
    while True:
        wedge = fan[index]
        chance = min(max(wanted * wedge.beyond / guessed, FEWEST_FAR_RAYS * wedge.width / (4 * math.pi)), 1.0)
        due += chance if wedge.stop < rules.reach else 0.0
        if due >= 1:
            far.bearing, far.width, far.start, far.stop = wedge.bearing, wedge.width, wedge.stop, rules.reach
            _trace(scene, lines, count, rules, work, at, far)
            for period in range(3):
                energy[period] += far["energy"][period] / chance
            for path in range(far.first_path, far.stop_path):
                work.paths[path].weight = 1 / chance
            due -= 1
        index = widened(wedge.after)
        if index == 0:
            return


@compiled
def _trace(scene: Scene, lines: Lines, count: int, rules: Rules, work: Work, at: Any, wedge: Any) -> None:
    """Fill in the energies of a wedge, by following its ray and all the branches of that."""
    leg, energy, tangent = work.legs[0], wedge["energy"], math.tan(wedge.width / 2)
    energy[0] = energy[1] = energy[2] = wedge.free_reflected = wedge.beyond = 0.0
    wedge.first_path = work.status[RECORDED]
    leg.eye_x, leg.eye_y, leg.start = at.x + NUDGE[0], at.y + NUDGE[1], 0.0
    leg.dx, leg.dy = math.sin(wedge.bearing), math.cos(wedge.bearing)
    leg.first, leg.hidden = RECEIVER + 1, False
    branch, depth = Branch(Ray(leg.eye_x, leg.eye_y, 0.0, 0.0), RECEIVER, math.inf, 0.0), 0
    while depth >= 0 and not work.status[OUT_OF_ROOM]:
        _add_leg(scene, lines, count, rules, work, at, depth, branch, tangent, wedge)
        if depth == 0:
            # All that is added from here on is reflected.
            wedge.direct = as_lden(energy[0], energy[1], energy[2]) + wedge.beyond
            wedge.free_direct, wedge.free_reflected = wedge.free_reflected, 0.0
            wedge.horizon = _horizon(scene.obstacles.edge, work.stations, leg.after - 1)
        found = False
        while depth >= 0 and not found:
            if depth < rules.reflections:
                found, branch = _next_face(scene, work, at, depth, wedge.hidden, depth + 1 == rules.reflections)
            depth += 1 if found else -1
    wedge.reflected = as_lden(energy[0], energy[1], energy[2]) + wedge.beyond - wedge.direct
    wedge.stop_path = work.status[RECORDED]


@inlined
def _horizon(edges: Array, stations: Array, last: int) -> int:
    """The object whose top the receiver sees highest, on the section up to station `last`."""
    station = at_station(stations, at_station(stations, max(last, RECEIVER)).edge)
    while station.hull != RECEIVER:
        station = at_station(stations, station.hull)
    return int(edges[station.obstacle].object) if station.obstacle >= 0 else NO_OBJECT


@inlined
def _is_screened(stations: Array, index: int) -> bool:
    """Whether an edge hides the top of a face from the receiver, even along a curved ray."""
    station = at_station(stations, index)
    crest, edge = top(stations, index), top(stations, station.hull)
    return station.hull != RECEIVER and clearance(top(stations, RECEIVER), crest, edge, favourable_bend(crest.x)) > 0


@inlined
def _next_face(scene: Scene, work: Work, at: Any, depth: int, hidden: bool, is_last: bool) -> tuple[bool, Branch]:
    """Lay out leg `depth` + 1 from the next face on leg `depth` that reflects, if there is one.

    It must be, or lead to, a leg that is `hidden` as asked.
    """
    leg, stations, obstacles = work.legs[depth], work.stations, scene.obstacles
    while leg.cursor < leg.after:
        index, leg.cursor = leg.cursor, leg.cursor + 1
        station = at_station(stations, index)
        if station.obstacle < 0:
            continue
        is_hidden = leg.hidden or _is_screened(stations, index)
        if is_hidden != hidden and (is_hidden or is_last):
            continue
        edge = obstacles.edge[np.uint64(station.obstacle)]
        material, foot = edge.right if station.cosine > 0 else edge.left, foot_at(edge, station.share)
        is_own = at.on_facade and depth == 0 and station.x * abs(station.cosine) <= FACADE_REACH
        if (
            material == NO_MATERIAL
            or is_own
            or not can_reflect(obstacles, station.obstacle, station.z, foot, leg.dx, leg.dy)
        ):
            continue
        inverse = math.copysign(1 / length(edge.x1 - edge.x0, edge.y1 - edge.y0), station.cosine)
        nx, ny = (edge.y1 - edge.y0) * inverse, (edge.x0 - edge.x1) * inverse
        new, twice = work.legs[depth + 1], 2 * (leg.dx * nx + leg.dy * ny)
        leg.stop = new.start = station.x
        new.dx, new.dy = leg.dx - twice * nx, leg.dy - twice * ny
        x, y = leg.eye_x + (station.x - STAND_OFF) * leg.dx, leg.eye_y + (station.x - STAND_OFF) * leg.dy
        new.eye_x, new.eye_y = x - station.x * new.dx, y - station.x * new.dy
        new.top, new.foot = station.z, lowest_reflection(scene.terrain, edge, foot, x, y)
        new.edge, new.material, new.first = station.obstacle, material, leg.after
        new.hidden = is_hidden
        before = top(stations, station.hull)
        rise = (station.z - before.z) / max(station.x - before.x, 1e-6)
        parent = station_before(stations, leg.first, index, station.x - STAND_OFF)
        return True, Branch(Ray(x, y, nx, ny), parent, station.z, rise)
    return False, Branch(Ray(0.0, 0.0, 0.0, 0.0), RECEIVER, 0.0, 0.0)


@inlined
def _add_leg(
    scene: Scene,
    lines: Lines,
    count: int,
    rules: Rules,
    work: Work,
    at: Any,
    depth: int,
    branch: Branch,
    tangent: float,
    wedge: Any,
) -> None:
    """Build the section of leg `depth` and add the sources in its wedge."""
    leg, origin, obstacles = work.legs[depth], branch.origin, scene.obstacles
    reach = wedge.stop
    if branch.rise < 0:
        reach = min(reach, leg.start + (lines.lowest - branch.ceiling) / branch.rise)
    ray = Ray(origin.x, origin.y, leg.dx, leg.dy)
    limits = Limits(leg.start, reach, branch.ceiling, branch.rise)
    leg.cursor = leg.first
    leg.after, reach = extend(
        obstacles.edge, obstacles.grid, scene.terrain, ray, limits, branch.parent, work.hits, work.stations, leg.first
    )
    axis = Ray(leg.eye_x - at.x, leg.eye_y - at.y, leg.dx, leg.dy)
    shape = Wedge(axis, tangent, Ray(origin.x - at.x, origin.y - at.y, origin.dx, origin.dy), wedge.start, reach)
    is_wanted = leg.hidden == wedge.hidden and reach > wedge.start
    found = cut_pieces(lines.segments, lines.near, count, at, shape, lines.pieces) if is_wanted else 0
    if leg.after == FULL or found == len(lines.pieces):
        work.status[OUT_OF_ROOM] = 1
        return
    if reach == wedge.stop < rules.reach:
        free, screened = guess_beyond(lines.far_field, work.stations, leg, reach)
        wedge.free_reflected += free * wedge.width
        wedge.beyond += screened * wedge.width
    for i in range(found):
        piece = lines.pieces[np.uint64(i)]
        piece.along = max(piece.along, leg.start + 2 * STAND_OFF)
        if at.z + piece.z < branch.ceiling + branch.rise * (piece.along - leg.start):
            _add_piece(scene, lines, work, at, depth, piece, wedge)


@inlined
def _needs_own_ray(stations: Array, leg: Any, piece: Any) -> bool:
    """Whether a point source beside a direct ray may well have other obstacles than that ray."""
    if abs(piece.aside) <= ON_RAY:
        return False
    close, z = piece.along * min(SAME_OBSTACLE / abs(piece.aside), 1.0), stations[RECEIVER].z
    for index in range(leg.first, leg.after):
        station = at_station(stations, index)
        if station.x >= close:
            break
        if station.edge == index and (station.z - z) * piece.along > piece.z * station.x:
            return False
    return True


@inlined
def _add_piece(scene: Scene, lines: Lines, work: Work, at: Any, depth: int, piece: Any, wedge: Any) -> None:
    segment, legs, stations = lines.segments[np.uint64(piece.segment)], work.legs, work.stations
    leg, along, z = legs[depth], piece.along, at.z + piece.z
    free = leg.after
    if depth == 0 and _needs_own_ray(stations, leg, piece):
        legs = lines.own_legs
        legs[0] = work.legs[0]
        leg, along = legs[0], length(piece.along, piece.aside)
        ahead, aside = piece.along / along, piece.aside / along
        leg.dx, leg.dy, leg.stop = leg.dx * ahead - leg.dy * aside, leg.dy * ahead + leg.dx * aside, along
        station = follow_legs(scene, work, legs, depth, at, free)
        if station == FULL:
            return
        free = station + 1
    else:
        station = station_before(stations, leg.first, leg.after, along)
    end, spectra = end_at(stations, station, along, z, np.float64(segment.ground)), scene.obstacles.spectra
    x, y = leg.eye_x + along * leg.dx, leg.eye_y + along * leg.dy
    way_round = 0.0
    if scene.obstacles.has_special_edges and not segment.is_bridge_noise:
        end = among_decks(scene.obstacles, work, at, end, (x, y, z - segment.height), free)
        way_round = work.underpass.place[0].way_round
    way = passage(spectra, stations, end, work.chain, legs, depth, work.terms, len(work.paths) > 0)
    if not total(way.homogeneous + way.favourable) > 0:
        return
    distance = max(chord(end.point, top(stations, RECEIVER)), NEAREST)
    if segment.radiation == ALL_AROUND:
        power = spectrum(scene.power, segment.power, 1.0)
    else:
        power = rail_spectrum(scene.power, scene.obstacles.edge, spectra, stations, segment, leg, end, way.target)
    # The length of the piece, were all of it as far away as its point source.
    metres = piece.spreading * distance * distance
    power = power[0] * metres, power[1] * metres, power[2] * metres
    divergence = divergence_passed(distance + way_round)
    wedge.free_reflected += total(as_lden(power[0], power[1], power[2])) * divergence
    if add_energy(scene, work, way, power, divergence, distance, (x - at.x, y - at.y), wedge["energy"]):
        record_path(work, legs, depth, (x, y, z), segment.row, OVER_THE_TOP, depth)
