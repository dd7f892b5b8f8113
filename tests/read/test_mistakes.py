"""What goes wrong in practice, and the words that it gets."""

import gc
import zipfile

import openpyxl
import pytest
import shapely

import noisemap
from noisemap.model.layers import FLOWS
from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.model.validation import validated
from noisemap.read.load import load
from noisemap.read.project import read_project

from helpers.user_files import (
    X,
    Y,
    assert_two_roads,
    frame,
    line,
    noted,
    project,
    refusal,
    roads_along,
    square,
    two_roads,
)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("wegen.shx", "x", "Give the .shp"),
        ("studie.qgz", "x", "holds no data"),
        ("wegen.xls", "x", "Save it as .xlsx"),
        ("wegen.7z", "x", "Unpack it"),
        ("ahn.tif", "x", "--terrain"),
        ("wegen.dwg", "x", "as a GeoPackage"),
        ("wegen.csv", "<!DOCTYPE html><html>", "failed download"),
        ("wegen.gpkg", "version https://git-lfs.github.com/spec/v1", "Git LFS"),
        ("wegen.gpkg", "id;speed", "not a .gpkg file"),
        ("wegen.geojson", "<OGRVRTDataSource></OGRVRTDataSource>", "data elsewhere"),
    ],
)
def test_a_file_of_the_wrong_kind(tmp_path, name, content, cause):
    (tmp_path / name).write_text(content)
    message = refusal(roads=tmp_path / name)
    assert message.startswith(name) and cause in message


def test_a_path_that_is_nearly_right(tmp_path):
    two_roads().to_file(tmp_path / "w.gpkg", layer="roads")
    assert "Did you mean 'w.gpkg'" in refusal(tmp_path / "w")
    assert "web address" in refusal(roads="https://example.invalid/wfs")
    assert "'where'" in refusal(roads=f'{tmp_path}/w.gpkg|layername=roads|subset="speed" > 30')
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        archive.writestr("inner.pdf", "x")
    assert "only inner.pdf" in refusal(tmp_path / "download.zip")


@pytest.fixture
def workbook(tmp_path):
    def saved(change):
        two_roads(slope=[0, 0]).to_wkt().to_excel(tmp_path / "w.xlsx", index=False)
        book = openpyxl.load_workbook(tmp_path / "w.xlsx")
        change(book, {cell.value: book.active.cell(2, cell.column) for cell in book.active[1]})
        book.save(tmp_path / "w.xlsx")
        return tmp_path / "w.xlsx"

    return saved


def test_a_formula_without_outcome_is_not_an_empty_cell(workbook):
    def formula(_, cells):
        cells["lv_day"].value = "=600*2"

    assert "cell C2: has a formula that was never computed" in refusal(roads=workbook(formula))


def test_a_cell_that_shows_a_percentage_is_read_as_shown(workbook):
    def percentage(_, cells):
        cells["slope"].value, cells["slope"].number_format = 0.04125, "0.0%"

    assert list(load([], {"roads": workbook(percentage)})["roads"]["slope"]) == [4.125, 0]


def test_a_sheet_of_explanations_is_passed_over(workbook):
    model = load([], {"roads": workbook(lambda book, _: book.create_sheet("Uitleg", 0).append(["Model 2030"]))})
    assert_two_roads(model)
    assert noted(model, "sheet") is not None


def test_units_in_cells():
    assert_two_roads(load([], {"roads": two_roads(speed=["50 km/u", "30km/h"])}))
    assert list(load([], {"ground": frame([square()], absorption=["25 %"])})["ground"]["absorption"]) == [0.25]


def test_one_windows_byte_does_not_garble_the_other_names(tmp_path):
    data = two_roads(name=["Curaçaostraat", "@"]).to_wkt().to_csv(index=False).encode().replace(b"@", b"\xe9")
    (tmp_path / "wegen.csv").write_bytes(data)
    assert list(load([tmp_path / "wegen.csv"])["roads"]["name"]) == ["Curaçaostraat", "é"]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_geojson_saved_from_notepad(tmp_path, encoding):
    (tmp_path / "wegen.geojson").write_text(two_roads().to_json(ensure_ascii=False), encoding=encoding)
    assert_two_roads(load([tmp_path / "wegen.geojson"]))


def test_a_geojson_feature_that_gdal_skips_is_missed(tmp_path):
    (tmp_path / "wegen.geojson").write_text(two_roads().to_json().replace('"Feature"', '"feature"', 1))
    assert noted(load([tmp_path / "wegen.geojson"]), "features-skipped") is not None


@pytest.mark.parametrize("name", ["wegen.gpkg", "wegen.fgb"])
def test_windows_text_in_a_format_that_should_be_utf8(tmp_path, name):
    two_roads(name=["Cura@aostraat", "Brink"]).to_file(path := tmp_path / name, SPATIAL_INDEX="NO")
    path.write_bytes(path.read_bytes().replace(b"Cura@", b"Cura\xe7"))
    assert_two_roads(load([path]))


def test_a_fault_in_a_joined_column_names_that_file_and_the_key(tmp_path):
    two_roads(wvk=[601, 602]).drop(columns=["id", "speed"]).to_file(tmp_path / "net.gpkg")
    (tmp_path / "wkd.csv").write_text("wvk;snelheid\n601;50\n602;stapvoets\n")
    text = '[layers.roads]\nfile = "net.gpkg"\njoin = { file = "wkd.csv", key = "wvk" }'
    assert "net.gpkg with wkd.csv, feature 602, column 'snelheid'" in refusal(project(tmp_path, text))


@pytest.mark.parametrize("code", [28991, 31370])
def test_rd_coordinates_under_the_label_of_a_neighbour(code):
    assert "look like RD New" in refusal(roads=two_roads().set_crs(code, allow_override=True))


def test_a_road_that_is_also_there_in_pieces_is_flagged():
    whole, pieces = line((0, 0), (100, 0)), [line((40, 0.03), (0, 0.03)), line((40, 0), (70, 0), (100, 0))]
    others = [line((0, 3), (100, 3)), line((50, -50), (50, 50)), line((100, 0), (100.3, 0))]
    assert noted(load([], {"roads": roads_along(whole, *pieces, *others)}), "duplicate") == ["0", "1", "2"]


def test_a_building_on_two_map_sheets_is_flagged():
    a, b, c, d = square().exterior.coords[:4]
    shapes = [square(), square().reverse(), shapely.Polygon([a, b, c]), shapely.Polygon([a, c, d])]
    assert noted(load([], {"buildings": frame(shapes, height=9)}), "duplicate") == ["0", "1"]


def test_traffic_that_is_zero_everywhere_or_looks_like_a_marker():
    assert noted(load([], {"roads": two_roads(**dict.fromkeys(FLOWS, 0))}), "no-traffic") is not None
    assert noted(load([], {"roads": two_roads(lv_day=[999, 9999])}), "marker-like") == ["b"]


def test_a_ring_becomes_a_line():
    assert list(load([], {"roads": roads_along(square().exterior)})["roads"].geom_type) == ["LineString"]


@pytest.mark.parametrize(
    ("ids", "repeated"), [([1, 2, 3], None), ([3, 1, 2], None), ([1, 2, 2], ["2"]), (["a", "b", "a"], ["a"])]
)
def test_receivers_that_share_an_id(ids, repeated):
    receivers = frame([shapely.Point(X + n, Y) for n in range(3)], id=ids, height=4)
    assert noted(load([], {"receivers": receivers}), "same-id") == repeated


@pytest.mark.parametrize(
    ("odd", "code"),
    [
        (shapely.Point(), "no-geometry"),
        (shapely.Point(X, float("nan")), "bad-coordinate"),
        (shapely.Point(0, 0), "stray"),
    ],
)
def test_one_odd_point_among_sound_ones(odd, code):
    receivers = frame([shapely.Point(X, Y), odd, shapely.Point(X + 1, Y)], height=4)
    assert noted(load([], {"receivers": receivers}, strict=False), code) == ["1"]


def test_the_garbage_collector_is_left_as_it_was(tmp_path):
    two_roads().to_file(tmp_path / "wegen.gpkg")
    for prepare, is_frozen in ((gc.unfreeze, False), (gc.freeze, True)):
        prepare()
        load([tmp_path / "wegen.gpkg"])
        assert (gc.isenabled(), gc.get_freeze_count() > 0) == (True, is_frozen)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[settings]\ninputs = ["w.gpkg"]', "top of the file"),
        ('source = "rijkswegen"', r"under \[settings\]"),
        ('[roads]\nfile = "w.gpkg"', r"to \[layers.roads\]"),
        ("[settings]\nmax_distance = 1.500", "1.500 is ambiguous.*Write 1500"),
        ("[settings]\ndefault_ground = true", "not a number"),
        ("[jobs]\n[jobs]", r"under \[\[jobs\]\]"),
        ("[layers.roads.columns]\nspeed = 50", "layers.roads.columns.speed.*under 'values'"),
        ('[layers.roads.columns]\nMAXSHD = "speed"', 'speed = "MAXSHD"'),
        ('[layers.roads.columns]\ncrs = "RD"', r"right under \[layers.roads\]"),
        ("[layers.roads.traffic]\nhourly = [6,5, 3,5, 1]", "at most 3 values.*decimal point"),
        ("[layers.roads.values]\ndaily = 12.500", "given value of 'daily': '12.500' is ambiguous"),
        ("[layers.roads.values]\nid = 1", "same id"),
        ("[layers.buildings.traffic]\nshares = [90, 6, 4]", "which is for roads"),
    ],
)
def test_a_slip_in_a_project(tmp_path, text, cause):
    two_roads().to_file(tmp_path / "w.gpkg", layer="roads")
    with pytest.raises(InputError, match=cause):
        load([project(tmp_path, text), tmp_path / "w.gpkg"])


@pytest.mark.parametrize(
    "text", ['[layers]\nwegen = "w.gpkg"', '[layers.roads]\nFile = "w.gpkg|layername=net"\nvalues.width = 7.500']
)
def test_short_and_loose_ways_to_name_a_layer(tmp_path, text):
    two_roads().to_file(tmp_path / "w.gpkg", layer="net")
    assert_two_roads(load([project(tmp_path, text)]))


def test_values_only_fill_gaps_and_override_replaces(tmp_path):
    two_roads().to_file(tmp_path / "w.gpkg")
    text = '[layers.roads]\nfile = "w.gpkg"\nvalues.speed = 70\noverride.wegdek = 17'
    model = load([project(tmp_path, text)])
    assert (list(model["roads"]["speed"]), list(model["roads"]["surface"])) == ([50, 30], ["17", "17"])
    assert noted(model, "given-unused") is not None


def test_a_padded_number_is_refused_only_where_it_could_be_thousands(tmp_path):
    text = '[settings]\nheight = 1.500\ndefault_ground = "0,5"\nmethod = "CNOSSOS"'
    assert read_project(project(tmp_path, text)).settings == {"height": 1.5, "default_ground": 0.5, "method": "cnossos"}
    with pytest.raises(InputError, match="ambiguous"):
        validated(Settings, {"max_distance": "1,500"})


def test_an_override_of_the_speed_names_the_speeds_that_stay(tmp_path):
    two_roads(speed_lv=[None, 50]).to_file(tmp_path / "roads.gpkg")
    text = '[layers.roads]\nfile = "roads.gpkg"\noverride = {{ speed = 30{} }}'
    assert noted(load([project(tmp_path, text.format(""))]), "own-speeds") == ["b"]
    assert noted(load([project(tmp_path, text.format(", speed_lv = 30"))]), "own-speeds") is None


def test_a_base_year_without_a_named_layer_gets_a_remedy_that_works(tmp_path):
    two_roads().to_file(tmp_path / "2026.gpkg")
    with pytest.raises(InputError, match=r"2026\.gpkg: Nothing in it .* --out base\.gpkg"):
        noisemap.base_emission(roads=two_roads(), base=tmp_path / "2026.gpkg")
