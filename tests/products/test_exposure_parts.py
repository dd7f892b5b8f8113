"""Exposure per authority, and to aircraft."""

import numpy as np
import pandas as pd
import pytest
import rasterio
from rasterio.transform import Affine

import noisemap
from noisemap import InputError
from noisemap.products.exposure.effects import absolute_risk

from helpers.command_line import X, Y, roads
from helpers.exposure_scenes import street


def raster(path, levels, west=X - 100, cell=100):
    profile = {"driver": "GTiff", "count": 1, "dtype": "float32", "crs": 28992, "nodata": -9999}
    place = Affine(cell, 0, west, 0, -cell, Y + 200)
    with rasterio.open(path, "w", height=len(levels), width=len(levels[0]), transform=place, **profile) as file:
        file.write(np.array(levels, dtype="float32"), 1)
    return path


def test_the_relations_for_aircraft_are_formulas_6_and_9():
    # e^0.162 / (1 + e^0.162) and e^−1.2552 / (1 + e^−1.2552).
    assert absolute_risk("aviation", "lden", 62.5) == pytest.approx(0.5404, abs=1e-4)
    assert absolute_risk("aviation", "lnight", 52.5) == pytest.approx(0.2218, abs=1e-4)


def test_aircraft_are_counted_from_rasters_and_leave_the_other_sources_alone(tmp_path):
    # 55 dB at the start of the road, and 1 dB more for each 10 m east.
    day = raster(tmp_path / "lden.tif", [[50, 60, 70]] * 3)
    night = raster(tmp_path / "lnight.tif", [[51] * 3] * 3)
    found = noisemap.noise_map(**street(), aviation_lden=day, aviation_lnight=night, out=tmp_path / "map")
    buildings, totals = found["exposure_buildings"].set_index("id"), found["exposure_totals"].set_index("source")
    assert buildings["lden_aviation"][["house", "flats", "school"]].tolist() == pytest.approx([56.4, 59.5, 63.5])
    assert totals.loc["aviation", "highly_annoyed"] == pytest.approx(155 / (1 + np.exp(7.7130 - 0.1260 * 57.5)))
    assert totals.loc["aviation", "highly_sleep_disturbed"] == pytest.approx(155 * 0.2218, abs=0.02)
    assert totals.loc["aviation", "area_km2_lden_65"] == pytest.approx(24 * 117e-6, rel=0.03)
    assert totals.loc["roads"].equals(
        noisemap.noise_map(**street())["exposure_totals"].set_index("source").loc["roads"]
    )


def test_without_a_night_raster_the_night_is_not_reported_as_quiet(tmp_path):
    found = noisemap.noise_map(
        **street(), aviation_lden=raster(tmp_path / "lden.tif", [[57] * 3] * 3), out=tmp_path / "o"
    )
    assert set(found["exposure"].query("source == 'aviation'")["indicator"]) == {"lden"}
    assert np.isnan(found["exposure_totals"].set_index("source").loc["aviation", "highly_sleep_disturbed"])


@pytest.mark.parametrize(("levels", "west"), [([[57] * 3] * 3, X + 5000), ([[-9999] * 3] * 3, X - 100)])
def test_a_raster_without_levels_here_is_refused(tmp_path, levels, west):
    with pytest.raises(InputError, match="no levels within the boundary"):
        noisemap.noise_map(**street(), aviation_lden=raster(tmp_path / "lden.tif", levels, west))


def test_each_authority_gets_the_exposure_of_a_map_of_its_own_roads():
    town = roads().assign(id="a", authority="Stilhoven")
    state = town.assign(id="b", authority=None, source_kind="rijkswegen", geometry=town.translate(0, 60))
    found = noisemap.noise_map(**street(roads=pd.concat([town, state], ignore_index=True)), per_authority=True)
    for name, own in (("Stilhoven", town), ("rijkswegen", state)):
        alone = noisemap.noise_map(**street(roads=own))
        for table in ("exposure", "exposure_totals"):
            rows = found[f"{table}_per_authority"]
            rows = rows[rows["authority"] == name].drop(columns="authority").reset_index(drop=True)
            pd.testing.assert_frame_equal(rows, alone[table])
