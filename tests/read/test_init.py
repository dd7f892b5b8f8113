import re

import pytest

from noisemap.jobs.init import init
from noisemap.model.layers import FLOWS
from noisemap.model.notes import InputError
from noisemap.read.load import load
from noisemap.read.project import read_project

from helpers.user_files import X, Y, frame, line, square, two_roads


def accept_examples(path):
    """Remove the # of the line under each MISSING."""
    text = path.read_text(encoding="utf-8")
    path.write_text(re.sub(r"(# MISSING.*\n(?:#   .*\n)*)# (\w+ = [\d\[])", r"\1\2", text), encoding="utf-8")
    return path


def test_complete_files_give_a_project_that_is_ready(tmp_path):
    two_roads().to_file(tmp_path / "model.gpkg", layer="wegen")
    frame([square()], hoogte=[6]).to_file(tmp_path / "Panden 2024.shp")
    (tmp_path / "punten.csv").write_text(f"x;y;hoogte\n{X};{Y + 20};4\n")
    path = init(
        *(tmp_path / name for name in ("model.gpkg", "Panden 2024.shp", "punten.csv")), out=tmp_path / "p/a.toml"
    )
    assert "# MISSING" not in path.read_text(encoding="utf-8")
    assert set(load([path]).layers) == {"roads", "buildings", "receivers"}
    assert [job.command for job in read_project(path).jobs] == ["attention-area", "map", "levels"]


def test_a_network_and_a_traffic_table_are_joined_and_nothing_is_assumed(tmp_path):
    shapes = [line((0, 0), (99, 0)), line((0, 50), (99, 50))]
    frame(shapes, WVK_ID=[601, 602], MAXSHD=[50, 30], REL_HOOGTE=[0, 1]).to_file(tmp_path / "nwb.shp")
    (tmp_path / "tellingen.csv").write_text("link;Mvt etm\n602;2000\n601;1000\n")
    path = init(tmp_path / "nwb.shp", tmp_path / "tellingen.csv", out=tmp_path / "project.toml")
    assert path.read_text(encoding="utf-8").count("# MISSING") == 3
    with pytest.raises(InputError, match="no percentages"):
        load([path])
    roads = load([accept_examples(path)])["roads"]
    assert list(roads["lv_day"]) == pytest.approx([1000 * 0.065 * 0.92, 2000 * 0.065 * 0.92])
    assert (list(roads["id"]), list(roads["speed"]), "height" in roads) == (["601", "602"], [50, 30], False)


def test_of_the_nwb_one_authority_is_taken_and_percent_signs_are_understood(tmp_path):
    shares = {"% dag": 6.5, "% avond": 3.5, "% nacht": 1, "% licht": 90, "% middel": 6, "% zwaar": 4}
    shapes = [line((0, y), (99, y)) for y in (0, 50, 100)]
    frame(shapes, wegbehsrt=list("PGG"), etmaal=[9000, 1000, 2000], **shares).to_file(tmp_path / "nwb.gpkg")
    roads = load([init(tmp_path / "nwb.gpkg", out=tmp_path / "project.toml")])["roads"]
    assert list(roads["mv_night"]) == pytest.approx([0.6, 1.2])


def test_names_from_the_files_stay_text(tmp_path):
    frame([line((0, 0), (99, 0))], **{'a"\nformat = 2': [1]}).to_file(tmp_path / "a.gpkg", layer="weg\\1")
    frame([square()], b=[1]).to_file(tmp_path / "a.gpkg", layer="x\n[settings]")
    assert read_project(init(tmp_path / "a.gpkg", out=tmp_path / "a.toml")).layers["roads"][0].layer == "weg\\1"


def test_an_existing_project_is_never_overwritten(tmp_path):
    two_roads().to_file(tmp_path / "roads.gpkg")
    (tmp_path / "project.toml").write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        init(tmp_path / "roads.gpkg", out=tmp_path / "project.toml")
    assert (tmp_path / "project.toml").read_text() == "mine"


def test_cimlk_needs_three_lines(tmp_path, shared):
    path = init(shared / "data/amsterdam-west-roads-cimlk.csv", out=tmp_path / "project.toml")
    assert path.read_text(encoding="utf-8").count("# MISSING") == 3
    roads = load([accept_examples(path)])["roads"]
    assert (len(roads), roads["lv_day"][0]) == (1627, pytest.approx(7573 * 0.065))


@pytest.mark.parametrize(("prefix", "guessed"), [("verkeer_2030_", True), ("pct_", False)])
def test_the_prefix_of_a_join_in_qgis_is_seen_through(tmp_path, prefix, guessed):
    two_roads().rename(columns={name: prefix + name for name in FLOWS}).to_file(tmp_path / "net.gpkg")
    text = init(tmp_path / "net.gpkg", out=tmp_path / "project.toml").read_text(encoding="utf-8")
    assert (f'\nzv_night = "{prefix}zv_night"' in text) == guessed


def test_the_bgt_of_delft_with_a_typed_road_needs_three_lines(tmp_path, shared):
    road = "Straat;Etmaal;Snelheid;WKT\nSingel;8000;50;LINESTRING (84932 447626, 85047 447512)\n"
    (tmp_path / "mijn-weg.csv").write_text(road)
    path = init(shared / "data" / "delft-buildings-bgt.gpkg", tmp_path / "mijn-weg.csv", out=tmp_path / "project.toml")
    assert path.read_text(encoding="utf-8").count("# MISSING") == 3
    accept_examples(path)
    model = load([path])
    assert [len(model[name]) for name in ("buildings", "ground", "roads")] == [160, 513, 1]
    assert model["roads"]["lv_day"][0] == pytest.approx(8000 * 0.92 * 0.065)
    assert "map" in [job.command for job in read_project(path).jobs]


@pytest.mark.parametrize(
    ("name", "shape", "columns", "layer"),
    [
        ("geleiderail", line((0, 0), (9, 0)), {"hoogte": 0.8, "type": "a"}, None),
        ("vaarwegen", line((0, 0), (9, 0)), {"breedte": 20}, None),
        ("bomen", square().centroid, {"hoogte": 12, "soort": "eik"}, None),
        ("bodemkaart", square(), {"code": "zEZ21"}, None),
        ("Gebouw", square(), {"lokaalID": "1", "brontype": "luchtfoto", "hoogteniveau": 0}, None),
        ("lichtmasten", square().centroid, {"hoogte": 6}, None),
        ("riool", line((0, 0), (9, 0)), {"snelheid": 2, "diameter": 0.4}, None),
        ("fietspaden", line((0, 0), (9, 0)), {"verharding": "tegels"}, None),
        ("weg_markering", line((0, 0), (9, 0)), {"kleur": "wit"}, None),
        ("bodem_onderzoek", square(), {"jaar": 2020}, None),
        ("bgt_spoor", line((0, 0), (9, 0)), {"relatieveHoogteligging": 0, "function": "trein"}, None),
        ("nieuwe weg", line((0, 0), (9, 0)), {}, "roads"),
        ("centrum", square(), {"nr": "NL.IMBAG.Pand.0000100000000001"}, "buildings"),
        ("export", line((0, 0), (9, 0)), {"Etmaal 2030": 900}, "roads"),
        ("37ez1_2019_TIN", line((0, 0, 1), (9, 0, 2)), {}, "height_lines"),
    ],
)
def test_a_role_needs_more_than_a_weak_likeness(tmp_path, caplog, name, shape, columns, layer):
    frame([shape], **columns).to_file(tmp_path / f"{name}.gpkg")
    path = init(tmp_path / f"{name}.gpkg", out=tmp_path / "project.toml")
    assert list(read_project(path).layers) == [layer] * bool(layer)
    assert (f"Not used: {name}.gpkg" in caplog.text) == (layer is None)


@pytest.mark.parametrize(
    ("names", "daily"),
    [(["Etmaal 2030"], "Etmaal 2030"), (["mvt/etm (2040)"], "mvt/etm (2040)"), (["etm_2020", "etm_2030"], None)],
)
def test_a_year_in_a_name_is_seen_through_unless_there_are_two(tmp_path, names, daily):
    frame([line((0, 0), (9, 0))], **dict.fromkeys(names, 900)).to_file(tmp_path / "wegen.gpkg")
    (source,) = read_project(init(tmp_path / "wegen.gpkg", out=tmp_path / "project.toml")).layers["roads"]
    assert source.columns.get("daily") == daily


def test_what_a_pattern_brings_along_is_named_and_passed_over(tmp_path, caplog):
    caplog.set_level("INFO")
    two_roads().to_file(tmp_path / "wegen.gml")
    for name in ("kaart.qgs", "metadata.xml", "toelichting.pdf"):
        (tmp_path / name).write_text("<a/>")
    assert list(read_project(init(*sorted(tmp_path.iterdir()), out=tmp_path / "a.toml")).layers) == ["roads"]
    assert "hold no data: kaart.qgs, metadata.xml, toelichting.pdf, wegen.xsd" in caplog.text
    with pytest.raises(InputError, match="not a known kind of file"):
        init(tmp_path / "toelichting.pdf", out=tmp_path / "b.toml")
