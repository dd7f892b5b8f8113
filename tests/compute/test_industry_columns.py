"""Every column that method II.8 reads has the effect that the law, or a closed form, gives it."""

import math

import numpy as np
import pytest
import shapely
from industry_scenes import (
    SPECTRUM,
    box,
    calculation,
    codes,
    lday,
    levels,
    line,
    paths,
    per_band,
    places,
    point,
    scene,
    source,
    term,
)
from pytest import approx

from noisemap.model.acoustics import decibels, energy
from noisemap.model.kinds import KINDS
from noisemap.model.notes import InputError

THIRDS = np.array([25, 50, 100, 200, 400, 800, 1600, 3150, 6300])
HALL = box(-30, -20, 30, 0, height=10.0)
LOWEST_BAND_ONLY = per_band("lw", [100, *[np.nan] * 8])


def alone(**columns):
    return scene(industry=[source(**columns)])


def direct(model, *xyz, **rules):
    return paths(model, *xyz, **rules).query("reflections == 0").iloc[0]


def images(model, *xyz, **rules):
    return paths(model, *xyz, **rules).query("reflections > 0")


def refusal(model):
    with pytest.raises(InputError) as error:
        calculation(model)
    return str(error.value)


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


def test_a_wall_whose_power_holds_its_directivity_is_screened_instead():
    model = scene(industry=[source(type="wall", height=4.0, di_included=True)], buildings=[HALL])
    assert list(paths(model, 0, 90, 4)["directivity"]) == [0]
    assert direct(model, 0, -90, 4)["screened_by"] == "buildings 1"


def test_a_wall_round_a_corner_radiates_each_side_outwards():
    model = scene(industry=[source(shapely.LineString([(10, 0), (30, 0), (30, -20)]), type="wall")], buildings=[HALL])
    table = paths(model, -2000, 2500, 4)
    assert table.groupby(table["directivity"].round(0))["share"].sum().to_dict() == approx({3: 0.5, -10: 0.5})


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


def test_a_receiver_on_a_facade_gets_incident_sound():
    model = scene(industry=[source(shapely.Point(0, 50))], buildings=[HALL])
    assert [len(paths(model, 3, 0.1, 4, on_facade=on_facade)) for on_facade in (False, True)] == [2, 1]


def test_the_reflectance_of_a_building():
    def loss(**columns):
        model = scene(industry=[source(shapely.Point(0, 5))], buildings=[HALL | columns])
        return energy(-term(images(model, 0, 50, 4).iloc[0], "reflection"))

    assert loss() == approx([0.8] * 9)
    assert loss(reflection=0.4, reflection_500=0.1) == approx([0.4] * 4 + [0.1] + [0.4] * 4)
    assert loss(**per_band("reflection", np.linspace(0.1, 0.9, 9))) == approx(np.linspace(0.1, 0.9, 9))


def test_each_side_of_a_screen_has_its_absorption():
    screen = line((-50, 0), (50, 0), height=8.0, absorption_left=0.5, absorption_left_31=0.1, absorption_right_63=0.6)
    for y, expected in ((5, [0.9] + [0.5] * 8), (-5, [0.4, 0.4] + [0.8] * 7)):
        model = scene(industry=[source(shapely.Point(0, y))], screens=[screen])
        assert energy(-term(images(model, 0, 9 * y, 4).iloc[0], "reflection")) == approx(expected)


def test_what_does_not_reflect():
    def reflects(half_width=50, gap=10, **columns):
        screen = line((-half_width, -gap), (half_width, -gap), **{"height": 8.0} | columns)
        table = images(scene(industry=[source()], screens=[screen]), 0, 300, 4)
        return np.isfinite(term(table.iloc[0], "reflection")).sum() if len(table) else 0

    assert reflects() == 9
    assert (reflects(half_width=1), reflects(half_width=0.45), reflects(half_width=0.42)) == (6, 5, 0)
    assert (reflects(gap=95), reflects(gap=97)) == (9, 0)
    assert reflects(type="bank") == reflects(absorption=1.0) == reflects(bottom=5.0) == 0


def test_a_party_wall_does_not_reflect():
    buildings = [HALL, box(-30, 0, 30, 6, height=10.0)]
    table = images(scene(industry=[source(shapely.Point(0, 20))], buildings=buildings), 0, 80, 4)
    assert list(table["reflected_by"]) == ["buildings 2"]


def test_a_cylinder_reflects_by_table_3_2():
    tank = {"geometry": shapely.Point(0, 0).buffer(10, quad_segs=32), "height": 15.0, "cylinder": True}
    model = scene(industry=[source(shapely.Point(40, 0))], buildings=[tank])
    (rho,) = energy(-images(model, 0, 60, 4)["reflection_1000"])
    assert rho == approx(20 * math.sin(math.radians(90 / 2)) / (2 * 40), rel=1e-3)
    assert images(model, -60, 1, 4).empty


def test_the_law_limits_the_number_of_reflections():
    model = scene(industry=[source()], screens=[line((-50, y), (50, y), height=8.0) for y in (-5, 6)])
    assert paths(model, 20, 0, 2, reflections=4)["reflections"].max() == 3
    assert "most-reflections" in codes(model)
    assert paths(model, 20, 0, 2, reflections=3, purpose="reference-points")["reflections"].max() == 1
    assert images(model, 20, 0, 2, purpose="attention-area", kind=KINDS["hoofdspoorwegen"]).empty


def screened(*xyz, row=None, **layers):
    return term(direct(scene(industry=[row or source()], **layers), *xyz), "screening")


def test_an_endless_screen_that_touches_the_curved_ray():
    """Handleiding meten en rekenen industrielawaai 1999, C 5.3.4."""
    assert screened(100, 0, 2, screens=[line((50, -9000), (50, 9000), height=3.5625)])[5] == approx(4.8, abs=0.05)


def test_blunt_things_screen_2_db_less():
    wall = line((10, -60), (10, 60), height=5.0)
    sharp = screened(100, 0, 2, screens=[wall])[3:7]
    for columns in ({"profile": "blunt"}, {"type": "bank"}, {"tilt": 30.0}):
        assert screened(100, 0, 2, screens=[wall | columns])[3:7] == approx(sharp - 2, abs=1e-3)


def test_sound_passes_under_a_floating_screen():
    wall = line((10, -60), (10, 60), height=8.0)
    assert not screened(100, 0, 2, screens=[wall | {"bottom": 5.0}]).any()
    assert screened(100, 0, 2, screens=[wall | {"bottom": 1.0}]).all()


def test_sound_goes_round_a_terrace_and_not_round_one_house_of_it():
    houses = [box(20, y, 28, y + 6, height=9.0) for y in range(-33, 27, 6)]
    block = screened(100, 1, 2, buildings=[box(20, -33, 28, 27, height=9.0)])
    assert screened(100, 1, 2, buildings=houses) == approx(block, abs=1e-3)
    far_part = shapely.MultiPolygon([shapely.box(20, 200, 28, 260), shapely.box(20, -33, 28, 27)])
    assert screened(100, 1, 2, buildings=[{"geometry": far_part, "height": 9.0}]) == approx(block, abs=1e-3)


def endless(start, top, end):
    """Formulas 3.12 and 3.16, for points (distance, height)."""
    r1, r2 = top[0] - start[0], end[0] - top[0]
    q = (top[0], start[1] + (end[1] - start[1]) * r1 / (r1 + r2) + r1 * r2 / (16 * (r1 + r2)))
    detour = math.dist(start, top) + math.dist(top, end) - math.dist(start, q) - math.dist(q, end)
    return np.minimum(np.minimum(top[1] * THIRDS / 250, 1) * 10 * np.log10(20 * 0.0059 * detour * THIRDS + 3), 20)


def test_double_screening_is_the_sum_of_two_screens_if_it_is_asked_for():
    screens = [line((x, -40_000), (x, 40_000), height=height) for x, height in ((5, 7.0), (190, 6.0))]
    expected = endless((0, 2), (5, 7), (200, 2)) + endless((5, 7), (190, 6), (200, 2))
    general, double = (screened(200, 0, 2, row=source(double_screening=ask), screens=screens) for ask in (False, True))
    assert double == approx(np.maximum(expected, general), abs=0.02)
    assert (general.max(), double.max()) == (20, 40)


def test_a_radiating_facade_doubles_with_a_screen_halfway():
    layers = {
        "buildings": [box(0.1, -400, 3, 400, height=6.0)],
        "screens": [line((100, -400), (100, 400), height=14.0)],
    }
    wall = source(type="wall", di_included=True, double_screening=True)
    assert screened(200, 0, 2, row=wall, **layers)[6] > 30
    assert screened(200, 0, 2, row=source(double_screening=True), **layers)[6] == 20


def test_a_bank_in_the_terrain_screens_and_a_plateau_changes_nothing():
    def contours(*profile):
        return [line((x, -500), (x, 500), height=z) for x, z in profile]

    bank = contours((-300, 1.0), (18, 1.0), (30, 7.0), (42, 1.0), (300, 1.0))
    assert screened(100, 0, 2, height_lines=bank)[2:7] == approx(endless((0, 2), (30, 6), (100, 2))[2:7] - 2, abs=0.01)
    plateau = scene(industry=[source()], height_lines=contours((-900, 0.0), (-800, 25.0), (800, 25.0)))
    assert lday(plateau, 200, 0, 29, ground=1) == approx(lday(alone(), 200, 0, 4, ground=1), abs=1e-3)


def damped(name, *rows, row=None):
    return term(direct(scene(industry=[row or source()], **{name: list(rows)}), 100, 0, 2), name)


def test_vegetation():
    table, strip = np.array([0, 0, 0, 1, 1, 1, 1, 2, 3]), box(48, -20, 52, 20, height=4.6)
    assert damped("vegetation", strip) == approx(table)
    assert not damped("vegetation", strip | {"height": 4.5}).any()
    assert damped("vegetation", strip | {"deciduous": True}) == approx(table / 2)
    assert damped("vegetation", strip | per_band("damping", np.arange(9))) == approx(np.arange(9))
    assert damped("vegetation", *(box(x, -9, x + 3, 9, height=9.0) for x in range(10, 70, 10))) == approx(4 * table)


@pytest.mark.parametrize(
    ("kind", "per_metre", "most"),
    [
        ("a", [0, 0, 0.02, 0.03, 0.06, 0.09, 0.1, 0.1, 0.1], 10),
        ("b", [0, 0, 0.04, 0.06, 0.11, 0.17, 0.2, 0.2, 0.2], 20),
        ("tanks", [0, 0, 0.002, 0.005, 0.015, 0.02, 0.02, 0.02, 0.02], 10),
    ],
)
def test_installations_by_table_3_5(kind, per_metre, most):
    assert damped("installations", box(10, -9, 40, 9, height=9.0, type=kind)) == approx(30 * np.array(per_metre))
    model = scene(industry=[source()], installations=[box(-50, -50, 900, 50, height=90.0, type=kind)])
    assert term(direct(model, 800, 0, 2), "installations").max() == approx(most)


def test_installations_with_their_own_values():
    plant = box(-10, -9, 40, 9, height=9.0, max_damping=6.0, **per_band("damping", np.arange(9) / 40))
    assert damped("installations", plant) == approx(np.minimum(np.arange(9), 6), abs=1e-4)
    assert not damped("installations", plant, row=source(ignore_installation=True)).any()
    assert "damping is not known" in refusal(scene(industry=[source()], installations=[box(0, 0, 9, 9, height=9.0)]))


def test_housing():
    estate = box(80, -50, 200, 50, damping=4.0, damping_8000=7.0)
    assert damped("housing", estate) == approx([4] * 8 + [7])
    assert not damped("housing", estate | {"height": 1.0}).any()
    assert damped("housing", estate, box(60, -9, 70, 9, damping=5.0)) == approx([5] * 8 + [7])


def test_a_site_has_its_own_ground_and_air():
    site = box(-30, -30, 30, 30, absorption=0.2, **per_band("air", np.arange(1, 10)))
    model = scene(industry=[source()], sites=[site], ground=[box(15, -9, 45, 9, absorption=0.6)])
    path = direct(model, 500, 0, 2, ground=1)
    assert (path["bb"], path["bm"], path["bo"]) == approx(((15 * 0.2 + 30 * 0.6 + 15) / 60, 1, 1))
    assert term(path, "air") == approx(np.arange(1, 10) / 2)


def test_a_source_can_name_its_site():
    sites = [box(-30, -30, 30, 30, id="near"), box(100, 100, 130, 130, id="far", air_1000=10.0)]
    assert direct(scene(industry=[source(site="far")], sites=sites), 500, 0, 2)["air_1000"] == approx(5)
    assert "Did you mean 'near'" in refusal(scene(industry=[source(site="neer")], sites=sites))


def test_a_path_over_more_edges_than_fit_at_first():
    strips = [box(x, -5, x + 0.5, 5, absorption=1.0) for x in range(1, 400)]
    assert direct(scene(industry=[source()], ground=strips), 400, 0, 2)["bm"] == approx(0.5, abs=1e-3)


def test_no_points():
    assert calculation(alone()).energies(places((0, 0, 0))[:0]).shape == (0, 3)


@pytest.mark.parametrize(("bearing", "factor"), [(45, 0.5), (135, 1), (225, 1.5), (0, 1 - 0.5 * math.sqrt(0.5))])
def test_turbines_have_their_own_meteo_term(bearing, factor):
    model = scene(wind_turbines=[point(0, 0, height=95.0, **per_band("le", SPECTRUM))])
    x, y = 2000 * math.sin(math.radians(bearing)), 2000 * math.cos(math.radians(bearing))
    as_industry = direct(alone(height=95.0), x, y, 5)
    expected = as_industry["lday"] + as_industry["meteo"] - 5 * (1 - 10 * 100 / 2000) * factor
    assert levels(model, (x, y, 5), layer="wind_turbines")[0] == approx([expected] * 3, abs=1e-3)
    assert direct(model, x / 2.1, y / 2.1, 5, layer="wind_turbines")["meteo"] == 0
    assert [note.code for note in model.notes if note.severity == "provisional"] == ["wind-turbines-draft"]


def test_a_receiver_too_near_a_turbine_is_named():
    turbine = point(0, 0, height=95.0, rotor_diameter=110.0, **per_band("le", SPECTRUM))
    model = scene(wind_turbines=[turbine], receivers=[point(149, 0, id="near"), point(151, 0, id="far")])
    calculation(model, "wind_turbines")
    assert [note.features for note in model.notes if note.code == "near-turbine"] == [("near",)]
