"""No file opens a connection. The links lead to a listener of the test's own."""

import json
import os
import socketserver
import threading
from contextlib import suppress

import pyogrio
import pytest

import noisemap
from noisemap.model.notes import InputError
from noisemap.read.load import load

from helpers.downloads import saved, sheet, zipped
from helpers.user_files import assert_two_roads, project, two_roads


@pytest.fixture
def listener(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    calls = []
    with socketserver.TCPServer(("127.0.0.1", 0), lambda *call: calls.append(call)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_address[1]}", calls
        server.shutdown()


def linked_crs(address):
    content = json.loads(two_roads().to_json(drop_id=True))
    return json.dumps(content | {"crs": {"type": "link", "properties": {"href": f"{address}/crs", "type": "ogcwkt"}}})


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_link_to_a_crs_is_not_followed_and_gdal_is_left_as_it_was(tmp_path, listener):
    address, calls = listener
    path = saved(tmp_path / "wegen.geojson", linked_crs(address))
    assert_two_roads(load([path]))
    assert_two_roads(load([saved(tmp_path / "a.zip", zipped({"wegen.json": linked_crs(address)}))]))
    assert (calls, os.environ["no_proxy"]) == ([], "127.0.0.1")
    with suppress(pyogrio.errors.DataSourceError):
        pyogrio.read_info(path)
    assert calls


@pytest.mark.parametrize("name", ["wegen.gml", "wegen.json", "wegen.kml", "wegen.tab"])
def test_a_schema_is_not_fetched(tmp_path, listener, name):
    address, calls = listener
    two_roads().to_file(tmp_path / "wegen.gml")
    text = (tmp_path / "wegen.gml").read_text(encoding="utf-8")
    request = f"{address}/wfs?SERVICE=WFS&amp;VERSION=1.0.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=ogr:wegen"
    text = text.replace("wegen.xsd", request).replace("ogr:FeatureCollection", "wfs:FeatureCollection")
    path = saved(tmp_path / name, text.replace("xmlns:ogr", 'xmlns:wfs="http://www.opengis.net/wfs" xmlns:ogr'))
    include = f'<xs:include schemaLocation="{address}/a.xsd"/>'
    saved(tmp_path / "wegen.xsd", f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">{include}</xs:schema>')
    if name.endswith((".gml", ".json")):
        assert_two_roads(load([path]))
    else:
        with suppress(InputError):
            load([path])
    assert calls == []


def test_what_lies_beside_a_raster_is_not_followed(tmp_path, listener):
    address, calls = listener
    path = sheet(tmp_path / "a.tif", lambda x, y: 2.0, cell=20)
    band = f"<SimpleSource><SourceFilename>/vsicurl/{address}/b.tif</SourceFilename></SimpleSource>"
    flags = '<Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>'
    mask = f'{flags}<VRTRasterBand dataType="Byte" band="1">{band}</VRTRasterBand>'
    saved(tmp_path / "a.tif.msk", f'<VRTDataset rasterXSize="10" rasterYSize="10">{mask}</VRTDataset>')
    with suppress(InputError):
        load([path], {"roads": two_roads()})
    assert calls == []


def test_check_warns_of_a_scheduler_without_calling_it(tmp_path, listener):
    address, calls = listener[0].replace("http", "tcp"), listener[1]
    two_roads().to_file(tmp_path / "wegen.gpkg")
    job = f'command = "attention-area"\nsource = "gemeentewegen"\nscheduler = "{address}"'
    path = project(tmp_path, f'inputs = "wegen.gpkg"\n[[jobs]]\n{job}')
    warning = noisemap.check(path).query("code == 'scheduler'").iloc[0]
    assert (warning["severity"], address in warning["message"], calls) == ("warning", True, [])
