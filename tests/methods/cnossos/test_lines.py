"""Roads and railways. The fan of rays is checked against rows of point sources, which are traced one by one."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from noisemap.methods.calculation import points_at
from noisemap.model.acoustics import decibels, energy

from helpers.cnossos_scenes import A_WEIGHTS, building, calculation_of, day_level, machine, model_of, road, screen, term

# 1000 light vehicles an hour at 50 km/h, per metre.
PER_METRE = np.array([80.26, 72.32, 71.95, 74.57, 79.52, 77.26, 68.54, 60.37]) + A_WEIGHTS
BEND = ((-150, -20), (-20, 0), (30, 5), (160, -30))


def as_points(points, step=0.5, height=0.05):
    line = shapely.LineString(points)
    count = round(line.length / step)
    places = shapely.line_interpolate_point(line, (np.arange(count) + 0.5) / count, normalized=True)
    return [machine(place, height, PER_METRE + decibels(line.length / count), source_ground=0.0) for place in places]


def both_ways(x, y, z, line=BEND, g=0.0, reflections=1, max_error=0.1, step=0.5, **layers):
    fan = calculation_of(
        model_of(roads=[road(*line)], **layers), "roads", g, reflections=reflections, max_error=max_error
    )
    row = calculation_of(model_of(industry=as_points(line, step), **layers), "industry", g, reflections=reflections)
    return day_level(fan, x, y, z), day_level(replace(row, rules=row.rules._replace(lateral=False)), x, y, z)


@pytest.mark.parametrize("ground", [0, 1])
def test_in_the_open_also_above_the_road_and_in_line_with_it(ground):
    x, y = [0, 0, 300, -20, 40], [0, 15, 0, 200, 0.01]
    fan, row = both_ways(x, y, 4, ((-100, 0), (0, 0), (100, 0)), ground)
    assert fan == pytest.approx(row, abs=0.05)


def town(seed):
    random = np.random.default_rng(seed)
    blocks = [
        building(x, y, x + random.uniform(8, 28), y + 10, random.uniform(4, 14))
        for x in range(-120, 120, 35)
        for y in (-55, 20, 60)
    ]
    hill = [
        {"geometry": shapely.LineString([(-400, y, z), (400, y, z + 1)])}
        for y, z in ((-300, 0), (35, 0), (45, 3), (300, 1))
    ]
    grass = [{"geometry": shapely.box(-70, 10, 50, 90), "absorption": 1.0}]
    walls = [screen((-60, 6), (0, 12), height=3.0)]
    return {"buildings": blocks, "ground": grass, "screens": walls} | ({"height_lines": hill} if seed % 2 else {})


@settings(max_examples=6)
@given(st.integers(0, 1000))
def test_in_a_town(seed):
    x, y = np.linspace(-90, 90, 6), np.tile([16.0, 42.0, 85.0], 2)
    fine, row = both_ways(x, y, 7.5, max_error=0, step=0.05, **town(seed))
    assert fine == pytest.approx(row, abs=0.03)
    usual = calculation_of(model_of(roads=[road(*BEND)], **town(seed)), "roads")
    assert day_level(usual, x, y, 7.5) == pytest.approx(row, abs=0.2)


@pytest.mark.parametrize("gap", [0.15, 0.4, 1.0])
def test_a_gap_narrower_than_a_wedge_counts_for_its_true_width(gap):
    """The wedges begin 1.4 m wide at the gap, which lets through much of what is heard."""
    blocks = [building(-150, 10, 0, 12, 20.0), building(gap, 10, 150, 12, 20.0)]
    x = np.linspace(-1, 1, 7)
    fan, row = both_ways(x, 50, 4, ((-10, 0), (10, 0)), reflections=0, step=0.005, buildings=blocks)
    assert fan == pytest.approx(row, abs=0.15)


def test_three_reflections_in_a_street():
    street = [building(-200, 10, 200, 20, 15.0), building(-200, -20, 200, -8, 12.0)]
    fan, row = both_ways(5, 8, 4, ((-100, 0), (100, 0)), reflections=3, buildings=street)
    assert fan == pytest.approx(row, abs=0.05)


def test_a_result_depends_on_nothing_but_its_point():
    calculation = calculation_of(model_of(roads=[road(*BEND), road((0, 5), (9, 900))], **town(1)), "roads", reach=300)
    points = points_at(np.linspace(-90, 400, 9), np.linspace(16, 700, 9), 8.0)
    copy = pickle.loads(pickle.dumps(calculation))
    assert (np.vstack([copy.energies(points[k : k + 1]) for k in range(9)]) == calculation.energies(points)).all()


def test_the_terms_of_the_paths_add_up_to_the_level():
    calculation = calculation_of(model_of(roads=[road(*BEND)], **town(3)), "roads")
    paths = calculation.paths(points_at(3, 42, 7))
    free = term(paths, "emission_night") - paths["divergence"].to_numpy() - term(paths, "air")
    h, f = (energy(free - term(paths, f"boundary_{c}") - term(paths, f"reflection_{c}")).sum(axis=0) for c in "hf")
    assert decibels(h + (f - h) * paths["p_night"]) == pytest.approx(paths["lnight"], abs=1e-3)
    assert energy(paths["lday"]).sum() == pytest.approx(calculation.energies(points_at(3, 42, 7))[0, 0])


def test_a_crossing_reaches_the_road_that_leads_to_it_and_not_the_one_beside_it():
    roads = [road((0, 0), (40, 0)), road((40, 0), (300, 0)), road((-300, 30), (300, 30))]
    lights = [{"geometry": shapely.Point(0, 0), "type": "traffic_lights"}]
    plain, crossing = (
        calculation_of(model_of(roads=roads, **layers), "roads").paths(points_at(60, 15, 4))
        for layers in ({}, {"crossings": lights})
    )
    beside = [energy(paths.query("source == '3'")["lday"]).sum() for paths in (plain, crossing)]
    assert beside[1] == pytest.approx(beside[0])
    # At 63 Hz propulsion is 97.2 dB and rolling 77.7 dB; 62 m from the lights they get 38% of +5.5 and −4.5.
    expected = decibels((energy(97.2 + 5.5 * 0.38) + energy(77.67 - 4.5 * 0.38)) / (energy(97.2) + energy(77.67)))
    nearest = [paths.iloc[paths.distance(shapely.Point(62, 0)).argmin()] for paths in (plain, crossing)]
    assert nearest[1]["emission_day_63"] - nearest[0]["emission_day_63"] == pytest.approx(expected, abs=0.14)


def test_a_viaduct_screens_its_own_traffic_but_not_that_which_is_heard_under_it():
    low, high = road((-200, 0), (200, 0)), road((-200, 20), (200, 20), height=8.0, structure="bridge", width=12.0)
    paths = calculation_of(model_of(roads=[low, high]), "roads").paths(points_at(0, 40, 1.5))
    assert paths.groupby("source")["edges_h"].agg(set).to_dict() == {"1": {0}, "2": {1}}


def railway(**layers):
    rails = [{"geometry": shapely.LineString([(-0.05, 0), (0.05, 0)]), "track": 1, "joints": 1}]
    trains = [{"rail_id": "1", "period": "day", "category": 2, "units": 90.0, "speed": 90.0}]
    return calculation_of(model_of(rails=rails, trains=trains, **layers), "rails")


def emitted(calculation, x, y, z):
    return decibels(energy(term(calculation.paths(points_at(x, y, z)), "emission_day")).sum(axis=1))


def test_trains_radiate_as_a_dipole_and_less_upwards():
    track, elevation = railway(), np.radians(60)
    across = emitted(track, 0, 100, 0.5)
    assert emitted(track, 100 * np.cos(0.5), 100 * np.sin(0.5), 0.5) - across == pytest.approx(
        np.full(8, decibels(0.01 + 0.99 * np.sin(0.5) ** 2)), abs=0.01
    )
    vertical = (
        40 / 3 * (2 / 3 * np.sin(2 * elevation) - np.sin(elevation)) * np.log10((np.array([800, 1250]) + 600) / 200)
    )
    assert vertical[1] < (emitted(track, 0, 50, 0.5 + 50 * np.tan(elevation)) - across)[4] < vertical[0]


def test_a_hard_screen_beside_a_train_sends_back_more_than_an_absorbing_one():
    hard, soft, dead = (
        emitted(railway(screens=[screen((-50, 4), (50, 4), height=3.0, absorption=alpha)]), 0, 40, 2)
        for alpha in (0.0, 0.85, 1.0)
    )
    assert soft == pytest.approx(dead)
    assert (hard > dead + 1).all()


@pytest.mark.parametrize("structure", ["embankment", "bridge"])
@pytest.mark.parametrize("screens", [{}, {"screens": [screen((-300, 5), (300, 5), height=9.0, nap=True)]}])
def test_the_top_of_a_structure_is_ground_as_if_it_were_terrain(structure, screens):
    line, points = ((-100, 0), (100, 0)), ([0, 40, 0, 0], [20, 60, 150, 40], [1.5, 4, 4, 15])
    bank = [(-300, 0), (-6.001, 0), (-5.999, 6), (5.999, 6), (6.001, 0), (300, 0)]
    contours = [{"geometry": shapely.LineString([(-400, y, z), (400, y, z)])} for y, z in bank]
    as_terrain = model_of(roads=[road(*line, width=12.0)], height_lines=contours, **screens)
    raised = road(*line, width=12.0, height=6.0, structure=structure)
    as_structure = model_of(roads=[raised], height_lines=[contours[0], contours[-1]], **screens)
    levels = [day_level(calculation_of(model, "roads", 0.7), *points) for model in (as_structure, as_terrain)]
    assert levels[0] == pytest.approx(levels[1], abs=0.05)


def test_no_ray_is_reflected_under_the_foot_of_a_screen_on_a_bank():
    bank = [{"geometry": shapely.LineString([(-400, y, z), (400, y, z)])} for y, z in ((-99, 0), (20, 0), (40, 8))]
    layers = {"height_lines": bank, "screens": [screen((-200, 35), (200, 35), height=4.0)]}
    for layer, source in (("roads", road((-1, 0), (1, 0))), ("industry", machine((0, 0), 0.05))):
        calculation = calculation_of(model_of(**{layer: [source]}, **layers), layer)
        low, high = (calculation.paths(points_at(0, 10, z))["reflections"].max() for z in (4, 14))
        assert (low, high) == (0, 1)
