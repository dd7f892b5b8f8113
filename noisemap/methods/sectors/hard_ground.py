"""Chords over hard, open ground, where only the air term differs between bands and can come from a table.

A second-order series bridges the table's steps, within 0.0002 dB.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.sectors.band_sums import no_sums, period_totals, with_chord
from noisemap.methods.sectors.ground import RECEIVER_ZONE, gamma_0, middle_loss
from noisemap.methods.sectors.inputs import Rules
from noisemap.methods.sectors.meteo import meteo_passed
from noisemap.methods.sectors.source_points import SourcePoints
from noisemap.methods.sectors.terms import AIR
from noisemap.model.acoustics import Array, energy
from noisemap.native.jit import inlined
from noisemap.native.lanes import (
    WIDE,
    bands,
    bits,
    first_bits,
    load,
    minimum,
    nearest_whole,
    store,
)
from noisemap.scene.arrays import PADDING, Lines
from noisemap.tracer.chords import Chords

STEP, ROWS = 8.0, 1024
# At most 200 dB, which keeps clear of float32's slow subnormal numbers.
PASSED = (
    energy(-np.minimum(np.arange(ROWS)[:, None] * STEP * AIR, 200) - middle_loss(0.0, 0.0)).astype(np.float32).ravel()
)
DECAY = (AIR * math.log(10) / 10).astype(np.float32)


class HardFactors(NamedTuple):
    """Per chord."""

    day: Array
    late: Array
    rest: Array  # metres beyond its row of the table
    row: Array


def new_hard_factors(count: int) -> HardFactors:
    day, late, rest = np.zeros((3, count + PADDING), dtype=np.float32)
    return HardFactors(day, late, rest, np.zeros(count + PADDING, dtype=np.int32))


@inlined
def fits_air_table(points: SourcePoints, count: int, at: Any, rules: Rules) -> bool:
    """Without a middle zone γ0 counts in the lowest band alone, so there it must be 0."""
    unfit = 0
    for i in range(0, count, WIDE):
        distance = load(points.distance, i)
        by_band = (distance <= rules.source_zone + RECEIVER_ZONE) & (
            gamma_0(load(points.z, i) + 2 * at.z, distance) > 0
        )
        too_far = (load(points.direct_distance, i) > STEP * (ROWS - 1)) & (distance < rules.reach)
        unfit |= bits(by_band | too_far) & first_bits(count - i)
    return unfit == 0


@inlined
def hard_ground_energy(
    lines: Lines, chords: Chords, points: SourcePoints, count: int, at: Any, factors: HardFactors
) -> tuple[float, float, float]:
    for block in range(0, count, WIDE):
        distance, direct = load(points.distance, block), load(points.direct_distance, block)
        heights, inverse = load(points.z, block) + 2 * at.z, 1 / distance
        east, north = load(points.x, block) * inverse, load(points.y, block) * inverse
        by_day, late = meteo_passed(east, north, heights, distance, 3 * gamma_0(heights, distance))
        gain = load(points.spreading, block)
        row = minimum(nearest_whole(direct * (1 / STEP)), ROWS - 1.0)
        store(factors.day, block, by_day * gain)
        store(factors.late, block, late * gain)
        store(factors.rest, block, direct - row * STEP)
        store(factors.row, block, row * 8)
    sums = no_sums()
    for position in range(count):
        i = np.uint64(position)
        index, decay = chords.line[i], bands(DECAY, 0) * factors.rest[i]
        share = bands(PASSED, factors.row[i]) * (1 + decay * (0.5 * decay - 1))
        sums = with_chord(sums, lines, index, at, share, factors.day[i], factors.late[i])
    return period_totals(sums)
