import csv
import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS

from noisemap.jobs.failure import explained
from noisemap.products.noise_map.bands import EDGES
from noisemap.products.result import Raster
from noisemap.write.geopackage import write_geopackage
from noisemap.write.geotiff import write_geotiff
from noisemap.write.pictures.sheet import scale_length
from noisemap.write.qml import vector_qml
from noisemap.write.styles import LEVEL_EDGES, Style, Symbol, style_for
from noisemap.write.tables import write_csv, write_table
from noisemap.write.words import Words

from helpers.command_line import HOSTILE, receivers, roads


def csv_rows(folder, frame):
    write_csv(folder / "table.csv", frame)
    with (folder / "table.csv").open(encoding="utf-8", newline="") as stream:
        return list(csv.reader(stream))


@pytest.mark.parametrize("text", ["=SUM(1)", "+A1", "-1+2", "@cmd", " =1", "\t1", HOSTILE])
@pytest.mark.parametrize("dtype", ["object", "string", "category"])
def test_formulas_stay_text_in_csv(tmp_path, text, dtype):
    frame = pd.DataFrame({text: pd.Series([text, None, "-12"], dtype=dtype), "level": [-3.5, np.nan, 1]})
    assert csv_rows(tmp_path, frame) == [["'" + text, "level"], ["'" + text, "-3.5"], ["", ""], ["-12", "1"]]


@given(st.text(st.characters(codec="utf-8", exclude_characters="\0")), st.floats(allow_nan=False, allow_infinity=False))
def test_csv_keeps_any_text_and_every_digit(tmp_path_factory, text, level):
    (_, (cell, number)) = csv_rows(tmp_path_factory.mktemp("csv"), pd.DataFrame({"id": [text], "lden": [level]}))
    assert cell in (text, "'" + text)
    assert not cell.startswith(("=", "@"))
    assert float(number) == level


def test_a_long_csv_has_one_heading_and_its_rows_in_order(tmp_path):
    frame = pd.DataFrame({"number": range(50_001)})
    write_csv(tmp_path / "long.csv", frame)
    assert pd.read_csv(tmp_path / "long.csv").equals(frame)


def test_points_get_coordinates_in_csv(tmp_path):
    assert csv_rows(tmp_path, receivers("a")) == [["id", "height", "x", "y"], ["a", "4", "155060", "463010"]]


def test_names_stay_text_in_sql_and_styles(tmp_path):
    style = Style(Symbol("#000000"), "id", categories={HOSTILE: (HOSTILE, Symbol("#ff0000"))}, label='a"b')
    write_geopackage(tmp_path / "x.gpkg", {"roads": roads(HOSTILE), "it's": roads()}, {"it's": style})
    assert gpd.read_file(tmp_path / "x.gpkg", layer="roads")["id"].tolist() == [HOSTILE]
    with closing(sqlite3.connect(tmp_path / "x.gpkg")) as database:
        stored = dict(database.execute("SELECT f_table_name, styleQML FROM layer_styles WHERE useAsDefault"))
    tree = ElementTree.fromstring(stored["it's"])
    assert tree.find(".//category").get("label") == HOSTILE
    assert tree.find(".//text-style").get("fieldName") == 'format_number("a""b", 1)'
    assert tree.find(".//script") is None


def test_layers_keep_their_geometry_type_and_crs(tmp_path):
    square = shapely.box(0, 0, 1, 1)
    shapes = {
        "attention_area": [square, shapely.MultiPolygon([square])],
        "industry": [square, square.centroid],
        "paths": [],
    }
    layers = {name: gpd.GeoDataFrame(geometry=geometry, crs=28992) for name, geometry in shapes.items()}
    write_geopackage(tmp_path / "x.gpkg", {**layers, "table": pd.DataFrame({"empty": [None]})})
    assert dict(pyogrio.list_layers(tmp_path / "x.gpkg")) == {
        "attention_area": "MultiPolygon",
        "industry": "Unknown",
        "paths": "LineString",
        "table": None,
        "layer_styles": None,
    }
    assert pyogrio.read_info(tmp_path / "x.gpkg", layer="industry")["crs"] == "EPSG:28992"


def test_a_stream_is_written_whole_or_raises_its_own_error(tmp_path):
    def parts(error=None):
        yield from (receivers("a").iloc[:0], receivers("a", "b"), receivers("c"))
        if error:
            raise error

    write_geopackage(tmp_path / "x.gpkg", {"points": parts})
    assert gpd.read_file(tmp_path / "x.gpkg", layer="points")["id"].tolist() == ["a", "b", "c"]
    with pytest.raises(KeyboardInterrupt):
        write_geopackage(tmp_path / "y.gpkg", {"points": lambda: parts(KeyboardInterrupt)})


def test_geotiff_is_cloud_optimised_and_in_place(tmp_path):
    blocks = [(10, 600, np.array([[50.5, np.nan], [-np.inf, 61.25]]))]
    write_geotiff(tmp_path / "lden.tif", Raster(1000, 9000, 10, 700, 1200, CRS(28992), lambda: iter(blocks)))
    with rasterio.open(tmp_path / "lden.tif") as file:
        assert (file.crs.to_epsg(), file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"]) == (28992, "COG")
        assert file.overviews(1)
        assert [cell[0] for cell in file.sample([(7005, 8895), (7015, 8885)])] == [50.5, 61.25]
        assert file.read(1, masked=True).count() == 2
    assert sorted(file.name for file in tmp_path.iterdir()) == ["lden.qml", "lden.tif"]


def test_a_level_on_an_edge_is_in_the_higher_class_as_in_the_bands():
    assert LEVEL_EDGES == EDGES
    classes = ElementTree.fromstring(vector_qml(style_for("levels", ["lden"], Words()), [0])).iter("range")
    assert [c.get("label") for c in classes if float(c.get("lower")) <= 55 <= float(c.get("upper"))] == ["55 – 60 dB"]


@given(st.floats(1, 1e6))
def test_the_scale_bar_is_round_and_fits(room):
    length = scale_length(room)
    assert room / 2.5 <= length <= room
    assert f"{length:e}".startswith(("1.000", "2.000", "5.000"))


def test_dutch_numbers():
    assert (Words("nl").number(12345.5), Words("en").number(12345.5), Words("nl").number(100)) == (
        "12.345,5",
        "12,345.5",
        "100",
    )


@pytest.mark.parametrize("room", [0.02, 0.3, 0.6, 0.8, 0.99])
@pytest.mark.parametrize("name", ["x.gpkg", "x.tif", "x.csv"])
def test_no_writer_is_silent_about_a_full_disk(tmp_path, name, room):
    resource = pytest.importorskip("resource")
    levels = np.random.default_rng(1).uniform(40, 80, (140, 140))
    points = gpd.GeoDataFrame(
        {"lden": levels.ravel()}, geometry=gpd.points_from_xy(levels.ravel(), levels.T.ravel()), crs=28992
    )

    def write(path):
        if path.suffix == ".tif":
            write_geotiff(path, Raster(0, 0, 10, 140, 140, CRS(28992), lambda: iter([(0, 0, levels)])))
        else:
            write_table(path, points, "grid_points")

    write(tmp_path / name)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(room * (tmp_path / name).stat().st_size), limits[1]))
    try:
        with pytest.raises((OSError, sqlite3.Error)) as failure:
            write(tmp_path / f"again-{name}")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "full" in explained(failure.value)
