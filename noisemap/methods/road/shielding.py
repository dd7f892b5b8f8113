"""Which of the edges that a path crosses screens it, and by how much (IVe 2.10, chapters 5 to 7)."""

from typing import Any

import numpy as np

from noisemap.methods.road.terms import (
    DIFFRACTOR_LIFT,
    MEDIAN_REACH,
    diffractor_fresnel_number,
    diffractor_on_hard_ground,
    median_below_both,
    median_between,
    ray_angle,
    sunken_diffractor,
    t_top,
)
from noisemap.methods.sectors.screening import (
    LOWEST_SCREEN,
    NO_EFFECT_DETOUR,
    Sight,
    detour,
    effectiveness,
    fresnel_number,
    ideal_screen,
    lowered_source,
    top_diffractor,
)
from noisemap.methods.sectors.tops import (
    EACH_PATH,
    NONE,
    OUT_OF_SIGHT,
    Tops,
    collect_tops,
    is_clear,
    largest_detour,
    spans,
)
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import (
    WIDE,
    Bands,
    all_bands,
    bands,
    load,
    maximum,
    store,
    total,
    where,
)
from noisemap.scene.arrays import (
    DIFFRACTOR,
    MEDIAN,
    T_TOP,
    TOP_DIFFRACTOR,
    Obstacles,
)
from noisemap.tracer.casting import ground_at, top_at
from noisemap.tracer.paths import Trace, mean_absorption


@inlined
def shield(
    obstacles: Obstacles, trace: Trace, hits: int, sight: Sight, absorption: float, tops: Tops, count: int
) -> tuple[Bands, int]:
    """ΔL_SW of formula 2.17, and the index in `tops` of the edge that counts, or NONE.

    Unless there are extras or something floats, the paths on a ray share its `count` tops from `collect_tops`.
    """
    if obstacles.has_extras or count == EACH_PATH:
        count = collect_tops(obstacles, trace, hits, sight, tops, True)
    for i in range(0, count, WIDE):
        along, z = load(tops.along, i), load(tops.z, i)
        lowered = Sight(lowered_source(sight.source, z), sight.receiver, sight.distance)
        detours = where(along <= sight.distance, detour(lowered, along, z), NO_EFFECT_DETOUR)
        if obstacles.has_special_edges:
            clear = is_clear(sight, along, z, load(tops.is_gentle, i))
            detours = where(clear, NO_EFFECT_DETOUR, detours)
        store(tops.detour, i, detours)
    if obstacles.has_extras:
        return _shield_with_extras(obstacles, trace, hits, sight, absorption, tops, count)
    return _best_plain(obstacles, trace, tops, count)


@inlined
def _height(edge: Any, hit: Any) -> float:
    """h_T."""
    return max(top_at(edge, hit.share) - ground_at(edge, hit.share), LOWEST_SCREEN)


@inlined
def _best_plain(obstacles: Obstacles, trace: Trace, tops: Tops, count: int) -> tuple[Bands, int]:
    """Try the edges by falling path difference, until even an ideal screen could not do better. Spoils `detour`."""
    best, best_sum, chosen = all_bands(0.0), 0.0, NONE
    while True:
        i, path_difference = largest_detour(tops, count)
        if i == NONE:
            return best, chosen
        tops.detour[i] = NO_EFFECT_DETOUR
        hit = trace.hit[tops.hit[i]]
        if not (tops.spans[i] or spans(obstacles, trace, hit)):
            tops.along[i] = OUT_OF_SIGHT
            continue
        tops.spans[i] = True
        loss = ideal = ideal_screen(fresnel_number(path_difference))
        if not obstacles.is_ideal[hit.edge]:
            edge = obstacles.edge[hit.edge]
            loss = maximum(effectiveness(_height(edge, hit)) * ideal - edge.profile_loss, 0.0)
        if total(loss) > best_sum:
            best, best_sum, chosen = loss, total(loss), i
        if total(ideal) <= best_sum + 1e-4:
            return best, chosen


@inlined
def _edge_loss(obstacles: Obstacles, hit: Any, sight: Sight, along: float, z: float, path_difference: float) -> Bands:
    """ΔL_SWN of formula 2.18."""
    edge = obstacles.edge[hit.edge]
    loss = effectiveness(_height(edge, hit)) * ideal_screen(fresnel_number(path_difference)) - edge.profile_loss
    if edge.extra == T_TOP:
        loss += t_top(sight, along, z, abs(hit.cosine))
    elif edge.extra == TOP_DIFFRACTOR:
        number = fresnel_number(detour(sight, along, z + DIFFRACTOR_LIFT))
        loss += top_diffractor(bands(obstacles.spectra, edge.effect * 8), number)
    return maximum(loss, 0.0)


@compiled
def _shield_with_extras(
    obstacles: Obstacles, trace: Trace, hits: int, sight: Sight, absorption: float, tops: Tops, count: int
) -> tuple[Bands, int]:
    best, best_sum, chosen = all_bands(0.0), 0.0, NONE
    for i in range(count):
        hit = trace.hit[tops.hit[i]]
        extra = obstacles.edge[hit.edge].extra
        if tops.detour[i] <= NO_EFFECT_DETOUR and extra != T_TOP and extra != TOP_DIFFRACTOR and extra != MEDIAN:
            continue
        loss, side = _edge_loss(obstacles, hit, sight, tops.along[i], tops.z[i], tops.detour[i]), i
        if extra == MEDIAN:
            loss, side = _with_side_screen(obstacles, trace, sight, tops, count, i, loss)
        if total(loss) > best_sum and spans(obstacles, trace, hit):
            best, best_sum, chosen = loss, total(loss), side
    return best + _sunken_diffractors(obstacles, trace, hits, sight, absorption, tops, chosen), chosen


@compiled
def _with_side_screen(
    obstacles: Obstacles, trace: Trace, sight: Sight, tops: Tops, count: int, median: int, alone: Bands
) -> tuple[Bands, int]:
    """Chapter 6: the best side screen with C_mbs, or the median screen alone where 6.1 is not met."""
    hit = trace.hit[tops.hit[median]]
    edge = obstacles.edge[hit.edge]
    lane = edge.lane_right if hit.cosine > 0 else edge.lane_left
    best, best_sum, side = alone, -1.0, median
    for i in range(count):
        other, gap = trace.hit[tops.hit[i]], (tops.along[median] - tops.along[i]) * abs(hit.cosine)
        if lane < gap <= MEDIAN_REACH and tops.z[i] >= sight.source and spans(obstacles, trace, other):
            loss = _edge_loss(obstacles, other, sight, tops.along[i], tops.z[i], tops.detour[i])
            if total(loss) > best_sum:
                best, best_sum, side = loss, total(loss), i
    if side == median:
        return alone, median
    side_angle = ray_angle(sight, tops.along[side], tops.z[side])
    xi = ray_angle(sight, tops.along[median], tops.z[median]) - side_angle
    psi = ray_angle(sight, 0.0, sight.receiver) - side_angle
    if psi > max(xi, 0.0):
        return best + alone, side
    return best + (median_between(xi, psi) if psi > 0 else median_below_both(xi)), side


@inlined
def _sunken_diffractors(
    obstacles: Obstacles, trace: Trace, hits: int, sight: Sight, absorption: float, tops: Tops, screen: int
) -> Bands:
    """C_diff of 7.2, for the diffractor with the largest effect."""
    best = all_bands(0.0)
    for index in range(hits):
        hit = trace.hit[index]
        edge = obstacles.edge[hit.edge]
        if edge.kind != DIFFRACTOR or hit.along > sight.distance or not spans(obstacles, trace, hit):
            continue
        cosine = max(abs(hit.cosine), 1e-6)
        near, far = (
            max(hit.along - edge.width / 2 / cosine, 0.0),
            min(hit.along + edge.width / 2 / cosine, sight.distance),
        )
        after = mean_absorption(trace.steps, absorption, max(near - 10, 0.0), near)
        before = mean_absorption(trace.steps, absorption, far, min(far + 10, sight.distance))
        # The top of the screen that counts takes the place of the receiver or the source.
        seen, along = sight, hit.along
        if screen != NONE:
            top_along, top_z = np.float64(tops.along[screen]), np.float64(tops.z[screen])
            if top_along < along:
                seen, along = Sight(sight.source, top_z, sight.distance - top_along), along - top_along
            else:
                seen = Sight(top_z, sight.receiver, top_along)
        product = bands(obstacles.spectra, edge.effect * 8)
        hard = diffractor_on_hard_ground(product, (sight.distance - hit.along) * cosine, edge.width, cosine)
        effect = sunken_diffractor(hard, before, after, diffractor_fresnel_number(seen, along, top_at(edge, hit.share)))
        if abs(total(effect)) > abs(total(best)):
            best = effect
    return best
