"""`--json`, and the commands that describe noisemap to another program."""

import json

import pytest
import shapely

from noisemap.cli.commands import group
from noisemap.model.kinds import KINDS
from noisemap.model.layers import FLOWS
from noisemap.model.settings import COMMAND_SETTINGS

from helpers.command_line import HOSTILE, command, model_file, roads


def events(capsys, *arguments):
    outcome = command(capsys, "--json", *arguments)
    assert outcome.out.isascii()
    lines = [json.loads(line) for line in outcome.out.splitlines()]
    assert (lines[0]["event"], lines[0]["format"]) == ("start", 1)
    assert lines[-1] == {"event": "end", "status": outcome.status}
    return lines


def of_kind(lines, event, **fitting):
    return [line for line in lines if line["event"] == event and fitting.items() <= line.items()]


def test_a_run_tells_its_progress_its_notes_and_its_files(capsys, tmp_path):
    out = tmp_path / "Súdwest" / "levels.csv"
    lines = events(capsys, "levels", model_file(tmp_path / "model.gpkg"), "--out", out, "--threads", 1)
    assert [(line["done"], line["expected"]) for line in of_kind(lines, "progress")] == [(0, 2), (2, 2)]
    assert sorted(of_kind(lines, "written")[0]["files"]) == sorted(map(str, out.parent.iterdir()))
    recorded = json.loads(out.with_suffix(".run.json").read_text(encoding="utf-8"))["notes"]
    assert sorted(note["message"] for note in of_kind(lines, "note")) == sorted(note["message"] for note in recorded)
    assert lines[-1]["status"] == 0


@pytest.mark.parametrize("name", ["levels", "check"])
def test_an_error_comes_once_with_its_features_and_their_shapes(capsys, tmp_path, name):
    wrong = roads("good", HOSTILE, speed=[50, 500])
    lines = events(capsys, name, model_file(tmp_path / "model.gpkg", roads=wrong), "--out", tmp_path / "out.csv")
    (error,) = of_kind(lines, "note", severity="error")
    assert (error["features"], error["column"], error["crs"]) == ([HOSTILE], "speed", "EPSG:28992")
    assert shapely.from_wkt(error["shapes"]).tolist() == [wrong.geometry[1]]
    assert lines[-1]["status"] == 2


def test_a_wrong_option_is_an_error_too(capsys):
    (error,) = of_kind(events(capsys, "levels", "--loud"), "note")
    assert error["code"] == "usage" and "--loud" in error["message"]


def test_the_description_has_every_command_and_setting_with_a_type_that_forms_know(capsys):
    described = json.loads(command(capsys, "describe").out)
    assert {name.split()[0] for name in described["commands"]} == group.commands.keys() - {"describe", "compile"}
    for name, entry in described["commands"].items():
        parameters = {parameter["name"]: parameter for parameter in entry["parameters"]}
        assert set(COMMAND_SETTINGS.get(name, ())) <= parameters.keys()
        assert all(each["suffixes"] for each in parameters.values() if each["type"] == "output-file"), name
    of_map = {parameter["name"]: parameter for parameter in described["commands"]["map"]["parameters"]}
    assert of_map["source"]["choices"] == list(KINDS)
    assert {"type": "whole", "low": 0, "high": 4}.items() <= of_map["reflections"].items()
    assert {"type": "flag", "default": True, "off": "--no-facades"}.items() <= of_map["facades"].items()
    assert {"type": "layer", "geometry": ["polygon"], "usual": True}.items() <= of_map["buildings"].items()
    assert described["layers"]["roads"]["columns"]["surface"]["choices"]["1"] == "1. Referentiewegdek"


def test_the_titles_in_a_dutch_form_are_dutch(capsys):
    titles = []
    for language in ("en", "nl"):
        described = json.loads(command(capsys, "--language", language, "describe").out)
        commands, layers = described["commands"].values(), described["layers"].values()
        columns = [column for layer in layers if layer["usual"] for column in layer["columns"].values()]
        shown = [*commands, *(each for entry in commands for each in entry["parameters"])]
        titles.append([each["title"] for each in (*shown, *(column for column in columns if column["usual"]))])
    alike = {english for english, dutch in zip(*titles, strict=True) if english == dutch}
    assert alike <= {"Clusters", "Tunnels", "Type"}
    assert described["layers"]["buildings"]["columns"]["height"]["title"] == "Hoogte (m)"


def test_of_a_road_layer_it_tells_what_is_known_guessed_and_lacking(capsys, tmp_path):
    layer = roads("a", "b", ETMAAL=4000, MAXSHD=[50, None]).drop(columns=[*FLOWS, "speed", "surface"])
    layer.to_file(tmp_path / "roads.gpkg")
    found = of_kind(events(capsys, "describe", tmp_path / "roads.gpkg"), "description")[0]["roads"]
    assert (found["known"], found["guessed"]) == ({"id": "id", "daily": "ETMAAL"}, {"speed": "MAXSHD"})
    assert found["empty"] == {"speed": 1, "surface": 2}
    assert found["forms"][found["form"]]["columns"][:2] == ["daily", "share_lv"]


def test_of_a_project_it_tells_the_outputs_and_the_scheduler_of_any_job(capsys, tmp_path):
    job = 'command = "map"\nout = "map"\nscheduler = "tcp://cluster.invalid:8786"'
    (tmp_path / "project.toml").write_text(f"format = 1\n[[jobs]]\n{job}", encoding="utf-8")
    (project,) = json.loads(command(capsys, "describe", tmp_path / "project.toml").out)["projects"]
    assert (project["outputs"], project["schedulers"]) == ([str(tmp_path / "map")], ["tcp://cluster.invalid:8786"])
