"""How buildings, screens and terrain reflect and screen the sound of industry."""

import math

import numpy as np
import shapely
from pytest import approx

from noisemap.model.acoustics import energy
from noisemap.model.kinds import KINDS

from helpers.industry_scenes import (
    HALL,
    alone,
    box,
    codes,
    direct,
    images,
    lday,
    line,
    paths,
    per_band,
    scene,
    source,
    term,
)

THIRDS = np.array([25, 50, 100, 200, 400, 800, 1600, 3150, 6300])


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
