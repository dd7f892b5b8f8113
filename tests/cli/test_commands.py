import hashlib
import json
import subprocess
import sys

import geopandas as gpd
import pandas as pd
import pytest

import noisemap
from noisemap.cli import messages
from noisemap.cli.commands import COMMANDS
from noisemap.cli.options import setting_options
from noisemap.engine import engine
from noisemap.jobs.functions import function_of
from noisemap.model.settings import COMMAND_SETTINGS

from helpers.command_line import command, contents, model_file, receivers, roads


@pytest.fixture
def model(tmp_path):
    return model_file(tmp_path / "model.gpkg")


@pytest.mark.parametrize("arguments", [["--help"], ["map", "--help"]])
def test_help_loads_no_heavy_library(arguments):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "noisemap", *arguments], capture_output=True, text=True
    )
    loaded = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert run.stdout.startswith("Usage: noisemap")
    assert not loaded & {"pandas", "numba", "matplotlib", "rasterio", "scipy", "rich"}


def test_every_command_has_a_function_and_help_for_each_option():
    names = [command.name for command in COMMANDS]
    assert len([name for name in names if function_of(name).__doc__]) == len(noisemap.__all__) - 2
    assert all(option.help for name in names if name in COMMAND_SETTINGS for option in setting_options(name))


def test_a_command_has_its_dutch_name_too(capsys):
    assert "--spacing" in command(capsys, "kaart", "--help").out


def test_levels_writes_what_the_function_returns_and_a_record(capsys, model, tmp_path):
    outcome = command(capsys, "levels", model, "--default-ground", "0,5", "--verbose", "--out", tmp_path / "out.csv")
    assert outcome.status == 0
    written = pd.read_csv(tmp_path / "out.csv")
    returned = noisemap.levels(wegen=roads(), receivers=receivers(), default_ground=0.5)
    assert list(written) == ["id", "lden", "lday", "levening", "lnight"]
    assert written["lden"].tolist() == pytest.approx(returned["lden"].tolist(), abs=1e-12)
    record = json.loads((tmp_path / "out.run.json").read_text(encoding="utf-8"))
    assert (record["format"], record["version"], record["points"]) == (1, noisemap.__version__, 2)
    assert record["settings"]["default_ground"] == 0.5
    assert record["inputs"][0]["sha256"] == hashlib.sha256(model.read_bytes()).hexdigest()
    assumptions = [note["message"] for note in record["notes"] if note["severity"] == "assumption"]
    assert assumptions and all(message in outcome.err for message in assumptions)


def test_a_layer_option_replaces_that_layer(capsys, model, tmp_path):
    receivers("other").to_file(tmp_path / "points.geojson")
    outcome = command(capsys, "levels", "--ontvangers", tmp_path / "points.geojson", model, "-qo", tmp_path / "x.gpkg")
    assert (outcome.status, outcome.err) == (0, "")
    assert gpd.read_file(tmp_path / "x.gpkg", layer="levels")["id"].tolist() == ["other"]


def test_options_win_over_a_project_whose_other_settings_hold(model, tmp_path):
    project = tmp_path / "p.toml"
    project.write_text(
        'format = 1\ninputs = "model.gpkg"\n[settings]\ndefault_ground = 1\nmax_distance = 50\nspacing = 5'
    )
    expected = noisemap.levels(model, default_ground=0, max_distance=50)
    assert noisemap.levels(project, default_ground=0).equals(expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--default-ground", "2"], "default_ground = 2"),
        (["--max-distance", "1,500"], "1,500 is ambiguous"),
        (["--source", "gemeentewgen"], "Did you mean 'gemeentewegen'"),
        (["--reflection", "1"], "--reflections"),
        (["--roads", "a.shp", "--wegen", "b.shp"], "given twice"),
        (["absent.gpkg"], "absent.gpkg"),
    ],
)
def test_bad_input_gives_status_2_and_writes_nothing(capsys, model, tmp_path, arguments, message):
    outcome = command(capsys, "levels", model, *arguments, "--out", tmp_path / "new/out.csv")
    assert outcome.status == 2
    assert message in outcome.err
    assert list(tmp_path.iterdir()) == [model]


def test_mistakes_in_python_are_input_errors():
    with pytest.raises(noisemap.InputError, match="Did you mean 'max_distance'"):
        noisemap.levels(roads=roads(), max_distanse=5)
    with pytest.raises(noisemap.InputError, match="roads="):
        noisemap.levels(roads())


def test_an_input_is_never_overwritten(capsys, model, tmp_path):
    (tmp_path / "p.toml").write_text('format = 1\ninputs = "model.gpkg"')
    before = contents(tmp_path)
    for inputs in ([model], [tmp_path / "p.toml"], ["--roads", f"{model}|roads"]):
        for name in ("levels", "check"):
            outcome = command(capsys, name, *inputs, "--out", model)
            assert (outcome.status, "is an input" in outcome.err) == (2, True)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("error", "message"),
    [(KeyboardInterrupt(), "Stopped."), (MemoryError(), "not enough memory"), (ValueError("odd"), "please report")],
)
def test_a_failure_gives_status_1_and_leaves_earlier_results(capsys, model, tmp_path, monkeypatch, error, message):
    def fail(*_):
        raise error

    noisemap.levels(model, out=tmp_path / "out.csv")
    before = contents(tmp_path)
    monkeypatch.setattr(engine, "layer_energies", fail)
    outcome = command(capsys, "levels", model, "--out", tmp_path / "out.csv")
    assert (outcome.status, message in outcome.err) == (1, True)
    assert contents(tmp_path) == before


def test_an_unwritable_output_is_found_before_reading(capsys, model):
    outcome = command(capsys, "attention-area", "absent.gpkg", "--out", model / "results")
    assert (outcome.status, "cannot write here" in outcome.err) == (2, True)


def test_one_failing_job_does_not_stop_the_rest(capsys, model, tmp_path):
    jobs = [("attention-area", "no-source"), ("levels", "a.csv")]
    tables = "".join(f'[[jobs]]\ncommand = "{name}"\nout = "{out}"\n' for name, out in jobs)
    (tmp_path / "good.toml").write_text(f'format = 1\ninputs = "model.gpkg"\n{tables}')
    (tmp_path / "broken.toml").write_text("format = ")
    projects = [tmp_path / "broken.toml", tmp_path / "good.toml"]
    outcome = command(capsys, "run", *projects, "--threads", 1)
    assert (outcome.status, "1 of 3 jobs done." in outcome.out) == (2, True)
    assert json.loads((tmp_path / "a.run.json").read_text())["settings"]["threads"] == 1
    assert noisemap.run(*projects)["status"].tolist() == ["bad input", "bad input", "done"]


def test_time_remaining_leaves_out_the_wait_for_the_compiler(capsys, monkeypatch):
    terminal = messages.Terminal(quiet=False)
    for now, done in ((0, 0), (50, 10), (90, 20)):
        monkeypatch.setattr(messages.time, "monotonic", lambda now=now: now)
        terminal.watch("Grid", done, 100)
    assert capsys.readouterr().err == "Grid: 20%, 0:05:20 left\n"


def test_a_terminal_gets_a_bar(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(messages, "SECONDS_BEFORE_BAR", 0)
    terminal = messages.Terminal(quiet=False)
    for done in (0, 1, 2, 4):
        terminal.watch("Site [b]\x1b[2J", done, 4)
    shown = capsys.readouterr().err
    assert "Site [b] [2J" in shown and "50%" in shown and "left" in shown
