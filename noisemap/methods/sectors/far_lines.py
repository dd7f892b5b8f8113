"""Estimates of whole distant lines over hard ground, each with the most by which it can be wrong.

A line's chords stay within its `width` of its spine and are together no longer than the line. That brackets the
spreading; the nearest and the farthest point bracket air, ground and meteo.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.sectors.ground import RECEIVER_ZONE, SOURCE_ZONE, gamma_0, middle_loss
from noisemap.methods.sectors.meteo import meteo_passed
from noisemap.methods.sectors.terms import MAIN_CONSTANT, air_passed
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import (
    WIDE,
    Real,
    all_lanes,
    bits,
    clamp,
    exp,
    first_bits,
    largest,
    load,
    load_relative,
    lowest_bit,
    maximum,
    minimum,
    passed,
    sqrt,
    store,
    total,
    where,
)
from noisemap.scene.arrays import PADDING, POWERS_PER_LINE, Lines, padded
from noisemap.tracer.chords import angle_over_distance

NEAREST_ESTIMATED = 40.0
# Where the middle zone begins the ground term has a step, unless γ0 is still 0 there.
MIDDLE_ZONE = SOURCE_ZONE + RECEIVER_ZONE
# A receiver with fewer lines in range is computed in full.
FEWEST_LINES = 100
# No line takes more than one in so many parts of the allowed error; each round lowers that by the ratio.
FIRST_SHARE, ROUND_RATIO = 8, 1.2
# The most by which ln(10^(−C_M/10)) changes per radian of direction.
METEO_PER_RADIAN = 0.33
# Ground and meteo together change it by at most the first × (hb + hw) / R² per metre, and the second / R.
SLOPE_PER_HEIGHT, STEEPEST_SLOPE = 21.0, 1.1
HARD_GROUND = np.tile(passed(middle_loss(0.0, 0.0)), 3)


class FarLines(NamedTuple):
    """The spines, and for the receiver in hand what is known of each line; `estimate` and `error` are by period."""

    x0: Array
    y0: Array
    x1: Array
    y1: Array
    z: Array
    width: Array
    length: Array
    least_distance: Array  # from which it may be estimated
    power: Array  # [block of lines, period, band, line]
    nearest: Array
    estimate: tuple[Array, Array, Array]
    error: tuple[Array, Array, Array]
    doubt: Array  # its error as a share of the receiver's energy; infinite if it has no estimate


def far_lines(lines: Lines) -> FarLines:
    line = lines.line
    blocks = -(-len(line) // WIDE)
    power = np.zeros((blocks * WIDE, POWERS_PER_LINE), dtype=np.float32)
    power[: len(line)] = lines.power.reshape(-1, POWERS_PER_LINE) * HARD_GROUND
    z = lines.z[:-PADDING]
    uneven = np.minimum.reduceat(z, line["first"]) < np.maximum.reduceat(z, line["first"])
    least = np.where(uneven | (line["junction_count"] > 0), np.inf, np.maximum(line["length"] / 2, NEAREST_ESTIMATED))
    x0, y0, x1, y1 = (
        padded(values[line[end]], np.float64, 1e9) for end in ("first", "last") for values in (lines.x, lines.y)
    )
    room = np.zeros((8, len(line) + PADDING), dtype=np.float32)
    return FarLines(
        x0,
        y0,
        x1,
        y1,
        z=padded(z[line["first"]], np.float64),
        width=padded(line["width"], np.float32),
        length=padded(line["length"], np.float32),
        least_distance=padded(least, np.float32),
        power=power.reshape(blocks, WIDE, POWERS_PER_LINE).transpose(0, 2, 1).ravel(),
        nearest=room[0],
        estimate=(room[1], room[2], room[3]),
        error=(room[4], room[5], room[6]),
        doubt=room[7],
    )


@inlined
def _spines(far: FarLines, i: int, at: Any) -> tuple[Any, Any]:
    z = load_relative(far.z, i, at.z)
    a = load_relative(far.x0, i, at.x), load_relative(far.y0, i, at.y), z
    return a, (load_relative(far.x1, i, at.x), load_relative(far.y1, i, at.y), z)


@compiled
def estimate_lines(far: FarLines, count: int, at: Any, reach: float, allowed: bool) -> bool:
    """Set each line's `doubt` to infinity if it must be computed, and else to 0. False if none is estimated."""
    in_range = all_lanes(0.0)
    for i in range(0, count, WIDE):
        a, b = _spines(far, i, at)
        dx, dy = b[0] - a[0], b[1] - a[1]
        share = clamp(-(a[0] * dx + a[1] * dy) / (dx * dx + dy * dy), 0.0, 1.0)
        x, y = a[0] + share * dx, a[1] + share * dy
        nearest = sqrt(x * x + y * y) - load(far.width, i) - 0.01
        store(far.nearest, i, nearest)
        store(far.doubt, i, where(nearest < reach, math.inf, 0.0))
        in_range += where(nearest < reach, 1.0, 0.0)
    if not allowed or total(in_range) < FEWEST_LINES:
        return False
    for i in range(0, count, WIDE):
        _estimate_block(far, i, at, reach)
    return True


@inlined
def _estimate_block(far: FarLines, i: int, at: Any, reach: float) -> None:
    (a, b), width, nearest = _spines(far, i, at), load(far.width, i), load(far.nearest, i)
    heights, start, end = a[2] + 2 * at.z, a[0] * a[0] + a[1] * a[1], b[0] * b[0] + b[1] * b[1]
    within_60_degrees = a[0] * b[0] + a[1] * b[1] > 0.5 * sqrt(start * end)
    usable = (nearest < reach) & (nearest > load(far.least_distance, i)) & within_60_degrees
    usable = usable & ((nearest > MIDDLE_ZONE) | (gamma_0(heights, MIDDLE_ZONE) <= 0))
    store(far.doubt, i, where(usable, 0.0, load(far.doubt, i)))
    if not bits(usable):
        for period in range(3):
            store(far.estimate[period], i, width * 0.0)
            store(far.error[period], i, width * 0.0)
        return
    farthest = sqrt(maximum(start, end)) + width
    middle, per_metre = (nearest + farthest) * 0.5, 1 / nearest
    spine = sqrt((b[0] - a[0]) * (b[0] - a[0]) + (b[1] - a[1]) * (b[1] - a[1]))
    straight, extra = angle_over_distance(a, b), maximum(load(far.length, i) - spine, 0.0) * (180 / math.pi)
    strays = 1 + width * per_metre
    spreading = straight + extra * 0.5 / (middle * middle)
    most_spreading = maximum(
        straight * strays * strays + extra * per_metre * per_metre, 2 * spreading - straight / (strays * strays)
    )

    x, y = a[0] + b[0], a[1] + b[1]
    inverse = 1 / sqrt(x * x + y * y)
    day, late = meteo_passed(x * inverse, y * inverse, heights, middle, 3 * gamma_0(heights, middle))
    slope = minimum(SLOPE_PER_HEIGHT * heights * per_metre, STEEPEST_SLOPE)
    most_spreading *= exp((METEO_PER_RADIAN * (spine * 0.5 + width) + slope * (middle - nearest)) * per_metre)
    inside = clamp((reach - nearest) / (farthest - nearest), 0.0, 1.0)

    air, best_air = air_passed(sqrt(middle * middle + a[2] * a[2])), air_passed(sqrt(nearest * nearest + a[2] * a[2]))
    for period in range(3):
        first = i * POWERS_PER_LINE + period * 8 * WIDE
        likely, most = _weighted(far.power, first, air), _weighted(far.power, first, best_air)
        factor = MAIN_CONSTANT * (day if period == 0 else late)
        likely, most = likely * spreading * factor, most * most_spreading * factor
        store(far.estimate[period], i, where(usable, likely * inside, 0.0))
        store(far.error[period], i, where(usable, where(inside < 1, most, most - likely), 0.0))


@inlined
def _weighted(power: Array, i: int, air: Any) -> Real:
    # Written out, so that the eight vectors stay in registers.
    low = load(power, i) * air[0] + load(power, i + WIDE) * air[1] + load(power, i + 2 * WIDE) * air[2]
    middle = (
        load(power, i + 3 * WIDE) * air[3] + load(power, i + 4 * WIDE) * air[4] + load(power, i + 5 * WIDE) * air[5]
    )
    return low + middle + load(power, i + 6 * WIDE) * air[6] + load(power, i + 7 * WIDE) * air[7]


@compiled
def weigh_errors(far: FarLines, count: int, known: Any, may_skip: float) -> float:
    """Set `doubt`, given the energies `known` so far. Returns the doubt up to which estimates may stand."""
    day, evening, night = (
        _per_least(far, count, known, 0),
        _per_least(far, count, known, 1),
        _per_least(far, count, known, 2),
    )
    for i in range(0, count, WIDE):
        doubt = maximum(load(far.error[0], i) * day, load(far.error[1], i) * evening)
        store(far.doubt, i, maximum(doubt, load(far.error[2], i) * night))
    allowed = may_skip / (1 + may_skip)
    limit = allowed / FIRST_SHARE
    while True:
        doubts = worst = all_lanes(0.0)
        for i in range(0, count, WIDE):
            doubt = load(far.doubt, i)
            doubt = where(doubt <= limit, doubt, 0.0)
            doubts, worst = doubts + doubt, maximum(worst, doubt)
        if total(doubts) <= allowed:
            return limit
        limit = largest(worst) / ROUND_RATIO


@inlined
def _per_least(far: FarLines, count: int, known: Any, period: int) -> float:
    """One over the least that the receiver's energy can be."""
    least = all_lanes(0.0)
    for i in range(0, count, WIDE):
        least += maximum(load(far.estimate[period], i) - load(far.error[period], i), 0.0)
    return float(1 / (known[period] + total(least) + 1e-20))


@inlined
def doubtful_lines(far: FarLines, count: int, limit: float, picked: Array) -> int:
    """List the lines whose doubt is above the limit."""
    found = 0
    for i in range(0, count, 3 * WIDE):
        left = bits(load(far.doubt, i) > limit) | bits(load(far.doubt, i + WIDE) > limit) << WIDE
        left = (left | bits(load(far.doubt, i + 2 * WIDE) > limit) << 2 * WIDE) & first_bits(count - i)
        while left:
            picked[np.uint64(found)] = i + lowest_bit(left)
            found, left = found + 1, left & (left - 1)
    return found


@inlined
def settle_estimates(far: FarLines, count: int, limit: float, period: int) -> float:
    """Withdraw the estimates whose doubt is above the limit, and add up the others."""
    energy: Real = all_lanes(0.0)
    for i in range(0, count, WIDE):
        estimate = where(load(far.doubt, i) > limit, 0.0, load(far.estimate[period], i))
        store(far.estimate[period], i, estimate)
        energy += estimate
    return total(energy)
