import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisemap.methods.rail.terms import (
    dipole,
    effective_top,
    ground_effectiveness,
    is_absorbing,
    lifted_source,
    rail_absorption,
)


@given(st.floats(-500, 500), st.floats(1, 500), st.floats(-30, 30))
def test_the_dipole_is_the_squared_sine_in_three_dimensions(x, y, z):
    expected = math.sin(math.atan2(math.hypot(y, z), x)) ** 2
    assert dipole((x - 1, y, z), (x + 2, y, z), x, y, z) == pytest.approx(expected)


def test_ground_effectiveness_has_the_height_once():
    assert ground_effectiveness(2, 75, 100, 3) == pytest.approx(1 - 0.75 * 6 / 10)
    assert ground_effectiveness(-0.1, 75, 100, 3) == 1


@pytest.mark.parametrize(("top", "fraction", "expected"), [(9, 1, 9), (9, 0, 7), (9, 0.5, 8), (4, 0, 4)])
def test_effective_height_counts_from_the_rail(top, fraction, expected):
    assert effective_top(top, 5, fraction) == expected


def test_rail_absorption_weighs_the_bands():
    assert rail_absorption(np.full(8, 0.3)) == pytest.approx(0.3)
    assert rail_absorption(np.eye(8))[[0, 4, 7]] == pytest.approx([0, 10**-0.49 / 1.0408, 0], abs=1e-3)


def test_absorbing_starts_at_5_db_after_rounding():
    assert is_absorbing(np.array([0, 0.64, 0.65, 1])).tolist() == [False, False, True, True]


@pytest.mark.parametrize(("source", "rim", "expected"), [(0.5, 3, 3), (0.5, 7, 4), (2, 1, 2), (5, 7, 5)])
def test_a_source_rises_to_the_rim_or_the_roof(source, rim, expected):
    assert lifted_source(source, 0, rim) == expected
