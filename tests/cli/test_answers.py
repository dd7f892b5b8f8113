import json

import pytest

import noisemap

from helpers.command_line import command, model_file, receivers, roads


@pytest.fixture
def model(tmp_path):
    return model_file(tmp_path / "model.gpkg", roads=roads(speed=170.0))


def test_routine_remarks_are_counted_and_warnings_shown(capsys, model, tmp_path):
    outcome = command(capsys, "levels", model, "--out", tmp_path / "out.csv")
    notes = json.loads((tmp_path / "out.run.json").read_text(encoding="utf-8"))["notes"]
    assumptions, warnings = ([n["message"] for n in notes if n["severity"] == of] for of in ("assumption", "warning"))
    assert f"Not shown: {len(assumptions)} assumptions" in outcome.err
    assert f"Needs your attention: {len(warnings)} warning" in outcome.err
    assert not any(message in outcome.err for message in assumptions)
    assert all(message in outcome.err for message in warnings)
    far, near = sorted(noisemap.levels(model)["lden"])
    assert f"Lden runs from {far:.1f} to {near:.1f} dB, and is highest at near." in outcome.out


def test_an_attention_area_is_given_with_the_next_step(capsys, tmp_path):
    model = model_file(tmp_path / "model.gpkg")
    outcome = command(capsys, "attention-area", model, "--source", "gemeentewegen", "--out", tmp_path / "area")
    area = json.loads((tmp_path / "area/run.json").read_text(encoding="utf-8"))["figures"]["area_km2"]
    assert outcome.out.startswith(f"The attention area of the municipal roads covers {area:.3f} km²")
    assert "53 dB" in outcome.out
    assert outcome.err.splitlines()[-1].startswith("Next: read report.html")


def test_monitoring_counts_the_sections_above_their_base(capsys, tmp_path):
    base = model_file(tmp_path / "base.gpkg", roads=roads("a", "b"))
    later = model_file(tmp_path / "later.gpkg", roads=roads("a", "b", lv_day=[600.0, 2400.0]))
    outcome = command(capsys, "emission", later, "--base", base, "--out", tmp_path / "out.csv")
    assert "2 sections are compared" in outcome.out and "Exceeded: 1." in outcome.out


def test_a_name_in_the_answer_cannot_steer_the_terminal(capsys, tmp_path):
    model = model_file(tmp_path / "model.gpkg", receivers=receivers("a\x1b[2J", "b"))
    assert "highest at a [2J." in command(capsys, "levels", model, "--out", tmp_path / "out.csv").out
