"""What must hold for any road scene."""

import geopandas as gpd
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import noisemap

from helpers import road_formulas as law
from helpers.road_scenes import EXACT, FLOWS, LEVELS, along, block, day, explained, frames, levels, random_scene, road

few = settings(max_examples=2)
seeds = st.integers(0, 10_000)
# Out of range, but enough to choose the kernel for built-up scenes.
DISTANT_HOUSE = [block(9000, 9000, 9010, 9010, height=5)]
both_kernels = pytest.mark.parametrize("buildings", [[], DISTANT_HOUSE], ids=["open", "built-up"])


def computed(scene, **options):
    return noisemap.levels(**scene, **EXACT | {"default_ground": 0.5} | options)[LEVELS].to_numpy()


def with_shapes(scene, change, *names):
    return scene | {name: scene[name].set_geometry(change(scene[name].geometry)) for name in names or scene}


@both_kernels
@pytest.mark.parametrize(("distance", "height"), [(10, 30), (40, 60), (0, 25)])
def test_an_infinite_line_has_its_closed_form(buildings, distance, height):
    # At 63 Hz the air absorbs nothing. From this high up, nearly all of the line has ΔL_B = −6 and C_M = 0.
    cars = road((-4000, 0), (4000, 0), **dict.fromkeys(FLOWS, 0) | {"lv_day": 800})
    paths = explained((3, distance, height), roads=[cars], buildings=buildings, max_distance=5000)["paths"]
    perpendicular = np.hypot(distance, height - 0.75)
    angle = 2 * np.degrees(np.arctan(4000 / perpendicular))
    assert (10 ** (paths["spreading"] / 10)).sum() == pytest.approx(angle / perpendicular, rel=1e-3)
    terms = paths.eval("emission_day_63 + spreading - air_63 - ground_63 - meteo_day - constant")
    expected = law.emission("lv", 800, 50, 1)[0] + 10 * np.log10(180 / perpendicular) + 6 - 58.6
    assert 10 * np.log10((10 ** (terms / 10)).sum()) == pytest.approx(expected, abs=0.15)


@few
@given(seeds)
def test_twice_the_traffic_adds_3_01_db(seed):
    scene = random_scene(seed)
    doubled = scene | {"roads": scene["roads"].assign(**{name: 2 * flow for name, flow in FLOWS.items()})}
    assert computed(doubled) == pytest.approx(computed(scene) + 3.0103, abs=1e-4)


@few
@given(seeds, st.floats(-140_000, 110_000), st.floats(-150_000, 150_000))
def test_moving_the_scene_changes_nothing(seed, east, north):
    scene = random_scene(seed)
    moved = with_shapes(scene, lambda shapes: shapes.translate(east, north))
    assert computed(moved) == pytest.approx(computed(scene), abs=1e-3)


@few
@given(seeds)
def test_the_direction_and_order_of_drawing_change_nothing(seed):
    scene = random_scene(seed)
    redrawn = with_shapes(scene, gpd.GeoSeries.reverse)
    redrawn |= {name: redrawn[name][::-1] for name in ("roads", "screens", "buildings")}
    assert computed(redrawn) == pytest.approx(computed(scene), abs=1e-3)


@pytest.mark.parametrize("objects", [0, 6])
def test_threads_and_other_receivers_change_nothing(objects):
    scene = random_scene(1, buildings=objects, screens=objects // 3, patches=objects // 2, receivers=300, size=400)
    together = computed(scene, threads=1, max_error=0.1)
    assert np.array_equal(computed(scene, threads=3, max_error=0.1), together)
    assert np.array_equal(computed(scene | {"receivers": scene["receivers"][7:9]}, max_error=0.1), together[7:9])


@both_kernels
@pytest.mark.parametrize(
    ("x", "y"),
    [(-37, 0), (0, 0), (100, 100), (-100, 0), (-130, 0), (0, -50), (50 * np.tan(np.radians(1)), -50), (50, 50)],
    ids=["road", "vertex", "end", "start", "in line", "plane", "boundary", "road along a boundary"],
)
def test_the_level_is_smooth_at_special_places(buildings, x, y):
    around = [(x + dx, y + dy, 4) for dx in (0, -1e-3, 1e-3) for dy in (0, -1e-3, 1e-3)]
    level = levels(*around, roads=[road((-100, 0), (0, 0), (100, 100))], buildings=buildings, default_ground=0.5)
    assert np.isfinite(level).all()
    assert np.ptp(level, axis=0).max() < 0.1


@both_kernels
def test_a_receiver_on_the_driving_line_itself_gets_a_finite_level(buildings):
    on_it, beside = levels((3, 0, 0.75), (3, 1, 0.75), buildings=buildings)[:, 0]
    assert beside < on_it < beside + 30


@few
@given(seeds, st.floats(0, 1))
def test_the_two_kernels_agree_in_the_open(seed, ground):
    scene = random_scene(seed, buildings=0, screens=0, patches=0, receivers=20, size=600)
    built_up = computed(scene | frames(buildings=DISTANT_HOUSE), default_ground=ground)
    assert computed(scene, default_ground=ground) == pytest.approx(built_up, abs=2e-3)


@pytest.mark.parametrize("left_out", [(), ("buildings", "ground")], ids=["built-up", "open"])
def test_shortcuts_stay_within_max_error_in_a_town(shared, left_out):
    names = {"roads", "buildings", "ground", "receivers"} - set(left_out)
    town = {name: gpd.read_file(shared / "data/town.gpkg", layer=name) for name in names}
    town["receivers"] = town["receivers"][:: 3 if left_out else 80]
    full = computed(town, default_ground=0)
    for bound in (0.1, 0.5):
        error = np.abs(computed(town, default_ground=0, max_error=bound) - full)
        assert 0 < np.nanmax(error) <= bound
        assert np.array_equal(np.isnan(error), np.isnan(full))


@pytest.mark.parametrize("height", [1.5, 4, 30])
def test_the_air_table_holds_at_any_distance(height):
    places = [(3, y, height) for y in (2, 37, 139, 141, 1003, 8100, 8300)]
    by_formula = levels(*places, max_distance=10_000, buildings=DISTANT_HOUSE)
    assert levels(*places, max_distance=10_000) == pytest.approx(by_formula, abs=2e-4)


@few
@given(seeds)
def test_skipping_costs_no_more_than_max_error(seed):
    scene = random_scene(seed, buildings=120, receivers=30, size=300)
    lost = computed(scene, reflections=2) - computed(scene, reflections=2, max_error=0.1)
    assert lost.min() > -1e-5
    assert 0.001 < lost.max() <= 0.1


def test_the_range_cuts_off():
    assert np.isnan(day(max_distance=49))
    assert day(max_distance=60) < day(max_distance=200) - 2 < day(max_distance=500) - 2
    assert day(max_distance=500) == day(max_distance=5000)


def test_softer_ground_is_quieter():
    assert day(default_ground=0) > day(default_ground=0.5) + 1 > day(default_ground=1) + 2


def test_each_further_reflection_adds_less():
    street = [along(y, height=20) for y in (-8, 8)]
    gains = np.diff([day((3, 5, 4), screens=street, reflections=count) for count in range(5)])
    assert (gains > 0.05).all() and (np.diff(gains) < 0).all()
