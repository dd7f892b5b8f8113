"""The report, the workbook and the QGIS project. tests/qgis/ opens the last in QGIS itself."""

import base64
import hashlib
import re
import zipfile
from xml.etree import ElementTree

import geopandas as gpd
import lxml.html
import numpy as np
import openpyxl
import pandas as pd
import pytest
import rasterio
import shapely
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pyproj import CRS

import noisemap
from noisemap.model.language import speaking
from noisemap.read.background import background_pixels
from noisemap.write import workbook
from noisemap.write.column_titles import column_title
from noisemap.write.geopackage import write_geopackage
from noisemap.write.listings import Listing
from noisemap.write.pictures.sheet import Sheet
from noisemap.write.pictures.street_names import placed_names
from noisemap.write.pictures.zoomable import UNITS, on_screen
from noisemap.write.qgis_project import write_qgis_project
from noisemap.write.styles import Symbol

from helpers.command_line import HOSTILE, X, Y, roads

NAME = HOSTILE + " [% 6*7 %]\x01"


def picture(path, left=X - 100, **profile):
    """200 m square: red in its west half and blue in its east half."""
    pixels = np.zeros((3, 20, 20), np.uint8)
    pixels[0, :, :10] = pixels[2, :, 10:] = 255
    place = {"crs": "EPSG:28992", "transform": rasterio.Affine(10, 0, left, 0, -10, Y + 100)} | profile
    with rasterio.open(path, "w", "GTiff", 20, 20, 3, dtype="uint8", **place) as file:
        file.write(pixels)
    return path


def project_of(path):
    with zipfile.ZipFile(path) as archive:
        return ElementTree.fromstring(archive.read("project.qgs"))


@pytest.fixture(scope="module")
def monitored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("monitored")
    given = {"name": ["Dijk", NAME], "surface": ["1", "13"], "speed": [50.0, 30.0]}
    noisemap.base_emission(roads=roads("a", "b", **given), source="gemeentewegen", out=folder / "base.gpkg")
    noisemap.base_emission(
        roads=roads("a", "b", **given, lv_day=[600, 1200], lv_evening=[300, 600], lv_night=[80, 160]),
        base=folder / "base.gpkg",
        out=folder / "later.gpkg",
        source="gemeentewegen",
        authority=NAME,
        year=2025,
        background=picture(folder / "topo.tif"),
    )
    return folder


def test_the_report_opens_with_who_when_and_the_conclusion(monitored):
    page = lxml.html.parse(monitored / "later.report.html").getroot()
    particulars = dict(zip(page.xpath("//dt/text()"), page.xpath("//dd/text()"), strict=True))
    assert particulars["Competent authority"].startswith(HOSTILE)
    assert (particulars["Author"], particulars["Year of the data"]) == ("not stated", "2025")
    assert "IVd" in particulars["Versions of the law"] and "IVf" not in particulars["Versions of the law"]
    assert page.findtext(".//h2") == "Conclusion"
    assert page.findtext(".//div[@class='conclusion']/p").startswith("Of the 2 sections compared, 1 is more than 1.5")
    # 12 x 600 + 4 x 300 + 8 x 80 vehicles, of which 640 at night.
    dijk = page.xpath("//section//tr[td='Dijk']/td/text()")
    assert dijk[4:] == ["0.0", "Not exceeded", "9,040", "0", "0", "7.1", "50", "Referentiewegdek"]
    assert "Dijk" in page.xpath("//svg//text/text()")


def test_the_only_script_is_our_own_and_nothing_comes_from_elsewhere(monitored):
    page = lxml.html.parse(monitored / "later.report.html").getroot()
    (script,) = page.xpath("//script/text()")
    (policy,) = page.xpath("//meta[@http-equiv]/@content")
    assert f"script-src 'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'" in policy
    assert [link[:15] for link in page.xpath("//@href | //@src")] == ["data:image/jpeg"]


def test_the_workbook_has_numbers_as_numbers_and_names_as_text(monitored):
    sheet = openpyxl.load_workbook(monitored / "later.tables.xlsx")["Sections"]
    row = {heading.value: cell for heading, cell in zip(sheet[1], sheet[2], strict=True)}
    assert (row["Name"].data_type, row["Name"].value[: len(HOSTILE)]) == ("s", HOSTILE)
    assert row["Vehicles per day"].value == 2 * 9040
    assert row["Difference (dB)"].value == pytest.approx(3, abs=0.11)


@settings(max_examples=8)
@given(st.text(st.characters(codec="utf-8", exclude_categories=["C"]), min_size=1))
@example("=1+1")
@example("{=SUM(1)}")
@example("https://example.org")
@example("007")
@example("<r><t>a</t></r>")
def test_any_text_stays_text_in_a_workbook(tmp_path_factory, text):
    path = tmp_path_factory.mktemp("book") / "x.xlsx"
    workbook.write_workbook(path, {text: pd.DataFrame({text: [text, None], "level": [np.nan, 53.004]})})
    (heading, _), (cell, empty), (_, level) = openpyxl.load_workbook(path).active.iter_rows()
    assert (heading.data_type, cell.data_type, cell.hyperlink) == ("s", "s", None)
    assert (cell.value.strip(), empty.value, level.value) == (text.strip(), None, 53.004)


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "ROWS_PER_SHEET", 2)
    workbook.write_workbook(tmp_path / "x.xlsx", {"a": pd.DataFrame({"n": range(5)})})
    sheets = pd.read_excel(tmp_path / "x.xlsx", sheet_name=None)
    assert {name: rows["n"].tolist() for name, rows in sheets.items()} == {"a": [0, 1], "a (2)": [2, 3], "a (3)": [4]}


def test_the_project_has_relative_paths_the_answer_on_top_and_a_layout(monitored):
    project = project_of(monitored / "later.qgz")
    sources = [layer.get("source") for layer in project.iter("layer-tree-layer")]
    assert sources == ["./later.gpkg|layername=monitoring", "./later.gpkg|layername=roads", "./topo.tif"]
    assert project.find(".//alias[@field='difference']").get("name") == "Difference (dB)"
    assert project.find(".//maplayer[@type='raster']/pipe/huesaturation").get("grayscaleMode") != "0"
    (footer,) = (text for item in project.iter("LayoutItem") if HOSTILE in (text := item.get("labelText", "")))
    assert "[%" not in footer


def test_mixed_shapes_get_a_layer_each_and_the_view_is_that_of_the_map(tmp_path):
    def layer(*shapes, **columns):
        return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=28992)

    layers = {
        "industry": layer(shapely.Point(X, Y), shapely.box(X, Y, X + 9, Y + 9)),
        "buildings": layer(shapely.box(X + 5000, Y, X + 5009, Y + 9)),
        "lden_bands": layer(shapely.box(X, Y, X + 100, Y + 100), low=[50]),
    }
    write_geopackage(tmp_path / "a.gpkg", layers)
    write_qgis_project(tmp_path / "a.qgz", [tmp_path / "a.gpkg"], ["buildings", "lden_bands"], CRS(28992), ("",) * 3)
    project = project_of(tmp_path / "a.qgz")
    symbols = {own.findtext("layername"): own.findall(".//symbol") for own in project.iter("maplayer")}
    assert [symbol.get("type") for symbol in symbols["Industry (point)"]] == ["marker"]
    assert [symbol.get("type") for symbol in symbols["Industry (polygon)"]] == ["fill"]
    assert X + 100 <= float(project.findtext("mapcanvas/extent/xmax")) < X + 200


def test_a_list_has_flags_as_words_and_coordinates_as_a_gis_takes_them():
    rows = pd.DataFrame({"x": [168512.0, 168513.0], "sensitive": [1.0, np.nan], "lden": [53.04, 60.0]})
    with speaking("nl"):
        assert Listing("", rows).printed().rows == [["168512", "ja", "53,0"], ["168513", "–", "60,0"]]


def test_a_project_that_was_saved_in_qgis_is_kept(tmp_path):
    for _ in range(2):
        noisemap.base_emission(roads=roads(), out=tmp_path / "x.gpkg")
    assert [file.name for file in tmp_path.glob("*.qgz")] == ["x.qgz"]
    with zipfile.ZipFile(tmp_path / "x.qgz", "w") as archive:
        archive.writestr("x.qgs", "mine")
    noisemap.base_emission(roads=roads(), out=tmp_path / "x.gpkg")
    assert zipfile.ZipFile(tmp_path / "x.qgz").namelist() == ["x.qgs"]
    assert project_of(tmp_path / "x.new.qgz").find(".//layer-tree-layer") is not None


def test_a_background_lies_in_its_place(tmp_path):
    pixels = background_pixels(picture(tmp_path / "a.tif"), (X - 100, Y - 50, X + 200, Y + 50), CRS(28992), 30)
    assert pixels[5, [4, 15, 25]].tolist() == [[255, 0, 0], [0, 0, 255], [255, 255, 255]]


def test_a_wrong_background_is_told_before_the_work(tmp_path, caplog):
    (tmp_path / "text.tif").write_text("<VRTDataset/>")
    for name, message in (("absent.tif", "does not exist"), ("text.tif", "cannot be read as a GeoTIFF")):
        with pytest.raises(noisemap.InputError, match=message):
            noisemap.base_emission(roads=roads(), background=tmp_path / name)
    noisemap.base_emission(roads=roads(), background=picture(tmp_path / "far.tif", left=X + 5000))
    assert "does not reach the sources" in caplog.text


def test_the_map_on_screen_has_the_shapes_in_their_place():
    sheet = Sheet((0, 0, 1000, 800), CRS(28992), "", "")
    sheet.features([shapely.LineString([(100, 100), (500, 100), (500, 700)])], Symbol("#000000"))
    ((outline, _, _),) = on_screen(sheet)["drawn"][0].paths
    corners = np.array(re.findall(r"-?\d+", outline), int).reshape(-1, 2).cumsum(axis=0) * 1000 / UNITS
    assert corners.tolist() == [[100, 700], [500, 700], [500, 100]]


def test_street_names_are_upright_and_keep_clear_of_each_other():
    streets = {f"Straat {n}": np.array([shapely.LineString([(300, 100 + n), (0, 100 + n)])]) for n in range(60)}
    names = placed_names(streets, (0, 0, 300, 300), letter=10)
    assert {round(name.angle) for name in names} == {0}
    assert len(names) > 2 and np.diff(sorted(name.y for name in names)).min() >= 10


def test_no_name_stands_across_the_turn_between_two_carriageways():
    loop = np.array([shapely.LineString([(0, 145), (200, 145), (200, 155), (0, 155)])])
    assert all(round(name.angle) == 0 for name in placed_names({"Laan": loop}, (0, 0, 300, 300), letter=10))


def test_column_titles_are_put_together():
    assert (column_title("lden_roads_rounded"), column_title("my_own_day")) == (
        "Lden (dB), roads, rounded",
        "my_own_day",
    )
    with speaking("nl"):
        assert [column_title(name) for name in ("lv_night", "lanes")] == [
            "Lichte voertuigen per uur, nacht",
            "Rijstroken",
        ]
