import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisemap.methods.cnossos.surroundings import dutch_weather
from noisemap.methods.cnossos.terms.air import favourable_share
from noisemap.methods.cnossos.terms.diffraction import arc, clearance, path_difference
from noisemap.methods.cnossos.terms.ground import Point, ground_passed, mean_plane
from noisemap.methods.cnossos.terms.rail import TRAIN_IMAGES, train_and_screen_gain
from noisemap.model.acoustics import decibels, energy

from helpers.cnossos_scenes import plain_ground, plain_screening, ray_length

heights, fractions = st.floats(0.01, 30), st.floats(0.01, 1)


def test_the_dutch_probabilities():
    north_east_south_west = [(0, 1), (1, 0), (0, -1), (-1, 0)]
    day, night = (
        [favourable_share(dutch_weather().favourable, k, *to) for to in north_east_south_west] for k in (0, 2)
    )
    assert day == pytest.approx([0.2974, 0.2883, 0.4122, 0.4521], abs=6e-5)
    assert night == pytest.approx([0.3396, 0.3588, 0.5129, 0.4588], abs=6e-5)


@given(heights, heights, st.floats(1, 2000), fractions, fractions, st.booleans())
def test_ground_effect(zs, zr, dp, g_path, g_source, favourable):
    arguments = zs, zr, dp, g_path, g_source, favourable
    assert -decibels(ground_passed(*arguments)) == pytest.approx(plain_ground(*arguments), abs=0.002)


def test_the_mean_plane_is_the_least_squares_line():
    x = np.linspace(20, 120, 200_001)
    z = np.interp(x, [20, 50, 60, 120], [1, 0, 9, 4])
    plane = mean_plane(20, 120, np.trapezoid(z, x), np.trapezoid(x * z, x))
    assert (plane.slope, plane.z - plane.slope * plane.x) == pytest.approx(tuple(np.polyfit(x, z, 1)), abs=1e-4)


@given(heights, heights, st.floats(0.05, 0.95), st.floats(20, 2000))
def test_an_edge_on_the_curved_ray_has_no_path_difference(z0, z1, share, distance):
    a, b = Point(0.0, z0), Point(distance, z1)
    d, radius = math.dist(a, b), max(1000, 8 * math.dist(a, b))
    depth = math.sqrt(radius**2 - d * d / 4) / d
    centre = distance / 2 + depth * (z1 - z0), (z0 + z1) / 2 - depth * distance
    x, bend = share * distance, 0.5 / radius
    z = centre[1] + math.sqrt(radius**2 - (x - centre[0]) ** 2)
    assert arc(d, bend) == pytest.approx(ray_length([a, b], radius), abs=1e-7)
    assert path_difference(b, Point(x, z), a, bend) == pytest.approx(0, abs=1e-7)
    assert clearance(a, b, Point(x, z - 1e-3), bend) < 0 < clearance(a, b, Point(x, z + 1e-3), bend)


def test_reflections_between_train_and_screen():
    top, receiver = (3.0, 2.5), (30.0, 4.0)

    def level(n):
        image = (-6.0 * n, 0.5)
        delta = ray_length([image, top, receiver]) - math.dist(image, receiver)
        sign = 1 if top[1] > np.interp(top[0], *zip(image, receiver, strict=True)) else -1
        raised = (30.0, max(4.0, 2.5 * (30 + 6 * n) / (3 + 6 * n)))
        tops = [(-3.0 * (2 * i - 1), 2.5) for i in range(1, n + 1)]
        retro = sum(plain_screening(math.dist(image, raised) - ray_length([image, p, raised])) for p in tops)
        return -20 * np.log10(math.dist(image, receiver)) - plain_screening(sign * delta) + n * decibels(0.7) - retro

    expected = sum(energy(level(n) - level(0)) for n in range(TRAIN_IMAGES + 1))
    assert train_and_screen_gain(0.5, Point(*top), Point(*receiver), np.full(8, 0.7)) == pytest.approx(
        expected, rel=1e-4
    )
    assert (train_and_screen_gain(0.5, Point(13.0, 2.5), Point(*receiver), np.full(8, 0.7)) == 1).all()
