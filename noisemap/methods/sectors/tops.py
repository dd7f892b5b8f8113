"""The top edges that a ray crosses."""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.sectors.reflection import tilted_image
from noisemap.methods.sectors.screening import NO_EFFECT_DETOUR, Sight, curved_ray, straight_ray
from noisemap.model.acoustics import Array
from noisemap.native.jit import inlined
from noisemap.native.lanes import (
    WIDE,
    Mask,
    Real,
    all_lanes,
    bits,
    largest,
    load,
    lowest_bit,
    maximum,
    store,
)
from noisemap.scene.arrays import (
    DIFFRACTOR,
    GENTLE_CREST,
    PADDING,
    Obstacles,
)
from noisemap.tracer.casting import counts, foot_at, top_at
from noisemap.tracer.paths import Trace, line_of_sight

NONE = -1
OUT_OF_SIGHT = 1e9


class Tops(NamedTuple):
    """The top edges on one ray, in its vertical plane. `hit` is the index in the trace."""

    along: Array
    z: Array
    foot: Array  # of a floating one
    is_gentle: Array  # 1 or 0
    detour: Array
    hit: Array
    spans: Array  # True once it is known that the edge counts


def new_tops(count: int) -> Tops:
    along, z, foot, is_gentle, detours = np.zeros((5, count + PADDING), dtype=np.float32)
    return Tops(along, z, foot, is_gentle, detours, np.zeros(len(z), dtype=np.int32), np.zeros(len(z), dtype=bool))


@inlined
def unfolded_height(legs: Array, leg: int, along: float, z: float) -> float:
    """The height of a point on leg `leg` after mirroring in the faces before it, which may lean."""
    for k in range(leg, 0, -1):
        face = legs[k]
        if face.overhang != 0:
            z = tilted_image(z, (along - face.start) * face.cosine, face.foot, face.overhang)
    return z


@inlined
def collect_tops(obstacles: Obstacles, trace: Trace, hits: int, sight: Sight, tops: Tops, one_path: bool) -> int:
    """With `one_path` only those that can screen the path in `sight`, and else all on the ray."""
    count = 0
    for index in range(hits):
        hit, i = trace.hit[np.uint64(index)], np.uint64(count)
        tops.along[i], tops.z[i], tops.hit[i], tops.spans[i] = hit.along, hit.top, index, False
        is_top = not math.isnan(hit.top)
        if obstacles.has_special_edges and is_top:
            edge = obstacles.edge[np.uint64(hit.edge)]
            along, z, foot = _special_top(edge, hit, trace.leg, sight.distance)
            is_gentle = 1.0 if edge.kind == GENTLE_CREST else 0.0
            tops.along[i], tops.z[i], tops.foot[i], tops.is_gentle[i] = along, z, foot, is_gentle
            is_past = one_path and (hit.along > sight.distance or is_clear(sight, along, z, foot, is_gentle))
            is_top = edge.kind != DIFFRACTOR and not is_past
        count += int(is_top)
    store(tops.along, count, all_lanes(OUT_OF_SIGHT))
    return count


@inlined
def _special_top(edge: Any, hit: Any, legs: Array, distance: float) -> tuple[float, float, float]:
    """The distance, the top, and the foot if it floats."""
    along, z, foot = hit.along, top_at(edge, hit.share), foot_at(edge, hit.share)
    if edge.tilt != 0:
        along = min(max(along - (z - foot) * math.tan(edge.tilt) / hit.cosine, 0.0), distance)
    foot = unfolded_height(legs, hit.leg, along, foot) if edge.floating else -math.inf
    return along, unfolded_height(legs, hit.leg, along, z), foot


@inlined
def is_clear(sight: Sight, along: Real, z: Real, foot: Real, is_gentle: Real) -> Mask:
    """Whether the path passes under a floating edge or over a gentle crest."""
    # A source above the foot stands on the same deck, and its sound cannot pass underneath.
    passes_under = maximum(sight.source, curved_ray(sight, along)) < foot
    return passes_under | ((is_gentle > 0) & (z <= straight_ray(sight, along)))


@inlined
def spans(obstacles: Obstacles, trace: Trace, hit: Any) -> bool:
    return counts(obstacles, hit.edge, line_of_sight(trace.leg[hit.leg]))


@inlined
def largest_detour(tops: Tops, count: int) -> tuple[int, float]:
    """The top with the largest path difference, or NONE if none has an effect."""
    most = all_lanes(NO_EFFECT_DETOUR)
    for block in range(0, count, WIDE):
        most = maximum(load(tops.detour, block), most)
    value = largest(most)
    if value <= np.float32(NO_EFFECT_DETOUR):
        return NONE, value
    first = 0
    for block in range(0, count, WIDE):
        found = bits(load(tops.detour, block) >= value)
        first = block + lowest_bit(found)
        if found:
            break
    return first, value
