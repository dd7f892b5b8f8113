"""The energy that arrives along one path: IVe formula 2.2 with all its terms."""

from typing import Any, NamedTuple

import numpy as np

from noisemap.compute.road.inputs import Rules
from noisemap.compute.road.shielding import NONE, Tops, shield, unfolded_height
from noisemap.compute.road.source_points import SourcePoints, power, surcharge, surcharge_gain
from noisemap.model.acoustics import Array
from noisemap.model.settings import MAX_REFLECTIONS
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import Bands, all_bands, bands, lane, passed, total
from noisemap.scene.arrays import GROUND, Lines, Obstacles, Terrain
from noisemap.tracer.chords import Chords, View
from noisemap.tracer.paths import Trace, faces_count, find_hits, mean_absorption, mean_ground_level, unfold
from noisemap.tracer.sectors import NO_PLANE, PLANE_X, PLANE_Y, length
from noisemap.transfer.reflection import finite_height_passed
from noisemap.transfer.road import (
    MAIN_CONSTANT,
    RECEIVER_ZONE,
    SOURCE_ZONE,
    air_loss,
    gamma,
    gamma_0,
    gamma_by_distance,
    gamma_by_height,
    hard_strip,
    meteo_passed,
    middle_loss,
    zone_loss,
)
from noisemap.transfer.screening import Sight, curved_ray, ground_effectiveness

# Everything about one path, for `explain`. Terms are in dB, except those named `passed` and the spreading.
PATH = np.dtype(
    [("line", "i4"), ("reflections", "i4"), ("screen", "i4"), ("plane", "i4")]
    + [("x", "f8", MAX_REFLECTIONS + 1), ("y", "f8", MAX_REFLECTIONS + 1), ("face", "i4", MAX_REFLECTIONS + 1)]
    + [(name, "f8") for name in ("z", "distance", "direct_distance", "spreading", "surcharge", "hb", "hw")]
    + [(name, "f8") for name in ("bb", "bm", "bw", "sb", "sw", "screen_distance", "screen_top")]
    + [(name, "f8", 8) for name in ("air", "ground", "screening", "reflection_passed")]
    + [("meteo_passed", "f8", 2), ("energy", "f8", 3)],
    align=True,
)
RECORDED, OUT_OF_ROOM = range(2)


class World(NamedTuple):
    lines: Lines
    obstacles: Obstacles
    terrain: Terrain
    nearby: Array  # the reflecting objects in range of this tile


class Work(NamedTuple):
    seen: View
    mirrored: View
    chords: Chords
    points: SourcePoints
    bound: Array
    beams: Array
    trace: Trace
    tops: Tops
    paths: Array  # empty unless the paths are to be recorded
    status: Array


@inlined
def follow(world: World, work: Work, i: int, at: Any) -> bool:
    """Lay out the legs of the path to source point i; False if it misses a face."""
    plane, x, y = work.chords.plane[i], np.float64(work.points.x[i]), np.float64(work.points.y[i])
    size = length(x, y)
    if plane != NO_PLANE:
        dx, dy = PLANE_X[plane], PLANE_Y[plane]
    else:
        dx, dy = (x / size, y / size) if size > 0 else (0.0, 1.0)
    distance = np.float64(work.points.distance[i])
    return unfold(world.obstacles.edge, work.beams, work.chords.beam[i], (at.x, at.y), dx, dy, distance, work.trace.leg)


@inlined
def sight_of(work: Work, i: int, at: Any, depth: int) -> Sight:
    distance = np.float64(work.points.distance[i])
    return Sight(unfolded_height(work.trace.leg, depth, distance, at.z + work.points.z[i]), at.z, distance)


@inlined
def reflection_passed(world: World, legs: Array, depth: int, sight: Sight) -> Bands:
    """10^(−ΔL_R/10) of 2.11."""
    share = all_bands(1.0)
    for k in range(1, depth + 1):
        leg = legs[k]
        foot, top = unfolded_height(legs, k - 1, leg.start, leg.foot), unfolded_height(legs, k - 1, leg.start, leg.top)
        share *= bands(world.obstacles.spectra, leg.material * 8) * finite_height_passed(sight, leg.start, foot, top)
    return share


@inlined
def by_period(lines: Lines, line: int, share: Bands, day: float, late: float) -> tuple[float, float, float]:
    return (
        total(power(lines, line, 0) * share) * day,
        total(power(lines, line, 1) * share) * late,
        total(power(lines, line, 2) * share) * late,
    )


@inlined
def upper_bound(world: World, work: Work, i: int, at: Any) -> tuple[float, float, float]:
    """What a followed path would bring over hard ground, without screening and without meteo correction."""
    depth, line = work.beams[work.chords.beam[i]].depth, work.chords.line[i]
    sight = sight_of(work, i, at, depth)
    heights = 0.0 if len(world.terrain.triangle) else max(at.z + work.points.z[i], 0.0) + max(at.z, 0.0)
    loss = air_loss(work.points.direct_distance[i]) + middle_loss(gamma_0(heights, sight.distance), 0.0)
    share = passed(loss - world.obstacles.largest_gain) * reflection_passed(world, work.trace.leg, depth, sight)
    gain = MAIN_CONSTANT * work.points.spreading[i] * surcharge_gain(world.lines, world.lines.line[line], at)
    return by_period(world.lines, line, share, gain, gain)


@inlined
def _heights(world: World, work: Work, i: int, at: Any, depth: int) -> tuple[float, float]:
    """h_b and h_w: above the mean ground level of their zones."""
    source, receiver, distance = at.z + work.points.z[i], at.z, np.float64(work.points.distance[i])
    if len(world.terrain.triangle):
        source -= mean_ground_level(world.terrain, work.trace.leg, depth, max(distance - SOURCE_ZONE, 0.0), distance)
        receiver -= mean_ground_level(world.terrain, work.trace.leg, depth, 0.0, min(distance, RECEIVER_ZONE))
    return max(source, 0.0), max(receiver, 0.0)


@inlined
def _crosses_ground(edges: Array, hits: Array, count: int) -> bool:
    found = False
    for index in range(count):
        found |= edges[np.uint64(hits[np.uint64(index)].edge)].kind == GROUND
    return found


@inlined
def _absorptions(world: World, work: Work, i: int, at: Any, hits: int) -> tuple[float, float, float]:
    """B_b, B_m and B_w."""
    edges, hit, distance = world.obstacles.edge, work.trace.hit, np.float64(work.points.distance[i])
    if not _crosses_ground(edges, hit, hits):
        hits = 0
    zone = min(distance, SOURCE_ZONE)
    strip = hard_strip(work.points.sine[i], zone) if world.lines.line[work.chords.line[i]].porous else 0.0
    source = mean_absorption(edges, hit, hits, at.absorption, distance - zone, distance - strip) * (1 - strip / zone)
    middle = 1.0
    if distance > SOURCE_ZONE + RECEIVER_ZONE:
        middle = mean_absorption(edges, hit, hits, at.absorption, RECEIVER_ZONE, distance - SOURCE_ZONE)
    return source, middle, mean_absorption(edges, hit, hits, at.absorption, 0.0, min(distance, RECEIVER_ZONE))


@inlined
def path_energy(world: World, work: Work, rules: Rules, i: int, at: Any) -> tuple[float, float, float]:
    """The energy of source point i by day, evening and night."""
    depth, index, legs = work.beams[work.chords.beam[i]].depth, work.chords.line[i], work.trace.leg
    if not (follow(world, work, i, at) and faces_count(world.obstacles, legs, depth)):
        return 0.0, 0.0, 0.0
    hits = find_hits(world.obstacles, work.trace, work.chords.plane[i], depth, rules.reach)
    if hits >= len(work.trace.hit):
        work.status[OUT_OF_ROOM] = 1
        return 0.0, 0.0, 0.0
    sight = sight_of(work, i, at, depth)
    hb, hw = _heights(world, work, i, at, depth)
    bb, bm, bw = _absorptions(world, work, i, at, hits)

    screening, top = shield(world.obstacles, work.trace, hits, sight, at.absorption, work.tops)
    sb = sw = 1.0
    if top != NONE:
        along = np.float64(work.tops.along[top])
        above_ray = work.tops.z[top] - curved_ray(sight, along)
        sb = ground_effectiveness(above_ray, along, sight.distance, hb)
        sw = ground_effectiveness(above_ray, sight.distance - along, sight.distance, hw)

    ground = middle_loss(gamma_0(hb + hw, sight.distance), bm)
    if bb + bw > 1e-9:
        by_distance = gamma_by_distance(sight.distance)
        ground += zone_loss(gamma(gamma_by_height(hb), by_distance), sb, bb)
        ground += zone_loss(gamma(gamma_by_height(hw), by_distance), sw, bw)
    air, reflection = air_loss(work.points.direct_distance[i]), reflection_passed(world, legs, depth, sight)

    last = legs[depth]
    east, north = last.eye_x + last.stop * last.dx - at.x, last.eye_y + last.stop * last.dy - at.y
    inverse = 1 / max(length(east, north), 1e-9)
    day, late = meteo_passed(east * inverse, north * inverse, hb + hw, sight.distance)
    gain = MAIN_CONSTANT * work.points.spreading[i] * surcharge_gain(world.lines, world.lines.line[index], at)
    energies = by_period(world.lines, index, passed(air + ground + screening) * reflection, day * gain, late * gain)

    if len(work.paths):
        path = record_geometry(world, work, i, at, depth, top)
        path.hb, path.hw, path.bb, path.bm, path.bw, path.sb, path.sw = hb, hw, bb, bm, bw, sb, sw
        for band in range(8):
            path["air"][band], path["ground"][band] = lane(air, band), lane(ground, band)
            path["screening"][band], path["reflection_passed"][band] = lane(screening, band), lane(reflection, band)
        path["meteo_passed"][0], path["meteo_passed"][1] = day, late
        path["energy"][0], path["energy"][1], path["energy"][2] = energies
    return energies


@compiled
def record_geometry(world: World, work: Work, i: int, at: Any, depth: int, top: int) -> Any:
    path = work.paths[work.status[RECORDED]]
    work.status[RECORDED] += 1
    path.line, path.plane, path.reflections = work.chords.line[i], work.chords.plane[i], depth
    for k in range(depth + 1):
        leg = work.trace.leg[k]
        path["x"][k], path["y"][k] = leg.eye_x + leg.stop * leg.dx, leg.eye_y + leg.stop * leg.dy
        path["face"][k] = leg.edge
    path.z, path.spreading = at.z + work.points.z[i], work.points.spreading[i]
    path.distance, path.direct_distance = work.points.distance[i], work.points.direct_distance[i]
    path.surcharge = surcharge(world.lines, world.lines.line[path.line], at)
    path.screen, path.screen_distance, path.screen_top = NONE, np.nan, np.nan
    if top != NONE:
        path.screen = work.trace.hit[work.tops.hit[top]].edge
        path.screen_distance, path.screen_top = work.tops.along[top], work.tops.z[top]
    return path
