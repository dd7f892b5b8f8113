import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from noisemap.read.load import load

from helpers.user_files import X, Y, frame, line, noted, roads_along, square


def polygon(*xy):
    return shapely.Polygon([(X + x, Y + y) for x, y in xy])


def buildings(*shapes, **columns):
    return load([], {"buildings": frame(shapes, **({"height": 6} | columns))})


def test_both_halves_of_a_bow_tie_are_kept():
    model = buildings(polygon((0, 0), (10, 10), (10, 0), (0, 10)))
    assert model["buildings"].area[0] == pytest.approx(50)
    assert noted(model, "invalid-polygon") == ["0"]


def test_slivers_go_but_never_a_whole_object():
    sliver = polygon((20, 0), (30, 0), (30, 0.01))
    model = buildings(shapely.MultiPolygon([square(), sliver]), polygon((40, 0), (50, 0), (50, 0.01)))
    assert list(model["buildings"].area) == pytest.approx([100, 0.05])
    assert (noted(model, "sliver-part"), noted(model, "sliver")) == (["0"], ["1"])


def test_collections_and_multi_parts():
    model = buildings(shapely.GeometryCollection([square(), square(x=20), line((0, 0), (5, 5))]))
    assert (model["buildings"].area[0], noted(model, "collection")) == (200, ["0"])
    points = frame([shapely.MultiPoint([(X, Y), (X + 5, Y)])], height=4, id=["r"])
    assert list(load([], {"receivers": points})["receivers"].geometry.x) == [X, X + 5]


def test_empty_features_are_listed():
    model = load([], {"roads": roads_along(line((0, 0), (9, 0)), None, shapely.LineString(), line((5, 5), (5, 5)))})
    assert len(model["roads"]) == 1
    assert (noted(model, "no-geometry"), noted(model, "no-length")) == (["1", "2"], ["3"])


def test_repeated_vertices_go_but_a_step_in_height_stays():
    shapes = [line((0, 0, 2), (5, 0, 2), (5, 0, 2), (9, 0, 2)), line((0, 9, 2), (5, 9, 2), (5, 9, 4), (9, 9, 4))]
    model = load([], {"screens": frame(shapes, 7415)})
    assert list(model["screens"].count_coordinates()) == [3, 4]
    assert noted(model, "repeated-vertex") == ["0"]


def test_a_centimetre_gap_in_a_screen_is_closed_and_a_door_is_not():
    shapes = [line((0, 0), (10, 0)), line((10.02, 0), (20, 0)), line((21, 0), (30, 0)), line((50, 0), (50.03, 0))]
    model = load([], {"screens": frame(shapes, height=3)})
    first, second, third, short = model["screens"].geometry
    assert (first.distance(second), second.distance(third), short.length) == pytest.approx((0, 1, 0.03))
    assert noted(model, "gap") == ["1"]


@pytest.mark.parametrize("neighbour", [square(x=10.02), square(x=10.02, y=53, size=4), square(x=10.02, y=55)])
def test_a_centimetre_gap_between_houses_is_closed(neighbour):
    one, other = buildings(square(), neighbour)["buildings"].geometry
    assert one.distance(other) == 0
    assert (one.area, other.area) == pytest.approx((100, neighbour.area), rel=0.01)


corners = st.tuples(*[st.sampled_from([0, 0.01, 0.03, 1, 5, 5.02, 10])] * 2)


@given(st.lists(st.lists(corners, min_size=3, max_size=7), min_size=1, max_size=4))
def test_every_polygon_comes_out_valid_or_is_listed(rings):
    model = load([], {"buildings": frame([square(), *(polygon(*ring, ring[0]) for ring in rings)], height=5)})
    assert model["buildings"].is_valid.all()
    assert len(model["buildings"]) + len(noted(model, "no-area") or ()) == len(rings) + 1


def test_a_duplicated_road_is_flagged_in_either_direction():
    road = line((0, 0), (50, 5), (99, 0))
    model = load([], {"roads": roads_along(road, line((0, 0), (50, -5), (99, 0)), road.reverse())})
    assert noted(model, "duplicate") == ["0", "2"]


def test_roofs_at_or_below_the_ground_are_flagged():
    shapes = [square(x=20 * number) for number in range(4)]
    model = buildings(*shapes, height=[0, 6, -1, 6], nap=[0, 0, 1, 1], ground_level=[None, 9, -5, 9])
    assert noted(model, "below-ground") == ["0", "3"]


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ({"speed": 180}, "odd-speed"),
        ({"speed_zv": 3}, "odd-speed"),
        ({"lv_day": 12_000}, "odd-flow"),
        ({"lv_night": 900}, "odd-night"),
        ({"zv_day": 900}, "odd-heavy"),
    ],
)
def test_implausible_traffic_is_flagged(columns, code):
    assert not list(load([], {"roads": roads_along(line((0, 0), (99, 0)))}).notes)
    assert noted(load([], {"roads": roads_along(line((0, 0), (99, 0)), **columns)}), code) == ["0"]


@pytest.mark.parametrize("other_roof", [20, None])
def test_closing_a_gap_leaves_each_roof_its_height(other_roof):
    house, shed = shapely.force_3d(square(), 4), square(10.02, 53, 4)
    shapes = [house, shapely.force_3d(shed, other_roof) if other_roof else shed]
    buildings = load([], {"buildings": frame(shapes, ground_level=0)}, nap=["buildings"])["buildings"].geometry
    assert buildings[0].distance(buildings[1]) == 0
    assert {z for _, _, z in buildings[0].exterior.coords} == {4}
    assert {corner[2:] for corner in buildings[1].exterior.coords} == {(20,) if other_roof else ()}
