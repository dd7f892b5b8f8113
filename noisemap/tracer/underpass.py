"""Whether a path passes under the decks and floating screens that it crosses, or is screened by them.

What floats screens only the rays that it blocks, and then by the shorter of the ways over and under it. The way under
comes back as a top as far above the ray as the underside is below it, so that each method can use its own formulas.
Distances are from the receiver, along the unfolded path.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled, inlined
from noisemap.scene.arrays import CREST, NO_DECK, Decks
from noisemap.scene.ways import WAY_STEP
from noisemap.tracer.sectors import length

PASSED = -math.inf
OVERHEAD = -1
# A receiver lies under or over at most this many decks.
MOST_DECKS = 6
# The screening builds up while a ray rises this far above an underside, from a path difference without effect.
ONSET, NO_EFFECT = 0.5, -0.85
# The soffit stands this far from the receiver.
SOFFIT_DISTANCE = 0.05
ENTERS, LEAVES = 1, -1

CROSSING = np.dtype(
    [
        ("along", "f8"),
        ("top", "f8"),  # once settled: the top to compute with, or PASSED
        ("foot", "f8"),  # minus infinity where nothing passes underneath
        ("edge", "i4"),
        ("deck", "i4"),
        ("number", "i4"),  # the caller's own, or OVERHEAD for the soffit of a deck at the receiver
        ("turn", "i1"),  # ENTERS or LEAVES at a rim
        ("is_settled", "?"),
        ("carries", "?"),  # the source lies on the deck that begins here
    ],
    align=True,
)
# The decks whose outline holds a receiver: their level there, and how far inside the outline it is.
# `way_round` is how much longer the path that was settled last gets by going out to their rims.
PLACE = np.dtype(
    [("x", "f8"), ("y", "f8"), ("way_round", "f8"), ("count", "i8"), ("deck", "i8", MOST_DECKS)]
    + [(name, "f8", MOST_DECKS) for name in ("level", "thickness", "inset")],
    align=True,
)


class Underpass(NamedTuple):
    crossing: Array
    place: Array  # one PLACE


class Line(NamedTuple):
    """A path in its vertical plane. The ray lies `bend` × r1 r2 / (r1 + r2) above the straight line."""

    receiver: float
    source: float
    distance: float
    bend: float


def new_underpass(crossings: int) -> Underpass:
    place = np.zeros(1, PLACE)
    place["x"] = np.nan
    return Underpass(np.zeros(crossings + MOST_DECKS, CROSSING), place)


@inlined
def is_afloat(edge: Any) -> bool:
    return bool(edge.floating or edge.deck != NO_DECK)


@inlined
def _nearest(line: Any, x: float, y: float) -> tuple[float, float]:
    """The distance to a segment, and the place on it from 0 to 1."""
    dx, dy, x, y = line.x1 - line.x0, line.y1 - line.y0, x - line.x0, y - line.y0
    share = min(max((x * dx + y * dy) / (dx * dx + dy * dy), 0.0), 1.0)
    return length(x - share * dx, y - share * dy), share


@compiled
def _level(decks: Decks, number: int, x: float, y: float) -> tuple[float, float]:
    """The top and the thickness of a deck at a point: those of its nearest axis."""
    deck = decks.deck[number]
    index, least, level, thickness = int(deck.first_axis), math.inf, 0.0, 0.0
    while index < deck.first_rim:
        line = decks.line[index]
        distance, share = _nearest(line, x, y)
        if distance < least:
            least, level, thickness = distance, line.z0 + share * (line.z1 - line.z0), line.thickness
        # A chain comes nearer by no more than its length.
        index = min(index + 1 + int((distance - least) / WAY_STEP), int(line.chain_stop))
    return level, thickness


@compiled
def _look_up(decks: Decks, x: float, y: float, place: Any) -> None:
    place.x, place.y, place.way_round, place["count"] = x, y, 0.0, 0
    for number in range(len(decks.deck)):
        deck = decks.deck[number]
        if not (deck.xmin <= x <= deck.xmax and deck.ymin <= y <= deck.ymax) or place["count"] == MOST_DECKS:
            continue
        is_inside, inset = False, math.inf
        for index in range(deck.first_rim, deck.stop):
            rim = decks.line[index]
            inset = min(inset, _nearest(rim, x, y)[0])
            if (rim.y0 > y) != (rim.y1 > y) and x < rim.x0 + (y - rim.y0) * (rim.x1 - rim.x0) / (rim.y1 - rim.y0):
                is_inside = not is_inside
        if is_inside:
            k, place["count"] = place["count"], place["count"] + 1
            place["deck"][k], place["inset"][k] = number, inset
            place["level"][k], place["thickness"][k] = _level(decks, number, x, y)


@inlined
def is_covered(decks: Decks, underpass: Underpass, x: float, y: float) -> bool:
    """Whether the receiver lies within the outline of a deck. Call it before `settle`."""
    if not len(decks.deck):
        return False
    place = underpass.place[0]
    if place.x != x or place.y != y:
        _look_up(decks, x, y, place)
    return bool(place["count"] > 0)


@inlined
def add_crossing(
    underpass: Underpass, count: int, edges: Array, index: int, along: float, cosine: float, span: Any, number: int
) -> int:
    """Note that the path crosses an edge that `is_afloat`, whose face has the `span` (foot, top). Gives the new count.

    `cosine` is positive if the path, seen from the receiver, goes from the edge's right to its left.
    """
    edge, crossing = edges[index], _insert(underpass.crossing, count, along)
    crossing.top, crossing.foot = span[1], span[0] - edge.skirt if edge.floating else -math.inf
    crossing.edge, crossing.deck, crossing.number = index, edge.deck, number
    crossing.turn = (ENTERS if cosine > 0 else LEAVES) * int(edge.kind == CREST)
    return count + 1


@inlined
def _insert(crossings: Array, count: int, along: float) -> Any:
    while count and crossings[count - 1].along > along:
        crossings[count] = crossings[count - 1]
        count -= 1
    crossing = crossings[count]
    crossing.along, crossing.is_settled, crossing.carries = along, False, False
    return crossing


@inlined
def _ray(line: Line, along: float) -> float:
    return line.receiver + (line.source - line.receiver + line.bend * (line.distance - along)) * along / line.distance


@inlined
def _detour(line: Line, along: float, z: float) -> float:
    """The path difference over a top, negative if that lies below the ray."""
    ray, rest = _ray(line, along), line.distance - along
    lift = ray - line.receiver - (line.source - line.receiver) * along / line.distance
    extra = length(along, z - lift - line.receiver) + length(rest, z - lift - line.source)
    return math.copysign(extra - length(line.distance, line.source - line.receiver), z - ray)


@inlined
def _mirrored_underside(line: Line, crossing: Any) -> float:
    """The top that screens as the underside does."""
    ray = _ray(line, crossing.along)
    depth = ray - crossing.foot
    if depth <= 0:
        return PASSED
    out_of_play = math.sqrt(-2 * NO_EFFECT * max(crossing.along * (1 - crossing.along / line.distance), 1.0))
    return float(ray + depth - out_of_play * max(1 - depth / ONSET, 0.0) ** 2)


@inlined
def _choose(crossings: Array, first: int, last: int, line: Line, may_go_over: bool, may_go_under: bool) -> None:
    """Settle the crossings of one body, from `first` to `last`: keep their tops, or one for the way under it."""
    deck, over, under, lowest, mirrored = crossings[first].deck, -math.inf, -math.inf, first, PASSED
    for index in range(first, last + 1):
        crossing = crossings[index]
        if crossing.deck != deck:
            continue
        crossing.is_settled = True
        if crossing.number == OVERHEAD:
            crossing.top = PASSED
            continue
        over, z = max(over, _detour(line, crossing.along, crossing.top)), _mirrored_underside(line, crossing)
        if z == math.inf:
            may_go_under = False
        elif z != PASSED and _detour(line, crossing.along, z) > under:
            under, lowest, mirrored = _detour(line, crossing.along, z), index, z
    if may_go_under and (under < over or not may_go_over):
        for index in range(first, last + 1):
            if crossings[index].deck == deck:
                crossings[index].top = mirrored if index == lowest else PASSED


@inlined
def _settle_deck(decks: Decks, underpass: Underpass, first: int, count: int, line: Line, source: Any) -> None:
    """From where the path enters a deck's outline to where it leaves that, or ends."""
    crossings, entry = underpass.crossing, underpass.crossing[first]
    last = first + 1
    while last < count and not (crossings[last].deck == entry.deck and crossings[last].turn == LEAVES):
        last += 1
    is_over = is_under = False
    if last == count:
        level, thickness = _level(decks, entry.deck, source[0], source[1])
        is_over, is_under = line.source > level - thickness / 2, line.source <= level - thickness / 2
        entry.carries = is_over
    soffit = PASSED
    if entry.number == OVERHEAD:
        place, k = underpass.place[0], 0
        while place["deck"][k] != entry.deck:
            k += 1
        if line.receiver > place["level"][k] - place["thickness"][k] / 2:
            is_over = True
        else:
            is_under = True
        if is_over and is_under:
            # The sound has to go out to the rim and back, which is unfolded here into height.
            soffit = max(place["level"][k] + decks.deck[entry.deck].parapet, line.receiver) + place["inset"][k]
            place.way_round += place["inset"][k]
    _choose(crossings, first, min(last, count - 1), line, not is_under, not is_over)
    if entry.number == OVERHEAD:
        entry.top = soffit


@inlined
def way_round_loss(underpass: Underpass, distance: float) -> float:
    """The extra spreading in dB of the path that was settled last, if that goes round a deck at the receiver.

    Screening has a maximum, so without it a point would get louder towards the middle of the deck.
    """
    longer = underpass.place[0].way_round
    return 20 * math.log10(1 + longer / distance) if longer > 0 else 0.0


@compiled
def settle(decks: Decks, underpass: Underpass, count: int, line: Line, source: Any) -> int:
    """Give each of the crossings its top, in the order of their distance, for a source at (x, y).

    Returns their number, which now includes a soffit for each deck at the receiver.
    """
    crossings, place = underpass.crossing, underpass.place[0]
    place.way_round = 0.0
    for k in range(place["count"]):
        entry = _insert(crossings, count, -1.0)
        entry.deck, entry.edge = place["deck"][k], decks.deck[place["deck"][k]].soffit
        entry.number, entry.turn, entry.foot, count = OVERHEAD, ENTERS, 0.0, count + 1
    for k in range(place["count"]):
        crossings[k].along = min(SOFFIT_DISTANCE, line.distance / 2)
    for index in range(count):
        if crossings[index].is_settled:
            continue
        if crossings[index].turn == ENTERS:
            _settle_deck(decks, underpass, index, count, line, source)
        else:
            _choose(crossings, index, index, line, True, True)
    return count
