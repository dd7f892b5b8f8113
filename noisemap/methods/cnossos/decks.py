"""The top of a bridge or an embankment that the terrain lacks, as the ground under the sources on it."""

import math

import numpy as np

from noisemap.methods.cnossos.section import RECEIVER, at_station, sums_to
from noisemap.methods.cnossos.terms.boundary import Deck, End, on_deck
from noisemap.model.acoustics import Array
from noisemap.native.jit import compiled
from noisemap.scene.arrays import CREST
from noisemap.tracer.casting import foot_at

# A rim belongs to a source's structure if it is at most this far to the side, which takes in other carriageways,
WIDEST_DECK = 30.0
# and its level differs by at most this step plus this gradient along the path.
LARGEST_STEP, STEEPEST_RAMP = 1.25, 0.05


@compiled
def with_deck(edges: Array, stations: Array, end: End, surface: float) -> End:
    """Lay the ground from the road or rail head at z = `surface` to the outermost rim or floating screen."""
    deck, index = end.deck, at_station(stations, end.station).edge
    while index != RECEIVER:
        station = at_station(stations, index)
        if station.obstacle >= 0:
            edge, run = edges[np.uint64(station.obstacle)], end.point.x - station.x
            level = station.z if edge.kind == CREST else foot_at(edge, station.share) if edge.floating else math.inf
            is_level = abs(level - surface) <= LARGEST_STEP + STEEPEST_RAMP * min(run, WIDEST_DECK)
            if is_level and 0 < run * abs(station.cosine) <= WIDEST_DECK:
                deck = Deck(station.x, level, (surface - level) / run, sums_to(station))
        index = station.previous_edge
    return End(end.point, end.station, on_deck(deck, end.point.x, end.sums), end.ground, deck)
