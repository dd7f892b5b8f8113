"""The top edges that a ray crosses."""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.sectors.reflection import tilted_image
from noisemap.methods.sectors.screening import NO_EFFECT_DETOUR, Sight, straight_ray
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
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
    NO_WALL,
    NUDGE,
    PADDING,
    Decks,
    Obstacles,
)
from noisemap.tracer.casting import counts, foot_at, top_at
from noisemap.tracer.paths import Trace, line_of_sight
from noisemap.tracer.underpass import (
    MOST_DECKS,
    OVERHEAD,
    PASSED,
    Line,
    Underpass,
    add_crossing,
    is_afloat,
    is_covered,
    new_underpass,
    settle,
)

NONE = EACH_PATH = -1
OUT_OF_SIGHT = 1e9
# Of the curved ray, formula 2.19.
BEND = 1 / 26


class Tops(NamedTuple):
    """The top edges on one ray, in its vertical plane. `hit` is the index in the trace."""

    along: Array
    z: Array
    is_gentle: Array  # 1 or 0
    detour: Array
    hit: Array
    spans: Array  # True once it is known that the edge counts
    underpass: Underpass


def new_tops(count: int) -> Tops:
    along, z, is_gentle, detours = np.zeros((4, count + MOST_DECKS + PADDING), dtype=np.float32)
    hit, spans = np.zeros(len(z), dtype=np.int32), np.zeros(len(z), dtype=bool)
    return Tops(along, z, is_gentle, detours, hit, spans, new_underpass(count))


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
    """With `one_path` those that can screen the path in `sight`, which ends where the last leg in `trace` stops.

    Otherwise all on the ray, for its paths to share; or EACH_PATH if that will not do, as something floats there.
    """
    count = afloat = 0
    for index in range(hits):
        hit, i = trace.hit[np.uint64(index)], np.uint64(count)
        tops.along[i], tops.z[i], tops.hit[i], tops.spans[i] = hit.along, hit.top, index, False
        is_top = not math.isnan(hit.top)
        if obstacles.has_special_edges:
            tops.is_gentle[i] = 0.0
        if obstacles.has_special_edges and is_top and not _is_plain_wall(obstacles, hit):
            edge = obstacles.edge[np.uint64(hit.edge)]
            along, z, foot = _special_top(edge, hit, trace.leg, sight.distance)
            is_gentle = 1.0 if edge.kind == GENTLE_CREST else 0.0
            tops.along[i], tops.z[i], tops.is_gentle[i] = along, z, is_gentle
            is_past = one_path and (hit.along > sight.distance or is_clear(sight, along, z, is_gentle))
            is_top = edge.kind != DIFFRACTOR and not is_past
            if is_top and is_afloat(edge):
                span = foot, z
                afloat = add_crossing(tops.underpass, afloat, obstacles.edge, hit.edge, along, hit.cosine, span, index)
                is_top = False
        count += int(is_top)
    if obstacles.has_special_edges:
        eye = trace.leg[0]
        if is_covered(obstacles.decks, tops.underpass, eye.eye_x + NUDGE[0], eye.eye_y + NUDGE[1]) or afloat:
            if not one_path:
                return EACH_PATH
            count = _add_afloat(obstacles.decks, trace, hits, sight, tops, afloat, count)
    store(tops.along, count, all_lanes(OUT_OF_SIGHT))
    return count


@inlined
def _is_plain_wall(obstacles: Obstacles, hit: Any) -> bool:
    """Most crossings are, and their edges need not be fetched."""
    return bool(not obstacles.has_extras and obstacles.grid.roof_beside[np.uint64(hit.edge)] != NO_WALL)


@compiled
def _add_afloat(decks: Decks, trace: Trace, hits: int, sight: Sight, tops: Tops, afloat: int, count: int) -> int:
    """Add the tops of the decks and floating screens that the path does not pass under. A soffit gets a hit."""
    last = 0
    while trace.leg[last].stop < sight.distance - 1e-3 and last + 1 < len(trace.leg):
        last += 1
    leg = trace.leg[last]
    source = leg.eye_x + sight.distance * leg.dx, leg.eye_y + sight.distance * leg.dy
    line = Line(sight.receiver, sight.source, max(sight.distance, 1e-6), BEND)
    for index in range(settle(decks, tops.underpass, afloat, line, source)):
        crossing = tops.underpass.crossing[index]
        if crossing.top == PASSED:
            continue
        tops.along[count], tops.z[count], tops.hit[count] = crossing.along, crossing.top, crossing.number
        if crossing.number == OVERHEAD:
            hit, tops.hit[count], hits = trace.hit[hits], hits, hits + 1
            hit.along, hit.share, hit.cosine, hit.edge, hit.leg = crossing.along, 0.0, 1.0, crossing.edge, 0
        tops.is_gentle[count], tops.spans[count], count = 0.0, False, count + 1
    return count


@inlined
def _special_top(edge: Any, hit: Any, legs: Array, distance: float) -> tuple[float, float, float]:
    """The distance, the top and the foot."""
    along, z, foot = hit.along, top_at(edge, hit.share), foot_at(edge, hit.share)
    if edge.tilt != 0:
        along = min(max(along - (z - foot) * math.tan(edge.tilt) / hit.cosine, 0.0), distance)
    return along, unfolded_height(legs, hit.leg, along, z), unfolded_height(legs, hit.leg, along, foot)


@inlined
def is_clear(sight: Sight, along: Real, z: Real, is_gentle: Real) -> Mask:
    """Whether the path passes over a gentle crest."""
    return (is_gentle > 0) & (z <= straight_ray(sight, along))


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
