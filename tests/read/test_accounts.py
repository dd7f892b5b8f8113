"""Every feature that is read is used, or left out for a reason that is told."""

import json

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import noisemap
from noisemap.methods.idle_columns import note_idle_columns
from noisemap.model.accounts import account_records
from noisemap.read.load import load

from helpers.user_files import X, Y, frame, project, refusal, square, two_roads

FATES = ("used", "no-geometry", "no-area", "not-there", "below-ground", "refused")


def buildings(fates):
    odd = {"no-geometry": None, "no-area": square(size=0), "refused": shapely.Point(X, Y)}
    return frame(
        [odd.get(fate, square(20 * number)) for number, fate in enumerate(fates)],
        height=[0 if fate == "below-ground" else 3 + number for number, fate in enumerate(fates)],
        status=["Pand gesloopt" if fate == "not-there" else "Pand in gebruik" for fate in fates],
    )


@settings(max_examples=15)
@given(st.lists(st.sampled_from(FATES), min_size=1, max_size=12))
def test_the_account_adds_up(fates):
    account = account_records(load([], {"buildings": buildings(fates)}, strict=False))["buildings"]
    assert (account["in_file"], account["used"]) == (len(fates), fates.count("used"))
    assert account["left_out"] == {fate: fates.count(fate) for fate in set(fates) - {"used"}}


def test_a_large_loss_is_an_error_until_the_project_accepts_it(tmp_path):
    buildings(["used"] * 12 + ["no-geometry"] * 4).to_file(tmp_path / "a.gpkg")
    assert len(load([], {"buildings": tmp_path / "a.gpkg"})["buildings"]) == 12
    buildings(["used"] * 6 + ["no-geometry"] * 4 + ["not-there"] * 20).to_file(tmp_path / "b.gpkg")
    assert "max_loss = 40 " in refusal(buildings=tmp_path / "b.gpkg")
    assert len(load([project(tmp_path, 'layers.buildings = { file = "b.gpkg", max_loss = 40 }')])["buildings"]) == 6


def test_check_and_the_record_tell_it(tmp_path):
    layers = {"roads": two_roads(), "buildings": buildings(["used", "not-there", "used", "used"])}
    told = " ".join(noisemap.check(**layers).query("code == 'read'")["text"])
    assert "3 rows as buildings. Left out: 1 of the 4 in the file (demolished or never built: 1)" in told
    assert "3 to 6 m above the ground, median 5" in told
    noisemap.base_emission(**layers, source="gemeentewegen", out=tmp_path / "e.csv")
    account = json.loads((tmp_path / "e.run.json").read_text(encoding="utf-8"))["accounts"]["buildings"]
    assert (account["in_file"], account["used"], account["left_out"]) == (4, 3, {"not-there": 1})
    assert account["heights"] == {"above_ground": {"count": 3, "lowest": 3, "median": 5, "highest": 6}}


@pytest.mark.parametrize(
    ("method", "idle"), [("omgevingswet", ["absorption, reflection", "temperature"]), ("cnossos", [])]
)
def test_a_column_without_effect_is_named(method, idle):
    houses = frame([square()], height=6, absorption=0.9, reflection=0.1, cylinder=False)
    findings = noisemap.check(roads=two_roads(temperature=10), buildings=houses, method=method)
    named = [text.rpartition(": ")[2].rstrip(".") for text in findings.query("code == 'idle-columns'")["text"]]
    assert [sorted(text.split(", ")) for text in named] == [text.split(", ") for text in idle]


def test_a_column_that_another_source_of_the_input_reads_is_not_idle():
    layers = {
        "buildings": frame([square()], height=6, reflection=0.5),
        "industry": frame([square().centroid], height=9),
    }
    model = load([], {"roads": two_roads(), **layers}, strict=False)
    note_idle_columns(model.with_layers(industry=None), "omgevingswet")
    assert "industry" in model and "idle-columns" not in [note.code for note in model.notes]
