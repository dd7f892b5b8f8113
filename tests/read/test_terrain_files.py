import numpy as np
import pytest
import rasterio
from pyproj import Transformer
from rasterio.transform import from_origin

from noisemap.read import terrain
from noisemap.read.load import load

from helpers.user_files import X, Y, noted, project, refusal, two_roads


def plane(x, y):
    return 0.01 * (x - X) - 0.02 * (y - Y)


def write(path, west=X - 100, north=Y + 100, cell=2.0, shape=(100, 200), crs=28992, hole=None, **options):
    x, y = np.meshgrid(west + cell * (np.arange(shape[1]) + 0.5), north - cell * (np.arange(shape[0]) + 0.5))
    z = plane(*Transformer.from_crs(crs or 28992, 28992, always_xy=True).transform(x, y)).astype("float32")
    if hole is not None:
        z[:3, :4] = hole
    layout = {"height": shape[0], "width": shape[1], "count": 1, "transform": from_origin(west, north, cell, cell)}
    with rasterio.open(path, "w", "GTiff", dtype="float32", crs=crs and f"EPSG:{crs}", **layout, **options) as raster:
        raster.write(z, 1)
    return path


def error(model):
    heights = model.elevations
    return np.abs(heights.z - plane(*np.meshgrid(heights.x, heights.y)))


@pytest.mark.parametrize(
    "options", [{"hole": np.finfo("float32").max}, {"hole": -99, "nodata": -99}, {"hole": -9999, "crs": 7415}]
)
def test_heights_are_copied_and_holes_stay_holes(tmp_path, options):
    model = load([], {"roads": two_roads(), "terrain": write(tmp_path / "ahn.tif", **options)})
    assert model.elevations.z.shape == (100, 200)
    assert np.isnan(model.elevations.z[-3:, :4]).all()
    assert np.isnan(model.elevations.z).sum() == 12
    assert np.nanmax(error(model)) < 1e-6
    assert model.files == (tmp_path / "ahn.tif",)


def test_a_large_raster_is_cut_and_thinned(tmp_path, monkeypatch):
    monkeypatch.setattr(terrain, "MAX_CELLS", 10_000)
    path = write(tmp_path / "a.tif", X - 5000, Y + 5000, 20.0, (500, 500))
    model = load([path], {"roads": two_roads()})
    assert model.elevations.z.size < 10_500
    assert model.elevations.x[0] == pytest.approx(X - terrain.MARGIN, abs=60)
    assert error(model).max() < 1e-5
    assert (noted(model, "terrain-thinned"), noted(model, "terrain-window")) == ([], [])


def test_map_sheets_are_put_together(tmp_path):
    write(tmp_path / "a.tif", shape=(100, 100))
    write(tmp_path / "b.tif", X + 100, shape=(100, 100), crs=None)
    path = project(tmp_path, 'layers.terrain = [{ file = "a.tif" }, { file = "b.tif" }]')
    model = load([path], {"roads": two_roads()})
    assert model.elevations.z.shape == (100, 200)
    assert error(model).max() < 1e-6


def test_another_crs_is_projected(tmp_path):
    model = load([write(tmp_path / "a.tif", 5.38, 52.16, 0.0001, crs=4326)], {"roads": two_roads()})
    assert np.nanmedian(error(model)) < 0.01


def test_a_raster_of_another_place_is_refused(tmp_path):
    assert "does not cover" in refusal(roads=two_roads(), terrain=write(tmp_path / "a.tif", X + 9000))
    (tmp_path / "b.tif").write_text("heights")
    assert "b.tif: cannot be read as a GeoTIFF" in refusal(roads=two_roads(), terrain=tmp_path / "b.tif")
