"""A_boundary of one path under one condition: ground effect or diffraction, on the path's vertical section.

The section starts at the receiver (x = 0) and ends at the source.
"""

import math
from typing import NamedTuple

from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import Bands, bits, minimum, where
from noisemap.tracer.section import RECEIVER, Sums, sums_at
from noisemap.transfer.cnossos.air import WAVELENGTHS
from noisemap.transfer.cnossos.diffraction import (
    LARGEST_SCREENING,
    arc,
    chain_difference,
    chord,
    clearance,
    diffracts,
    path_difference,
    screening,
    sharpness,
    weighted_ground_passed,
)
from noisemap.transfer.cnossos.ground import (
    Plane,
    Point,
    ground_passed,
    height_above,
    mean_plane,
    mirror_image,
    projected_distance,
)

_NO_BAND_DIFFRACTS = -float(WAVELENGTHS[0]) / 20


class End(NamedTuple):
    """The source's end of a section. `station` is the last one before it."""

    point: Point
    station: int
    sums: Sums
    ground: float  # G_s


@inlined
def end_at(stations: Array, station: int, x: float, z: float, ground: float) -> End:
    return End(Point(x, z), station, sums_at(stations[station], x), ground)


@inlined
def top(stations: Array, station: int) -> Point:
    return Point(stations[station].x, stations[station].z)


@inlined
def straight_chain(stations: Array, end: End, chain: Array) -> int:
    """Fill `chain` with the stations of the convex chain of lines, from the source on; returns how many.

    The receiver follows the last of them.
    """
    station = stations[end.station].edge
    while station != RECEIVER:
        if clearance(top(stations, stations[station].hull), end.point, top(stations, station), 0.0) > 0:
            break
        station = stations[station].hull
    count = 0
    while station != RECEIVER:
        chain[count], station, count = station, stations[station].hull, count + 1
    chain[count] = RECEIVER
    return count


@inlined
def curved_chain(stations: Array, end: End, bend: float, chain: Array, count: int) -> int:
    """Turn the chain of lines into the chain of arcs, whose edges are among its own."""
    kept = 0
    for k in range(count + 1):
        station = chain[k]
        while kept:
            before = top(stations, chain[kept - 2]) if kept > 1 else end.point
            if clearance(top(stations, station), before, top(stations, chain[kept - 1]), bend) > 0:
                break
            kept -= 1
        chain[kept], kept = station, kept + 1
    return kept - 1


@inlined
def _stretch(start: float, before: Sums, stop: float, after: Sums) -> tuple[Plane, float]:
    """The mean plane and G_path between two distances."""
    plane = mean_plane(start, stop, after.area - before.area, after.moment - before.moment)
    return plane, min(max((after.soft - before.soft) / max(stop - start, 1e-9), 0.0), 1.0)


@inlined
def _ground(plane: Plane, a: Point, b: Point, g_path: float, g_source: float, favourable: bool) -> Bands:
    zs, zr = height_above(plane, a), height_above(plane, b)
    return ground_passed(zs, zr, projected_distance(plane, a, b), g_path, g_source, favourable)


@inlined
def open_ground_passed(stations: Array, end: End, favourable: bool) -> Bands:
    """A_ground with one mean plane from the source to the receiver."""
    plane, g_path = _stretch(0.0, Sums(0.0, 0.0, 0.0), end.point.x, end.sums)
    return _ground(plane, end.point, top(stations, RECEIVER), g_path, end.ground, favourable)


@inlined
def _nearest_edge(stations: Array, end: End, bend: float) -> tuple[int, float]:
    """Of the edges below the ray the one with the largest δ; RECEIVER if none is near enough for any band."""
    best, largest = RECEIVER, _NO_BAND_DIFFRACTS
    station = stations[end.station].edge
    while station != RECEIVER:
        difference = path_difference(end.point, top(stations, station), top(stations, RECEIVER), bend)
        if difference > largest:
            best, largest = station, difference
        station = stations[station].previous_edge
    return best, largest


@compiled
def boundary_passed(stations: Array, end: End, bend: float, chain: Array, count: int) -> tuple[Bands, float]:
    """A_boundary by (2.5.29), for the `count` edges in `chain` that block the ray, and δ (NaN without an edge)."""
    source, receiver, favourable = end.point, top(stations, RECEIVER), bend > 0
    between = 0.0
    if count:
        first, last = int(chain[0]), int(chain[count - 1])
        for k in range(1, count):
            between += arc(chord(top(stations, chain[k - 1]), top(stations, chain[k])), bend)
        difference = chain_difference(source, top(stations, first), between, top(stations, last), receiver, bend)
    else:
        first, difference = _nearest_edge(stations, end, bend)
        last = first
        if first == RECEIVER:
            return open_ground_passed(stations, end, favourable), math.nan

    near, far = top(stations, first), top(stations, last)
    source_plane, source_g = _stretch(near.x, sums_at(stations[first], near.x), source.x, end.sums)
    receiver_plane, receiver_g = _stretch(0.0, Sums(0.0, 0.0, 0.0), far.x, sums_at(stations[last], far.x))
    source_image, receiver_image = mirror_image(source_plane, source), mirror_image(receiver_plane, receiver)
    diffracting = diffracts(math.inf, 0.0)
    if not count:
        diffracting = diffracts(difference, path_difference(source_image, near, receiver_image, bend))
        if not bits(diffracting):
            return open_ground_passed(stations, end, favourable), difference

    per_metre = sharpness(between)
    direct = screening(difference, per_metre)
    source_side = weighted_ground_passed(
        _ground(source_plane, source, near, source_g, end.ground, favourable),
        direct,
        screening(chain_difference(source_image, near, between, far, receiver, bend), per_metre),
    )
    receiver_side = weighted_ground_passed(
        _ground(receiver_plane, far, receiver, receiver_g, receiver_g, favourable),
        direct,
        screening(chain_difference(source, near, between, far, receiver_image, bend), per_metre),
    )
    share = source_side * receiver_side / minimum(direct, LARGEST_SCREENING)
    if not count:
        share = where(diffracting, share, open_ground_passed(stations, end, favourable))
    return share, difference
