import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

from noisemap.products.reference_points.placing import along_lines, around_site, site_distance


def placed(*lines, screens=()):
    return along_lines(*(np.array([shapely.LineString(xy) for xy in part], dtype=object) for part in (lines, screens)))


def as_set(xy):
    return set(map(tuple, xy.tolist()))


def test_a_straight_road_has_a_row_on_each_side():
    assert as_set(placed([(0, 0), (400, 0)])) == {(x, y) for x in (50, 150, 250, 350) for y in (-50, 50)}


def test_a_short_road_has_one_point_on_each_side():
    assert as_set(placed([(0, 0), (4, 0)])) == {(2, -50), (2, 50)}


def test_carriageways_and_pieces_are_one_road():
    xy = placed([(0, 0), (170, 0)], [(170, 0), (400, 0)], [(400, 20), (0, 20)])
    assert as_set(xy) == {(x, y) for x in (50, 150, 250, 350) for y in (-50, 70)}


def test_a_ring_road_has_points_inside_and_outside():
    radius = np.hypot(*placed(shapely.Point(0, 0).buffer(300, 64).exterior.coords).T)
    assert np.sum(np.abs(radius - 250) < 0.5) == 16 and np.sum(np.abs(radius - 350) < 0.5) == 22 and len(radius) == 38


@pytest.mark.parametrize(("screen", "expected"), [(10, 50), (45, 55), (55, 65), (80, 50)])
def test_points_lie_behind_a_screen(screen, expected):
    xy = placed([(0, 0), (1000, 0)], screens=[[(0, screen), (1000, screen)]])
    assert set(xy[(np.abs(xy[:, 0] - 500) < 400), 1]) == {-50, expected}


@given(st.lists(st.tuples(st.floats(-0.7, 0.7), st.floats(60, 400)), min_size=1, max_size=6), st.floats(0, 1))
def test_the_law_holds_along_any_road_with_a_ramp(legs, ramp_end):
    heading = np.array([turn for turn, _ in legs])
    steps = np.column_stack([np.cos(heading), np.sin(heading)]) * [[length] for _, length in legs]
    main = shapely.LineString(np.vstack([[0, 0], np.cumsum(steps, axis=0)]))
    ramp = shapely.LineString([(0, 0), steps[0] * (0.1 + 0.8 * ramp_end)]).offset_curve(15)
    xy = placed(main.coords, ramp.coords)
    distance = shapely.distance(shapely.points(xy), shapely.union(main, ramp))
    assert ((distance > 49) & (distance <= 60)).all()
    for side in (-50, 50):
        beside = shapely.line_interpolate_point(main.offset_curve(side), np.linspace(0.1, 0.9, 30), normalized=True)
        assert KDTree(xy).query(shapely.get_coordinates(beside))[0].max() <= 70
    assert as_set(xy) == as_set(placed(ramp.coords, main.coords))


@pytest.mark.parametrize(("area", "distance"), [(100, 50), (160_000, 200), (4e6, 500)])
def test_the_distance_to_a_site(area, distance):
    assert site_distance(area) == distance


@given(st.floats(20, 3000), st.floats(20, 3000))
def test_the_law_holds_around_any_site(width, depth):
    site = shapely.box(0, 0, width, depth)
    limit = min(max(0.5 * (width * depth) ** 0.5, 50), 500)
    xy = around_site(site)
    distance = shapely.distance(shapely.points(xy), site)
    assert ((distance > limit - 0.1) & (distance <= limit)).all()
    assert np.linalg.norm(xy - np.roll(xy, 1, axis=0), axis=1).max() <= limit
