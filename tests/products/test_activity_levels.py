"""LAr,LT, Letmaal and LAmax through `levels`.

The numbers of the examples are from the Handleiding meten en rekenen industrielawaai 1999 (internet edition 2004),
module D, chapter 3, and from the sections that a test names. It measures Li; here a source's power is chosen so that
the closed form for 63 Hz over hard ground gives that Li.
"""

import math

import numpy as np
import pytest
import shapely
from pytest import approx

from noisemap.methods.industry.terms import end_ground, roof_directivity, wall_directivity
from noisemap.model.settings import Settings
from noisemap.products.activity_levels import assessed
from noisemap.products.levels import receiver_levels

from helpers.industry_scenes import PERIODS, per_band, point, scene, source

RECEIVER_HEIGHT = 5.0
ALWAYS = {f"cb_{period}": np.nan for period in PERIODS}


def heard(li, hb=5.0, ri=50.0, lmax=None, **columns):
    loss = 10 * math.log10(4 * math.pi * ri**2) + 7e-5 * ri - 6
    place = shapely.Point(math.sqrt(ri**2 - (hb - RECEIVER_HEIGHT) ** 2), 0)
    power = per_band("lw", [np.nan, li + loss, *[np.nan] * 7])
    return source(place, height=hb, lw_max=(lmax or li) + loss, **power, **ALWAYS | columns)


def hours(day=0.0, evening=0.0, night=0.0):
    return {"hours_day": day, "hours_evening": evening, "hours_night": night}


def assess(sources, states=(), **receiver):
    receivers = [point(0, 0, height=RECEIVER_HEIGHT, **receiver)]
    model = scene(industry=sources, operating_states=list(states), receivers=receivers)
    return receiver_levels(model, Settings(max_error=0, threads=1)).layers["levels"].iloc[0]


def periods(row, name="lar_lt"):
    return np.array([row[f"{name}_{period}"] for period in PERIODS], dtype=float)


def test_example_1_a_flour_mill():
    row = assess([heard(44.1, 15.0, 140.0, lmax=47.2), heard(56.1, 1.5, 80.0, lmax=60.1, **hours(night=0.25))])
    assert periods(row) == approx([44.1, 44.1, 45.6], abs=0.1)
    assert list(assessed(periods(row))) == [44, 44, 46]
    assert list(assessed(periods(row, "lamax"))) == [47, 47, 59]
    assert row["letmaal"] == 56


def test_example_2a_a_tone_puts_its_penalty_on_the_whole_state():
    row = assess([heard(40), heard(42)], [{"id": "all", **hours(12), "penalty": "tonal"}])
    assert (row["lday"], row["lar_lt_day"]) == approx((44.1, 49.1), abs=0.1)
    assert assess([heard(40, penalty="tonal"), heard(42)])["lar_lt_day"] == approx(46.8, abs=0.1)


def test_example_2b_a_tone_that_is_not_heard_there():
    row = assess([heard(49.86), heard(35)], [{"id": "all", **hours(12), "penalty": "tonal"}], no_penalty=True)
    assert row["lar_lt_day"] == approx(50, abs=0.01)


def test_example_2c_a_tone_for_half_of_the_day():
    row = assess([heard(50), heard(50, states="B")], [{"id": "B", **hours(6), "penalty": "tonal"}])
    assert row["lar_lt_day"] == approx(55.6, abs=0.1)
    assert row["lday"] == approx(10 * math.log10(1.5e5), abs=0.01)


def test_example_2d_a_tone_that_is_heard_while_the_rest_is_quiet():
    states = [{"id": "A", **hours(6), "penalty": "tonal"}, {"id": "B", **hours(6)}]
    row = assess([heard(40, states="A"), heard(35, states="A"), heard(50, states="B")], states)
    assert row["lar_lt_day"] == approx(48.5, abs=0.01)
    assert row["letmaal"] == 48
    assert np.isnan(row["lar_lt_night"]) and np.isnan(row["lamax_night"])


def test_example_3_a_print_shop():
    """Its levels were measured before a facade, so Cg = 3 dB is taken off. It prints an LAmax of 65 without that."""
    states = [
        {"id": "A", **hours(1.5)},
        {"id": "B", **hours(560 / 60, 3)},
        {"id": "C", **hours(10 / 60), "penalty": "impulse"},
    ]
    row = assess([heard(39.0, states="A; B; C"), heard(32.5, states="B,C"), heard(52.6, lmax=62.1, states="C")], states)
    assert periods(row)[:2] == approx([42.3, 38.6], abs=0.1)
    assert list(assessed(periods(row)[:2])) == [42, 39]
    assert assessed(row["lamax_day"]) == 62


def test_example_4_a_greenhouse():
    states = [{"id": "A", **hours(12, 2.8, 3.2), "penalty": "tonal"}, {"id": "B", **hours(0, 1.2, 4.8)}]
    row = assess([heard(46.7, 10.0, 140.0, states="A;B"), heard(46.9, 5.0, 130.0, states="A")], states)
    assert periods(row) == approx([54.2, 53.0, 51.2], abs=0.15)
    assert list(assessed(periods(row))) == [54, 53, 51]


def test_example_5_a_restaurant():
    row = assess([heard(55.4, **hours(0.54 * 12, 4, 1)), heard(44.6, **hours(0.66 * 12, 0.87 * 4, 0))])
    assert periods(row) == approx([53.1, 55.7, 46.4], abs=0.1)
    assert row["letmaal"] == 56 + 5


def test_rounding_c_2_5_4():
    assert list(assessed(np.array([40.5, 45.5, 48.54, 48.56]))) == [40, 46, 48, 49]


@pytest.mark.parametrize(("ri", "a", "b"), [(50, 1.901, 0.569), (200, 3.009, 0.884), (1000, 3.564, 0.9)])
def test_ground_functions_at_5_m_c_5_3_7(ri, a, b):
    assert end_ground(1.0, 5.0, ri)[2:6] == approx([a, b, 0, 0], abs=0.01)


def test_directivity_end_points_c_4_7_3():
    found = [*map(wall_directivity, (0, 85, 132.5, 180)), *map(roof_directivity, (0, 88.6, 136.1, 180))]
    assert found == approx([3, 3, -10, -10] * 2, abs=0.02)


@pytest.mark.parametrize("shape", [shapely.LineString([(50, -200), (50, 170)]), shapely.box(50, -40, 120, 33)])
def test_the_peak_of_a_route_or_a_yard_is_at_its_nearest_place(shape):
    moving = heard(40, lmax=70) | {"geometry": shape}
    assert assess([moving])["lamax_day"] == approx(70, abs=0.2)
    steady = assess([moving | {"lw_max": np.nan, "cb_day": 7.0}])
    assert steady["lamax_day"] == approx(steady["lday"] + 7)
