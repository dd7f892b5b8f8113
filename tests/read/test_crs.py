import pytest
import shapely
from pyproj import CRS

from noisemap.read.load import load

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


def moved(roads, change):
    return roads.set_geometry(shapely.transform(roads.geometry.values, change), crs=roads.crs)


@pytest.mark.parametrize("code", [4326, 4258, 3857, 7415])
@pytest.mark.parametrize("name", ["roads.gpkg", "roads.geojson", "roads.shp"])
def test_degrees_and_web_mercator_go_to_rd(tmp_path, code, name):
    two_roads().to_crs(code).to_file(tmp_path / name)
    assert_two_roads(load([tmp_path / name]))


@pytest.mark.parametrize("code", [25831, 32632, 3035])
def test_a_crs_that_is_true_to_scale_is_kept(code):
    roads = two_roads().to_crs(code)
    model = load([], {"roads": roads})
    assert model.crs.to_epsg() == code
    assert model["roads"].geom_equals_exact(roads, 0).all()


def test_layers_meet_in_rd_and_keep_their_z():
    screens = frame([line((0, 9, 3), (50, 9, 4))]).to_crs(4326)
    model = load(
        [], {"roads": two_roads().to_crs(25831), "screens": screens, "ground": frame([square()], absorption=1)}
    )
    assert_two_roads(model)
    assert list(model["screens"].geometry[0].coords[1]) == pytest.approx([X + 50, Y + 9, 4], abs=0.01)


def test_no_crs_is_rd_only_where_it_fits():
    model = load([], {"roads": two_roads().set_crs(None, allow_override=True)})
    assert_two_roads(model)
    assert [note.severity for note in model.notes if note.code == "no-crs"] == ["warning"]
    assert "They look like degrees" in refusal(roads=two_roads().to_crs(4326).set_crs(None, allow_override=True))
    assert "do not fit RD New" in refusal(
        roads=moved(two_roads(), lambda xy: xy - [X, Y]).set_crs(None, allow_override=True)
    )


@pytest.mark.parametrize(
    ("true", "label"), [(4326, 28992), (28992, 4326), (3857, 28992), (28992, 3857), (28992, 25831)]
)
def test_a_label_that_the_coordinates_contradict(true, label):
    assert "do not fit it. They look like" in refusal(
        roads=two_roads().to_crs(true).set_crs(label, allow_override=True)
    )


def test_a_project_corrects_a_label(tmp_path):
    two_roads().set_crs(4326, allow_override=True).to_file(tmp_path / "roads.gpkg")
    assert_two_roads(load([project(tmp_path, '[layers.roads]\nfile = "roads.gpkg"\ncrs = 28992')]))


@pytest.mark.parametrize("code", [28992, 4326, 3857])
def test_swapped_axes(code):
    assert "x and y swapped" in refusal(roads=moved(two_roads().to_crs(code), lambda xy: xy[:, ::-1]))


def test_layers_far_apart():
    assert "lie 100 km from the roads" in refusal(roads=two_roads(), buildings=frame([square(y=100_000)], height=5))


def test_degrees_far_from_the_netherlands_are_not_forced_into_rd():
    bonaire = roads_along(shapely.LineString([(-68.27, 12.15), (-68.26, 12.15)])).set_crs(4326, allow_override=True)
    assert "too far away" in refusal(roads=bonaire)
    assert load([], {"roads": bonaire.to_crs(32619)}).crs.to_epsg() == 32619


@pytest.mark.parametrize("others", [0, 1, 30])
@pytest.mark.parametrize("stray", [(-X, -Y), (0, 9 * Y)])
def test_one_stray_coordinate_is_refused(others, stray):
    streets = [line((0, y), (99, y)) for y in range(1, others + 1)]
    message = refusal(roads=roads_along(line((0, 0), (50, 0), stray), *streets))
    assert "feature 0: Has a stray coordinate" in message


def test_two_towns_are_no_strays():
    streets = [line((x, y), (x + 99, y)) for x in (0, 90_000) for y in range(10)]
    assert noted(load([], {"roads": roads_along(*streets[:14])}), "stray") is None


def test_z_is_nap_where_the_crs_or_the_user_says_so():
    shapes = [line((0, 0, 5), (9, 0, 6)), line((0, 5, 5), (9, 5, 6))]
    assert list(load([], {"screens": frame(shapes, 7415, height=[None, 2])})["screens"]["nap"]) == [1, 0]
    assert list(load([], {"screens": frame(shapes)}, nap=["schermen"])["screens"]["nap"]) == [1, 1]
    assert noted(load([], {"screens": frame(shapes, height=2)}), "z-unused") == ["0", "1"]
    assert "z = -9999" in refusal(screens=frame([line((0, 0, 5), (9, 0, -9999))], 7415))


RD = "+proj=sterea +lat_0=52.156161 +lon_0=5.387639 +k=0.9999079 +x_0=155000 +y_0=463000 +ellps=bessel"


@pytest.mark.parametrize(
    "label",
    [
        CRS(RD).to_wkt("WKT1_ESRI"),
        RD + " +towgs84=565.417,50.3319,465.552,-0.398957,0.343988,-1.8774,4.0725",
        'LOCAL_CS["Amersfoort / RD New",UNIT["metre",1]]',
    ],
)
def test_rd_new_is_known_by_its_parameters(label):
    model = load([], {"roads": two_roads().to_crs(4326), "buildings": frame([square()], label, height=5)})
    assert_two_roads(model)
    assert model["buildings"].geometry[0] == square()


def test_another_crs_without_a_datum_gets_a_warning():
    label = RD.replace("155000", "150000")
    model = load([], {"roads": two_roads().to_crs(4326), "buildings": frame([square(-5000)], label, height=5)})
    assert noted(model, "no-datum") == []
