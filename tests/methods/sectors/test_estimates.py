"""Estimated levels of roads and railways against the calculation of every path."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import noisemap
from noisemap.methods.calculation import points_at
from noisemap.methods.choice import prepare
from noisemap.methods.sources.structures import land_with_structures
from noisemap.model.acoustics import decibels, energy, lden
from noisemap.model.propagation import Propagation
from noisemap.products.noise_map.limits import in_doubt

from helpers.rail_scenes import all_day, rail, rail_model
from helpers.road_scenes import EAST, FLOWS, LEVELS, NORTH, block, explained, mapped, random_scene, road

PITCH_X, PITCH_Y = 70, 45
KERNELS = [("roads", "omgevingswet"), ("rails", "omgevingswet"), ("roads", "cnossos")]


def district():
    """Terraces in a grid of streets, with two towers, and a motorway behind screens beside a railway."""
    random = np.random.default_rng(1)
    streets = [f"({-210 + k} {j * PITCH_Y}, 210 {j * PITCH_Y + k})" for j in range(-3, 4) for k in [j % 2]]
    streets += [f"({i * PITCH_X} -135, {i * PITCH_X + 1} 135)" for i in range(-3, 4)]
    roads = [{"wkt": f"LINESTRING {line}", "speed": 30, "correction": random.uniform(-15, 0)} for line in streets]
    roads += [{"wkt": f"LINESTRING (-600 {y}, 600 {y})", "speed": 100, "correction": 5.0} for y in (170, 185)]
    houses = [
        (i * PITCH_X + 8 + 11 * k, j * PITCH_Y + front, random.uniform(6, 12))
        for i, j, k, front in [(i - 3, j - 3, k, front) for i, j, k in np.ndindex(6, 6, 5) for front in (6, 31)]
        if random.random() < 0.9
    ]
    outline = "POLYGON (({0} {1}, {2} {1}, {2} {3}, {0} {3}, {0} {1}))"
    buildings = [{"wkt": outline.format(x, y, x + 11, y + 8), "height": height} for x, y, height in houses]
    buildings += [{"wkt": outline.format(x, 142, x + 40, 155), "height": 60} for x in (-120, 60)]
    return rail_model(
        roads=[FLOWS | {"surface": 1} | row for row in roads],
        rails=[rail("LINESTRING (-600 215, 0 210, 600 220)")],
        trains=all_day(units=20),
        buildings=buildings,
        screens=[{"wkt": f"LINESTRING (-300 {y}, 200 {y})", "height": 4, "absorption": 0.2} for y in (160, 195)],
        ground=[{"wkt": outline.format(-200, 14, 100, 31), "absorption": 1}],
    )


@pytest.fixture(scope="module")
def model():
    return district()


def calculation(model, layer, **rules):
    propagation = Propagation(**{"ground": 0.0, "reach": 600.0, **rules})
    return prepare(layer, model, land_with_structures(model, propagation), propagation)


def points(count):
    """In the back gardens and, on three storeys, at the facades that look on the streets."""
    random = np.random.default_rng(2)
    x, row = random.uniform(-190, 190, count) + EAST, random.integers(-3, 3, count) * PITCH_Y + NORTH
    gardens = points_at(x, row + random.uniform(15, 30, count), np.full(count, 4.0))
    x, y, z = np.repeat(x[::3], 3), np.repeat(row[::3] + 5.9, 3), np.resize([2.0, 5.0, 14.0], count)
    return np.concatenate([gardens, points_at(x, y, z, on_facade=True, facing=np.full(count, 180.0))])


@pytest.mark.parametrize(
    ("layer", "rules", "count"),
    [
        ("roads", {}, 60),
        ("rails", {}, 60),
        ("roads", {"method": "rmg2012"}, 21),
        ("roads", {"method": "cnossos", "temperature": 10}, 15),
        ("rails", {"method": "cnossos", "temperature": 10}, 21),
        ("roads", {"reflections": 2, "reach": 150.0}, 21),
    ],
)
def test_an_estimate_is_close_and_without_bias(model, layer, rules, count):
    full, estimated = (
        calculation(model, layer, **rules, **mode).energies(points(count))
        for mode in ({"max_error": 0.0}, {"estimate": True})
    )
    heard = full.all(axis=1)
    error = lden(estimated[heard]) - lden(full[heard])
    assert heard.mean() > 0.8
    assert not estimated[~heard].any()
    assert np.quantile(abs(error), 0.95) < 0.1
    assert 0.001 < abs(decibels(estimated[heard]) - decibels(full[heard])).max() < 0.3
    assert abs(error.mean()) < 0.02


@pytest.mark.parametrize(("layer", "method"), KERNELS)
def test_an_estimate_does_not_depend_on_the_other_points(model, layer, method):
    estimating, places = calculation(model, layer, method=method, estimate=True), points(9)
    together = estimating.energies(places)
    assert np.array_equal(together, estimating.energies(places[::-1])[::-1])
    assert np.array_equal(together, np.concatenate([estimating.energies(place[None]) for place in places]))


@pytest.mark.parametrize(("layer", "method"), KERNELS)
def test_the_paths_of_a_sample_add_up_by_their_weights(model, layer, method):
    estimating, place = calculation(model, layer, method=method, estimate=True), points(3)[:1]
    sample = estimating.paths(place)
    assert sample["weight"] @ energy(sample[LEVELS].to_numpy()) == pytest.approx(estimating.energies(place)[0], 1e-5)


def test_the_strongest_path_is_in_the_sample_as_it_is(model):
    modes = {"estimate": True}, {"max_error": 0.0}
    sample, every = (calculation(model, "roads", **mode).paths(points(3)[:1]) for mode in modes)
    assert len(sample) < len(every)
    strongest = sample.loc[sample["lday"].idxmax()]
    assert (strongest["lday"], strongest["weight"]) == pytest.approx((every["lday"].max(), 1), abs=1e-3)


@settings(max_examples=3, deadline=None, derandomize=True)
@given(st.integers(0, 10_000))
def test_estimates_hold_in_any_scene(seed):
    scene = random_scene(seed, buildings=20) | {"default_ground": 0.5}
    estimated, full = (noisemap.levels(**scene, **mode)[LEVELS] for mode in ({"estimate": True}, {"max_error": 0}))
    assert estimated.to_numpy() == pytest.approx(full.to_numpy(), abs=0.2, nan_ok=True)


def test_explain_gives_the_estimated_level_and_says_so(caplog):
    caplog.set_level("INFO")
    scene = {"buildings": [block(-30, 20, 30, 30, height=8), block(-50, 70, 50, 80, height=12)]}
    result = explained(**scene, estimate=True)
    assert "estimated from a sample" in caplog.text
    assert result["paths"]["share"].sum() == pytest.approx(100)
    assert result["receiver"]["lden"][0] == pytest.approx(explained(**scene)["receiver"]["lden"][0], abs=0.1)


def test_a_point_is_in_doubt_only_if_it_could_turn_the_test_of_its_building():
    levels = {0: [53.3, 53.1], 1: [53.7, 53.25, 40], 2: [53.9, 53.5], 3: [53.1, np.nan], 4: [70.6]}
    table = pd.DataFrame([(row, level) for row, own in levels.items() for level in own], columns=["row", "lden"])
    assert table["lden"][in_doubt(table, {"lden": (53, 70, 70)})].tolist() == [53.3, 53.7, 53.25, 70.6]


def test_a_map_estimates_unless_told_and_verifies_what_could_turn_a_test():
    houses = [block(-5, 20, 5, 28, height=6), block(-5, -108, 5, -100, height=6)]
    scene = {"buildings": houses, "boundary": [block(-10, -110, 10, 30)], "spacing": 50}
    highest = mapped(**scene, max_error=0.1)["buildings"]["lden"][0]
    scene["roads"] = [road(correction=53.5 - highest)]
    proven, estimated = (mapped(**scene, max_error=error)["facade_points"] for error in (0.1, None))
    verified = ~estimated["estimated"]
    assert not proven["estimated"].any()
    assert verified.tolist() == (proven["lden"] > 53.2).tolist()
    assert estimated["lden"][verified].tolist() == proven["lden"][verified].tolist()
