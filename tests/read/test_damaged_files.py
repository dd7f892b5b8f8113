"""A file that is broken halfway must not pass for a smaller one."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import PureWindowsPath

import pytest

from noisemap.read.completeness import read_only_uri
from noisemap.read.load import load

from helpers.user_files import line, refusal, roads_along

PAGE = 4096


@pytest.fixture(scope="module")
def roads():
    return roads_along(*(line((0, 9 * n), (99, 9 * n)) for n in range(300)), name=[f"straat {n}" for n in range(300)])


@pytest.mark.parametrize(
    ("name", "part"),
    [
        *(("w.shp", f"w.{ending}") for ending in ("shp", "shx", "dbf")),
        *((f"w.{ending}",) * 2 for ending in ("gpkg", "fgb", "gml", "geojson")),
        ("w.tab", "w.dat"),
        ("w.gdb", "w.gdb/a00000009.gdbtable"),
    ],
)
def test_a_file_that_is_cut_short_is_refused(tmp_path, roads, name, part):
    roads.to_file(tmp_path / name, driver={"w.tab": "MapInfo File", "w.gdb": "OpenFileGDB"}.get(name))
    data = (tmp_path / part).read_bytes()
    (tmp_path / part).write_bytes(data[: len(data) * 2 // 3])
    message = refusal(roads=tmp_path / name)
    assert message.startswith(name) and "again" in message


def test_a_geopackage_with_a_blank_page_is_refused(tmp_path, roads):
    roads.to_file(path := tmp_path / "w.gpkg")
    data = path.read_bytes()
    start = data.index(b"straat 200") // PAGE * PAGE
    path.write_bytes(data[:start] + bytes(PAGE) + data[start + PAGE :])
    assert "is damaged" in refusal(roads=path)


def test_a_stale_count_in_a_geopackage_is_no_damage(tmp_path, roads):
    roads.to_file(path := tmp_path / "w.gpkg")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE gpkg_ogr_contents SET feature_count = 400")
    assert len(load([], {"roads": path})["roads"]) == 300


@pytest.mark.parametrize(
    ("path", "uri"),
    [(r"\\server\gis\a b.gpkg", "file:////server/gis/a%20b.gpkg"), (r"C:\gis\#1.gpkg", "file:///C:/gis/%231.gpkg")],
)
def test_a_windows_path_names_no_host_to_sqlite(path, uri):
    assert read_only_uri(PureWindowsPath(path)) == f"{uri}?mode=ro"


def test_a_shapefile_whose_table_lost_rows_is_refused(tmp_path, roads):
    roads.to_file(tmp_path / "w.shp")
    roads[:200].to_file(tmp_path / "fewer.shp")
    shutil.copyfile(tmp_path / "fewer.dbf", tmp_path / "w.dbf")
    assert "300 shapes but 200 rows" in refusal(roads=tmp_path / "w.shp")


@pytest.mark.parametrize(
    ("text", "cause"),
    [("<a>" * 200 + "</a>" * 200, "nested over 100"), ('<!DOCTYPE a [<!ENTITY b "c">]><a/>', "DOCTYPE")],
)
def test_the_limits_of_plain_gml(tmp_path, text, cause):
    (tmp_path / "w.gml").write_text(text)
    assert cause in refusal(roads=tmp_path / "w.gml")
