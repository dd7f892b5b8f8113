import logging

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

from noisemap import InputError
from noisemap.products.noise_map.bands import filled
from noisemap.products.noise_map.limits import TESTS

from helpers import road_formulas as law
from helpers.rail_scenes import all_day
from helpers.road_scenes import EAST, NORTH, along, block, codes, levels, mapped, point, road

HOUSE = block(-5, 20, 5, 30, height=7, id="house")
AROUND = [block(-35, -22, 47, 61)]


def house_map(**given):
    return mapped(**{"buildings": [HOUSE], "boundary": AROUND} | given)


def house(**given):
    return house_map(spacing=50, **given)["buildings"].iloc[0]


def read_raster(path):
    with rasterio.open(path) as file:
        values = file.read(1, masked=True).filled(np.nan)
        x, y = file.xy(*np.indices(values.shape).reshape(2, -1))
    return x - EAST, y - NORTH, values.ravel()


def test_a_cell_holds_the_level_at_its_centre(tmp_path):
    house_map(height=1.5, spacing=8, out=tmp_path)
    x, y, lden = read_raster(tmp_path / "lden.tif")
    known = shapely.contains_xy(AROUND[0]["geometry"] - HOUSE["geometry"], x, y)
    assert np.array_equal(known, ~np.isnan(lden)) and not (x % 8).any() and not (y % 8).any()
    expected = levels(
        *(point(*xy, 1.5, facade=False) for xy in zip(x[known], y[known], strict=True)), buildings=[HOUSE]
    )
    assert lden[known] == pytest.approx([law.lden(*periods) for periods in expected], abs=1e-3)
    assert read_raster(tmp_path / "lnight.tif")[2][known] == pytest.approx(expected[:, 2], abs=1e-3)


@pytest.mark.parametrize("name", ["lden", "lnight"])
def test_bands_cover_the_boundary_once_across_blocks_buildings_and_silence(name):
    # Blocks meet at x = 136 and y = 360, and the range ends at 150 m.
    boundary = shapely.Point(100, 150).buffer(260) - shapely.box(0, 90, 40, 130)
    buildings = [HOUSE, block(100, 20, 200, 80, height=9)]
    layers = mapped(buildings=buildings, boundary=[{"geometry": boundary}], spacing=6, max_distance=150, facades=False)
    bands = layers[f"{name}_bands"]
    assert bands.is_valid.all() and len(bands) >= 5
    assert bands.area.sum() == pytest.approx(boundary.area) and bands.union_all().area == pytest.approx(boundary.area)
    assert (bands["high"] - bands["low"]).dropna().eq(5).all() and "facade_points" not in layers


def test_a_band_holds_the_places_with_its_levels():
    places = [(3, y, 4) for y in (4, 17, 45, 110)]
    bands = mapped(boundary=[block(-20, -20, 20, 130)], spacing=5)["lden_bands"]
    for (x, y, _), periods in zip(places, levels(*places), strict=True):
        (band,) = bands[bands.contains(shapely.Point(EAST + x, NORTH + y))].itertuples()
        assert band.low <= law.lden(*periods) < band.high and band.label == f"{band.low:g}-{band.high:g} dB"


def test_a_node_in_a_building_takes_its_quietest_neighbour():
    assert filled(np.array([[60, np.nan, np.nan, np.nan, 45]])).tolist() == [[60, 60, 45, 45, 45]]


def test_without_a_boundary_the_map_reaches_100_m_beyond_the_sources(caplog):
    caplog.set_level(logging.INFO)
    bounds = mapped(spacing=50)["lden_bands"].total_bounds - (EAST, NORTH, EAST, NORTH)
    assert bounds == pytest.approx([-500, -100, 500, 100]) and "default-boundary" in codes(caplog)


def test_a_map_of_too_many_points_is_refused():
    with pytest.raises(InputError, match="wider --spacing"):
        mapped(boundary=[block(-20_000, -20_000, 20_000, 20_000)], spacing=0.5)


@pytest.mark.parametrize(
    ("columns", "settings", "heights"),
    [
        ({}, {}, [2, 5]),
        ({"storeys": 1}, {}, [14 / 3]),
        ({}, {"storey_height": 2.1}, [1.4, 3.5, 5.6]),
        ({"height": 2.4}, {}, [1.6]),
    ],
)
def test_facade_points_lie_at_two_thirds_of_each_storey(columns, settings, heights):
    points = house_map(buildings=[HOUSE | columns], spacing=50, **settings)["facade_points"]
    assert len(points) == 8 * len(heights)
    assert points.groupby("storey")["height"].mean().tolist() == pytest.approx(heights)


def test_facades_get_incident_sound_and_a_building_its_highest_level():
    layers = house_map(spacing=50)
    points, building = layers["facade_points"], layers["buildings"].iloc[0]
    front = points[points.geometry.y < NORTH + 20]
    free = levels(*zip(front.geometry.x - EAST, front.geometry.y - NORTH, front["height"], strict=True))
    assert front["lnight"].to_numpy() == pytest.approx(free[:, 2], abs=1e-3)
    assert points[points.geometry.y > NORTH + 30]["lden"].isna().all()
    assert building["lden"] == points["lden"].max() and building["lden_rounded"] == round(building["lden"])


def test_a_wall_has_points_only_where_it_is_free():
    lower, in_slit = block(5, 20, 15, 30, height=4, id="lower"), block(-15, 20, -5.3, 30, height=7, id="slit")
    points = house_map(buildings=[HOUSE, lower, in_slit], spacing=50)["facade_points"].query("building_id == 'house'")
    assert points[points.geometry.x > EAST + 5]["storey"].tolist() == [1, 1]
    assert points.geometry.x.min() > EAST - 5


@pytest.mark.parametrize(
    ("source", "level", "expected"),
    [
        (None, 53.49, [False, False, False]),
        (None, 53.51, [True, False, False]),
        ("waterschapswegen", 70.49, [True, False, False]),
        ("gemeentewegen", 70.51, [True, True, True]),
        ("rijkswegen", 50.51, [True, False, False]),
        ("rijkswegen", 60.51, [True, False, True]),
        ("provinciale-wegen", 65.51, [True, True, True]),
    ],
)
def test_the_rounded_level_is_tested_against_the_values_of_its_kind(source, level, expected):
    tested = house(roads=[road(correction=level - house()["lden"])], source=source)
    assert tested[list(TESTS)].tolist() == expected


def test_each_kind_of_source_is_tested_apart():
    # Together they exceed 53 dB; apart, only the provincial road exceeds its 50 dB.
    quiet = road(correction=52 - house()["lden"])
    tested = house(roads=[quiet | {"id": "street"}, quiet | {"id": "N1", "source_kind": "provinciale-wegen"}])
    assert tested[["lden", "lden_gemeentewegen", "lden_provinciale_wegen"]].tolist() == pytest.approx(
        [55.01, 52, 52], abs=0.01
    )
    assert tested[["above_standard", "above_standard_gemeentewegen", "above_standard_provinciale_wegen"]].tolist() == [
        True,
        False,
        True,
    ]


def test_a_tram_counts_with_its_road_and_not_with_the_main_line():
    track = {"track": 1, "joints": 1}
    tram, main_line = along(-5, id="a", source_kind="gemeentewegen", **track), along(-40, id="b", **track)
    trams, trains = all_day(category=10, speed=40, units=60), all_day(rail_id="b", units=9)
    both = house(rails=[tram, main_line], trains=pd.DataFrame(trams + trains))
    assert both["lden_gemeentewegen"] == pytest.approx(
        house(rails=[tram], trains=pd.DataFrame(trams))["lden"], abs=0.01
    )
    alone = house(rails=[main_line], trains=pd.DataFrame(trains))
    assert both["lden_hoofdspoorwegen"] == pytest.approx(alone["lden_rails"], abs=0.01)


def test_industry_is_also_tested_at_night():
    powers = {f"lw_{band}": 70 for band in (31, *law.BANDS)}
    fan = point(0, 0, 5, **powers, cb_day=60, cb_evening=60, cb_night=0)
    gain = 41 - house(roads=[], industry=[fan])["lnight"]
    tested = house(roads=[], industry=[fan | dict.fromkeys(powers, 70 + gain)])
    assert tested["lden"] < 50 and tested[list(TESTS)].tolist() == [True, False, False]
