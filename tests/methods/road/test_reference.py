"""The road kernels against the plain calculation, on seeded random scenes."""

import pytest

import noisemap

from helpers.road_reference import reference_levels
from helpers.road_scenes import LEVELS, random_scene


def assert_matches(scene, **settings):
    computed = noisemap.levels(**scene, **settings, max_error=0)[LEVELS].to_numpy()
    assert computed == pytest.approx(reference_levels(scene, **settings), abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_open_field(seed):
    scene = random_scene(seed, buildings=0, screens=0, patches=seed, size=150 * (1 + seed))
    assert_matches(scene, default_ground=seed / 3, max_distance=700)


@pytest.mark.parametrize("seed", range(10, 13))
def test_screening(seed):
    assert_matches(random_scene(seed, buildings=12), default_ground=1, max_distance=1500, reflections=0)


@pytest.mark.parametrize("seed", range(20, 26))
def test_one_reflection(seed):
    assert_matches(random_scene(seed), default_ground=0.5, max_distance=(250, 1500)[seed % 2], reflections=1)


@pytest.mark.parametrize("seed", range(40, 44))
def test_narrow_beams_on_roads_of_many_bends(seed):
    scene = random_scene(seed, buildings=10, patches=0, receivers=2, vertices=(9, 20, 55, 70))
    assert_matches(scene, default_ground=0, max_distance=(300, 1500)[seed % 2], reflections=1)


@pytest.mark.parametrize(("seed", "reflections"), [(30, 2), (31, 2), (32, 3)])
def test_more_reflections(seed, reflections):
    scene = random_scene(seed, buildings=5 - reflections, screens=1, receivers=2, size=50)
    assert_matches(scene, default_ground=0, max_distance=1500, reflections=reflections)
