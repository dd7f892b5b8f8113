"""The national data sets, as they are downloaded."""

import gzip
import json
import math
from collections import Counter

import numpy as np
import pyogrio
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from noisemap.jobs.init import init
from noisemap.model import archives
from noisemap.read.gml_shapes import ARC_TOLERANCE, as_wkb
from noisemap.read.load import load

from helpers.downloads import (
    CREST,
    GML,
    LABEL,
    bag_file,
    bag_object,
    bgt_file,
    bgt_object,
    polygon,
    positions,
    saved,
    zipped,
)
from helpers.user_files import X, Y, frame, line, noted, project, refusal, square, two_roads


def left_out(model, layer):
    return dict(sum((account.left_out for account in model.accounts if account.layer == layer), Counter()))


def column(model, layer, name):
    return dict(zip(model[layer]["id"], model[layer][name], strict=True))


@pytest.mark.parametrize("light", [False, True])
@pytest.mark.parametrize("name", ["extract (1).zip", "download"])
def test_a_bgt_download_gives_outlines_whatever_follows_them(tmp_path, light, name):
    pand, plants, verge = (
        ("Pand", "BegroeidTerreindeel", "OndersteunendWegdeel")
        if light
        else ("BuildingPart", "PlantCover", "AuxiliaryTrafficArea")
    )
    fence = f"<gml:LineString>{positions(line((0, 0), (9, 0)).coords)}</gml:LineString>"
    classes = [
        [
            bgt_object(pand, "house", polygon(square()), LABEL),
            bgt_object(pand, "house", polygon(square(size=9)), eindRegistratie=2019),
        ],
        [bgt_object(plants, "grass", polygon(square(20)), CREST), bgt_object("Waterdeel", "pond", polygon(square(40)))],
        [bgt_object(verge, "paved", polygon(square(60)), CREST, surfaceMaterial="open verharding", function="berm")],
        [bgt_object("Scheiding", "fence", fence), bgt_object("Wijk", "district", polygon(square(size=900)))],
        [],
    ]
    inner = zipped({f"{number}.gml": bgt_file(*objects, light=light) for number, objects in enumerate(classes)})
    model = load([saved(tmp_path / name, zipped({"bgt/inner.zip": inner, "metadata.xml": "<a/>", "a.json": "{}"}))])
    assert list(model["buildings"].geometry) == [square()]
    assert column(model, "ground", "absorption") == {"house": 0, "grass": 1, "pond": 0, "paved": 0}
    assert left_out(model, "ground") == {"former-version": 1, "line-or-point": 1}
    assert not [note for note in model.notes if note.severity == "warning"]


def test_the_screens_of_the_bgt_are_named_and_can_be_asked_for(tmp_path):
    def fence(name, kind, **values):
        shape = f"<gml:LineString>{positions(line((0, 0), (9, 0)).coords)}</gml:LineString>"
        return bgt_object("Scheiding", name, shape, **{"bgt-type": kind}, **values)

    fences = [fence("now", "geluidsscherm"), fence("then", "geluidsscherm", eindRegistratie=2019), fence("w", "muur")]
    files = {"bgt_scheiding.gml": bgt_file(*fences), "a.gml": bgt_file(bgt_object("Pand", "a", polygon(square(20))))}
    model = load([saved(tmp_path / "bgt.zip", zipped(files))])
    assert ("screens" in model, noted(model, "screens-not-read")) == (False, ["now"])
    text = 'inputs = ["bgt.zip"]\nlayers.screens = { file = "bgt.zip", values.height = 3 }'
    model = load([project(tmp_path, text)])
    assert (column(model, "screens", "height"), noted(model, "screens-not-read")) == ({"now": 3}, None)
    model = load([project(tmp_path, text.replace("values", 'where.bgt-type = "muur", values'))])
    assert list(model["screens"]["id"]) == ["w"]


def test_any_class_of_the_bgt_comes_without_its_former_versions(tmp_path):
    tanks = [bgt_object("OverigBouwwerk", "tank", polygon(square()), **end) for end in ({}, {"terminationDate": 2019})]
    path = saved(tmp_path / "a.zip", zipped({"bgt_tanks.gml": bgt_file(*tanks), "bgt_put.gml": bgt_file()}))
    assert list(load([], {"buildings": f"{path}|tanks"})["buildings"]["id"]) == ["tank"]


def test_a_class_that_adds_nothing_is_not_missing(tmp_path):
    deck = bgt_file(bgt_object("Overbruggingsdeel", "deck", polygon(square()), relatieveHoogteligging=1))
    text = init(saved(tmp_path / "a.gml", deck), out=tmp_path / "a.toml").read_text(encoding="utf-8")
    assert "no features" not in text


def test_neighbouring_downloads_share_their_border(tmp_path):
    houses = [bgt_object("Pand", number, polygon(square(20 * number))) for number in range(3)]
    model = load([saved(tmp_path / "a.xml", bgt_file(*houses[:2])), saved(tmp_path / "b.gml", bgt_file(*houses[1:]))])
    assert (list(model["buildings"]["id"]), left_out(model, "buildings")) == (["0", "1", "2"], {"given-twice": 1})


def test_own_files_count_beside_a_download_in_one_archive(tmp_path):
    files = {
        "a.gml": bgt_file(bgt_object("Pand", "old", polygon(square()))),
        "gebouwen.geojson": frame([square(30)], id="new").to_json(),
    }
    path = saved(tmp_path / "alles.zip", zipped(files))
    for source in (path, init(path, out=tmp_path / "project.toml")):
        assert list(load([source])["buildings"]["id"]) == ["old", "new"]


def test_a_form_of_the_bgt_that_is_not_read_does_not_pass_for_empty(tmp_path):
    text = bgt_file(bgt_object("Pand", "a", polygon(square()))).replace("cityObjectMember", "object")
    assert "a form of the BGT that is not read" in refusal(saved(tmp_path / "a.xml", text))


def test_a_bgt_file_that_is_cut_short_is_refused(tmp_path):
    text = bgt_file(*(bgt_object("Pand", number, polygon(square(20 * number))) for number in range(3)))
    assert "a.gml: is incomplete" in refusal(saved(tmp_path / "a.gml", text[:-200]))


def test_an_export_that_kept_the_house_numbers_is_refused(tmp_path):
    shapes = [square(20 * n) if n % 2 else square(20 * n).centroid for n in range(10)]
    frame(shapes, relatieveHoogteligging=0, identificatieBAGPND="1").to_file(tmp_path / "export.gpkg")
    assert "10 features that should count as buildings, 5 are lost" in refusal(buildings=tmp_path / "export.gpkg")


@settings(max_examples=40)
@given(radius=st.floats(0.2, 900), start=st.floats(0, 6.28), turn=st.floats(0.1, 6.2), share=st.floats(0.1, 0.9))
def test_an_arc_keeps_to_its_circle_and_is_the_same_both_ways(radius, start, turn, share):
    def read(points):
        text = f"<gml:Curve {GML}><gml:segments><gml:Arc>{positions(points)}</gml:Arc></gml:segments></gml:Curve>"
        return shapely.get_coordinates(shapely.from_wkb(as_wkb(etree.fromstring(text))))

    points = [(X + radius * math.cos(a), Y + radius * math.sin(a)) for a in (start, start + share * turn, start + turn)]
    xy = read(points)
    assert np.hypot(*(xy - (X, Y)).T) == pytest.approx(radius, abs=1e-5)
    assert radius - np.hypot(*((xy[1:] + xy[:-1]) / 2 - (X, Y)).T).min() <= ARC_TOLERANCE + 1e-5
    assert shapely.LineString(xy).length == pytest.approx(radius * turn, rel=0.02)
    assert np.array_equal(read(points[::-1]), xy[::-1])


@pytest.mark.parametrize(("kind", "last"), [("Circle", (-10, 0)), ("Arc", (0, -10))])
def test_a_whole_circle(kind, last):
    ring = f"<gml:Ring><gml:{kind}>{positions([(0, -10), (0, 10), last])}</gml:{kind}></gml:Ring>"
    text = f"<gml:Polygon {GML}><gml:exterior>{ring}</gml:exterior></gml:Polygon>"
    assert shapely.from_wkb(as_wkb(etree.fromstring(text))).area == pytest.approx(100 * math.pi, rel=0.002)


def test_a_bag_extract_gives_what_stands_today(tmp_path):
    statuses = ["Pand in gebruik (niet ingemeten)", "Sloopvergunning verleend", "Pand gesloopt", "Bouw gestart"]
    current = [bag_object(number, square(20 * number), status) for number, status in enumerate(statuses)]
    panden = {"1.xml": bag_file(bag_object(2, square(40), eindGeldigheid=2011)), "2.xml": bag_file(*current)}
    withdrawn = zipped({"1.xml": bag_file(bag_object(7, square(-20), tijdstipInactief=2020))})
    extract = {
        "9999PND.zip": zipped(panden),
        "9999Inactief.zip": zipped({"9999IAPND.zip": withdrawn}),
        "9999STA.zip": zipped({"1.xml": bag_file(bag_object(8, square(-40), kind="Standplaats"))}),
    }
    model = load([saved(tmp_path / "bag.zip", zipped(extract))])
    assert list(model["buildings"].geometry) == [square(0), square(20)]
    assert left_out(model, "buildings") == {"former-version": 2, "not-there": 1, "not-yet-there": 1}
    path = project(tmp_path, 'layers.buildings = { file = "bag.zip", where.status = "Bouw gestart" }')
    assert list(load([path])["buildings"]["id"]) == ["3"]


def test_the_status_counts_in_any_layer_and_a_named_layer_goes_first(tmp_path):
    panden = frame([square(), square(20)], identificatie=["a", "b"], status=["Pand gesloopt", "Pand in gebruik"])
    assert list(load([], {"buildings": panden})["buildings"]["id"]) == ["b"]
    panden.assign(bouwjaar=1960).to_file(tmp_path / "a.gpkg", layer="raw")
    frame([square()], id="mine", status="Bestaand").to_file(tmp_path / "a.gpkg", layer="gebouwen")
    assert list(load([tmp_path / "a.gpkg"])["buildings"]["id"]) == ["mine"]


@pytest.mark.parametrize("never", ["9999-12-31", "31-12-2299 00:00", "1899-12-30", "0", ""])
def test_a_date_that_stands_for_no_end_is_none(never):
    panden = frame([square(), square(20)], id=["a", "b"], status="Pand in gebruik", einddatum=[never, "2011-01-01"])
    assert list(load([], {"buildings": panden})["buildings"]["id"]) == ["a"]


def test_a_layer_of_which_nothing_counts_gets_a_warning():
    model = load([], {"roads": two_roads(), "buildings": frame([square()], status="Pand gesloopt")})
    assert [note.severity for note in model.notes if note.code == "nothing-left"] == ["warning"]


def test_a_packed_3dbag_tile_gives_each_part_its_own_storeys(tmp_path):
    whole = {"identificatie": ["a", "b"], "b3_h_maaiveld": 1.0, "b3_bouwlagen": 4}
    frame([square(size=30), square(50)], 7415, **whole).to_file(tmp_path / "t.gpkg", layer="pand")
    parts = frame([square(10 * n) for n in range(3)], 7415, identificatie="a", b3_h_70p=[13.0, 7.2, 3.0])
    parts.to_file(tmp_path / "t.gpkg", layer="lod13_2d")
    model = load([saved(tmp_path / "9-284-556.gpkg (1).gz", gzip.compress((tmp_path / "t.gpkg").read_bytes()))])
    assert (list(model["buildings"]["storeys"]), noted(model, "no-parts")) == ([4, 2, 1], ["b"])


def city_feature(name, detail):
    """A block of 10 x 10 x 9 m beside one of 20 x 10 x 3 m, on ground at 1 m NAP. Without walls, but for one."""

    def face(west, east, z):
        return [[west, 0, z], [east, 0, z], [east, 100, z], [west, 100, z]]

    wall = [[0, 0, 10], [100, 0, 10], [100, 0, 100], [0, 0, 100]]
    vertices = [*face(0, 300, 10), *face(0, 100, 100), *face(100, 300, 40), *wall]
    solid = {"type": "Solid", "lod": detail, "boundaries": [[[list(range(n, n + 4))] for n in range(0, 16, 4)]]}
    outline = {"type": "MultiSurface", "lod": "0", "boundaries": [[[0, 1, 2, 3]]]}
    objects = {
        name: {"type": "Building", "attributes": {"b3_bouwlagen": 3}, "children": ["part"], "geometry": [outline]},
        "part": {"type": "BuildingPart", "parents": [name], "geometry": [solid]},
    }
    return {"CityObjects": objects, "vertices": vertices}


@pytest.mark.parametrize("as_sequence", [False, True])
@pytest.mark.parametrize(("detail", "blocks"), [("1.3", [[100, 10, 3], [200, 4, 1]]), ("2.2", [[300, 10, 3]])])
def test_cityjson_gives_blocks(tmp_path, as_sequence, detail, blocks):
    header = {
        "type": "CityJSON",
        "transform": {"scale": [0.1] * 3, "translate": [X, Y, 0]},
        "CityObjects": {},
        "vertices": [],
    }
    header["metadata"] = {"referenceSystem": "https://www.opengis.net/def/crs/EPSG/0/7415"}
    feature = city_feature("pand", detail)
    documents = [header, {"type": "CityJSONFeature", **feature}] if as_sequence else [header | feature]
    text = "\n".join(map(json.dumps, documents))
    rows = load([saved(tmp_path / "tile.json", text)])["buildings"]
    assert np.column_stack([rows.area, rows["height"], rows["storeys"]]) == pytest.approx(np.array(blocks))
    assert (set(rows["id"]), set(rows["ground_level"]), set(rows["nap"])) == ({"pand"}, {1}, {1})
    for name in ("tile.txt", "tile.cityjson"):
        assert len(load([saved(tmp_path / "a.zip", zipped({name: text}))])["buildings"]) == len(blocks)
    assert "damaged CityJSON" in refusal(saved(tmp_path / "tile.json", text[:-9]))
    assert "damaged CityJSON" in refusal(saved(tmp_path / "tile.json", text.replace("[0, 0, 10]", "[NaN, 0, 10]")))


def test_3d_geluid_with_buildings_and_ground_in_one_layer(tmp_path):
    columns = {
        "identificatie": ["keep", "review", "discard", "cellar", "grass"],
        "dd_h_dak_70p": [9, 8, 7, 6, None],
        "kwaliteits_klasse": ["keep", "review", "discard", "keep", None],
        "ondergronds_type": ["0", "0", "0", "1.0", None],
        "bodemfactor": [None, None, None, None, 1],
    }
    frame([square(20 * n) for n in range(5)], h_maaiveld=1, **columns).to_file(tmp_path / "a.gpkg")
    model = load([tmp_path / "a.gpkg"])
    assert (column(model, "buildings", "height"), column(model, "ground", "absorption")) == (
        {"keep": 9, "review": 8},
        {"grass": 1},
    )
    assert left_out(model, "buildings") == {"other-layer": 1, "underground": 1, "unusable": 1}
    model = load([project(tmp_path, 'layers.buildings = { file = "a.gpkg", values.height = 5 }')])
    assert (column(model, "buildings", "height")["discard"], column(model, "buildings", "nap")["discard"]) == (5, 0)


def test_top10nl_gives_its_land_use(tmp_path):
    uses = ["bos: loofbos", "bebouwd gebied", "overig", "grasland"]
    rows = frame([square(20 * n) for n in range(4)], lokaalID=uses, typelandgebruik=uses, hoogteniveau=[0, 0, 0, -1])
    rows.to_file(tmp_path / "a.gpkg", layer="top10nl_terrein_vlak")
    assert column(load([tmp_path / "a.gpkg"]), "ground", "absorption") == {"bos: loofbos": 1, "bebouwd gebied": 0}


def test_the_shapefile_of_cimlk_with_dynamic_traffic(tmp_path):
    counts = {"intLV": 9000, "intLVDyn": [1000, -999], "intMV": 300, "intZV": 100, "intBV": 200}
    shapes = [line((0, 0), (99, 0)), line((0, 50), (99, 50))]
    counts["overdrLSrt"] = [None, "s"]
    frame(shapes, ID=["a", "b"], maxsnlhd=100, maxDyn=130, tunnelfact=[1, 0], **counts).to_file(tmp_path / "w.shp")
    model = load([project(tmp_path, 'layers.roads = { file = "w.shp", traffic.hourly = [6.5, 3.5, 1] }')])
    assert model["roads"][["lv_night", "mv_night", "speed", "tunnel"]].to_numpy().tolist() == [
        [100, 5, 100, 0],
        [90, 5, 100, 1],
    ]
    assert (noted(model, "dynamic-speed"), noted(model, "screens-not-read")) == (["a"], ["b"])
    assert [note.severity for note in model.notes if note.code == "missing-marker"] == ["info"]


def test_the_limits_hold_for_nested_archives_together(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "ALWAYS_ALLOWED", 1_000_000)
    packed = gzip.compress(bytes(900_000))
    assert "holds too much" in refusal(saved(tmp_path / "a.zip", zipped({f"{n}.csv.gz": packed for n in range(3)})))
    for _ in range(6):
        packed = zipped({"inner.zip": packed})
    assert "5 deep" in refusal(saved(tmp_path / "b.zip", packed))


@pytest.mark.parametrize(
    ("name", "layer", "used", "others"),
    [
        ("0221PND15092020.zip", "buildings", 7227, {"former-version": 5301, "not-there": 402, "not-yet-there": 168}),
        ("3dbag-two-buildings.city.json", "buildings", 2, {}),
        ("TOP10NL_1_2_sample.zip", "ground", 1, {"ground-unknown": 2}),
    ],
)
def test_real_downloads(shared, name, layer, used, others):
    model = load([], {layer: shared / "data/downloads" / name})
    assert (len(model[layer]), left_out(model, layer)) == (used, others)


def test_real_arcs_agree_with_gdal(shared):
    archive = shared / "data/downloads/bgt-otterlo-citygml.zip"
    ours = load([], {"ground": f"{archive}|TrafficArea"})["ground"].set_index("id")
    theirs = pyogrio.read_dataframe(f"/vsizip/{archive}/bgt_wegdeel.gml", DOWNLOAD_SCHEMA="NO", WRITE_GFS="NO")
    theirs = theirs[theirs["eindRegistratie"].isna() & theirs["terminationDate"].isna()].set_index("lokaalID")
    assert len(ours) > 1200
    # GDAL's steps of 4° cut off a little more.
    assert ((ours.area - theirs.area[ours.index]).abs() / ours.length).max() < 0.1
