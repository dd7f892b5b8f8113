import geopandas as gpd
import numpy as np
import pytest

import noisemap
from noisemap import InputError

from helpers.road_formulas import BANDS
from helpers.road_scenes import EXACT, LEVELS, along, block, explained, one_path, random_scene, road


def total(levels, axis=0):
    return 10 * np.log10(np.nansum(10 ** (np.asarray(levels, dtype=float) / 10), axis=axis))


def assert_sum_is_the_level(scene, **settings):
    receiver = scene["receivers"].iloc[0]
    result = noisemap.explain(**scene, at=(*receiver.geometry.coords[0], receiver["height"]), **settings)
    expected = noisemap.levels(**scene, **settings).iloc[0][["lden", *LEVELS]].tolist()
    for name in ("paths", "shares", "receiver"):
        assert total(result[name][["lden", *LEVELS]]) == pytest.approx(expected, abs=1e-3)
    assert result["shares"]["share"].sum() == pytest.approx(100) and result["paths"]["lden"].is_monotonic_decreasing
    return result["paths"]


@pytest.mark.parametrize("objects", [0, 6])
def test_the_paths_add_up_to_the_level(objects):
    assert_sum_is_the_level(random_scene(7, objects, objects // 3, objects // 2), reflections=2)


@pytest.mark.parametrize("names", [("roads",), ("roads", "buildings", "ground")])
def test_they_also_do_where_weak_paths_are_skipped_or_estimated(shared, names):
    town = {name: gpd.read_file(shared / "data/town.gpkg", layer=name) for name in (*names, "receivers")}
    assert_sum_is_the_level(town | {"receivers": town["receivers"][300:301]})


def test_the_terms_of_each_path_add_up_by_formula_2_2():
    scene = random_scene(8)
    scene["junctions"] = scene["receivers"].assign(type="obstacle", road_id="a")[["type", "road_id", "geometry"]]
    scene["roads"] = scene["roads"].assign(id=["a", "b", "c"], speed=50)
    paths = assert_sum_is_the_level(scene, **EXACT | {"default_ground": 1})
    assert paths["surcharge"].max() == pytest.approx(1) and paths["reflections"].any()
    for period, meteo in (("day", "day"), ("night", "evening_night")):
        formula = "emission_{0}_{2} + surcharge + spreading - air_{2} - ground_{2} - meteo_{1}"
        formula += " - screening_{2} - reflection_{2} - constant"
        by_band = [paths.eval(formula.format(period, meteo, band)) for band in BANDS]
        assert total(by_band) == pytest.approx(paths[f"l{period}"].to_numpy(), abs=1e-3)
    assert paths.length.to_numpy() == pytest.approx(paths["distance"].to_numpy(), abs=0.01)


def test_a_path_names_what_reflects_and_screens_it():
    objects = {"buildings": [block(-50, -20, 50, -10, height=9, id="flat")], "screens": [along(6, height=2, id="wall")]}
    path = one_path(source={"id": "lane"}, **objects).query("reflections == 1").iloc[0]
    assert path[["source", "reflected_by", "screened_by"]].tolist() == ["lane", "buildings flat", "screens wall"]
    assert path[["distance", "screen_distance", "screen_top"]].tolist() == pytest.approx([70, 44, 2], abs=0.01)


def test_shares_are_in_percent_of_the_energy():
    shares = explained(roads=[road(id="one"), road(id="three", correction=10 * np.log10(3))])["shares"]
    assert shares["source"].tolist() == ["three", "one"] and shares["share"].tolist() == pytest.approx([75, 25])


@pytest.mark.parametrize(("place", "message"), [((0, 25, 4), "inside a building"), ((0, 4000, 4), "No sound reaches")])
def test_a_point_without_sound_is_refused(place, message):
    with pytest.raises(InputError, match=message):
        explained(place, buildings=[block(-9, 20, 9, 30, height=9)])
