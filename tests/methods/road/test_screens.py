"""Screens, diffractors and junctions, path by path against the annex's formulas."""

import logging

import numpy as np
import pytest
from shapely import LineString

from noisemap import InputError

from helpers import road_formulas as law
from helpers.road_scenes import along, block, codes, day, explained, levels, one_path, per_band, point, road, spectrum

PRODUCT = [0, -1, 2, 4, 6, 3, 0, 0]


def close(expected):
    return pytest.approx(expected, abs=0.01)


def screening(height=4, **given):
    return spectrum(one_path((0, 50, height), reflections=0, **given).iloc[0], "screening")


def over(top, y, height=4, cp=0):
    """ΔL_SW of an edge at `y`, for the receiver at 50 m."""
    return np.array(law.screening(0.75, height, top, 50, 50 - y, top, cp))


def mirrored(place=(0, 50, 4), **given):
    return one_path(place, **given).query("reflections == 1")


@pytest.mark.parametrize(
    ("columns", "cp"),
    [({}, 0), ({"profile": "blunt"}, 2), ({"type": "bank"}, 2), ({"type": "bank", "profile": "sharp"}, 0)],
)
@pytest.mark.parametrize("top", [0.3, 3])
def test_profiles(columns, cp, top):
    assert screening(screens=[along(6, height=top, **columns)]) == close(over(top, 6, cp=cp))


@pytest.mark.parametrize("height", [1.5, 12, 40])
def test_a_t_top_adds_c_t(height, caplog):
    expected = over(3, 6, height) + law.t_top(0.75, height, 3, 50, 45)
    assert screening(height, screens=[along(6, height=3, profile="t-top")]) == close(expected)
    assert "t-top" in codes(caplog)


def test_a_diffractor_on_a_screen_counts_from_65_cm_higher():
    shadow = 10 * np.log10(np.maximum(20 * np.array(law.fresnel_numbers(0.75, 4, 3.65, 50, 44)) + 3, 1))
    expected = over(3, 6) + np.multiply(PRODUCT, [0.05, 0.2, *[0.05] * 6]) * shadow
    assert screening(screens=[along(6, height=3, **per_band("diffractor", PRODUCT))]) == close(expected)


@pytest.mark.parametrize(("median", "height"), [(5, 4), (5, 12), (5, 30), (5, 45), (1.2, 4), (1.2, 6), (1.2, 20)])
def test_a_median_screen_adds_to_the_side_screen(median, height, caplog):
    screens = [along(6, height=median, profile="median"), along(20, height=3)]
    paths = explained(
        (0, 50, height),
        roads=[road((-0.1, 0), (0.1, 0), id="far"), road((-400, 12), (400, 12), id="near")],
        screens=screens,
        reflections=0,
    )["paths"]
    expected = over(3, 20, height) + law.median_correction(0.75, height, 50, (6, median), (20, 3))
    assert spectrum(paths.query("source == 'far'").iloc[0], "screening") == close(expected)
    assert "median-screen" in codes(caplog)


def test_without_a_lane_beyond_it_a_median_screen_is_an_ordinary_one():
    assert screening(screens=[along(6, height=5, profile="median"), along(20, height=3)]) == close(over(5, 6))


@pytest.mark.parametrize(("ground", "share"), [(0, 1), (0.5, 0.4), (1, 0)])
def test_a_sunken_diffractor_needs_hard_ground(ground, share, caplog):
    diffractor = along(3.2, width=1, **per_band("diffractor", PRODUCT))
    expected = np.array([0, -0.7, 1.3, 3.3, 5.3, 2.3, 0, 0]) * share
    assert screening(1.5, diffractors=[diffractor], default_ground=ground) == close(expected)
    assert "diffractor" in codes(caplog)


def test_a_sunken_diffractor_does_nothing_high_up_or_under_a_high_screen():
    diffractors = [along(3.2, width=1, **per_band("diffractor", PRODUCT))]
    assert screening(45, diffractors=diffractors)[2:] == close([0] * 6)
    assert screening(diffractors=diffractors, screens=[along(6, height=9)])[2:] == close(over(9, 6)[2:])


def test_a_tilted_screen_screens_at_its_top():
    # The line runs east, so it leans south, towards the road.
    assert screening(screens=[along(6, height=4, tilt=15)]) == close(over(4, 6 - 4 * np.tan(np.radians(15))))


@pytest.mark.parametrize("tilt", [-10, 3])
def test_a_tilted_screen_mirrors_in_three_dimensions(tilt):
    # Leaning south, away from the road, it puts the image lower and sends the sound upwards.
    image = 0.75 * np.cos(np.radians(2 * tilt)) - 8 * np.sin(np.radians(2 * tilt))
    screens = [along(-8, height=6, tilt=tilt, absorption=0), along(6, height=3, absorption=1)]
    path = mirrored(screens=screens).iloc[0]
    assert spectrum(path, "reflection") == close(law.finite_height_loss(image, 4, 66, 58, 0, 6))
    assert spectrum(path, "screening") == close(law.screening(image, 4, 3, 66, 44, 3))
    assert path["hb"] == close(0.75)


def test_sound_passes_under_a_floating_screen():
    assert screening(screens=[along(6, height=8, bottom=5)]) == close([0] * 8)
    assert screening(screens=[along(6, height=8, bottom=0.2)]) == close(over(8, 6))
    # The ray is 2.5 m high there. The way under the screen is the shorter, and as long as that over its mirror image.
    ray = 0.75 + 3.25 * 20 / 50 + 20 * 30 / (26 * 50)
    assert screening(screens=[along(20, height=8, bottom=1.5)]) == close(
        law.screening(0.75, 4, 2 * ray - 1.5, 50, 30, 8, 0)
    )


def test_a_floating_screen_reflects_above_its_foot():
    path = mirrored(screens=[along(-8, height=6, bottom=1.5, absorption=0)]).iloc[0]
    assert spectrum(path, "reflection") == close(law.finite_height_loss(0.75, 4, 66, 58, 1.5, 6))


def test_absorption_per_side_and_band():
    absorption = np.linspace(0.1, 0.8, 8)
    sides = {"height": 6, "absorption_right": 1, **per_band("absorption_left", absorption)}
    expected = law.finite_height_loss(0.75, 4, 66, 58, 0, 6) - 10 * np.log10(1 - absorption)
    assert spectrum(mirrored(screens=[along(-8, **sides)]).iloc[0], "reflection") == close(expected)
    assert mirrored(screens=[{"geometry": LineString([(500, -8), (-500, -8)]), **sides}]).empty


def test_a_bank_does_not_reflect_and_a_screen_says_what_it_assumes(caplog):
    caplog.set_level(logging.INFO)
    assert mirrored(screens=[along(-8, height=6, type="bank")]).empty
    assert "screen-absorption" not in codes(caplog)
    assert day(screens=[along(-8, height=6)]) == day(screens=[along(-8, height=6, absorption=0.2)])
    assert "screen-absorption" in codes(caplog)


@pytest.mark.parametrize(("gap", "screens"), [(0, True), (0.04, True), (0.06, False)])
def test_parts_that_touch_span_a_sector_together(gap, screens):
    # The sector is 1.5 m wide at the screen.
    parts = [{"geometry": LineString([(x - 0.5, 6), (x + 0.5 - gap, 6)]), "height": 3} for x in (-1, 0, 1)]
    assert screening(screens=parts) == close(over(3, 6) * screens)


def test_a_facade_receiver_gets_no_reflection_from_its_facade():
    house = [block(-20, 50.1, 20, 60, height=12)]
    guessed, told, free = levels(point(3, 50), point(3, 50, facade=True), point(3, 50, facade=False), buildings=house)
    assert guessed == close(levels((3, 50, 4))[0]) and told == close(guessed)
    assert free - guessed == pytest.approx([2.5] * 3, abs=0.3)


def test_porous_pavement_is_half_soft_but_for_the_first_5_m():
    # From the source: 5 m hard, 5 m of pavement at 0.5, and 40 m of grass.
    path = one_path(source={"surface": 2, "width": 20}, default_ground=1).iloc[0]
    assert [path["bb"], path["bm"], path["bw"]] == close([42.5 / 50, 1, 45 / 50])
    assert one_path(source={"width": 20}, default_ground=1).iloc[0]["bb"] == close(40 / 50)


def test_the_later_ground_polygon_counts():
    ground = [block(-99, 0, 99, 40, absorption=1), block(-99, 20, 99, 30, absorption=0.5)]
    assert one_path(ground=ground).iloc[0]["bb"] == close(35 / 50)
    assert one_path(ground=ground[::-1]).iloc[0]["bb"] == close(40 / 50)


def junction(x, **columns):
    return {**point(x, 0, None), "type": "junction", "q": 1, **columns}


def surcharge(*junctions, **columns):
    roads = [road(id="a", lv_day=0, **columns)]
    return day((0, 30, 4), roads=roads, junctions=list(junctions)) - day((0, 30, 4), roads=roads)


@pytest.mark.parametrize(
    ("junctions", "expected"),
    [
        ([junction(40, road_id="a")], 1.6),
        ([junction(40, q=0.5)], 0.8),
        ([junction(40, type="obstacle")], 0.5),
        ([junction(40, q=0.5), junction(0, type="obstacle"), junction(-40)], 1.6),
        ([junction(160), junction(100, type="obstacle")], 0),
    ],
)
def test_the_largest_surcharge_counts(junctions, expected):
    assert surcharge(*junctions) == close(expected)


def test_no_surcharge_for_light_vehicles_or_at_30_km_h():
    cars = [road(mv_day=0, zv_day=0)]
    assert day(roads=cars, junctions=[junction(0)]) == close(day(roads=cars))
    assert surcharge(junction(0), speed=30) == close(0)


@pytest.mark.parametrize("stray", [junction(0, road_id="b"), junction(0) | point(0, 21, None)])
def test_a_junction_of_no_road_is_reported(stray, caplog):
    assert surcharge(stray) == close(0)
    assert "junction-unused" in codes(caplog)


def test_a_junction_needs_its_q():
    with pytest.raises(InputError, match=r"table 2\.5"):
        surcharge(junction(0, q=np.nan))


@pytest.mark.parametrize(("speed", "noted"), [(30, False), (40, True), (50, False), (70, True)])
def test_a_surcharge_at_another_speed_than_50_is_noted(speed, noted, caplog):
    caplog.set_level(logging.INFO)
    surcharge(junction(0), speed=speed)
    assert ("surcharge-speed" in codes(caplog)) == noted
