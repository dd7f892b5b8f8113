"""What passes along one path in the vertical plane, and its long-term energy."""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.cnossos.inputs import FAVOURABLE, HOMOGENEOUS, OUT_OF_ROOM, RECORDED, Scene, Work
from noisemap.methods.cnossos.section import FULL, NO_OBSTACLE, RECEIVER, Limits, extend
from noisemap.methods.cnossos.terms.air import air_passed, favourable_share
from noisemap.methods.cnossos.terms.boundary import (
    End,
    boundary_passed,
    curved_chain,
    diffracting_edges,
    link,
    sides_of,
    straight_chain,
    top,
)
from noisemap.methods.cnossos.terms.diffraction import chord, clearance, favourable_bend, retro_passed
from noisemap.methods.cnossos.terms.ground import Point
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import Bands, all_bands, bands, lane, total
from noisemap.scene.arrays import NUDGE, SCREEN, Obstacles, Terrain
from noisemap.scene.land import SURVEYS_DIFFER
from noisemap.scene.triangle_search import height_in, locate
from noisemap.tracer.casting import Ray
from noisemap.tracer.paths import STAND_OFF
from noisemap.tracer.sectors import cross, length

# 2.5.6: a reflector is at least this high and wide.
SMALLEST_REFLECTOR = 0.5
# A ray that runs along the ground still meets the foot of a face.
GROUND_SLACK = 0.01
TERRAIN = -2


class Passage(NamedTuple):
    """The shares that pass under both conditions, apart from divergence and air."""

    homogeneous: Bands
    favourable: Bands
    # Where the sound heads for as it leaves the source.
    target: Point


@compiled
def is_wide_enough(edges: Array, objects: Array, index: int, dx: float, dy: float) -> bool:
    """Whether the object that has this edge is wide enough to reflect, seen along a ray."""
    whole, own = objects[edges[index].object], edges[index]
    low, high = math.inf, -math.inf
    if abs(cross(dx, dy, own.x1 - own.x0, own.y1 - own.y0)) >= SMALLEST_REFLECTOR:
        return True
    for other in range(whole.first, whole.stop):
        a, b = cross(dx, dy, edges[other].x0, edges[other].y0), cross(dx, dy, edges[other].x1, edges[other].y1)
        low, high = min(low, a, b), max(high, a, b)
        if high - low >= SMALLEST_REFLECTOR:
            return True
    return False


@inlined
def can_reflect(obstacles: Obstacles, index: int, top_z: float, foot_z: float, dx: float, dy: float) -> bool:
    beside = obstacles.edge[index].roof_beside
    exposed = top_z - (beside if beside > foot_z else foot_z)
    return exposed >= SMALLEST_REFLECTOR and is_wide_enough(obstacles.edge, obstacles.object, index, dx, dy)


@inlined
def lowest_reflection(terrain: Terrain, edge: Any, foot: float, x: float, y: float) -> float:
    """The z below which a ray misses a face at (x, y). On flat ground none does, unless a screen begins higher."""
    is_raised = edge.floating or (edge.kind == SCREEN and foot > edge.ground0 + SURVEYS_DIFFER)
    lowest = foot - GROUND_SLACK if is_raised else -math.inf
    if len(terrain.triangle):
        lowest = max(lowest, height_in(terrain, locate(terrain, x, y), x, y) - GROUND_SLACK)
    return lowest


@inlined
def leg_start(leg: Any) -> tuple[float, float]:
    return leg.eye_x + leg.start * leg.dx, leg.eye_y + leg.start * leg.dy


@inlined
def follow_legs(scene: Scene, work: Work, legs: Array, depth: int, at: Any, count: int, at_faces: bool = True) -> int:
    """Add the stations under legs 0 to `depth` after the first `count`. Returns the last, or FULL."""
    x, y, parent = at.x + NUDGE[0], at.y + NUDGE[1], RECEIVER
    for k in range(depth + 1):
        leg = legs[k]
        stop = leg.stop - (STAND_OFF if at_faces and k < depth else 0.0)
        east, north = leg.eye_x + NUDGE[0] + stop * leg.dx - x, leg.eye_y + NUDGE[1] + stop * leg.dy - y
        size = length(east, north)
        ray = Ray(x, y, east / size, north / size) if size > 1e-6 else Ray(x, y, leg.dx, leg.dy)
        limits = Limits(leg.start, leg.start + size, math.inf, 0.0)
        obstacles = scene.obstacles
        count, _ = extend(
            obstacles.edge, obstacles.grid, scene.terrain, ray, limits, parent, work.hits, work.stations, count
        )
        if count == FULL:
            work.status[OUT_OF_ROOM] = 1
            return FULL
        x, y, parent = x + east, y + north, count - 1
    return parent


@inlined
def _reflection_passed(
    spectra: Array, stations: Array, end: End, bend: float, chain: Array, count: int, legs: Array, depth: int
) -> tuple[bool, Bands]:
    """(2.5.37) for every face, between the edges on either side of it. False if the ray misses a face."""
    share, k, before = all_bands(1.0), 0, end.point
    for number in range(depth, 0, -1):
        leg = legs[np.uint64(number)]
        while k < count and top(stations, link(chain, k)).x >= leg.start:
            before, k = top(stations, link(chain, k)), k + 1
        after, crest = top(stations, link(chain, k)), Point(leg.start, leg.top)
        passes_under = leg.foot > -math.inf and clearance(after, before, Point(leg.start, leg.foot), bend) > 0
        if passes_under or clearance(after, before, crest, bend) <= 0:
            return False, all_bands(0.0)
        share *= bands(spectra, leg.material * 8) * retro_passed(before, crest, after, bend)
    return True, share


@inlined
def keep(values: Array, start: int, shares: Bands) -> None:
    for band in range(8):
        values[start + band] = lane(shares, band)


@compiled
def keep_condition(
    path: Any, condition: int, edges: int, difference: float, boundary: Bands, reflection: Bands
) -> None:
    path["edges"][condition], path["difference"][condition] = edges, difference
    keep(path["boundary"], 8 * condition, boundary)
    keep(path["reflection"], 8 * condition, reflection)


@compiled
def passage(
    spectra: Array, stations: Array, end: End, chain: Array, legs: Array, depth: int, terms: Array, record: bool
) -> Passage:
    """For the source at the `end` of a section, after `depth` reflections. With `record` it fills `terms[0]`."""
    path, count = terms[0], straight_chain(stations, end, chain)
    target, bend = top(stations, link(chain, 0)), favourable_bend(chord(end.point, top(stations, RECEIVER)))
    if record:
        path.screen, path.g_path = _screening_obstacle(stations, chain, count), end.sums.soft / max(end.point.x, 1e-9)
    has_straight, straight_reflection = _reflection_passed(spectra, stations, end, 0.0, chain, count, legs, depth)
    straight, straight_count = diffracting_edges(stations, end, 0.0, chain, count), count
    count = curved_chain(stations, end, bend, chain, count)
    has_curved, curved_reflection = _reflection_passed(spectra, stations, end, bend, chain, count, legs, depth)
    curved = diffracting_edges(stations, end, bend, chain, count) if has_curved else straight

    homogeneous = favourable = all_bands(1.0), math.nan
    sides = sides_of(stations, end, straight)
    if has_straight:
        homogeneous = boundary_passed(stations, end, straight, sides, 0.0)
    if has_curved:
        if curved.first != straight.first or curved.last != straight.last:
            sides = sides_of(stations, end, curved)
        favourable = boundary_passed(stations, end, curved, sides, bend)
    if record:
        keep_condition(path, HOMOGENEOUS, straight_count, homogeneous[1], homogeneous[0], straight_reflection)
        keep_condition(path, FAVOURABLE, count, favourable[1], favourable[0], curved_reflection)
    return Passage(homogeneous[0] * straight_reflection, favourable[0] * curved_reflection, target)


@inlined
def _screening_obstacle(stations: Array, chain: Array, count: int) -> int:
    if not count:
        return NO_OBSTACLE
    return int(stations[chain[0]].obstacle) if stations[chain[0]].obstacle != NO_OBSTACLE else TERRAIN


@inlined
def add_energy(
    scene: Scene, work: Work, way: Passage, power: Any, divergence: float, travelled: float, towards: Any, energy: Array
) -> bool:
    """Add L_LT of (2.5.9a) for a source with a spectrum per period in `power`, which lies `towards` (east, north).

    True if the path is to be recorded; its terms are then in `work.terms`.
    """
    air, inverse = air_passed(scene.weather.air, travelled), 1 / max(length(towards[0], towards[1]), 1e-9)
    path, record = work.terms[0], len(work.paths) > 0
    for period in range(3):
        p = favourable_share(scene.weather.favourable, period, towards[0] * inverse, towards[1] * inverse)
        added = total(power[period] * air * (way.favourable * p + way.homogeneous * (1 - p))) * divergence
        energy[period] += added
        if record:
            path["favourable"][period], path["energy"][period] = p, added
            keep(path["power"], 8 * period, power[period])
    if record:
        path.divergence, path.distance = divergence, travelled
        keep(path["air"], 0, air)
    return record


@compiled
def record_path(work: Work, legs: Array, turns: int, source: Any, row: int, way: int, reflections: int) -> None:
    """Store the path in hand, whose route turns where legs 1 to `turns` start and ends at the `source` (x, y, z)."""
    path = work.terms[0]
    path.row, path.way, path.reflections, path.z = row, way, reflections, source[2]
    last = min(turns, len(path["x"]) - 1)
    for k in range(last):
        path["x"][k], path["y"][k] = leg_start(legs[k + 1])
    for k in range(reflections):
        path["face"][k] = legs[k + 1].edge
    path["x"][last], path["y"][last], path.points = source[0], source[1], last + 1
    if work.status[RECORDED] == len(work.paths):
        work.status[OUT_OF_ROOM] = 1
    else:
        work.paths[np.uint64(work.status[RECORDED])] = path
        work.status[RECORDED] += 1
