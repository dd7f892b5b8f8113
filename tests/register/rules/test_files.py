"""The register's rules for the file as a whole, and validation against a schema."""

import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from noisemap.model.notes import InputError
from noisemap.register.read import stream
from noisemap.register.rules.object_types import ABSTRACT, TYPES, all_properties
from noisemap.register.rules.values import UNBOUNDED, Group, Link, Value

from helpers.register_deliveries import DELIVERIES, document, edited, findings, gml_id, notes_of, replaced

TOWN = document(DELIVERIES["town"])
XS = "{http://www.w3.org/2001/XMLSchema}"


@pytest.fixture
def schema(shared):
    return shared / "formats/imgeluid/xsd/IMGeluid.xsd"


def packed(folder, members, name="delivery.zip", method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(folder / name, "w", method) as archive:
        for member, text in members.items():
            archive.writestr(member, text)
    return folder / name


def errors(notes):
    return {note.code for note in notes if note.severity == "error"}


def test_a_sound_zip_passes(tmp_path):
    assert notes_of(packed(tmp_path, {"a" * 36 + ".gml": TOWN}, "b" * 36 + ".zip")) == []


def test_a_zip_must_be_one(tmp_path):
    assert errors(findings(tmp_path, TOWN, name="delivery.zip")) == {"CVGG001"}
    assert errors(notes_of(packed(tmp_path, {"a.gml": TOWN}, method=zipfile.ZIP_BZIP2))) == {"CVGG001"}


def test_damage_inside_a_zip_is_found(tmp_path):
    path = packed(tmp_path, {"a.gml": TOWN}, method=zipfile.ZIP_STORED)
    path.write_bytes(path.read_bytes().replace(b"110.1", b"110.2"))
    assert errors(notes_of(path)) == {"CVGG001"}


@pytest.mark.parametrize("members", [{"a.xml": TOWN}, {"a.gml": TOWN, "b.gml": TOWN}])
def test_a_zip_holds_one_gml(tmp_path, members):
    assert errors(notes_of(packed(tmp_path, members))) == {"CVGG002"}


def test_names_have_at_most_40_characters(tmp_path):
    assert errors(notes_of(packed(tmp_path, {"a" * 37 + ".gml": TOWN}))) == {"CVGG005"}
    assert errors(notes_of(packed(tmp_path, {"a.gml": TOWN}, "b" * 37 + ".zip"))) == {"CVGG005"}


def test_broken_xml_is_the_only_finding(tmp_path):
    assert [note.code for note in findings(tmp_path, TOWN[:-200])] == ["CVGG007"]


def test_a_missing_file_is_no_finding_but_bad_input(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        notes_of(tmp_path / "absent.zip")


@pytest.mark.parametrize("change", [("IMGeluid/3.1", "IMGeluid/3.0"), ("SpoordeelBGE", "Trambaan")])
def test_other_versions_and_types_are_refused(tmp_path, change):
    assert "CVGG008" in errors(findings(tmp_path, replaced("town", *change)))


def test_a_download_is_recognised(shared):
    notes = notes_of(shared / "data/imgeluid/uitleverbestand-geluidaandachtsgebieden.gml")
    assert {"CVGG025", "CVGG119", "register-download"} <= {note.code for note in notes}


@given(st.data())
def test_a_mangled_delivery_gives_findings_not_a_crash(tmp_path_factory, data):
    root = etree.fromstring(document(DELIVERIES[data.draw(st.sampled_from(sorted(DELIVERIES)))]))
    elements = list(root.iter())[1:]
    for index in data.draw(st.lists(st.integers(0, len(elements) - 1), max_size=30)):
        elements[index].clear()
        elements[index].text = data.draw(st.sampled_from(["", "x", "-1", "1e999", "1 2 3", "²"]))
    elements[0].clear()
    assert errors(findings(tmp_path_factory.mktemp("mangled"), etree.tostring(root, encoding="unicode")))


@pytest.mark.parametrize("name", DELIVERIES)
def test_the_sound_deliveries_fit_the_schema(tmp_path, schema, name):
    assert findings(tmp_path, DELIVERIES[name], schema) == []


def test_the_schema_names_the_object(tmp_path, schema):
    content = replaced("town", "<wissel>", '<wissel colour="red">')
    assert findings(tmp_path, content) == []
    (note,) = findings(tmp_path, content, schema)
    assert (note.code, note.severity, note.features) == ("CVGG008", "error", (gml_id("tram"),))
    assert "colour" in note.text


def test_the_schema_covers_what_lies_around_the_objects(tmp_path, schema):
    (note,) = findings(tmp_path, replaced("town", "gml:featureMember>", "gml:member>"), schema)
    assert note.code == "CVGG008" and "member" in note.text


def test_an_unusable_schema_is_bad_input(tmp_path):
    (tmp_path / "a.xsd").write_text("<no-schema/>")
    for name, message in (("a.xsd", "no usable XML schema"), ("b.xsd", "cannot be read")):
        with pytest.raises(InputError, match=message):
            findings(tmp_path, edited("town", "set"), tmp_path / name)


def test_a_schema_is_never_fetched(tmp_path):
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        remote = f'<import namespace="urn:a" schemaLocation="http://127.0.0.1:{server.server_port}/a.xsd"/>'
        (tmp_path / "a.xsd").write_text(f'<schema xmlns="{XS[1:-1]}">{remote}</schema>')
        with pytest.raises(InputError, match="nothing is downloaded"):
            findings(tmp_path, TOWN, tmp_path / "a.xsd")
        server.shutdown()
    assert asked == []


def test_the_reader_and_the_rules_know_the_same_types():
    assert set(TYPES) - set(ABSTRACT) == set(stream.TYPES)


def test_our_description_of_the_types_agrees_with_the_schema(schema):
    root = etree.parse(schema).getroot()
    named = {node.get("name"): node for node in root if node.tag in (f"{XS}complexType", f"{XS}simpleType")}

    def declared(type_name):
        node = named[type_name]
        base = node.find(f"{XS}complexContent/{XS}extension")
        parent = "" if base is None else base.get("base")
        return (declared(parent[4:]) if parent.startswith("img:") else []) + list(node.iter(f"{XS}element"))

    def compare(members, type_name):
        nodes = declared(type_name)
        assert list(members) == [node.get("name") for node in nodes]
        for member, node in zip(members.values(), nodes, strict=True):
            most, own_type = node.get("maxOccurs", "1"), node.get("type", "").removeprefix("img:")
            assert member.least == int(node.get("minOccurs", 1))
            assert member.most == (UNBOUNDED if most == "unbounded" else int(most))
            if isinstance(member.content, Group):
                compare(member.content.members, own_type.replace("PropertyType", "Type"))
            elif isinstance(member.content, Link):
                assert own_type == f"{member.content.target}PropertyType"
            elif isinstance(member.content, Value):
                compare_value(member.content, named.get(own_type, node))
            else:
                assert own_type == f"gml:{member.content.form}PropertyType"

    def compare_value(value, node):
        assert all(value.fits(word.get("value")) for word in node.iter(f"{XS}enumeration"))
        for facet, step in (("minInclusive", -1), ("maxInclusive", 1)):
            for limit in node.iter(XS + facet):
                assert value.fits(limit.get("value")) and not value.fits(f"{float(limit.get('value')) + step:.2f}")
        for digits in node.iter(f"{XS}fractionDigits"):
            stem = node.find(f".//{XS}minInclusive").get("value").ljust(2, ".")
            decimals = int(digits.get("value"))
            assert not value.fits(f"{float(stem) + 10 ** -(decimals + 1):.{decimals + 1}f}")
            assert value.fits(f"{float(stem) + 10**-decimals:.{decimals}f}")

    for name in TYPES:
        compare(all_properties(name), f"{name}Type")
