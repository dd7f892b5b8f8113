"""The energy that arrives along one path: IVe formula 2.2 with all its terms."""

from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.road.edition_2012 import meteo_passed_2012, reflection_passed_2012
from noisemap.methods.road.shielding import shield
from noisemap.methods.road.terms import ground_effectiveness
from noisemap.methods.sectors.ground import (
    RECEIVER_ZONE,
    SOURCE_ZONE,
    gamma,
    gamma_0,
    gamma_by_distance,
    gamma_by_height,
    hard_strip,
    middle_loss,
    zone_loss,
)
from noisemap.methods.sectors.inputs import Rules
from noisemap.methods.sectors.meteo import meteo_passed
from noisemap.methods.sectors.path_level import (
    MISSED,
    by_period,
    cross_ray,
    record_geometry,
    record_terms,
    reflection_passed,
    sight_of,
)
from noisemap.methods.sectors.rays import END
from noisemap.methods.sectors.screening import Sight, curved_ray
from noisemap.methods.sectors.source_points import surcharge_gain
from noisemap.methods.sectors.terms import MAIN_CONSTANT, air_loss
from noisemap.methods.sectors.tops import NONE, collect_tops
from noisemap.methods.sectors.work import Work, World
from noisemap.model.acoustics import Array
from noisemap.native.jit import inlined
from noisemap.native.lanes import maximum, minimum, passed, where
from noisemap.tracer.paths import (
    mean_absorption,
    mean_ground_level,
)
from noisemap.tracer.sectors import length
from noisemap.tracer.underpass import way_round_loss


class Found(NamedTuple):
    """A ray's plane, and how many reflections, crossings and top edges it has."""

    plane: int
    depth: int
    hits: int
    tops: int
    receiver_level: float  # of the ground in a full receiver zone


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
def _absorptions(world: World, work: Work, source: Any, at: Any) -> tuple[float, float, float]:
    """B_b, B_m and B_w."""
    steps, distance = work.trace.steps, np.float64(source.distance)
    zone = minimum(distance, SOURCE_ZONE)
    bb = mean_absorption(steps, at.absorption, distance - zone, distance)
    if world.lines.line[source.line].porous:
        strip = hard_strip(source.sine, zone)
        bb = mean_absorption(steps, at.absorption, distance - zone, distance - strip) * (1 - strip / zone)
    middle = mean_absorption(steps, at.absorption, RECEIVER_ZONE, distance - SOURCE_ZONE)
    bm = where(distance > SOURCE_ZONE + RECEIVER_ZONE, middle, 1.0)
    return bb, bm, mean_absorption(steps, at.absorption, 0.0, minimum(distance, RECEIVER_ZONE))


@inlined
def add_ray(
    world: World, work: Work, rules: Rules, ray: Any, sources: Array, number: int, at: Any, energy: Array
) -> int:
    """Add the paths to the source points that are chained from `number`, and count them."""
    found, added = trace_ray(world, work, rules, ray, at), 0
    while number != END and found.hits != MISSED:
        source = sources[np.uint64(number)]
        day, evening, night = source_energy(world, work, rules, source, at, found)
        energy[0], energy[1], energy[2] = energy[0] + day, energy[1] + evening, energy[2] + night
        added, number = added + 1, source.next
    return added


@inlined
def trace_ray(world: World, work: Work, rules: Rules, ray: Any, at: Any) -> Found:
    """What all the paths on a ray share."""
    depth, legs, hits = work.beams[ray.beam].depth, work.trace.leg, cross_ray(world, work, rules, ray, at)
    if hits == MISSED:
        return Found(ray.plane, depth, hits, 0, 0.0)
    tops = collect_tops(
        world.obstacles, work.trace, hits, Sight(at.z, at.z, np.float64(ray.distance)), work.tops, False
    )
    level = mean_ground_level(world.terrain, legs, depth, 0.0, RECEIVER_ZONE) if len(world.terrain.triangle) else 0.0
    return Found(ray.plane, depth, hits, tops, level)


@inlined
def source_energy(
    world: World, work: Work, rules: Rules, source: Any, at: Any, found: Found
) -> tuple[float, float, float]:
    """Of a source point on the ray that was last traced."""
    last = work.trace.leg[found.depth]
    if source.distance <= last.start:
        return 0.0, 0.0, 0.0
    last.stop = source.distance
    return _path_energy(world, work, rules, source, at, found)


@inlined
def _path_energy(
    world: World, work: Work, rules: Rules, source: Any, at: Any, found: Found
) -> tuple[float, float, float]:
    """By day, evening and night."""
    depth, index, legs = found.depth, source.line, work.trace.leg
    sight = sight_of(work, source, at, depth)
    hb, hw = _heights(world, work, source, at, found)
    bb, bm, bw = _absorptions(world, work, source, at)

    screening, top = shield(world.obstacles, work.trace, found.hits, sight, at.absorption, work.tops, found.tops)
    sb = sw = 1.0
    if top != NONE:
        screening += way_round_loss(work.tops.underpass, length(source.distance, source.z))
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
    if rules.is_2012:
        day = late = meteo_passed_2012(hb + hw, sight.distance)
        reflection = reflection_passed_2012(world, legs, depth, sight.source)
    gain = MAIN_CONSTANT * source.spreading * surcharge_gain(world.lines, world.lines.line[index], at)
    energies = by_period(world.lines, index, passed(air + ground + screening) * reflection, day * gain, late * gain)

    if len(work.paths):
        path = record_geometry(world, work, source, at, found.plane, depth, top)
        path.hb, path.hw, path.bb, path.bm, path.bw, path.sb, path.sw = hb, hw, bb, bm, bw, sb, sw
        record_terms(path, air, ground, screening, reflection, (day, late), energies)
    return energies
