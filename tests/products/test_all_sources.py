"""Roads, rails, industry and wind turbines in one model: `levels`, `map` and `explain` tell the same."""

import numpy as np
import pytest
from pytest import approx

from noisemap.model.acoustics import decibels, energy
from noisemap.model.settings import Settings
from noisemap.products.explain import explain
from noisemap.products.levels import receiver_levels
from noisemap.products.noise_map import noise_map

from helpers.industry_scenes import ORIGIN, PERIODS, SPECTRUM, box, line, per_band, point, scene, source

X, Y, HEIGHT = 40, 60, 4.0
FLOWS = {f"{category}_{period}": 20.0 for category in ("lv", "mv", "zv") for period in PERIODS}
SOURCES = {
    "roads": [line((-200, 120), (200, 130), speed=50.0, surface="1", **FLOWS)],
    "rails": [line((-200, -40), (200, -45), id="a", track=1, joints=1)],
    "industry": [source()],
    "wind_turbines": [point(-200, 200, height=90.0, **per_band("le", np.add(SPECTRUM, 5.0)))],
}
TRAINS = [{"rail_id": "a", "period": period, "category": 8, "units": 9, "speed": 90} for period in PERIODS]
AROUND = {
    "trains": TRAINS,
    "buildings": [box(50, 20, 70, 80, height=9.0)],
    "receivers": [point(X, Y, height=HEIGHT)],
    "boundary": [box(X - 20, Y - 20, X + 5, Y + 20)],
}


def at_receiver(sources, **settings):
    result = receiver_levels(scene(**sources, **AROUND), Settings(max_error=0, threads=1, **settings))
    return result.layers["levels"].iloc[0]


def cell(raster, x, y):
    levels = np.full((raster.rows, raster.columns), np.nan)
    for row, column, block in raster.blocks():
        levels[row : row + block.shape[0], column : column + block.shape[1]] = block
    return levels[int((raster.top - y) // raster.spacing), int((x - raster.left) // raster.spacing)]


def test_each_kind_has_the_level_that_it_has_alone_and_they_add_by_energy():
    together = at_receiver(SOURCES)
    alone = {layer: at_receiver({layer: rows})["lden"] for layer, rows in SOURCES.items()}
    assert {layer: together[f"lden_{layer}"] for layer in SOURCES} == approx(alone)
    assert together["lden"] == approx(decibels(energy(list(alone.values())).sum()))


@pytest.mark.parametrize("kind", ["industrieterreinen", "hoofdspoorwegen"])
def test_levels_map_and_explain_agree(kind):
    sources = SOURCES | {"industry": [source(source_kind=kind)]}
    names = ["lden", "lnight", "lcum", *(f"lden_{layer}" for layer in SOURCES)]
    expected = at_receiver(sources, cumulation="draft-2019")[names].to_numpy(dtype=float)
    x, y = ORIGIN + np.array([X, Y])
    settings = Settings(max_error=0, threads=1, cumulation="draft-2019", at=(x, y, HEIGHT), facades=False)

    explained = explain(scene(**sources, **AROUND), settings).layers["receiver"].iloc[0]
    assert explained[names].to_numpy(dtype=float) == approx(expected, abs=0.01)
    rasters = noise_map(scene(**sources, **AROUND), settings).rasters
    assert [cell(rasters[name], x, y) for name in names] == approx(expected, abs=0.01)
