import json

import geopandas as gpd
import lxml.html
import numpy as np
import pandas as pd
import pytest
import rasterio
from shapely import box

import noisemap

from helpers.command_line import X, Y, polygon, roads
from helpers.exposure_scenes import buildings, fan, street

EDGES = [-np.inf, 55, 60, 65, 70, 75, np.inf]


def lden_rows(layers, source="roads"):
    return layers["exposure"].query("indicator == 'lden' and source == @source").set_index("class")


def codes(caplog):
    return {record.note.code: record.note for record in caplog.records if hasattr(record, "note")}


@pytest.mark.parametrize("method", ["omgevingswet", "cnossos"])
def test_everyone_and_all_land_is_counted_once_for_each_source(method):
    layers = noisemap.noise_map(**street(), industry=fan(), method=method, spacing=7)
    sums = layers["exposure"].groupby(["source", "indicator"]).sum(numeric_only=True)
    assert list(sums.index.levels[0]) == ["all", "industry", "roads"]
    for column, total in {"inhabitants": 155, "dwellings": 72, "sensitive_buildings": 4, "non_residential": 1}.items():
        assert sums[column].to_numpy() == pytest.approx(total)
    assert sums["area_km2"].to_numpy() == pytest.approx(127 * 117 / 1e6)
    # The fan stands behind the flats, so the two sources put the same people on different facades.
    flats = layers["exposure_points"].query("building_id == 'flats'")
    north = flats.geometry.y > Y + 22
    assert flats["inhabitants_lden_roads"][north].sum() == 0
    assert flats["inhabitants_lden_industry"][north].sum() == pytest.approx(150 * 6 / 9)
    totals = layers["exposure_totals"].set_index("source")
    assert totals["highly_annoyed"].notna().to_dict() == {"roads": True, "industry": False, "all": False}


@pytest.mark.parametrize("method", ["omgevingswet", "cnossos"])
def test_counts_follow_from_levels_at_4_m_in_front_of_the_facades(method):
    arguments = street(method=method)
    layers = noisemap.noise_map(**arguments, height=10, incidence=0.01)
    points = layers["exposure_points"]
    receivers = gpd.GeoDataFrame({"height": 4, "facade": True}, index=points.index, geometry=points.geometry)
    del arguments["boundary"]
    levels = noisemap.levels(**arguments, receivers=receivers)["lden"].groupby(points["building_id"])
    flats = sorted(levels.get_group("flats"))
    assert len(flats) == 2 * 6 + 2 * 3
    heard = [levels.max()["house"], levels.max()["far house"], *flats[9:]]
    people = np.histogram(heard, EDGES, weights=[3, 2, *[150 / 9] * 9])[0]
    assert lden_rows(layers)["inhabitants"].tolist() == pytest.approx(people)
    assert lden_rows(layers)["sensitive_buildings"].tolist() == np.histogram(levels.max(), EDGES)[0].tolist()

    centres = np.arange(57.5, 80, 5)
    annoyed = people[1:] @ (78.9270 - 3.1162 * centres + 0.0342 * centres**2) / 100
    excess = people[1:] / 155 @ (1.08 ** ((centres - 53) / 10) - 1)
    totals = layers["exposure_totals"].iloc[0]
    assert annoyed > 10
    assert [totals["highly_annoyed"], layers["exposure_buildings"]["highly_annoyed"].sum()] == pytest.approx(
        [annoyed] * 2
    )
    assert totals["heart_disease"] == pytest.approx(excess / (excess + 1) * 0.01 * 155)


def test_each_grid_point_stands_for_its_cell(tmp_path):
    # The boundary follows the edges of the cells.
    layers = noisemap.noise_map(roads=roads(), boundary=polygon(-5, -45, 125, 65), out=tmp_path)
    with rasterio.open(tmp_path / "lden.tif") as file:
        cells = np.histogram(file.read(1, masked=True).compressed(), EDGES)[0]
    assert lden_rows(layers)["area_km2"].tolist() == pytest.approx(cells * 100 / 1e6)
    assert layers["exposure_totals"]["area_km2_lden_65"][0] == pytest.approx(cells[3:].sum() * 100 / 1e6)
    assert "inhabitants" not in layers["exposure"] and "exposure_points" not in layers


def test_maps_side_by_side_add_up_to_the_whole():
    # The border runs through the middle of the flats.
    parts = [(-3, -22, 45, 95), (45, -22, 124, 95), (-3, -22, 124, 95)]
    west, east, whole = (lden_rows(noisemap.noise_map(**street(boundary=polygon(*part)))) for part in parts)
    assert (west["inhabitants"] + east["inhabitants"]).tolist() == pytest.approx(whole["inhabitants"].tolist())


def test_people_without_a_facade_point_are_counted_apart_and_named(caplog):
    tiny = gpd.GeoDataFrame(
        {"id": ["cupboard"], "height": 3, "inhabitants": 7, "dwellings": 1},
        geometry=[box(X + 100, Y + 50, X + 101, Y + 51)],
        crs=28992,
    )
    rows = lden_rows(noisemap.noise_map(**street(buildings=pd.concat([buildings(sensitive=None), tiny]))))
    assert (rows["inhabitants"]["no facade"], rows["inhabitants"].sum()) == pytest.approx((7, 162))
    assert codes(caplog)["unassigned"].features == ("cupboard",)


def test_inhabitants_follow_from_dwellings_only_with_a_household_size(caplog):
    homes = street(buildings=buildings(inhabitants=None, geisoleerde_woningen=[0, 35, 0, 0, 0]))
    assert "inhabitants" not in lden_rows(noisemap.noise_map(**homes, incidence=0.01))
    assert codes(caplog)["no-household-size"].features == ("house", "flats", "far house")
    assert "incidence-unused" in codes(caplog)
    rows = lden_rows(noisemap.noise_map(**homes, household_size=2.5))
    assert rows["inhabitants"].tolist() == pytest.approx((2.5 * rows["dwellings"]).tolist())
    assert (rows["insulated_dwellings"].sum(), rows["inhabitants"].sum()) == pytest.approx((35, 2.5 * 72))


def test_a_known_layout_decides_the_points():
    def occupied(layout):
        layers = noisemap.noise_map(**street(buildings=buildings(woningindeling=[None, layout, None, None, None])))
        return layers["exposure_points"].query("building_id == 'flats' and inhabitants_lden > 0")

    assert [len(occupied(layout)) for layout in ("hele verdieping", "meerzijdig", "eenzijdig")] == [1, 9, 18]


@pytest.mark.parametrize(
    ("language", "title", "rule"), [("en", "Exposure", "annex XIX"), ("nl", "Blootstelling", "bijlage XIX")]
)
def test_the_tables_are_in_the_files_and_the_report(tmp_path, language, title, rule):
    layers = noisemap.noise_map(**street(), incidence=0.004, language=language, out=tmp_path)
    for table in (pd.read_csv(tmp_path / "exposure.csv"), gpd.read_file(tmp_path / "noise_map.gpkg", layer="exposure")):
        assert table["inhabitants"].tolist() == pytest.approx(layers["exposure"]["inhabitants"].tolist())
        assert table["class"].tolist() == layers["exposure"]["class"].tolist()
    page = lxml.html.fromstring((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert title in page.xpath("//h2/text()") and rule in page.text_content()
    assert (len(page.xpath("//svg[@role='img']")), len(page.xpath("//img"))) == (2, 1)
    people = lden_rows(layers)["inhabitants"]["60-64"]
    assert page.xpath("//td[. = 'Lden\u00a060–64\u00a0dB']/following-sibling::td[1]/text()") == [f"{people:.0f} (100)"]
    record = json.loads((tmp_path / "run.json").read_text(encoding="utf-8"))
    assert (record["figures"]["inhabitants"], record["settings"]["incidence"]) == (155, 0.004)
    assert [note["code"] for note in record["notes"] if note["severity"] == "provisional"] == ["heart-disease"]
