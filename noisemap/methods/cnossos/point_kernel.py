"""The kernel for industrial sources: each point gets its direct, lateral and reflected paths."""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.cnossos.decks import among_decks
from noisemap.methods.cnossos.inputs import FAVOURABLE, LEFT, LEG, OUT_OF_ROOM, OVER_THE_TOP, RIGHT, Rules, Scene, Work
from noisemap.methods.cnossos.lateral import NO_WAY, LateralPlane, way_around
from noisemap.methods.cnossos.path_level import (
    Passage,
    add_energy,
    can_reflect,
    follow_legs,
    keep_condition,
    leg_start,
    lowest_reflection,
    passage,
    record_path,
)
from noisemap.methods.cnossos.radiation import spectrum
from noisemap.methods.cnossos.section import FULL, NO_OBSTACLE, RECEIVER, begin
from noisemap.methods.cnossos.terms.air import divergence_passed
from noisemap.methods.cnossos.terms.boundary import End, end_at, open_ground_passed, top
from noisemap.methods.cnossos.terms.diffraction import chord, clearance, favourable_bend, screening, sharpness
from noisemap.methods.cnossos.terms.ground import Point
from noisemap.model.acoustics import Array
from noisemap.model.industry_layers import DIRECTIVITY_ANGLES
from noisemap.native.jit import compiled, inlined, kernel
from noisemap.native.lanes import WIDE, all_bands, bits, load, lowest_bit, passed, total
from noisemap.scene.arrays import NO_OBJECT, NUDGE, PADDING
from noisemap.tracer.beams import BEAM, DIRECT, find_beams, image
from noisemap.tracer.casting import Ray
from noisemap.tracer.chords import NEAREST
from noisemap.tracer.paths import unfold
from noisemap.tracer.sectors import cross, length

# 2.4.1: a piece of a line or an area is smaller than half its distance. This is on the safe side of that.
LARGEST_PIECE = 0.25
# The ground under a lateral path is read this far outside its corners, as the path runs along walls.
CORNER_GAP = 0.001
# Faces are one wall if they agree this well, in metres and in radians.
SAME_WALL = 0.05

# The nodes of a depth-first tree: one that is used stands for all those before `skip`.
SOURCE = np.dtype(
    [(name, "f8") for name in ("x", "y", "z", "size", "share", "ground")]
    # The unit vector of its axis, the cosine of half its opening, and its directivity in dB by the angle to the axis.
    + [("axis_x", "f8"), ("axis_y", "f8"), ("least_cosine", "f8"), ("directivity", "f4", len(DIRECTIVITY_ANGLES))]
    # If its power holds the reflection on a wall: that wall's normal, else 0, and its distance.
    + [(name, "f8") for name in ("normal_x", "normal_y", "gap")]
    + [("row", "i4"), ("skip", "i4"), ("is_point", "?")],
    align=True,
)
_ANGLE_STEP = math.radians(DIRECTIVITY_ANGLES[1])


class Points(NamedTuple):
    """The sources, the reflecting objects in range of this tile, and room for one receiver."""

    sources: Array
    reflectors: Array
    chosen: Array
    x: Array
    y: Array
    beams: Array
    pierced: Array
    corners: Array
    legs: Array


def new_points(sources: Array, reflectors: Array, scale: int) -> Points:
    x, y = np.zeros((2, len(sources) + PADDING), dtype=np.float32)
    return Points(
        sources=sources,
        reflectors=reflectors,
        chosen=np.zeros(len(sources), dtype=np.int64),
        x=x,
        y=y,
        beams=np.zeros(scale * 4096, BEAM),
        pierced=np.zeros((2, scale * 2048), dtype=np.int64),
        corners=np.zeros((scale * 64, 2)),
        legs=np.zeros(scale * 64, LEG),
    )


@kernel
def point_sources(scene: Scene, points: Points, receivers: Array, rules: Rules, work: Work, energies: Array) -> bool:
    """Fill `energies` as [receiver, period]. False if there is too little room to work in."""
    for number in range(len(receivers)):
        at, energy = receivers[number], energies[number]
        energy[0] = energy[1] = energy[2] = 0.0
        begin(work.stations, at)
        count, depth = _choose(points, at, rules.reach), rules.reflections
        beams = find_beams(
            scene.obstacles, points.reflectors, at.x, at.y, at.on_facade, rules.reach, depth, points.beams, False
        )
        if beams == len(points.beams):
            return False
        for beam in range(beams):
            for first in range(0, count, WIDE):
                seen = _in_beam(points, beam, first) & ((1 << min(count - first, WIDE)) - 1)
                while seen:
                    source = points.sources[points.chosen[first + lowest_bit(seen)]]
                    seen &= seen - 1
                    _add_source(scene, points, rules, work, at, beam, source, energy)
        if work.status[OUT_OF_ROOM]:
            return False
    return True


@inlined
def _choose(points: Points, at: Any, reach: float) -> int:
    count = index = 0
    while index < len(points.sources):
        source = points.sources[index]
        distance = length(source.x - at.x, source.y - at.y)
        if source.skip > index + 1 and source.size > LARGEST_PIECE * distance:
            index += 1
            continue
        if distance < reach:
            points.chosen[count], points.x[count], points.y[count] = index, source.x - at.x, source.y - at.y
            count += 1
        index = source.skip
    return count


@inlined
def _in_beam(points: Points, number: int, first: int) -> int:
    """Which of sixteen chosen sources may have their image in a beam."""
    if number == DIRECT:
        return -1
    beam = points.beams[number]
    x, y = image(beam, load(points.x, first), load(points.y, first))
    return bits((cross(beam.left_x, beam.left_y, x, y) < 0.01) & (cross(beam.right_x, beam.right_y, x, y) > -0.01))


@inlined
def _faces_reflect(scene: Scene, legs: Array, depth: int) -> bool:
    for k in range(1, depth + 1):
        leg, before = legs[k], legs[k - 1]
        # Where two faces meet in line, the one that starts there reflects.
        if leg.share > 1 - 1e-9 or not can_reflect(scene.obstacles, leg.edge, leg.top, leg.foot, before.dx, before.dy):
            return False
        x, y = leg_start(leg)
        leg.foot = lowest_reflection(scene.terrain, scene.obstacles.edge[leg.edge], leg.foot, x, y)
    return True


@inlined
def _is_in_power(edges: Array, source: Any, leg: Any) -> bool:
    """Whether the face from which a leg reaches the source is one that its power already holds (2.4.1)."""
    edge, outwards = edges[leg.edge], leg.dx * source.normal_x + leg.dy * source.normal_y
    east, north = edge.x1 - edge.x0, edge.y1 - edge.y0
    is_parallel = abs(east * source.normal_x + north * source.normal_y) < SAME_WALL * length(east, north)
    return bool(outwards > 0 and is_parallel and abs((leg.stop - leg.start) * outwards - source.gap) < SAME_WALL)


@inlined
def _power(scene: Scene, source: Any, leg: Any) -> Any:
    """The spectra that a source sends back along the last leg of a path."""
    cosine = min(max(-leg.dx * source.axis_x - leg.dy * source.axis_y, -1.0), 1.0)
    place, share = math.acos(cosine) / _ANGLE_STEP, source.share if cosine > source.least_cosine else 0.0
    below = min(int(place), len(source["directivity"]) - 2)
    first, second = source["directivity"][below], source["directivity"][below + 1]
    return spectrum(scene.power, source.row, share * passed(-(first + (second - first) * (place - below))))


@inlined
def _add_source(
    scene: Scene, points: Points, rules: Rules, work: Work, at: Any, beam: int, source: Any, energy: Array
) -> None:
    depth, legs, stations = points.beams[beam].depth, work.legs, work.stations
    east, north = image(points.beams[beam], source.x - at.x, source.y - at.y)
    along = length(east, north)
    dx, dy = (east / along, north / along) if along > 0 else (0.0, 1.0)
    if along >= rules.reach or not unfold(scene.obstacles.edge, points.beams, beam, (at.x, at.y), dx, dy, along, legs):
        return
    if not _faces_reflect(scene, legs, depth) or (depth and _is_in_power(scene.obstacles.edge, source, legs[depth])):
        return
    station = follow_legs(scene, work, legs, depth, at, RECEIVER + 1)
    if station == FULL:
        return
    end = end_at(stations, station, along, source.z, source.ground)
    end = among_decks(scene.obstacles, work, at, end, (source.x, source.y, source.z), station + 1)
    way = passage(scene.obstacles.spectra, stations, end, work.chain, legs, depth, work.terms, len(work.paths) > 0)
    if not total(way.homogeneous + way.favourable) > 0:
        return
    distance, towards = max(chord(end.point, top(stations, RECEIVER)), NEAREST), (source.x - at.x, source.y - at.y)
    divergence = divergence_passed(distance + work.underpass.place[0].way_round)
    if add_energy(scene, work, way, _power(scene, source, legs[depth]), divergence, distance, towards, energy):
        record_path(work, legs, depth, (source.x, source.y, source.z), source.row, OVER_THE_TOP, depth)
    if depth == 0 and source.is_point and rules.lateral and along > 0:
        # The very ray of the section, or one that grazes a corner would be blocked and have no way past it.
        _add_lateral(scene, points, work, at, source, end, Ray(at.x + NUDGE[0], at.y + NUDGE[1], dx, dy), energy)


@inlined
def _pierced(edges: Array, stations: Array, end: End, bend: float, objects: Array) -> int:
    """List the objects that block the direct ray, and count them; none if the terrain blocks it too."""
    count, index = 0, stations[end.station].edge
    while index != RECEIVER:
        station = stations[index]
        if clearance(top(stations, RECEIVER), end.point, top(stations, index), bend) > 0:
            if station.obstacle == NO_OBSTACLE or edges[station.obstacle].object == NO_OBJECT:
                return 0
            if not count or objects[count - 1] != edges[station.obstacle].object:
                objects[count], count = edges[station.obstacle].object, count + 1
        index = station.previous_edge
    return count


@compiled
def _add_lateral(
    scene: Scene, points: Points, work: Work, at: Any, source: Any, end: End, ray: Ray, energy: Array
) -> None:
    """(2.5.32) and (2.5.33). Where both conditions' rays pierce the same objects, they share a path."""
    stations, direct = work.stations, chord(end.point, top(work.stations, RECEIVER))
    straight = _pierced(scene.obstacles.edge, stations, end, 0.0, points.pierced[0])
    curved = _pierced(scene.obstacles.edge, stations, end, favourable_bend(direct), points.pierced[1])
    slope, path = (source.z - at.z) / end.point.x, work.terms[0]
    # The curved ray lies above the straight one, so it pierces no other objects.
    for condition in range(1 if curved == straight else 2):
        count = curved if condition == FAVOURABLE else straight
        for side in range(LEFT, RIGHT + 1 if count else 0):
            # Left and right are as the source sees them.
            plane = LateralPlane(ray, end.point.x, at.z, slope, -1.0 if side == LEFT else 1.0)
            size = way_around(scene.obstacles, points.pierced[condition], count, plane, points.corners)
            if size == len(points.corners):
                work.status[OUT_OF_ROOM] = 1
                return
            if size == NO_WAY:
                continue
            travelled, between = _lay_legs(plane, points.corners, size, points.legs)
            last = points.legs[size - 2]
            station = follow_legs(scene, work, points.legs, size - 2, at, end.station + 1, False)
            if station == FULL:
                return
            bent = end_at(stations, station, last.stop, source.z, source.ground)
            share = 1 / screening(travelled - direct, sharpness(between))
            homogeneous = favourable = all_bands(0.0)
            if condition != FAVOURABLE:
                homogeneous = share * open_ground_passed(stations, bent, False)
            if condition == FAVOURABLE or curved == straight:
                favourable = share * open_ground_passed(stations, bent, True)
            way, towards = Passage(homogeneous, favourable, Point(0.0, 0.0)), (ray.dx, ray.dy)
            if add_energy(
                scene, work, way, _power(scene, source, last), divergence_passed(direct), travelled, towards, energy
            ):
                for k in range(2):
                    boundary = favourable if k == FAVOURABLE else homogeneous
                    keep_condition(path, k, size - 2, travelled - direct, boundary, all_bands(1.0))
                path.g_path = bent.sums.soft / last.stop
                record_path(work, points.legs, size - 2, (source.x, source.y, source.z), source.row, side, 0)


@inlined
def _direction(corners: Array, k: int) -> tuple[float, float]:
    along, aside = corners[k + 1, 0] - corners[k, 0], corners[k + 1, 1] - corners[k, 1]
    return along / length(along, aside), aside / length(along, aside)


@inlined
def _lay_legs(plane: LateralPlane, corners: Array, size: int, legs: Array) -> tuple[float, float]:
    """A leg from each corner to the next. Returns the path's length, and that from the first edge to the last."""
    ray, travelled, between = plane.ray, 0.0, 0.0
    x, y, done = ray.x, ray.y, 0.0
    for k in range(size - 1):
        along, aside = corners[k + 1, 0], corners[k + 1, 1]
        run, across = along - corners[k, 0], aside - corners[k, 1]
        step = math.sqrt(run * run * (1 + plane.slope * plane.slope) + across * across)
        travelled, between = travelled + step, between + (step if 0 < k < size - 2 else 0.0)
        if k < size - 2:
            before, after = _direction(corners, k), _direction(corners, k + 1)
            gap = CORNER_GAP / max(length(before[0] - after[0], before[1] - after[1]), 1e-12)
            along, aside = along + (before[0] - after[0]) * gap, aside + (before[1] - after[1]) * gap
        next_x = ray.x + along * ray.dx - plane.side * aside * ray.dy
        next_y = ray.y + along * ray.dy + plane.side * aside * ray.dx
        leg, metres = legs[k], max(length(next_x - x, next_y - y), 1e-9)
        leg.dx, leg.dy, leg.start, leg.stop = (next_x - x) / metres, (next_y - y) / metres, done, done + metres
        leg.eye_x, leg.eye_y = x - done * leg.dx, y - done * leg.dy
        x, y, done = next_x, next_y, done + metres
    return travelled, between
