"""The `assess` command: its files, the register's areas, and bad input."""

import json

import openpyxl
import pyogrio
import pytest
from shapely import LineString

import noisemap

from helpers import imgeluid_files as gml
from helpers.command_line import HOSTILE, command
from helpers.plan_scenes import areas, assessed, house, noted
from helpers.road_scenes import block, frames, road

FLATS = block(0, 30, 20, 40, id="flats", height=6.0, storeys=2)


def flat(name, **columns):
    return block(0, 30, 10, 40, id=name, **columns)


@pytest.fixture
def files(tmp_path):
    for name, rows in frames(roads=[road(id="Dorpsstraat")], attention_areas=areas("gemeentewegen")).items():
        rows.to_file(tmp_path / "model.gpkg", layer=name)

    def with_plan(*rows):
        frames(plan=list(rows))["plan"].to_file(tmp_path / "drawing.gpkg")
        return tmp_path / "model.gpkg", "--plan", tmp_path / "drawing.gpkg"

    return with_plan


def test_it_writes_a_dutch_report_in_which_names_stay_text(files, tmp_path, capsys):
    out = tmp_path / "out"
    outcome = command(capsys, "assess", *files(house(HOSTILE)), "--quiet-side", 53, "--language", "nl", "--out", out)
    assert outcome.status == 0 and "Het plan voldoet aan de grenswaarden." in outcome.out
    written = {"assessment.gpkg", "assessment.qgz", "facades.png", "map.png", "report.html", "run.json", "tables.xlsx"}
    assert {file.name for file in out.iterdir()} == written
    assert {"buildings", "facade_points", "tests"} <= set(pyogrio.list_layers(out / "assessment.gpkg")[:, 0])
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "Geluid per gevel en bouwlaag" in page and "<script>alert" not in page
    cell = openpyxl.load_workbook(out / "tables.xlsx").worksheets[0]["A2"]
    assert (cell.value, cell.data_type) == (HOSTILE, "s")
    assert json.loads((out / "run.json").read_text(encoding="utf-8"))["figures"]["meets_limit"] == 1


def test_a_plan_on_a_road_stops_assess_and_shows_in_check(files, tmp_path, capsys):
    arguments = files(house("fine"), house("astray", 50, -4))
    outcome = command(capsys, "assess", *arguments, "--out", tmp_path / "out")
    assert outcome.status == 2 and not (tmp_path / "out").exists()
    assert "drawing.gpkg" in outcome.err and "feature astray: Lies on the roads Dorpsstraat." in outcome.err
    assert "plan-on-source" in noisemap.check(arguments[0], plan=arguments[2])["code"].tolist()


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ([house("a"), house("b", 0.2)], "features a, b: .* counted twice"),
        ([FLATS, flat("a", height=3.0)], "feature a: .* counted twice"),
        ([FLATS, flat("a", storey=0, storeys=2), flat("b", storey=1)], "features a, b, .* counted twice"),
        ([FLATS, flat("a", storey=1), flat("b", storey=2)], "feature b, column 'storey': .* ground floor as 0"),
        ([house("a", 100), flat("b", storey=0)], "feature b: Is a dwelling that lies in no building"),
        ([house("a", hours="day")], "feature a, column 'hours': Only a school"),
        ([flat("a", role="building")], "feature a, column 'height': Has no height"),
        ([flat("a", role="plot", height=0.0)], "feature a, column 'height'"),
        ([], "There is no plan"),
        ([flat("a", demolish=True)], "has no building and no plot"),
        ([house("a", front=1600)], "no source is in range of the plan; the nearest lies 1,600 m away"),
    ],
)
def test_a_plan_that_cannot_be_right_is_refused(plan, message):
    with pytest.raises(noisemap.InputError, match=message):
        assessed(*plan)


def test_a_tower_on_a_podium_and_a_house_over_a_tunnel_are_no_mistakes():
    tunnel = {**road(tunnel=True), "geometry": LineString([(5, 10), (5, 90)])}
    points = assessed(FLATS, flat("tower", height=12.0, storeys=4), roads=[road(), tunnel])["facade_points"]
    over_the_podium = points[(points["building_id"] == "tower") & (points["facing"] == 90)]
    assert set(over_the_podium["storey"]) == {2, 3}


def test_what_is_probably_not_meant_gets_a_warning(caplog):
    plan = house("a"), house("b", 6), house("ghost", 100, demolish=True), block(50, 30, 60, 40, id="c")
    with noted(caplog) as notes:
        assessed(*plan, roads=[road(id="A2", speed=100)], attention_areas=areas("gemeentewegen", "hoofdspoorwegen"))
    assert notes["fast-road"] == ("A2",) and notes["nothing-demolished"] == notes["only-demolishes"] == ("ghost",)
    assert notes["plan-overlaps"] == ("a", "b") and notes["sources-missing"] == ("a", "b", "c")
    assert notes["plot"] == ("c",) and "warning: plan, feature c: Has no height" in caplog.text


def test_the_areas_of_a_download_count_as_gml_and_as_its_geopackage(tmp_path):
    surface = f"<gml:surfaceMember>{gml.square(40)}</gml:surfaceMember>"
    shape = f"<gml:MultiSurface {gml.system(2)}>{surface}</gml:MultiSurface>"
    area = gml.feature("Geluidaandachtsgebied", "area", geometrie=shape, geluidbronsoort="gemeentewegen")
    download = gml.write(tmp_path, gml.road("road"), area)
    noisemap.convert(download, out=tmp_path / "download.gpkg")
    given = frames(plan=[house("in"), house("out", 60)])
    calls = [
        ([download], {}),
        ([tmp_path / "download.gpkg"], {}),
        ([], {"attention_areas": download} | frames(roads=[road()])),
    ]
    for inputs, layers in calls:
        result = noisemap.assess(*inputs, **given, **layers)
        assert result["buildings"]["attention_areas"].tolist() == ["gemeentewegen", ""]
        assert result["attention_areas"]["basis"].tolist() == ["given"]


@pytest.mark.parametrize("others", [(), ("provinciale weg",)])
def test_each_collection_of_a_download_keeps_its_kind_beside_the_users_own_roads(tmp_path, others):
    features = []
    for number, source in enumerate(("rijksweg", *others), 1):
        name, line = f"road{number}", gml.line((0, -50 * number, 0), (100, -50 * number, 0))
        members = gml.link("featureMember", name)
        features += [gml.collection(f"set{number}", members, source=source, system="GPP"), gml.road(name, line)]
    layers = frames(roads=[road()], attention_areas=areas("gemeentewegen", "rijkswegen", "provinciale-wegen"))
    for name, rows in layers.items():
        rows.to_file(tmp_path / "own.gpkg", layer=name)
    inputs = gml.write(tmp_path, *features), tmp_path / "own.gpkg"
    result = noisemap.assess(*inputs, **frames(plan=[house()]), source="gemeentewegen" if others else None)
    expected = {"gemeentewegen": 70, "rijkswegen": 60} | ({"provinciale-wegen": 60} if others else {})
    assert result["tests"].set_index("source")["limit_value"].to_dict() == expected
