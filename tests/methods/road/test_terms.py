"""Each term of bijlage IVe against values worked out from the annex, and against the formulas as printed."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from noisemap.methods.road import terms
from noisemap.methods.sectors import ground, meteo, reflection, screening
from noisemap.methods.sectors import terms as open_terms
from noisemap.methods.sectors.screening import Sight
from noisemap.scene.screens import simplified_reflectance

from helpers import road_formulas as law

heights, distances, shares = st.floats(0, 40), st.floats(5, 3000), st.floats(0.02, 0.98)
fractions = st.floats(0, 1)
many = settings(max_examples=100)


def loss(passed):
    with np.errstate(divide="ignore"):
        return -10 * np.log10(np.array(passed, dtype=float))


def ground_loss(hb, hw, r, bb, bm, bw, sb=1.0, sw=1.0):
    source, receiver = (ground.gamma(ground.gamma_by_height(h), ground.gamma_by_distance(r)) for h in (hb, hw))
    middle = ground.middle_loss(ground.gamma_0(hb + hw, r), bm)
    return ground.zone_loss(source, sb, bb) + middle + ground.zone_loss(receiver, sw, bw)


def test_surcharges_fall_to_nothing_at_150_and_100_m():
    assert [open_terms.junction_surcharge(0.5, a) for a in (0, 50, 150, 200)] == pytest.approx([1.2, 0.8, 0, 0])
    assert [open_terms.obstacle_surcharge(a) for a in (0, 40, 100, 120)] == pytest.approx([1, 0.6, 0, 0])


def test_air_absorbs_by_table_2_6():
    assert open_terms.air_loss(500.0) == pytest.approx([0, 0, 0.5, 1, 2, 5, 11.5, 29])
    assert loss(open_terms.air_passed(500.0)) == pytest.approx([0, 0, 0.5, 1, 2, 5, 11.5, 29], abs=1e-3)


def test_hard_ground_adds_sound():
    assert ground_loss(0.75, 4, 100, 0, 1, 0) == pytest.approx([-6] + [-2] * 7)
    # γ0 = 1 − 30 × 5 / 300
    assert ground_loss(1, 4, 300, 0, 0, 0) == pytest.approx([-7.5] + [-3.5] * 7)


def test_soft_ground_under_the_source():
    # 1 − e^(−100/50) = 0.8647, and 1 − e^(−0.028) = 0.0276.
    gammas = [3 * 0.8647 * 0.0498 + 5.7 * 0.0276, 8.6 * 0.8647, 14 * 0.8647, 5 * 0.8647]
    assert ground_loss(0, 30, 100, 1, 1, 0) == pytest.approx([-6, *np.subtract(gammas, 1), -1, -1, -1], abs=2e-3)


@many
@given(heights, heights, distances, st.tuples(*[fractions] * 5))
def test_ground_is_table_2_7(hb, hw, r, rest):
    assert ground_loss(hb, hw, r, *rest) == pytest.approx(law.ground_loss(hb, hw, r, *rest), abs=1e-3)


def test_the_hard_strip_is_longer_at_a_slant_but_stays_in_the_zone():
    assert [ground.hard_strip(sine, 70.0) for sine in (1, 0.5, 0.01)] == pytest.approx([5, 10, 70])


def test_meteo_is_least_with_the_source_in_the_south_west():
    # At 235° the sine is −1: −10 lg 0.485 − 0.67. At 55° it is 1: −10 lg 0.285 − 0.67.
    for bearing, expected in ((235, 2.473), (55, 4.782)):
        east, north = math.sin(math.radians(bearing)), math.cos(math.radians(bearing))
        assert loss(meteo.meteo_passed(east, north, 5.0, 100.0))[0] == pytest.approx(expected / 2, abs=1e-3)


@many
@given(st.floats(0, 360), heights, distances)
def test_meteo_is_formula_2_16(bearing, height, r):
    east, north = math.sin(math.radians(bearing)), math.cos(math.radians(bearing))
    expected = law.meteo(bearing, 0, height, r)[:2]
    assert meteo.meteo_loss(east, north, height, r) == pytest.approx(expected, abs=2e-5)
    assert loss(meteo.meteo_passed(east, north, height, r, 1.0)) + 1 == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(("top", "expected"), [(3, 0.1), (1, 0.1), (0.75, 0.2875), (0.5, 0.475), (0, 0.75)])
def test_the_source_is_lowered_by_up_to_65_cm(top, expected):
    assert screening.lowered_source(0.75, top) == pytest.approx(expected)


def test_the_ideal_screen_is_table_2_8():
    numbers = np.array([-1, -0.1, -0.01, 0, 0.1, 1, 10, 20])
    expected = [0, 2.166, 4.278, 5, 7.801, 12.909, 22.909, 25]
    assert screening.ideal_screen(numbers) == pytest.approx(expected, abs=1e-3)


def test_low_screens_do_less_in_the_low_bands():
    assert screening.effectiveness(0.5) == pytest.approx([0.125, 0.25, 0.5, 1, 1, 1, 1, 1])


def test_the_detour_over_a_screen_halfway():
    # L lies 26 × 26 / (26 × 52) = 0.5 m above K.
    curved, over = 2 * math.hypot(26, 0.5), 2 * math.hypot(26, 3)
    assert screening.detour(Sight(5.0, 5.0, 52.0), 26.0, 8.0) == pytest.approx(over - curved)
    assert screening.detour(Sight(5.0, 5.0, 52.0), 26.0, 2.0) == pytest.approx(104 - over - curved)


@many
@given(heights, heights, heights, distances, shares)
def test_fresnel_numbers_are_formulas_2_23_and_2_24(zb, zw, zt, r, share):
    computed = screening.fresnel_number(screening.detour(Sight(zb, zw, r), share * r, zt))
    assert computed == pytest.approx(law.fresnel_numbers(zb, zw, zt, r, share * r), rel=1e-5, abs=1e-6)


def test_a_screen_takes_away_ground_effect():
    assert terms.ground_effectiveness(2, 75, 100, 1) == pytest.approx(1 - 0.75 * 6 / 10)
    assert terms.ground_effectiveness(-0.1, 75, 100, 1) == 1


@many
@given(heights, heights, heights, distances, shares)
def test_a_finite_face_loses_by_2_11(zb, zw, top, r, share):
    computed = loss(reflection.finite_height_passed(Sight(zb, zw, r), share * r, top / 5, top + 1))
    assert computed == pytest.approx(law.finite_height_loss(zb, zw, r, share * r, top / 5, top + 1), abs=0.01)


def test_a_face_that_ends_at_the_ray_loses_6_db():
    computed = loss(reflection.finite_height_passed(Sight(20.0, 20.0, 52.0), 26.0, 0.0, 20.5))
    assert computed == pytest.approx([6.02] * 8, abs=0.01)


def test_a_face_at_45_degrees_turns_distance_into_height():
    assert reflection.tilted_image(3.0, 8.0, 1.0, math.pi / 4) == pytest.approx(9)


def test_simplified_reflection_of_IVc():
    assert simplified_reflectance(np.array([0, 0.2, 0.5, 0.8, 1])) == pytest.approx([1, 0.8, 0.4, 0, 0])


@many
@given(heights, st.floats(2, 8), st.floats(30, 500))
def test_a_t_top_is_chapter_5(zw, zt, r):
    computed = terms.t_top(Sight(0.75, zw, r), r - 10, zt, 0.5)
    assert computed == pytest.approx(law.t_top(0.75, zw, zt, r, r - 8))


def test_median_corrections_are_formulas_6_8_to_6_11():
    eighths = np.arange(1, 9) / 8
    for xi, expected in ((-9, 0 * eighths), (-3, 2.5 + 0 * eighths), (1.5, 5 + 2.5 * eighths), (9, 5 + 5 * eighths)):
        assert terms.median_below_both(xi) == pytest.approx(expected)
    for xi, psi, rise in ((8, 2, 10.5), (8, 4, 16), (8, 6, 8), (8, 8, 0), (30, 15, 20)):
        assert terms.median_between(xi, psi) == pytest.approx(5 + rise * eighths)


def test_a_diffractor_on_a_screen_is_formula_7_5():
    product, numbers = np.array([-2, 4, 4, 4.0]), np.array([0.35, 0.35, 4.85, -1])
    assert screening.top_diffractor(product, numbers) == pytest.approx([-4, 2, 4, 0], abs=1e-3)


def test_a_sunken_diffractor_is_formulas_7_1_and_7_4():
    product = np.array([5, -1, -0.1, 0.2, 5, 3, 5, 5])
    # 4.2 − 1.7 − 0.5 = 2 m too far, and the angle counts as at most 60°.
    hard = terms.diffractor_on_hard_ground(product, 4.2, 1.0, 0.1)
    assert hard == pytest.approx([0, -0.7, 0, 0, 4.3, 2.3, 0, 0])
    computed = terms.sunken_diffractor(np.full(4, 4.0), 0.0, 0.5, np.array([1, -0.1, -0.15, -0.3]))
    assert computed == pytest.approx([2.8, 2.8, 1.4, 0])


def test_the_shadow_of_a_sunken_diffractor_is_lifted_by_formula_7_3():
    low, high = (law.fresnel_numbers(0.75 + lift, 3, 0.65 + lift, 20, 17) for lift in (2, 1))
    computed = terms.diffractor_fresnel_number(Sight(0.75, 3.0, 20.0), 17.0, 0.0)
    assert computed == pytest.approx(low[:5] + high[5:], rel=1e-3)
