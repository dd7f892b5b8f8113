import geopandas as gpd
import pytest

import noisemap
from noisemap.engine import engine

from helpers.command_line import command, model_file, polygon, receivers, roads


@pytest.fixture
def faulty(tmp_path):
    """An error found by reading, one found by the method, and a warning."""
    lines = roads("fine", "negative", "odd surface", lv_day=[600, -5, 600], surface=["1", "1", "gravel"])
    return model_file(tmp_path / "model.gpkg", roads=lines, ground=polygon(0, 0, 9, 9, absorption=7))


def test_all_problems_come_at_once_and_grouped(capsys, faulty):
    outcome = command(capsys, "check", faulty)
    errors = outcome.out.split("Errors (3)")[1]
    assert outcome.status == 2
    assert all(word in errors for word in ("negative", "gravel", "absorption"))
    assert outcome.out.startswith("Read\n") and "3 rows as roads, 0.4 km" in outcome.out
    assert outcome.err == ""


def test_problems_become_layers(faulty, tmp_path):
    findings = noisemap.check(faulty, out=tmp_path / "findings.gpkg")
    lines = gpd.read_file(tmp_path / "findings.gpkg", layer="problem_lines").query("severity == 'error'")
    assert sorted(lines["feature"]) == ["negative", "odd surface"]
    assert lines.set_index("feature").geometry["negative"].equals(roads("a", "b").geometry[1])
    assert len(gpd.read_file(tmp_path / "findings.gpkg", layer="problem_areas")) == 1
    assert len(gpd.read_file(tmp_path / "findings.gpkg", layer="findings")) == len(findings)


def test_good_input_passes_without_computing(capsys, tmp_path, monkeypatch):
    monkeypatch.setattr(engine.Engine, "completed", None)
    model = model_file(tmp_path / "model.gpkg", buildings=polygon(50, 15, 70, 25, height=9))
    outcome = command(capsys, "check", model)
    assert outcome.status == 0
    assert "feature far: Has no level: inside a building" in outcome.out
    assert command(capsys, "check", model, "--source", "gemeentewegen").status == 0


def test_an_unreadable_file_hides_no_other_problem(faulty, tmp_path):
    (tmp_path / "broken.gpkg").write_text("no database")
    errors = noisemap.check(tmp_path / "broken.gpkg", faulty).query("severity == 'error'")["message"]
    assert errors.str.contains("broken.gpkg").any() and errors.str.contains("negative").any()


def test_each_job_of_a_project_is_checked_as_its_command(tmp_path):
    roads().to_file(tmp_path / "model.gpkg", layer="roads")
    jobs = '[[jobs]]\ncommand = "levels"\nout = "a.csv"\n[[jobs]]\ncommand = "attention-area"\nout = "b"'
    (tmp_path / "p.toml").write_text(f'format = 1\ninputs = "model.gpkg"\n{jobs}')
    errors = noisemap.check(tmp_path / "p.toml").query("severity == 'error'")["message"]
    assert errors.str.contains("no receivers").any() and errors.str.contains("kind of source").any()
    findings = noisemap.check(tmp_path / "p.toml", receivers=receivers(), source="gemeentewegen")
    assert "error" not in findings["severity"].tolist()


@pytest.mark.parametrize("name", ["gemeenteweg", "provincialeweg", "rijksweg-monitoring"])
def test_official_deliveries_pass(capsys, shared, name):
    assert command(capsys, "check", shared / f"data/imgeluid/{name}.gml").status == 0


def test_as_a_job_it_judges_each_job_by_its_own_settings(tmp_path, monkeypatch):
    seen = []
    monkeypatch.setattr(
        "noisemap.jobs.check._check_methods", lambda command, _, settings, *rest: seen.append(settings.source)
    )
    model_file(tmp_path / "model.gpkg")
    (tmp_path / "p.toml").write_text(
        'format = 1\ninputs = "model.gpkg"\nsettings.source = "gemeentewegen"\n'
        'jobs = [{ command = "check" }, { command = "reference-points", source = "provinciale-wegen" }]'
    )
    assert noisemap.run(tmp_path / "p.toml")["status"][0] == "done"
    assert seen == ["gemeentewegen", "provinciale-wegen"]
