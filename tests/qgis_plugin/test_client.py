"""The part of the plugin that needs no QGIS. `make test-plugin` tests the rest in QGIS itself."""

import json
import sys
import tomllib
import zipfile
from pathlib import Path

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st
from noisemap_qgis.client import install, process, project_file
from noisemap_qgis.client.engine import Engine, python_in
from noisemap_qgis.client.features import named_features
from noisemap_qgis.client.mapping import Mapping

import noisemap
from noisemap.jobs.contents import contents
from noisemap.model.layers import FLOWS

from helpers.command_line import model_file, roads


class Watcher:
    def __init__(self):
        self.lines = []

    def is_cancelled(self):
        return False

    def progress(self, step, fraction):
        pass

    def message(self, text, severity=""):
        self.lines.append(text)


def test_the_engine_runs_in_spite_of_the_variables_of_qgis(tmp_path, monkeypatch):
    for name in ("PYTHONHOME", "PROJ_LIB", "GDAL_DATA"):
        monkeypatch.setenv(name, str(tmp_path))
    file = model_file(tmp_path / "model é.gpkg", roads=roads("a", "b", speed=[50, 500]))
    arguments = [f"--out={tmp_path / 'a b.csv'}", "--", str(file)]
    outcome = Engine(python_in(Path(sys.executable))).run("check", arguments, Watcher())
    assert outcome.status == 2 and outcome.files(".csv") == [tmp_path / "a b.csv"]
    with pytest.raises(process.Failure, match=r"model é\.gpkg.*feature b, column 'speed'"):
        outcome.raise_errors()


def test_a_cancel_ends_a_process_that_says_nothing_more():
    printed = []
    sleeper = [sys.executable, "-S", "-c", "import os, time; print(os.getpid()); time.sleep(600)"]
    with pytest.raises(process.Cancelled):
        process.run(sleeper, printed.append, lambda: bool(printed))
    assert not psutil.pid_exists(int(printed[0]))


@pytest.mark.parametrize(
    ("program", "message"),
    [
        ("raise SystemExit('No module named noisemap')", "stopped with status 1:\nNo module named"),
        ("""print('{"event": "start", "format": 2, "version": "7.0"}')""", "cannot work with noisemap 7.0"),
    ],
)
def test_an_engine_that_dies_or_is_too_new_is_named(program, message, monkeypatch):
    run = process.run
    monkeypatch.setattr(process, "run", lambda _, *rest: run([sys.executable, "-S", "-c", program], *rest))
    with pytest.raises(process.Failure, match=message):
        Engine(Path(sys.executable)).run("map", [], Watcher())


def test_a_python_is_taken_only_if_it_is_new_enough():
    commands = [["no-such-python"], [sys.executable]]
    assert install.find_python(commands, (3, 11), Watcher()) == Path(sys.executable)
    with pytest.raises(process.Failure, match=r"needs Python 3\.99 or later"):
        install.find_python(commands, (3, 99), Watcher())


def test_libraries_that_cannot_be_had_get_a_message_about_the_network(tmp_path):
    wheel = tmp_path / "sample-1-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w") as archive:
        metadata = "Metadata-Version: 2.1\nName: sample\nVersion: 1\nRequires-Python: >=3.11\nRequires-Dist: absent\n"
        archive.writestr("sample-1.dist-info/METADATA", metadata)
        archive.writestr("sample-1.dist-info/WHEEL", "Wheel-Version: 1.0\n")
    assert install.oldest_python(wheel) == (3, 11) and not install.is_current(tmp_path, wheel)
    with pytest.raises(process.Failure, match="Check the network"):
        install._pip_install(Path(sys.executable), ["--no-index", "--dry-run", str(wheel)], Watcher())


def test_the_proxy_of_qgis_is_tried_only_when_pip_finds_no_way(monkeypatch):
    tried = []

    def pip(command, on_line, is_cancelled, variables=None):
        tried.append(variables)
        return (0, "") if variables else (1, "Failed to establish a new connection")

    monkeypatch.setattr(process, "run", pip)
    install._pip_install(Path(sys.executable), [], Watcher(), "http://proxy.invalid:8080")
    assert tried == [None, {"PIP_PROXY": "http://proxy.invalid:8080"}]


texts = st.text("a1 .=#[]{}'\"\\\n\r\t\0\x7fé\u2028🚗")
values = texts | st.integers(-(10**15), 10**15) | st.floats(allow_nan=False, allow_infinity=False)


@given(st.dictionaries(texts, values, min_size=1), st.dictionaries(texts, values))
def test_any_names_and_values_stay_data_in_a_project_file(columns, job):
    content = {"layers": {"roads": {"file": "a", "columns": columns}}, "jobs": [job]}
    assert tomllib.loads(project_file.project_text(content, "A comment")) == {"format": 1, **content}


def test_a_project_that_the_user_changed_is_told_from_our_own(tmp_path):
    file, text = tmp_path / "project.toml", project_file.project_text({"name": "é"}, "A comment")
    assert not project_file.is_as_written(file)
    for written, is_ours in ((text, True), (text + "[settings]\n", False)):
        file.write_text(written, encoding="utf-8", newline="\r\n")
        assert project_file.is_as_written(file) == is_ours


def test_typed_numbers_take_a_comma_but_no_guess():
    assert list(map(project_file.typed, [" 50", "6,5", "1.500", "ZOAB"])) == [50, 6.5, "1.500", "ZOAB"]


def test_what_the_dialog_fills_in_becomes_the_traffic_of_a_project(tmp_path):
    layer = roads("a", "b", drukte=4000, MAXSHD=[60, None], surface="4").drop(columns=[*FLOWS, "speed"])
    layer.to_file(tmp_path / "roads.gpkg")
    mapping = Mapping(json.loads(json.dumps(contents([tmp_path / "roads.gpkg"])["roads"])))
    percentages = {"share_lv": "90", "share_mv": "6", "share_zv": "4"}
    percentages |= {"hourly_day": "6,5", "hourly_evening": "3,5", "hourly_night": "1"}
    assert mapping.missing == ["daily", *percentages, "speed"]
    mapping.columns |= {"daily": "drukte", "surface": ""}
    mapping.values |= percentages | {"speed": "30"}
    assert mapping.missing == ["surface"]
    mapping.values["surface"] = "1"
    assert not mapping.missing
    content = {"layers": {"roads": {"file": "roads.gpkg", **mapping.layer_table()}}}
    (tmp_path / "project.toml").write_text(project_file.project_text(content, ""), encoding="utf-8")
    hourly = zip(FLOWS, (234, 126, 36, 15.6, 8.4, 2.4, 10.4, 5.6, 1.6), strict=True)
    expected = noisemap.base_emission(roads=roads("a", "b", speed=[60, 30], **dict(hourly)), source="gemeentewegen")
    found = noisemap.base_emission(tmp_path / "project.toml", source="gemeentewegen")
    assert found["emission"].tolist() == pytest.approx(expected["emission"].tolist())


def test_features_are_found_by_their_id_or_else_by_their_number():
    ids = {1: 12.0, 2: None, 3: " a ", 12: "b", -1: None}
    assert named_features(["12", "a"], ids, {}) == [1, 3]
    assert named_features(["2", "13"], ids, {13: -1}) == [2, -1]
    assert named_features(["2"], ids, None) == []
