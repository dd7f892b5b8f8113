"""Terraces, viaducts, cuttings and stacked screens. Each case says where its values come from."""

import json
from pathlib import Path

import pytest

from helpers.cases import assert_levels

CASES = json.loads(Path(__file__).with_name("cases.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_levels(case):
    assert_levels(case)
