"""Roads by the RMG2012: each difference from bijlage IVe, and the deductions."""

import numpy as np
import pytest

import noisemap
from noisemap import InputError

from helpers.road_scenes import EXACT, along, block, explained, frames, mapped, one_path, point, random_scene, road
from helpers.road_scenes import spectrum as per_band

OLD = {"method": "rmg2012"}
ONE_CAR = {f"{category}_{period}": 0.0 for category in ("mv", "zv") for period in ("day", "evening", "night")}
# Tables 2.1 and 2.2 of bijlage III, for light vehicles.
ALPHA = np.array([72.1, 81.7, 86.8, 94.5, 103.0, 99.2, 92.3, 80.9])
BETA = np.array([10.0, 25.5, 27.7, 24.3, 30.9, 29.7, 29.3, 26.9])


def at_one_point(*roads, **given):
    return noisemap.levels(**frames(roads=roads, receivers=[point(3, 50)]), **EXACT | OLD | given).iloc[0]


@pytest.mark.parametrize(("speed", "deduction"), [(50, 0), (69, 0), (70, 2), (120, 2)])
def test_emission_with_the_deduction_of_art_3_5(speed, deduction):
    path = one_path(source={"speed": speed, **ONE_CAR}, **OLD).iloc[0]
    expected = 10 * np.log10(800 / speed) + ALPHA + BETA * np.log10(speed / 80) - deduction
    assert per_band(path, "emission_day") == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(("surface", "deduction"), [(1, 2), (2, 1), (4, 1), (5, 2), (7, 2), (10, 1), (11, 2), (13, 1)])
def test_coarse_surfaces_get_1_db(surface, deduction):
    assert at_one_point(road(speed=80, surface=surface))["deduction_3_5"] == pytest.approx(deduction)


@pytest.mark.parametrize(
    ("place", "expected"), [((0, 40, 4), 0), ((0, 95, 4), 1.75), ((0, -95, 4), 1.75), ((475, 0, 4), 3.15)]
)
def test_one_meteo_term_for_every_period_and_direction(place, expected):
    path = one_path(place, **OLD).iloc[0]
    assert [path["meteo_day"], path["meteo_evening_night"]] == pytest.approx([expected] * 2, abs=0.01)


def test_a_face_reflects_in_full_from_2_m_above_the_road_and_else_not_at_all():
    high, low = (one_path(buildings=[block(-50, -20, 50, -8, height=height)], **OLD) for height in (2.0, 1.9))
    assert per_band(high.query("reflections == 1").iloc[0], "reflection") == pytest.approx([1] * 8, abs=0.01)
    assert low["reflections"].tolist() == [0]


@pytest.mark.parametrize("seed", range(3))
def test_skipped_paths_stay_within_the_allowed_error(seed):
    scene = random_scene(seed, buildings=25, receivers=6, size=250) | EXACT | OLD
    scene["roads"] = scene["roads"].assign(speed=50)
    plain, quick = (noisemap.levels(**scene | {"max_error": error})["lden"] for error in (0, 0.1))
    assert (plain - quick).abs().max() <= 0.1


@pytest.mark.parametrize(
    ("level", "speed", "extra", "deduction"),
    [(56, 50, True, 5), (56, 80, False, 2), (55.4, 80, True, 2), (55.6, 80, True, 3), (57.4, 80, True, 4)],
)
def test_the_deduction_of_art_3_4(level, speed, extra, deduction):
    correction = level - at_one_point(road(speed=speed))["lden"]
    row = at_one_point(road(speed=speed, correction=correction), extra_deduction=extra)
    assert row[["lden", "deduction_3_4", "lden_deducted"]].tolist() == pytest.approx(
        [level, deduction, level - deduction], abs=0.001
    )


def test_each_road_is_deducted_apart_and_the_loudest_counts():
    street, highway = road(wgh_road="street", correction=2), road((-400, -9), (400, -9), speed=80, wgh_road="highway")
    slow, fast = (at_one_point(each)["lden"] for each in (street, highway))
    assert fast - 2 > slow - 5 and slow > fast
    row = at_one_point(street, highway)
    assert row["wgh_road"] == "highway"
    assert row[["lden_wgh_road", "lden_deducted"]].tolist() == pytest.approx([fast, fast - 2], abs=0.001)
    one = at_one_point(street | {"wgh_road": "A"}, highway | {"wgh_road": "A"})
    assert 10 ** (one["lden_deducted"] / 10) == pytest.approx(10 ** (slow / 10 - 0.5) + 10 ** (fast / 10 - 0.2), 1e-4)
    without = 10 * np.log10(10 ** (slow / 10) + 10 ** (fast / 10 + 0.2))
    assert one["lden"] + one["deduction_3_5"] == pytest.approx(without, abs=0.001)


def test_a_map_deducts_on_facades_and_does_not_test_against_the_bkl():
    layers = mapped(buildings=[block(0, 20, 9, 29, height=6)], boundary=[block(-10, 10, 20, 40)], **OLD)
    building = layers["buildings"].iloc[0]
    assert building["lden_deducted_rounded"] == building["lden_rounded"] - 5
    assert "above_standard" not in building
    assert explained(**OLD)["receiver"].iloc[0]["deduction_3_4"] == pytest.approx(5)


def test_reference_points_have_art_5_11_alone():
    scene = frames(roads=[road(speed=100, surface=2, width=7)], receivers=[point(3, 50)], screens=[along(-9, height=1)])
    row = noisemap.reference_points(**scene, source="rijkswegen", **OLD).iloc[0]
    level = noisemap.levels(**scene, default_ground=1, max_distance=1000, **OLD).iloc[0]["lden"]
    assert row[["lden", "deduction_3_5"]].tolist() == pytest.approx([level, 1], abs=0.051)
    assert "lden_deducted" not in row


def test_other_sources_are_refused():
    with pytest.raises(InputError, match="rmg2012 has no rules for industry"):
        noisemap.levels(**frames(industry=[point(0, 0, lw_1000=90)], receivers=[point(3, 50)]), **OLD)
