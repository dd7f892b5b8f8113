"""Decks, cuttings and embankments, on single paths against the formulas of bijlage IVe."""

import numpy as np
import pytest
from shapely import Point

from noisemap.methods.sources.structures import land_with_structures
from noisemap.model.propagation import Propagation

from helpers import road_formulas as law
from helpers.industry_scenes import ORIGIN, scene, source
from helpers.road_scenes import FLOWS, along, block, explained, point, road, spectrum
from helpers.worlds import heard, track

SILENT = dict.fromkeys(FLOWS, 0.0)
VIADUCT = {"structure": "bridge", "height": 7, "width": 20}
CUTTING = {"structure": "cutting", "height": -5}


def close(expected):
    return pytest.approx(expected, abs=0.01)


def path(place, own, *others, **given):
    """From a source that is one point, at the origin; the others only lend their structures."""
    roads = [road((-0.1, 0), (0.1, 0), **own), *(other | SILENT for other in others)]
    return explained(place, roads=roads, reflections=0, **given)["paths"].iloc[0]


def screening(*arguments, **given):
    return spectrum(path(*arguments, **given), "screening")


def ground(*places, **layers):
    land = land_with_structures(scene(**layers), Propagation(0, 100))
    return land.level(*(np.array(places) + ORIGIN).T)


@pytest.mark.parametrize("height", [0, 4, 6, 9])
def test_a_deck_that_the_ray_passes_under_is_no_obstacle_however_high_the_source(height):
    viaduct = road((-400, 190), (400, 190), structure="bridge", height=5)
    own = {"structure": "bridge", "height": height, "width": 0.5}
    assert screening((0, 210, 1.5), own, viaduct) == close(screening((0, 210, 1.5), own))


def test_a_deck_screens_the_ray_that_goes_through_it_by_the_shorter_way():
    # The ray to a high flat rises from 5.9 m at the near rim to 11 m at the far one. Over the near rim is shorter.
    viaduct = road((-400, 20), (400, 20), structure="bridge", height=7, width=14)
    assert screening((0, 50, 19), {}, viaduct) == close(law.screening(0.75, 19, 7, 50, 37, 7, 2))
    # One that only just rises above the underside at the far rim goes under it.
    ray = 0.75 + 11.25 * 27 / 50 + 27 * 23 / (26 * 50)
    assert screening((0, 50, 12), {}, viaduct) == close(law.screening(0.75, 12, 2 * ray - 6, 50, 23, 7, 2))


def test_a_thicker_deck_blocks_a_lower_ray():
    viaduct = road((-400, 20), (400, 20), structure="bridge", height=5, width=6)
    assert screening((0, 50, 4), {}, viaduct) == close([0] * 8)
    assert min(screening((0, 50, 4), {}, viaduct | {"deck_thickness": 3.5})[2:]) > 5


@pytest.mark.parametrize("screens", [[], [along(y, height=10, bottom=7, absorption=1) for y in (10, -10)]])
def test_under_a_deck_it_is_no_louder_than_beside_it(screens):
    sources = {
        "roads": [road((-150, 0), (150, 0), **VIADUCT)],
        "rails": [track((-150, 3), (150, 3), **VIADUCT | {"width": 9})],
        "industry": [source(Point(0, 2), height=8.0)],
    }
    receivers = [point(3, y, 1.5) for y in (10.2, 9.8, 5, 0)]
    for where, levels in heard(sources | {"screens": screens, "receivers": receivers}, ground=0, max_error=0.1).items():
        assert levels[1:].max() < levels[0] + 1, where
        assert screens or abs(levels[1] - levels[0]) < 1, where


def test_two_carriageways_and_a_screen_beside_them_are_one_deck():
    bridge = {"structure": "bridge", "height": 6}
    both = [road((-400, y), (400, y), **bridge) for y in (0, 14)]
    assert screening((0, 25, 1.5), bridge, *both) == close(law.screening(6.75, 1.5, 6, 25, 7.5, 6, 2))
    screens = [along(21, height=8, bottom=6)]
    assert screening((0, 25, 1.5), bridge, *both, screens=screens) == close(law.screening(6.75, 1.5, 8, 25, 4, 8, 0))


def test_a_screen_at_the_level_of_an_embankment_stands_on_it_though_that_is_drawn_too_narrow():
    bank = {"structure": "embankment", "height": 6}
    computed = screening((0, 25, 1.5), bank, road(**bank), screens=[along(7, height=9, bottom=6)])
    assert computed == close(law.screening(6.75, 1.5, 9, 25, 18, 9, 0))


def test_carriageways_share_a_cutting_unless_something_stands_between_them():
    both = [road((-400, y), (400, y), **CUTTING) for y in (0, 24)]
    assert ground((0, 12), (0, 27), (0, 28), (0, -4), roads=both) == close([-5, -5, 0, 0])
    assert ground((0, 12), (90, 12), roads=both, buildings=[block(-9, 8, 9, 16, height=5)]) == close([0, -5])
    assert ground((0, 12), (0, 6), roads=[*both, road((-400, 12), (400, 12))]) == close([0, -5])
    assert ground((0, 20), roads=[both[0], road((-400, 40), (400, 40), **CUTTING)]) == close([0])


def test_a_cutting_is_closed_at_a_tunnel_and_lowers_the_ground_of_its_sources():
    cutting, tunnel = road((0, -400), (0, 20), **CUTTING), road((0, 20), (0, 400), **CUTTING, tunnel=True)
    found = path((0, 100, 1.5), CUTTING, cutting, tunnel)
    assert spectrum(found, "screening") == pytest.approx(law.screening(-4.25, 1.5, 0, 100, 79.9, 5, 2), abs=0.01)
    assert found["hb"] == 0
    assert path((0, -100, 1.5), CUTTING, cutting)[["hb", "hw"]].tolist() == close([0.75, 1.5])


def test_a_lower_road_keeps_its_passage_through_an_embankment():
    bank, street = road((-400, 20), (400, 20), structure="embankment", height=6), road((0, -50), (0, 80))
    assert ground((0, 20), (9, 20), roads=[bank, street]) == close([0, 6])
    assert screening((0, 50, 1.5), {}, bank, street) == close([0] * 8)


def test_a_road_at_ground_level_bridges_a_cutting():
    cutting, street = road((0, -400), (0, 400), **CUTTING, width=30), road((-60, 20), (60, 20))
    assert screening((0, 50, 1.5), CUTTING, cutting, street) == close([0] * 8)
    assert min(screening((0, 50, 12), CUTTING, cutting, street)) > 1


def test_an_earthwork_leaves_the_terrain_around_it_as_it_was():
    lines = [along(y, z) for y, z in ((-200, 0), (-20, 0), (0, 3), (30, 1), (200, 1))]
    x, y = np.random.default_rng(1).uniform(-150, 150, (2, 2000))
    ramps = [
        road((-90, -99, 9), (60, 99, 6), structure="embankment", nap=True),
        road((90, -99, -3), (-60, 99, -3), structure="cutting", nap=True),
    ]
    away = np.min([ramp["geometry"].distance([Point(xy) for xy in zip(x, y, strict=True)]) for ramp in ramps], axis=0)
    level = ground(*zip(x, y, strict=True), roads=ramps, height_lines=lines)
    assert level[away > 3.7] == pytest.approx(np.interp(y, [-20, 0, 30], [0, 3, 1])[away > 3.7], abs=0.1)
    assert ground((-15, 0), (15, 0), roads=ramps, height_lines=lines) == close([7.5, -3])
