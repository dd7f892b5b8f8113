"""Screens that rest on something screen as one wall from the ground up."""

import numpy as np
import pytest
from shapely import LineString, Point

from helpers import road_formulas as law
from helpers.industry_scenes import source
from helpers.road_scenes import along, block, codes, day, explained, point, road, spectrum
from helpers.worlds import differences, heard

UPPER = along(20, height=8, bottom=5)
DIKE = [along(y, z) for y, z in ((-100, 0), (10, 0), (19, 5), (21, 5), (30, 0), (100, 0))]


def screening(*roads, x=0, **given):
    paths = explained((x, 50, 4), roads=[road((x - 0.1, 0), (x + 0.1, 0), id="a"), *roads], reflections=0, **given)
    return spectrum(paths["paths"].query("source == 'a'").iloc[0], "screening")


def over(top, height=None):
    return pytest.approx(law.screening(0.75, 4, top, 50, 30, height or top, 0), abs=0.01)


@pytest.mark.parametrize(
    "lower",
    [
        [along(20, height=5)],
        [along(20.5, height=4.8, type="bank")],
        [along(20, height=5, bottom=3), along(20, height=3)],
    ],
    ids=["screen", "bank", "three parts"],
)
def test_no_sound_passes_between_the_parts_of_a_screen(lower):
    assert screening(screens=[UPPER, *lower]) == over(8)


def test_nor_under_a_screen_on_a_roof_an_embankment_or_a_dike():
    assert screening(screens=[UPPER], buildings=[block(-500, 15, 500, 25, height=5)]) == over(8)
    assert screening(road((-400, 24), (400, 24), height=5, structure="embankment"), screens=[UPPER]) == over(8)
    # 2.5 m beside the top, the dike is 1.5 m down a slope of 5 in 9.
    assert screening(screens=[along(20, height=3, bottom=0.1)], height_lines=DIKE) == over(8, 3 + 1.5 * 5 / 9)


def test_a_real_opening_stays_open():
    assert screening(screens=[UPPER, along(20, height=3)]) == over(3)
    assert screening(screens=[UPPER, along(20, height=5, bottom=4)]) == pytest.approx([0] * 8)
    partly = [UPPER, along(20, height=5, half=100)]
    assert screening(screens=partly) == over(8)
    assert screening(screens=partly, x=300) == pytest.approx([0] * 8)


@pytest.mark.parametrize(
    ("other", "reported"),
    [(along(-6, height=4, half=90), True), (along(-6, height=9, bottom=6), False), (along(-7, height=6), False)],
)
def test_a_face_that_is_drawn_twice_is_reported(other, reported, caplog):
    day(screens=[along(-6, height=6), other])
    assert ("duplicate" in codes(caplog)) == reported


def reflection(**given):
    paths = explained((0, 50, 4), roads=[road((-0.1, 0), (0.1, 0))], **given)["paths"].query("reflections == 1")
    assert len(paths) == 1
    return np.array(spectrum(paths.iloc[0], "reflection"))


@pytest.mark.parametrize("panel", [along(-8, height=6, bottom=1.5), along(-8, height=6), along(-8.1, height=6)])
def test_plinth_and_panel_are_one_surface_with_their_absorption_by_area(panel):
    screens = [along(-8, height=1.5, absorption=0), panel | {"absorption": 0.8}]
    expected = law.finite_height_loss(0.75, 4, 66, 58, 0, 6) - 10 * np.log10(1 - 0.8 * 4.5 / 6)
    assert reflection(screens=screens) == pytest.approx(expected, abs=0.02)


def test_a_wall_reflects_from_the_roof_of_its_lower_neighbour_up():
    buildings = [block(-90, -20, 90, -8, height=9), block(-90, -8, 90, -4, height=1)]
    paths = explained((0, 50, 4), roads=[road((-0.1, 0), (0.1, 0))], buildings=buildings)["paths"]
    upper = paths.query("reflected_by == 'buildings 0'").iloc[0]
    assert spectrum(upper, "reflection") == pytest.approx(
        np.add(1, law.finite_height_loss(0.75, 4, 66, 58, 1, 9)), abs=0.01
    )


@pytest.mark.parametrize("bottom", [{}, {"bottom": 1.5}])
def test_a_screen_on_the_edge_of_a_roof_is_one_surface_with_the_wall(bottom):
    given = {"buildings": [block(-90, -20, 90, -8, height=1.5)], "screens": [along(-8, height=6, half=90, **bottom)]}
    assert reflection(**given) == pytest.approx(np.add(1, law.finite_height_loss(0.75, 4, 66, 58, 0, 6)), abs=0.05)


def test_parts_with_foot_lines_stand_on_each_other_without_terrain():
    def part(foot, top):
        line = f"LINESTRING Z (154500 463020 {foot}, 155500 463020 {foot})"
        return along(20, top, nap=True, foot_line=line)

    assert screening(screens=[part(13, 16), part(10, 13)]) == over(6)


def test_no_slit_opens_where_a_screen_goes_on_beside_another():
    screens = [along(20, height=4), along(20.2, height=5, half=10)]
    # The ray slants through the step between the two lines, at their eastern end.
    paths = explained((24.9, 50, 4), roads=[road((-0.1, 0), (0.1, 0))], screens=screens, reflections=0)["paths"]
    assert min(spectrum(paths.iloc[0], "screening")) > 5


@pytest.mark.parametrize("plinth", [along(-7.5, height=1.5), along(-8, height=1.5, part="bridge_wall")])
def test_a_plinth_may_be_wider_or_part_of_a_structure(plinth):
    expected = np.add(0.97, law.finite_height_loss(0.75, 4, 66, 58, 0, 6))
    assert reflection(screens=[plinth, along(-8, height=6, bottom=1.5)]) == pytest.approx(expected, abs=0.01)


def test_an_opening_of_centimetres_more_lets_little_more_through(caplog):
    assert screening(screens=[along(20, height=4, bottom=0.31)]) == over(4)
    assert "narrow-opening" in codes(caplog)


def test_a_screen_just_within_a_cutting_reflects_from_the_rim_up():
    roads = [road((-0.1, 0), (0.1, 0), structure="cutting", height=-5)]
    roads.append(roads[0] | {"geometry": LineString([(-99, 0), (99, 0)])})
    inside, outside = (day((0, 20, 15), roads=roads, screens=[along(y, height=3)]) for y in (-3.4, -3.6))
    assert inside == pytest.approx(outside, abs=0.2)


def test_nor_where_a_screen_meets_a_higher_building():
    wall = {"geometry": LineString([(-90, 20), (5, 20)]), "height": 3}
    assert screening(screens=[wall], buildings=[block(0.1, 15, 30, 25, height=9)]) == over(3)


@pytest.mark.parametrize("screen", [{"absorption": 1}, {"type": "bank"}])
def test_what_does_not_reflect_on_a_roof_leaves_the_wall_its_reflection(screen):
    given = {"buildings": [block(-90, -20, 90, -8, height=3)], "screens": [along(-8, height=6, half=90, **screen)]}
    assert reflection(**given) == pytest.approx(np.add(1, law.finite_height_loss(0.75, 4, 66, 58, 0, 3)), abs=0.01)


@pytest.mark.parametrize(("y", "absorption"), [(-12, 0.2), (-11.95, 0.5)])
def test_a_screen_on_a_roof_leaves_one_reflection_to_the_wall_under_it(y, absorption):
    world = {"roads": [road()], "industry": [source(Point(0, 3))], "buildings": [block(-90, -30, 90, -12, height=9)]}
    world["receivers"] = [point(3, -11.9, 4, facade=True), point(3, -6, 1.5)]
    screens = [along(y, height=10, half=90, absorption=absorption)]
    assert max(differences(heard(world), heard(world | {"screens": screens})).values()) <= 0.2
