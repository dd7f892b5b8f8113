"""The container and the XML: what is accepted, and how the rest is refused."""

import contextlib
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisemap.model.notes import InputError, Notes
from noisemap.register.read import is_imgeluid, read_imgeluid, stream
from noisemap.register.read.stream import features

from helpers.imgeluid_files import document, feature, gml_id, line, point, read, road, system, tags, write


def zipped(path, compression=zipfile.ZIP_DEFLATED, **members):
    with zipfile.ZipFile(path, "w", compression) as archive:
        for name, text in members.items():
            archive.writestr(name.replace("_", "."), text)
    return path


@pytest.mark.parametrize("version", ["3.0", "3.1", "3.2.1"])
def test_any_third_version_is_read(tmp_path, version):
    assert [found.type for found in features(write(tmp_path, road("a"), version=version))] == ["WegdeelBGE"]


def test_another_version_is_named(tmp_path):
    path = write(tmp_path, road("a"), version="2.0")
    assert is_imgeluid(path)
    with pytest.raises(InputError, match=r"is IMGeluid 2\.0; only 3\.x"):
        list(features(path))


def test_every_gml_file_of_a_zip_is_read(tmp_path):
    path = zipped(tmp_path / "a.zip", one_gml=document(road("a")), two_GML=document(road("b")), read_txt="")
    assert read_imgeluid(path, Notes())[0]["roads"]["id"].tolist() == ["a", "b"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1"])
def test_encodings(tmp_path, encoding):
    start = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>'
    (path := tmp_path / "a.gml").write_bytes((start + document(road("a", naam="Curaçaoweg"))).encode(encoding))
    assert is_imgeluid(path)
    assert read_imgeluid(path, Notes())[0]["roads"]["name"].tolist() == ["Curaçaoweg"]


def test_other_gml_and_other_archives_are_not_imgeluid(tmp_path):
    (tmp_path / "a.gml").write_text('<FeatureCollection xmlns="http://www.opengis.net/gml/3.2"/>')
    assert not is_imgeluid(tmp_path / "a.gml")
    assert not is_imgeluid(zipped(tmp_path / "a.zip", roads_shp="x"))


@pytest.mark.parametrize("declaration", ['<!ENTITY e "text">', '<!ENTITY e SYSTEM "beside.txt">'])
def test_a_doctype_is_refused(tmp_path, declaration):
    (tmp_path / "beside.txt").write_text("text")
    (path := tmp_path / "a.gml").write_text(f"<!DOCTYPE x [{declaration}]>" + document(road("a", naam="&e;")))
    with pytest.raises(InputError, match="has a DOCTYPE"):
        list(features(path))


@pytest.mark.parametrize("depth", [40, 300, 50_000])
def test_depth_is_limited(tmp_path, depth):
    with pytest.raises(InputError, match="more than 32 deep"):
        list(features(write(tmp_path, road("a", naam="<a>" * depth + "</a>" * depth))))


def test_the_size_of_one_object_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(stream, "MAX_OBJECT", 1 << 20)
    with pytest.raises(InputError, match="object of more than 1 MB"):
        list(features(write(tmp_path, road("a", naam="x" * (2 << 20)))))


def test_expansion_is_limited(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive, archive.open("a.gml", "w") as file:
        for _ in range(110):
            file.write(b" " * (1 << 20))
    with pytest.raises(InputError, match="times its size"):
        list(features(tmp_path / "a.zip"))


def test_damaged_and_unusual_archives(tmp_path):
    with pytest.raises(InputError, match="plain Deflate"):
        list(features(zipped(tmp_path / "a.zip", zipfile.ZIP_BZIP2, a_gml=document(road("a")))))
    whole = zipped(tmp_path / "a.zip", a_gml=document(road("a"))).read_bytes()
    for damaged in (whole[:200], whole[:80] + bytes(20) + whole[100:]):
        (tmp_path / "a.zip").write_bytes(damaged)
        with pytest.raises(InputError, match=r"a\.zip"):
            list(features(tmp_path / "a.zip"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty or no XML"),
        ("roads", "a.gml"),
        (document(), "no IMGeluid objects"),
        (document(road("a"))[:-30], "line 2"),
    ],
)
def test_malformed_files(tmp_path, text, message):
    (path := tmp_path / "a.gml").write_text(text)
    with pytest.raises(InputError, match=message):
        list(features(path))


def test_finished_objects_are_freed(tmp_path):
    path = write(tmp_path, *(road(f"r{number}") for number in range(1000)))
    held = [len(found.element.getroottree().getroot()) for found in features(path)]
    assert len(held) == 1000
    assert max(held) < 100


def test_an_object_inside_another_becomes_a_link(tmp_path):
    outer = feature("Basisgeluidemissieobject", "s", basisgeluidemissiewaarde=100, geluidemissieobject=road("a"))
    found = [(item.type, item.links("geluidemissieobject")) for item in features(write(tmp_path, outer))]
    assert found == [("WegdeelBGE", []), ("Basisgeluidemissieobject", [gml_id("a")])]


def test_an_unknown_type_is_reported(tmp_path):
    _, notes = read(tmp_path, road("a"), feature("Zweefmolen", "z"))
    assert notes["imgeluid-unknown"].features == ("12345678.z",)


def curve(*segments):
    return f"<gml:Curve {system(2)}><gml:segments>{''.join(segments)}</gml:segments></gml:Curve>"


def test_the_segments_of_a_curve_are_joined(tmp_path):
    segments = (tags(**{"gml:LineStringSegment": tags(**{"gml:posList": text})}) for text in ("0 0 1 0", "1 0 1 5"))
    assert read(tmp_path, road("a", curve(*segments)))[0]["roads"].geometry[0].wkt == "LINESTRING (0 0, 1 0, 1 5)"


@pytest.mark.parametrize(
    ("geometry", "message"),
    [
        (curve("<gml:Arc><gml:posList>0 0 1 1 2 0</gml:posList></gml:Arc>"), "straight segments only"),
        (line((0, 0), (1, 0)).replace("28992", "4326"), "not in RD New"),
        (line((0, 0), (1, 0)).replace("155001 ", ""), "3 coordinates"),
        (line((0, 0), (1, 0)).replace("155001", "NaN"), "not a number"),
        (line((0, 0), (1, 0)).replace("155001", "155001,5"), "not a number"),
        (line((0, 0)), "fewer than 2 points"),
        (point(0, 0).replace(system(2), ""), "no srsName"),
    ],
)
def test_bad_geometry_names_its_object(tmp_path, geometry, message):
    with pytest.raises(InputError, match=f"file.gml, WegdeelBGE, feature 12345678.a: rijlijn .*{message}"):
        read(tmp_path, road("a", geometry))


def test_a_bad_number_names_its_property(tmp_path):
    with pytest.raises(InputError, match="aantalVerkeersgegevensWegDagLicht is not a number"):
        read(tmp_path, road("a", light="12,5"))


@given(st.data())
def test_a_mangled_file_gives_tables_or_an_input_error(tmp_path_factory, data):
    text = document(road("a", line((0, 0, 1), (9, 0, -999))))
    start = data.draw(st.integers(0, len(text)))
    text = text[:start] + data.draw(st.text('<>/"& 0-.e', max_size=3)) + text[start + data.draw(st.integers(0, 40)) :]
    (path := tmp_path_factory.mktemp("mangled") / "a.gml").write_text(text)
    with contextlib.suppress(InputError):
        assert set(read_imgeluid(path, Notes())[0]) <= {"roads"}
