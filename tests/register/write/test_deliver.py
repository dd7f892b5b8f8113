"""What `deliver` makes of awkward input, and what it refuses."""

import datetime
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import noisemap
from noisemap.jobs import delivery_check
from noisemap.methods.sources.road_surfaces import standard_surfaces, surface_number
from noisemap.model.delivery import Delivery
from noisemap.model.kinds import KINDS
from noisemap.model.notes import InputError
from noisemap.model.validation import validated
from noisemap.read.load import load
from noisemap.register.write.determination import write_source_data
from noisemap.register.write.document import zipped_document
from noisemap.register.write.geometry import in_centimetres
from noisemap.register.write.ids import safe
from noisemap.register.write.markup import latin, text_element

from helpers.imgeluid_scenes import (
    BANDS,
    OWNER,
    TRAFFIC,
    document_of,
    found,
    industry,
    layer,
    layers_for,
    line,
    rails,
    roads,
    types_in,
    write_project,
)

HOSTILE = ["A & B <c>", "\"dubbel\" 'enkel'", "=SUM(1)", "<script>alert(1)</script>", "]]><!-- &amp;"]
SECTION = {
    "owner": OWNER,
    "year": 2024,
    "documents": [{"name": "B", "link": "https://example.org", "date": "2025-01-01"}],
}


def deliver(folder, kind="gemeentewegen", layers=None, **options):
    values = noisemap.deliver(write_project(folder, kind, layers, **options), out=folder / "out.zip")
    return values, document_of(folder / "out.zip")


def source_data(folder, kind, **layers):
    """Only the source data, read back, and the codes of the notes on writing them."""
    model = load([], layers)
    with zipped_document(folder / "out.zip", Delivery(**SECTION, name="n"), KINDS[kind], model.notes) as document:
        write_source_data(document, model)
    return noisemap.convert(folder / "out.zip"), {note.code: note for note in model.notes}


def heights(shape):
    return shapely.get_coordinates(shape, include_z=True)[:, 2].tolist()


def test_hostile_names_stay_text(tmp_path):
    lines = [line((0, 30 * number), (60, 30 * number)) for number in range(len(HOSTILE))]
    named = layer(
        lines, id=HOSTILE, name=HOSTILE, description=HOSTILE, section=HOSTILE, **TRAFFIC, speed=50, surface="1"
    )
    _, root = deliver(tmp_path, layers={"roads": named}, document=HOSTILE[3], delivery='organisation = "A & <B>"')
    assert found(root, "//img:WegdeelBGE/img:naam/text()") == found(root, "//img:omschrijving/text()") == HOSTILE
    assert found(root, "//img:Documentverwijzing/img:naam/text() | //img:organisatie/text()") == ["A & <B>", HOSTILE[3]]
    assert not root.xpath("//*[local-name() = 'script'] | //comment()")
    assert all(re.fullmatch(rf"{OWNER}\.[A-Za-z0-9_-]+", name) for name in found(root, "//img:lokaalID/text()"))
    assert noisemap.convert(tmp_path / "out.zip")["roads"]["name"].tolist() == HOSTILE


@given(st.text(min_size=1))
def test_any_text_becomes_latin_text(text):
    root = etree.fromstring(f'<a xmlns:img="b">{text_element("naam", text)}</a>')
    assert (root[0].text, len(root[0])) == (latin(text), 0)
    assert latin(text).encode("iso-8859-1")


def test_other_scripts_are_replaced_and_said(tmp_path):
    layers, notes = source_data(tmp_path, "gemeentewegen", roads=roads(name=["Dvořákstraße ĳ’s 路", "Fryslân"]))
    assert layers["roads"]["name"].tolist() == ["Dvorákstraße ij's ?", "Fryslân"]
    assert notes["delivery-characters"].features == ("a",)


@given(st.sets(st.text(min_size=1, max_size=300), min_size=2, max_size=6))
def test_different_ids_stay_different(names):
    assert len({safe(name) for name in names}) == len(names)
    assert all(re.fullmatch(r"[A-Za-z0-9_-]{1,236}", safe(name)) for name in names)


def test_the_same_input_gives_the_same_bytes_and_order_changes_no_id(tmp_path):
    first, root = deliver(tmp_path / "one")
    deliver(tmp_path / "two")
    assert (tmp_path / "one/out.zip").read_bytes() == (tmp_path / "two/out.zip").read_bytes()
    turned, other = deliver(tmp_path / "three", layers={"roads": roads()[::-1]})
    assert sorted(found(other, "//@gml:id")) == sorted(found(root, "//@gml:id"))
    assert dict(zip(turned["id"], turned["gml_id"], strict=True)) == dict(
        zip(first["id"], first["gml_id"], strict=True)
    )
    assert first["gml_id"][0] == f"NL.img.{OWNER}.gemeentewegen-bge-a.1"
    with zipfile.ZipFile(tmp_path / "one/out.zip") as archive:
        assert [(member.filename, member.compress_type) for member in archive.infolist()] == [("out.gml", 8)]


@given(st.integers(0, 2**32))
def test_polygons_are_valid_in_centimetres(seed):
    """Slivers, spikes and holes a few millimetres wide."""
    random = np.random.default_rng(seed)
    threads = shapely.buffer(shapely.linestrings(random.uniform(0, 1, (6, 3, 2))), random.uniform(0.001, 0.02, 6))
    shape = shapely.affinity.translate(
        shapely.box(0.2, 0.2, 0.8, 0.8).symmetric_difference(shapely.union_all(threads)), 155e3, 463e3
    )
    (rounded,) = in_centimetres(np.array([shape]))
    assert shapely.from_wkt(shapely.to_wkt(rounded, rounding_precision=2)).is_valid
    assert all(
        part.exterior.is_ccw and not any(ring.is_ccw for ring in part.interiors) for part in shapely.get_parts(rounded)
    )
    assert shape.symmetric_difference(rounded).area < 0.01 * shape.length


def test_all_surfaces_have_the_schemas_names(tmp_path, shared):
    numbers = list(standard_surfaces())
    lines = [line((0, number), (50, number)) for number in numbers]
    layers, _ = source_data(tmp_path, "gemeentewegen", roads=layer(lines, **TRAFFIC, speed=50, surface=numbers))
    schema = etree.parse(shared / "formats/imgeluid/xsd/IMGeluid.xsd")
    assert layers["roads"]["surface"].tolist() == schema.xpath("//*[@name = 'WegdektypeType']//@value")
    assert [surface_number(name) for name in layers["roads"]["surface"]] == numbers


def test_a_road_in_parts_stays_one_section(tmp_path):
    parts = shapely.MultiLineString([[(0, 0), (50, 0)], [(60, 0), (90, 0)]])
    values, root = deliver(tmp_path, layers={"roads": layer([parts], id="a", **TRAFFIC, speed=50, surface="1")})
    assert len(values) == 1
    assert found(root, "//img:geluidemissieobject/@xlink:href") == [
        f"#NL.img.{OWNER}.gemeentewegen-wegdeel-{name}.1" for name in ("a", "a-2")
    ]


def test_parts_that_meet_are_one_line_with_the_same_emission(tmp_path):
    parts = shapely.MultiLineString([[(0, 0), (50, 0)], [(90, 0), (50, 0)]])
    values, root = deliver(tmp_path, layers={"roads": layer([parts], id="a", **TRAFFIC, speed=50, surface="1")})
    assert types_in(root)["WegdeelBGE"] == 1
    assert noisemap.base_emission(tmp_path / "out.zip")["emission"].tolist() == values["emission"].tolist()


def test_separate_parts_are_said_and_hide_no_growth(tmp_path):
    parts = shapely.MultiLineString([[(0, 0), (50, 0)], [(60, 0), (90, 0)]])
    rows = layer([parts], id="a", **{name: count / 4 for name, count in TRAFFIC.items()}, speed=50, surface="1")
    deliver(tmp_path, layers={"roads": rows})
    assert "bge-parts" in noisemap.check(tmp_path / "project.toml")["code"].tolist()
    rows[list(TRAFFIC)] *= 2
    later = noisemap.base_emission(roads=rows, base=tmp_path / "out.zip")
    assert later["status"].item() == "exceeded"
    assert later[["growth", "estimate_passes"]].isna().all(axis=None)


def test_a_wall_keeps_its_directivity_in_a_remark_and_that_is_said(tmp_path, caplog):
    given = industry()
    given["industry"] = given["industry"][:1].assign(type="wall", geometry=layer([shapely.Point(40, 24.9)]).geometry)
    deliver(tmp_path, "industrieterreinen", given | {"receivers": layer([shapely.Point(40, -50)], id="p", height=4)})
    assert "lacks the directivity of a wall or roof" in caplog.text and "from the delivery itself" not in caplog.text


def test_tunnels_unknown_traffic_and_quiet_sections(tmp_path):
    lines = [line((0, 40 * number), (60, 40 * number)) for number in range(4)]
    rows = layer(
        lines, id=["busy", "quiet", "tunnel", "unknown"], **TRAFFIC, speed=50, surface="1", tunnel=[0, 0, 1, 0]
    )
    rows.loc[1, list(TRAFFIC)] /= 10
    rows.loc[3, list(TRAFFIC)] = np.nan
    values, root = deliver(tmp_path, layers={"roads": rows}, delivery="all_sections = false")
    assert (values["id"].tolist(), types_in(root)["WegdeelBGE"]) == (["busy"], 2)
    area = noisemap.convert(tmp_path / "out.zip")["register_areas"].geometry[0]
    assert area.contains(rows.geometry[3].buffer(150))


def test_a_tram_shares_the_base_emission_of_its_road(tmp_path):
    tram = rails(10, 14)
    _, root = deliver(
        tmp_path, layers={"roads": roads(section=["s", None]), **tram, "rails": tram["rails"].assign(section="s")}
    )
    targets = found(root, "//img:Basisgeluidemissieobject[1]/img:geluidemissieobject/@xlink:href")
    assert [target.split(".")[3].removeprefix("gemeentewegen-") for target in targets][:2] == [
        "wegdeel-a",
        "spoordeel-t",
    ]
    assert noisemap.convert(tmp_path / "out.zip")["rails"]["source_kind"].tolist() == ["gemeentewegen"]


def test_heights_above_the_terrain_become_nap(tmp_path):
    terrain = layer([line((-50, y, 2 + y / 100), (300, y, 2 + y / 100)) for y in (-100, 100)])
    screens = layer([line((0, 50), (10, 50))] * 2, height=3.0, bottom=[None, 1.0], type=["bank", "flyover"])
    layers, _ = source_data(
        tmp_path, "rijkswegen", roads=roads(height=[4.0, None]), screens=screens, height_lines=terrain
    )
    assert set(heights(layers["roads"].geometry[0])) == {6}
    assert heights(layers["roads"].geometry[1])[-1] == 2.3
    assert [heights(top) for top in layers["screens"].geometry] == [[5.5, 5.5]] * 2
    assert [heights(shapely.from_wkt(foot)) for foot in layers["screens"]["foot_line"]] == [[2.5, 2.5], [3.5, 3.5]]
    assert layers["screens"]["absorption_left_500"].tolist() == [1, 0.2]


def test_an_unknown_ground_level_and_lost_columns_are_said(tmp_path):
    layers, notes = source_data(
        tmp_path, "rijkswegen", roads=roads(motorcycle_day=[5, 0], width=[10, None], surface="2")
    )
    assert notes["delivery-ground"].severity == "warning"
    assert (notes["delivery-loses"].column, notes["delivery-loses"].features) == ("motorcycle_day", ("a",))
    paved = dict(zip(layers["ground"]["id"].str[-1], layers["ground"].area, strict=True))
    assert paved == pytest.approx({"a": 120 * 10, "b": 7 * layers["roads"].length[1]}, abs=1)
    assert set(layers["ground"]["absorption"]) == {0.5}


def test_a_known_ground_level_serves_the_screens_and_points_beside_it(tmp_path):
    deliver(tmp_path, "provinciale-wegen", {**layers_for("provinciale-wegen"), "roads": roads(ground_level=12.0)})
    layers = noisemap.convert(tmp_path / "out.zip")
    levels = [
        {z for shape in layers[name].geometry for z in heights(shape)} for name in ("roads", "screens", "receivers")
    ]
    assert levels == [{12}, {15}, {16}]


def test_the_screens_and_junctions_of_another_kind_are_no_source_data(tmp_path, caplog):
    kinds = ["provinciale-wegen", "rijkswegen"]
    screens = layer([line((20, y), (100, y)) for y in (12, 20)], id=["own", "other"], height=3.0, source_kind=kinds)
    junctions = layer([shapely.Point(200, 30)], type="obstacle", road_id="b")
    _, root = deliver(
        tmp_path, kinds[0], {"roads": roads(source_kind=kinds), "screens": screens, "junctions": junctions}
    )
    assert found(root, "//img:Geluidschermdeel/@gml:id") == [f"NL.img.{OWNER}.provinciale-wegen-scherm-own.1"]
    assert "Belongs to no" not in caplog.text


def test_ceilings_below_the_standard_value_bring_the_low_grid(tmp_path, caplog):
    """At 30 m such a road stays below 50 dB. The input's own ceiling is outdated."""
    caplog.set_level("INFO")
    quiet = roads(**{column: count / 12 for column, count in TRAFFIC.items()})
    points = layer([shapely.Point(60, -50)], id="p", height=4, ceiling=60)
    values, _ = deliver(tmp_path, "provinciale-wegen", {"roads": quiet, "receivers": points})
    assert values["lden"][0] < 50
    assert noisemap.attention_area(tmp_path / "project.toml").area.sum() == 0
    assert noisemap.convert(tmp_path / "out.zip")["register_areas"].intersects(quiet.geometry[0]).all()
    assert "out.zip," not in caplog.text


def test_junctions_find_their_roads(tmp_path):
    points = [shapely.Point(120, 0), shapely.Point(5, 0), shapely.Point(5, 0)]
    junctions = layer(
        points, id=["j", "o", "o"], type=["junction", "obstacle", "obstacle"], q=0.667, road_id=[None, "a", "b"]
    )
    rows = source_data(tmp_path, "provinciale-wegen", roads=roads(), junctions=junctions)[0]["junctions"]
    pairs = [("n-optrektoeslag-" + point, "n-wegdeel-" + road) for point in "jo" for road in "ab"]
    assert sorted(zip(rows["id"], rows["road_id"], strict=True)) == pairs
    assert rows["q"][0] == pytest.approx(2 / 3)


def test_partly_braking_trains_are_split_and_a_bridge_gets_the_tracks_height(tmp_path):
    given = rails(8, 1)
    track = layer(
        [line((0, 0, 6), (150, 0, 6)), line((0, 99, 1), (150, 99, 1))], id=["t", "idle"], track=1, joints=1, nap=True
    )
    bridges = layer([shapely.box(50, -5, 80, 5)], id="b", steel=True)
    surcharges = pd.DataFrame([{"bridge_id": "b", "category": 8, **{f"surcharge_{band}": 5 for band in BANDS}}])
    layers, _ = source_data(
        tmp_path, "hoofdspoorwegen", rails=track, trains=given["trains"], bridges=bridges, bridge_surcharges=surcharges
    )
    day = layers["trains"][layers["trains"]["period"] == "day"]
    assert day[["units", "braking"]].to_numpy().tolist() == [[18, 0], [6, 1], [0, 0]]
    assert set(heights(layers["bridges"].geometry[0])) == {6}
    assert layers["bridge_surcharges"][["bridge_id", "surcharge_63"]].to_numpy().tolist() == [["n-brug-b", 5]]


def test_lines_and_areas_become_points_with_the_same_power(tmp_path):
    given = industry()
    given["industry"] = given["industry"].drop(columns="cb_night").assign(hours_night=[0, 2, 8])
    sources = source_data(tmp_path, "industrieterreinen", **given)[0]["industry"]
    groups = sources.groupby(sources["outline"].fillna("point"), sort=False)
    assert groups.size().tolist() == [1, 7, 20]
    assert groups["lw_500"].agg(lambda levels: 10 * np.log10((10 ** (levels / 10)).sum())).tolist() == pytest.approx(
        [84] * 3, abs=0.01
    )
    assert groups["cb_night"].first().tolist() == [99.9, 6, 0]
    assert {z for shape in sources.geometry for z in heights(shape)} == {3}


def test_a_sloping_roof_is_levelled_and_said(tmp_path):
    roof = shapely.Polygon([(30, 25, 6), (50, 25, 6), (50, 45, 10), (30, 45, 10)])
    given = industry() | {"buildings": layer([roof], id="hall", nap=True, ground_level=1.0)}
    layers, notes = source_data(tmp_path, "industrieterreinen", **given)
    assert set(heights(layers["buildings"].geometry[0])) == {8}
    assert notes["delivery-level-top"].features == ("hall",)


def test_one_site_of_several_is_chosen(tmp_path):
    given = industry()
    given["sites"] = layer(
        [shapely.box(0, 0, 55, 80), shapely.box(55, 0, 100, 80)], id=["west", "east"], absorption=0.0
    )
    with pytest.raises(InputError, match=r"Set delivery\.site to one of: west, east"):
        deliver(tmp_path, "industrieterreinen", given)
    _, root = deliver(tmp_path, "industrieterreinen", given, delivery='site = "east"')
    assert (types_in(root)["VlakbronIndustrie"], types_in(root)["LijnbronIndustrie"], types_in(root)["Bouwwerk"]) == (
        1,
        0,
        0,
    )


def test_monitoring_leaves_out_the_ceiling_correction(tmp_path):
    given = {
        **layers_for("rijkswegen"),
        "roads": roads(correction=1.5),
        "receivers": layer([shapely.Point(60, -50)], id="p", height=4),
    }
    ceilings, _ = deliver(tmp_path / "first", "rijkswegen", given, delivery="version = 3")
    _, root = deliver(
        tmp_path / "later", "rijkswegen", given, delivery='type = "monitoringresultaat"\nbase_version = 3'
    )
    assert found(root, "//img:gemonitordObject/@xlink:href") == ceilings["gml_id"].tolist()
    assert float(found(root, "//img:monitoringwaarde")[0].text) == pytest.approx(ceilings["lden"][0] - 1.5)


def test_new_sections_are_not_monitored_and_vanished_ones_have_no_value(tmp_path):
    base, _ = deliver(tmp_path / "first")
    section = 'type = "monitoring"\nbase = "../first/out.zip"'
    _, root = deliver(tmp_path / "later", layers={"roads": roads(id=["a", "new"])}, delivery=section)
    assert found(root, "//img:gemonitordObject/@xlink:href") == base["gml_id"].tolist()
    assert found(root, "//img:monitoringwaarde/text()") == ["0"]
    with pytest.raises(InputError, match="is no determination of waterschapswegen"):
        deliver(tmp_path / "other", "waterschapswegen", delivery=section)


def test_source_data_that_give_other_levels_are_said(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr("noisemap.register.write.objects.with_columns", lambda description, _: description)
    points = layer([shapely.Point(60, -50)], id="p", height=4)
    deliver(
        tmp_path, "provinciale-wegen", {"roads": roads(motorcycle_day=500, motorcycle_night=500), "receivers": points}
    )
    assert re.search(r"feature p: Computed from the delivery itself, its level differs by up to \d", caplog.text)
    assert "at the edge of the attention area differs" in caplog.text


def test_nothing_is_written_that_breaks_a_rule(tmp_path, monkeypatch):
    deliver(tmp_path)
    before = {path.name: path.read_bytes() for path in tmp_path.glob("out*")}
    monkeypatch.setattr(
        delivery_check, "check_file", lambda path, notes: notes.add("error", "CVGG136", "Is not linked.")
    )
    with pytest.raises(InputError, match="Is not linked"):
        deliver(tmp_path, delivery="version = 2")
    assert {path.name: path.read_bytes() for path in tmp_path.glob("out*")} == before


def test_what_the_register_cannot_take_is_refused(tmp_path):
    project = write_project(tmp_path, "gemeentewegen", {"roads": roads(surface=["1", "eigen"])})
    spectrum = "[0, 0, 0, 0, 0, 0, 0, 0]"
    own = f"[surfaces.eigen]\nlight = {spectrum}\nheavy = {spectrum}\nlight_tau = 0\nheavy_tau = 0\n"
    project.write_text(project.read_text() + own)
    with pytest.raises(InputError, match="feature b, column 'surface': IMGeluid knows only the 17 surfaces"):
        noisemap.deliver(project, out=tmp_path / "out.zip")
    with pytest.raises(InputError, match="at most 36 of"):
        noisemap.deliver(project, out=tmp_path / "mijn levering.zip")
    with pytest.raises(InputError, match=r"\[delivery\] section"):
        noisemap.deliver(tmp_path / "project.gpkg", out=tmp_path / "out.zip")
    assert not list(tmp_path.glob("*.zip*"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"owner": "1234"}, "no KvK number"),
        ({"name": "mijn wegen"}, "characters A-Z"),
        ({"documents": []}, "documents"),
        ({"documents": [{**SECTION["documents"][0], "link": "www.example.org/a b"}]}, "whole web address"),
        ({"type": "monitoring", "year": datetime.date.today().year}, "past years only"),
        ({"versoin": 2}, "Did you mean 'version'"),
    ],
)
def test_a_wrong_delivery_section(change, message):
    with pytest.raises(InputError, match=message):
        validated(Delivery, SECTION | change)
