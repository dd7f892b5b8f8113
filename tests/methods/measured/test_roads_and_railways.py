"""Lden, surfaces, bridges and screens. The printed example is that of bijlage IVe 8.3.1."""

import tomllib
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from shapely import LineString, box

import noisemap
from noisemap import InputError
from noisemap.methods.measured.long_term import class_frequencies, combined, meteo_class
from noisemap.methods.measured.railways import THIRDS
from noisemap.methods.measured.surfaces import Site
from noisemap.model.settings import Surface

from helpers import road_scenes
from helpers.measurements import BANDS, X, Y, bands, statuses

OCTAVES = BANDS[1:]
# For each date the level and the hours of M1, M2 and M3.
DAYS = [
    [(0, 0), (72.5, 1), (65.8, 10)],
    [(65.5, 12)],
    [(63.3, 2), (66.1, 8), (67.8, 2)],
    [(61.0, 2), (63.8, 6), (66.8, 4)],
    [(65.4, 11), (68.1, 1)],
    [(66.6, 12)],
    [(66.4, 7), (65.5, 5)],
    [(68.6, 5), (63.0, 4), (67.9, 3)],
    [(66.5, 12)],
    [(67.6, 9), (63.2, 3)],
    [(65.5, 10), (64.8, 2)],
    [(65.1, 5), (66.2, 7)],
    [(68.6, 12)],
]
SITE = {"bearing": 140, "meter_class": 2, "pass_by_level": 65}


def hourly(days=2, start="2025-06-08 07:00", **columns):
    usual = {"time": pd.date_range(start, periods=24 * days, freq="h").astype(str), "lp": 60.0, "wind": 0.0}
    return pd.DataFrame(usual | {"wind_direction": 140} | SITE | columns)


def test_the_printed_day():
    table = hourly(13)
    for day, classes in enumerate(DAYS):
        hours = [(level, 2.0 * number) for number, (level, count) in enumerate(classes) for _ in range(count)]
        table.loc[24 * day : 24 * day + 11, ["lp", "wind"]] = hours + [(np.nan, 0)] * (12 - len(hours))
    working = noisemap.measured("lden", table)["working"].set_index("quantity")["value"]
    assert working[["L day M1", "L day M2", "L day M3", "L day"]].tolist() == pytest.approx(
        [66.6, 65.8, 66.6, 66.0], abs=0.06
    )
    assert working[["u day M1", "u day M2", "u day M3", "u day"]].tolist() == pytest.approx(
        [1.22, 2.29, 0.85, 2.0], abs=0.04
    )


def test_the_printed_lden():
    weights = np.array([12, 4 * 10**0.5, 80]) / 24
    assert combined(np.array([66.0, 62.1, 62.9]), weights, np.array([2.0, 2.6, 2.3])) == pytest.approx(
        (69.7, 1.7), abs=0.05
    )


def test_classes_and_sectors_at_their_edges():
    wind = np.array([-1.1, -1, 0.9, 1, 3, 6, 6.1])
    assert meteo_class(wind, True).tolist() == [0, 0, 0, 1, 2, 2, 3]
    assert meteo_class(wind, False).tolist() == [0, 3, 3, 3, 3, 3, 3]
    assert [class_frequencies(angle)[0, 0] for angle in (0, 30, 30.1, 130, 131, 360)] == [0.7, 0.7, 0.8, 0.7, 0.6, 0.7]


def test_hours_are_dropped_by_their_first_cause_and_an_empty_class_is_warned_of(caplog):
    table = hourly(background=50.0, rain=0.0, wind_microphone=1.0, disturbed=0, temperature=10)
    table.loc[0:2, "background"], table.loc[2:3, "rain"], table.loc[4, "wind_microphone"] = 56, 1.1, 8.5
    table.loc[4:5, "disturbed"] = 1
    row = noisemap.measured("lden", table)["lden"].iloc[0]
    causes = [f"dropped_{cause}" for cause in ("residual", "rain", "wind", "weather")]
    assert (row[causes] * 0.48).tolist() == pytest.approx([3, 1, 1, 1])
    assert row[["lday", "lnight", "temperature_correction"]].tolist() == pytest.approx([57.32, 57.99, -0.5], abs=0.01)
    assert "2.2 dB too low" in caplog.text
    assert statuses("lden", table)["N day ≥ 720"] == "failed"


@pytest.mark.parametrize("zipped", [False, True])
def test_knmi_hours_end_at_their_number_in_ut(tmp_path, zipped):
    lines = ["BRON: KNMI", "", "# STN,YYYYMMDD,   HH,   DD,   FH,    T,   RH,    U,    M,    S", ""]
    for station, rainy in ((260, 0), (240, 12)):
        for day, hour in np.ndindex(3, 24):
            wind, rain = 40 * (hour + 1 == 11), 25 if (day, hour + 1) == (0, rainy) else -1
            lines.append(f"  {station},2025060{7 + day},{hour + 1:5},  140,{wind:5},  123,{rain:5},   80,    0,     ")
    path = tmp_path / ("weather.zip" if zipped else "weather.txt")
    if zipped:
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("uurgeg_260.txt", "\r\n".join(lines))
    else:
        path.write_text("\n".join(lines))
    table = hourly(1, "2025-06-07 07:00").drop(columns=["wind", "wind_direction"])
    hours = noisemap.measured("lden", table, weather=path)["hours"]
    assert hours.loc[hours["meteo_class"] == "M3", "time"].dt.hour.tolist() == [12]
    assert hours.loc[hours["dropped"] == "rain", "time"].dt.hour.tolist() == [13]
    assert set(hours["temperature"]) == {12.3}
    with pytest.raises(InputError, match="none of the measured hours"):
        noisemap.measured("lden", hourly(1, "2024-01-01"), weather=path)


def test_the_computed_level_stands_beside_the_measured_one():
    scene = road_scenes.frames(roads=[road_scenes.road()]) | {"default_ground": 0}
    row = noisemap.measured("lden", hourly(x=X + 3, y=Y + 50, microphone_height=4), **scene)["lden"].iloc[0]
    assert row["computed_lday"] == pytest.approx(road_scenes.day(), abs=0.1)
    assert row["difference"] == row["lden"] - row["computed_lden"]


# Row 1 of table 4.2, less a_ref.
REFERENCE = np.array([40.0, 48.2, 58.1, 66.9, 75.6, 71.0, 61.1, 50.8]) - 77.5


def pass_bys(*offsets, age=0, slope=36.8):
    speed, scatter = np.repeat(np.linspace(60, 100, 50), 2), np.tile([0.5, -0.5], 50)
    sites = []
    for number, offset in enumerate(offsets):
        level = 77.5 + offset + slope * np.log10(speed / 80) + scatter + 0.5
        columns = {"site": f"{age}-{number}", "age": age, "vehicle": "light", "speed": speed, "temperature": 10}
        sites.append(pd.DataFrame(columns | {"lamax": level} | bands("lp", np.add.outer(REFERENCE, level), OCTAVES)))
    return pd.concat(sites, ignore_index=True)


def surface(*parts, **facts):
    return noisemap.measured("surface", pd.concat(parts, ignore_index=True).assign(**facts))["surface"].iloc[0]


@pytest.mark.parametrize(
    ("older", "ageing"),
    [(pass_bys(*[-2] * 5, age=9), 1), (pass_bys(*[-3] * 5, age=4), 1), (pass_bys(*[-3] * 4, age=9), 2)],
    ids=["worn", "extrapolated", "by the standard type"],
)
def test_a_surface_4_db_under_the_reference_gets_half_its_ageing_back(older, ageing):
    row = surface(pass_bys(-4.4, -4.2, -4, -3.8, -3.6, slope=33.8), older, life=10, standard_type=1)
    assert row[[f"sigma_{band}" for band in OCTAVES]].tolist() == pytest.approx([-4 + ageing] * 8, abs=0.03)
    assert row[["tau", "measured_sites", "fits_type"]].tolist() == pytest.approx([-3, 5, True], abs=0.01)


def test_a_site_apart_is_left_out_and_four_sites_are_too_few():
    assert surface(pass_bys(0, 0, 0, 0, 0, 2.5), standard_type=1)[
        ["measured_sites", "sigma_1000"]
    ].tolist() == pytest.approx([5, 0], abs=0.02)
    with pytest.raises(InputError, match="4 usable sites"):
        surface(pass_bys(0, 0, 0, 0, 2.5), standard_type=1)


def test_the_interval_of_a_line():
    site = Site("a", 0, np.array([10.0, 10, 1000, 1000]), np.array([1.0, -1, 1, -1]), np.zeros(8))
    # t is 4.303 for two degrees of freedom, and s is √2.
    assert site.line(np.array([100.0, 1000]))[1] == pytest.approx([4.303 * 2**0.5 / 2, 4.303], abs=0.001)


def test_a_surface_is_written_as_a_project_takes_it(tmp_path):
    table = noisemap.measured("surface", example=True)["surface"].assign(name='x" = 1\n[y')
    row = noisemap.measured("surface", table, out=tmp_path / "s.csv")["surface"].iloc[1]
    ((name, values),) = tomllib.loads((tmp_path / "s.toml").read_text(encoding="utf-8"))["surfaces"].items()
    assert (name, Surface(**values).heavy[4]) == (row["name"], round(row["sigma_1000"], 1))


def trains(**columns):
    levels = bands("upper", 90, OCTAVES) | bands("lower", 80, OCTAVES) | bands("plain", 80, OCTAVES)
    return pd.DataFrame([{"bridge_id": "B", "category": 8, "speed": 100} | levels | columns] * 5)


def surcharge(table, **model):
    return noisemap.measured("bridge", table, **model)["bridge_surcharges"].filter(like="surcharge_").to_numpy()[0]


def test_a_bridges_surcharge_and_the_corrections_of_the_plain_track():
    assert surcharge(trains(plain_speed=104, **bands("transfer", 1, OCTAVES))) == pytest.approx([6.4] * 8, abs=0.01)
    # C_bb of wooden sleepers, in the bands where rolling noise is all.
    assert surcharge(trains(track=2))[3:6] == pytest.approx(7.4 + np.array([5, 2, 1]), abs=0.1)
    # A pass-by gains 20 to 30 lg v.
    assert 20 * np.log10(1.2) < surcharge(trains(plain_speed=120))[4] - 7.4 < 35 * np.log10(1.2)
    with pytest.raises(InputError, match="over 25%"):
        surcharge(trains(plain_speed=130))


def test_a_bridges_surcharge_makes_the_model_give_the_measured_difference():
    def frame(*shapes, **columns):
        return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(shapes, crs=28992).translate(X, Y))

    model = {
        "rails": frame(LineString([(-900, 0), (200, 0)]), id=["r"], track=1, joints=1),
        "bridges": frame(box(-16, -3, 16, 3), id=["B"], steel=1, **bands("filter", -3, OCTAVES)),
        "receivers": frame(*gpd.points_from_xy([0, -600], [8, 8]), id=["upper", "plain"], height=1.5),
        "default_ground": 0,
    }
    table = trains().filter(regex="^(?!lower)")
    found = noisemap.measured("bridge", table, **model)["bridge_surcharges"]
    traffic = pd.DataFrame([{"rail_id": "r", "period": "day", "category": 8, "units": 5, "speed": 100}])
    beside, plain = noisemap.levels(**model, trains=traffic, bridge_surcharges=found)["lday"]
    assert found["surcharge_1000"].iloc[0] > 10.2
    assert beside - plain == pytest.approx(10, abs=0.1)


def test_the_ratings_of_a_screen():
    table = pd.DataFrame({"frequency": THIRDS[::-1], "absorption": 0.9, "insulation": 27.0, "height": 4})
    assert noisemap.measured("screen", table)["ratings"].iloc[0].tolist() == ["1", 10, 27]
    assert statuses("screen", table) == {"DLR is 25 dB at 2 m and 30 dB at 4 m": "failed"}
    # All that passes is 500 Hz, at −10.8 dB in table 3.5.
    leaking = table.assign(absorption=1.1, insulation=np.where(table["frequency"] == 500, 0, 99))
    assert noisemap.measured("screen", leaking)["ratings"].iloc[0].tolist() == ["1", 20, 11]
    with pytest.raises(InputError, match="5000 Hz"):
        noisemap.measured("screen", table[1:])
