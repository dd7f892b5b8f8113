import geopandas as gpd
import numpy as np
import pytest

from noisemap.model.layers import FLOWS
from noisemap.read.load import load

from helpers.user_files import frame, line, noted, project, refusal, square

TWO = [square(), square(x=10)]


def write_3dbag(path):
    frame(TWO[:1], 7415, identificatie=["p1"], b3_h_maaiveld=[-2.0], b3_bouwlagen=[3]).to_file(path, layer="pand")
    for layer, roofs in (("lod12_2d", [9.0, 9.0]), ("lod13_2d", [7.5, None])):
        frame(TWO, 7415, identificatie=["p1", "p1"], b3_h_70p=roofs, b3_h_max=12.0).to_file(path, layer=layer)


def test_3dbag_takes_lod13_with_the_ground_of_pand(tmp_path):
    write_3dbag(tmp_path / "tile.gpkg")
    path = project(tmp_path, '[layers.buildings]\nfile = "tile.gpkg"\npreset = "3DBAG"\nvalues.height = 3')
    rows = load([path])["buildings"]
    assert rows[["height", "nap", "ground_level", "storeys"]].to_numpy().tolist() == [[7.5, 1, -2, 3], [3, 0, -2, 3]]


def test_a_preset_is_recognised_and_can_be_overruled(tmp_path):
    write_3dbag(tmp_path / "tile.gpkg")
    model = load([tmp_path / "tile.gpkg"])
    assert (model["buildings"]["height"][0], noted(model, "preset")) == (7.5, [])
    assert [note.code for note in model.notes if note.severity == "warning"] == ["no-roof"]
    assert [note.text for note in model.notes if note.code == "layer-unknown"] == ["Not used of the 3DBAG: lod12_2d."]
    rows = load([project(tmp_path, 'inputs = ["tile.gpkg"]\nlayers.buildings.columns.height = "b3_h_max"')])[
        "buildings"
    ]
    assert rows[["height", "nap"]].to_numpy().tolist() == [[12, 1], [12, 1]]


@pytest.mark.parametrize(
    ("roof", "nap", "heights"),
    [("h_dak", 1, [-1, 0]), ("dd_h_dak_70p", 1, [-1, 0]), ("roof_elevation_70p", 0, [-1])],
)
def test_3d_geluid_roofs(tmp_path, roof, nap, heights):
    frame(TWO, h_maaiveld=-5.0, **{roof: [-1.0, 0.0]}).to_file(tmp_path / "a.gpkg", layer="buildings")
    model = load([tmp_path / "a.gpkg"])
    rows = model["buildings"]
    assert list(rows["height"]) == heights
    assert (rows.get("nap", [0])[0], rows["ground_level"][0]) == (nap, -5)


def test_3d_geluid_ground_with_a_cut_name_and_a_gap(tmp_path):
    frame(TWO, uuid=["u", "v"], bodemfacto=[1, None]).to_file(tmp_path / "sheet.shp")
    model = load([tmp_path / "sheet.shp"])
    assert (list(model["ground"]["absorption"]), noted(model, "ground-unknown")) == ([1], ["v"])


def test_bgt_ground_by_class_surface_and_function(tmp_path):
    def write(layer, ids, shapes=None, **columns):
        shapes = shapes or [square(x=20 * number) for number in range(len(ids))]
        frame(shapes, lokaalID=ids, **({"relatieveHoogteligging": 0} | columns)).to_file(
            tmp_path / "b.gpkg", layer=layer
        )

    surfaces = ["gesloten verharding", "onverhard", "half verhard", "transitie"]
    write("bgt_wegdeel", ["road", "track", "bridleway", "new"], bgt_fysiekvoorkomen=surfaces,
          bgt_functie=["rijbaan", "voetpad", "ruiterpad", "rijbaan"])  # fmt: skip
    write("onbegroeidterreindeel", ["yard", "sand"], bgt_fysiekvoorkomen=["erf", "zand"])
    write("begroeidterreindeel", ["grass", "old", "roof"], eindregistratie=[None, "2019-01-01", None],
          relatieveHoogteligging=[0, 0, 1])  # fmt: skip
    write("waterdeel", ["water"])
    write("scheiding", ["fence"], [line((0, 0), (9, 0))])
    model = load([], {"ground": tmp_path / "b.gpkg"})
    absorption = dict(zip(model["ground"]["id"], model["ground"]["absorption"], strict=True))
    assert absorption == {"road": 0, "track": 1, "bridleway": 1, "yard": 0, "sand": 1, "grass": 1, "water": 0}
    reasons = ("former-version", "not-at-ground-level", "line-or-point", "ground-unknown")
    assert [noted(model, code) for code in reasons] == [["old"], ["roof"], ["fence"], ["new"]]


def test_a_preset_that_does_not_fit_is_refused(tmp_path):
    frame(TWO, height=5).to_file(tmp_path / "a.gpkg")
    assert "columns of 3DBAG" in refusal(project(tmp_path, 'layers.buildings = { file = "a.gpkg", preset = "3dbag" }'))
    assert "Use: 3dbag," in refusal(project(tmp_path, 'layers.buildings = { file = "a.gpkg", preset = "cimlk" }'))


def test_cimlk_gives_the_flows_of_the_prepared_amsterdam_roads(tmp_path, shared):
    file = (shared / "data/amsterdam-west-roads-cimlk.csv").as_posix()
    text = f'[layers.roads]\nfile = "{file}"\nvalues.bus_daily = 0\ntraffic.hourly = [6.5, 3.5, 1]'
    ours = load([project(tmp_path, text)])["roads"].set_index("id")
    theirs = gpd.read_file(shared / "data/amsterdam-west.gpkg").drop_duplicates("id").set_index("id")
    both = ours.index.intersection(theirs.index)
    assert len(both) > 1600
    assert np.abs(ours.loc[both, [*FLOWS, "speed"]] - theirs.loc[both, [*FLOWS, "speed"]]).to_numpy().max() < 0.006


def test_bgt_of_delft(shared):
    model = load([shared / "data/delft-buildings-bgt.gpkg"])
    assert (len(model["buildings"]), model["buildings"]["nap"].all()) == (160, True)
    # 126 planted areas, 4 unpaved terrains and 1 unpaved path.
    assert (len(model["ground"]), model["ground"]["absorption"].sum()) == (160 + 353, 131)
