"""The steps towards the level of one path that are the same for roads and railways."""

from typing import Any

import numpy as np

from noisemap.methods.sectors.inputs import Rules
from noisemap.methods.sectors.reflection import finite_height_passed
from noisemap.methods.sectors.screening import Sight
from noisemap.methods.sectors.source_points import power, surcharge
from noisemap.methods.sectors.tops import NONE, unfolded_height
from noisemap.methods.sectors.work import OUT_OF_ROOM, RECORDED, Work, World
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import Bands, all_bands, bands, lane, total
from noisemap.scene.arrays import Lines
from noisemap.tracer.paths import collect_steps, faces_count, find_hits, unfold
from noisemap.tracer.sectors import NO_PLANE, PLANE_X, PLANE_Y, length

MISSED = -1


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
def cross_ray(world: World, work: Work, rules: Rules, ray: Any, at: Any) -> int:
    """Follow a ray and find what it crosses. Returns the number of crossings, or MISSED."""
    depth = work.beams[ray.beam].depth
    if not (follow(world, work, ray, at) and faces_count(world.obstacles, work.trace.leg, depth)):
        return MISSED
    hits = find_hits(world.obstacles, work.trace, ray.plane, depth, rules.reach)
    if hits >= len(work.trace.hit):
        work.status[OUT_OF_ROOM] = 1
        return MISSED
    collect_steps(work.trace, hits)
    return hits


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
