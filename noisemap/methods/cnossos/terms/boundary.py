"""A_boundary of one path under one condition: ground effect or diffraction, on the path's vertical section.

The section starts at the receiver (x = 0) and ends at the source.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.methods.cnossos.section import RECEIVER, Sums, at_station, strip_integrals, sums_at, sums_to
from noisemap.methods.cnossos.terms.air import WAVELENGTHS
from noisemap.methods.cnossos.terms.diffraction import (
    LARGEST_SCREENING,
    Detour,
    arc,
    chord,
    clearance,
    detour,
    detour_difference,
    diffracts,
    path_difference,
    screening,
    sharpness,
    weighted_ground_passed,
)
from noisemap.methods.cnossos.terms.ground import (
    Plane,
    Point,
    ground_passed,
    height_above,
    mean_plane,
    mirror_image,
    projected_distance,
)
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.native.lanes import Bands, all_bands, bits, minimum, where

_NO_BAND_DIFFRACTS = -float(WAVELENGTHS[0]) / 20


class Deck(NamedTuple):
    """From `x` up to the source the ground is that of a structure. `sums` are those up to x."""

    x: float
    level: float
    slope: float
    sums: Sums


class End(NamedTuple):
    """The source's end of a section. `station` is the last one before it."""

    point: Point
    station: int
    sums: Sums
    ground: float  # G_s
    deck: Deck


class Edges(NamedTuple):
    """The edges that diffract under one condition, from the source on; RECEIVER if there is none.

    If they do not block the ray, there is one.
    """

    first: int
    last: int
    between: float  # e
    block: bool


class Stretch(NamedTuple):
    """What A_ground needs of the ground between two points."""

    zs: float
    zr: float
    dp: float
    g_path: float


class Sides(NamedTuple):
    """All that follows from the first and the last edge, and is the same under both conditions."""

    source: Stretch
    receiver: Stretch
    source_image: Point
    receiver_image: Point
    direct: Detour
    from_image: Detour
    to_image: Detour


@inlined
def end_at(stations: Array, station: int, x: float, z: float, ground: float) -> End:
    no_deck = Deck(math.inf, 0.0, 0.0, Sums(0.0, 0.0, 0.0))
    return End(Point(x, z), station, sums_at(at_station(stations, station), x), ground, no_deck)


@inlined
def on_deck(deck: Deck, x: float, sums: Sums) -> Sums:
    """The section's `sums` up to x, with the deck instead of the terrain under it."""
    if x <= deck.x:
        return sums
    area, moment = strip_integrals(deck.x, x, deck.level, deck.slope)
    return Sums(deck.sums.area + area, deck.sums.moment + moment, sums.soft)


@inlined
def top(stations: Array, station: int) -> Point:
    return Point(at_station(stations, station).x, at_station(stations, station).z)


@inlined
def link(chain: Array, k: int) -> Any:
    return np.int64(chain[np.uint64(k)])


@inlined
def straight_chain(stations: Array, end: End, chain: Array) -> int:
    """Fill `chain` with the stations of the convex chain of lines, from the source on; returns how many.

    The receiver follows the last of them.
    """
    station = at_station(stations, end.station).edge
    while station != RECEIVER:
        onwards = at_station(stations, station).hull
        if clearance(top(stations, onwards), end.point, top(stations, station), 0.0) > 0:
            break
        station = onwards
    count = 0
    while station != RECEIVER:
        chain[np.uint64(count)], station, count = station, at_station(stations, station).hull, count + 1
    chain[np.uint64(count)] = RECEIVER
    return count


@inlined
def curved_chain(stations: Array, end: End, bend: float, chain: Array, count: int) -> int:
    """Turn the chain of lines into the chain of arcs, whose edges are among its own."""
    kept = 1
    for k in range(1, count + 1):
        station = link(chain, k)
        while kept:
            before = top(stations, link(chain, kept - 2)) if kept > 1 else end.point
            if clearance(top(stations, station), before, top(stations, link(chain, kept - 1)), bend) > 0:
                break
            kept -= 1
        chain[np.uint64(kept)], kept = station, kept + 1
    return kept - 1


@inlined
def _stretch(a: Point, to_a: Sums, b: Point, to_b: Sums) -> tuple[Stretch, Plane]:
    """From a to b, which is nearer to the receiver."""
    plane = mean_plane(b.x, a.x, to_a.area - to_b.area, to_a.moment - to_b.moment)
    g_path = min(max((to_a.soft - to_b.soft) / max(a.x - b.x, 1e-9), 0.0), 1.0)
    return Stretch(height_above(plane, a), height_above(plane, b), projected_distance(plane, a, b), g_path), plane


@inlined
def _ground(stretch: Stretch, g_source: float, favourable: bool) -> Bands:
    return ground_passed(stretch.zs, stretch.zr, stretch.dp, stretch.g_path, g_source, favourable)


@compiled
def open_ground_passed(stations: Array, end: End, favourable: bool) -> Bands:
    """A_ground with one mean plane from the source to the receiver."""
    stretch, _ = _stretch(end.point, end.sums, top(stations, RECEIVER), Sums(0.0, 0.0, 0.0))
    return _ground(stretch, end.ground, favourable)


@compiled
def _nearest_edge(stations: Array, end: End, bend: float) -> int:
    """Of the edges below the ray the one with the largest δ; RECEIVER if none is near enough for any band."""
    best, largest = RECEIVER, _NO_BAND_DIFFRACTS
    station = at_station(stations, end.station).edge
    while station != RECEIVER:
        difference = path_difference(end.point, top(stations, station), top(stations, RECEIVER), bend)
        if difference > largest:
            best, largest = station, difference
        station = at_station(stations, station).previous_edge
    return best


@inlined
def diffracting_edges(stations: Array, end: End, bend: float, chain: Array, count: int) -> Edges:
    """From the `count` edges in `chain` that block the ray."""
    if not count:
        nearest = _nearest_edge(stations, end, bend)
        return Edges(nearest, nearest, 0.0, False)
    between = 0.0
    for k in range(1, count):
        between += arc(chord(top(stations, link(chain, k - 1)), top(stations, link(chain, k))), bend)
    return Edges(link(chain, 0), link(chain, count - 1), between, True)


@inlined
def sides_of(stations: Array, end: End, edges: Edges) -> Sides:
    source, receiver = end.point, top(stations, RECEIVER)
    near, far = top(stations, edges.first), top(stations, edges.last)
    to_near = on_deck(end.deck, near.x, sums_to(at_station(stations, edges.first)))
    to_far = on_deck(end.deck, far.x, sums_to(at_station(stations, edges.last)))
    before, source_plane = _stretch(source, end.sums, near, to_near)
    after, receiver_plane = _stretch(far, to_far, receiver, Sums(0.0, 0.0, 0.0))
    source_image, receiver_image = mirror_image(source_plane, source), mirror_image(receiver_plane, receiver)
    return Sides(
        before,
        after,
        source_image,
        receiver_image,
        detour(source, near, far, receiver),
        detour(source_image, near, far, receiver),
        detour(source, near, far, receiver_image),
    )


@inlined
def boundary_passed(stations: Array, end: End, edges: Edges, sides: Sides, bend: float) -> tuple[Bands, float]:
    """A_boundary by (2.5.29), and δ (NaN without an edge)."""
    favourable = bend > 0
    if edges.first == RECEIVER:
        return open_ground_passed(stations, end, favourable), math.nan
    difference = detour_difference(sides.direct, edges.between, bend)
    diffracting, in_the_open = diffracts(math.inf, 0.0), all_bands(0.0)
    if not edges.block:
        mirrored = path_difference(sides.source_image, top(stations, edges.first), sides.receiver_image, bend)
        diffracting, in_the_open = diffracts(difference, mirrored), open_ground_passed(stations, end, favourable)
        if not bits(diffracting):
            return in_the_open, difference

    per_metre = sharpness(edges.between)
    direct = screening(difference, per_metre)
    source_side = weighted_ground_passed(
        _ground(sides.source, end.ground, favourable),
        direct,
        screening(detour_difference(sides.from_image, edges.between, bend), per_metre),
    )
    receiver_side = weighted_ground_passed(
        _ground(sides.receiver, sides.receiver.g_path, favourable),
        direct,
        screening(detour_difference(sides.to_image, edges.between, bend), per_metre),
    )
    share = source_side * receiver_side / minimum(direct, LARGEST_SCREENING)
    return where(diffracting, share, in_the_open), difference
