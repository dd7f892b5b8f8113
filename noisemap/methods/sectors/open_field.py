"""The kernel for flat, uniform ground without obstacles. A test holds it equal to `built_up`."""

from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.sectors.band_sums import no_sums, period_totals, with_chord
from noisemap.methods.sectors.far_lines import (
    FarLines,
    doubtful_lines,
    estimate_lines,
    far_lines,
    settle_estimates,
    weigh_errors,
)
from noisemap.methods.sectors.ground import (
    RECEIVER_ZONE,
    gamma,
    gamma_0,
    gamma_by_distance,
    gamma_by_height,
    hard_strip,
    middle_loss,
    zone_loss,
)
from noisemap.methods.sectors.hard_ground import HardFactors, fits_air_table, hard_ground_energy, new_hard_factors
from noisemap.methods.sectors.inputs import Rules
from noisemap.methods.sectors.meteo import meteo_passed
from noisemap.methods.sectors.source_points import SourcePoints, cut_picked, hears_all_round, new_source_points, place
from noisemap.methods.sectors.terms import air_loss
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined, kernel
from noisemap.native.lanes import WIDE, load, minimum, passed, store, where
from noisemap.scene.arrays import PADDING, Lines
from noisemap.tracer.chords import Chords, halve_long_chords, new_chords, room
from noisemap.tracer.view import View, new_view


class Factors(NamedTuple):
    """Per chord, the terms that are the same in every band."""

    day: Array
    late: Array
    gamma0: Array
    near: Array
    far: Array
    middle_absorption: Array
    porous_absorption: Array


class Work(NamedTuple):
    far: FarLines
    seen: View
    chords: Chords
    points: SourcePoints
    factors: Factors
    hard: HardFactors


def new_work(lines: Lines, scale: int) -> Work:
    count = scale * (4096 + 2 * len(lines.x))
    factors = Factors(*np.zeros((len(Factors._fields), count + PADDING), dtype=np.float32))
    return Work(
        far_lines(lines),
        new_view(len(lines.x)),
        new_chords(count),
        new_source_points(count),
        factors,
        new_hard_factors(count),
    )


@kernel
def open_field(lines: Lines, receivers: Array, rules: Rules, work: Work, energies: Array) -> bool:
    """Fill `energies` as [receiver, period]. False if `work` is too small."""
    far, count = work.far, len(lines.line)
    for number in range(len(receivers)):
        at, energy = receivers[number], energies[number]
        energy[0] = energy[1] = energy[2] = 0.0
        may_estimate = rules.may_skip > 0 and at.absorption == 0 and not rules.dipole and hears_all_round(at)
        estimated = estimate_lines(far, count, at, rules.reach, may_estimate)
        if not _add_lines(lines, doubtful_lines(far, count, 0.0, work.seen.picked), rules, work, at, energy):
            return False
        if estimated:
            limit = weigh_errors(far, count, energy, rules.may_skip)
            if not _add_lines(lines, doubtful_lines(far, count, limit, work.seen.picked), rules, work, at, energy):
                return False
            for period in range(3):
                energy[period] += settle_estimates(far, count, limit, period)
    return True


@compiled
def _add_lines(lines: Lines, picked: int, rules: Rules, work: Work, at: Any, energy: Array) -> bool:
    """Add the energy of the lines that are listed in `work.seen.picked`."""
    count = halve_long_chords(work.chords, 0, cut_picked(lines, picked, at, work.seen, work.chords))
    if count > room(work.chords):
        return False
    place(work.chords, count, at, rules, at.absorption > 0, work.points)
    if at.absorption == 0 and fits_air_table(work.points, count, at, rules):
        day, evening, night = hard_ground_energy(lines, work.chords, work.points, count, at, work.hard)
    else:
        _fill_factors(work.points, count, at, rules.source_zone, work.factors)
        day, evening, night = _add_bands(lines, work, count, at)
    energy[0], energy[1], energy[2] = energy[0] + day, energy[1] + evening, energy[2] + night
    return True


@inlined
def _fill_factors(points: SourcePoints, count: int, at: Any, source_zone: float, factors: Factors) -> None:
    for i in range(0, count, WIDE):
        distance, spreading = load(points.distance, i), load(points.spreading, i)
        heights, inverse = load(points.z, i) + 2 * at.z, 1 / distance
        day, late = meteo_passed(load(points.x, i) * inverse, load(points.y, i) * inverse, heights, distance)
        store(factors.day, i, day * spreading)
        store(factors.late, i, late * spreading)
        store(factors.gamma0, i, gamma_0(heights, distance))
        store(factors.middle_absorption, i, where(distance > source_zone + RECEIVER_ZONE, at.absorption, 1.0))
        if at.absorption > 0:
            near, far = gamma_by_distance(distance)
            store(factors.near, i, near)
            store(factors.far, i, far)
            zone = minimum(distance, source_zone)
            store(factors.porous_absorption, i, (1 - hard_strip(load(points.sine, i), zone) / zone) * at.absorption)


@inlined
def _add_bands(lines: Lines, work: Work, count: int, at: Any) -> tuple[float, float, float]:
    factors = work.factors
    sums = no_sums()
    at_receiver = at_source = gamma_by_height(at.z)
    source_height = at.z
    for position in range(count):
        i = np.uint64(position)
        index = work.chords.line[i]
        loss = air_loss(work.points.direct_distance[i]) + middle_loss(factors.gamma0[i], factors.middle_absorption[i])
        if at.absorption > 0:
            line = lines.line[index]
            if line.height != source_height:
                source_height, at_source = line.height, gamma_by_height(line.height)
            by_distance = factors.near[i], factors.far[i]
            source_absorption = factors.porous_absorption[i] if line.porous else at.absorption
            loss += zone_loss(gamma(at_source, by_distance), 1.0, source_absorption)
            loss += zone_loss(gamma(at_receiver, by_distance), 1.0, at.absorption)
        share = passed(loss)
        sums = with_chord(sums, lines, index, at, share, factors.day[i], factors.late[i])
    return period_totals(sums)
