"""The energy that one path brings to a receiver (bijlage IVh, formulas 3.4, 3.5 and 4.2)."""

import math
from typing import Any

from noisemap.methods.industry import terms
from noisemap.methods.industry.arrays import NO_SURFACE, ROOF_SURFACE, Emitters, Surroundings
from noisemap.methods.industry.crossings import cast_route, find_barriers, ground_factors, zone_losses
from noisemap.methods.industry.inputs import TERMS, Rules, Tile, Work
from noisemap.methods.industry.screening import Sight
from noisemap.methods.industry.shielding import Ends, double_screening, screening
from noisemap.methods.industry.terms import LARGEST_GROUND_GAIN, NO_LOSS
from noisemap.model.acoustics import Array
from noisemap.model.industry_layers import DIRECTIVITY_ANGLES
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import WIDE, Real, load, passed, store, total
from noisemap.tracer.sectors import length
from noisemap.tracer.underpass import way_round_loss

NEAREST = 0.1
TERM_COUNT = len(TERMS)
ANGLE_STEP, LAST_STEP = float(DIRECTIVITY_ANGLES[1]), len(DIRECTIVITY_ANGLES) - 2
# One path may take this share of what is left of the allowance, so that most of it goes to the weakest.
SHARE_OF_ALLOWANCE = 1 / 48


@compiled
def _directivity(source: Any, piece: Any, route: Array, flat: float, upward: float) -> float:
    """DI towards the first stop, for a ray with these shares in plan and in height; -inf outside the opening."""
    east, north = source.east, source.north
    if east == 0 and north == 0 and source.is_facade:
        east, north = piece.normal_x, piece.normal_y
    cosine = ((route[1].x - piece.x) * east + (route[1].y - piece.y) * north) / route[1].along
    cosine = min(max(cosine, -1.0), 1.0)
    if cosine <= source.least_cosine:
        return -math.inf
    if source.surface == NO_SURFACE:
        steps = math.degrees(math.acos(cosine)) / ANGLE_STEP
        step, table = min(int(steps), LAST_STEP), source.directivity
        return float(table[step] + (steps - step) * (table[step + 1] - table[step]))
    pitch = source.pitch if east != 0 or north != 0 else 0.0
    angle = math.degrees(math.acos(min(max(math.sin(pitch) * flat * cosine + math.cos(pitch) * upward, -1.0), 1.0)))
    return terms.roof_directivity(angle) if source.surface == ROOF_SURFACE else terms.wall_directivity(angle)


@inlined
def _meteo(rules: Rules, piece: Any, at: Any, ends: Ends) -> float:
    heights = ends.source_height + ends.receiver_height
    if not rules.turbines:
        return terms.meteo(heights, ends.distance)
    direct = max(length(at.x - piece.x, at.y - piece.y), 1e-9)
    return terms.turbine_meteo(heights, ends.sight.end, (at.x - piece.x) / direct, (at.y - piece.y) / direct)


@inlined
def _by_period(power: Array, row: int, transfer: Real) -> tuple[float, float, float]:
    first = row * 3 * WIDE
    return (
        total(load(power, first) * transfer),
        total(load(power, first + WIDE) * transfer),
        total(load(power, first + 2 * WIDE) * transfer),
    )


@inlined
def _is_skipped(tally: Any, source: Any, most: tuple[float, float, float], allowance: float) -> bool:
    """Leave a path out if the most that it can bring fits in the allowance of every total."""
    for period in range(3):
        for index, energy in ((period, most[period]), (period + 3, most[period] * source.rating[period])):
            if energy > SHARE_OF_ALLOWANCE * (allowance * tally.total[index] - tally.skipped[index]):
                return False
    for period in range(3):
        tally.skipped[period] += most[period]
        tally.skipped[period + 3] += most[period] * source.rating[period]
    return True


@inlined
def _ground(source: Any, ends: Ends, factors: tuple[float, float, float], source_h: Real, receiver_h: Real) -> Real:
    heights = ends.source_height + ends.receiver_height
    if not terms.ground_counts(ends.sight.end, heights, ends.distance):
        return load(NO_LOSS, 0)
    loss = terms.end_ground(factors[2], receiver_h, ends.distance) + terms.middle_ground(
        factors[1], heights, ends.distance
    )
    if source.by_contour:
        return loss + terms.CONTOUR_METHOD_GROUND
    return loss + terms.end_ground(factors[0], source_h, ends.distance)


@compiled
def _record_route(path: Any, route: Array, reflections: int, barriers: Array, count: int) -> None:
    for index in range(reflections + 2):
        path.x[index], path.y[index], path.face[index] = route[index].x, route[index].y, route[index].face
    path.reflections, path.screen, highest = reflections, -1, -math.inf
    for index in range(count):
        if barriers[index].detour > highest:
            path.screen, highest = barriers[index].item, barriers[index].detour


@compiled
def add_path(
    emitters: Emitters,
    world: Surroundings,
    tile: Tile,
    rules: Rules,
    work: Work,
    at: Any,
    number: int,
    reflections: int,
    reflected: Real,
) -> None:
    """Add the path along `work.route` from the piece in hand. `reflected` is the product of its ρ."""
    source, piece, tally, span = (
        emitters.source[number],
        work.piece[0],
        work.tally[0],
        work.route[reflections + 1].along,
    )
    distance = max(length(span, at.z - piece.z), NEAREST)
    ends = Ends(Sight(0.0, piece.z, span, at.z), piece.height, at.height, distance)
    directivity = 0.0
    if source.is_directed:
        directivity = _directivity(source, piece, work.route, span / distance, (at.z - piece.z) / distance)
        if directivity == -math.inf:
            return
    air, meteo = load(emitters.air, source.row * WIDE) * distance, _meteo(rules, piece, at, ends)
    free = reflected * passed(air + (meteo - directivity)) * (piece.share / terms.spreading(distance))
    most = _by_period(tile.power, source.row, free * load(LARGEST_GROUND_GAIN, 0))
    if _is_skipped(tally, source, most, rules.allowance):
        return

    count = cast_route(world, work, reflections)
    if count > len(work.hits):
        tally.is_full = True
        return
    factors = ground_factors(world.edge, work.hits, count, ends, at.absorption)
    vegetation = installations = housing = load(NO_LOSS, 0)
    if len(world.zone):
        around = tile.zones[at.first_zone : at.stop_zone]
        vegetation, installations, housing = zone_losses(world, work, count, ends, around, number + 1)
    count = find_barriers(world, work, count, ends, at, source, number + 1)
    if count == len(work.barriers):
        tally.is_full = True
        return
    screened = screening(world, work.route, work.barriers, count, ends)
    if source.double_screening:
        screened = double_screening(world, work.route, work.barriers, count, ends, screened)
    ground = _ground(source, ends, factors, screened[1], screened[2])
    shielding = screened[0] + way_round_loss(work.underpass, distance)
    energy = _by_period(
        tile.power, source.row, free * passed(shielding + vegetation + installations + ground + housing)
    )
    for period in range(3):
        tally.total[period] += energy[period]
        tally.total[period + 3] += energy[period] * source.rating[period]

    if tally.recorded < len(work.paths):
        path = work.paths[tally.recorded]
        _record_route(path, work.route, reflections, work.barriers, count)
        path.row, path.share, path.source_z, path.hb = source.row, piece.share, piece.z, piece.height
        path.distance, path.directivity, path.meteo = distance, directivity, meteo
        path.bb, path.bm, path.bo = factors
        path.energy[0], path.energy[1], path.energy[2] = energy
        for term, values in enumerate((reflected, air, shielding, vegetation, installations, ground, housing)):
            store(work.terms, (tally.recorded * TERM_COUNT + term) * WIDE, values)
        tally.recorded += 1
    elif len(work.paths):
        tally.is_full = True
