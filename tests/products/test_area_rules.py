"""What bijlage IVc takes in and leaves out, with the real calculations."""

import numpy as np
import pytest
import shapely

from noisemap.model.notes import InputError
from noisemap.model.settings import Settings
from noisemap.products.area import check_input

from helpers.area_scenes import (
    UNKNOWN,
    X,
    Y,
    area_of,
    at,
    box,
    codes,
    line,
    model_of,
    plant,
    point,
    points_of,
    rail,
    road,
    shape_of,
    trains,
)

AXIS = ((-300, 0), (300, 0))
SCREEN = {"geometry": line((-400, 10), (400, 10)), "height": 5}


def energies(source, **layers):
    return 10 ** (points_of(area_of(model_of(**layers), source)).set_index(["x", "y"])["lden"] / 10)


@pytest.mark.parametrize("degrees", [0, 17, 45])
def test_a_straight_uniform_road_gives_a_straight_contour(degrees):
    along = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    area = shape_of(area_of(model_of(roads=[road(-3000 * along, 3000 * along)])))
    vertices = shapely.get_coordinates(area) - (X, Y)
    offsets = vertices[np.abs(vertices @ along) < 1200] @ (-along[1], along[0])
    assert len(offsets) > 400
    assert np.ptp(offsets[offsets > 0]) < 1
    assert np.ptp(offsets[offsets < 0]) < 1


def test_reversing_threads_and_contour_only_change_nothing():
    corners = [(0, 0), (700, 30), (720, 650), (-20, 700), (0, 5)]
    first = shape_of(area_of(model_of(roads=[road(*corners)]), threads=1))
    assert len(first.interiors) == 1
    assert shape_of(area_of(model_of(roads=[road(*corners)]), threads=3, contour_only=True)).wkb == first.wkb
    assert shape_of(area_of(model_of(roads=[road(*corners[::-1])]))).hausdorff_distance(first) < 0.05


def test_local_roads_ignore_the_surroundings_and_say_so():
    model = model_of(
        roads=[road(*AXIS, height=6, structure="embankment")],
        screens=[SCREEN],
        buildings=[{"geometry": box(0, -40, 100, -20), "height": 20}],
        ground=[{"geometry": box(-500, -500, 500, 500), "absorption": 1}],
        height_lines=[{"geometry": line((-500, y), (500, y)), "height": y / 20} for y in (-500, 500)],
        industry=[plant(0, 100)],
    )
    assert shape_of(area_of(model)).wkb == shape_of(area_of(model_of(roads=[road(*AXIS)]))).wkb
    told = " ".join(str(note) for note in model.notes if note.code == "left-out")
    assert all(name in told for name in ("screens", "buildings", "ground", "terrain", "industry"))


def test_a_screen_keeps_its_construction_height_and_a_flyover_side_goes():
    def area(**layers):
        return shape_of(area_of(model_of(**{"roads": [road(*AXIS, speed=100)]} | layers), "rijkswegen"))

    open_road, screened = area(), area(screens=[SCREEN])
    assert screened.bounds[3] < open_road.bounds[3] - 50
    assert area(screens=[SCREEN | {"type": "flyover"}]).wkb == open_road.wkb
    raised = area(
        roads=[road(*AXIS, speed=100, height=7, nap=True)],
        screens=[SCREEN | {"height": 12, "nap": True}],
        height_lines=[{"geometry": line((-500, y), (500, y)), "height": 7} for y in (-50, 50)],
    )
    assert raised.hausdorff_distance(screened) < 0.01
    # Two parts on a bridge of 7 m are one construction of 5 m.
    parts = [SCREEN | {"bottom": 7, "height": 9}, SCREEN | {"bottom": 9, "height": 12}]
    silent = {"absorption": 1}
    stacked = area(screens=[part | silent for part in parts])
    assert stacked.hausdorff_distance(area(screens=[SCREEN | silent])) < 0.1


@pytest.mark.parametrize(
    ("columns", "reported"), [({"height": 9}, True), ({"height": 9, "bottom": 6}, False), ({}, False)]
)
def test_a_screen_whose_height_may_include_a_bridge_is_reported(columns, reported):
    model = model_of(roads=[road(*AXIS, height=6)], screens=[SCREEN | columns])
    check_input(model, Settings(source="rijkswegen"))
    assert ("screen-on-structure" in codes(model)) == reported


def test_a_site_says_that_its_terrain_is_flattened():
    bank = [{"geometry": line((-50, y), (50, y)), "height": z} for y, z in ((10, 0), (20, 5), (30, 0))]
    model = model_of(industry=[plant(0, 0)], height_lines=bank)
    check_input(model, Settings(source="industrieterreinen"))
    assert "flat-ground" in codes(model)


@pytest.mark.parametrize(
    ("columns", "distance"),
    [
        ({"speed": 30, "lanes": 2, "width": 6}, 103),
        ({"speed": 30}, 103.5),
        ({"speed": 31, "lanes": 1}, 201.75),
        ({"speed": np.nan}, 203.5),
        ({"speed": 30, "lanes": 3, "width": 10}, 355),
    ],
)
def test_a_road_without_traffic_data_gets_the_strip_of_1_4(columns, distance):
    model = model_of(roads=[road(*AXIS, (350, 200), **UNKNOWN | columns)])
    area = shape_of(area_of(model))
    assert distance <= area.exterior.distance(line(*AXIS, (350, 200))) < distance * 1.005
    assert "strip" in codes(model)


@pytest.mark.parametrize(
    "columns", [UNKNOWN | {"low_traffic": True}, UNKNOWN | {"tunnel": True}, dict.fromkeys(UNKNOWN, 0)]
)
def test_quiet_roads_and_tunnels_get_no_strip(columns):
    model = model_of(roads=[road(*AXIS, **columns)])
    assert area_of(model).layers["attention_area"].empty
    assert "empty-area" in codes(model)


def test_unknown_traffic_is_an_error_for_roads_with_ceilings():
    model = model_of(roads=[road(*AXIS, id="A12", **UNKNOWN)])
    check_input(model, Settings(source="rijkswegen"))
    assert [note.features for note in model.notes.errors] == [("A12",)]
    with pytest.raises(InputError, match="no traffic data"):
        area_of(model, "rijkswegen")


def test_trams_are_added_to_municipal_roads_and_main_lines_are_not():
    tram = {"rails": [rail("tram", *AXIS, track=14)], "trains": trains("tram", 10, speed=40)}
    rails = {
        "rails": [*tram["rails"], rail("main", (0, 200), (300, 200))],
        "trains": tram["trains"] + trains("main", 8),
    }
    together = energies("gemeentewegen", roads=[road(*AXIS)], **rails)
    apart = (energies("gemeentewegen", roads=[road(*AXIS)]) + energies("lokale-spoorwegen-bge", **tram)).dropna()
    assert len(apart) > 1000
    assert together[apart.index].to_numpy() == pytest.approx(apart.to_numpy(), rel=1e-6)


def test_standing_trains_are_added_to_a_main_line_and_industrial_sites_are_not():
    def area(**layers):
        model = model_of(rails=[rail("main", *AXIS)], trains=trains("main", 8), **layers)
        return shape_of(area_of(model, "hoofdspoorwegen"))

    assert area(industry=[plant(0, 600)]).contains(point(0, 600))
    assert area(industry=[plant(0, 600)], sites=[{"geometry": box(-50, 550, 50, 650)}]).wkb == area().wkb


def test_one_layer_can_hold_several_kinds():
    roads = [road(*AXIS, source_kind="gemeenteweg"), road((0, 900), (300, 900), source_kind="rijkswegen")]
    assert shape_of(area_of(model_of(roads=roads))).wkb == shape_of(area_of(model_of(roads=[road(*AXIS)]))).wkb
    with pytest.raises(InputError, match="names no waterschapswegen"):
        area_of(model_of(roads=roads), "waterschapswegen")


def test_each_site_gets_its_own_area_without_the_site():
    sites = [
        {"geometry": box(x - 60, -60, x + 60, 60), "id": name, "absorption": 0} for name, x in (("a", 0), ("b", 300))
    ]
    result = area_of(model_of(industry=[plant(0, 0), plant(300, 0)], sites=sites), "industrieterreinen")
    areas = result.layers["attention_area"].set_index("id").geometry
    alone = shape_of(area_of(model_of(industry=[plant(0, 0)]), "industrieterreinen"))
    assert list(areas.index) == ["a", "b"]
    assert areas["a"].symmetric_difference(alone.difference(sites[0]["geometry"])).area < 1
    assert set(points_of(result)["site"]) == {"a", "b"}


def test_per_boundary_divides_the_area_of_the_whole_network():
    roads = [road((-900, 0), (900, 0)), road((-900, 1330), (-300, 1330)), road((30_000, 0), (31_000, 0))]
    shapes = {"west": box(-2000, -2000, 0, 1300), "east": box(0, -2000, 2000, 1300), "far": box(0, 9000, 500, 9500)}
    boundary = [{"geometry": shape, "id": name} for name, shape in shapes.items()]
    whole = area_of(model_of(roads=roads))
    result = area_of(model_of(roads=roads, boundary=boundary), per_boundary=True)
    areas, summary = result.layers["attention_area"].set_index("id"), result.tables["summary"].set_index("id")
    assert list(areas.index) == ["west", "east"]
    for name, shape in shapes.items():
        assert summary.loc[name, "area_km2"] == pytest.approx(shape_of(whole).intersection(shape).area / 1e6)
    assert list(summary["source_km"]) == pytest.approx([0.9, 0.9, 0])
    assert points_of(result)["x"].max() < 3000


def test_per_boundary_asks_for_boundaries_and_their_names():
    settings = Settings(source="gemeentewegen", per_boundary=True)
    boundary = [{"geometry": box(0, 0, 9, 9), "id": "a", "name": "Aa"}, {"geometry": box(9, 0, 18, 9), "id": "b"}]
    without, unnamed = model_of(roads=[road(*AXIS)]), model_of(roads=[road(*AXIS)], boundary=boundary)
    for model in (without, unnamed):
        check_input(model, settings)
    assert "Add --boundary FILE" in str(without.notes.errors[0])
    assert [note.features for note in unnamed.notes if note.code == "no-name"] == [("b",)]


def test_sound_from_beyond_a_boundary_counts_within_it():
    roads, outline = [road((-900, 0), (900, 0), lv_night=20_000)], box(-300, 700, 300, 1500)
    within = shape_of(area_of(model_of(roads=roads, boundary=[{"geometry": outline}]), per_boundary=True))
    assert within.area > 0
    assert within.area == pytest.approx(shape_of(area_of(model_of(roads=roads))).intersection(outline).area)


@pytest.mark.parametrize(
    "stray", [shapely.LineString([(X, Y), (0, 0)]), at(shapely.LineString([(0, -45e4), (9, -45e4)]))]
)
def test_a_stray_coordinate_is_refused_by_name(stray):
    roads = [road(*AXIS, id="a"), road((0, 0), (0, 500), id="b"), road(*AXIS, id="stray") | {"geometry": stray}]
    with pytest.raises(InputError, match="feature stray"):
        area_of(model_of(roads=roads))


def test_an_absurd_sound_power_is_refused():
    with pytest.raises(InputError, match="limit of the grid"):
        area_of(model_of(industry=[plant(0, 0, lw_31=190)]), "industrieterreinen")


def test_the_kind_of_source_must_be_known():
    with pytest.raises(InputError, match="--source with one of: gemeentewegen"):
        area_of(model_of(roads=[road(*AXIS)]), None)
