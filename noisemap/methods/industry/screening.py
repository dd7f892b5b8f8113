"""The formulas of Dscherm (bijlage IVh 3.2.3.4). Points in the vertical plane are (distance in plan, height)."""

import math
from typing import NamedTuple

from noisemap.methods.industry.terms import FREQUENCY, ray_lift
from noisemap.native.jit import inlined
from noisemap.native.lanes import Real, clamp, lg, load, maximum, minimum, where
from noisemap.tracer.sectors import length

FRESNEL_PER_METRE_HERTZ = 0.0059
LEAST_FRESNEL = -0.1
# A smaller detour screens no band.
LEAST_DETOUR = LEAST_FRESNEL / (FRESNEL_PER_METRE_HERTZ * float(FREQUENCY[0]))
MOST_LOSS = 20.0
FAR_APART = 0.2
LOW_END = 5.0


class Sight(NamedTuple):
    """The line from B to I."""

    start: float
    start_z: float
    end: float
    end_z: float


@inlined
def line_height(sight: Sight, along: float) -> float:
    """The height of K."""
    return sight.start_z + (sight.end_z - sight.start_z) * (along - sight.start) / (sight.end - sight.start)


@inlined
def ray_height(sight: Sight, along: float) -> float:
    """The height of Q."""
    return line_height(sight, along) + ray_lift(along - sight.start, sight.end - along)


@inlined
def _via(sight: Sight, along: float, z: float) -> float:
    return length(along - sight.start, z - sight.start_z) + length(sight.end - along, z - sight.end_z)


@inlined
def vertical_detour(sight: Sight, along: float, top: float) -> float:
    """εv (3.12)."""
    over_top, curved = _via(sight, along, top), _via(sight, along, ray_height(sight, along))
    if top >= line_height(sight, along):
        return over_top - curved
    return 2 * length(sight.end - sight.start, sight.end_z - sight.start_z) - over_top - curved


@inlined
def side_detour(sight: Sight, along: float, aside: float) -> float:
    """εl or εr (3.13), round a corner at `aside` from the vertical plane."""
    return length(along - sight.start, aside) + length(sight.end - along, aside) - (sight.end - sight.start)


@inlined
def one_screen(over: float, left: float, right: float, height: float, profile_loss: float) -> Real:
    """Dscherm from the three detours, the height hsr - hma and ΔD (3.14, 3.15)."""
    frequency = load(FREQUENCY, 0)
    fresnel = FRESNEL_PER_METRE_HERTZ * frequency
    passes = 1 / maximum(20 * fresnel * over + 3, 1.0) + 1 / (20 * fresnel * left + 3) + 1 / (20 * fresnel * right + 3)
    loss = -10 * minimum(max(height, 0.0) / 250 * frequency, 1.0) * lg(passes) - profile_loss
    return where(fresnel * over > LEAST_FRESNEL, clamp(loss, 0.0, MOST_LOSS), 0.0)


@inlined
def lowering(effective: float, left: float, right: float) -> float:
    """s, by which a screen of finite width counts as lower (3.17)."""
    return effective * (1 - 1 / (1 + effective / max(left, 1e-9) + effective / max(right, 1e-9)))


@inlined
def joint_detour(sight: Sight, first: float, first_z: float, last: float, last_z: float) -> float:
    """εh (3.18), over the points Sj and Sk that are steepest from the source and from the receiver."""
    span = sight.end - sight.start
    before, after = first - sight.start, sight.end - last
    rise, fall = (first_z - sight.start_z) / before, (last_z - sight.end_z) / after
    reach = min(max((sight.end_z - sight.start_z + fall * span) / max(rise + fall, 1e-12), 0.0), span)
    curved_rise = (ray_height(sight, first) - sight.start_z) / before
    curved_fall = (ray_height(sight, last) - sight.end_z) / after
    from_source = reach * (math.sqrt(1 + rise * rise) - math.sqrt(1 + curved_rise * curved_rise))
    return from_source + (span - reach) * (math.sqrt(1 + fall * fall) - math.sqrt(1 + curved_fall * curved_fall))


@inlined
def several_screens(detour: float) -> Real:
    """Dscherm from εh (3.19)."""
    return clamp(10 * lg(0.118 * max(detour, 0.0) * load(FREQUENCY, 0) + 3), 4.8, MOST_LOSS)


@inlined
def raised_height(height: float, effective: float, to_screen: float, distance: float) -> float:
    """The height of a source or receiver for its ground term, behind a screen (3.26)."""
    if height >= LOW_END or effective <= 0:
        return height
    return height + effective * (distance - to_screen) / distance
