"""Decks and floating screens in a section: which of them screen a source, and the deck under it as its ground."""

from typing import Any

import numpy as np

from noisemap.methods.cnossos.inputs import OUT_OF_ROOM, Work
from noisemap.methods.cnossos.section import RECEIVER, at_station, follow, set_top, sums_to
from noisemap.methods.cnossos.terms.boundary import Deck, End, end_at, on_deck
from noisemap.native.jit import compiled, inlined
from noisemap.scene.arrays import NUDGE, Obstacles
from noisemap.tracer.casting import foot_at
from noisemap.tracer.underpass import OVERHEAD, PASSED, Line, add_crossing, is_afloat, is_covered, settle


@inlined
def among_decks(obstacles: Obstacles, work: Work, at: Any, end: End, source: Any, free: int) -> End:
    """The end of a section in which what floats has been settled, for a source at (x, y, z of its road or rails).

    The section has everything that floats passed underneath. If some of that screens, its edges are laid out
    again in the stations from `free` on.
    """
    is_under = is_covered(obstacles.decks, work.underpass, at.x + NUDGE[0], at.y + NUDGE[1])
    if is_under or at_station(work.stations, end.station).is_past_afloat:
        return _settled(obstacles, work, end, source, free)
    return end


@compiled
def _settled(obstacles: Obstacles, work: Work, end: End, source: Any, free: int) -> End:
    stations, chain, crossings = work.stations, work.chain, work.underpass.crossing
    index, first, size, count = end.station, end.station, 0, 0
    while index != RECEIVER:
        station = at_station(stations, index)
        floats = station.obstacle >= 0 and is_afloat(obstacles.edge[station.obstacle])
        if count == len(work.hits):
            work.status[OUT_OF_ROOM] = 1
            return end
        if floats:
            span = foot_at(obstacles.edge[station.obstacle], station.share), station.z
            count = add_crossing(
                work.underpass, count, obstacles.edge, station.obstacle, station.x, station.cosine, span, index
            )
        elif station.edge == index:
            chain[size], size = index, size + 1
        first, index = index, station.before
    line = Line(stations[RECEIVER].z, end.point.z, max(end.point.x, 1e-6), 0.0)
    count = settle(obstacles.decks, work.underpass, count, line, source)
    if free + size + count >= len(stations):
        work.status[OUT_OF_ROOM] = 1
        return end

    deck, last, k = end.deck, RECEIVER, 0
    while size or k < count:
        if k == count or (size and stations[chain[size - 1]].x < crossings[k].along):
            size -= 1
            stations[free] = stations[chain[size]]
            top = stations[free].z
        else:
            crossing, k = crossings[k], k + 1
            if crossing.number == OVERHEAD:
                follow(stations, free, first, crossing.along).obstacle = crossing.edge
            else:
                stations[free] = stations[crossing.number]
            top, station = crossing.top, stations[free]
            if crossing.carries:
                level = source[2] if crossing.number == OVERHEAD else station.z
                slope = (source[2] - level) / max(end.point.x - station.x, 1e-6)
                deck = Deck(station.x, level, slope, sums_to(station))
        if top != PASSED:
            stations[free].edge = last
            set_top(stations, free, top, True)
            last, free = free, free + 1
    stations[free] = stations[end.station]
    stations[free].edge = last
    laid = end_at(stations, int(np.int64(free)), end.point.x, end.point.z, end.ground)
    return End(laid.point, laid.station, on_deck(deck, laid.point.x, laid.sums), laid.ground, deck)
