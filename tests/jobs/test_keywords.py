"""What an editor and a type checker know of the public functions."""

import re
from pathlib import Path

import keywords
import pytest
from mypy import api

import noisemap

from helpers.command_line import receivers, roads

ROOT = Path(__file__).resolve().parents[2]
RIGHT = [
    'noisemap.attention_area("town.gpkg", source="gemeentewegen", extra_heights=[4, 30], contour_only=True)',
    'noisemap.levels(wegen=pd.DataFrame(), receivers=Path("points.shp"), max_error=0, nap=["buildings"])',
    'noisemap.noise_map("town.gpkg", method="cnossos", max_distance=None, out="map")',
    'noisemap.explain("town.gpkg", at=(1, 2, 4.0), language="nl")',
]
WRONG = [
    'noisemap.attention_area("town.gpkg", sorce="gemeentewegen")',
    'noisemap.levels("town.gpkg", max_error="veel")',
    'noisemap.levels("town.gpkg", spacing=10)',
    'noisemap.noise_map("town.gpkg", method="srm2")',
    "noisemap.base_emission(base=5)",
    'noisemap.levles("town.gpkg")',
]


def test_the_keywords_are_current():
    assert keywords.MODULE.read_text(encoding="utf-8") == keywords.module(), "Run: make generated"


def test_mypy_finds_the_mistakes_in_a_script_and_nothing_else(monkeypatch, tmp_path):
    monkeypatch.chdir(ROOT)
    lines = ["import noisemap; import pandas as pd; from pathlib import Path", *RIGHT, *WRONG]
    (tmp_path / "script.py").write_text("\n".join(lines), encoding="utf-8")
    said = api.run([str(tmp_path / "script.py")])[0]
    refused = {lines[int(number) - 1] for number in re.findall(r"script.py:(\d+): error", said, re.MULTILINE)}
    assert refused == set(WRONG), said


def test_names_are_still_read_in_any_spelling():
    dutch = noisemap.levels(Wegen=roads(), toetspunten=receivers())
    assert list(dutch["lden"]) == pytest.approx(list(noisemap.levels(roads=roads(), receivers=receivers())["lden"]))
