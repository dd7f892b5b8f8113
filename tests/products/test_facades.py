"""Bijlage XXXIII 2.6, first procedure."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import Point, Polygon, affinity, box

from noisemap.products.facades import facade_places


def places(*shapes):
    return facade_places(np.array(shapes))


def test_sides_are_divided_into_equal_pieces_of_at_most_5_m():
    found = places(box(0, 0, 12, 5))
    expected = [(-0.1, 2.5), *((x, y) for x in (2, 6, 10) for y in (-0.1, 5.1)), (12.1, 2.5)]
    assert sorted(map(tuple, found.xy.round(6))) == expected
    assert sorted(found.length) == [4] * 6 + [5] * 2


@pytest.mark.parametrize(("depth", "count"), [(2.5, 4), (2.6, 6)])
def test_a_short_side_alone_gets_no_point(depth, count):
    assert len(places(box(0, 0, 10, depth)).xy) == count


@pytest.mark.parametrize("start", range(6))
def test_a_run_of_short_sides_is_one_wherever_the_ring_starts(start):
    # The three steps of 2 m give two pieces of 3 m.
    ring = [(0, 0), (4.5, 0), (4.5, 2), (2.5, 2), (2.5, 4), (-3, 4)]
    found = places(Polygon(ring[start:] + ring[:start]))
    assert sorted(found.length) == pytest.approx([2.75, 2.75, 3, 3, 4.5, 5])


def test_vertices_on_a_straight_wall_do_not_matter():
    assert len(places(shapely.segmentize(box(0, 0, 12, 5), 1)).xy) == 8


def test_a_round_tower_and_a_courtyard_get_points():
    found = places(Point(0, 0).buffer(5), box(20, 0, 50, 30) - box(30, 10, 40, 20))
    assert np.bincount(found.building).tolist() == [7, 24 + 8]


@given(st.floats(2.6, 80), st.floats(2.6, 80), st.floats(0, 360), st.booleans())
def test_points_lie_10_cm_outside_and_stand_for_the_whole_outline(width, depth, angle, clockwise):
    shape = affinity.translate(affinity.rotate(box(0, 0, width, depth, ccw=not clockwise), angle), 155_000, 463_000)
    found = places(shape)
    assert shapely.distance(shape, shapely.points(found.xy)) == pytest.approx(0.1, abs=1e-6)
    assert found.length.sum() == pytest.approx(shape.length) and found.length.max() < 5.001
