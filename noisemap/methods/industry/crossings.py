"""What a path meets on its way: the ground, zones that damp it and barriers that may screen it."""

import math
from typing import Any

from noisemap.methods.industry.arrays import HOUSING, INSTALLATION, ZONE_EDGE, Surroundings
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
from noisemap.native.jit import inlined
from noisemap.native.lanes import WIDE, Real, load, maximum, minimum
from noisemap.scene.arrays import CREST, GENTLE_CREST, GROUND, WALL
from noisemap.tracer.casting import Ray, cast, foot_at, ground_at, top_at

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
def find_barriers(edges: Array, work: Work, count: int, ends: Ends, source: Any, user: int) -> int:
    """Turn the hits that can screen some band into barriers, and give their number."""
    sight, piece, found = ends.sight, work.piece[0], 0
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
        top, ground, ray = top_at(edge, hit.share), ground_at(edge, hit.share), ray_height(sight, along)
        if edge.floating and ray < foot_at(edge, hit.share):
            continue
        if edge.kind == GENTLE_CREST and top < line_height(sight, along):
            continue
        detour = vertical_detour(sight, along, top)
        if detour <= LEAST_DETOUR:
            continue
        if edge.kind in (CREST, GENTLE_CREST):
            ground = min(ground, sight.start_z - ends.source_height, sight.end_z - ends.receiver_height)
        barrier = work.barriers[found]
        barrier.along, barrier.top, barrier.height, barrier.effective = along, top, top - ground, top - ray
        barrier.detour, barrier.profile_loss = detour, edge.profile_loss
        barrier.body, barrier.item, barrier.leg = edge.object, edge.effect, hit.leg
        barrier.is_own_facade = source.is_facade and enters and hit.along * hit.cosine < piece.gap + AT_THE_END
        barrier.is_measured, barrier.counts = False, True
        found += 1
    return found
