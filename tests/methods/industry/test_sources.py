"""Every column of a source has the effect that bijlage IVh, or a closed form, gives it."""

import math

import numpy as np
import pytest
import shapely
from pytest import approx

from noisemap.model.acoustics import decibels, energy

from helpers.industry_scenes import (
    HALL,
    alone,
    box,
    codes,
    direct,
    images,
    lday,
    levels,
    line,
    paths,
    per_band,
    refusal,
    scene,
    source,
    term,
)

LOWEST_BAND_ONLY = per_band("lw", [100, *[np.nan] * 8])


@pytest.mark.parametrize("band", range(9))
def test_a_band_near_the_source_over_hard_ground(band):
    air = (0.02, 0.07, 0.25, 0.76, 1.6, 2.9, 6.2, 19, 67)[band] * 0.03
    expected = 100 - 10 * math.log10(4 * math.pi * 30**2) - air + (6 if band < 2 else 2)
    model = alone(**per_band("lw", np.where(np.arange(9) == band, 100, np.nan)))
    assert levels(model, (30, 0, 2))[0] == approx([expected, expected - 3, expected - 10], abs=1e-3)


def test_the_ground_does_not_count_close_to_a_high_source():
    assert not term(direct(alone(height=20.0), 5, 0, 20), "ground").any()
    assert term(direct(alone(height=20.0), 14, 0, 20), "ground").all()


def test_straight_above_and_at_a_source_the_level_is_finite():
    assert np.isfinite(levels(alone(), (0, 0, 30), (0, 0, 2))).all()


def test_reach_limits_the_whole_path():
    model = scene(industry=[source()], screens=[line((-50, -10), (50, -10), height=8.0)])
    assert [len(paths(model, 0, 100, 4, reach=reach)) for reach in (99, 110, 121)] == [0, 1, 2]
    assert "limited-range" in codes(model)


def test_a_source_with_a_bottom_lies_at_two_thirds():
    assert direct(alone(height=15.0, bottom=0.0), 100, 0, 4)["hb"] == approx(10)
    assert "bottom is above" in refusal(alone(height=2.0, bottom=3.0))


def test_the_surface_under_a_source_sets_its_height_but_not_its_place():
    path = direct(alone(height=11.0, surface_level=10.0), 200, 0, 4)
    assert (path["source_z"], path["hb"]) == approx((11, 1))
    model = alone(height=11.0, surface_level=11.0)
    assert direct(model, 200, 0, 4)["hb"] == approx(11)
    assert "surface-too-high" in codes(model)


def test_heights_in_nap():
    expected = lday(alone(height=3.0), 200, 0, 4)
    assert lday(alone(height=8.0, nap=True, ground_level=5.0), 200, 0, 4) == approx(expected)
    assert lday(alone(height=8.0, nap=True, surface_level=5.0), 200, 0, 4) == approx(expected)
    model = alone(geometry=shapely.Point(0, 0, 3), height=np.nan, nap=True)
    assert lday(model, 200, 0, 4) == approx(expected)
    assert "site-level" in codes(model)
    assert "Has no height" in refusal(alone(height=np.nan))


def test_a_power_by_the_contour_method_takes_minus_one_at_the_source():
    assert term(direct(alone(contour_method=True), 50, 0, 4), "ground") == approx([-4, -4, *[-2] * 7])


def test_each_point_of_a_row_has_the_full_power():
    model = alone(geometry=shapely.MultiPoint([(0, 5), (0, -5)]))
    assert lday(model, 90, 0, 4) == approx(lday(alone(geometry=shapely.Point(0, 5)), 90, 0, 4) + 3.0103, abs=1e-3)
    assert "power-per-point" in codes(model)


@pytest.mark.parametrize("distance", [0.5, 3, 20, 60])
def test_a_line_matches_its_integral(distance):
    height = 2.0 if distance > 2 else 0.05
    model = alone(geometry=shapely.LineString([(-40, 0), (40, 0)]), height=height, per_unit=True, **LOWEST_BAND_ONLY)
    x = np.linspace(-40, 40, 80_001)
    r = np.hypot(x, distance)
    hard = 6 + 3 * np.maximum(0, 1 - 60 * height / r) - np.maximum(0, 5 - 100 * height / r)
    expected = decibels(np.trapezoid(energy(100 + hard) / (4 * np.pi * r**2), x))
    assert lday(model, 0, distance, height) == approx(expected, abs=0.05)


@pytest.mark.parametrize("above", [3, 10, 60])
def test_a_disc_matches_its_closed_form(above):
    disc = shapely.Point(0, 0).buffer(30, quad_segs=64)
    expected = 100 + 6 + 10 * math.log10(math.log(1 + 30**2 / above**2) / 4)
    per_area = alone(geometry=disc, per_unit=True, **LOWEST_BAND_ONLY)
    assert lday(per_area, 0, 0, 2 + above) == approx(expected, abs=0.05)
    whole = alone(geometry=disc, **LOWEST_BAND_ONLY)
    assert lday(whole, 0, 0, 2 + above) == approx(expected - 10 * math.log10(disc.area), abs=0.05)


@pytest.mark.parametrize("shape", [shapely.LineString([(-80, 10), (0, 8), (70, 30)]), shapely.box(-45, 6, 45, 36)])
def test_merged_pieces_agree_with_fine_points_among_buildings(shape):
    if shape.area:
        points = shapely.points(*np.meshgrid(np.arange(-44.5, 45), np.arange(6.5, 36))).ravel()
    else:
        points = shapely.line_interpolate_point(shape, (np.arange(600) + 0.5) / 600, normalized=True)
    buildings = [HALL, box(10, 45, 35, 60, height=7.0)]
    angle = np.arange(24) * 2.4
    receivers = [(r * np.cos(a), r * np.sin(a), 4) for r, a in zip(np.geomspace(90, 900, 24), angle, strict=True)]
    fine = levels(scene(industry=[source(shapely.MultiPoint(points))], buildings=buildings), *receivers)
    found = levels(scene(industry=[source(shape)], buildings=buildings), *receivers)
    assert found == approx(fine - decibels(len(points)), abs=0.3)


def test_an_opening_angle_lets_out_sound_in_its_sector_only():
    model = alone(direction=90.0, opening=60.0)
    assert lday(model, 100, 57, 4) == approx(lday(alone(), 100, 57, 4))
    assert np.isneginf(levels(model, (100, 59, 4), (-100, 0, 4))).all()
    assert "direction is not known" in refusal(alone(opening=60.0))


def test_an_image_takes_the_directivity_towards_its_reflector():
    model = scene(industry=[source(direction=180.0, opening=90.0)], screens=[line((-50, -10), (50, -10), height=8.0)])
    assert list(paths(model, 0, 100, 4)["reflections"]) == [1]


def test_a_table_of_directivity_is_interpolated():
    model = alone(direction=0.0, di_0=6.0, di_60=0.0, di_180=-12.0)
    for bearing, expected in ((0, 6), (-45, 1.5), (120, -6), (180, -12)):
        x, y = 80 * math.sin(math.radians(bearing)), 80 * math.cos(math.radians(bearing))
        assert direct(model, x, y, 2)["directivity"] == approx(expected, abs=1e-3)
    assert lday(alone(di_0=3.0), 50, 9, 4) == approx(lday(alone(), 50, 9, 4) + 3, abs=1e-3)


def test_a_wall_on_a_facade_follows_its_table_and_is_not_reflected_or_screened_by_its_building():
    model = scene(industry=[source(type="wall", height=4.0)], buildings=[HALL])
    for (x, y), expected in (((0, 90), 3), ((90, 0.1), 3 - 10 * math.log10(3)), ((0, -90), -10)):
        (path,) = paths(model, x, y, 4).itertuples()
        assert (path.directivity, path.screened_by) == (approx(expected, abs=1e-3), "")
        assert path.geometry.coords[0][1] % 1000 == approx(0.1)


@pytest.mark.parametrize(
    ("buildings", "at", "reflections"),
    [
        ([HALL | {"geometry": HALL["geometry"].union(shapely.box(20, 0, 30, 40))}], (80, 40, 2), 0),
        ([HALL | {"geometry": HALL["geometry"].union(shapely.box(20, 0, 30, 40))}], (-40, 60, 2), 1),
        ([HALL, box(-30, 20, 30, 40, height=12.0)], (0, -90, 2), 1),
    ],
    ids=["behind a wing", "mirrored in a wing", "thrown back over the hall"],
)
def test_in_front_of_its_facade_a_wall_is_a_point_source_of_3_db_more(buildings, at, reflections):
    def level(**columns):
        table = paths(scene(industry=[source(shapely.Point(0, 0.1), **columns)], buildings=buildings), *at)
        (found,) = table["lday"][table["reflections"] == reflections]
        return found

    assert level(type="wall") == approx(level(ignore_reflection=True) + 3, abs=1e-3)


def test_a_wall_that_is_drawn_askew_is_not_screened_by_its_own_facade():
    def level(depth):
        row = source(shapely.LineString([(-2, -depth), (2, 0)]), type="wall")
        return lday(scene(industry=[row], buildings=[HALL]), 0, 8, 2)

    assert level(0.9) == approx(level(0), abs=0.01)


@pytest.mark.parametrize(
    ("columns", "reflections"), [({"type": "wall"}, [0]), ({"ignore_reflection": True}, [0]), ({}, [0, 1])]
)
def test_a_cylinder_is_a_sources_own_facade_as_a_flat_wall_is(columns, reflections):
    tank = HALL | {"geometry": shapely.Point(0, -10).buffer(10), "cylinder": True}
    table = paths(scene(industry=[source(shapely.Point(0, 0.1), **columns)], buildings=[tank]), 0, 30, 2)
    assert sorted(table["reflections"]) == reflections


def test_a_roof_is_screened_by_its_building_after_a_reflection():
    def screened_by(**columns):
        row = source(shapely.Point(0, -10), type="roof", height=10.0, **columns)
        table = paths(scene(industry=[row], buildings=[HALL, box(-30, 20, 30, 40, height=20.0)]), 0, -60, 2)
        return list(table.sort_values("reflections")["screened_by"])

    assert screened_by() == ["", "buildings 1"]
    assert screened_by(ignore_building=True) == ["", ""]


@pytest.mark.parametrize("y", [-0.004, 0, 0.004])
def test_a_source_that_is_snapped_to_a_facade_stands_in_front_of_it(y):
    def before_hall(y, **columns):
        return scene(industry=[source(shapely.Point(0, y), **columns)], buildings=[HALL])

    model = before_hall(y)
    assert lday(model, 0, 90, 4) == approx(lday(alone(), 0, 90, 4) + decibels(1 + 0.8), abs=0.02)
    assert lday(model, 0, -90, 4) == approx(lday(before_hall(0.1), 0, -90, 4), abs=0.02)
    assert "on-facade" in codes(model) and "in-building" not in codes(model)
    assert images(before_hall(y, ignore_reflection=True), 0, 90, 4).empty
    above = before_hall(y, height=11.0)
    assert images(above, 0, 90, 4).empty and "on-facade" not in codes(above)


def test_a_wall_whose_power_holds_its_directivity_is_screened_instead():
    model = scene(industry=[source(type="wall", height=4.0, di_included=True)], buildings=[HALL])
    assert list(paths(model, 0, 90, 4)["directivity"]) == [0]
    assert direct(model, 0, -90, 4)["screened_by"] == "buildings 1"


def test_a_wall_round_a_corner_radiates_each_side_outwards():
    model = scene(industry=[source(shapely.LineString([(10, 0), (30, 0), (30, -20)]), type="wall")], buildings=[HALL])
    table = paths(model, -2000, 2500, 4)
    assert table.groupby(table["directivity"].round(0))["power_share"].sum().to_dict() == approx({3: 0.5, -10: 0.5})


def test_a_wall_needs_a_facade_or_a_direction():
    assert "direction is not known" in refusal(alone(type="wall"))
    assert "a wall is upright" in refusal(alone(type="wall", direction=0.0, geometry=shapely.box(0, 0, 5, 5)))
    assert direct(alone(type="wall", direction=270.0), 50, 0, 2)["directivity"] == approx(-10)


def test_a_roof_radiates_upwards_and_a_pitched_one_like_a_wall():
    def roof(x, z, **columns):
        row = source(shapely.Point(0, -10), type="roof", height=10.0, **columns)
        path = direct(scene(industry=[row], buildings=[HALL]), x, -10, z)
        assert path["screened_by"] == ""
        return path["directivity"]

    assert roof(50, 30) == approx(3)
    assert roof(50, 10) == approx(3 - 10 * math.log10(0.4 * (90 - 93.6) + 3))
    assert roof(-50, 10, pitch=30.0, direction=90.0) == approx(3 - 10 * math.log10(0.4 * 30 + 3), abs=1e-3)


def test_a_source_in_a_building_is_screened_unless_it_ignores_it():
    free = lday(alone(geometry=shapely.Point(0, -10)), 0, 90, 4)
    shut_in = scene(industry=[source(shapely.Point(0, -10))], buildings=[HALL])
    assert lday(shut_in, 0, 90, 4) < free - 10
    assert "in-building" in codes(shut_in)
    both = [source(shapely.Point(0, -10), ignore_building=True), source(shapely.Point(0, -10))]
    assert paths(scene(industry=both, buildings=[HALL]), 0, 90, 4)["lday"].nlargest(2).round(2).tolist() == approx(
        [free, lday(shut_in, 0, 90, 4)], abs=0.01
    )


def test_ignore_reflection_drops_only_the_nearest_wall():
    buildings = [HALL, box(-25, 5, -15, 60, height=10.0)]
    for ignore, expected in ((False, {"buildings 1", "buildings 2"}), (True, {"buildings 2"})):
        model = scene(industry=[source(shapely.Point(0, 3), ignore_reflection=ignore)], buildings=buildings)
        assert set(images(model, 5, 80, 4)["reflected_by"]) == expected


def test_an_area_can_ignore_the_objects_on_it_and_so_can_the_points_of_an_outline():
    area, screens = shapely.box(-10, -40, 10, -15), [line((-9, -30), (9, -30), height=5.0)]
    model = scene(industry=[source(area, ignore_objects=True)], buildings=[HALL], screens=screens)
    assert lday(model, 0, 200, 4) == approx(lday(alone(geometry=area), 0, 200, 4), abs=0.01)
    for ignore in (True, False):
        outlines = [{"geometry": area, "id": "plot", "ignore_objects": ignore}]
        model = scene(
            industry=[source(shapely.Point(0, -35), outline="plot")], buildings=[HALL], source_outlines=outlines
        )
        assert (direct(model, 0, 200, 4)["screened_by"] == "") == ignore
