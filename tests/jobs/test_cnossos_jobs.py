"""The commands with --method cnossos, on the example town with its roads, railways and industry."""

import pandas as pd
import pytest

import noisemap

OPTIONS = {"method": "cnossos", "temperature": 10, "default_ground": 1, "max_distance": 400}


def test_explain_adds_up_to_levels(tmp_path):
    town = noisemap.example(tmp_path / "town").with_name("town.gpkg")
    levels = noisemap.levels(town, **OPTIONS)
    point = levels.set_index("id").loc["Bos"]
    noisemap.explain(town, at=(point.geometry.x, point.geometry.y, 1.5), out=tmp_path / "paths", **OPTIONS)
    paths = pd.read_csv(tmp_path / "paths/paths.csv")
    summed = (10 ** (paths["lden"] / 10)).groupby(paths["layer"]).sum()
    expected = {layer: 10 ** (point[f"lden_{layer}"] / 10) for layer in ("roads", "rails", "industry")}
    assert summed.to_dict() == pytest.approx(expected, rel=1e-3)
