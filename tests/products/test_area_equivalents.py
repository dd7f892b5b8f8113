"""One world, however it is written down, has one attention area: in NAP or not, split, or delivered and read back."""

import zipfile
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

import noisemap
from noisemap.model.acoustics import BANDS
from noisemap.model.delivery import Delivery
from noisemap.model.kinds import KINDS
from noisemap.model.notes import InputError, Notes
from noisemap.model.settings import Settings
from noisemap.products.area import fixed_area, grid_levels
from noisemap.products.reference_points import reference_levels
from noisemap.read.load import load
from noisemap.register.rules import check_file
from noisemap.register.write.collection import write_collection
from noisemap.register.write.determination import write_source_data
from noisemap.register.write.document import zipped_document

from helpers.area_scenes import UNKNOWN, X, Y, box, codes, line, model_of, plant, point, rail, road, table, trains
from helpers.imgeluid_scenes import OWNER, write_project

PLACES = np.array([(3, 130), (3, -130), (120, 300), (-260, -90)]) + np.array([X, Y])
DOCUMENT = {"name": "B", "link": "https://example.org", "date": "2025-01-01"}


def along(y, *z, half=200):
    return (-half, y, *z), (half, y, *z)


def screen(y, *z, half=200, **columns):
    return {"geometry": line(*along(y, *z, half=half)), "absorption": 0.3} | columns


def level_ground(z):
    return [{"geometry": line(*along(y, z, half=700))} for y in (-400, 400)]


def source(kind, *points, **columns):
    if KINDS[kind].layer == "roads":
        return {"roads": [road(*points, speed=90, **columns)]}
    return {"rails": [rail("t", *points, **columns)], "trains": trains("t", 8, speed=120)}


def levels(kind, model):
    return grid_levels(model, Settings(source=kind, max_error=0, threads=1), PLACES)


def delivered(kind, model, folder):
    model, path = replace(model, kind=KINDS[kind]), folder / "out.zip"
    with zipped_document(path, Delivery(owner=OWNER, year=2024, documents=[DOCUMENT]), model.kind, model.notes) as file:
        write_source_data(file, model)
        write_collection(file)
    return load([path])


def ways_to_write(kind, ground, deck, height, y):
    """A screen of `height` on a deck that lies `deck` above ground at the NAP level `ground`."""
    foot, top, terrain = ground + deck, ground + deck + height, {"height_lines": level_ground(ground)}
    relative, in_nap = source(kind, *along(0), height=deck, structure="bridge"), source(kind, *along(0, foot), nap=True)
    on_foot = {"nap": True, "foot_line": line(*along(y, foot)).wkt}
    upper = {"nap": True, "foot_line": line(*along(y, foot + height / 2)).wkt, "floating": True}
    return [
        relative | {"screens": [screen(y, height=deck + height)]},
        relative | {"screens": [screen(y, height=deck + height, bottom=deck)]} | terrain,
        relative | {"screens": [screen(y, height=top, nap=True, ground_level=ground)]},
        in_nap | {"screens": [screen(y, top, nap=True)]},
        in_nap | {"screens": [screen(y, top, nap=True)]} | terrain,
        in_nap | {"screens": [screen(y, height=deck + height)]} | terrain,
        in_nap | {"screens": [screen(y, top, **on_foot)]} | terrain,
        in_nap | {"screens": [screen(y, foot + height / 2, nap=True), screen(y, top, **upper)]} | terrain,
    ]


@pytest.mark.parametrize(("kind", "first"), [("rijkswegen", 0), ("hoofdspoorwegen", 1)])
def test_a_screen_on_a_viaduct_keeps_its_construction_height(tmp_path, kind, first):
    random = np.random.default_rng(first)
    ground, deck, height, y = *random.integers((-5, 2, 2), (30, 12, 6)).tolist(), (-6, 4.5)[first]
    flat = levels(kind, model_of(**source(kind, *along(0)), screens=[screen(y, height=height)]))
    models = [model_of(**layers) for layers in ways_to_write(kind, ground, deck, height, y)]
    models.append(delivered(kind, models[4 * first], tmp_path))
    assert [levels(kind, model) for model in models] == [pytest.approx(flat, abs=0.02)] * len(models)


def test_a_screen_follows_a_ramp_and_goes_on_past_the_end_of_its_road():
    kind = "rijkswegen"
    ramp = source(kind, (-200, 0, 0), (0, 0, 8), (200, 0, 8), nap=True, width=10)
    top = {"geometry": line((-200, 7, 3), (0, 7, 11), (300, 7, 11)), "nap": True, "absorption": 0.3}
    flat = source(kind, *along(0), width=10) | {
        "screens": [screen(7, height=3) | {"geometry": line((-200, 7), (300, 7))}]
    }
    model = model_of(**ramp, screens=[top], height_lines=level_ground(0))
    assert levels(kind, model) == pytest.approx(levels(kind, model_of(**flat)), abs=0.02)
    assert "screen-on-structure" in codes(model)


@pytest.mark.parametrize(
    ("y", "others", "height", "told"),
    [(6, [], 3, "assumption"), (14, [], 3, "warning"), (20, [], 9, None), (14, [road(*along(18))], 9, None)],
)
def test_a_screen_stands_on_the_nearest_road_if_that_is_near(y, others, height, told):
    def layers(deck, top):
        return model_of(roads=[road(*along(0), height=deck), *others], screens=[screen(y, height=top)])

    model = layers(6, 9)
    assert levels("rijkswegen", model) == pytest.approx(levels("rijkswegen", layers(0, height)))
    assert next((note.severity for note in model.notes if note.code == "screen-on-structure"), None) == told


def test_a_screen_in_a_cutting_counts_from_its_floor_and_one_on_the_rim_from_there(tmp_path):
    def layers(median, **columns):
        roads = [road(*along(y), **columns) for y in (-8, 8)]
        return model_of(roads=roads, screens=[screen(0, half=190, height=median), screen(12, height=2)])

    kind, sunken = "rijkswegen", layers(-1, height=-5, structure="cutting")
    flat = levels(kind, layers(4))
    assert [levels(kind, sunken), levels(kind, delivered(kind, sunken, tmp_path))] == [
        pytest.approx(flat, abs=0.02)
    ] * 2


def test_the_walls_of_a_trough_are_no_screens_but_what_stands_on_them_is(tmp_path):
    kind, wall, rim = "hoofdspoorwegen", {"part": "trough_wall"}, 0.8
    flat = levels(kind, model_of(**source(kind, *along(0)), screens=[screen(5, height=2)]))
    trough = {"troughs": [{"geometry": box(-200, -5, 200, 5)}]}
    relative = [screen(y, height=rim, **wall) for y in (-5, 5)] + [screen(5, height=rim + 2)]
    in_nap = [screen(y, 3 + rim, nap=True, **wall) for y in (-5, 5)] + [screen(5, 5 + rim, nap=True)]
    models = [
        model_of(**source(kind, *along(0), height=-6, structure="cutting"), screens=relative, **trough),
        model_of(**source(kind, *along(0, -3), nap=True), screens=in_nap, **trough),
        model_of(**source(kind, *along(0, -3), nap=True), screens=in_nap, height_lines=level_ground(3)),
    ]
    models += [delivered(kind, model, tmp_path) for model in models[:1]]
    assert [levels(kind, model) for model in models] == [pytest.approx(flat, abs=0.02)] * len(models)


@pytest.mark.parametrize("closed", [False, True])
def test_a_canopy_is_a_tunnel_or_nothing(tmp_path, closed):
    kind, cover = "hoofdspoorwegen", [{"geometry": box(-100, -8, 100, 8)}]
    track = source(kind, *along(0)) | {"receivers": [{"geometry": point(3, 50), "height": 4}]}
    wall = screen(8, half=100, height=6, part="canopy_wall")
    model = model_of(**track, canopies=[cover[0] | {"closed": closed}], screens=[wall])
    plain = model_of(**track, **({"tunnels": cover} if closed else {}))
    for same in (model, delivered(kind, model, tmp_path)):
        assert levels(kind, same) == pytest.approx(levels(kind, plain), abs=0.01)
    first, second = (reference_levels(own, Settings(source=kind)).layers["reference_points"] for own in (model, plain))
    assert first["lden"].item() == second["lden"].item()


@settings(max_examples=2, phases=[Phase.generate])
@example(width=20, other=None, surface=2, slope=5)
@given(st.sampled_from([None, 4, 20]), st.sampled_from([None, 5, 14]), st.sampled_from([1, 2]), st.integers(0, 7))
def test_delivered_roads_keep_their_pavement_slope_and_junction(tmp_path_factory, width, other, surface, slope):
    roads = [
        road((-200, 0), (-30, 0), width=width, surface=surface, slope=slope),
        road((-30, 0), (200, 0), width=width, surface=surface, motorcycle_day=40),
        road(*along(9), width=other),
    ]
    model = model_of(roads=roads, junctions=[{"geometry": point(3, 4), "type": "junction", "q": 1}])
    again = delivered("provinciale-wegen", model, tmp_path_factory.mktemp("delivery"))
    assert levels("provinciale-wegen", again) == pytest.approx(levels("provinciale-wegen", model), abs=0.02)


@pytest.mark.parametrize(
    "layers",
    [
        {"roads": [road(*along(0), height=6, width=12)], "screens": [screen(6, height=9, bottom=6)]},
        {"roads": [road(*along(0), height=-4, structure="cutting", ground_level=3)]},
        {"roads": [road(*along(0), width=14)], "screens": [screen(9, half=100, height=6, overhang=10)]},
    ],
    ids=["viaduct", "cutting", "canopy"],
)
def test_structures_come_back_from_a_delivery_without_terrain(tmp_path, layers):
    kind, findings = "rijkswegen", Notes()
    model = model_of(**layers, receivers=[{"geometry": point(3, y), "height": 4} for y in (-50, 50)])
    again = delivered(kind, model, tmp_path).with_layers(receivers=model["receivers"])
    first, second = (reference_levels(own, Settings(source=kind)).layers["reference_points"] for own in (model, again))
    assert list(first["lden"]) == list(second["lden"])
    assert levels(kind, again) == pytest.approx(levels(kind, model), abs=0.02)
    check_file(tmp_path / "out.zip", findings)
    assert "CVGG134" not in {note.code for note in findings}


SURCHARGE = {"bridge_id": "b--1", "category": 7} | {f"surcharge_{band}": 8 for band in BANDS}
SITE = {"geometry": box(-50, -20, 50, 40), "id": "a"}
WITHOUT_OBJECTS = {
    "gemeentewegen": {
        "roads": [road((-200, 0), (-30, 0), zv_day=300, id="a"), road((-30, 0), (200, 0), zv_day=300, id="b")],
        "junctions": [{"geometry": point(3, 4), "type": "junction", "q": 1}],
    },
    "lokale-spoorwegen-bge": {
        "rails": [rail("t", *along(0), height=6)],
        "trains": trains("t", 7),
        "bridges": [{"geometry": box(-40, -4, 40, 4), "steel": True, "id": "b--1", "height": 6}],
        "bridge_surcharges": [SURCHARGE],
        "tunnels": [{"geometry": box(60, -5, 150, 5)}],
    },
    "industrieterreinen": {
        "sites": [SITE],
        "industry": [plant(0, 0, ground_level=4), plant(35, 20, ground_level=1)],
        "screens": [screen(10, half=30, height=7, ground_level=3)],
        "housing": [{"geometry": box(-50, -19, 50, -5), "height": 9, "damping": 5}],
    },
}


@pytest.mark.parametrize("kind", WITHOUT_OBJECTS)
def test_what_imgeluid_has_no_object_for_comes_back_with_a_warning(tmp_path, kind):
    model = model_of(**WITHOUT_OBJECTS[kind])
    again = delivered(kind, model, tmp_path)
    assert levels(kind, again) == pytest.approx(levels(kind, model), abs=0.02) and "delivery-loses" in codes(model)


def test_comments_stay_with_their_collection_and_a_damaged_one_is_refused(tmp_path):
    for kind in ("gemeentewegen", "lokale-spoorwegen-bge"):
        (tmp_path / kind).mkdir()
        delivered(kind, model_of(**WITHOUT_OBJECTS[kind]), tmp_path / kind)
    files = sorted(tmp_path.glob("*/out.zip"))
    assert {"junctions", "tunnels"} & set(load(files, source="gemeentewegen").layers) == {"junctions"}
    (tmp_path / "cut.gml").write_bytes(zipfile.ZipFile(files[0]).read("out.gml").replace(b'"q": 1.0', b'"q": [1]'))
    with pytest.raises(InputError, match=r"cut\.gml: the comment .* is damaged"):
        load([tmp_path / "cut.gml"])


def test_delivered_walls_and_roofs_keep_their_directivity(tmp_path):
    sources = [
        plant(0, 19.9, type="wall"),
        plant(5, 30, type="roof", height=8.1),
        plant(-40, 0, type="wall", direction=0),
        plant(0, 0, type="wall") | {"geometry": line((20.1, 22), (20.1, 38))},
    ]
    hall, site = {"geometry": box(-20, 20, 20, 40), "height": 8}, {"geometry": box(-50, -20, 50, 60), "id": "a"}
    model, kind = model_of(industry=sources, buildings=[hall], sites=[site]), "industrieterreinen"
    assert levels(kind, delivered(kind, model, tmp_path)) == pytest.approx(levels(kind, model), abs=0.05)


def test_a_delivery_with_strips_and_a_declared_area_gives_its_own_area_again(tmp_path, caplog):
    roads = [road(*along(0, half=60), id="a"), road((300, 0), (400, 0), id="b", **UNKNOWN)]
    layers = {"roads": table(roads), "declared_areas": table([{"geometry": box(-300, 50, -200, 150)}])}
    noisemap.deliver(write_project(tmp_path, "gemeentewegen", layers), out=tmp_path / "out.zip")
    (area,) = noisemap.convert(tmp_path / "out.zip")["register_areas"].geometry
    for file in ("out.zip", "out.contents.gpkg"):
        again = noisemap.attention_area(tmp_path / file, source="gemeentewegen")
        assert shapely.hausdorff_distance(area, again.union_all()) < 0.05
    assert "edge of the attention area" not in caplog.text


def reach_of_strips(*roads):
    strips = fixed_area(model_of(roads=list(roads)), Settings(source="gemeentewegen"))
    return round(strips.bounds[3] - Y, -1)


@settings(max_examples=5)
@given(st.integers(-150, 150), st.integers(3, 20))
def test_the_lanes_of_a_section_add_up_side_by_side_but_not_end_to_end(cut, apart):
    def pieces(y, **columns):
        return [road(*ends, **UNKNOWN, lanes=2, **columns) for ends in (((-200, y), (cut, y)), ((200, y), (cut, y)))]

    assert reach_of_strips(*pieces(-3.5, section="a")) == 200
    assert reach_of_strips(*pieces(-3.5, section="a"), *pieces(-3.5 - apart, section="b")) == 200
    assert reach_of_strips(*pieces(-3.5, section="a"), road(*along(-3.5 - apart), lanes=1, section="a")) == 350


def test_one_way_carriageways_of_one_name_are_one_road_but_the_legs_of_a_crescent_are_not():
    pair = [road(*along(y), **UNKNOWN, lanes=2, name="Ring") for y in (-3.5, -20)]
    assert reach_of_strips(*pair) == 200 and reach_of_strips(*(own | {"one_way": True} for own in pair)) == 350
    assert reach_of_strips(road(*along(-3.5), *along(-40)[::-1], **UNKNOWN, lanes=2, section="a")) == 200
