import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from noisemap import InputError
from noisemap.methods.road.emission import road_power
from noisemap.methods.sources.road_surfaces import standard_surfaces
from noisemap.methods.tables import table
from noisemap.model.layers import CATEGORIES, LAYERS
from noisemap.model.notes import Notes
from noisemap.model.settings import Surface
from noisemap.model.table import checked_layer

from helpers import road_formulas as law
from helpers.road_scenes import FLOWS, frames, road

LV, MV, ZV, MOTORCYCLE, MOPED = range(5)
OWN = Surface(light=(-1,) * 8, light_tau=-10, heavy=(2,) * 8, heavy_tau=20)


def emission(notes=None, own=None, **columns):
    """L_E of one road as [category, period, band]."""
    notes = Notes() if notes is None else notes
    roads = checked_layer(frames(roads=[road(**columns)])["roads"], LAYERS["roads"], "roads", notes)
    power = road_power(roads, own or {}, notes)[0]
    notes.raise_errors()
    with np.errstate(divide="ignore"):
        return 10 * np.log10(power)


def codes(**columns):
    emission(notes := Notes(), **columns)
    return {note.code for note in notes}


def change(own=None, **columns):
    return emission(own=own, **columns)[:3] - emission()[:3]


@pytest.mark.parametrize(
    ("ours", "name"), [("road/emission", "road_emission"), ("sources/road_surface", "road_surface")]
)
def test_the_tables_are_the_checked_ones(ours, shared, name):
    pd.testing.assert_frame_equal(table(ours), pd.read_csv(shared / f"method/tables/{name}.csv"))


def test_one_vehicle_per_kilometre_at_the_reference_speed_gives_table_2_1():
    level = emission(speed=70, speed_lv=80, lv_day=80, mv_day=70, zv_day=70)[:, 0]
    assert level[LV] == pytest.approx([69.8, 80.1, 86.6, 94.5, 103.3, 98.5, 89.5, 77.7], abs=1e-4)
    assert level[MV] == pytest.approx([77.9, 87.1, 94.6, 103.8, 105.3, 99.1, 92.9, 83.9], abs=1e-4)
    assert level[ZV] == pytest.approx([79.3, 89.1, 96.3, 105.9, 107.6, 100.6, 94.3, 84.6], abs=1e-4)


def test_a_worked_value_on_porous_asphalt():
    # 10 lg 10 + 103.3 − 1.3 + (40.4 − 6.5) lg 1.25
    assert emission(speed=100, lv_day=1000, surface=2)[LV, 0, 4] == pytest.approx(115.285, abs=1e-3)


def test_two_wheelers_follow_table_2_2a_on_any_surface_and_slope():
    level = emission(motorcycle_day=40, moped_day=25, speed=40, speed_moped=25, surface=14, slope=8)[:, 0]
    assert level[MOTORCYCLE] == pytest.approx(np.array([82, 90, 97, 99, 96, 96, 93, 87]) - 8.730, abs=1e-3)
    assert level[MOPED] == pytest.approx([60, 75, 86, 93, 97, 96, 94, 91], abs=1e-4)


@pytest.mark.parametrize("surface", range(1, 18))
def test_each_surface_by_number_and_by_name(surface):
    level = emission(surface=standard_surfaces()[surface][0].upper(), speed=90)
    assert np.array_equal(level, emission(surface=float(surface), speed=90))
    for category in (LV, MV, ZV):
        expected = law.emission(CATEGORIES[category], FLOWS[f"{CATEGORIES[category]}_night"], 90, surface)
        assert level[category, 2] == pytest.approx(expected, abs=1e-4)
    assert standard_surfaces()[surface][1].porous == ("ZOAB" in standard_surfaces()[surface][0])


@given(st.floats(0.01, 5000), st.floats(15, 140))
def test_any_flow_and_speed(flow, speed):
    assert emission(mv_evening=flow, speed=speed)[MV, 1] == pytest.approx(law.emission("mv", flow, speed, 1), abs=1e-4)


def test_the_most_specific_speed_counts():
    level = emission(speed=100, speed_zv=80, speed_zv_night=60, speed_mv=np.nan)
    for category, period, speed in ((ZV, 2, 60), (ZV, 0, 80), (MV, 2, 100), (LV, 1, 100)):
        assert level[category, period] == pytest.approx(emission(speed=speed)[category, period])


def test_a_surface_of_ones_own():
    expected = [-1 - 10 * np.log10(50 / 80), *[2 + 20 * np.log10(50 / 70)] * 2]
    assert change({"Stil": OWN}, surface="stil")[:, 0, 3] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(("slope", "light", "heavy"), [(-8, 0, 0), (2.9, 0, 0), (3, 0, 0), (7, 1, 2)])
def test_slopes_follow_table_2_4(slope, light, heavy):
    assert change(slope=slope)[:, 1, 5] == pytest.approx([light, heavy, heavy], abs=1e-4)


def test_the_ceiling_correction_is_added_to_everything():
    assert change(correction=1.5) == pytest.approx(np.full((3, 3, 8), 1.5), abs=1e-4)


def test_a_tunnel_is_silent_and_needs_no_speed_or_surface():
    assert np.isneginf(emission(tunnel=True, speed=np.nan, surface=None)).all()


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ({"speed": 15}, "speed-range"),
        ({"speed": 120}, "speed-range"),
        ({"surface": 16}, "thin-layers"),
        ({"slope": 5}, "slope"),
        ({"slope": -5}, "downhill"),
        ({"moped_day": 10}, "moped-speed"),
        ({"tunnel": True}, "tunnel"),
    ],
)
def test_what_is_assumed_is_said(columns, code):
    assert codes(**columns) - codes() == {code}


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"surface": "2L ZAOB"}, "is no known surface.*2L ZOAB"),
        ({"surface": 18}, "is no known surface"),
        ({"surface": None}, "no surface"),
        ({"speed": 0}, "no speed"),
        ({"mv_night": np.nan}, "mv_night.*Unknown is not zero"),
        ({"own": {"1L ZOAB": OWN}}, "name of a standard surface"),
    ],
)
def test_bad_input_is_refused(columns, message):
    with pytest.raises(InputError, match=message):
        emission(**columns)
