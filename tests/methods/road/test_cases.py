"""Scenes whose results come from a separate implementation of the method. They are no official test values."""

import json
from pathlib import Path

import pytest
import shapely

import noisemap

from helpers.cases import assert_levels, layers_of, settings_of
from helpers.road_formulas import lden
from helpers.road_reference import reference_levels

CASES = json.loads(Path(__file__).with_name("cases.json").read_text(encoding="utf-8"))


def each_case(key):
    return pytest.mark.parametrize("case", [case for case in CASES if key in case], ids=lambda case: case["name"])


def assert_area(case, *inputs):
    areas = noisemap.attention_area(*inputs, **layers_of(case), **settings_of(case), contour_only=True)
    assert areas.is_valid.all()
    assert shapely.contains_xy(areas.union_all(), case["inside"]).all()
    assert not shapely.contains_xy(areas.union_all(), case["outside"]).any()


@each_case("levels")
def test_levels(case):
    assert_levels(case)


@pytest.mark.parametrize("name", ["water between soft banks", "screens on both sides", "one block of flats"])
def test_the_plain_calculation_reproduces_the_case(name):
    (case,) = (case for case in CASES if case["name"] == name)
    computed = [lden(*periods) for periods in reference_levels(layers_of(case), **settings_of(case))]
    assert computed == pytest.approx([row["lden"] for row in case["levels"]], abs=0.02)


@each_case("inside")
def test_attention_area(case):
    assert_area(case)


@pytest.mark.parametrize("number", [0, 1])
def test_attention_area_of_a_real_network(shared, number):
    case = json.loads((shared / "cases/road-real.json").read_text(encoding="utf-8"))[number]
    assert_area(case, *(shared / "cases" / path for path in case["inputs"]))
