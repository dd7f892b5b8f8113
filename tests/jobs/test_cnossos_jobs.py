"""The commands with --method cnossos, on the example town with its roads, railways and industry."""

import pandas as pd
import pytest

import noisemap

OPTIONS = {"method": "cnossos", "temperature": 10, "default_ground": 1, "max_distance": 400}
# Stand-ins for the cells that table 2.3.m lacks.
WHEELS = pd.DataFrame({"vehicle": ["cat_11", "cat_12", "tram"], "wavelength": [2, 16, 31.5], "roughness": 0.0})


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cnossos") / "town"
    noisemap.example(folder)
    return folder / "town.gpkg"


def test_trains_that_need_a_missing_value_are_refused_by_name(town):
    with pytest.raises(noisemap.InputError, match="wheel roughness of cat_12 at 16 mm"):
        noisemap.levels(town, **OPTIONS)


def test_the_refusal_tells_how_to_compute_the_roads_alone(town):
    errors = noisemap.check(town, **OPTIONS).query("severity == 'error'")
    assert len(errors) and errors["remedy"].str.contains("--roads FILE --buildings FILE").all()
    assert "error" not in set(noisemap.check(roads=town, buildings=town, **OPTIONS)["severity"])


def test_explain_adds_up_to_levels_and_both_are_provisional(town, tmp_path):
    levels = noisemap.levels(town, wheel_roughness=WHEELS, out=tmp_path / "levels.csv", **OPTIONS)
    point = levels.set_index("id").loc["Bos"]
    noisemap.explain(
        town, wheel_roughness=WHEELS, at=(point.geometry.x, point.geometry.y, 1.5), out=tmp_path / "paths", **OPTIONS
    )
    paths = pd.read_csv(tmp_path / "paths/paths.csv")
    summed = (10 ** (paths["lden"] / 10)).groupby(paths["layer"]).sum()
    expected = {layer: 10 ** (point[f"lden_{layer}"] / 10) for layer in ("roads", "rails", "industry")}
    assert summed.to_dict() == pytest.approx(expected, rel=1e-3)
    for record in ("levels.run.json", "paths/run.json"):
        assert "CNOSSOS rail results are provisional" in (tmp_path / record).read_text(encoding="utf-8")
