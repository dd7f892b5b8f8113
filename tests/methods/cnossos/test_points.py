"""Point sources, against the annex's formulas on sections that are simple enough to write down."""

import math
import runpy
from pathlib import Path

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

from noisemap.methods.calculation import points_at
from noisemap.model.acoustics import decibels, energy

from helpers.cnossos_scenes import (
    AIR,
    building,
    calculation_of,
    day_level,
    machine,
    model_of,
    p_day,
    plain_boundary,
    plain_ground,
    plain_screening,
    ray_length,
    screen,
    term,
)


def paths_to(x, y, z, ground=0.0, reflections=1, on_facade=False, **layers):
    calculation = calculation_of(model_of(**layers), "industry", ground, reflections=reflections)
    return calculation.paths(points_at(x, y, z, on_facade))


def test_the_cases_of_iso_17534_4(shared, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["iso17534", str(shared / "cases/cnossos-iso17534-4.json")])
    main = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks/iso17534.py"))["main"]
    assert main() == 0
    assert capsys.readouterr().out.endswith(" passed, 0 failed\n")


@given(st.floats(5, 1200), st.floats(0, 360), st.floats(0.05, 20), st.floats(1, 30), st.sampled_from([0, 0.3, 1]))
def test_level_over_open_ground(distance, bearing, hs, hr, g):
    place = 155_000 + distance * math.sin(math.radians(bearing)), 463_000 + distance * math.cos(math.radians(bearing))
    calculation = calculation_of(model_of(industry=[machine(place, hs, source_ground=0.0)]), "industry", g)
    d, p = math.hypot(distance, hs - hr), p_day(bearing)
    h, f = (energy(-plain_ground(hs, hr, distance, g, 0.0, favourable)) for favourable in (False, True))
    expected = decibels((energy(100 - 20 * np.log10(d) - 11 - AIR * d / 1000) * (p * f + (1 - p) * h)).sum())
    assert day_level(calculation, 155_000, 463_000, hr) == pytest.approx(expected, abs=0.002)


@given(st.floats(5, 9), st.floats(5, 9), st.sampled_from([0, 0.6]))
def test_diffraction_over_two_screens(first, second, g):
    walls = [screen((x, -50), (x, 50), height=z, absorption=1.0) for x, z in ((10, first), (70, second))]
    path = paths_to(80, 0, 2, g, industry=[machine((0, 0), 1)], screens=walls).query("way == 'top'").iloc[0]
    for name, favourable in (("boundary_h", False), ("boundary_f", True)):
        expected = plain_boundary((0, 1), [(10, first), (70, second)], (80, 2), g, g, favourable)
        assert term(path, name) == pytest.approx(expected, abs=0.002)


def test_curved_rays_clear_an_edge_that_straight_ones_touch():
    """Between the outer screens the arc of radius 4800 m rises 8.75 m."""
    walls = [screen((x, -9), (x, 9), height=z, absorption=1.0) for x, z in ((10, 6), (300, 12), (590, 6))]
    path = paths_to(600, 0, 2, industry=[machine((0, 0), 1)], screens=walls).query("way == 'top'").iloc[0]
    assert (path["edges_h"], path["edges_f"]) == (3, 2)
    assert term(path, "boundary_f") == pytest.approx(
        plain_boundary((0, 1), [(10, 6), (590, 6)], (600, 2), 0, 0, True), abs=0.002
    )


def test_an_edge_below_the_ray_diffracts_only_in_the_bands_of_the_rayleigh_criterion():
    """δ = −0.0036 m and δ* = 0.487 m: 250 Hz is the first band with δ + δ* > λ/4, and 4 kHz the last with δ > −λ/20."""
    path = paths_to(100, 0, 2.7, industry=[machine((0, 0), 2.7)], screens=[screen((50, -9), (50, 9), height=2.276)])
    assert path["delta_h"].item() == pytest.approx(-0.0036, abs=1e-4)
    assert (np.abs(term(path.iloc[0], "boundary_h") + 3) > 0.01).tolist() == [0, 0, 1, 1, 1, 1, 1, 0]


def test_lateral_paths_go_round_a_building_with_the_receiver_in_its_yard():
    shape = shapely.box(50, -10, 70, 12).difference(shapely.box(58, -4, 70, 5))
    paths = paths_to(
        60, 0, 2, reflections=0, industry=[machine((0, 0), 2)], buildings=[{"geometry": shape, "height": 9.0}]
    )
    for way, (outer, inner) in {"left": (12, 5), "right": (-10, -4)}.items():
        route = [(0, 0), (50, outer), (70, outer), (70, inner), (60, 0)]
        path = paths[paths["way"] == way].iloc[0]
        assert np.array(path.geometry.coords) == pytest.approx(np.array(route), abs=0.011)
        expected = plain_screening(ray_length(route) - 60, ray_length(route[1:-1])) - 3
        assert term(path, "boundary_h") == pytest.approx(expected, abs=0.002)


def shortest_way(start, end, obstacle):
    """By Dijkstra's search over all the corners that see each other."""
    points = np.vstack(([start, end], shapely.get_coordinates(obstacle)))
    pairs = np.stack(np.broadcast_arrays(points[:, None], points[None]), axis=2)
    blocked = shapely.intersects(shapely.linestrings(pairs), obstacle.buffer(-1e-6))
    return dijkstra(np.where(blocked, np.inf, np.linalg.norm(points[:, None] - points, axis=2)), indices=0)[1]


@pytest.mark.parametrize("turn", [-130, -90, -45, 0, 20, 45, 70, 90, 135])
@pytest.mark.parametrize("source_inside", [False, True])
def test_lateral_paths_leave_a_recess_whichever_way_it_opens(turn, source_inside):
    def turned(shape):
        return shapely.affinity.rotate(shape, turn, origin=(0, 0))

    shape = turned(shapely.box(-10, -10, 14, 12).difference(shapely.box(-2, -4, 14, 5)))
    source, receiver = ((0, 0), (-80, 0)) if source_inside else ((-80, 0), (0, 0))
    blocks = [{"geometry": shape, "height": 9.0}]
    paths = paths_to(*receiver, 2, reflections=0, industry=[machine(source, 2)], buildings=blocks)
    # A long wall from the tip of either wing leaves only the way round the other.
    walled = [shape.union(turned(shapely.box(13, y, 900, y + 1))) for y in (-8, 8)]
    expected = sorted(shortest_way(source, receiver, obstacle) for obstacle in walled)
    assert sorted(paths.query("way != 'top'")["distance"]) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("link", "widest"), [(3.0, 8), (9.0, 40)])
def test_a_lateral_path_passes_over_a_low_neighbour_but_not_through_a_high_one(link, widest, order):
    blocks = [building(40, -8, 50, 8, 9.0), building(40, 8.03, 50, 25, link), building(40, 25, 50, 40, 9.0)]
    paths = paths_to(90, 0, 5, reflections=0, industry=[machine((0, 0), 5)], buildings=blocks[::order])
    assert paths.query("way == 'left'").geometry.item().bounds[3] == pytest.approx(widest, abs=0.04)


@pytest.mark.parametrize("obstacle", [building(40, 0, 60, 20, 9.0), screen((30, 0), (50, 20), height=9.0)])
def test_a_ray_that_grazes_an_obstacle_has_the_level_of_one_just_beside_it(obstacle):
    layer = "buildings" if obstacle["geometry"].area else "screens"
    levels = [
        day_level(calculation_of(model_of(industry=[machine((0, y), 2)], **{layer: [obstacle]}), "industry"), 90, y, 2)
        for y in (0, 0.002)
    ]
    assert levels[0] == pytest.approx(levels[1], abs=0.02)


def test_lateral_paths_go_round_only_the_part_of_a_building_that_stands_above_their_plane():
    """The plane rises by 1 in 10, and meets the roof at x = 45."""
    blocks = [building(40, -6, 60, 9, 5.5)]
    paths = paths_to(100, 0, 11, reflections=0, industry=[machine((0, 0), 1)], buildings=blocks).set_index("way")
    for way, y in (("left", 9), ("right", -6)):
        route = [(0, 0), (40, y), (45, y), (100, 0)]
        assert np.array(paths.geometry[way].coords) == pytest.approx(np.array(route), abs=0.011)


def test_no_lateral_path_enters_a_closed_courtyard_or_leaves_an_area_source():
    ring = [{"geometry": shapely.box(50, -10, 70, 12).difference(shapely.box(58, -4, 66, 5)), "height": 9.0}]
    assert set(paths_to(60, 0, 2, industry=[machine((0, 0), 2)], buildings=ring)["way"]) == {"top"}
    yard = [machine(shapely.box(-1, -1, 1, 1), 2)]
    assert set(paths_to(90, 0, 2, industry=yard, buildings=ring)["way"]) == {"top"}


def test_each_condition_goes_round_what_its_own_ray_pierces():
    """Halfway the curved ray is 7.8 m above the straight one, and clears the wide building."""
    blocks = [building(245, -60, 255, 60, 6.0), building(485, -8, 490, 8, 9.0)]
    left = paths_to(500, 0, 2, reflections=0, industry=[machine((0, 0), 2)], buildings=blocks).query("way == 'left'")
    widest = {np.isfinite(path["boundary_h_63"]): path.geometry.bounds[3] for _, path in left.iterrows()}
    assert widest == pytest.approx({True: 60, False: 8}, abs=0.011)


def test_a_reflection_loses_absorption_and_retro_diffraction():
    wall = [screen((-50, 30), (150, 30), height=4.5, absorption=0.3)]
    path = paths_to(80, 0, 2, industry=[machine((0, 0), 2)], screens=wall).query("reflections == 1").iloc[0]
    assert path["distance"] == pytest.approx(100)
    for name, radius in (("reflection_h", math.inf), ("reflection_f", 1000)):
        delta = ray_length([(0, 2), (100, 2)], radius) - ray_length([(0, 2), (50, 4.5), (100, 2)], radius)
        assert term(path, name) == pytest.approx(plain_screening(delta) - decibels(0.7), abs=0.002)
    assert path["p_day"] == pytest.approx(p_day(270))


def test_a_curved_ray_can_pass_over_a_reflector():
    wall = [screen((-50, 30), (150, 30), height=3.0)]
    path = paths_to(80, 0, 2, industry=[machine((0, 0), 2)], screens=wall).query("reflections == 1").iloc[0]
    assert np.isfinite(path["reflection_h_1000"])
    assert np.isinf(path["reflection_f_1000"])


@pytest.mark.parametrize(
    "wall",
    [
        screen((39.8, 30), (40.2, 30), height=9.0),
        screen((0, 30), (80, 30), height=0.45),
        screen((0, 30), (80, 30), height=9.0, tilt=15.0),
    ],
)
def test_narrow_low_and_leaning_faces_do_not_reflect(wall):
    assert paths_to(80, 0, 0.2, industry=[machine((0, 0), 0.2)], screens=[wall])["reflections"].tolist() == [0]


def test_a_facade_point_misses_only_its_own_facade():
    scene = {
        "industry": [machine((0, 0), 2)],
        "buildings": [building(50, -9, 60, 9, 9.0), building(-30, -9, -20, 9, 9.0)],
    }
    assert sorted(paths_to(49.9, 0, 4, **scene)["reflected_by"]) == ["", "buildings 1", "buildings 2"]
    assert sorted(paths_to(49.9, 0, 4, on_facade=True, **scene)["reflected_by"]) == ["", "buildings 2"]


def test_directivity_and_operating_time():
    table = {f"di_{angle}": -angle / 10 for angle in range(0, 181, 30)}
    plain, directed, narrow = (
        day_level(calculation_of(model_of(industry=[machine((0, 0), 2) | columns]), "industry"), 50, 50, 4)
        for columns in ({}, {"direction": 90.0, "cb_day": 3.0} | table, {"direction": 90.0, "opening": 80.0})
    )
    assert (directed, narrow) == (pytest.approx(plain - 4.5 - 3, abs=1e-3), -np.inf)


def test_an_area_is_the_sum_of_its_points():
    grid = [machine((x + 1, y + 1), 2, 100 - decibels(200)) for x in range(0, 40, 2) for y in range(0, 20, 2)]
    area = [machine(shapely.box(0, 0, 40, 20), 2)]
    levels = [day_level(calculation_of(model_of(industry=rows), "industry", 0.5), 50, 30, 4) for rows in (grid, area)]
    assert levels[1] == pytest.approx(levels[0], abs=0.05)


@pytest.mark.parametrize("columns", [{}, {"type": "wall"}])
def test_a_source_on_a_facade_stands_before_it_and_is_reflected_unless_its_power_holds_that(columns):
    halls = [building(-20, -9, 0, 9, 30.0), building(60, -9, 70, 9, 30.0)]
    free, held = (
        paths_to(50, 0, 2, industry=[machine((0, 0), 2, ignore_reflection=flag, **columns)], buildings=halls)
        for flag in (False, True)
    )
    assert free.set_index("reflected_by")["distance"].to_dict() == pytest.approx(
        {"": 49.9, "buildings 1": 50.1, "buildings 2": 69.9}
    )
    assert sorted(held["reflected_by"]) == ["", "buildings 2"]


def test_a_route_round_a_hall_is_not_merged_into_it():
    route, hall = shapely.LineString([(-15, 15), (-15, -15), (15, -15), (15, 15)]), [building(-12, -12, 12, 12, 9.0)]
    places = shapely.line_interpolate_point(route, np.arange(90) + 0.5)
    row = [machine(place.buffer(0.01), 1, 100 - decibels(90)) for place in places]
    levels = [
        day_level(calculation_of(model_of(industry=rows, buildings=hall), "industry"), [0, 700], [-700, 90], 4)
        for rows in (row, [machine(route, 1)])
    ]
    assert levels[1] == pytest.approx(levels[0], abs=0.3)
