import json
import shutil

import lxml.html
import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
from matplotlib.image import imread

import noisemap
from noisemap.products.comparison import differences
from noisemap.write.styles import DIFFERENCE_COLOURS

from helpers.command_line import command, contents, model_file, polygon, roads
from helpers.exposure_scenes import buildings, fan, street

QUARTER = roads(lv_day=150, lv_evening=75, lv_night=20)
DROP = 10 * np.log10(1 / 4)


@pytest.fixture(scope="module")
def maps(tmp_path_factory):
    """The street; with a quarter of its traffic; and rebuilt, with a fan, within another boundary."""
    folder = tmp_path_factory.mktemp("maps")
    rebuilt = buildings(id=None)[:0:-1]
    variants = {
        "now": street(),
        "R&D <b>": street(roads=QUARTER),
        "other": street(buildings=rebuilt, industry=fan(), boundary=polygon(-33, -2, 104, 115), default_ground=1),
    }
    layers = [noisemap.noise_map(**given, incidence=0.01, out=folder / name) for name, given in variants.items()]
    return [folder / name for name in variants], layers


def cells(path):
    with rasterio.open(path) as file:
        values = file.read(1, masked=True)
        return {file.xy(*cell): values[cell] for cell in zip(*np.nonzero(~values.mask), strict=True)}


@pytest.mark.pictures
def test_a_quarter_of_the_traffic_is_6_db_quieter_everywhere(maps, tmp_path):
    (now, quiet, _), (before, after, _) = maps
    change = noisemap.compare(now, quiet, out=tmp_path, language="nl")
    assert list(cells(tmp_path / "lnight_difference.tif").values()) == pytest.approx(
        [DROP] * len(cells(now / "lnight.tif")), abs=0.01
    )
    assert change["buildings"]["lden_difference"].tolist() == pytest.approx([DROP] * 5, abs=0.01)
    assert (
        change["differences"].query("buildings > 0")[["low", "high", "buildings"]].values.tolist() == [[-10, -5, 5]] * 2
    )

    table = change["exposure_change"]
    expected = after["exposure"]["inhabitants"] - before["exposure"]["inhabitants"]
    assert table["inhabitants_change"].tolist() == pytest.approx(expected.tolist())
    assert table["inhabitants_change"][0] > 10 and table["inhabitants_change"].sum() == pytest.approx(0, abs=1e-9)
    totals = change["totals_change"].set_index("quantity")["change"]
    for effect in ("highly_annoyed", "highly_sleep_disturbed", "heart_disease"):
        assert totals[effect] == pytest.approx(
            after["exposure_totals"][effect][0] - before["exposure_totals"][effect][0]
        )
        assert totals[effect] < 0

    pixels = np.round(imread(tmp_path / "map.png")[..., :3] * 255)
    assert (pixels == list(bytes.fromhex(DIFFERENCE_COLOURS[1][1:]))).all(axis=-1).mean() > 0.4
    page = lxml.html.fromstring((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert all(text in page.text_content() for text in ("'R&D <b>'", "5 – 10 dB stiller", "Beide kaarten: Heart"))
    assert not page.xpath("//b")


def test_maps_of_other_extents_sources_and_buildings(maps, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr(differences, "BLOCK", 4)
    (now, _, other), (_, _, after) = maps
    change = noisemap.compare(now, other, out=tmp_path)
    for name, old, new in (("lden", "lden", "lden"), ("lden_roads", "lden", "lden_roads")):
        first, second = cells(now / f"{old}.tif"), cells(other / f"{new}.tif")
        expected = {place: second[place] - first[place] for place in first.keys() & second.keys()}
        assert cells(tmp_path / f"{name}_difference.tif") == pytest.approx(expected)
    # The ids of the second map are row numbers, in another order.
    rows = change["buildings"]
    assert rows["status"].tolist() == ["kept"] * 4 + ["vanished"]
    assert rows["lden_before"].tolist() == pytest.approx(maps[1][0]["buildings"]["lden"][::-1].tolist())
    assert rows["lden_difference"].isna().tolist() == [False] * 4 + [True]

    industry = change["exposure_change"].query("source == 'industry' and indicator == 'lden'")
    assert industry["inhabitants_before"].tolist() == pytest.approx([155, 0, 0, 0, 0, 0])
    assert industry["inhabitants_after"].tolist() == pytest.approx(
        after["exposure"].query("source == 'industry' and indicator == 'lden'")["inhabitants"].tolist()
    )
    assert "different boundaries" in caplog.text and "default_ground: 0 and 1" in caplog.text
    back = noisemap.compare(other, now)["totals_change"]
    assert back["change"].tolist() == pytest.approx((-change["totals_change"]["change"]).tolist())


def test_the_command_says_when_nothing_changes(capsys, maps, tmp_path):
    outcome = command(capsys, "compare", maps[0][0], maps[0][0], "--out", tmp_path)
    assert outcome.status == 0 and "same level at every grid point" in outcome.err and "the same" in outcome.out


def test_a_project_maps_twice_and_compares(tmp_path):
    model_file(tmp_path / "model.gpkg")
    QUARTER.to_file(tmp_path / "quarter.gpkg")
    (tmp_path / "project.toml").write_text("""
        format = 1
        inputs = ["model.gpkg"]
        jobs = [
            { command = "map", out = "a" },
            { command = "map", out = "b", layers.roads.file = "quarter.gpkg" },
            { command = "compare", inputs = ["a", "b"], out = "c" },
            { command = "compare", inputs = ["a"], out = "d" },
        ]""")
    (error,) = noisemap.check(tmp_path / "project.toml").query("severity == 'error'")["message"]
    jobs = noisemap.run(tmp_path / "project.toml")
    assert jobs["status"].tolist() == ["done"] * 3 + ["bad input"] and jobs["message"][3] == error
    totals = pd.read_csv(tmp_path / "c/totals_change.csv").set_index("quantity")
    assert totals["change"]["area_km2_lden_55"] < 0


def changed_record(folder, **values):
    record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    record["settings"] |= values.pop("settings", {})
    (folder / "run.json").write_text(json.dumps(record | values), encoding="utf-8")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (shutil.rmtree, "does not exist"),
        (lambda folder: (folder / "run.json").unlink(), "has no run.json"),
        (lambda folder: (folder / "run.json").write_text("[1"), "run.json: is damaged"),
        (lambda folder: (folder / "noise_map.gpkg").write_text("x"), "noise_map.gpkg: is missing or damaged"),
        (lambda folder: (folder / "lnight.tif").unlink(), "lnight.tif: is missing"),
        (lambda folder: (folder / "lden.tif").write_text("x"), "lden.tif: is damaged"),
        (lambda folder: changed_record(folder, command="attention-area"), "not a noise map"),
        (lambda folder: changed_record(folder, format=2), "Upgrade"),
        (lambda folder: changed_record(folder, crs="EPSG:32631"), "one coordinate system"),
        (lambda folder: changed_record(folder, settings={"spacing": 5}), "same --spacing"),
    ],
)
def test_what_cannot_be_compared_is_refused(capsys, maps, tmp_path, damage, message):
    damage(shutil.copytree(maps[0][1], tmp_path / "after"))
    outcome = command(capsys, "compare", maps[0][0], tmp_path / "after", "--out", tmp_path / "out")
    assert outcome.status == 2 and message in outcome.err and not (tmp_path / "out").exists()


def test_a_map_is_not_overwritten_by_its_comparison(maps):
    now, quiet, _ = maps[0]
    before = contents(quiet)
    with pytest.raises(noisemap.InputError, match="would be overwritten"):
        noisemap.compare(now, quiet, out=quiet)
    assert contents(quiet) == before


def test_maps_are_read_and_written_in_a_folder_that_looks_like_an_archive(maps, tmp_path):
    folder = tmp_path / "!Projecten; 2025"
    before, after = (shutil.copytree(run, folder / run.name) for run in maps[0][:2])
    noisemap.compare(before, after, out=folder / "change")
    (written,) = (folder / "change").glob("*.gpkg")
    change = pyogrio.read_dataframe(shutil.copyfile(written, tmp_path / "plain.gpkg"), layer="buildings")
    assert change["lden_difference"].tolist() == pytest.approx([DROP] * 5, abs=0.01)
