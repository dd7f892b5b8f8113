"""A junction acts on a road however that is split."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString
from shapely.ops import substring

from helpers.road_scenes import levels, point, road

BENT = LineString([(-300, 0), (60, 0), (60, 250)])
HEAVY = {"zv_day": 200.0, "zv_evening": 100.0, "zv_night": 50.0}
PLACES = [(40, 15, 4), (-70, 10, 4), (70, 60, 4)]


def crossing(**columns):
    return [point(0, 0, None, type="junction", q=1, **columns)]


def surcharge(roads, junctions, **settings):
    return levels(*PLACES, roads=roads, junctions=junctions, **settings) - levels(*PLACES, roads=roads, **settings)


@settings(max_examples=4)
@pytest.mark.parametrize("named", [False, True])
@given(st.sets(st.sampled_from([150, 270, 300, 325, 360, 400]), min_size=1), st.randoms())
def test_a_split_road_gets_the_surcharge_of_the_whole(named, cuts, random):
    junctions = crossing(road_id="0") if named else crossing()
    # A side street with the same traffic goes straight on where the road turns.
    side = [road((60, 0), (200, 0), id="side", name="side", **HEAVY)]
    parts = [substring(BENT, *ends).coords[:: random.choice([1, -1])] for ends in pairwise([0, *sorted(cuts), 610])]
    split = [road(*part, id=str(number), **HEAVY) for number, part in enumerate(parts)]
    whole = surcharge([road(*BENT.coords, id="0", **HEAVY), *side], junctions)
    assert whole.min() > 0.3 and surcharge(split + side, junctions) == pytest.approx(whole, abs=0.02)


def test_a_road_goes_on_where_its_traffic_changes_but_not_into_a_side_street():
    first, silent = road((-300, 0), (25, 0), zv_day=0, mv_day=0), {"zv_day": 0, "mv_day": 0}
    assert surcharge([first, road((25, 0), (300, 0), **HEAVY)], crossing())[0, 0] > 1
    roads = [first, road((25, 0), (300, 0), **silent), road((25, 0), (25, 300), **HEAVY)]
    assert surcharge(roads, crossing())[:, 0] == pytest.approx(np.zeros(3), abs=1e-3)


def test_the_links_of_the_register_are_taken_as_they_are():
    roads = [road((-300, 0), (25, 0), id="a", zv_day=0, mv_day=0), road((25, 0), (300, 0), id="b", **HEAVY)]
    assert surcharge(roads, crossing(road_id="a", register_version=1))[0, 0] == pytest.approx(0, abs=1e-3)
