"""Annoyance-weighted cumulation and the reading of its table."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from noisemap.model.acoustics import decibels, energy
from noisemap.model.notes import InputError, Notes
from noisemap.model.settings import Settings
from noisemap.products.cumulation import cumulation_for, read_cumulation
from noisemap.products.levels import receiver_levels

from helpers.industry_scenes import box, codes, line, places, point, scene, source

DRAFT = read_cumulation("draft-2019", Notes())


def with_lden(level):
    return energy([[level, level - 5, level - 10]])


def table(tmp_path, text, encoding="utf-8"):
    (tmp_path / "table.csv").write_text(text, encoding=encoding)
    return read_cumulation(tmp_path / "table.csv", Notes())


@pytest.mark.parametrize(
    ("source", "expected"),
    [("roads", 60), ("rails", 0.95 * 60 - 1.4), ("industry", 61), ("wind_turbines", 1.65 * 60 - 20.05)],
)
def test_the_drafts_conversions(source, expected):
    assert DRAFT.level({source: with_lden(60)}) == approx([expected])


def test_industry_is_taken_in_letmaal_unrounded():
    assert DRAFT.level({"industry": energy([[50.3, 50.3, 50.3]])}) == approx([61.3])


def test_the_draft_is_called_one_and_is_no_default():
    assert [(note.severity, "draft" in note.text) for note in DRAFT.notes] == [("provisional", True)]
    assert Settings().cumulation is None


def test_silence_adds_nothing():
    assert DRAFT.level({"roads": with_lden(50), "rails": np.zeros((1, 3))}) == approx([50])
    assert DRAFT.level({"rails": np.zeros((1, 3))})[0] == -np.inf


@given(st.floats(0, 90), st.floats(0, 90))
def test_sources_add_by_energy(road, rail):
    expected = decibels(energy(road) + energy(0.95 * rail - 1.4))
    assert DRAFT.level({"roads": with_lden(road), "rails": with_lden(rail)}) == approx([expected])


def test_levels_cumulates_with_the_aviation_level_of_a_receiver():
    receivers = [point(90, 0, height=4.0, aviation=50.0), point(90, 0, height=4.0)]
    model = scene(industry=[source()], receivers=receivers)
    rows = receiver_levels(model, Settings(cumulation="draft-2019", threads=1)).layers["levels"]
    industry = rows["levening"][0] + 5 + 1
    assert list(rows["lcum"]) == approx([decibels(energy(industry) + energy(0.98 * 50 + 7.03)), industry])


@pytest.mark.parametrize(
    ("kinds", "whole", "sites", "are_trains"),
    [
        (["", ""], None, [], False),
        (["", ""], "hoofdspoorwegen", [], True),
        (["", ""], "hoofdspoorwegen", [box(-9, -9, 9, 9)], False),
        (["hoofdspoorwegen"] * 2, None, [], True),
        (["hoofdspoorwegen", "industrieterreinen"], None, [], False),
    ],
)
def test_standing_trains_are_added_to_the_railway_before_its_conversion(kinds, whole, sites, are_trains):
    model = scene(industry=[source(source_kind=kind) for kind in kinds], sites=sites)
    cumulation = cumulation_for(model, Settings(cumulation="draft-2019", source=whole), ["rails", "industry"])
    expected = 0.95 * decibels(2e6) - 1.4 if are_trains else decibels(energy(0.95 * 60 - 1.4) + energy(61))
    assert cumulation.level({"rails": with_lden(60), "industry": with_lden(60)}) == approx([expected])
    assert ("cumulated-as" in codes(model)) == (are_trains or "hoofdspoorwegen" in kinds)


@pytest.mark.parametrize(("second", "are_trams"), [("gemeentewegen", True), ("hoofdspoorwegen", False)])
def test_trams_in_a_municipal_road_are_converted_as_that_road(second, are_trams):
    rails = [line((0, 0), (90, 0), id=kind, track=1, joints=1, source_kind=kind) for kind in ("gemeentewegen", second)]
    model = scene(rails=rails)
    cumulation = cumulation_for(model, Settings(cumulation="draft-2019"), ["rails"])
    assert cumulation.level({"rails": with_lden(60)}) == approx([60 if are_trams else 0.95 * 60 - 1.4])
    severities = [note.severity for note in model.notes if note.code == "cumulated-as"]
    assert severities == ["assumption" if are_trams else "warning"]


@pytest.mark.parametrize(("category", "expected"), [(10, 60), (8, 0.95 * 60 - 1.4)])
def test_a_main_line_beside_municipal_roads_is_no_tram(category, expected):
    trains = [{"rail_id": "a", "period": "day", "category": category, "units": 1, "speed": 50}]
    model = scene(rails=[line((0, 0), (90, 0), id="a", track=1, joints=1)], trains=trains)
    cumulation = cumulation_for(model, Settings(cumulation="draft-2019", source="gemeentewegen"), ["rails"])
    assert cumulation.level({"rails": with_lden(60)}) == approx([expected])


def test_a_source_counts_in_its_attention_area_and_round_the_buildings_that_reach_into_it():
    model = scene(
        industry=[source()],
        rails=[line((0, 0), (90, 0), id="a", track=1, joints=1)],
        attention_areas=[box(-100, -100, 100, 100, source="industrieterreinen")],
        buildings=[box(95, 0, 110, 10, height=6.0), box(105, 20, 110, 30, height=6.0)],
    )
    cumulation = cumulation_for(model, Settings(cumulation="draft-2019"), ["rails", "industry"])
    at, each = places((50, 0, 4), (110.1, 5, 4), (110.1, 25, 4)), with_lden(60).repeat(3, axis=0)
    rail = 0.95 * 60 - 1.4
    both = decibels(energy(rail) + energy(61))
    assert cumulation.level({"rails": each, "industry": each}, points=at) == approx([both, both, rail])
    assert ["rails" in note.text for note in model.notes if note.code == "cumulated-everywhere"] == [True]


def test_levels_has_no_lcum_outside_every_attention_area():
    receivers = [point(90, 0, height=4.0), point(110, 0, height=4.0)]
    areas = [box(-100, -100, 100, 100, geluidbronsoort="industrieterrein")]
    model = scene(industry=[source()], receivers=receivers, attention_areas=areas)
    rows = receiver_levels(model, Settings(cumulation="draft-2019", threads=1)).layers["levels"]
    assert list(rows["lcum"]) == approx([rows["levening"][0] + 5 + 1, np.nan], nan_ok=True)


def test_an_attention_area_needs_its_kind():
    model = scene(industry=[source()], attention_areas=[box(-100, -100, 100, 100)])
    with pytest.raises(InputError, match="whose attention area"):
        cumulation_for(model, Settings(cumulation="draft-2019"), ["industry"])


def test_a_given_level_is_not_passed_over_in_silence():
    model = scene(industry=[source()], receivers=[point(90, 0, height=4.0, aviation=50.0)])
    assert cumulation_for(model, Settings(), ["industry"], model["receivers"]) is None
    assert any("only used with --cumulation" in note.text for note in model.notes)


def test_a_quadratic_term_with_a_threshold(tmp_path):
    own = table(tmp_path, "source,constant,linear,quadratic,threshold\nrails,70,-1.5,0.02,45\n")
    assert own.level({"rails": np.vstack([with_lden(60), with_lden(44)])}) == approx([70 - 90 + 72, -np.inf])
    assert not [note for note in own.notes if note.severity in ("warning", "provisional")]


def test_a_parabola_below_its_turning_point_is_told(tmp_path):
    own = table(tmp_path, "source,constant,linear,quadratic\nrails,70,-1.5,0.02\n")
    own.level({"rails": with_lden(30)})
    assert any("turns at 37.5 dB" in note.text for note in own.notes)


def test_a_dutch_spreadsheet(tmp_path):
    text = "Cumulatie\n\nBron;Dosismaat;Constante;Lineair\nIL;Letmaal;1,00;1\nspoor;Lden;-1,40;0,95\n"
    own = table(tmp_path, text, "utf-16")
    assert own.conversions == {name: DRAFT.conversions[name] for name in ("industry", "rails")}
    pd.DataFrame({"source": ["roads"], "constant": [2], "linear": [1]}).to_excel(tmp_path / "t.xlsx", index=False)
    assert read_cumulation(tmp_path / "t.xlsx", Notes()).level({"roads": with_lden(50)}) == approx([52])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,constant,linear\nroads,0,1\nwegen,1,1\n", "same source"),
        ("source,constant,linear\nships,0,1\n", "'ships' is not understood"),
        ("source,constant,linear\nrails,0.95,-1.4\n", "Does not rise"),
        ("source,constant,linear\nrails,,1\n", "Is empty"),
        ("source,constant\nrails,0\n", "linear"),
        ("source,constant,linear\n", "has no rows"),
    ],
)
def test_bad_tables_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        table(tmp_path, text)


def test_a_missing_row_or_table_is_refused(tmp_path):
    with pytest.raises(InputError, match="no row for shooting"):
        DRAFT.require(["roads", "shooting"])
    with pytest.raises(InputError, match="or draft-2019"):
        read_cumulation("draft", Notes())
    with pytest.raises(InputError, match="does not exist"):
        read_cumulation(tmp_path / "absent.csv", Notes())
