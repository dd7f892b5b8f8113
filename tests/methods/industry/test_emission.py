"""Power, operating time and penalties of industrial sources, and the yearly emission of turbines."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from noisemap.methods.industry.emission import peak_power
from noisemap.methods.industry.wind_turbines import turbine_power
from noisemap.methods.sources.industry_power import penalty_factors, running_shares, source_power
from noisemap.model.acoustics import decibels, energy
from noisemap.model.notes import InputError

from helpers.industry_scenes import SPECTRUM, codes, per_band, point, scene, source

NO_CB = {"cb_day": np.nan, "cb_evening": np.nan, "cb_night": np.nan}


def test_a_power_per_unit_grows_with_length_and_area():
    shapes = (shapely.Point(0, 0), shapely.LineString([(0, 0), (6, 8)]), shapely.box(0, 0, 5, 20))
    power = source_power(scene(industry=[source(shape, per_unit=True) for shape in shapes]))
    assert decibels(power) == approx(np.add.outer([0, 10, 20], SPECTRUM))


def test_a_missing_band_is_silent_and_told_and_a_missing_spectrum_is_refused():
    model = scene(industry=[source(lw_31=np.nan, lw_500=np.nan)])
    assert list(np.flatnonzero(source_power(model)[0] == 0)) == [0, 4]
    assert {"no-31-hz", "empty-band"} <= codes(model)
    with pytest.raises(InputError, match=r"feature 2.*no sound power"):
        source_power(scene(industry=[source(), source(**per_band("lw", np.nan))]))


def test_hours_do_for_cb():
    model = scene(industry=[source(**NO_CB, hours_day=3.0, hours_evening=0.0)])
    assert running_shares(model)[0] == approx([0.25, 0, 1])
    assert [note.text for note in model.notes if note.code == "no-operating-time"] == [
        "Has no operating time, and is taken to run all night."
    ]


def test_cb_and_hours_must_agree():
    assert running_shares(scene(industry=[source(hours_evening=2.0)]))[0, 1] == approx(10**-0.3)
    with pytest.raises(InputError, match="disagree"):
        running_shares(scene(industry=[source(hours_evening=3.0)]))


def test_a_cb_that_looks_like_a_percentage_is_told():
    model = scene(industry=[source(cb_day=100.0), source(cb_day=99.0)])
    running_shares(model)
    assert [note.features for note in model.notes if note.code == "cb-percent"] == [("1",)]


def test_a_source_gets_one_penalty_at_most():
    states = [{"id": "show", "hours_evening": 1.0, "penalty": "muziek"}]
    model = scene(industry=[source(penalty="tonaal"), source()], operating_states=states)
    tonal = energy(5)
    assert penalty_factors(model) == approx(np.array([[tonal, 0.75 * tonal + 2.5, tonal], [1, 0.75 + 2.5, 1]]))


@pytest.mark.parametrize(
    ("states", "message"),
    [
        ([{"id": "laden", "hours_day": 2.0}], "Did you mean 'laden'"),
        ([{"id": "lade", "hours_day": 8.0}, {"id": "b", "hours_day": 5.0}], "13 hours together"),
        ([{"id": "lade", "hours_day": 1.0}] * 2, "listed twice"),
        ([], "is no state"),
    ],
)
def test_bad_states_are_refused(states, message):
    with pytest.raises(InputError, match=message):
        running_shares(scene(industry=[source(states="lade")], operating_states=states))


def test_a_peak_keeps_the_spectrum_and_is_absent_when_a_source_is_off():
    peaks = peak_power(scene(industry=[source(lw_max=120.0, cb_evening=30.0, cb_night=99.0)]))[0]
    assert decibels(peaks.sum(axis=1)) == approx([120, 120, -np.inf])
    assert np.diff(decibels(peaks[0])) == approx(np.diff(SPECTRUM))


def curve(speed, level, **columns):
    return {"wind_speed": speed, **per_band("lw", level), **columns}


def wind(speed, *percent, **columns):
    return (
        dict(zip(("wind_speed", "percent_day", "percent_evening", "percent_night"), (speed, *percent), strict=True))
        | columns
    )


CURVE = [curve(4, 80.0), curve(5, 90.0)]
WIND = [wind(3, 50, 0, 0), wind(4, 40, 100, 0), wind(5, 10, 0, 100)]


def turbine(curves=CURVE, winds=WIND, **columns):
    model = scene(wind_turbines=[point(0, 0, height=90.0, **columns)], power_curves=curves, wind_distributions=winds)
    return decibels(turbine_power(model)[0, :, 3]), model


def test_a_given_emission_by_period_and_with_directivity():
    assert turbine([], [], **per_band("le", 95.0), le_night_250=90.0, directivity=-1.5)[0] == approx([93.5, 93.5, 88.5])


def test_formula_2_4():
    assert turbine()[0] == approx([10 * np.log10(0.4e8 + 0.1e9), 80, 90])


def test_modes_share_the_time_and_what_is_left_is_standstill():
    shares = {"share_day": 0.0, "share_evening": 0.0}
    modes = [
        curve(4, 80.0, share_evening=0.5),
        curve(5, 90.0, share_night=0.1),
        curve(5, 80.0, share_night=0.9, **shares),
    ]
    assert turbine(modes)[0][1:] == approx([10 * np.log10(0.5e8), 10 * np.log10(0.1e9 + 0.9e8)])


def test_turbines_choose_their_curve_and_wind():
    curves = [curve(5, 90.0, curve="loud"), curve(5, 70.0, curve="quiet")]
    winds = [
        wind(5, 100, 100, 100, wind="coast"),
        wind(5, 10, 10, 10, wind="inland"),
        wind(2, 90, 90, 90, wind="inland"),
    ]
    assert turbine(curves, winds, curve="quiet", wind="inland")[0] == approx([60] * 3)
    assert turbine(curves, winds, curve="loud", wind="coast")[0] == approx([90] * 3)
    with pytest.raises(InputError, match="which of the power_curves"):
        turbine(curves, winds, wind="coast")


def test_a_curve_that_ends_early_is_told():
    assert "short-curve" in codes(turbine(CURVE[:1])[1])
    assert "short-curve" not in codes(turbine()[1])


@pytest.mark.parametrize(
    ("curves", "winds", "message"),
    [
        ([], WIND, "no yearly emission"),
        ([curve(3, 80.0), curve(5, 90.0)], WIND, "lacks 4 m/s"),
        ([*CURVE, curve(5, 85.0)], WIND, "more than all of the time"),
        (CURVE, [wind(5, 1, 1, 1)], "sum to 1"),
        (CURVE, [*WIND, wind(6, 5, 0, 0)], "sum to 105"),
        (CURVE, [*WIND, wind(5, 0, 0, 0)], "listed twice"),
    ],
)
def test_bad_wind_tables_are_refused(curves, winds, message):
    with pytest.raises(InputError, match=message):
        turbine(curves, winds)


@given(st.floats(0, 100), st.floats(60, 110), st.floats(60, 110))
def test_the_yearly_emission_lies_between_those_of_the_wind_speeds(percent, first, second):
    winds = [wind(4, *[percent] * 3), wind(5, *[100 - percent] * 3)]
    level = turbine([curve(4, first), curve(5, second)], winds)[0][0]
    assert min(first, second) - 1e-9 <= level <= max(first, second) + 1e-9
