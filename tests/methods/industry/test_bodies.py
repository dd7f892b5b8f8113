"""What touches screens no less than its lower outline."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers.industry_reference import reference_lday
from helpers.industry_scenes import box, levels, line, scene, source

PLACES = [(3, 300, 5), (-20, 60, 1.5), (40, 45, 9)]


def behind(**layers):
    return levels(scene(industry=[source()], **layers), *PLACES, reflections=0)[:, 0]


def row(heights):
    return [box(-60 + 10 * k, 20, -50 + 10 * k, 30, height=height) for k, height in enumerate(heights)]


def plain(**layers):
    return np.array([reference_lday({"industry": [source()], **layers}, place, 0, 0) for place in PLACES])


@settings(max_examples=8)
@given(st.lists(st.floats(0, 9), min_size=12, max_size=12))
def test_a_closed_row_of_uneven_height(extra):
    assert (
        behind(buildings=row(8 + np.array(extra))) <= plain(buildings=[box(-60, 20, 60, 30, height=8)]) + 0.01
    ).all()


def test_a_narrow_tower_within_a_hall_leaves_the_hall_to_screen():
    hall = box(-50, 10, 50, 40, height=8)
    assert behind(buildings=[hall, box(-2, 10, 4, 40, height=12)])[0] == pytest.approx(
        plain(buildings=[hall])[0], abs=0.5
    )


def test_a_low_shed_does_not_widen_a_tower():
    tower = box(-3, 20, 4, 26, height=30)
    assert behind(buildings=[tower, box(4, 20, 80, 26, height=1)])[0] == pytest.approx(
        plain(buildings=[tower])[0], abs=0.05
    )


def test_a_screen_in_steps_or_on_a_slope():
    whole = behind(screens=[line((-60, 20), (60, 20), height=4)])
    steps = [line((x, 20), (x + 10, 20), height=4 + 2 * (x % 20 == 0)) for x in range(-60, 60, 10)]
    assert (behind(screens=steps) <= whole + 0.01).all()
    columns = {"nap": True, "ground_level": 0}
    pieces = [line((x, 20, 6 + x / 20), (x + 10, 20, 6.5 + x / 20), **columns) for x in range(-60, 60, 10)]
    assert behind(screens=pieces) == pytest.approx(
        behind(screens=[line((-60, 20, 3), (60, 20, 9), **columns)]), abs=0.01
    )
