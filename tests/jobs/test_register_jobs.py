import json

import geopandas as gpd
import pandas as pd
import pytest

import noisemap

from helpers.register_scenes import model_of, road


def saved(path, *roads):
    model_of(roads=list(roads))["roads"].drop(columns="origin").to_file(path, layer="roads")
    return path


def test_an_emission_geopackage_is_the_base_of_a_later_year(tmp_path):
    first = saved(tmp_path / "first.gpkg", road(id="=SUM(1)"), road(99, id="gone"))
    later = saved(tmp_path / "later.gpkg", road(id="=SUM(1)", factor=2), road(200, id="<b>&"))
    noisemap.base_emission(first, out=tmp_path / "base.gpkg")
    for suffix in ("csv", "gpkg"):
        noisemap.base_emission(later, base=tmp_path / "base.gpkg", out=tmp_path / f"monitoring.{suffix}")

    table = pd.read_csv(tmp_path / "monitoring.csv")
    assert dict(zip(table["id"], table["status"], strict=True)) == {
        "'=SUM(1)": "exceeded",
        "<b>&": "new",
        "gone": "vanished",
    }
    assert gpd.read_file(tmp_path / "monitoring.gpkg", layer="monitoring").geometry.notna().all()
    assert "monitoring" in gpd.read_file(tmp_path / "monitoring.gpkg", layer="layer_styles")["f_table_name"].tolist()
    assert "base.gpkg" in json.dumps(json.loads((tmp_path / "monitoring.run.json").read_text("utf-8"))["inputs"])


def test_the_base_is_never_overwritten(tmp_path):
    base, later = (saved(tmp_path / name, road()) for name in ("base.gpkg", "later.gpkg"))
    before = base.read_bytes()
    with pytest.raises(noisemap.InputError):
        noisemap.base_emission(later, base=base, out=base)
    assert base.read_bytes() == before


def test_placed_points_can_be_given_back_as_receivers(tmp_path):
    roads = saved(tmp_path / "roads.gpkg", road(half=100))
    placed = noisemap.reference_points(roads, source="rijkswegen", out=tmp_path / "points.gpkg")
    ceilings = gpd.read_file(tmp_path / "points.gpkg", layer="reference_points").rename(columns={"lden": "ceiling"})
    again = noisemap.reference_points(roads, source="rijkswegen", receivers=ceilings)
    assert again[["id", "lden"]].to_numpy().tolist() == placed[["id", "lden"]].to_numpy().tolist()
    assert set(again["status"]) == {"within"}


@pytest.mark.parametrize(
    ("name", "count"), [("rijksweg", 50), ("provincialeweg", 74), ("hoofdspoor", 110), ("industrieterrein", 19)]
)
def test_every_point_of_the_official_examples_gets_a_level(shared, name, count):
    points = noisemap.reference_points(shared / f"data/imgeluid/{name}.gml")
    assert points["lden"].between(25, 85).sum() == points["status"].notna().sum() == count
