import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from noisemap.products.exposure import effects
from noisemap.products.exposure.assignment import shares
from noisemap.products.exposure.classes import class_of, to_hundreds
from noisemap.products.noise_map.exposure import cell_areas

LAYOUTS = ("whole_floor", "one_facade", "several_facades")


def one_building(layout, levels, lengths=None):
    lengths = np.ones(len(levels)) if lengths is None else np.array(lengths)
    return shares(np.zeros(len(levels), dtype=int), np.array(levels, dtype=float), lengths, np.array([layout])).tolist()


def test_a_house_goes_to_its_loudest_point():
    assert one_building("whole_floor", [50, np.nan, 61, 60]) == [0, 0, 1, 0]


def test_flats_with_one_facade_go_by_length():
    assert one_building("one_facade", [70, 40, 55], [5, 3, 2]) == pytest.approx([0.5, 0.3, 0.2])


@pytest.mark.parametrize(
    ("levels", "expected"),
    [
        ([60, 40, 55, 45], [0.5, 0, 0.5, 0]),
        ([60, 40, 55, 45, 50], [0.5, 0, 0.5, 0, 0]),
        ([40, 60, 50], [0, 1, 0]),
        ([np.nan, 30], [0, 1]),
        ([40], [1]),
    ],
)
def test_other_flats_go_to_the_louder_half_without_the_quietest_of_an_odd_number(levels, expected):
    assert one_building("several_facades", levels) == expected


@given(
    st.lists(st.sampled_from(LAYOUTS), min_size=5, max_size=5),
    st.lists(st.tuples(st.integers(0, 4), st.sampled_from([np.nan, 40, 55, 55, 62.5, 80]), st.floats(1, 5))),
)
def test_each_building_is_shared_out_whole_whatever_the_others(layouts, points):
    building, levels, lengths = np.array(points, dtype=float).reshape(-1, 3).T
    together = shares(building.astype(int), levels, lengths, np.array(layouts))
    for number in np.unique(building):
        own = building == number
        assert together[own].sum() == pytest.approx(1)
        assert together[own] == pytest.approx(one_building(layouts[int(number)], levels[own], lengths[own]))


def test_a_class_holds_its_lower_edge_and_levels_are_not_rounded():
    assert class_of(np.array([np.nan, 54.99, 55, 59.99, 60, 74.99, 75, 99]), "lden").tolist() == [
        0,
        0,
        1,
        1,
        2,
        4,
        5,
        5,
    ]
    assert class_of(np.array([49.99, 50, 70]), "lnight").tolist() == [0, 1, 5]


def test_hundreds():
    assert to_hundreds([49.9, sum([0.1] * 500), 149, 150, 250, 5249]).tolist() == [0, 100, 100, 200, 300, 5200]


@pytest.mark.parametrize(("source", "percent"), [("roads", [13, 18, 24, 33, 43]), ("rails", [14, 21, 29, 39, 50])])
def test_the_highly_annoyed_are_those_of_table_a_of_the_explanatory_note_of_2022(source, percent):
    assert np.round(100 * effects.class_risks(source, "lden")).tolist() == [0, *percent]


def test_sleep_disturbance_at_the_centre_of_a_class():
    # 19.4312 - 0.9336 × 52.5 + 0.0126 × 52.5², and 67.5406 - 3.1852 × 72.5 + 0.0391 × 72.5²
    assert effects.class_risks("roads", "lnight")[1] == pytest.approx(0.0514595)
    assert effects.class_risks("rails", "lnight")[5] == pytest.approx(0.42132975)


def test_heart_disease_takes_the_centres_of_classes_of_at_most_5_db():
    levels, people = np.array([np.nan, 54.9, 61, 64, 83]), np.array([100, 400, 200, 100, 50])
    excess = sum(n / 1000 * (math.exp(math.log(1.08) / 10 * (L - 53)) - 1) for n, L in ((300, 62.5), (50, 82.5)))
    assert effects.heart_disease_cases(levels, people, 1000, 0.005) == pytest.approx(excess / (excess + 1) * 5)
    assert effects.heart_disease_cases(levels, 0 * people, 0, 0.005) == 0


@given(st.floats(-40, 40), st.floats(-40, 40), st.floats(1, 60), st.sampled_from([3.0, 10.0]))
def test_cells_add_up_to_the_boundary(x, y, radius, spacing):
    ring = shapely.Point(x, y).buffer(radius).difference(shapely.Point(x, y).buffer(radius / 3))
    blocks = [cell_areas(ring, column, row, 40, spacing) for column in (-40, 0, 40) for row in (-40, 0)]
    assert np.sum(blocks) == pytest.approx(ring.area)
