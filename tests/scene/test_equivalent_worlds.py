"""One world, one level: however it is drawn, for roads, railways and industry, by the annexes and by CNOSSOS."""

from functools import cache

import numpy as np
import pytest
from shapely import LineString, Point

from helpers import worlds
from helpers.industry_scenes import source
from helpers.road_scenes import FLOWS, along, point, road
from helpers.worlds import differences, heard, track


@cache
def world_and_levels(make, seed):
    world = make(seed)
    return world, heard(world)


def largest_change(make, seed, redrawings):
    world, levels = world_and_levels(make, seed)
    random = np.random.default_rng(seed)
    for name in redrawings.split():
        world = getattr(worlds, name)(world, random)
    return max(differences(levels, heard(world)).items(), key=lambda item: item[1])


@pytest.mark.parametrize(
    "redrawings",
    [
        "buildings_split screens_stacked in_nap_with_terrain",
        "buildings_overlapping buildings_on_plinths screens_with_foot_lines in_another_order",
        "buildings_merged buildings_with_lower_copies screens_split in_nap_with_ground_levels",
    ],
)
def test_a_street_drawn_another_way(redrawings):
    where, change = largest_change(worlds.street, 3, redrawings)
    assert change <= 0.03, where


@pytest.mark.parametrize(
    ("seed", "redrawings"),
    [
        (0, "screens_stacked roads_split in_nap_with_terrain"),
        (1, "screens_overlapping screens_with_foot_lines in_another_order"),
    ],
)
def test_an_interchange_drawn_another_way(seed, redrawings):
    where, change = largest_change(worlds.interchange, seed, redrawings)
    assert change <= 0.1, where


@pytest.mark.parametrize(
    ("make", "seed", "redrawing"),
    [(worlds.street, 3, "roofs_a_centimetre_off"), (worlds.interchange, 0, "a_little_higher")],
)
def test_centimetres_change_little(make, seed, redrawing):
    where, change = largest_change(make, seed, redrawing)
    assert change <= 0.3, where


@pytest.mark.parametrize(("structure", "level"), [("cutting", -4.0), ("embankment", 4.0)])
def test_the_earthwork_of_two_carriageways_is_that_of_height_lines(structure, level):
    around = {
        "rails": [track((-80, -40), (80, -40))],
        "industry": [source(Point(10, -25))],
        "receivers": [point(3, 30, 1.5), point(-20, 90, 4), point(0, 45, 20), point(5, -60, 4)],
    }
    lines = [road((-400, y), (400, y)) for y in (0, 14)]
    # The upper edge lies at the edge of the road, 3.5 m from its line.
    toe = 0.05 * np.sign(level)
    section = [(-900, 0), (-3.5, max(level, 0)), (17.5, max(level, 0)), (900, 0)]
    section += [(-3.5 - toe, min(level, 0)), (17.5 + toe, min(level, 0))]
    drawn = heard(around | {"roads": lines, "height_lines": [along(y, z, half=400) for y, z in section]}, max_error=0.1)
    named = heard(
        around | {"roads": [line | {"structure": structure, "height": level} for line in lines]}, max_error=0.1
    )
    assert max(differences(drawn, named).values()) <= 0.1


def test_a_ray_that_rises_into_a_deck_is_screened_without_a_step():
    viaduct = road((-60, 20), (60, 20), structure="bridge", height=3.5, width=6) | dict.fromkeys(FLOWS, 0.0)
    sources = {"roads": [road((-1, 0), (1, 0)), viaduct], "industry": [source(height=0.75)]}
    receivers = [point(0, 40, height) for height in np.arange(2, 7, 0.02)]
    for where, levels in heard(sources | {"receivers": receivers}, reflections=0, ground=0).items():
        assert np.ptp(levels) > 4 and np.abs(np.diff(levels)).max() < 1.5, where


def test_a_ramp_that_passes_over_itself_screens_its_traffic_on_both_levels():
    angle = np.linspace(0, 2.6 * np.pi, 60)
    spiral = LineString(np.column_stack((40 * np.cos(angle), 40 * np.sin(angle), 5 + angle)))
    ramp = road(structure="bridge", width=12, nap=True, ground_level=0) | {"geometry": spiral}
    receivers = [point(28, 28, 1.5), point(-40, 0, 1.5), point(0, 0, 30)]
    for levels in heard({"roads": [ramp], "receivers": receivers}, reflections=0, max_error=0.1).values():
        assert (levels[:2] < levels[2] - 5).all()
