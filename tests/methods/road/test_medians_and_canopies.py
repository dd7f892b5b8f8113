"""Screens that the law treats by their place or shape (IVe 6.1, IVc 2.5.1)."""

import logging

import numpy as np
import pytest

from helpers import road_formulas as law
from helpers.road_scenes import along, codes, day, explained, road, spectrum

SCREENS = [along(6, height=5), along(20, height=3)]


def far_carriageway(near, **far):
    silent = road(**far) | {name: 0.0 for name in road() if name.endswith(("day", "evening", "night"))}
    roads = [road((-0.1, 0), (0.1, 0), id="far", **far), silent, near]
    paths = explained((0, 50, 4), roads=roads, screens=SCREENS, reflections=0)["paths"]
    return spectrum(paths.query("source == 'far'").iloc[0], "screening")


def test_a_thin_wall_between_two_carriageways_is_a_median_screen(caplog):
    caplog.set_level(logging.INFO)
    expected = np.add(law.screening(0.75, 4, 3, 50, 30, 3, 0), law.median_correction(0.75, 4, 50, (6, 5), (20, 3)))
    assert far_carriageway(road((400, 12), (-400, 12))) == pytest.approx(expected, abs=0.01)
    assert {"median-found", "median-screen"} <= codes(caplog)


@pytest.mark.parametrize("other", [road((-400, 12), (400, 12)), road((-400, 12), (400, 12), speed=100, tunnel=True)])
def test_a_wall_between_a_motorway_and_a_street_or_a_tunnel_is_not(other):
    assert far_carriageway(other, speed=100) == pytest.approx(law.screening(0.75, 4, 5, 50, 44, 5, 0), abs=0.01)


@pytest.mark.parametrize(("run", "found"), [(0.05, False), (8, True)])
def test_a_wall_in_a_trough_is_no_median_screen_but_one_between_slopes_is(run, found, caplog):
    caplog.set_level(logging.INFO)
    section = [(-99, 0), (-4 - run, 0), (-4, -4), (16, -4), (16 + run, 0), (99, 0)]
    roads = [road(), road((400, 12), (-400, 12))]
    day(roads=roads, screens=SCREENS[:1], height_lines=[along(y, z) for y, z in section])
    assert ("median-found" in codes(caplog)) == found


def test_a_canopy_is_an_upright_screen_at_its_tip():
    # The line runs east, so its right is south, towards the road.
    assert day(screens=[along(8, height=5, overhang=3)]) == pytest.approx(day(screens=[along(5, height=5)]), abs=0.01)


def test_under_a_canopy_the_driving_line_moves_to_halfway_between_tip_and_inner_edge():
    lanes = [road((-400, y), (400, y), width=3.5) for y in (0, -3.5)]
    computed = day(roads=lanes, screens=[along(4, height=5, overhang=5, half=100)])
    moved = road((-100, -3.125), (100, -3.125))
    by_hand = [road((-400, 0), (-100, 0)), moved, road((100, 0), (400, 0)), lanes[1]]
    assert computed == pytest.approx(day(roads=by_hand, screens=[along(-1, height=5, half=100)]), abs=0.01)


def test_a_canopy_over_the_whole_road_is_reported(caplog):
    computed = day(screens=[along(4, height=5, overhang=9)])
    assert "wide-canopy" in codes(caplog)
    assert computed == pytest.approx(
        day(roads=[road((-400, -5.5), (400, -5.5))], screens=[along(-5, height=5)]), abs=0.01
    )
