"""Buildings count as the solid that they form together, however they are drawn."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import LineString, MultiPolygon, Polygon, box, get_coordinates, union_all
from shapely.affinity import rotate

from noisemap.scene.buildings import visible_walls

from helpers.industry_scenes import ORIGIN
from helpers.road_reference import reference_levels
from helpers.road_scenes import block, codes, frames, levels, point, road

PLACES = [(3.3, 10.2, 4), (1.7, 60.4, 4), (55.1, 30.3, 1.5), (-9.4, 70.1, 14), (0.6, 38.2, 28)]
WHOLE = block(-30, 20, 30, 40, height=10)


def heard(*buildings):
    return levels(*PLACES, buildings=list(buildings))


@pytest.mark.parametrize(
    "parts",
    [
        [WHOLE, WHOLE],
        [WHOLE, block(-30, 20, 30, 40, height=6)],
        [block(-5, 25, 5, 35, height=8), WHOLE],
        [block(-30, 20, 10, 40, height=10), block(-10, 20, 30, 40, height=10)],
        [block(x, 20, x + 1, 40, height=10) for x in range(-30, 30)],
        [{"geometry": MultiPolygon([box(-30, 20, 0, 40), box(0, 20, 30, 40)]), "height": 10}],
    ],
    ids=["duplicated", "duplicated lower", "nested", "overlapping", "terrace", "multipolygon"],
)
def test_the_same_solid_gives_the_same_level(parts):
    assert heard(*parts) == pytest.approx(heard(WHOLE), abs=0.01)


def test_a_tower_on_a_block_is_the_same_with_or_without_a_hole_for_it():
    tower = block(-15, 25, 15, 35, height=30)
    around = {"geometry": WHOLE["geometry"] - tower["geometry"], "height": 10}
    assert heard(WHOLE, tower) == pytest.approx(heard(around, tower), abs=0.01)
    assert heard(WHOLE, tower)[4, 0] < heard(WHOLE)[4, 0] - 0.5


def test_a_courtyard_is_screened_and_reflects():
    ring = [{"geometry": box(-30, 20, 30, 70) - box(-20, 30, 20, 60), "height": 9}]
    expected = reference_levels(frames(roads=[road()], buildings=ring, receivers=[point(3.3, 44.1)]), 0)
    assert levels((3.3, 44.1, 4), buildings=ring) == pytest.approx(expected, abs=0.01)


def test_there_is_a_level_on_a_roof_but_not_under_it(caplog):
    under, above = levels((0, 30, 4), (0, 30, 12), buildings=[WHOLE])[:, 0]
    assert np.isnan(under) and np.isfinite(above)
    assert "inside a building" in caplog.text


@pytest.mark.parametrize("depth", [0, 0.03])
def test_a_receiver_on_any_wall_stands_in_front_of_it(depth):
    def around(out):
        return [(3, 20 - out, 4), (3, 40 + out, 4), (-30 - out, 33, 4), (30 + out, 33, 4)]

    given = {"buildings": [WHOLE], "facade_angle": 360}
    assert levels(*around(-depth), **given) == pytest.approx(levels(*around(0.1), **given))


def test_a_receiver_on_a_corner_has_a_level_but_not_one_on_a_shared_wall():
    corner, shared = levels((-30, 20, 4), (30, 33, 4), buildings=[WHOLE, block(30, 20, 40, 40, height=9)])[:, 0]
    assert np.isfinite(corner) and np.isnan(shared)


def test_a_building_without_height_above_the_ground_is_left_out_with_a_warning(caplog):
    assert heard(WHOLE | {"height": 0}) == pytest.approx(heard(), abs=0.01)
    assert "below-ground" in codes(caplog)


def test_a_road_through_a_building_is_reported(caplog):
    heard(WHOLE, block(100, -10, 120, 10, height=10))
    assert "through-building" in codes(caplog)


def wall_length(shapes, roofs):
    walls = visible_walls(np.array(shapes), np.array(roofs, dtype=float))
    return np.hypot(*(walls.end - walls.start).T).sum()


@pytest.mark.parametrize("gap", [0, 0.03])
@pytest.mark.parametrize("depth", [6, 14])
def test_only_the_covered_part_of_a_wall_is_hidden(gap, depth):
    assert wall_length([box(0, 0, 5, 20), box(5 + gap, 0, 10 + gap, depth)], [9, 9]) == pytest.approx(
        60 + gap, abs=0.001
    )


@settings(max_examples=50)
@given(st.lists(st.tuples(*[st.integers(0, 8)] * 2, *[st.integers(1, 5)] * 2), min_size=1, max_size=6))
def test_walls_of_one_height_are_the_outline_of_the_union(boxes):
    shapes = [box(x, y, x + width, y + depth) for x, y, width, depth in boxes]
    assert wall_length(shapes, [9] * len(shapes)) == pytest.approx(union_all(shapes).length)


@pytest.mark.parametrize(("gap", "reported"), [(0.04, False), (0.08, True), (0.45, True), (0.6, False)])
@pytest.mark.parametrize("layer", ["buildings", "screens"])
def test_a_slit_that_parts_two_objects_is_reported(layer, gap, reported, caplog):
    def part(west, east):
        shape = box(west, 20, east, 30) if layer == "buildings" else LineString([(west, 20), (east, 20)])
        return {"geometry": shape, "height": 6}

    levels((3, 60, 4), **{layer: [part(-20, 0), part(gap, 20)]})
    assert ("slit" in codes(caplog)) == reported


def test_a_slit_within_one_object_is_not_reported(caplog):
    heard(block(-20, 20, 0, 30, height=6), block(0.2, 20, 20, 30, height=6), block(-20, 30, 20, 33, height=3))
    assert "slit" not in codes(caplog)


@pytest.mark.parametrize(("distance", "reported"), [(0.1, False), (0.3, True), (8, False)])
def test_a_facade_point_that_gets_the_reflection_of_its_wall_is_reported(distance, reported, caplog):
    levels(point(3, 20 - distance, facade=True), buildings=[WHOLE], facade_angle=360)
    assert ("off-facade" in codes(caplog)) == reported


@settings(max_examples=60)
@given(
    st.lists(st.tuples(*[st.integers(0, 6)] * 2, *[st.integers(1, 5)] * 3), min_size=2, max_size=6), st.integers(0, 999)
)
def test_corners_that_are_a_centimetre_off_leave_every_wall_there_once(boxes, seed):
    random, roofs = np.random.default_rng(seed), np.array([3.0 * height for *_, height in boxes])

    def area(shapes):
        walls, level = visible_walls(np.array(shapes), roofs), np.append(roofs, 0)
        return np.hypot(*(walls.end - walls.start).T) @ (level[walls.building] - level[walls.neighbour])

    shapes = [box(x, y, x + width, y + depth) for x, y, width, depth, _ in boxes]
    exact = sum(3 * union_all(np.array(shapes)[roofs >= level]).length for level in range(3, 16, 3))
    corners = [get_coordinates(rotate(shape, seed, origin=(0, 0)))[:4] + ORIGIN for shape in shapes]
    assert area([Polygon(xy + random.uniform(-0.01, 0.01, (4, 2))) for xy in corners]) == pytest.approx(exact, rel=0.02)


def test_a_building_of_two_centimetres_keeps_its_walls():
    assert wall_length([box(0, 0, 0.02, 20), box(-5, 20, 5, 30)], [3, 9]) == pytest.approx(80, abs=0.1)
