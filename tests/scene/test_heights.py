"""Terrain, heights in NAP, and roads above or below the ground."""

import logging

import numpy as np
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st
from rasterio import Affine
from shapely import LineString

import noisemap
from noisemap import InputError
from noisemap.model.model import Elevations
from noisemap.scene.triangles import Surface, raster_points, surface_along

from helpers import road_formulas as law
from helpers.road_scenes import (
    EAST,
    EXACT,
    LEVELS,
    NORTH,
    along,
    block,
    codes,
    day,
    explained,
    frames,
    one_path,
    random_scene,
    road,
    spectrum,
)

CENTRES = np.arange(-245.0, 250, 10)


def close(expected):
    return pytest.approx(expected, abs=0.01)


def profile(*points):
    """Height lines parallel to the road, from (y, z)."""
    return [along(y, z) for y, z in points]


def hills(x, y):
    return 3 * np.sin(x / 60) * np.cos(y / 45) + y / 100


def terrain_file(path, z):
    """`z` is [y, x] at CENTRES."""
    grid = {"width": len(CENTRES), "height": len(CENTRES), "transform": Affine(10, 0, EAST - 250, 0, -10, NORTH + 250)}
    with rasterio.open(path, "w", count=1, dtype="float32", crs="EPSG:28992", nodata=-9999, **grid) as file:
        file.write(np.nan_to_num(z[::-1], nan=-9999), 1)
    return path


def computed(scene, **options):
    return noisemap.levels(**scene, **EXACT | {"default_ground": 1} | options)[LEVELS].to_numpy()


def test_level_terrain_with_holes_is_flat_ground(tmp_path):
    z = np.full((50, 50), -4.5)
    z[10:30, 20:28] = np.nan
    scene = random_scene(3)
    assert computed(scene, terrain=terrain_file(tmp_path / "ahn.tif", z)) == close(computed(scene))


@pytest.mark.parametrize("rise", [-6, 300])
def test_raising_a_whole_scene_changes_nothing(tmp_path, rise):
    z, scene = hills(*np.meshgrid(CENTRES, CENTRES)).round(2), random_scene(4)
    scene["buildings"]["height"] += 5
    before = computed(scene, terrain=terrain_file(tmp_path / "low.tif", z), nap=["buildings"])
    scene["buildings"]["height"] += rise
    assert computed(scene, terrain=terrain_file(tmp_path / "high.tif", z + rise), nap=["buildings"]) == close(before)


def test_heights_in_nap_equal_heights_above_the_ground():
    scene = random_scene(5) | frames(height_lines=profile((-500, 7), (500, 7)))
    scene["roads"]["height"] = [0, 0, 5]
    names = ["roads", "screens", "buildings", "receivers"]
    in_nap = scene | {name: scene[name].assign(height=scene[name]["height"] + 7) for name in names}
    assert computed(in_nap, nap=names) == close(computed(scene))


def test_a_flat_model_takes_the_ground_level_from_a_column_or_the_road():
    expected = day(screens=[along(6, height=3)])
    assert day(screens=[along(6, height=15, ground_level=12)], nap=("screens",)) == close(expected)
    roads = [road((-400, 0, 12), (400, 0, 12))]
    assert day(roads=roads, screens=[along(6, 15)], nap=("roads", "screens")) == close(expected)
    with pytest.raises(InputError, match="Is in NAP, but the ground is not"):
        day(screens=[along(6, 15)], nap=("screens",))


@settings(max_examples=5)
@given(st.floats(0.05, 1))
def test_triangles_stay_within_the_tolerance(tolerance):
    x, y = np.meshgrid(CENTRES, CENTRES)
    points = raster_points(Elevations(CENTRES, CENTRES, hills(x, y), ""), tolerance)
    assert np.abs(Surface(points).level(x, y) - hills(x, y)).max() <= tolerance
    assert len(points) < x.size


def test_a_ridge_within_the_terrain_tolerance_is_smoothed_away(tmp_path):
    z = np.zeros((50, 50))
    z[26] = 2.5
    terrain = terrain_file(tmp_path / "ridge.tif", z)
    assert day(terrain=terrain, terrain_tolerance=3) == close(day())
    assert day(terrain=terrain) < day() - 3


def test_heights_count_from_the_mean_ground_of_each_zone():
    # The ground rises 2%, so it averages 0.7 m higher in the source zone and 0.7 m lower in the receiver zone.
    path = one_path((0, 200, 4), height_lines=profile((-100, -2), (300, 6)), default_ground=1).iloc[0]
    assert [path["hb"], path["hw"]] == close([0.05, 4.7])
    assert spectrum(path, "ground") == close(law.ground_loss(0.05, 4.7, 200, 1, 1, 1))
    assert spectrum(path, "screening") == close([0] * 8)


@pytest.mark.parametrize(("half_width", "cp", "ht"), [(8, 2, 1.25), (2, 0, 4)])
def test_a_ridge_screens_by_its_top_angle(half_width, cp, ht):
    ridge = profile((-100, 0), (20 - half_width, 0), (20, 4), (20 + half_width, 0), (100, 0))
    path = one_path(height_lines=ridge).iloc[0]
    assert path["screened_by"] == "terrain"
    assert spectrum(path, "screening") == close(law.screening(0.75, 4, 4, 50, 30, ht, cp))


def test_a_gentle_rise_screens_only_what_it_hides():
    rise = profile((-100, 0), (5, 0), (25, 1.5), (45, 0), (100, 0))
    assert spectrum(one_path((0, 50, 4), height_lines=rise).iloc[0], "screening") == close([0] * 8)
    hidden = one_path((0, 50, 1.5), height_lines=rise).iloc[0]
    assert spectrum(hidden, "screening") == close(law.screening(0.75, 1.5, 1.5, 50, 25, 0.5, 2))


def test_the_shoulder_of_an_embankment_in_the_terrain_screens():
    path = one_path((0, 50, 1.5), height_lines=profile((-100, 5), (10, 5), (20, 0), (100, 0))).iloc[0]
    assert spectrum(path, "screening") == close(law.screening(5.75, 1.5, 5, 50, 40, 1.25, 2))
    assert path["hb"] == close(5.75 - (10 * 5 + 10 * 2.5) / 50)


@pytest.mark.parametrize(
    ("structure", "height", "top"), [(None, 6, 6), ("bridge", 6, 6), ("embankment", 6, 6), ("cutting", -4, 0)]
)
def test_the_edge_of_a_structure_screens(structure, height, top, caplog):
    caplog.set_level(logging.INFO)
    path = one_path((0, 50, 1.5), {"structure": structure, "height": height, "width": 20}).iloc[0]
    assert spectrum(path, "screening") == close(law.screening(height + 0.75, 1.5, top, 50, 40, abs(height), 2))
    assert ("bridge" in codes(caplog)) == (structure is None)


def behind(*others, **source):
    paths = explained((0, 50, 1.5), roads=[road((-0.1, 0), (0.1, 0), id="a", **source), *others])["paths"]
    return spectrum(paths.query("source == 'a'").iloc[0], "screening")


def test_sound_passes_under_a_bridge_but_not_an_embankment():
    raised = road((-400, 20), (400, 20), id="b", height=6, width=10)
    assert behind(raised | {"structure": "bridge"}) == close([0] * 8)
    assert behind(raised | {"structure": "embankment"}) == close(law.screening(0.75, 1.5, 6, 50, 35, 6, 2))


def test_carriageways_in_one_cutting_have_no_wall_between_them():
    sunk = {"structure": "cutting", "height": -4, "width": 12}
    computed = behind(road(id="b", **sunk), road((400, 12), (-400, 12), id="c", **sunk), **sunk)
    assert computed == close(law.screening(-3.25, 1.5, 0, 50, 32, 4, 2))


def test_what_ends_up_below_the_ground_is_reported(caplog):
    assert day(roads=[road(height=-2)]) == close(day())
    assert "lifted onto it" in caplog.text
    ground = profile((-500, 7), (500, 7))
    sunk = {"screens": [along(6, height=3), along(8, height=7.02)], "buildings": [block(-9, 20, 9, 30, height=6)]}
    assert day(height_lines=ground, **sunk, nap=tuple(sunk)) == close(day())
    assert "top is at or below the ground" in caplog.text and "roof is at or below the ground" in caplog.text
    assert np.isnan(day(height_lines=ground, nap=("receivers",)))


def test_height_lines_of_another_place_are_left_out(caplog):
    assert day(height_lines=profile((-500, 0), (500, 0), (11_000, 900))) == close(day())
    assert "distant-height-line" in codes(caplog)


def test_two_heights_at_one_place_are_reported(caplog):
    day(height_lines=profile((0, 5), (20, 5), (20, 7), (90, 7)))
    assert "two-heights" in codes(caplog)


@pytest.mark.parametrize(("z", "reported"), [(0.1, False), (7, True)])
def test_lines_that_cross_at_two_heights_are_reported(z, reported, caplog):
    day(height_lines=[*profile((-100, 0), (20, 0), (100, 0)), {"geometry": LineString([(9, 5, z), (9, 40, z)])}])
    assert ("crossing-heights" in codes(caplog)) == reported


def test_a_narrow_dike_between_long_straight_lines_keeps_its_shape():
    lines = [(17, 0, 1013), (20, 3, 977), (22, 3, 1041), (25, 0, 960)]
    start, end = (np.array([(side * half, y, z) for y, z, half in lines], dtype=float) for side in (-1, 1))
    x, y = np.meshgrid(np.arange(-900.0, 900), [18.5, 21, 23.5])
    expected = np.interp(y, [17, 20, 22, 25], [0, 3, 3, 0])
    assert surface_along(np.zeros((0, 3)), start, end).level(x, y) == close(expected)


@pytest.mark.parametrize("backwards", [False, True])
def test_the_rim_of_a_cutting_has_no_gap_where_two_roads_meet(backwards):
    # The roads bend by 2 × 11.3°, and the rim's corner lies 10 m from theirs, straight towards the receiver.
    sunk = {"structure": "cutting", "height": -4, "width": 20}
    bend = [road((-100, -20), (0, 0), **sunk), road(*[(0, 0), (100, -20)][:: -1 if backwards else 1], **sunk)]
    assert behind(*bend, **sunk | {"width": 1}) == close(law.screening(-3.25, 1.5, 0, 50, 40, 4, 2))


@pytest.mark.parametrize(
    ("structure", "height", "code"),
    [("cutting", 4, "raised-cutting"), ("cutting", None, "level-structure"), ("bridge", 0, "level-structure")],
)
def test_a_structure_that_its_height_contradicts_is_reported(structure, height, code, caplog):
    caplog.set_level(logging.INFO)
    day(roads=[road(structure="cutting", height=-4), road((0, -90), (0, -9), structure="bridge", height=5)])
    assert code not in codes(caplog)
    day(roads=[road(structure=structure, height=height)])
    assert code in codes(caplog)
