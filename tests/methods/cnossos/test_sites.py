"""Every path from a point source on random hilly sites, against the method written out in `cnossos_reference`."""

import numpy as np
import pytest
import shapely
from hypothesis import example, given, settings
from hypothesis import strategies as st

from noisemap.methods.calculation import points_at
from noisemap.model.acoustics import decibels, energy

from helpers import cnossos_reference as plain
from helpers.cnossos_scenes import calculation_of, machine, model_of, term


def random_site(seed):
    """A site of 60 to 1000 m, with a source in the west and a receiver in the east."""
    random = np.random.default_rng(seed)
    size = random.choice([60.0, 200.0, 1000.0])
    breaks = size * np.array([-1, *np.linspace(0.1, 0.9, 5) + random.uniform(-0.05, 0.05, 5), 2])
    levels = random.uniform(0, random.choice([0.5, 3, 8]), len(breaks))
    corners = size * random.uniform((-0.1, -0.4, 0.5, 0.0), (0.5, 0.0, 1.1, 0.4), (2, 4))
    zones = [(shapely.box(*box), g) for box, g in zip(corners, (1.0, 0.0), strict=True)]
    site = plain.Site(breaks, levels - levels.min(), random.choice([0.0, 0.3, 0.9]), zones, [])
    for x in (0.15, 0.38, 0.61, 0.84):
        for y in (-0.23, 0.0, 0.23):
            half, depth = random.uniform(0.03, 0.08, 2)
            shape = shapely.box(-half, -depth, half, depth) if random.random() < 0.6 else None
            shape = shapely.affinity.rotate(shape or shapely.LineString([(-0.1, 0), (0.1, 0)]), random.normal(0, 30))
            shape = shapely.transform(shape, lambda xy, x=x, y=y: (xy + np.array((x, y))) * size)
            if random.random() < 0.6:
                site.obstacles.append((shape, site.levels.max() + random.uniform(0.6, 10)))
    source, receiver = (
        np.array([x, size * random.uniform(-0.15, 0.15), site.level(x) + random.choice(heights)])
        for x, heights in ((0.0, [0.05, 1, 4, 12]), (size, [1.5, 4, 9, 25]))
    )
    return site, source, receiver


def traced(site, source, receiver):
    solid = [{"geometry": shape, "height": top, "nap": True, "absorption": 0.0} for shape, top in site.obstacles]
    layers = {
        "industry": [machine(source[:2], source[2], nap=True, source_ground=0.4)],
        "buildings": [row for row in solid if row["geometry"].area],
        "screens": [row for row in solid if not row["geometry"].area],
        "ground": [{"geometry": zone, "absorption": g} for zone, g in site.zones],
        "height_lines": [
            {"geometry": shapely.LineString([(x, -1000, z), (x, 1000, z)])}
            for x, z in zip(site.breaks, site.levels, strict=True)
        ],
    }
    model = model_of(**{name: rows for name, rows in layers.items() if rows})
    return calculation_of(model, "industry", site.ground, reach=5000).paths(points_at(*receiver))


def loss(paths, condition):
    return -decibels(energy(-term(paths, f"boundary_{condition}") - term(paths, f"reflection_{condition}")).sum(axis=1))


@settings(max_examples=15)
@given(st.integers(0, 10_000))
@example(1024)  # A lateral path that grazes another building.
def test_direct_lateral_and_reflected_paths(seed):
    site, source, receiver = random_site(seed)
    paths = traced(site, source, receiver)
    direct, mirrored = paths[paths["reflections"] == 0], paths[paths["reflections"] == 1]
    for condition in "hf":
        ends = site, source, receiver, 0.4, condition == "f"
        assert loss(direct[direct["way"] == "top"], condition) == pytest.approx(plain.over_the_top(*ends), abs=0.02)
        for way, side in (("left", 1), ("right", -1)):
            assert loss(direct[direct["way"] == way], condition) == pytest.approx(plain.around(*ends, side), abs=0.05)
        found = 0
        for turn, top in plain.reflections(site, source, receiver):
            own = mirrored[shapely.dwithin(shapely.get_point(mirrored.geometry.values, 1), shapely.Point(turn), 0.01)]
            # Where retrodiffraction sets in, the 0.02 mm of float32 in δ are worth 0.04 dB at 4 kHz.
            assert loss(own, condition) == pytest.approx(plain.over_the_top(*ends, turn, top), abs=0.08)
            found += len(own)
        assert found == len(mirrored)
