"""Which of the barriers on a path give its Dscherm, by bijlage IVh 3.2.3.4."""

import math
from typing import Any, NamedTuple

from noisemap.methods.industry.arrays import Surroundings
from noisemap.methods.industry.screening import (
    FAR_APART,
    Sight,
    joint_detour,
    lowering,
    one_screen,
    raised_height,
    several_screens,
    side_detour,
    vertical_detour,
)
from noisemap.methods.industry.terms import NO_LOSS, WAVELENGTH
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import Real, load, where
from noisemap.scene.arrays import NO_OBJECT
from noisemap.tracer.sectors import cross

ENDLESS, MOST_TIERS = 1e12, 2**30
LONGEST_WAVE = float(WAVELENGTH.max())


class Ends(NamedTuple):
    """The source and the receiver of a path: hb, ho and ri."""

    sight: Sight
    source_height: float
    receiver_height: float
    distance: float


@compiled
def _sides(corners: Array, bodies: Array, route: Array, barrier: Any, sight: Sight) -> tuple[float, ...]:
    """sl, sr, εl and εr: the farthest corners of a barrier's body, and those with the largest detours."""
    if barrier.body == NO_OBJECT:
        return ENDLESS, ENDLESS, ENDLESS, ENDLESS
    start, end = route[barrier.leg], route[barrier.leg + 1]
    dx, dy = (end.x - start.x) / (end.along - start.along), (end.y - start.y) / (end.along - start.along)
    left = right = left_detour = right_detour = 0.0
    for index in range(bodies[barrier.body].first, bodies[barrier.body].stop):
        x, y = corners[index, 0] - start.x, corners[index, 1] - start.y
        aside = cross(dx, dy, x, y)
        detour = side_detour(sight, start.along + x * dx + y * dy, aside)
        if aside > 0:
            left, left_detour = max(left, aside), max(left_detour, detour)
        else:
            right, right_detour = max(right, -aside), max(right_detour, detour)
    return left, right, left_detour, right_detour


@inlined
def _width(world: Surroundings, route: Array, barrier: Any, sight: Sight) -> float:
    if not barrier.is_measured:
        sides = _sides(world.corner, world.body, route, barrier, sight)
        barrier.left, barrier.right, barrier.left_detour, barrier.right_detour = sides
        barrier.is_measured = True
    return float(barrier.left + barrier.right)


@inlined
def _alone(barrier: Any) -> Real:
    return one_screen(barrier.detour, barrier.left_detour, barrier.right_detour, barrier.height, barrier.profile_loss)


@inlined
def _source_height(ends: Ends, barrier: Any) -> float:
    return raised_height(ends.source_height, barrier.effective, barrier.along, ends.distance)


@inlined
def _receiver_height(ends: Ends, barrier: Any) -> float:
    return raised_height(ends.receiver_height, barrier.effective, ends.sight.end - barrier.along, ends.distance)


@inlined
def _lowered_top(barrier: Any) -> float:
    return float(barrier.top - lowering(barrier.effective, barrier.left, barrier.right))


@inlined
def _steepest(barriers: Array, count: int, along: float, z: float) -> int:
    """Of the barriers that cut the curved ray, the one whose point S is steepest from one end of the path."""
    found, steepest = 0, -math.inf
    for index in range(count):
        barrier = barriers[index]
        if barrier.counts and barrier.effective >= 0:
            slope = (_lowered_top(barrier) - z) / abs(barrier.along - along)
            if slope > steepest:
                found, steepest = index, slope
    return found


@inlined
def _of_high_barriers(barriers: Array, count: int, ends: Ends, spacing: float) -> tuple[Real, Real, Real]:
    sight, none = ends.sight, load(NO_LOSS, 0)
    if spacing > FAR_APART * ends.distance:
        j, k = _steepest(barriers, count, 0.0, sight.start_z), _steepest(barriers, count, sight.end, sight.end_z)
        first, last = barriers[j], barriers[k]
        if j == k:
            loss = _alone(first)
        else:
            detour = joint_detour(sight, first.along, _lowered_top(first), last.along, _lowered_top(last))
            loss = several_screens(detour)
        return loss, none + _source_height(ends, first), none + _receiver_height(ends, last)

    # Where the limits of 0 and 20 dB make barriers equal, the one with the largest detour sets the heights.
    loss, source_height, receiver_height, detour = none - 1, none, none, none
    for index in range(count):
        barrier = barriers[index]
        if barrier.counts and barrier.effective >= 0:
            own = _alone(barrier)
            better = (own > loss) | ((own >= loss) & (detour < barrier.detour))
            loss, detour = where(better, own, loss), where(better, barrier.detour, detour)
            source_height = where(better, _source_height(ends, barrier), source_height)
            receiver_height = where(better, _receiver_height(ends, barrier), receiver_height)
    return loss, source_height, receiver_height


@inlined
def screening(world: Surroundings, route: Array, barriers: Array, count: int, ends: Ends) -> tuple[Real, Real, Real]:
    """Dscherm, and the heights of source and receiver for the ground terms, per band.

    An object screens no less than its lower outline does, so the barriers are tried again without the upper tiers.
    """
    loss = load(NO_LOSS, 0) - 1
    source_height = receiver_height = loss
    tier = MOST_TIERS
    while tier >= 0:
        highest = following = -1
        for index in range(count):
            barriers[index].counts = barriers[index].tier <= tier
            highest = max(highest, barriers[index].tier if barriers[index].counts else -1)
        for index in range(count):
            following = max(following, barriers[index].tier if barriers[index].tier < highest else -1)
        own, own_source, own_receiver = _of_counting(world, route, barriers, count, ends)
        better = own > loss + 1e-3
        loss, source_height = where(better, own, loss), where(better, own_source, source_height)
        receiver_height, tier = where(better, own_receiver, receiver_height), following
    return loss, source_height, receiver_height


@inlined
def _of_counting(world: Surroundings, route: Array, barriers: Array, count: int, ends: Ends) -> tuple[Real, Real, Real]:
    """A barrier is no screen for waves longer than it is wide.

    So the bands are settled from the top down, and the narrowest barrier that took part drops out each time.
    """
    loss = load(NO_LOSS, 0)
    source_height, receiver_height, settled = loss + ends.source_height, loss + ends.receiver_height, 0.0
    while settled <= LONGEST_WAVE:
        best = narrowest = -1
        width, nearest, farthest = math.inf, math.inf, -math.inf
        for index in range(count):
            barrier = barriers[index]
            if barrier.counts and barrier.effective >= 0:
                nearest, farthest = min(nearest, barrier.along), max(farthest, barrier.along)
                if _width(world, route, barrier, ends.sight) < width:
                    narrowest, width = index, barrier.left + barrier.right
            elif barrier.counts and (best < 0 or barrier.detour > barriers[best].detour):
                best = index
        if narrowest >= 0:
            own, own_source, own_receiver = _of_high_barriers(barriers, count, ends, farthest - nearest)
        elif best >= 0:
            narrowest, width = best, _width(world, route, barriers[best], ends.sight)
            own = _alone(barriers[best])
            own_source, own_receiver = load(NO_LOSS, 0) + ends.source_height, load(NO_LOSS, 0) + ends.receiver_height
        else:
            break
        applies = (load(WAVELENGTH, 0) >= settled) & (load(WAVELENGTH, 0) < width)
        loss, source_height = where(applies, own, loss), where(applies, own_source, source_height)
        receiver_height = where(applies, own_receiver, receiver_height)
        settled, barriers[narrowest].counts = max(settled, width), False
    return loss, source_height, receiver_height


@compiled
def _between(corners: Array, bodies: Array, route: Array, barrier: Any, sight: Sight) -> Real:
    """The Dscherm of one barrier for any line of sight along the route."""
    left, right, left_detour, right_detour = _sides(corners, bodies, route, barrier, sight)
    detour = vertical_detour(sight, barrier.along, barrier.top)
    loss = one_screen(detour, left_detour, right_detour, barrier.height, barrier.profile_loss)
    return where(load(WAVELENGTH, 0) < left + right, loss, 0.0)


@inlined
def _are_a_pair(first: Any, second: Any, ends: Ends) -> bool:
    if first.along >= second.along or (first.whole == second.whole and first.body != NO_OBJECT):
        return False
    to_receiver = ends.sight.end - second.along
    if first.is_own_facade:
        return bool(to_receiver < (1 - FAR_APART) * ends.distance)
    return bool(max(first.along, to_receiver) < FAR_APART * ends.distance)


@inlined
def double_screening(
    world: Surroundings, route: Array, barriers: Array, count: int, ends: Ends, general: tuple[Real, Real, Real]
) -> tuple[Real, Real, Real]:
    """The optional D1 + D2 of a barrier near the source and one near the receiver, where that screens more."""
    loss, source_height, receiver_height = general
    sight, corners, bodies = ends.sight, world.corner, world.body
    for i in range(count):
        for j in range(count):
            first, second = barriers[i], barriers[j]
            if not _are_a_pair(first, second, ends):
                continue
            onward = Sight(first.along, first.top, sight.end, sight.end_z) if first.effective >= 0 else sight
            back = Sight(0.0, sight.start_z, second.along, second.top) if second.effective >= 0 else sight
            near = _between(corners, bodies, route, first, sight)
            far = _between(corners, bodies, route, second, sight)
            forwards = near + where(near > 0, _between(corners, bodies, route, second, onward), far)
            backwards = far + where(far > 0, _between(corners, bodies, route, first, back), near)
            both = where(far > near, backwards, forwards)
            better = both > loss + 1e-3
            source_height = where(better, _source_height(ends, first), source_height)
            receiver_height = where(better, _receiver_height(ends, second), receiver_height)
            loss = where(better, both, loss)
    return loss, source_height, receiver_height
