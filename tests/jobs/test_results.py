import json
import re
import subprocess
import sys

import geopandas as gpd
import lxml.html
import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
from matplotlib.image import imread

import noisemap
from noisemap.write.styles import LEVEL_COLOURS

from helpers.command_line import HOSTILE, X, Y, command, contents, model_file, polygon, receivers, roads

pytestmark = pytest.mark.pictures


def report(folder):
    return lxml.html.fromstring((folder / "report.html").read_text(encoding="utf-8"))


def share_of_colour(picture, colour):
    pixels = np.round(imread(picture)[..., :3] * 255)
    return (pixels == list(bytes.fromhex(colour[1:]))).all(axis=-1).mean()


@pytest.fixture(scope="module")
def area(tmp_path_factory):
    folder = tmp_path_factory.mktemp("area")
    layers = {"roads": roads(HOSTILE, surface="16"), "boundary": polygon(-300, -300, 400, 300, name=HOSTILE)}
    model = model_file(folder / "R&D 'é'.gpkg", **layers)
    returned = noisemap.attention_area(
        model, source="gemeentewegen", per_boundary=True, language="nl", out=folder / "out"
    )
    return folder / "out", returned


def test_an_area_comes_with_all_its_files(area):
    folder, returned = area
    names = {"attention_area.gpkg", "lden.tif", "lden.qml", "map.png", "report.html", "run.json", "summary.csv"}
    assert {file.name for file in folder.iterdir()} == names | {"attention_area.qgz", "tables.xlsx"}
    file = folder / "attention_area.gpkg"
    assert gpd.read_file(file, layer="attention_area").geometry[0].equals(returned.geometry[0])
    styled = set(pyogrio.read_dataframe(file, layer="layer_styles")["f_table_name"])
    assert styled == {"attention_area", "grid_points", "roads", "boundary"}
    assert share_of_colour(folder / "map.png", LEVEL_COLOURS[4]) > 0.03


def test_raster_cells_are_centred_on_the_grid_points(area):
    points = gpd.read_file(area[0] / "attention_area.gpkg", layer="grid_points").query("lden > 50")
    with rasterio.open(area[0] / "lden.tif") as file:
        for corner in (-4.9, 4.9):
            cells = np.ravel(list(file.sample(points.get_coordinates().to_numpy() + corner)))
            assert cells == pytest.approx(points["lden"], abs=1e-4)


def test_the_report_holds_the_record_and_needs_no_other_file(area):
    page, record = report(area[0]), json.loads((area[0] / "run.json").read_text(encoding="utf-8"))
    text = page.body.text_content()
    assert (page.get("lang"), page.findtext(".//h1")) == ("nl", "Geluidaandachtsgebied van gemeentewegen")
    assert f"{area[1].area.sum() / 1e6:.3f} km²".replace(".", ",") in text
    assert all(words in text for words in ("bijlage IVc", "bijlage IVe", "voorlopige regels", "R&D 'é'.gpkg"))
    assert "bijlage IVf" not in text
    assert record["inputs"][0]["sha256"] in text
    assert all(note["message"].removesuffix(note["remedy"]) in text for note in record["notes"])
    assert all(link.startswith(("data:image/png", "#")) for _, _, link, _ in page.iterlinks())


def test_users_text_stays_text(area):
    page = report(area[0])
    assert not page.xpath("//script[contains(., 'alert')]")
    assert HOSTILE in page.xpath("//td/text()")
    assert "'" + HOSTILE in pd.read_csv(area[0] / "summary.csv").iloc[0].tolist()


@pytest.mark.parametrize("flow", [1.0, np.nan])
def test_an_empty_area_and_one_of_strips_only_are_written_too(tmp_path, flow):
    quiet = roads(**{name: flow * ("lv" in name) for name in roads().filter(regex="^.v_")})
    area = noisemap.attention_area(roads=quiet, source="gemeentewegen", out=tmp_path)
    assert len(gpd.read_file(tmp_path / "attention_area.gpkg", layer="attention_area")) == len(area) == np.isnan(flow)
    assert ("no attention area" in report(tmp_path).text_content()) == area.empty


@pytest.mark.skipif(sys.platform == "win32", reason="limits the size of files with setrlimit")
def test_a_full_disk_leaves_earlier_results_whole(area):
    folder = area[0]
    before = {name: content for name, content in contents(folder).items() if len(name.parts) == 1}
    script = """
import resource
from noisemap.cli import main
resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))
main()
"""
    model = next(folder.parent.glob("*.gpkg"))
    arguments = ["attention-area", model, "--source", "gemeentewegen", "--out", folder]
    run = subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True, text=True)
    assert run.returncode == 1
    assert re.search("disk is (not )?full", run.stderr) and "Traceback" not in run.stderr
    assert contents(folder).items() >= before.items()


def test_a_map_comes_with_all_its_files(tmp_path):
    surroundings = {"buildings": polygon(50, 15, 70, 25, height=6), "boundary": polygon(0, -40, 120, 60)}
    layers = noisemap.noise_map(roads=roads(), **surroundings, out=tmp_path)
    rasters = {f"{name}.{suffix}" for name in ("lden", "lnight") for suffix in ("tif", "qml")}
    assert {file.name for file in tmp_path.iterdir()} >= rasters | {"noise_map.gpkg", "map.png", "run.json"}
    styled = set(pyogrio.read_dataframe(tmp_path / "noise_map.gpkg", layer="layer_styles")["f_table_name"])
    assert styled >= {"lden_bands", "lnight_bands", "facade_points", "buildings", "roads"}
    # Each class takes as much of the picture as of the land.
    bands = layers["lden_bands"].set_index("low").area
    drawn = [share_of_colour(tmp_path / "map.png", colour) for colour in LEVEL_COLOURS[4:6]]
    assert drawn[0] / drawn[1] == pytest.approx(bands[55] / bands[60], rel=0.1)
    page = report(tmp_path)
    assert len(page.xpath("//figure")) == 2 and "art. 3.4b" in page.text_content()
    (listed,) = page.xpath("//section[h2='Buildings above the standard value']//tbody/tr")
    assert f"{layers['buildings']['lden_rounded'].item():.0f}" in listed.xpath("td/text()")


def test_explain_writes_paths_that_add_up_to_the_level(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model = model_file(tmp_path / "model.gpkg", roads=roads("a", HOSTILE), receivers=receivers("here"))
    outcome = command(capsys, "explain", model, "--at", f"{X + 60},{Y + 10},4")
    level = noisemap.levels(model)["lden"][0]
    assert outcome.out.startswith(f"Lden {level:.1f}")
    assert 10 * np.log10((10 ** (pd.read_csv("explain/paths.csv")["lden"] / 10)).sum()) == pytest.approx(
        level, abs=0.02
    )
    assert pd.read_csv("explain/shares.csv")["source"].tolist() == ["a", "'" + HOSTILE]
    assert imread("explain/paths.png").std() > 0
