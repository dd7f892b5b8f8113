import numpy as np
import pytest

from noisemap.jobs.init import init
from noisemap.read.load import load
from noisemap.read.project import read_project

from helpers.downloads import saved, sheet, under, zipped
from helpers.user_files import frame, noted, project, refusal, square, two_roads

HOUSES = [square(x, 20, 12) for x in (-60, -30, 0, 30)]
NEW = square(60, 20)


def ground(x, y):
    return 2 + 0.01 * x


def terrain(x, y):
    return np.where(np.any([under(house, x, y) for house in HOUSES], axis=0), np.nan, ground(x, y))


def surface(x, y):
    """Each roof slopes from 8 to 11 m NAP, so that 70% of it is below 10.1 m."""
    return np.where(np.isnan(terrain(x, y)), 8 + (y - 20) / 4, ground(x, y))


def trees(x, y):
    return np.where(np.abs(y - 20) < 4, np.random.default_rng(1).uniform(8, 13, x.shape), 0)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("ahn")
    for name, heights in (("M_32HN1", terrain), ("R_32HN1", surface)):
        saved(
            path / f"{name}.zip", zipped({f"{name}.TIF": sheet(path / f"{heights.__name__}.tif", heights).read_bytes()})
        )
    frame([*HOUSES, NEW], id=list("abcde"), height=[20, None, None, None, None]).to_file(path / "panden.gpkg")
    return path


def test_buildings_without_a_height_get_their_roof(folder):
    model = load([folder / "panden.gpkg", folder / "M_32HN1.zip", folder / "R_32HN1.zip"])
    rows = model["buildings"]
    assert list(rows["height"]) == pytest.approx([20, 10.1, 10.1, 10.1], abs=0.07)
    assert list(rows["nap"].fillna(0)) == [0, 1, 1, 1]
    assert list(rows["ground_level"][1:]) == pytest.approx([1.76, 2.06, 2.36], abs=0.03)
    assert noted(model, "not-in-surface-model") == ["e"]


def test_a_given_height_serves_only_what_is_not_seen(folder):
    text = 'inputs = ["panden.gpkg"]\n[layers]\nahn = "terrain.tif"\ndsm = "surface.tif"\nbuildings.values.height = 6'
    rows = load([project(folder, text)])["buildings"]
    assert rows[["height", "nap"]].to_numpy()[3:] == pytest.approx(np.array([[10.1, 1], [6, 0]]), abs=0.07)


def test_a_surface_model_needs_terrain(folder):
    assert "only beside a terrain model" in refusal(folder / "panden.gpkg", folder / "R_32HN1.zip")


def test_init_tells_the_two_apart_by_their_heights(folder, tmp_path):
    path = init(*(folder / name for name in ("surface.tif", "terrain.tif", "panden.gpkg")), out=tmp_path / "a.toml")
    layers = read_project(path).layers
    assert (layers["terrain"][0].file.name, layers["surface_model"][0].file.name) == ("terrain.tif", "surface.tif")
    assert "height of the buildings, for 1 feature " in path.read_text(encoding="utf-8")


@pytest.mark.parametrize(("heights", "cell"), [(surface, 0.5), (surface, 5), (trees, 0.5)])
def test_a_surface_model_is_refused_as_terrain(tmp_path, heights, cell):
    path = sheet(tmp_path / "a.tif", heights, cell)
    assert "a.tif: Is a surface model" in refusal(roads=two_roads(), terrain=path)
    assert load(
        [project(tmp_path, 'layers.terrain = { file = "a.tif", preset = "none" }')], {"roads": two_roads()}
    ).elevations


@pytest.mark.parametrize(
    "heights",
    [
        pytest.param(terrain, id="holes"),
        pytest.param(lambda x, y: np.clip(9 - np.abs(y) / 1.5, 0, 7), id="dike"),
        pytest.param(lambda x, y: 5.0 * (y > 10), id="quay"),
        pytest.param(lambda x, y: -6.0 * (np.abs(y) < 12), id="trough"),
        pytest.param(lambda x, y: 6.0 * (np.abs(y - x / 3) < 8), id="ramp between walls"),
        pytest.param(lambda x, y: 4 * np.sin(x / 7) * np.sin(y / 7), id="dunes"),
    ],
)
def test_steep_ground_is_terrain(tmp_path, heights):
    assert noted(load([sheet(tmp_path / "a.tif", heights, 1.0)], {"roads": two_roads()}), "surface-model") is None


def test_a_surface_model_is_named_also_without_other_layers(folder):
    assert "surface.tif: Is a surface model" in refusal(terrain=folder / "surface.tif")


def test_of_two_sheets_of_one_place_init_takes_that_with_a_house_as_the_surface_model(tmp_path):
    paths = [sheet(tmp_path / "a.tif", lambda x, y: 7.0 * under(square(), x, y)), sheet(tmp_path / "b.tif", terrain)]
    layers = read_project(init(*paths, out=tmp_path / "a.toml")).layers
    assert [layers["surface_model"][0].file, layers["terrain"][0].file] == paths
