"""A facade point hears the 180° in front of it (IVe 8.2.2)."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import affinity

from noisemap.model.acoustics import energy
from noisemap.products.receivers import grid_nodes

from helpers.rail_scenes import calculation_of, places, rail_model
from helpers.road_scenes import block, codes, day, explained, levels, mapped, point, road

HOUSE, ROW_BEHIND = block(-10, 20, 10, 30, height=9), block(-200, 50, 200, 60, height=12)
SIDE, BACK = (10.1, 25, 4), (3, 30.1, 4)
ON_BACK = point(*BACK, facade=True)


@pytest.mark.parametrize("ground", [0, 1])
@pytest.mark.parametrize("facing", [90, 91, 137.3, 180])
def test_two_facades_back_to_back_hear_what_a_free_point_does(facing, ground):
    one, other, free = levels(
        point(3, 50, facing=facing), point(3, 50, facing=facing + 180), point(3, 50), default_ground=ground
    )
    assert np.nansum(energy([one, other]), axis=0) == pytest.approx(energy(free), rel=1e-4)


@pytest.mark.parametrize("degrees", [0, 1, 33])
def test_a_side_facade_hears_the_half_of_the_road_in_front_of_it(degrees):
    def turned(row):
        return row | {"geometry": affinity.rotate(row["geometry"], degrees, (0, 0))}

    heard = levels(turned(point(*SIDE, facade=True)), roads=[turned(road())], buildings=[turned(HOUSE)])
    half = levels(turned(point(*SIDE)), roads=[turned(road((SIDE[0], 0), (400, 0)))])
    assert heard == pytest.approx(half, abs=0.06)


def test_a_back_facade_hears_only_reflections_unless_it_is_told_to_hear_all_round():
    assert np.isnan(day(ON_BACK, buildings=[HOUSE]))
    assert 30 < day(ON_BACK, buildings=[HOUSE], facade_angle=360) == day(BACK, buildings=[HOUSE]) < 55
    paths = explained(BACK, buildings=[HOUSE, ROW_BEHIND], facade_angle=360)["paths"]
    mirrored = energy(paths.query("reflections == 1")["lday"]).sum()
    assert energy(day(ON_BACK, buildings=[HOUSE, ROW_BEHIND])) == pytest.approx(mirrored, rel=1e-3)


@pytest.mark.parametrize("max_error", [0, 0.1])
def test_railways_are_heard_in_the_same_half(max_error):
    rows = [{"wkt": row["geometry"].wkt, "height": row["height"]} for row in (HOUSE, ROW_BEHIND)]
    model, back = rail_model(buildings=rows), places(BACK)
    back["on_facade"], back["facing"] = True, 0
    paths = calculation_of(model, facade_angle=360, max_error=0).paths(back)
    heard = calculation_of(model, max_error=max_error).energies(back)[0, 0]
    assert (paths["reflections"] == 0).any()
    assert heard == pytest.approx(energy(paths.query("reflections == 1")["lday"]).sum(), rel=0.025)


def test_a_quiet_facade_is_no_fault_and_a_point_off_its_wall_gets_incident_sound(caplog):
    caplog.set_level("INFO", "noisemap")
    back, front = levels(ON_BACK, point(3, 19, facade=True), buildings=[HOUSE])
    assert np.isnan(back).all() and front == pytest.approx(levels((3, 19, 4))[0], abs=0.01)
    assert codes(caplog) & {"quiet-facade", "no-result", "off-facade"} == {"quiet-facade"}


def test_in_a_map_a_facade_that_nothing_reaches_is_quiet():
    house = HOUSE | {"inhabitants": 12, "dwelling_layout": "one_facade"}
    layers = mapped(buildings=[house], boundary=[block(-20, 10, 20, 40)], spacing=20)
    points = layers["facade_points"]
    assert set(points["facing"]) == {0, 90, 180, 270}
    assert (points["lden"].isna() == (points["facing"] == 0)).all()
    assert layers["buildings"]["lden"].item() == points["lden"].max()
    counted = layers["exposure_points"]
    assert counted["inhabitants_lden"][counted["lden"].isna()].sum() == pytest.approx(12 * 20 / 60)


def test_a_grid_node_beside_a_wall_stays_a_grid_node():
    house = [block(-10, 20.1, 10, 30, height=9)]
    free, incident = levels(point(3, 20, facade=False), point(3, 20, facade=True), buildings=house)[:, 0]
    grid = [(3 + 4 * i, 20 - 4 * j, 4) for j in range(4) for i in range(4)]
    assert levels(*grid, buildings=house)[0, 0] == pytest.approx(free) and free > incident + 2

    def explained_level(x, **settings):
        return explained((x, 20, 4), buildings=house, **settings)["receiver"]["lday"].item()

    assert [explained_level(3), explained_level(3.01, facades=False)] == pytest.approx([free, free], abs=0.02)
    assert explained_level(3.01) == pytest.approx(incident, abs=0.02)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(0, 6.3), st.floats(2, 50), st.integers(5, 60))
def test_a_grid_is_recognised_at_any_angle_and_scattered_points_are_not(angle, spacing, size):
    nodes = (np.mgrid[:size, :size].reshape(2, -1).T @ [1, 1j]) * spacing * np.exp(1j * angle)
    xy = np.column_stack((nodes.real, nodes.imag)).round(2) + np.array([155_000, 463_000])
    free = np.arange(len(xy)) % 7 > 0
    assert grid_nodes(xy, free).all()
    assert not grid_nodes(np.vstack((xy, xy[:1] + 0.1)), np.r_[free, False])[-1]
    assert not grid_nodes(xy + np.random.default_rng(size).uniform(-1, 1, xy.shape), free).any()
