"""The rail kernel against the plain calculation, and what must hold for any scene."""

import cmath
import pickle

import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose, assert_array_equal

from noisemap.methods.rail.emission import rail_power
from noisemap.model.acoustics import BANDS, decibels, energy

from helpers.rail_reference import Source, Thing, reference_energies
from helpers.rail_scenes import PERIODS, calculation_of, per_band, places, rail, rail_model, train

HEIGHTS = (0, 0.5, 2, 4, 5)


def wkt(points, shape=shapely.LineString):
    return shape([(p.real, p.imag) for p in points]).wkt


def random_scene(seed, obstacles=True):
    """A model in which no two objects touch, and the same for the plain calculation."""
    rng = np.random.default_rng(seed)
    turn = cmath.exp(1j * rng.uniform(0, 2 * np.pi))

    def line(xs, y, wander):
        return [complex(x + rng.uniform(-20, 20), y + rng.uniform(-wander, wander)) * turn for x in xs]

    tracks = {"a": line((-400, -90, 60, 500), 0, 1), "b": line((-150, 30, 120), -8, 1)}
    rails = [rail(wkt(points), id=name, track=int(rng.integers(1, 17))) for name, points in tracks.items()]
    trains = [
        train(rail_id=name, period=period, category=category, units=rng.uniform(1, 9), speed=speed, braking=0.3)
        for name, category, speed in (("a", 9 if seed % 2 else 8, 150), ("b", int(rng.integers(1, 9)), 90))
        for period in PERIODS
    ]
    layers, things, patches = {"screens": [], "buildings": [], "ground": []}, [], []
    if obstacles:
        points, height, fraction = line((-200, 0, 150), 6, 1), rng.uniform(1, 4), rng.uniform(0, 1)
        effect = list(rng.uniform(-2, 6, 8)) if seed % 3 == 0 else [0] * 8
        layers["screens"].append(
            {"wkt": wkt(points), "height": height, "absorption": fraction, **per_band("diffractor", effect)}
        )
        things.append(Thing(points, height * (1 + fraction) / 2, diffractor=effect))

        points, height, absorption = line((-120, 90), -45, 5), rng.uniform(1, 6), rng.uniform(0, 0.7)
        layers["screens"].append({"wkt": wkt(points), "height": height, "absorption": absorption, "profile": "blunt"})
        things.append(Thing(points, height, 2.0, min(1 - absorption, 10**-0.1)))
        for centre in (-70 + 50j, 60 + 45j, 0 + 130j):
            size, angle, height = rng.uniform(5, 18, 2), cmath.exp(1j * rng.uniform(0, 3)), rng.uniform(3, 20)
            corners = [complex(*size * signs) for signs in ((1, 1), (-1, 1), (-1, -1), (1, -1), (1, 1))]
            ring = [(centre + corner * angle) * turn for corner in corners]
            layers["buildings"].append({"wkt": wkt(ring, shapely.Polygon), "height": height})
            things.append(Thing(ring, height, reflectance=0.8))
        for low, high in ((-12, 10), (25, 90)):
            ring, absorption = line((-150, 170), low, 3) + line((120, -90), high, 3), rng.uniform(0, 1)
            layers["ground"].append({"wkt": wkt(ring, shapely.Polygon), "absorption": absorption})
            patches.append((ring, absorption))
    model = rail_model(rails=rails, trains=trains, **layers)
    sources = [
        Source([(p, height) for p in points], power)
        for points, by_height in zip(tracks.values(), rail_power(model), strict=True)
        for height, power in zip(HEIGHTS, by_height, strict=True)
        if power.any()
    ]
    spots = [complex(rng.uniform(-25, 25), y) * turn for y in (rng.uniform(-30, 20), rng.uniform(70, 100))]
    return model, sources, things, patches, [(p.real, p.imag, rng.uniform(1.5, 15)) for p in spots]


def plainly(at, sources, things=(), patches=(), ground=1.0, reach=1500):
    here = complex(*at[:2])
    sources = [source._replace(points=[(p - here, z) for p, z in source.points]) for source in sources]
    things = [thing._replace(points=[p - here for p in thing.points]) for thing in things]
    patches = [(shapely.from_wkt(wkt([p - here for p in ring], shapely.Polygon)), value) for ring, value in patches]
    return decibels(reference_energies(at[2], sources, things, patches, ground, reach))


@pytest.mark.parametrize("obstacles", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_kernel_equals_the_plain_calculation(seed, obstacles):
    model, *scene, receivers = random_scene(seed, obstacles)
    rules = {"ground": (1.0, 0.0, 0.5)[seed % 3], "reach": 350.0}
    found = decibels(calculation_of(model, max_error=0, **rules).energies(places(*receivers)))
    assert_allclose(found, [plainly(at, *scene, **rules) for at in receivers], atol=0.005)


@pytest.mark.parametrize("at", [(3, 0.3, 30), (3, 1, 1.5), (950, 2, 4), (-20, 3, 4.5)])
def test_above_and_in_line_with_the_track_each_height_has_its_own_chords(at):
    model = rail_model(trains=[train(category=9, speed=300, period=period) for period in PERIODS])
    sources = [Source([(-900, z), (900, z)], power) for z, power in zip(HEIGHTS, rail_power(model)[0], strict=True)]
    assert_allclose(decibels(calculation_of(model).energies(places(at)))[0], plainly(at, sources), atol=0.005)


@pytest.mark.parametrize("height", [0.6, -0.2])
def test_a_track_just_off_the_ground(height):
    model = rail_model(rails=[rail(height=height)], trains=[train(period=period) for period in PERIODS])
    rail_top = max(height, 0)
    sources = [
        Source([(-900, rail_top + z), (900, rail_top + z)], rail_power(model)[0, k]) for k, z in enumerate((0, 0.5))
    ]
    at = (3, 80, 1.5)
    assert_allclose(decibels(calculation_of(model).energies(places(at)))[0], plainly(at, sources), atol=0.005)


def test_the_structure_of_a_steel_bridge_is_a_monopole_that_screens_beside_it_do_not_shield():
    trains = [train(period=period) for period in PERIODS]
    model = rail_model(
        rails=[rail("LINESTRING (-40 0, 40 0)")],
        trains=trains,
        bridges=[{"wkt": shapely.box(-50, -4, 50, 4).wkt, "id": "br", "steel": True, **per_band("filter", -3)}],
        bridge_surcharges=[{"bridge_id": "br", "category": 8, **per_band("surcharge", 10)}],
        screens=[{"wkt": f"LINESTRING (-50 {y}, 50 {y})", "height": h, "absorption": 1} for y, h in ((6, 3), (30, 2))],
    )
    low, axle = rail_power(rail_model(trains=trains))[0, :2] * 10
    sources = [Source([(-40, z), (40, z)], power * (1 - energy(-3))) for z, power in ((0, low), (0.5, axle))]
    sources.append(Source([(-40, 0), (40, 0)], (low + axle) * energy(-3), is_structure=True))
    things = [Thing([-50 + 6j, 50 + 6j], 3, shields_structure=False), Thing([-50 + 30j, 50 + 30j], 2)]
    receivers = [(7, 60, 2), (120, 21, 5)]
    found = decibels(calculation_of(model).energies(places(*receivers)))
    assert_allclose(found, [plainly(at, sources, things) for at in receivers], atol=0.005)


def test_skipping_weak_reflections_stays_within_the_error_allowed():
    houses = [
        {"wkt": shapely.box(x, y, x + 22, y + 9).wkt, "height": 6 + (x + y) % 7}
        for x in range(-300, 300, 30)
        for y in (-90, -60, -30, 30, 60, 90)
    ]
    model = rail_model(buildings=houses, trains=[train(period=period) for period in PERIODS])
    points = places(*[(x, y, 4) for x in (-34, 5, 86) for y in (20, 50, 80)])
    exact, quick = (decibels(calculation_of(model, max_error=error).energies(points)) for error in (0, 0.5))
    assert 0 < (exact - quick).max() <= 0.5
    assert (exact - quick).min() > -1e-9


def test_a_result_does_not_depend_on_the_tile_or_on_pickling():
    model, *_, receivers = random_scene(1)
    calculation, points = calculation_of(model, reach=200.0), places(*receivers, (600, 600, 4), (-300, 40, 4))
    apart = [pickle.loads(pickle.dumps(calculation)).energies(points[k : k + 1])[0] for k in range(len(points))]
    assert_array_equal(calculation.energies(points), apart)


@pytest.mark.parametrize("obstacles", [False, True])
def test_paths_add_up_to_the_level_and_their_terms_to_each_path(obstacles):
    model, *_, receivers = random_scene(3, obstacles)
    calculation, point = calculation_of(model), places(receivers[1])
    paths = calculation.paths(point)
    assert_allclose(
        energy(paths[["lday", "levening", "lnight"]]).sum(axis=0), calculation.energies(point)[0], rtol=1e-4
    )
    assert set(paths["source"]) == {"a", "b"}
    assert set(paths["source_height"]) == set(HEIGHTS)
    assert set(paths["reflections"]) == {0, int(obstacles)}

    def term(name):
        return paths[[f"{name}_{band}" for band in BANDS]].to_numpy()

    losses = term("air") + term("ground") + term("screening") + term("reflection")
    common = paths["spreading"] - paths["constant"] - paths["meteo_evening_night"]
    assert_allclose(decibels(energy(term("emission_night") - losses).sum(axis=1)) + common, paths["lnight"], atol=0.001)
