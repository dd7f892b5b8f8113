"""The energy that arrives along one route from all source heights: IVf formula 3.1b with all its terms."""

from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.rail.sources import STRUCTURE, Tracks
from noisemap.methods.rail.terms import SOURCE_ZONE, ground_effectiveness
from noisemap.methods.sectors.ground import (
    RECEIVER_ZONE,
    gamma,
    gamma_0,
    gamma_by_distance,
    gamma_by_height,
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
from noisemap.methods.sectors.screening import (
    NO_EFFECT_DETOUR,
    Sight,
    curved_ray,
    detour,
    effectiveness,
    fresnel_number,
    ideal_screen,
    top_diffractor,
)
from noisemap.methods.sectors.source_points import source_at
from noisemap.methods.sectors.terms import MAIN_CONSTANT, air_loss
from noisemap.methods.sectors.tops import NONE, collect_tops, largest_detour, spans
from noisemap.methods.sectors.work import Work, World
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import WIDE, Bands, all_bands, bands, load, maximum, passed, store, total, where
from noisemap.scene.arrays import TOP_DIFFRACTOR, Terrain
from noisemap.tracer.casting import ground_at, top_at
from noisemap.tracer.paths import Steps, mean_absorption, mean_ground_level
from noisemap.tracer.sectors import length
from noisemap.tracer.underpass import way_round_loss


class Railway(NamedTuple):
    """What the rail kernel knows beyond its `World`, whose lines are the sources on these tracks."""

    tracks: Tracks
    beside_steel: Array


class Crossed(NamedTuple):
    """A ray's plane, and how many reflections and crossings it has."""

    plane: int
    depth: int
    hits: int


class Route(NamedTuple):
    """What the sources above one place on a track share."""

    crossed: Crossed
    distance: float
    source_level: float  # of the ground in the source zone
    hw: float
    absorptions: tuple[float, float, float]
    by_distance: tuple[float, float]
    at_receiver: Bands  # γ
    direction: tuple[float, float]  # of the real source


@inlined
def _ground_levels(terrain: Terrain, legs: Array, depth: int, distance: float) -> tuple[float, float]:
    """The mean levels of the source zone and the receiver zone."""
    if not len(terrain.triangle):
        return 0.0, 0.0
    return (
        mean_ground_level(terrain, legs, depth, max(distance - SOURCE_ZONE, 0.0), distance),
        mean_ground_level(terrain, legs, depth, 0.0, min(distance, RECEIVER_ZONE)),
    )


@inlined
def _absorptions(steps: Steps, at: Any, distance: float) -> tuple[float, float, float]:
    """B_b, B_m and B_w of 3.5.2."""
    source = mean_absorption(steps, at.absorption, max(distance - SOURCE_ZONE, 0.0), distance)
    middle = 1.0
    if distance > SOURCE_ZONE + RECEIVER_ZONE:
        middle = mean_absorption(steps, at.absorption, RECEIVER_ZONE, distance - SOURCE_ZONE)
    return source, middle, mean_absorption(steps, at.absorption, 0.0, min(distance, RECEIVER_ZONE))


@inlined
def _shield(
    world: World, railway: Railway, work: Work, hits: int, sight: Sight, is_structure: bool
) -> tuple[Bands, int]:
    """ΔL_SW of formula 3.13, and the index in `work.tops` of the edge that counts, or NONE.

    Edges are tried by falling path difference, until even an ideal screen could not do better.
    """
    obstacles, tops = world.obstacles, work.tops
    count = collect_tops(obstacles, work.trace, hits, sight, tops, True)
    for block in range(0, count, WIDE):
        along = load(tops.along, block)
        detours = detour(sight, along, load(tops.z, block))
        store(tops.detour, block, where(along <= sight.distance, detours, NO_EFFECT_DETOUR))
    best, best_sum, chosen = all_bands(0.0), 0.0, NONE
    while True:
        i, path_difference = largest_detour(tops, count)
        if i == NONE:
            return best, chosen
        tops.detour[i] = NO_EFFECT_DETOUR
        hit = work.trace.hit[tops.hit[i]]
        if (is_structure and railway.beside_steel[hit.edge]) or not spans(obstacles, work.trace, hit):
            continue
        edge, number = obstacles.edge[hit.edge], fresnel_number(path_difference)
        ideal, height = ideal_screen(number), max(top_at(edge, hit.share) - ground_at(edge, hit.share), 0.0)
        loss = effectiveness(height) * ideal - edge.profile_loss
        if edge.extra == TOP_DIFFRACTOR:
            loss += top_diffractor(bands(obstacles.spectra, edge.effect * 8), number)
        loss = maximum(loss, 0.0)
        if total(loss) > best_sum:
            best, best_sum, chosen = loss, total(loss), i
        if total(ideal) <= best_sum + 1e-4 and not obstacles.has_special_edges:
            return best, chosen


@inlined
def upper_bound(world: World, railway: Railway, work: Work, i: int, at: Any) -> tuple[float, float, float]:
    """What a followed path would bring over hard ground, without screening and without meteo correction."""
    depth = work.beams[work.chords.beam[i]].depth
    sight = sight_of(work, source_at(work.chords, work.points, i), at, depth)
    is_flat = not len(world.terrain.triangle)
    heights = max(at.z + work.points.z[i], 0.0) + max(at.z, 0.0) if is_flat else 0.0
    loss = air_loss(work.points.direct_distance[i]) + middle_loss(gamma_0(heights, sight.distance), 0.0)
    share = passed(loss) * reflection_passed(world, work.trace.leg, depth, sight)
    gain = MAIN_CONSTANT * work.points.spreading[i]
    return by_period(world.lines, work.chords.line[i], share, gain, gain)


@compiled
def add_route(world: World, railway: Railway, work: Work, rules: Rules, span: Any, at: Any, energy: Array) -> None:
    """Trace the route of the source points in `span` once, and add what each brings by day, evening and night."""
    ray = source_at(work.chords, work.points, span[0])
    hits = cross_ray(world, work, rules, ray, at)
    if hits == MISSED:
        return
    route = route_to(world, work, Crossed(ray.plane, work.beams[ray.beam].depth, hits), ray.distance, at)
    for i in range(span[0], span[1]):
        day, evening, night = source_energy(world, railway, work, source_at(work.chords, work.points, i), at, route)
        energy[0], energy[1], energy[2] = energy[0] + day, energy[1] + evening, energy[2] + night


@inlined
def route_to(world: World, work: Work, crossed: Crossed, distance: float, at: Any) -> Route:
    """The route to a distance along the ray that was last crossed."""
    last = work.trace.leg[crossed.depth]
    last.stop = distance
    source_level, receiver_level = _ground_levels(world.terrain, work.trace.leg, crossed.depth, last.stop)
    hw, by_distance = max(at.z - receiver_level, 0.0), gamma_by_distance(last.stop)
    east, north = last.eye_x + last.stop * last.dx - at.x, last.eye_y + last.stop * last.dy - at.y
    inverse = 1 / max(length(east, north), 1e-9)
    absorptions, direction = _absorptions(work.trace.steps, at, last.stop), (east * inverse, north * inverse)
    at_receiver = gamma(gamma_by_height(hw), by_distance)
    return Route(crossed, last.stop, source_level, hw, absorptions, by_distance, at_receiver, direction)


@inlined
def source_energy(
    world: World, railway: Railway, work: Work, point: Any, at: Any, route: Route
) -> tuple[float, float, float]:
    """By day, evening and night, of a source point at the end of a route."""
    (plane, depth, hits), distance, hw, (bb, bm, bw) = route.crossed, route.distance, route.hw, route.absorptions
    sight, hb = sight_of(work, point, at, depth), max(at.z + point.z - route.source_level, 0.0)
    screening, top, sb, sw = all_bands(0.0), NONE, 1.0, 1.0
    if hits or len(world.obstacles.decks.deck):
        screening, top = _shield(world, railway, work, hits, sight, railway.tracks.slot[point.line] == STRUCTURE)
    if top != NONE:
        screening += way_round_loss(work.tops.underpass, length(distance, point.z))
        along = np.float64(work.tops.along[top])
        above_ray = work.tops.z[top] - curved_ray(sight, along)
        sb = ground_effectiveness(above_ray, along, distance, hb)
        sw = ground_effectiveness(above_ray, distance - along, distance, hw)
    ground = middle_loss(gamma_0(hb + hw, distance), bm) + zone_loss(route.at_receiver, sw, bw)
    ground += zone_loss(gamma(gamma_by_height(hb), route.by_distance), sb, bb)
    air, reflection = air_loss(length(distance, point.z)), reflection_passed(world, work.trace.leg, depth, sight)
    day, late = meteo_passed(route.direction[0], route.direction[1], hb + hw, distance)
    share, gain = passed(air + ground + screening) * reflection, MAIN_CONSTANT * point.spreading
    energies = by_period(world.lines, point.line, share, day * gain, late * gain)

    if len(work.paths):
        path = record_geometry(world, work, point, at, plane, depth, top)
        path.hb, path.hw, path.bb, path.bm, path.bw, path.sb, path.sw = hb, hw, bb, bm, bw, sb, sw
        record_terms(path, air, ground, screening, reflection, (day, late), energies)
    return energies
