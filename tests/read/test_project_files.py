import pytest

import noisemap
from noisemap.model.notes import InputError
from noisemap.read.load import load
from noisemap.read.project import read_project

from helpers.user_files import assert_two_roads, project, two_roads

JOBS = """
inputs = ["town.gpkg"]
[settings]
source = "gemeenteweg"
Default-Ground = 0.5
[[jobs]]
command = "attention-area"
out = "area"
[[jobs]]
command = "map"
out = "map"
default_ground = 1
inputs = ["rail.gpkg"]
layers.schermen.file = "variant.shp"
"""


def test_jobs_get_the_settings_of_their_command_and_their_own(tmp_path):
    area, noise_map = read_project(path := project(tmp_path, JOBS)).jobs
    assert (area.settings, area.out, area.inputs) == ({"source": "gemeentewegen"}, tmp_path / "area", (path,))
    assert noise_map.settings == {"source": "gemeentewegen", "default_ground": 1}
    assert noise_map.inputs == (path, tmp_path / "rail.gpkg")
    assert noise_map.layers["screens"][0].file == tmp_path / "variant.shp"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "entry",
    [
        r'inputs = ["test\new é.gpkg"]',
        r'inputs = "test\\new é.gpkg"',
        r"inputs = ['test\NEW é.gpkg']",
        r'layers.roads = { file = ".\test\new é.gpkg" }  # was "C:\Users\"',
    ],
)
def test_saved_in_notepad_with_windows_paths(tmp_path, encoding, entry):
    (tmp_path / "test").mkdir()
    two_roads().to_file(tmp_path / "test" / "new é.gpkg", layer="roads")
    (tmp_path / "project.toml.txt").write_bytes(f"format = 1\r\n{entry}\r\n".encode(encoding))
    assert_two_roads(load([tmp_path / "project.toml.txt"]))


def test_a_network_path_and_a_folder_ending_in_a_backslash(tmp_path):
    text = 'inputs = ["\\\\server\\gis\\a.gpkg"]\n[[jobs]]\ncommand = "map"\nout = "uit\\kaart\\"'
    read = read_project(project(tmp_path, text))
    assert (read.inputs[0].as_posix(), read.jobs[0].out) == ("//server/gis/a.gpkg", tmp_path / "uit" / "kaart")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("format = 2\nnovelty = 1", "Upgrade noisemap"),
        ('inputs = ["a.gpkg"]', "format = 1"),
        ("format = 1\ninputs = [“a.gpkg”]", "straight quotes"),
        ("format = 1\n[settings]\ndefault_ground = 0,5", "line 3.*decimal point"),
        ("format = 1\n[settings]\nsource = rijkswegen", "between quotes"),
        ("format = 1\n[settings]\nreflections = 1\nreflections = 2", "given twice"),
        ("format = 1\n[settings]\nreflectons = 1", "Did you mean 'reflections'"),
        ("format = 1\n[layers.rods]", "Did you mean 'roads'"),
        ('format = 1\n[layers.roads]\nfiel = "a"', "fiel' is not known. Did you mean 'file'"),
        ('format = 1\n[[jobs]]\ncommand = "mapp"', "job 1.*Did you mean 'map'"),
        ('format = 1\n[[jobs]]\ncommand = "attention-area"\nreflections = 2', "does not take reflections"),
        ('format = 1\njobs = [{command = "map", out = "a"}, {command = "map", out = "a"}]', "Two jobs write"),
        ("format = 1\ninputs = " + "[" * 5000, "project.toml"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, cause):
    (tmp_path / "project.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        read_project(tmp_path / "project.toml")


def test_all_mistakes_are_named_at_once(tmp_path):
    with pytest.raises(InputError) as caught:
        read_project(project(tmp_path, 'input = "a"\nsettings.height = -1\n[[jobs]]\nout = "a"'))
    assert len(caught.value.notes) == 3


def test_a_projects_layer_replaces_its_own_inputs_only(tmp_path):
    for name in "abc":
        two_roads(id=[name, name]).to_file(tmp_path / f"{name}.gpkg", layer="roads")
    path = project(tmp_path, 'inputs = ["a.gpkg"]\nlayers.roads.file = "b.gpkg"')
    assert list(load([path, tmp_path / "c.gpkg"])["roads"]["id"]) == ["b", "b", "c", "c"]


def test_own_surfaces_reach_the_model(tmp_path):
    surface = "light = [0, 0, 0, 0, -3, 0, 0, 0]\nlight_tau = 1\nheavy = [0, 0, 0, 0, 0, 0, 0, 0]\nheavy_tau = 0"
    model = load([project(tmp_path, f'[surfaces."Stil asfalt"]\n{surface}')], {"roads": two_roads()})
    assert model.surfaces["Stil asfalt"].light[4] == -3


def test_a_job_varies_the_projects_layer(tmp_path):
    two_roads().rename(columns={"speed": "MAXSHD"}).to_file(tmp_path / "net.gpkg")
    text = """
        layers.roads = { file = "net.gpkg", columns = { speed = "MAXSHD" }, override = { lanes = 2 } }
        jobs = [{ command = "check", layers.roads.override.surface = 17 }]
    """
    (job,) = read_project(project(tmp_path, text)).jobs
    roads = load(job.inputs, job.layers)["roads"]
    assert roads[["speed", "lanes", "surface"]].to_numpy().tolist() == [[50, 2, "17"], [30, 2, "17"]]


def test_check_as_a_job_judges_each_job_by_its_own_source(tmp_path):
    two_roads().to_file(tmp_path / "wegen.gpkg")
    text = """
        inputs = ["wegen.gpkg"]
        settings.source = "hoofdspoorwegen"
        jobs = [{ command = "check" }, { command = "emission", source = "gemeentewegen", out = "e.csv" }]
    """
    assert list(noisemap.run(project(tmp_path, text))["status"]) == ["done", "done"]


@pytest.mark.parametrize("line", ["{} = 1", "[{}]", "a = {{ {} = 1 }}", 'a = {{ b = """c"d""", {} = 1 }}'])
@pytest.mark.parametrize("part", ["a", '"a b" '])
def test_a_very_deep_key_is_refused_unparsed(tmp_path, line, part):
    key = ".".join([part] * 200)
    with pytest.raises(InputError, match="nested too deeply"):
        read_project(project(tmp_path, line.format(key)))
    assert read_project(project(tmp_path, f"name = '{key}' # {key}"))
