"""What a path meets on its way: the ground, zones that damp it and barriers that may screen it."""

import math
from typing import Any

from noisemap.methods.industry.arrays import HOUSING, INSTALLATION, NO_BODY, ZONE_EDGE, Surroundings
from noisemap.methods.industry.inputs import Work
from noisemap.methods.industry.screening import LEAST_DETOUR, Sight, line_height, ray_height, vertical_detour
from noisemap.methods.industry.shielding import Ends
from noisemap.methods.industry.terms import (
    MOST_VEGETATION_STRIPS,
    NO_LOSS,
    RAY_CURVATURE,
    VEGETATION_MARGIN,
    ZONE_PER_HEIGHT,
    installation_loss,
)
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import WIDE, Real, load, maximum, minimum
from noisemap.scene.arrays import CREST, GENTLE_CREST, GROUND, WALL
from noisemap.tracer.casting import Ray, cast, foot_at, ground_at, top_at
from noisemap.tracer.underpass import OVERHEAD, PASSED, Line, add_crossing, is_afloat, is_covered, settle

# A crossing this close to the source or the receiver is at it.
AT_THE_END = 1e-3
# Marks a hit that is not to screen.
DROPPED = -1


@inlined
def cast_route(world: Surroundings, work: Work, reflections: int) -> int:
    """The number of hits, which is more than fit if the work is too small."""
    count = 0
    for leg in range(reflections + 1):
        start, end = work.route[leg], work.route[leg + 1]
        reach = end.along - start.along
        ray = Ray(start.x, start.y, (end.x - start.x) / reach, (end.y - start.y) / reach)
        count = cast(world.grid, ray, reach, start.along, leg, work.hits, count)
    return count


@inlined
def ground_factors(edges: Array, hits: Array, count: int, ends: Ends, at_receiver: float) -> tuple[float, float, float]:
    """Bb, Bm and Bo, from the absorption at the receiver and the steps on the way to it."""
    span = ends.sight.end
    per_height = ZONE_PER_HEIGHT * span / ends.distance
    source_zone = min(max(per_height * ends.source_height, 1e-6), span)
    receiver_zone = min(max(per_height * ends.receiver_height, 1e-6), span)
    middle_zone = max(span - source_zone - receiver_zone, 1e-6)
    source = middle = receiver = at_receiver
    for index in range(count):
        hit = hits[index]
        edge = edges[hit.edge]
        if edge.kind == GROUND:
            step = edge.step if hit.cosine > 0 else -edge.step
            source -= step * min(hit.along / source_zone, 1.0)
            middle -= step * min(max((hit.along - source_zone) / middle_zone, 0.0), 1.0)
            receiver -= step * max(1 - (span - hit.along) / receiver_zone, 0.0)
    return min(max(source, 0.0), 1.0), min(max(middle, 0.0), 1.0), min(max(receiver, 0.0), 1.0)


@inlined
def _length_below(sight: Sight, start: float, end: float, top: float) -> float:
    """How much of the curved ray between two places lies below a level, in plan."""
    # The ray is start_z + slope·s - bend·s².
    slope, bend = (sight.end_z - sight.start_z) / sight.end + RAY_CURVATURE, RAY_CURVATURE / sight.end
    discriminant = slope * slope - 4 * bend * (top - sight.start_z)
    if discriminant <= 0:
        return end - start
    rises, falls = (slope - math.sqrt(discriminant)) / (2 * bend), (slope + math.sqrt(discriminant)) / (2 * bend)
    return end - start - max(min(end, falls) - max(start, rises), 0.0)


@inlined
def _entry(edges: Array, hits: Array, count: int, zone: int, end: float, top: float) -> tuple[float, float]:
    """Where the path last entered a zone before `end`, and the zone's top there."""
    start = 0.0
    for index in range(count):
        hit = hits[index]
        edge = edges[hit.edge]
        if edge.kind == ZONE_EDGE and edge.feature == zone and hit.cosine > 0 and start <= hit.along <= end:
            start, top = hit.along, top_at(edge, hit.share)
    return start, top


@inlined
def zone_losses(
    world: Surroundings, work: Work, count: int, ends: Ends, around: Array, user: int
) -> tuple[Real, Real, Real]:
    """Dveg, Dterrein and Dhuis. `around` has the zones in which the path ends. Hits in installations are dropped."""
    vegetation = installations = housing = load(NO_LOSS, 0)
    strips, most, sight, hits = 0, 0.0, ends.sight, work.hits
    for index in range(count + len(around)):
        if index < count:
            edge = world.edge[hits[index].edge]
            if edge.kind != ZONE_EDGE or hits[index].cosine > 0:
                continue
            number, end, end_top = int(edge.feature), hits[index].along, top_at(edge, hits[index].share)
        else:
            number, end = int(around[index - count]), sight.end
            end_top = world.zone[number].top
        zone, damping = world.zone[number], load(world.damping, number * WIDE)
        if work.ignored_by[zone.item] == user:
            continue
        start, start_top = _entry(world.edge, hits, count, number, end, zone.top)
        rise = max(start_top - ray_height(sight, start), end_top - ray_height(sight, end))
        if zone.kind == INSTALLATION:
            inside = _length_below(sight, start, end, (start_top + end_top) / 2) * ends.distance / sight.end
            if inside > AT_THE_END:
                installations += installation_loss(damping, inside, zone.most)
                most = max(most, zone.most)
                for other in range(count):
                    if start <= hits[other].along <= end:
                        hits[other].leg = DROPPED
        elif zone.kind == HOUSING:
            if rise > 0:
                housing = maximum(housing, damping)
        elif rise >= VEGETATION_MARGIN:
            vegetation, strips = vegetation + damping, strips + 1
    return (
        vegetation * (MOST_VEGETATION_STRIPS / max(strips, MOST_VEGETATION_STRIPS)),
        minimum(installations, most),
        housing,
    )


@inlined
def find_barriers(world: Surroundings, work: Work, count: int, ends: Ends, at: Any, source: Any, user: int) -> int:
    """Turn the hits that can screen some band into barriers, and give their number: len(work.barriers) if full."""
    edges, sight, piece, found, afloat = world.edge, ends.sight, work.piece[0], 0, 0
    # DI stands for the own building only on the way out, and that of a wall only behind the wall's plane.
    is_ahead = (work.route[1].x - piece.x) * piece.normal_x + (work.route[1].y - piece.y) * piece.normal_y > 0
    leg_in_table = -1 if source.is_facade and is_ahead else 0
    for index in range(count):
        hit = work.hits[index]
        edge = edges[hit.edge]
        if edge.kind in (GROUND, ZONE_EDGE) or hit.leg == DROPPED or work.ignored_by[edge.effect] == user:
            continue
        if work.ignored_by[edge.effect] == -user and hit.leg == leg_in_table:
            continue
        # What stands on a wall is outside it, and what stands on a screen is on neither side.
        enters, leaves = edge.kind == WALL and hit.cosine > 0, edge.kind == WALL and hit.cosine < 0
        if (hit.along < AT_THE_END and not enters) or (hit.along > sight.end - AT_THE_END and not leaves):
            continue
        along = min(max(hit.along, 1e-7), sight.end - 1e-7)
        top, foot = top_at(edge, hit.share), foot_at(edge, hit.share)
        if is_afloat(edge):
            to_receiver = sight.end - along
            afloat = add_crossing(work.underpass, afloat, edges, hit.edge, to_receiver, -hit.cosine, (foot, top), index)
        elif edge.kind != GENTLE_CREST or top >= line_height(sight, along):
            is_own = source.is_facade and enters and hit.along * hit.cosine < piece.gap + AT_THE_END
            found = _add_barriers(world, work.barriers, found, ends, edge, (along, hit.share, top), hit.leg, is_own)
    if is_covered(world.decks, work.underpass, at.x, at.y) or afloat:
        return _add_afloat(world, work, afloat, found, ends)
    return found


@compiled
def _add_afloat(world: Surroundings, work: Work, afloat: int, found: int, ends: Ends) -> int:
    """The decks and floating screens that the path does not pass under."""
    sight, piece = ends.sight, work.piece[0]
    line = Line(sight.end_z, sight.start_z, sight.end, RAY_CURVATURE)
    for index in range(settle(world.decks, work.underpass, afloat, line, (piece.x, piece.y))):
        crossing, share, leg = work.underpass.crossing[index], 0.0, 0
        if crossing.number != OVERHEAD:
            share, leg = float(work.hits[crossing.number].share), int(work.hits[crossing.number].leg)
        if crossing.top != PASSED:
            place = sight.end - crossing.along, share, crossing.top
            found = _add_barriers(world, work.barriers, found, ends, world.edge[crossing.edge], place, leg, False)
    return found


@inlined
def _add_barriers(
    world: Surroundings, barriers: Array, found: int, ends: Ends, edge: Any, place: Any, leg: int, is_own_facade: bool
) -> int:
    """One for the top at a `place` (along, share, top), and one for each lower and wider body that has this face."""
    sight, (along, share, top), body = ends.sight, place, int(edge.object)
    ground, ray = ground_at(edge, share), ray_height(sight, along)
    if edge.kind in (CREST, GENTLE_CREST):
        ground = min(ground, sight.start_z - ends.source_height, sight.end_z - ends.receiver_height)
    while found < len(barriers):
        detour = vertical_detour(sight, along, top)
        if detour <= LEAST_DETOUR:
            break
        barrier, found = barriers[found], found + 1
        barrier.along, barrier.top, barrier.height, barrier.effective = along, top, top - ground, top - ray
        barrier.detour, barrier.profile_loss = detour, edge.profile_loss
        barrier.body, barrier.whole, barrier.tier, barrier.item, barrier.leg = body, body, 0, edge.effect, leg
        barrier.is_own_facade, barrier.is_measured = is_own_facade, False
        if body == NO_BODY:
            break
        barrier.whole, barrier.tier, body = world.body[body].whole, world.body[body].tier, int(world.body[body].wider)
        if body == NO_BODY or (edge.kind == WALL and world.body[body].top <= foot_at(edge, share)):
            break
        top = min(top, world.body[body].top)
    return found
