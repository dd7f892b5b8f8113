import json
import struct
import zipfile

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from noisemap.model import archives
from noisemap.read.load import load

from helpers.user_files import X, Y, assert_two_roads, frame, line, noted, project, refusal, square, two_roads


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson", "a.fgb", "a.gdb", "a b#1!é.gpkg", "a;b.gpkg"])
def test_every_format_gives_the_same_roads(tmp_path, name):
    options = {".gdb": {"driver": "OpenFileGDB"}, ".fgb": {"SPATIAL_INDEX": "NO"}}.get((tmp_path / name).suffix, {})
    (tmp_path / "made").mkdir()
    made = tmp_path / "made" / ("a.gpkg" if name.endswith("gpkg") else name)
    two_roads().astype({"speed": "int32", "surface": "int32", "lv_night": float}).to_file(made, **options)
    path = made.rename(tmp_path / name) if name.endswith("gpkg") else made
    model = load([], {"roads": path})
    assert_two_roads(model)
    assert all(file.is_file() for file in model.files)


def test_plain_gml_is_read_without_leaving_files(tmp_path):
    two_roads().to_file(tmp_path / "wegen.gml")
    (tmp_path / "wegen.xsd").unlink()
    assert_two_roads(load([tmp_path / "wegen.gml"]))
    assert [file.name for file in tmp_path.iterdir()] == ["wegen.gml"]


def test_zipped_upper_case_shapefile_with_cut_names(tmp_path):
    roads = two_roads(speed_zv_night=[40, 25]).rename(columns=lambda name: name[:10].upper()).set_geometry("GEOMETRY")
    roads.to_file(tmp_path / "w.shp", encoding="cp1252")
    with zipfile.ZipFile(tmp_path / "levering.ZIP", "w") as archive:
        for suffix in ("shp", "shx", "dbf", "prj"):
            archive.write(tmp_path / f"w.{suffix}", f"export/WEGEN.{suffix.upper()}")
        archive.writestr("leesmij.txt", "Zie de bijlage.")
    model = load([tmp_path / "levering.ZIP"])
    assert_two_roads(model)
    assert list(model["roads"]["speed_zv_night"]) == [40, 25]
    assert model.files == (tmp_path / "levering.ZIP",)


def test_a_shapefile_brings_its_parts_and_needs_them(tmp_path):
    two_roads().to_file(tmp_path / "roads.shp")
    assert {file.suffix for file in load([tmp_path / "roads.shp"]).files} == {".shp", ".shx", ".dbf", ".prj", ".cpg"}
    (tmp_path / "roads.dbf").unlink()
    assert "lacks its .dbf" in refusal(tmp_path / "roads.shp")


def test_a_cut_name_with_several_meanings_is_refused():
    assert "cut short" in refusal(roads=two_roads(snelheid_l=[50, 50]))


def test_dutch_names_in_any_case_and_with_units(tmp_path):
    names = {"lv_day": "LV Dag", "mv_night": "Middelzwaar-nacht", "speed": "Snelheid (km/u)", "surface": "WEGDEK"}
    two_roads().rename(columns=names).to_file(tmp_path / "model.gpkg", layer="Wegen")
    assert_two_roads(load([tmp_path / "model.gpkg"]))


def test_two_columns_with_one_meaning_are_refused_until_one_is_chosen(tmp_path):
    two_roads(snelheid=[70, 70]).to_file(tmp_path / "roads.gpkg")
    assert "both mean 'speed'" in refusal(tmp_path / "roads.gpkg")
    path = project(tmp_path, 'inputs = ["roads.gpkg"]\n[layers.roads.columns]\nspeed = "snelheid"')
    assert list(load([path])["roads"]["speed"]) == [70, 70]


def test_unknown_layers_and_misspelt_columns_are_noted(tmp_path):
    two_roads(tunel=[0, 1]).to_file(tmp_path / "model.gpkg", layer="roads")
    frame([square()], height=[5]).to_file(tmp_path / "model.gpkg", layer="bildings")
    warnings = " ".join(str(note) for note in load([tmp_path / "model.gpkg"]).notes if note.severity == "warning")
    assert "Did you mean 'buildings'?" in warnings
    assert "Did you mean 'tunnel'?" in warnings


def test_a_layer_is_chosen_by_name(tmp_path):
    two_roads().to_file(tmp_path / "model.gpkg", layer="2030")
    two_roads(speed=[80, 80]).to_file(tmp_path / "model.gpkg", layer="2040")
    assert "2030, 2040" in refusal(roads=tmp_path / "model.gpkg")
    assert "Nothing in it has the name of a layer" in refusal(tmp_path / "model.gpkg")
    assert_two_roads(load([], {"wegen": f"{tmp_path / 'model.gpkg'}|layername=2030"}))


def test_inputs_add_up_once_and_a_given_layer_replaces_them(tmp_path):
    two_roads().to_file(tmp_path / "a.gpkg", layer="roads")
    two_roads(id=["c", "d"]).to_file(tmp_path / "b.gpkg", layer="roads")
    inputs = [tmp_path / "a.gpkg", tmp_path / "b.gpkg", tmp_path / "a.gpkg"]
    assert list(load(inputs)["roads"]["id"]) == ["a", "b", "c", "d"]
    model = load(inputs, {"roads": two_roads()})
    assert_two_roads(model)
    assert noted(model, "layer-replaced") == []


def test_a_table_without_geometry_is_a_layer(tmp_path):
    trains = {"rail_id": [7], "period": ["Dag"], "category": [8], "units": [12.5], "speed": [100]}
    pyogrio.write_dataframe(pd.DataFrame(trains), tmp_path / "model.gpkg", layer="treinen")
    row = load([tmp_path / "model.gpkg"])["trains"].iloc[0]
    assert (row["rail_id"], row["period"], row["units"]) == ("7", "day", 12.5)


def test_the_callers_frame_is_left_alone():
    roads = two_roads(speed=["50", "-999"]).to_crs(4326)
    before = roads.copy(deep=True)
    load([], {"roads": roads})
    pd.testing.assert_frame_equal(roads, before)


def test_geojson_with_numbers_and_text_in_one_column(tmp_path):
    content = json.loads(two_roads().to_json(drop_id=True))
    del content["crs"]
    content["features"][1]["properties"] |= {"speed": "30", "lv_day": "492,25", "surface": "13"}
    (tmp_path / "roads.geojson").write_text(json.dumps(content))
    model = load([tmp_path / "roads.geojson"])
    assert_two_roads(model)
    assert noted(model, "no-crs") == []


def test_curves_in_a_geopackage_are_straightened(tmp_path):
    arc = struct.pack("<BII6d", 1, 8, 3, X - 100, Y, X, Y + 100, X + 100, Y)
    wkb = np.array([arc, shapely.to_wkb(line((0, 0), (5, 0)))], dtype=object)
    heights = [np.array([2.0, 3.0])]
    pyogrio.raw.write(tmp_path / "screens.gpkg", wkb, heights, ["height"], geometry_type="Unknown", crs="EPSG:28992")
    model = load([tmp_path / "screens.gpkg"])
    assert list(model["screens"].length) == pytest.approx([np.pi * 100, 5], rel=1e-3)
    assert noted(model, "curves") is not None


@pytest.mark.parametrize("name", ["a.gpkg", "a.zip", "a.xlsx", "a.fgb", "a.geojson", "a.csv", "a.gml", "a.doc"])
def test_a_damaged_file_is_named(tmp_path, name):
    (tmp_path / name).write_bytes(bytes(range(256)) * 4)
    assert name in refusal(roads=tmp_path / name)


def test_all_problems_are_reported_at_once(tmp_path):
    roads = two_roads(speed=["fast", "50"], lv_day=[-5, 3])
    message = refusal(tmp_path / "absent.gpkg", roads=roads, ground=frame([square()]), screens=frame([square()]))
    for part in ("absent.gpkg: does not exist", "feature a, column 'speed'", "'lv_day'", "'absorption'", "Polygon"):
        assert part in message


def test_an_archive_that_expands_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "ALWAYS_ALLOWED", 1_000_000)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("roads.csv", bytes(5_000_000))
    assert "the limits are 20 GB and 500 times" in refusal(tmp_path / "a.zip")


def test_an_archive_with_too_many_files_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for number in range(archives.MAX_MEMBERS + 1):
            archive.writestr(f"{number}.csv", "")
    assert "the limit is 10,000" in refusal(tmp_path / "a.zip")
