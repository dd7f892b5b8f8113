"""The kernel of method II.8 against the plain calculation, and what must hold in any scene."""

import pickle

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import affinity

from noisemap.model.acoustics import decibels, energy

from helpers.industry_reference import reference_lday
from helpers.industry_scenes import PERIODS, SPECTRUM, calculation, levels, per_band, places, scene, source, term

SEEDS = st.integers(0, 10**6)


def random_site(seed, objects=9, sources=3, zones=True):
    """Layers, and receivers; each object has a cell of 40 m to itself."""
    rng = np.random.default_rng(seed)
    layers = {name: [] for name in ("buildings", "screens", "ground", "vegetation", "installations", "housing")}

    def in_cell(shape, cell, size):
        turned = affinity.rotate(shape, rng.uniform(0, 360), origin=(0, 0))
        return affinity.translate(turned, *(size * (np.array(divmod(cell, 4)) - 1.5)))

    for cell in rng.permutation(16)[:objects]:
        w, d, height = rng.choice([0.4, 3, 8, 13]), rng.uniform(0.4, 13), rng.uniform(1, 14)
        if rng.random() < 0.6:
            shape = shapely.box(-w, -d, w, d) - shapely.box(0, 0, 20 * rng.integers(2), 20)
            more = {"reflection": rng.uniform(0.3, 1), "profile_correction": rng.choice([0, 2])}
            layers["buildings"].append({"geometry": in_cell(shape, cell, 40), "height": height, **more})
        else:
            shape = shapely.LineString([(-w, -d), (w, -d), (w + 1, d)])
            more = {"absorption": rng.uniform(0, 1), "profile": rng.choice(["sharp", "blunt"])}
            layers["screens"].append({"geometry": in_cell(shape, cell, 40), "height": height, **more})
    for cell in rng.permutation(16)[:6]:
        layers["ground"].append(
            {"geometry": in_cell(shapely.box(-30, -25, 30, 25), cell, 80), "absorption": rng.random()}
        )
    for name in ("vegetation", "vegetation", "installations", "housing") if zones else ():
        more = {"installations": {"type": "a"}, "housing": {"damping": 3.0}}.get(name, {})
        shape = in_cell(shapely.box(-45, -12, 45, 12), rng.integers(16), 40)
        layers[name].append({"geometry": shape, "height": rng.uniform(3, 12), **more})

    def outdoors(reach):
        while True:
            place = shapely.Point(rng.uniform(-reach, reach, 2))
            if not any(building["geometry"].intersects(place) for building in layers["buildings"]):
                return place

    layers["industry"] = [
        source(outdoors(80), height=rng.choice([0.5, 1.5, 4, 9]), **per_band("lw", SPECTRUM + rng.uniform(-20, 8, 9)))
        for _ in range(sources)
    ]
    return layers, [(*outdoors(reach).coords[0], rng.choice([1.5, 4, 10, 30])) for reach in (60, 80, 120, 500)]


@settings(max_examples=12)
@given(SEEDS, st.sampled_from([0.0, 0.4, 1.0]))
def test_the_kernel_matches_the_plain_calculation(seed, ground):
    layers, receivers = random_site(seed)
    expected = [reference_lday(layers, receiver, ground, 1) for receiver in receivers]
    assert levels(scene(**layers), *receivers, ground=ground)[:, 0] == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(("reflections", "objects"), [(0, 16), (2, 10), (3, 5)])
@pytest.mark.parametrize("seed", range(3))
def test_it_does_so_for_any_number_of_reflections(seed, reflections, objects):
    layers, receivers = random_site(seed, objects, sources=1)
    expected = [reference_lday(layers, receiver, 0.5, reflections) for receiver in receivers[:3]]
    found = levels(scene(**layers), *receivers[:3], ground=0.5, reflections=reflections)
    assert found[:, 0] == pytest.approx(expected, abs=0.005)


def test_a_yard_between_walls_has_the_plain_calculations_triple_reflections():
    walls = [[(-30, -10), (30, -11)], [(-30, 12), (30, 10)], [(33, -10), (34, 10)]]
    screens = [{"geometry": shapely.LineString(wall), "height": 7.0, "absorption": 0.1} for wall in walls]
    layers = {"industry": [source()], "screens": screens}
    found = [levels(scene(**layers), (21, 3, 1.5), reflections=order)[0, 0] for order in range(4)]
    assert found == pytest.approx([reference_lday(layers, (21, 3, 1.5), 0, order) for order in range(4)], abs=0.005)
    assert np.all(np.diff(found) > 0.1)


@settings(max_examples=5)
@given(SEEDS, st.sampled_from([0.1, 1.0]))
def test_leaving_out_weak_paths_costs_no_more_than_is_allowed(seed, max_error):
    layers, receivers = random_site(seed, sources=60)
    for number, row in enumerate(layers["industry"]):
        row |= {"cb_day": number * 0.7, "cb_night": 45 - number * 0.7, "penalty": "music" if number % 7 == 6 else "no"}
    whole, quick = (
        decibels(calculation(scene(**layers), max_error=error).rated_energies(places(*receivers)))
        for error in (0, max_error)
    )
    assert np.all((whole - quick >= 0) & (whole - quick <= max_error))
    assert np.any(whole > quick)


@settings(max_examples=5)
@given(SEEDS)
def test_a_point_does_not_depend_on_its_tile_or_on_pickling(seed):
    layers, receivers = random_site(seed, sources=20)
    layers["industry"].append(source(shapely.LineString([(-90, -85), (90, -83)])))
    own = calculation(scene(**layers), max_error=0.1, reach=300)
    copy = pickle.loads(pickle.dumps(own))
    alone = np.vstack([copy.energies(places(receiver)) for receiver in receivers])
    assert np.array_equal(own.energies(places(*receivers)), alone)


@settings(max_examples=5)
@given(SEEDS, st.floats(0, 360))
def test_turning_and_mirroring_a_scene_changes_nothing(seed, angle):
    def moved(shape):
        return affinity.scale(affinity.rotate(shape, angle, origin=(0, 0)), -1, 1, origin=(0, 0))

    layers, receivers = random_site(seed)
    other = {name: [row | {"geometry": moved(row["geometry"])} for row in rows] for name, rows in layers.items()}
    there = [(*moved(shapely.Point(x, y)).coords[0], z) for x, y, z in receivers]
    assert levels(scene(**other), *there) == pytest.approx(levels(scene(**layers), *receivers), abs=0.002)


@settings(max_examples=5)
@given(SEEDS)
def test_the_paths_add_up_to_the_level_and_their_terms_to_each_path(seed):
    layers, receivers = random_site(seed)
    layers["industry"].append(source(shapely.box(-120, -120, -95, -100), type="roof"))
    own = calculation(scene(**layers), ground=0.5, max_error=0.1)
    table, energies = own.paths(places(receivers[0])), own.energies(places(receivers[0]))[0]
    assert [energy(table[f"l{period}"]).sum() for period in PERIODS] == pytest.approx(energies)
    names = ("reflection", "air", "screening", "vegetation", "installations", "ground", "housing")
    for _, path in table.iterrows():
        rest = path["directivity"] - path["spreading"] - path["meteo"] - sum(term(path, name) for name in names)
        assert decibels(energy(term(path, "emission_night") + rest).sum()) == pytest.approx(path["lnight"], abs=1e-3)
        assert len(path.geometry.coords) == path["reflections"] + 2
