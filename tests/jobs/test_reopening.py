"""What noisemap writes opens again, and run.json names the bytes that were read."""

import hashlib
import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import rasterio
from shapely import LineString, Point

import noisemap
from noisemap.jobs import levels as levels_job
from noisemap.read import load as loading

from helpers.command_line import X, Y, model_file, polygon, receivers, roads
from helpers.rail_scenes import all_day
from helpers.road_scenes import codes

SURFACE = f"[surfaces.own]\nlight = {[-3] * 8}\nlight_tau = 0\nheavy = {[0] * 8}\nheavy_tau = 0\n"
QUICK = {"threads": 1, "max_distance": 300}


def placed(shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=28992)


def town():
    """A tram and a train, a tunnel, a junction, and a radiating wall outside the map's boundary."""
    power = {f"lw_{band}": 90.0 for band in (63, 125, 250, 500, 1000, 2000, 4000, 8000)}
    hours = {f"cb_{period}": 0.0 for period in ("day", "evening", "night")}
    tracks = [LineString([(X, Y + y), (X + 120, Y + y)]) for y in (-10, -60)]
    return {
        "roads": roads(surface="own", zv_day=60.0),
        "junctions": placed([Point(X + 60, Y)], type=["junction"], q=1.0),
        "rails": placed(tracks, id=["tram", "main"], track=1, joints=1),
        "trains": pd.DataFrame([*all_day(rail_id="tram", category=7, speed=50), *all_day(rail_id="main", units=40)]),
        "tunnels": polygon(80, -70, 130, -50),
        "industry": placed([Point(X + 60, Y + 49.9)], type=["wall"], height=3.0, **power, **hours),
        "buildings": polygon(40, 50, 80, 70, height=8.0),
        "sites": polygon(30, 40, 90, 80, id="yard"),
        "boundary": polygon(40, 0, 80, 30),
    }


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    for name, rows in town().items():
        pyogrio.write_dataframe(rows, folder / "town.gpkg", layer=name)
    (folder / "town.toml").write_text(f'format = 1\ninputs = ["town.gpkg"]\n{SURFACE}')
    return folder / "town.toml"


@pytest.mark.parametrize("kind", ["gemeentewegen", "hoofdspoorwegen", "industrieterreinen"])
def test_the_file_of_an_area_gives_the_same_area(project, tmp_path, kind):
    options = {"source": kind, "contour_only": True, "threads": 1}
    first = noisemap.attention_area(project, out=tmp_path, **options)
    again = noisemap.attention_area(tmp_path / "attention_area.gpkg", **options)
    assert first.area.sum() > 0 and again.area.sum() == pytest.approx(first.area.sum())


def test_the_file_of_a_map_gives_the_same_levels(project, tmp_path):
    noisemap.noise_map(project, out=tmp_path, spacing=40, **QUICK)
    first, again = (
        noisemap.levels(source, receivers=receivers(), **QUICK).drop(columns="geometry")
        for source in (project, tmp_path / "noise_map.gpkg")
    )
    pd.testing.assert_frame_equal(first, again)


def test_the_file_of_reference_points_gives_the_same_levels(project, tmp_path):
    first = noisemap.reference_points(project, source="hoofdspoorwegen", out=tmp_path / "points.gpkg")
    again = noisemap.reference_points(tmp_path / "points.gpkg", source="hoofdspoorwegen")
    assert len(first) and list(again["lden"]) == list(first["lden"])


def test_the_emission_of_one_kind_is_a_base_year(project, tmp_path, caplog):
    noisemap.base_emission(project, source="gemeentewegen", out=tmp_path / "base.gpkg")
    later = noisemap.base_emission(project, source="gemeentewegen", base=tmp_path / "base.gpkg")
    assert (later["difference"] == 0).all()
    assert set(pyogrio.read_dataframe(tmp_path / "base.gpkg", layer="trains")["rail_id"]) == {"tram"}


@pytest.mark.parametrize(
    ("kept", "code"),
    [(["rails"], "trains-not-kept"), (["trains"], "track-not-kept"), (["industry"], "building-not-kept")],
)
def test_a_result_of_the_first_release_opens_and_says_what_it_lacks(tmp_path, caplog, kept, code):
    layers = {name: town()[name] for name in kept}
    for name, rows in (layers | {"roads": roads(), "attention_area": polygon(0, 0, 9, 9)}).items():
        pyogrio.write_dataframe(rows, tmp_path / "old.gpkg", layer=name)
    assert noisemap.levels(tmp_path / "old.gpkg", receivers=receivers(), **QUICK)["lden"].notna().all()
    assert code in codes(caplog)


def recorded(folder):
    record = json.loads((folder / "out.run.json").read_text(encoding="utf-8"))
    return {entry["file"]: entry["sha256"] for entry in record["inputs"]}, {note["code"] for note in record["notes"]}


def digests(*files):
    return {str(file): hashlib.sha256(file.read_bytes()).hexdigest() for file in files}


def then_saving(function, file):
    def both(*arguments):
        result = function(*arguments)
        roads("other", "roads").to_file(file, layer="more")
        return result

    return both


def test_an_input_that_is_saved_during_the_run_keeps_the_hash_of_what_was_read(tmp_path, monkeypatch):
    file = model_file(tmp_path / "model.gpkg")
    read = digests(file)
    monkeypatch.setattr(levels_job, "receiver_levels", then_saving(levels_job.receiver_levels, file))
    noisemap.levels(file, out=tmp_path / "out.csv", **QUICK)
    hashes, notes = recorded(tmp_path)
    assert hashes == read != digests(file) and "input-changed" in notes


def test_an_input_that_is_saved_while_it_is_read_is_refused(tmp_path, monkeypatch):
    file = model_file(tmp_path / "model.gpkg")
    monkeypatch.setattr(loading, "flag_implausible", then_saving(loading.flag_implausible, file))
    with pytest.raises(noisemap.InputError, match="changed while"):
        noisemap.levels(file, **QUICK)


@pytest.mark.parametrize("name", ["model.gpkg", "!model;.gpkg"])
def test_pending_edits_of_a_geopackage_are_read_and_recorded(tmp_path, name):
    model_file(tmp_path / "made.gpkg").rename(file := tmp_path / name)
    before = noisemap.levels(file, **QUICK)["lday"]
    with closing(sqlite3.connect(file, isolation_level=None)) as qgis:
        qgis.execute("PRAGMA journal_mode = WAL")
        # The triggers of the spatial index call functions that only GDAL has.
        for (trigger,) in qgis.execute(
            "SELECT name FROM sqlite_master WHERE name LIKE 'rtree_roads%update%'"
        ).fetchall():
            qgis.execute(f"DROP TRIGGER {trigger}")
        qgis.execute("UPDATE roads SET lv_day = 10 * lv_day")
        # In another process, as SQLite's locks do not hold within one.
        command = [
            sys.executable,
            "-m",
            "noisemap",
            "levels",
            file,
            "--max-distance=300",
            "--out",
            tmp_path / "out.csv",
        ]
        subprocess.run(command, check=True, capture_output=True)
        assert recorded(tmp_path)[0] == digests(file, file.with_name(f"{name}-wal"))
    assert pd.read_csv(tmp_path / "out.csv")["lday"].tolist() == pytest.approx((before + 10).tolist(), abs=0.01)


def test_a_raster_keeps_its_crs_when_another_program_has_left_its_variables(tmp_path):
    script = f"""
import numpy, pathlib, pyproj
from noisemap.products.result import Raster
from noisemap.read.load import load
from noisemap.write.geotiff import write_geotiff
path, cells = pathlib.Path({str(tmp_path / "lden.tif")!r}), lambda: [(0, 0, numpy.ones((40, 40)))]
write_geotiff(path, Raster({X - 100}, {Y + 100}, 10, 40, 40, pyproj.CRS(28992), cells))
model = load([path, {str(model_file(tmp_path / "model.gpkg"))!r}])
assert (model.elevations.z == 1).all() and not [note for note in model.notes if "crs" in note.code]
"""
    foreign = dict.fromkeys(("PROJ_LIB", "PROJ_DATA", "GDAL_DATA"), str(tmp_path))
    run = subprocess.run([sys.executable, "-c", script], env=os.environ | foreign, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    with rasterio.open(tmp_path / "lden.tif") as file:
        assert file.crs.to_epsg() == 28992
