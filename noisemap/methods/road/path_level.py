"""The energy that arrives along one path: IVe formula 2.2 with all its terms."""

from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.road.shielding import shield
from noisemap.methods.sectors.inputs import Rules
from noisemap.methods.sectors.rays import END
from noisemap.methods.sectors.reflection import finite_height_passed
from noisemap.methods.sectors.screening import Sight, curved_ray, ground_effectiveness
from noisemap.methods.sectors.source_points import SourcePoints, power, surcharge, surcharge_gain
from noisemap.methods.sectors.terms import (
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
from noisemap.methods.sectors.tops import NONE, Tops, collect_tops, unfolded_height
from noisemap.model.acoustics import Array
from noisemap.model.settings import MAX_REFLECTIONS
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import Bands, all_bands, bands, lane, maximum, minimum, passed, total, where
from noisemap.scene.arrays import Lines, Obstacles, Terrain
from noisemap.tracer.chords import Chords
from noisemap.tracer.paths import (
    Trace,
    collect_steps,
    faces_count,
    find_hits,
    mean_absorption,
    mean_ground_level,
    unfold,
)
from noisemap.tracer.sectors import NO_PLANE, PLANE_X, PLANE_Y, length
from noisemap.tracer.view import View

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


class Found(NamedTuple):
    """A ray's plane, and how many reflections, crossings, top edges and changes of ground it has."""

    plane: int
    depth: int
    hits: int
    tops: int
    steps: int
    receiver_level: float  # of the ground in a full receiver zone


@inlined
def follow(world: World, work: Work, ray: Any, at: Any) -> bool:
    """Lay out the legs of a ray; False if it misses a face."""
    if ray.plane != NO_PLANE:
        dx, dy = PLANE_X[ray.plane], PLANE_Y[ray.plane]
    else:
        x, y = np.float64(ray.x), np.float64(ray.y)
        size = length(x, y)
        dx, dy = (x / size, y / size) if size > 0 else (0.0, 1.0)
    distance = np.float64(ray.distance)
    return unfold(world.obstacles.edge, work.beams, ray.beam, (at.x, at.y), dx, dy, distance, work.trace.leg)


@inlined
def sight_of(work: Work, source: Any, at: Any, depth: int) -> Sight:
    distance = np.float64(source.distance)
    return Sight(unfolded_height(work.trace.leg, depth, distance, at.z + source.z), at.z, distance)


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
def _heights(world: World, work: Work, source: Any, at: Any, found: Found) -> tuple[float, float]:
    """h_b and h_w: above the mean ground level of their zones."""
    hb, hw, distance = at.z + source.z, at.z, np.float64(source.distance)
    if len(world.terrain.triangle):
        level = mean_ground_level(
            world.terrain, work.trace.leg, found.depth, max(distance - SOURCE_ZONE, 0.0), distance
        )
        # On a short path both zones are the whole of it.
        hb, hw = hb - level, hw - (found.receiver_level if distance > RECEIVER_ZONE else level)
    return maximum(hb, 0.0), maximum(hw, 0.0)


@inlined
def _absorptions(world: World, work: Work, source: Any, at: Any, count: int) -> tuple[float, float, float]:
    """B_b, B_m and B_w."""
    steps, distance = work.trace.step, np.float64(source.distance)
    zone = minimum(distance, SOURCE_ZONE)
    bb = mean_absorption(steps, count, at.absorption, distance - zone, distance)
    if world.lines.line[source.line].porous:
        strip = hard_strip(source.sine, zone)
        bb = mean_absorption(steps, count, at.absorption, distance - zone, distance - strip) * (1 - strip / zone)
    middle = mean_absorption(steps, count, at.absorption, RECEIVER_ZONE, distance - SOURCE_ZONE)
    bm = where(distance > SOURCE_ZONE + RECEIVER_ZONE, middle, 1.0)
    return bb, bm, mean_absorption(steps, count, at.absorption, 0.0, minimum(distance, RECEIVER_ZONE))


@inlined
def add_ray(
    world: World, work: Work, rules: Rules, ray: Any, sources: Array, number: int, at: Any, energy: Array
) -> int:
    """Add the paths to the source points that are chained from `number`, and count them."""
    depth, legs = work.beams[ray.beam].depth, work.trace.leg
    if not (follow(world, work, ray, at) and faces_count(world.obstacles, legs, depth)):
        return 0
    hits = find_hits(world.obstacles, work.trace, ray.plane, depth, rules.reach)
    if hits >= len(work.trace.hit):
        work.status[OUT_OF_ROOM] = 1
        return 0
    tops = collect_tops(
        world.obstacles, work.trace, hits, Sight(at.z, at.z, np.float64(ray.distance)), work.tops, False
    )
    level = mean_ground_level(world.terrain, legs, depth, 0.0, RECEIVER_ZONE) if len(world.terrain.triangle) else 0.0
    found, added = Found(ray.plane, depth, hits, tops, collect_steps(work.trace, hits), level), 0
    while number != END:
        source = sources[np.uint64(number)]
        if source.distance > legs[depth].start:
            legs[depth].stop = source.distance
            day, evening, night = _path_energy(world, work, source, at, found)
            energy[0], energy[1], energy[2] = energy[0] + day, energy[1] + evening, energy[2] + night
            added += 1
        number = source.next
    return added


@inlined
def _path_energy(world: World, work: Work, source: Any, at: Any, found: Found) -> tuple[float, float, float]:
    """By day, evening and night."""
    depth, index, legs = found.depth, source.line, work.trace.leg
    sight = sight_of(work, source, at, depth)
    hb, hw = _heights(world, work, source, at, found)
    bb, bm, bw = _absorptions(world, work, source, at, found.steps)

    screening, top = shield(world.obstacles, work.trace, found.hits, sight, at.absorption, work.tops, found.tops)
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
    air, reflection = air_loss(length(source.distance, source.z)), reflection_passed(world, legs, depth, sight)

    last = legs[depth]
    east, north = last.eye_x + last.stop * last.dx - at.x, last.eye_y + last.stop * last.dy - at.y
    inverse = 1 / max(length(east, north), 1e-9)
    day, late = meteo_passed(east * inverse, north * inverse, hb + hw, sight.distance)
    gain = MAIN_CONSTANT * source.spreading * surcharge_gain(world.lines, world.lines.line[index], at)
    energies = by_period(world.lines, index, passed(air + ground + screening) * reflection, day * gain, late * gain)

    if len(work.paths):
        path = record_geometry(world, work, source, at, found.plane, depth, top)
        path.hb, path.hw, path.bb, path.bm, path.bw, path.sb, path.sw = hb, hw, bb, bm, bw, sb, sw
        record_terms(path, air, ground, screening, reflection, (day, late), energies)
    return energies


@compiled
def record_terms(
    path: Any, air: Bands, ground: Bands, screening: Bands, reflection: Bands, meteo: Any, energies: Any
) -> None:
    for band in range(8):
        path["air"][band], path["ground"][band] = lane(air, band), lane(ground, band)
        path["screening"][band], path["reflection_passed"][band] = lane(screening, band), lane(reflection, band)
    path["meteo_passed"][0], path["meteo_passed"][1] = meteo
    path["energy"][0], path["energy"][1], path["energy"][2] = energies


@compiled
def record_geometry(world: World, work: Work, source: Any, at: Any, plane: int, depth: int, top: int) -> Any:
    path = work.paths[work.status[RECORDED]]
    work.status[RECORDED] += 1
    path.line, path.plane, path.reflections = source.line, plane, depth
    for k in range(depth + 1):
        leg = work.trace.leg[k]
        path["x"][k], path["y"][k] = leg.eye_x + leg.stop * leg.dx, leg.eye_y + leg.stop * leg.dy
        path["face"][k] = leg.edge
    path.z, path.spreading = at.z + source.z, source.spreading
    path.distance, path.direct_distance = source.distance, length(source.distance, source.z)
    path.surcharge = surcharge(world.lines, world.lines.line[path.line], at)
    path.screen, path.screen_distance, path.screen_top = NONE, np.nan, np.nan
    if top != NONE:
        path.screen = work.trace.hit[work.tops.hit[top]].edge
        path.screen_distance, path.screen_top = work.tops.along[top], work.tops.z[top]
    return path
